"""The tables of advice, as rows of plain values, for the CSV files and the workbook."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from pro2box.advice.evaluation import Evaluation
from pro2box.advice.kobe import KobeMatrix
from pro2box.advice.question import summaries
from pro2box.advice.tables.outlook import LIMITS, Outlook
from pro2box.advice.tables.performance import STATISTICS

KOBE_HEADER = ("scenario", "label", "year", "p_f", "p_ssb", "p_green", "se_green")
PROJECTIONS_HEADER = ("scenario", "label", "year", "quantity", *LIMITS)
STATUS_HEADER = ("quantity", *LIMITS)
RISKS_HEADER = ("scenario", "label", "year", "ssb_below", "f_above")


@dataclass(frozen=True)
class ResultTable:
    header: Sequence[str]
    rows: list[list[object]]


def kobe_table(matrix: KobeMatrix) -> ResultTable:
    shares, errors = matrix.probability.values, matrix.standard_error.values
    rows: list[list[object]] = [
        [
            scenario + 1,
            label,
            year,
            *shares[:, scenario, column].tolist(),
            float(errors[-1, scenario, column]),
        ]
        for scenario, label in enumerate(matrix.labels)
        for column, year in enumerate(matrix.probability.axes["year"])
    ]
    return ResultTable(KOBE_HEADER, rows)


def objectives_table(evaluation: Evaluation) -> ResultTable:
    rows: list[list[object]] = [
        [scenario + 1, label, each.objective.name, year, share, error]
        for scenario, label in enumerate(evaluation.pooled.labels)
        for each in evaluation.objectives
        for year, share, error in zip(
            evaluation.pooled.years,
            each.yearly[scenario].tolist(),
            each.yearly_error[scenario].tolist(),
            strict=True,
        )
    ]
    return ResultTable(("scenario", "label", "objective", "year", "probability", "standard_error"), rows)


def performance_table(evaluation: Evaluation) -> ResultTable:
    header = ["scenario", "label"]
    header += [f"{name}_{part}" for name in STATISTICS for part in ("median", "lower", "upper")]
    header += [f"first_year_{each.objective.name}" for each in evaluation.objectives]
    rows: list[list[object]] = []
    brief = summaries(evaluation.pooled)
    for scenario, label in enumerate(evaluation.pooled.labels):
        row: list[object] = [scenario + 1, label]
        for limits in evaluation.performance.values():
            lower, median, upper = limits[:, scenario].tolist()
            row += [median, lower, upper]
        row += [each.first_years[scenario] for each in evaluation.objectives]
        rows.append([*row, float(evaluation.mean_green_share[scenario]), brief[scenario]])
    return ResultTable([*header, "green_share_mean", "summary"], rows)


def projections_table(outlook: Outlook, labels: Sequence[str]) -> ResultTable:
    axes = outlook.projections.axes
    rows: list[list[object]] = [
        [scenario, label, year, quantity, *limits]
        for scenario, label, by_year in zip(
            axes["scenario"], labels, outlook.projections.values.tolist(), strict=True
        )
        for year, by_quantity in zip(axes["year"], by_year, strict=True)
        for quantity, limits in zip(axes["quantity"], by_quantity, strict=True)
        if not math.isnan(limits[1])
    ]
    return ResultTable(PROJECTIONS_HEADER, rows)


def status_table(outlooks: Sequence[Outlook]) -> ResultTable:
    are_two = len(outlooks) > 1
    rows: list[list[object]] = [
        [quantity, *limits, *[each.box] * are_two]
        for each in outlooks
        for quantity, limits in zip(each.status.axes["quantity"], each.status.values.tolist(), strict=True)
        if not math.isnan(limits[1])
    ]
    return ResultTable([*STATUS_HEADER, *["box"] * are_two], rows)


def risks_table(outlook: Outlook, labels: Sequence[str]) -> ResultTable:
    axes = outlook.risks.axes
    rows: list[list[object]] = [
        [scenario, label, year, *risks]
        for scenario, label, by_year in zip(
            axes["scenario"], labels, outlook.risks.values.tolist(), strict=True
        )
        for year, risks in zip(axes["year"], by_year, strict=True)
    ]
    return ResultTable(RISKS_HEADER, rows)
