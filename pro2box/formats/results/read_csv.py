"""Read a finished seasonal study's CSV files."""

import csv
import io
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from pro2box.core.arrays import Array
from pro2box.core.errors import refusal
from pro2box.core.results import Series
from pro2box.formats.results.number_table import RERUN, by_scenario_and_run, file_bytes, read_numbers
from pro2box.formats.results.record import Record


def read_seasonal(
    folder: Path, record: Record, names: Sequence[str]
) -> tuple[dict[str, Series], dict[str, dict[str, Array]]]:
    """The named series, and the benchmarks."""
    paths = [folder / name for name in ("trajectories.csv", "history.csv", "benchmarks.csv")]
    for path in paths:
        if not path.is_file():
            raise refusal(f"the result file {path.name} is missing", RERUN, str(folder))
    path = paths[0]
    try:
        with path.open(encoding="utf-8-sig", errors="replace") as stream:
            header = next(csv.reader(stream))
        table = read_numbers(path, 1, [header.index(name) for name in ("scenario", "run", "year", *names)])
        years = int(table[:, 2].max()) - record.first_projected_year + 1
        if years < 1 or by_scenario_and_run(path, table[:, :2], record.runs, years) != len(record.scenarios):
            raise ValueError
        future = table[:, 3:].reshape(-1, 1, record.runs, years, len(names)).transpose(4, 0, 1, 3, 2)

        path = paths[1]
        past, history = record.first_projected_year - record.first_year, _columns(path)
        series = {}
        for name, values in zip(names, future, strict=True):
            by_fit = _numbers(history[name]).reshape(-1, past).T if past else np.empty((0, 1))
            fit_of_run = record.bootstrap_of_runs() * (by_fit.shape[1] > 1)
            series[name] = Series(by_fit[np.newaxis, :, fit_of_run], values)

        path = paths[2]
        columns = _columns(path)
        points = dict.fromkeys(columns["benchmark"])
        shaped = {
            name: _numbers(columns[name]).reshape(record.runs, len(points)).T for name in list(columns)[3:]
        }
        return series, {
            point: {name: values[[at]] for name, values in shaped.items()} for at, point in enumerate(points)
        }
    except (ValueError, KeyError, IndexError, StopIteration, csv.Error):
        raise refusal(
            "the file does not have the rows and columns that its run wrote", RERUN, str(path)
        ) from None


def _columns(path: Path) -> dict[str, Sequence[str]]:
    rows = csv.reader(io.StringIO(file_bytes(path).decode("utf-8-sig"), newline=""))
    return {name: values for name, *values in zip(*rows, strict=True)}


def _numbers(texts: Sequence[str]) -> Array:
    return np.array([np.nan if text == "NA" else float(text) for text in texts])
