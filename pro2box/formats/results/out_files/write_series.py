"""The .OUT and .STA files of the time series: nearly all of a job's output."""

from collections.abc import Callable

import numpy as np

from pro2box.core.arrays import Array, ratio
from pro2box.core.digits import round_digits
from pro2box.core.summary import STATISTICS, summarise
from pro2box.formats.common import fortran
from pro2box.formats.common.staging import Stage
from pro2box.formats.results.out_files.layout import FileLayout
from pro2box.twobox.outputs import THOUSAND
from pro2box.twobox.run import FILE_DIGITS, SeriesWithTwoHistories, TwoBoxResults

CELL = 13
INDEX = 6
_SIGN = CELL - FILE_DIGITS - 7  # its place in a cell
_NO_RATIO = -1.0


def statistics_text(statistics: Array) -> fortran.Text:
    return fortran.scientific(statistics, digits=6, width=14)


def statistics_file(layout: FileLayout, second_column: str, labels: range, statistics: Array) -> bytes:
    """A .STA file from statistics (scenario, row, statistic)."""
    header = fortran.lines([f"   SCENARIO      {second_column:13}{layout.statistics_header}"])
    scenarios = fortran.integers(range(1, len(statistics) + 1), 8)[:, np.newaxis]
    rows = fortran.as_text(f"{label:13d}     " for label in labels)
    return header + fortran.join_columns(scenarios, rows, statistics_text(statistics)).tobytes()


def write_series(
    stage: Stage, results: TwoBoxResults, layout: FileLayout, progress: Callable[[float], None]
) -> None:
    jobs = [(name, box) for box in range(results.boxes) for name in layout.series]
    for done, (name, box) in enumerate(jobs, 1):
        _write_one(stage, results, layout, name, box)
        progress(done / len(jobs))


def _write_one(stage: Stage, results: TwoBoxResults, layout: FileLayout, name: str, box: int) -> None:
    series, stem = results.series[name], layout.series[name]
    scenarios, years, runs = len(results.scenarios), len(results.years), results.runs
    unit = THOUSAND if name == "yield" else 1.0  # the original leaves landings in the weight unit
    divisors = {
        layout.ratios[key]: results.reference[key]["ssb"][box] for key in layout.ratios if name == "ssb"
    }
    statistics = {each: np.empty((scenarios, years, len(STATISTICS))) for each in (stem, *divisors)}

    # One scenario's lines. History is formatted once, and each scenario overwrites the future.
    text = np.empty((runs, 2 * INDEX + CELL * years + len(fortran.NEWLINE)), dtype=np.uint8)
    text[:, INDEX : 2 * INDEX] = fortran.integers(range(runs), INDEX)
    text[:, 2 * INDEX + CELL * years :] = list(fortran.NEWLINE)
    numbers = text[:, 2 * INDEX : 2 * INDEX + CELL * years]
    numbers[:] = blank = fortran.blank_cells(years, FILE_DIGITS, CELL)
    cells = numbers.reshape(runs, years, CELL)
    # Long exponents and minus signs change the start of a cell, so the next scenario must blank it.
    needs_blanks = False

    def enter(values: Array, scenario: slice, span: slice) -> None:
        nonlocal needs_blanks
        if needs_blanks or span.start == 0 < scenario.start:
            cells[:, span] = blank[:CELL]
        rounded = round_digits(values.T * unit, FILE_DIGITS)
        printed = np.ascontiguousarray(rounded.sizes().T)
        has_negatives = bool(values.min(initial=0) < 0)
        if has_negatives:
            cells[:, span][values.T < 0, _SIGN] = ord("-")
            printed = np.copysign(printed, values)
        fortran.put_digits(cells[:, span], rounded)
        if span.start > 0:
            needs_blanks = has_negatives or fortran.has_long_exponents(rounded)
        statistics[stem][scenario, span] = summarise(printed, results.interval)
        for each, divisor in divisors.items():
            relative = printed / divisor if divisor.all() else ratio(printed, divisor, _NO_RATIO)
            statistics[each][scenario, span] = summarise(relative, results.interval)

    past = series.history.shape[1]
    enter(series.history[box], slice(0, None), slice(0, past))
    with stage.open(layout.name(stem, box, results.boxes, "OUT")) as stream:
        for scenario in range(scenarios):
            if scenario == 1 and isinstance(series, SeriesWithTwoHistories):
                enter(series.later_history[box], slice(1, None), slice(0, past))
            enter(series.future[scenario, box], slice(scenario, scenario + 1), slice(past, None))
            text[:, :INDEX] = fortran.integers([scenario + 1], INDEX)
            stream.write(text.data)
    for each, table in statistics.items():
        stage.write(
            layout.name(each, box, results.boxes, "STA"),
            statistics_file(layout, "YEAR", results.years, table),
        )
