"""The .OUT and .STA files of the time series: nearly all of a job's output."""

from itertools import chain

import numpy as np

from pro2box.core.arrays import Array, ratio
from pro2box.core.digits import round_digits
from pro2box.core.summary import summarise
from pro2box.formats.common import fortran
from pro2box.formats.common.staging import Stage
from pro2box.formats.results.out_files.layout import FileLayout
from pro2box.twobox.outputs import THOUSAND
from pro2box.twobox.run import FILE_DIGITS, TwoBoxResults

CELL = 13
INDEX = 6
_SIGN = CELL - FILE_DIGITS - 7  # its place in a cell
_NO_RATIO = -1.0


def statistics_text(statistics: Array) -> fortran.Text:
    return fortran.scientific(statistics, digits=6, width=14)


def statistics_header(layout: FileLayout, second_column: str) -> bytes:
    return fortran.lines([f"   SCENARIO      {second_column:13}{layout.statistics_header}"])


def statistics_rows(first_scenario: int, labels: range, statistics: Array) -> bytes:
    """Lines of a .STA file, from statistics (scenario, row, statistic)."""
    scenarios = fortran.integers(range(first_scenario, first_scenario + len(statistics)), 8)[:, np.newaxis]
    rows = fortran.as_text(f"{label:13d}     " for label in labels)
    return fortran.join_columns(scenarios, rows, statistics_text(statistics)).tobytes()


class SeriesFiles:
    """One series of one box: its .OUT file, its .STA file, and for SSB those of its ratios to the benchmarks."""

    def __init__(self, stage: Stage, first: TwoBoxResults, layout: FileLayout, name: str, box: int) -> None:
        self._stage, self._name, self._box, self._interval = stage, name, box, first.interval
        self._unit = THOUSAND if name == "yield" else 1.0  # the original leaves landings in the weight unit
        ratios = layout.ratios if name == "ssb" else {}
        self._divisors = [first.reference[benchmark]["ssb"][box] for benchmark in ratios]
        self._out_file = layout.name(layout.series[name], box, first.boxes, "OUT")
        self._sta_files = [
            layout.name(stem, box, first.boxes, "STA") for stem in (layout.series[name], *ratios.values())
        ]
        for file in self._sta_files:
            stage.write(file, statistics_header(layout, "YEAR"))

        # One scenario's lines. The history is formatted once, and each scenario overwrites the future.
        runs, years = first.runs, len(first.years)
        self._text = np.empty((runs, 2 * INDEX + CELL * years + len(fortran.NEWLINE)), dtype=np.uint8)
        self._text[:, INDEX : 2 * INDEX] = fortran.integers(range(runs), INDEX)
        self._text[:, 2 * INDEX + CELL * years :] = list(fortran.NEWLINE)
        self._cells = self._text[:, 2 * INDEX : 2 * INDEX + CELL * years].reshape(runs, years, CELL)
        self._history: Array | None = None
        self._needs_blanks = True

    def append(self, group: TwoBoxResults, first_scenario: int) -> None:
        series, past = group.series[self._name], len(group.years) - len(group.projected_years)
        if series.history is not self._history:
            self._history, self._needs_blanks = series.history, True
            self._past_statistics = self._enter(series.history[self._box], slice(0, past))
            self._needs_blanks = True
        statistics = []
        with self._stage.append(self._out_file) as stream:
            for number, future in enumerate(series.future[:, self._box], first_scenario):
                statistics.append(
                    np.concatenate([self._past_statistics, self._enter(future, slice(past, None))], axis=1)
                )
                self._text[:, :INDEX] = fortran.integers([number], INDEX)
                stream.write(self._text.data)
        for file, table in zip(self._sta_files, np.stack(statistics, axis=1), strict=True):
            with self._stage.append(file) as stream:
                stream.write(statistics_rows(first_scenario, group.years, table))

    def _enter(self, values: Array, years: slice) -> Array:
        """Formats `values` (year, run), and returns the statistics (.STA file, year, statistic) of what it printed."""
        cells = self._cells[:, years]
        if self._needs_blanks:
            cells[:] = fortran.blank_cells(1, FILE_DIGITS, CELL)
        rounded = round_digits(values.T * self._unit, FILE_DIGITS)
        printed = np.ascontiguousarray(rounded.sizes().T)
        has_negatives = bool(values.min(initial=0) < 0)
        if has_negatives:
            cells[values.T < 0, _SIGN] = ord("-")
            printed = np.copysign(printed, values)
        fortran.put_digits(cells, rounded)
        # Long exponents and minus signs change the start of a cell, so the next scenario must blank it.
        self._needs_blanks = has_negatives or fortran.has_long_exponents(rounded)
        ratios = (
            printed / each if each.all() else ratio(printed, each, _NO_RATIO) for each in self._divisors
        )
        return np.array([summarise(each, self._interval) for each in chain([printed], ratios)])
