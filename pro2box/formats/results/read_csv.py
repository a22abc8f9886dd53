"""Read a run's CSV files back, once its record has vouched for them."""

import csv
import io
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import orjson

from pro2box.core.arrays import Array
from pro2box.core.errors import refusal
from pro2box.core.results import Series
from pro2box.formats.common.inputs import find_file, unreadable
from pro2box.formats.results.csv_text import LIMIT_NAMES, cell
from pro2box.formats.results.number_table import RERUN, file_bytes
from pro2box.formats.results.record import NAME, Record

_BLOCK = 1 << 20  # bytes
_NEVER_MISSING = ("ssb", "f", "yield", "recruits")  # in projected years
_COMMA, _LINE_END = ord(","), ord("\n")


def series_files(record: Record) -> tuple[str, ...]:
    """A two-box study has its history in every scenario; the others have it apart."""
    return ("trajectories.csv",) if record.model == "two-box" else ("trajectories.csv", "history.csv")


def has_series(folder: Path, record: Record, name: str) -> bool:
    """True if trajectories.csv is as its run wrote it, and has this column."""
    path = folder / "trajectories.csv"
    return path.name in record.outputs and path.is_file() and record.describes(path) and name in _header(path)


def vouched_files(folder: Path, record: Record, names: Sequence[str]) -> list[Path]:
    paths = []
    for name in names:
        path = find_file(folder, name)
        if path is None:
            raise refusal(f"the result file {name} is missing", RERUN, str(folder))
        paths.append(path)
    record.require_own(paths)
    return paths


def read_series(paths: Sequence[Path], record: Record, names: Sequence[str]) -> dict[str, Series]:
    """From the `series_files`. A series that has no history gets NaN for one."""
    past = record.first_projected_year - record.first_year
    with _as_written(paths[0]):
        if missing := [name for name in names if name not in _header(paths[0])]:
            raise refusal(f"these results have no {missing[0]}", "Run the projection again.", str(paths[0]))
        starts_in = record.first_projected_year if len(paths) > 1 else record.first_year
        columns = _gridded(paths[0], names, {"scenario": 1, "run": 0, "box": 1, "year": starts_in})
        # To (scenario, box, year, run).
        whole = {name: np.moveaxis(values, 1, -1) for name, values in columns.items()}
        skipped = record.first_projected_year - starts_in
        future = {name: values[:, :, skipped:] for name, values in whole.items()}
        for name, values in future.items():
            scenarios, boxes, years, runs = values.shape
            if (scenarios, runs) != (len(record.scenarios), record.runs) or not years:
                raise ValueError
            if name in _NEVER_MISSING and np.isnan(values).any():
                raise ValueError
    if len(paths) == 1:
        return {name: Series(whole[name][0, :, :past], future[name]) for name in names}
    history = {name: np.full((boxes, past, runs), np.nan) for name in names}
    with _as_written(paths[1]):
        known = [name for name in names if past and name in _header(paths[1])]
        firsts = {"bootstrap": 0, "box": 1, "year": record.first_year}
        for name, by_fit in _gridded(paths[1], known, firsts).items() if known else ():
            if by_fit.shape[1:] != (boxes, past):
                raise ValueError
            fit_of_run = record.bootstrap_of_runs() if len(by_fit) > 1 else np.zeros(runs, dtype=int)
            history[name] = np.moveaxis(by_fit, 0, -1)[..., fit_of_run]
    return {name: Series(history[name], future[name]) for name in names}


def read_benchmarks(path: Path, record: Record) -> dict[str, dict[str, Array]]:
    """By benchmark and quantity: (box, run)."""
    with _as_written(path):
        header, *rows = csv.reader(io.StringIO(file_bytes(path).decode("utf-8"), newline=""))
        points = list(dict.fromkeys(row[2] for row in rows))
        values = _numbers(",".join([text for row in rows for text in row[3:]]).encode())
        table = values.reshape(record.runs, int(rows[-1][1]), len(points), len(header) - 3).T
        return {
            _unguarded(point): dict(zip(header[3:], table[:, at], strict=True))
            for at, point in enumerate(points)
        }


def _unguarded(label: str) -> str:
    """Without the apostrophe that keeps a spreadsheet from taking a name such as "-20%" for a formula."""
    return label[1:] if label.startswith("'") and cell(label[1:]).lstrip('"').startswith("'") else label


@contextmanager
def _as_written(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise unreadable(path, error) from None
    except (ValueError, TypeError, IndexError, csv.Error):
        cause = f"the file does not have the rows and columns that {NAME} says its run wrote"
        raise refusal(cause, RERUN, str(path)) from None


def _header(path: Path) -> list[str]:
    with path.open("rb") as stream:
        return stream.readline().decode("utf-8").strip().split(",")


def _gridded(path: Path, names: Sequence[str], firsts: dict[str, int]) -> dict[str, Array]:
    """Columns on the axes of the key columns, each of which must count up from its value in `firsts`."""
    header = _header(path)
    wanted = sorted({*firsts, *names}, key=header.index)
    columns = dict(zip(wanted, _read_columns(path, [name in wanted for name in header]).T, strict=True))
    shape = [int(columns[key][-1]) - first + 1 for key, first in firsts.items()]
    grids = {name: values.reshape(shape) for name, values in columns.items()}
    for (key, first), counts in zip(firsts.items(), np.indices(shape, sparse=True), strict=True):
        if (grids[key] != first + counts).any():
            raise ValueError
    return {name: grids[name] for name in names}


def _read_columns(path: Path, is_wanted: Sequence[bool]) -> Array:
    """Numbers (row, wanted column). Parsing takes most of the time, so the other cells are cut out first."""
    parts = []
    with path.open("rb") as stream:
        stream.readline()
        while block := stream.read(_BLOCK) + stream.readline():
            text = np.frombuffer(block, dtype=np.uint8)
            ends = np.flatnonzero((text == _COMMA) | (text == _LINE_END))
            cells = np.tile(is_wanted, len(ends) // len(is_wanted))
            kept = text[np.repeat(cells, np.diff(ends, prepend=-1))].tobytes()
            parts.append(_numbers(kept[:-1].replace(b"\n", b",")))
    return np.concatenate(parts).reshape(-1, sum(is_wanted))


def _numbers(cells: bytes) -> Array:
    """Cells with commas between. NA gives NaN, and the name of a limit its code."""
    if b"t" in cells or b"f" in cells:
        for code, name in enumerate(LIMIT_NAMES[1:], 1):
            cells = cells.replace(name.encode(), b"%d" % code)
    return np.array(orjson.loads(b"[" + cells.replace(b"NA", b"null") + b"]"), dtype=float)
