"""Results as tidy CSV files, in UTF-8 and at full precision."""

import os
from collections.abc import Iterable, Iterator, Sequence
from itertools import product

import numpy as np

from pro2box.core.arrays import even_pieces
from pro2box.core.results import Limit, Results
from pro2box.core.summary import STATISTICS, summarise
from pro2box.core.words import printable
from pro2box.formats.common.staging import Stage

_ROWS_AT_ONCE = 50_000
_LIMIT_NAMES = np.array(
    ["NA" if limit is Limit.NONE else limit.name.lower() for limit in Limit], dtype=object
)
_FORMULA_STARTS = ("=", "+", "-", "@")


def cell(value: object) -> str:
    """One value. Text can never become a spreadsheet formula, nor break its row."""
    if not isinstance(value, str):
        return "NA" if value is None or value != value else str(value)
    text = printable(value)
    if text.lstrip().startswith(_FORMULA_STARTS):
        text = "'" + text
    # Semicolons are quoted too: a European Excel splits on them.
    return '"' + text.replace('"', '""') + '"' if any(char in text for char in '",;') else text


def _encoded(lines: Iterable[str]) -> bytes:
    return (os.linesep.join(lines) + os.linesep).encode("utf-8")


def small_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> bytes:
    return _encoded(",".join(map(cell, row)) for row in (header, *rows))


def _column(name: str, values: np.ndarray) -> Iterable[str]:
    if name == "limit":
        return _LIMIT_NAMES[values.ravel()].tolist()
    flat = values.ravel().tolist()
    return map(cell if np.isnan(values).any() else repr, flat)


def _keys(*axes: Iterable[object]) -> list[str]:
    return [",".join(key) for key in product(*([cell(label) for label in axis] for axis in axes))]


def _blocks(first: str, runs: int, keys: list[str], columns: dict[str, np.ndarray]) -> Iterator[bytes]:
    """Rows of `first`, run, key and values, from arrays whose axes are those of the keys, then the run."""
    for piece in even_pieces(runs, max(_ROWS_AT_ONCE // len(keys), 1)):
        starts = [f"{first}{run},{key}" for run in range(runs)[piece] for key in keys]
        values = [_column(name, np.moveaxis(array[..., piece], -1, 0)) for name, array in columns.items()]
        yield _encoded(map(",".join, zip(starts, *values, strict=True)))


def _write_by_scenario(
    stage: Stage, file: str, results: Results, names: dict[str, str], with_history: bool
) -> None:
    """`names` maps each column to its series."""
    first = results.series[next(iter(names.values()))]
    years = results.years if with_history else results.projected_years
    keys = _keys(range(1, results.boxes + 1), *first.extra.values(), years)
    with stage.open(file) as stream:
        stream.write(_encoded([",".join(["scenario", "run", "box", *first.extra, "year", *names])]))
        for scenario in range(len(results.scenarios)):
            series = {column: results.series[name] for column, name in names.items()}
            columns = {
                name: each.whole(scenario) if with_history else each.future[scenario]
                for name, each in series.items()
            }
            stream.writelines(_blocks(f"{scenario + 1},", results.runs, keys, columns))


def _plain_series(results: Results) -> list[str]:
    return [name for name, series in results.series.items() if not series.extra]


def write_trajectories(stage: Stage, results: Results, with_history: bool) -> None:
    _write_by_scenario(
        stage, "trajectories.csv", results, {name: name for name in _plain_series(results)}, with_history
    )


def write_detail(stage: Stage, results: Results, name: str) -> None:
    """Landings by fleet, or numbers at age."""
    column = {"landings": "yield"}.get(name, name)
    _write_by_scenario(
        stage, f"{name}.csv", results, {column: name}, results.series[name].history.shape[-2] > 0
    )


def write_history(stage: Stage, results: Results) -> None:
    """The years before the projection, once for each assessment fit."""
    fits, runs = np.unique(results.bootstrap, return_index=True)
    years = range(results.years.start, results.first_projected_year)
    names = [name for name in _plain_series(results) if results.series[name].history.shape[-2] == len(years)]
    with stage.open("history.csv") as stream:
        stream.write(_encoded([",".join(["bootstrap", "box", "year", *(names if years else names[:5])])]))
        if years:
            columns = {name: results.series[name].history[..., runs] for name in names}
            stream.writelines(_blocks("", len(fits), _keys(range(1, results.boxes + 1), years), columns))


def write_benchmarks(stage: Stage, results: Results) -> None:
    points = list(results.reference.values())
    columns = {quantity: np.stack([point[quantity] for point in points], axis=1) for quantity in points[0]}
    with stage.open("benchmarks.csv") as stream:
        stream.write(_encoded([",".join(["run", "box", "benchmark", *columns])]))
        stream.writelines(
            _blocks("", results.runs, _keys(range(1, results.boxes + 1), results.reference), columns)
        )


def write_summaries(stage: Stage, results: Results) -> None:
    """Intervals over runs, for a model with one box."""

    def rows(keys: Iterable[Sequence[object]], values: np.ndarray) -> Iterator[Sequence[object]]:
        statistics = summarise(values.astype(float, copy=False), results.interval).reshape(
            -1, len(STATISTICS)
        )
        return ((*key, *row) for key, row in zip(keys, statistics.tolist(), strict=True))

    years, landings = results.projected_years, results.series["landings"]
    by_year: list[Sequence[object]] = []
    by_fleet: list[Sequence[object]] = []
    for index, label in enumerate(results.scenarios):
        for name in _plain_series(results):
            if name != "limit":
                by_year += rows(
                    product([index + 1], [label], [name], years), results.series[name].future[index]
                )
        for fleet, values in zip(landings.extra["fleet"], landings.future[index, 0], strict=True):
            by_fleet += rows(product([index + 1], [label], [fleet], landings.extra["season"], years), values)
    points = [
        row
        for name, point in results.reference.items()
        for key in point
        for row in rows([(name, key)], point[key])
    ]
    stage.write("summary.csv", small_table(["scenario", "label", "quantity", "year", *STATISTICS], by_year))
    stage.write(
        "landings-summary.csv",
        small_table(["scenario", "label", *landings.extra, "year", *STATISTICS], by_fleet),
    )
    stage.write("benchmarks-summary.csv", small_table(["benchmark", "quantity", *STATISTICS], points))
