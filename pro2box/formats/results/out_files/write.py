"""Write a projection in PRO-2BOX's own files."""

import numpy as np

from pro2box.core.arrays import Array
from pro2box.core.digits import significant
from pro2box.core.summary import summarise
from pro2box.formats.common import fortran
from pro2box.formats.common.staging import Stage
from pro2box.formats.results.out_files.layout import LAYOUTS, Column, FileLayout
from pro2box.formats.results.out_files.write_series import (
    CELL,
    INDEX,
    SeriesFiles,
    statistics_header,
    statistics_rows,
    statistics_text,
)
from pro2box.formats.run_folder.recruitment import CURVE_TYPES
from pro2box.twobox.original.curves import has_small_parameter
from pro2box.twobox.recruitment.fit import reported_parameters
from pro2box.twobox.run import FILE_DIGITS, Details, TwoBoxResults
from pro2box.twobox.study import FitMethod

# Kept to the letter for scripts that count lines, although SSB is each sex's own here.
_SEXES_FOOTER = "      Note: All statistics are sex-specific except F and SSB values."


class OutFileWriter:
    """Takes the results one group of scenarios at a time."""

    def __init__(self, stage: Stage, first: TwoBoxResults) -> None:
        """Writes what all scenarios share, which any group has. `first` is still to be appended."""
        details = first.details
        layout = LAYOUTS[details.settings.edition.name]
        self._stage, self._scenarios, self._has_newer_files = stage, 0, layout.has_newer_files
        self._series = [
            SeriesFiles(stage, first, layout, name, box)
            for box in range(first.boxes)
            for name in layout.series
        ]
        for box in range(first.boxes):
            _write_benchmarks(stage, first, layout, box)
            _write_current_f(stage, first, layout, box)
        stage.write("SR_PARMS.OUT", _curves(details, layout))
        if layout.has_newer_files:
            stage.write("SELECTIVITY.OUT", _selectivity(details, numbered=True))
            stage.write("SSbyage.OUT", fortran.lines([" Stock Scenario year Spawning stock by age"]))
            self._natural_mortality = _natural_mortality(details, first.runs)
        else:
            stage.write("sel.OUT", _selectivity(details, numbered=False))

    def append(self, group: TwoBoxResults) -> None:
        for files in self._series:
            files.append(group, self._scenarios + 1)
        if self._has_newer_files:
            with self._stage.append("SSbyage.OUT") as ssb, self._stage.append("M_values.OUT") as natural:
                ssb.write(_ssb_at_age(group.details, self._scenarios + 1))
                natural.writelines([self._natural_mortality] * len(group.scenarios))
        self._scenarios += len(group.scenarios)


def _by_run(values: Array) -> bytes:
    return fortran.join_columns(
        fortran.integers(range(len(values)), INDEX), fortran.scientific(values, FILE_DIGITS, CELL)
    ).tobytes()


def _write_benchmarks(stage: Stage, results: TwoBoxResults, layout: FileLayout, box: int) -> None:
    targets = results.details.settings.spr_targets
    columns = layout.columns(targets)
    values = np.array([results.reference[column.benchmark][column.quantity][box] for column in columns])
    stage.write(
        layout.name("BENCH", box, results.boxes, "OUT"),
        fortran.lines([layout.header(targets)]) + _by_run(values.T),
    )
    if results.details.settings.faults.middle_spr_rows_repeated:
        values = values[_middle_spr_rows(columns)]
    labels = fortran.as_text(f"{'':13}{column.label:15}" for column in columns)
    table = fortran.join_columns(labels, statistics_text(summarise(values, results.interval)))
    header = fortran.lines([f"{'':13}{'MEASURE':19}{layout.statistics_header}"])
    footer = fortran.lines([_SEXES_FOOTER]) if results.shared_f else b""
    stage.write(layout.name("BENCH", box, results.boxes, "STA"), header + table.tobytes() + footer)


def _middle_spr_rows(columns: list[Column]) -> list[int]:
    """D1: the row that each line of BENCH.STA shows in the original."""
    rows = {(column.benchmark, column.quantity): row for row, column in enumerate(columns)}
    return [
        rows["spr2", quantity] if benchmark.startswith("spr") and quantity not in ("f", "yield") else row
        for (benchmark, quantity), row in rows.items()
    ]


def _write_current_f(stage: Stage, results: TwoBoxResults, layout: FileLayout, box: int) -> None:
    fleets = results.details.settings.boxes[box].fleets
    values = results.details.fleets.current_f[:fleets, box]
    rows = fortran.join_columns(
        fortran.integers([1], INDEX),
        fortran.integers(range(results.runs), INDEX),
        fortran.scientific(values.T, FILE_DIGITS, CELL),
    )
    stage.write(layout.name("Fcurr", box, results.boxes, "OUT"), rows.tobytes())
    statistics = summarise(significant(values, FILE_DIGITS), results.interval)[np.newaxis]
    stage.write(
        layout.name("Fcurr", box, results.boxes, "STA"),
        statistics_header(layout, "FLEET") + statistics_rows(1, range(1, fleets + 1), statistics),
    )


def _curves(details: Details, layout: FileLayout) -> bytes:
    settings, runs = details.settings, details.unfished.shape[-1]
    stocks = [min(box, len(settings.stocks) - 1) for box in range(len(settings.boxes))]
    parameters = [
        reported_parameters(details.recruitment[stock], details.relationships[stock], details.unfished[stock])
        for stock in stocks
    ]
    # The original looks at stock 1 alone, and later scenarios read back what it printed.
    judged = parameters[:1] if settings.faults.later_scenarios_use_printed_curve else parameters
    small = np.any([has_small_parameter(pairs) for pairs in judged], axis=0)
    columns = [[f"{run:5d}" for run in range(runs)]]
    for stock, pairs, width in zip(stocks, parameters, layout.curve_type_widths, strict=False):
        given, found = details.recruitment[stock], details.relationships[stock]
        method = FitMethod.LIKELIHOOD if given.method is FitMethod.PENALISED_LIKELIHOOD else given.method
        code = next(code for code, kind in CURVE_TYPES.items() if kind[:2] == (given.shape, method))
        rest = [found.sigma * found.deviation_sign, found.autocorrelation]
        if layout.has_newer_files:
            starting = found.residual if found.residual_is_estimated else np.zeros(runs)
            rest.append(details.patched_residual[stock] if settings.patch else starting)
        plain, exponential = fortran.fixed(pairs.T, 15, 4), fortran.scientific(pairs.T, 5, CELL, letter="D")
        columns += [
            [f"{code:{width}d}"] * runs,
            [exponential[run].tobytes().decode() if small[run] else plain[run] for run in range(runs)],
            fortran.fixed(np.array(rest).T, 15, 4),
        ]
    return fortran.lines([layout.curve_header, *map("".join, zip(*columns, strict=True))])


def _selectivity(details: Details, numbered: bool) -> bytes:
    fleets, settings = details.fleets, details.settings
    blocks = []
    for box, ages in enumerate(settings.age_counts):
        curves = [fleets.overall_vulnerability[box], *fleets.vulnerability[: settings.boxes[box].fleets, box]]
        for fleet, values in enumerate(curve[:ages].T for curve in curves):
            if numbered:
                rows = fortran.fixed(values, 7, 4)
                blocks.append([f"{run:6d}{box + 1:6d}{fleet:6d}{row}" for run, row in enumerate(rows)])
            else:
                blocks.append(
                    [
                        f" {box + 1} {fleet} " + " ".join(map(fortran.list_directed, row))
                        for row in values.tolist()
                    ]
                )
    header = ("  RUN#" if numbered else "") + " Stock Fleet Selectivity by age"
    return fortran.lines([header, *(row for rows in zip(*blocks, strict=True) for row in rows)])


def _ssb_at_age(details: Details, first_scenario: int) -> bytes:
    parts = []
    years = fortran.integers(range(1, len(details.settings.years) + 1), INDEX)
    for scenario, by_box in enumerate(details.ssb_at_age, first_scenario):
        for box, ages in enumerate(details.settings.age_counts):
            start = fortran.integers([box + 1, scenario], INDEX).ravel()
            parts.append(
                fortran.join_columns(
                    start, years, fortran.scientific(by_box[box, :, :ages], FILE_DIGITS, CELL)
                ).tobytes()
            )
    return b"".join(parts)


def _natural_mortality(details: Details, runs: int) -> bytes:
    """One scenario's lines; all scenarios have the same."""
    years, boxes, distinct_runs = details.plus_natural.shape
    values = details.plus_natural.T.reshape(distinct_runs * boxes, years)
    rows = fortran.fixed(np.column_stack([np.full(len(values), details.settings.m_spread), values]), 9, 3)
    return fortran.lines(
        f"{line // boxes + 1:5d}{line % boxes + 1:5d}{rows[line % len(rows)]}" for line in range(runs * boxes)
    )
