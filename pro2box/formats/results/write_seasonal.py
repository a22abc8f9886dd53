"""The result files of a seasonal study."""

from pro2box.formats.common.staging import Stage
from pro2box.formats.results import csv_files
from pro2box.seasonal.run import SeasonalResults


class SeasonalFiles:
    """Takes the results one group of scenarios at a time."""

    def __init__(self, stage: Stage, first: SeasonalResults, landings_by_run: bool) -> None:
        """Writes what all scenarios share, which any group has. `first` is still to be appended."""
        csv_files.write_history(stage, first)
        csv_files.write_benchmarks(stage, first)
        csv_files.write_benchmark_summary(stage, first)
        if first.fssb:
            stage.write("fssb.csv", _fssb_table(first))
        details = ("landings", "numbers") if landings_by_run else ("numbers",)
        self._files: list[csv_files.ScenarioFile | csv_files.SummaryFiles] = [
            csv_files.trajectories_file(stage, first, with_history=False),
            csv_files.SummaryFiles(stage),
            *(csv_files.detail_file(stage, first, name) for name in details if name in first.series),
        ]

    def append(self, group: SeasonalResults) -> None:
        for file in self._files:
            file.append(group)


def _fssb_table(results: SeasonalResults) -> bytes:
    header = ["name", "probability", "first_year", "last_year", "threshold", "f_multiplier", "risk"]
    rows = [
        [
            *(found.target.name, found.target.probability, found.target.years[0], found.target.years[-1]),
            *(float(found.target.threshold[0]), found.multiplier, found.risk),
        ]
        for found in results.fssb
    ]
    return csv_files.small_table(header, rows)
