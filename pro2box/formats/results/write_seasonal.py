"""The result files of a seasonal study."""

from collections.abc import Callable

from pro2box.formats.common.staging import Stage
from pro2box.formats.results import csv_files
from pro2box.seasonal.run import SeasonalResults


def write_results(
    stage: Stage, results: SeasonalResults, landings_by_run: bool, progress: Callable[[float], None]
) -> None:
    csv_files.write_trajectories(stage, results, with_history=False)
    csv_files.write_history(stage, results)
    csv_files.write_benchmarks(stage, results)
    csv_files.write_summaries(stage, results)
    progress(0.3)
    for name in ("landings", "numbers"):
        if name in results.series and (landings_by_run or name != "landings"):
            csv_files.write_detail(stage, results, name)
    if results.fssb:
        header = ["name", "probability", "first_year", "last_year", "threshold", "f_multiplier", "risk"]
        rows = [
            [
                *(found.target.name, found.target.probability, found.target.years[0], found.target.years[-1]),
                *(float(found.target.threshold[0]), found.multiplier, found.risk),
            ]
            for found in results.fssb
        ]
        stage.write("fssb.csv", csv_files.small_table(header, rows))
    progress(1.0)
