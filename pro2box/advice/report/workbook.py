"""The tables of advice as an Excel workbook, ready to paste into a meeting's report."""

import datetime
import io
import math
from collections.abc import Sequence
from typing import Any

import xlsxwriter

from pro2box.advice.evaluation import Evaluation
from pro2box.advice.kobe import KobeMatrix, band, whole_percent
from pro2box.advice.tables.performance import titles_of_statistics
from pro2box.advice.tables.rows import projections_table, risks_table, status_table
from pro2box.core.arrays import Array
from pro2box.core.words import printable, spans

_SHADES = ("#FFFFFF", "#E5F5E0", "#BAE4B3", "#84CC86", "#41AB5D", "#00602A")
_FIGURE = "[>=100]#,##0;0.000"
_TEXT_WIDTH = 110  # characters, in a sentence that runs across the sheet


class _Sheet:
    """Writes from the top down. Text is always written as text, so a label can never become a formula."""

    def __init__(self, book: Any, name: str, evaluation: Evaluation, column_width: float) -> None:
        self._book, self._sheet, self._row = book, book.add_worksheet(name), 0
        self._evaluation, self._across = evaluation, math.ceil((_TEXT_WIDTH - 30) / column_width)
        self._formats: dict[str, Any] = {}
        self._sheet.set_column(0, 0, 30)
        self._sheet.set_column(1, 200, column_width)
        self._sheet.hide_gridlines(2)
        self._sheet.set_landscape()
        self._sheet.fit_to_pages(1, 0)
        # A table that is copied from this sheet is copied in sight of its doubts.
        for warning in evaluation.warnings:
            self.sentence(f"Warning: {warning}", font_color="#A02000")
        self._row += bool(evaluation.warnings)

    def widen(self, column: int) -> None:
        """For a table that has its labels there, and not in the first column."""
        self._sheet.set_column(0, 0, 10)
        self._sheet.set_column(column, column, 33)

    def _format(self, **style: Any) -> Any:
        key = repr(style)
        if key not in self._formats:
            self._formats[key] = self._book.add_format(style)
        return self._formats[key]

    def sentence(self, text: str, **style: Any) -> None:
        look = self._format(text_wrap=True, valign="top", **style)
        self._sheet.merge_range(self._row, 0, self._row, self._across, "", look)
        self._sheet.write_string(self._row, 0, printable(text), look)
        self._sheet.set_row(self._row, 15 * (len(text) // _TEXT_WIDTH + 1))
        self._row += 1

    def _cell(self, column: int, value: object, **style: Any) -> None:
        if isinstance(value, int | float) and math.isfinite(value):
            self._sheet.write_number(self._row, column, value, self._format(**style))
        else:
            text = printable(value) if isinstance(value, str) else "infinite" if value == math.inf else "none"
            self._sheet.write_string(
                self._row, column, text, self._format(align="right" if column else "left", **style)
            )

    def _heading(self, title: str, header: Sequence[object]) -> None:
        self.sentence(title, bold=True)
        for column, name in enumerate(header):
            self._cell(column, name, bold=True, bottom=1, text_wrap=True)
        self._row += 1

    def table(
        self, title: str, header: Sequence[object], rows: Sequence[Sequence[object]], looks: Sequence[str]
    ) -> None:
        """`looks` are the number formats of the columns after the first."""
        self._heading(title, header)
        for row in rows:
            for column, (value, look) in enumerate(zip(row, ["General", *looks], strict=True)):
                self._cell(column, value, num_format=look, text_wrap=not column)
            self._row += 1
        self._row += 1

    def matrix(self, title: str, years: Sequence[object], shares: Array) -> None:
        """In percent, shaded, and sorted by TAC."""
        self._heading(title, ["Scenario", *years])
        for scenario in self._evaluation.order:
            self._cell(0, self._evaluation.titles[scenario], text_wrap=True)
            for column, share in enumerate(shares[scenario].tolist(), 1):
                shade = band(whole_percent(share))
                ink = "#FFFFFF" if shade == len(_SHADES) - 1 else "#000000"
                fill = {"bg_color": _SHADES[shade]} if shade else {}
                self._cell(column, round(100 * share, 9), num_format="0", font_color=ink, **fill)
            self._row += 1
        self._row += 1

    def question(self) -> None:
        for heading, words in self._evaluation.question().items():
            self.sentence(heading, bold=True, bottom=1)
            for subject, text in words.items():
                for column, each in enumerate((subject, text)):
                    self._sheet.write_string(
                        self._row, column, printable(each), self._format(text_wrap=True, valign="top")
                    )
                self._sheet.set_row(self._row, 15 * (max(len(subject) // 27, len(text) // 72) + 1))
                self._row += 1
            self._row += 1

    def kobe(self, matrix: KobeMatrix, about: str = "") -> None:
        for title, shares in reversed(list(zip(matrix.titles, matrix.probability.values, strict=True))):
            self.matrix(f"{about}Probability (%) that {title}", matrix.probability.axes["year"], shares)


def workbook(evaluation: Evaluation, unit: str) -> bytes:
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        # A fixed date, so that equal results give equal files.
        book.set_properties({"author": "pro2box", "created": datetime.datetime(2000, 1, 1)})
        _answer(_Sheet(book, "Advice", evaluation, 16), evaluation, unit)
        _Sheet(book, "Question", evaluation, 80).question()
        sheet = _Sheet(book, "Kobe matrices", evaluation, 6)
        sheet.kobe(evaluation.matrix)
        sheet.sentence(evaluation.matrix.method)
        if evaluation.objectives:
            _objectives(_Sheet(book, "Objectives", evaluation, 6), evaluation)
        _performance(_Sheet(book, "Performance", evaluation, 13), evaluation, unit)
        _outlooks(book, evaluation, unit)
        if evaluation.factors:
            sheet = _Sheet(book, "Matrices by factor", evaluation, 6)
            for factor, parts in evaluation.factors.items():
                for part in parts:
                    sheet.kobe(part.matrix, f"{factor} = {part.value}. ")
    return stream.getvalue()


def _answer(sheet: _Sheet, evaluation: Evaluation, unit: str) -> None:
    pooled, found = evaluation.pooled, evaluation.found
    if found is not None:
        sheet.sentence(evaluation.message)
        rows = [
            [chance.name, each.objective.probability, chance.probability, chance.standard_error]
            for each, chance in zip(evaluation.objectives, found.chances, strict=True)
        ]
        where = (
            "the end of the search"
            if found.level is None
            else f"a TAC of {found.level:,.12g} {unit}, where the search ended"
        )
        sheet.table(
            f"The objectives at {where}",
            ["Objective", "Target", "Probability", "Standard error"],
            rows,
            ["0.0%"] * 3,
        )
    if len(evaluation.by_fleet) > 1:
        sheet.table(
            "The TAC by fleet", ["Fleet", f"TAC ({unit})"], list(evaluation.by_fleet.items()), ["#,##0.0"]
        )
    f_ratio, ssb_ratio = pooled.ratio_names(evaluation.levels)
    parts = [("All", 1.0, evaluation.status, found)]
    parts += [
        (f"{factor} = {p.value}", p.weight, p.status, p.found)
        for factor, some in evaluation.factors.items()
        for p in some
    ]
    sheet.table(
        f"Status{pooled.of_stock(evaluation.levels.box)} in {evaluation.status.year} (medians), and the largest TAC",
        [
            "Assessments",
            "Weight",
            ssb_ratio,
            f_ratio,
            "Green",
            f"TAC ({unit})",
            "Binding objective",
            "TAC, lower 95% limit",
            "TAC, upper 95% limit",
        ],
        [
            [
                name,
                weight,
                *status.median,
                status.shares["green"],
                own and (own.no_tac or own.level),
                own and own.binding and own.binding.name,
                *(("", "") if own is None or own.lower is None else (own.lower, own.upper)),
            ]
            for name, weight, status, own in parts
        ],
        ["0.0%", "0.00", "0.00", "0%", *["General"] * 4],
    )
    for line in evaluation.matrix.status:
        sheet.sentence(line)


def _objectives(sheet: _Sheet, evaluation: Evaluation) -> None:
    pooled = evaluation.pooled
    for each in evaluation.objectives:
        levels = pooled.text(each.objective.levels)
        sheet.matrix(
            f"{each.objective.name}. Probability (%) in each year that {levels}", pooled.years, each.yearly
        )


def _performance(sheet: _Sheet, evaluation: Evaluation, unit: str) -> None:
    pooled = evaluation.pooled
    header, looks = ["Scenario"], []
    for (name, title), look in zip(
        titles_of_statistics(pooled).items(), ("#,##0", "0%", "0.00", "0.0%"), strict=True
    ):
        header += [f"{title} ({unit})" if name == "mean_catch" else title, "lower", "upper"]
        looks += [look] * 3
    for each in evaluation.objectives:
        header += [f"Probability of {each.objective.name}", "First year whose own share reaches the target"]
        looks += ["0.0%", "0"]
    rows = []
    for scenario in evaluation.order:
        row: list[object] = [evaluation.titles[scenario]]
        for limits in evaluation.performance.values():
            row += limits[[1, 0, 2], scenario].tolist()
        for each in evaluation.objectives:
            row += [float(each.probability[scenario]), each.first_years[scenario]]
        rows.append([*row, float(evaluation.mean_green_share[scenario])])
    title = (
        f"Performance{pooled.of_stock(evaluation.levels.box)} over {spans(evaluation.scenario_years)}: "
        f"median and {pooled.results[0].interval:g}% interval of the runs"
        + (f". The catch is{pooled.of_both}." if pooled.of_both else "")
    )
    sheet.table(title, [*header, "Share of years in green, mean of the runs"], rows, [*looks, "0%"])


def _outlooks(book: Any, evaluation: Evaluation, unit: str) -> None:
    """With the rows and columns of the CSV files, and a table for each stock."""
    pooled, year = evaluation.pooled, evaluation.status.year
    f_name, ssb_name = pooled.level_names(evaluation.levels)
    limits = f"median and {pooled.results[0].interval:g}% interval of the runs"
    meaning = f"ssb_ratio is {pooled.ssb} / {ssb_name}, and f_ratio is F / {f_name}"
    status, projections, risks = (
        _Sheet(book, name, evaluation, 13) for name in ("Status", "Projections", "Risks")
    )
    projections.widen(1)
    risks.widen(1)
    for box, outlook in evaluation.outlooks.items():
        stock = pooled.of_stock(box)
        table = status_table([outlook])
        title = f"Status{stock} in {year}: {limits}. {meaning}; ssb, f and yield are those of the benchmark."
        status.table(title, table.header, table.rows, [_FIGURE] * 3)
        table = projections_table(outlook, evaluation.titles)
        title = f"Projections{stock}: {limits}. {meaning}. Catch and TAC are in {unit}{pooled.of_both}."
        projections.table(title, table.header, table.rows, ["General"] * 3 + [_FIGURE] * 3)
        table = risks_table(outlook, evaluation.titles)
        title = f"Risks{stock}: the probability that {pooled.ssb} is below {ssb_name}, and that F is above {f_name}"
        risks.table(title, table.header, table.rows, ["General"] * 2 + ["0.0%"] * 2)
