"""Results as tidy CSV files.

A file with rows for each scenario takes its results one group of scenarios at a time, and appends them.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import product

import numpy as np

from pro2box.core.arrays import even_pieces
from pro2box.core.named import Label
from pro2box.core.results import Results, Series
from pro2box.core.summary import STATISTICS, summarise
from pro2box.formats.common.staging import Stage
from pro2box.formats.results.csv_text import NEWLINE, every_key, lone_column_rows, row_texts, table_rows

_ROWS_AT_ONCE = 20_000
_MOST_KEPT_BYTES = 50_000_000  # of forms, for each file
# Blanks in a form. No label holds the first two, since they cannot be printed.
_SCENARIO, _RUN, _VALUES = b"\x01", b"\x02", b"%b"


def small_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> bytes:
    return table_rows((header, *rows))


def _pieces(runs: int, rows_per_run: int) -> list[slice]:
    return list(even_pieces(runs, max(_ROWS_AT_ONCE // rows_per_run, 1)))


def _escaped(text: bytes) -> bytes:
    return text.replace(b"%", b"%%")


def _for_each_run(rows: bytes, runs: range) -> bytes:
    around = rows.split(_RUN)
    return b"".join([(b"%d" % run).join(around) for run in runs])


class ScenarioFile:
    """A row for each scenario, run, box and year, and for any further axes that the series have.

    Scenarios share their keys and history. These are formatted once, as a form with blanks to fill in.
    """

    def __init__(self, stage: Stage, file: str, names: dict[str, str], with_history: bool) -> None:
        """`names` maps each column to its series."""
        self._stage, self._file, self._names, self._with_history = stage, file, names, with_history
        self._scenarios = 0
        self._forms: dict[int, bytes] = {}  # by first run
        self._kept_bytes = 0
        self._history: np.ndarray | None = None  # that the forms hold

    def append(self, results: Results) -> None:
        """Add these scenarios, numbered on from those already written."""
        series = {column: results.series[name] for column, name in self._names.items()}
        first = next(iter(series.values()))
        if first.history is not self._history:
            self._history, self._forms, self._kept_bytes = first.history, {}, 0
        extra = first.extra
        years = results.years if self._with_history else results.projected_years
        keys = every_key(range(1, results.boxes + 1), *extra.values(), years)
        with self._stage.append(self._file) as stream:
            if not self._scenarios:
                stream.write(table_rows([["scenario", "run", "box", *extra, "year", *series]]))
            for index in range(len(results.scenarios)):
                self._scenarios += 1
                for piece in _pieces(results.runs, len(keys)):
                    future = {name: each.future[index, ..., piece] for name, each in series.items()}
                    stream.write(self._rows(series, keys, range(results.runs)[piece], future))

    def _rows(
        self, series: dict[str, Series], keys: list[bytes], runs: range, future: dict[str, np.ndarray]
    ) -> bytes:
        if len(future) == 1 and not self._with_history:
            openings = (b"%d,%d" % (self._scenarios, run) for run in runs)
            (values,) = future.values()
            return b"".join(lone_column_rows(values, openings, tuple(keys)))
        form = self._form(series, keys, runs)
        return form.replace(_SCENARIO, b"%d" % self._scenarios) % tuple(row_texts(future))

    def _form(self, series: dict[str, Series], keys: list[bytes], runs: range) -> bytes:
        if runs.start in self._forms:
            return self._forms[runs.start]
        starts = [b",".join([_SCENARIO, _RUN, _escaped(key), b""]) for key in keys]
        if self._with_history:
            first = next(iter(series.values()))
            past, years = first.history.shape[-2], first.history.shape[-2] + first.future.shape[-2]
            # Filling in the history undoes one round of escaping.
            rows = [
                _escaped(start) + (_VALUES if row % years < past else _escaped(_VALUES)) + NEWLINE
                for row, start in enumerate(starts)
            ]
            history = {name: each.history[..., runs.start : runs.stop] for name, each in series.items()}
            form = _for_each_run(b"".join(rows), runs) % tuple(row_texts(history))
        else:
            form = _for_each_run(b"".join(start + _VALUES + NEWLINE for start in starts), runs)
        if self._kept_bytes < _MOST_KEPT_BYTES:
            self._forms[runs.start] = form
            self._kept_bytes += len(form)
        return form


def _plain_series(results: Results) -> list[str]:
    return [name for name, series in results.series.items() if not series.extra]


def trajectories_file(stage: Stage, results: Results, with_history: bool) -> ScenarioFile:
    """For results with the series that these have."""
    names = {name: name for name in _plain_series(results)}
    return ScenarioFile(stage, "trajectories.csv", names, with_history)


def detail_file(stage: Stage, results: Results, name: str) -> ScenarioFile:
    """Landings by fleet, or numbers at age."""
    column = {"landings": "yield"}.get(name, name)
    return ScenarioFile(stage, f"{name}.csv", {column: name}, results.series[name].history.shape[-2] > 0)


def _write_by_run(
    stage: Stage, file: str, header: list[str], keys: list[bytes], columns: dict[str, np.ndarray]
) -> None:
    """Rows of run, key and values, from arrays whose axes are those of the keys, then the run."""
    rows = b"".join(b",".join([_RUN, _escaped(key), _VALUES]) + NEWLINE for key in keys)
    runs = next(iter(columns.values())).shape[-1]
    with stage.open(file) as stream:
        stream.write(table_rows([[*header, *columns]]))
        for piece in _pieces(runs, len(keys)) if keys else ():
            values = row_texts({name: array[..., piece] for name, array in columns.items()})
            stream.write(_for_each_run(rows, range(runs)[piece]) % tuple(values))


def write_history(stage: Stage, results: Results) -> None:
    """The years before the projection, once for each assessment fit."""
    first_runs = np.flatnonzero(np.diff(results.bootstrap, prepend=-1))
    years = range(results.years.start, results.first_projected_year)
    names = [name for name in _plain_series(results) if results.series[name].history.shape[-2] == len(years)]
    columns = {
        name: results.series[name].history[..., first_runs] for name in (names if years else names[:5])
    }
    keys = every_key(range(1, results.boxes + 1), years)
    _write_by_run(stage, "history.csv", ["bootstrap", "box", "year"], keys, columns)


def write_benchmarks(stage: Stage, results: Results) -> None:
    points = list(results.reference.values())
    columns = {quantity: np.stack([point[quantity] for point in points], axis=1) for quantity in points[0]}
    keys = every_key(range(1, results.boxes + 1), results.reference)
    _write_by_run(stage, "benchmarks.csv", ["run", "box", "benchmark"], keys, columns)


def _summary_rows(keys: list[bytes], values: np.ndarray, interval: float) -> Iterator[bytes]:
    statistics = summarise(values.astype(float, copy=False), interval).reshape(-1, len(STATISTICS))
    texts = row_texts(dict(zip(STATISTICS, statistics.T, strict=True)))
    for key, text in zip(keys, texts, strict=True):
        yield key + b"," + text + NEWLINE


class StudyFiles:
    """The files of a model with one box. It takes the results one group of scenarios at a time."""

    def __init__(self, stage: Stage, first: Results, details: Sequence[str] = ()) -> None:
        """Writes what all scenarios share, which any group has. `first` is still to be appended."""
        write_history(stage, first)
        write_benchmarks(stage, first)
        write_benchmark_summary(stage, first)
        self._stage, self._scenarios = stage, 0
        self._files = [
            trajectories_file(stage, first, with_history=False),
            *(detail_file(stage, first, name) for name in details if name in first.series),
        ]

    def append(self, results: Results) -> None:
        for file in self._files:
            file.append(results)
        for index, label in enumerate(results.scenarios):
            self._scenarios += 1
            names = [name for name in _plain_series(results) if name != "limit"]
            plain = [([name], results.series[name].future[index]) for name in names]
            self._summarise("summary.csv", ["quantity"], label, plain, results)
            if landings := results.series.get("landings"):
                # A fleet and season at a time, since a summary sorts a copy.
                cells = landings.future[index].reshape(-1, len(results.projected_years), results.runs)
                by_cell = zip(product(*landings.extra.values()), cells, strict=True)
                self._summarise("landings-summary.csv", landings.extra, label, by_cell, results)

    def _summarise(
        self,
        file: str,
        columns: Iterable[str],
        label: str,
        cells: Iterable[tuple[Sequence[Label], np.ndarray]],
        results: Results,
    ) -> None:
        """Intervals over runs, by year."""
        with self._stage.append(file) as stream:
            if self._scenarios == 1:
                stream.write(table_rows([["scenario", "label", *columns, "year", *STATISTICS]]))
            for cell, values in cells:
                keys = every_key(
                    [self._scenarios], [label], *([each] for each in cell), results.projected_years
                )
                stream.writelines(_summary_rows(keys, values, results.interval))


def write_benchmark_summary(stage: Stage, results: Results) -> None:
    with stage.open("benchmarks-summary.csv") as stream:
        stream.write(table_rows([["benchmark", "quantity", *STATISTICS]]))
        for name, point in results.reference.items():
            values = np.array(list(point.values()))
            stream.writelines(_summary_rows(every_key([name], point), values, results.interval))
