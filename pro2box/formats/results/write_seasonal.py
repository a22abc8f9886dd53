"""The result files of a seasonal study."""

from pro2box.formats.common.staging import Stage
from pro2box.formats.results import csv_files
from pro2box.seasonal.run import SeasonalResults


class SeasonalFiles(csv_files.StudyFiles):
    def __init__(self, stage: Stage, first: SeasonalResults, landings_by_run: bool) -> None:
        super().__init__(stage, first, ("landings", "numbers") if landings_by_run else ("numbers",))
        if first.fssb:
            stage.write("fssb.csv", _fssb_table(first))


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
