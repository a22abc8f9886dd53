"""The spawner-recruit file."""

from collections.abc import Callable
from dataclasses import replace
from itertools import product

import numpy as np

from pro2box.core.arrays import Array, IntArray
from pro2box.core.errors import InputError, Problem
from pro2box.core.recruitment import Shape
from pro2box.formats.common.ranges import AMOUNT, ANY, CORRELATION, POSITIVE, Range
from pro2box.formats.run_folder.binary import misfit, read_records
from pro2box.formats.run_folder.control import RECRUITMENT_YEARS, span_fault
from pro2box.formats.run_folder.data_files import BOX, DataFiles
from pro2box.formats.run_folder.file_lines import Layout
from pro2box.formats.run_folder.tables import TableRow, TableShape
from pro2box.twobox.study import FitMethod, RecruitmentInput, Settings

ROLE = "spawner-recruit"
# Shape, how it is fitted, and whether its parameters are R0 and steepness.
CURVE_TYPES = {
    1: (Shape.BEVERTON_HOLT, FitMethod.LIKELIHOOD, False),
    2: (Shape.RICKER, FitMethod.LIKELIHOOD, False),
    3: (Shape.TWO_LINE, FitMethod.SLOPE_TO_LARGEST_STOCK, False),
    4: (Shape.TWO_LINE, FitMethod.HINGE_AT_SMALLEST_STOCK, False),
    5: (Shape.TWO_LINE, FitMethod.HINGE_AT_MEAN_STOCK, False),
    6: (Shape.CONSTANT, FitMethod.MEAN, False),
    7: (Shape.BEVERTON_HOLT, FitMethod.LIKELIHOOD, True),
    8: (Shape.RICKER, FitMethod.LIKELIHOOD, True),
    11: (Shape.BEVERTON_HOLT, FitMethod.PENALISED_LIKELIHOOD, False),
    12: (Shape.RICKER, FitMethod.PENALISED_LIKELIHOOD, False),
}
_COLUMNS = ["type", "first parameter", "second parameter", "deviation", "autocorrelation", "last residual"]
_STEEPNESS = {Shape.BEVERTON_HOLT: Range(0.2, 1, open_low=True), Shape.RICKER: Range(0.2, 100, open_low=True)}
_LOG_DEVIATION = Range(-5, 5)
_LOG_RESIDUAL = Range(-20, 20)

# Makes the error for a cause, a remedy and the runs that it holds in.
Blame = Callable[[str, str, IntArray], InputError]


def read_recruitment(files: DataFiles) -> tuple[RecruitmentInput, ...]:
    settings = files.settings
    stocks = range(1, len(settings.stocks) + 1)
    if ROLE not in files.control.files:
        zero = np.zeros(1)
        resampling = RecruitmentInput(
            Shape.CONSTANT, FitMethod.MEAN, True, False, zero, zero, zero, zero, zero
        )
        _check_years(resampling, files)
        return (resampling,) * len(stocks)
    if files.control.files[ROLE].layout is Layout.BINARY:
        by_run = _binary(files)
        for given in by_run:
            _check_years(given, files)
        return by_run
    rows = files.table(ROLE, TableShape("the curve", BOX, list(product(stocks)), lambda key: _COLUMNS, ANY))
    inputs = []
    for stock in stocks:
        with files.findings.collect():
            given = _from_row(rows[stock,], settings)
            _check_years(given, files)
            inputs.append(given)
    if len(inputs) < len(stocks):
        raise InputError()
    return tuple(inputs)


def _from_row(row: TableRow, settings: Settings) -> RecruitmentInput:
    values = np.array(row.values)[:, np.newaxis]
    return _checked(values, settings, False, lambda cause, remedy, _: row.line.error(cause, remedy))


def _binary(files: DataFiles) -> tuple[RecruitmentInput, ...]:
    settings, file = files.settings, str(files.path(ROLE))
    years, boxes = len(settings.data_years), len(settings.boxes)
    contents = f"{boxes} x (5 parameters + {years} residuals)"
    records = read_records(file, files.binary(ROLE), boxes * (5 + years), files.records, contents)
    with np.errstate(invalid="ignore"):
        by_box = records.reshape(-1, boxes, 5 + years).astype(float).transpose(1, 2, 0)
    return tuple(
        _checked(
            values[[0, 1, 2, 3, 4, 4 + years - settings.patch]],
            settings,
            True,
            lambda cause, remedy, runs: misfit(file, cause, runs, files.records),
        )
        for values in by_box[: len(settings.stocks)]
    )


def _checked(values: Array, settings: Settings, from_assessment: bool, blame: Blame) -> RecruitmentInput:
    """`values` are the six columns, by run."""
    codes, first, second, deviation, autocorrelation, residual = values
    if abs(codes[0]) not in CURVE_TYPES:
        remedy = "The types are 1 to 8, 11 and 12; a minus sign takes the parameters as given."
        raise blame(f"there is no spawner-recruit type {codes[0]:g}", remedy, np.zeros(1, dtype=int))
    if (differs := np.abs(codes) != abs(codes[0])).any():
        raise blame("the spawner-recruit type is not that of run 0", "", np.flatnonzero(differs))
    shape, method, by_steepness = CURVE_TYPES[int(abs(codes[0]))]
    fitted = codes[0] > 0 and not from_assessment

    logs = settings.lognormal and shape is not Shape.CONSTANT
    scale_remedy = (
        "With lognormal errors it is on the log scale; for numbers of fish, set the error type to 2."
    )
    # A value that nothing uses may be any placeholder.
    deviation_is_used = not fitted or settings.edition.given_deviation_rules_fit or deviation[0] < 0
    residual_is_used = autocorrelation.any() or settings.estimate_autocorrelation
    rules = [
        ("the deviation", deviation, _LOG_DEVIATION if logs and deviation_is_used else ANY, scale_remedy),
        ("the autocorrelation", autocorrelation, CORRELATION, ""),
        ("the last residual", residual, _LOG_RESIDUAL if logs and residual_is_used else ANY, scale_remedy),
    ]
    if not fitted and by_steepness:
        rules += [("unfished recruitment", first, POSITIVE, ""), ("steepness", second, _STEEPNESS[shape], "")]
    elif not fitted:
        allowed = {Shape.RICKER: Range(1e-30, AMOUNT.high), Shape.CONSTANT: ANY}.get(shape, AMOUNT)
        rules += [("the first parameter", first, POSITIVE, ""), ("the second parameter", second, allowed, "")]
    problems: list[Problem] = []
    for name, column, allowed, remedy in rules:
        if len(runs := np.flatnonzero(~allowed.holds(column))):
            problems += blame(f"{name} must be {allowed}, but is {column[runs[0]]:g}", remedy, runs).problems
    if problems:
        raise InputError(*problems)
    return RecruitmentInput(
        shape,
        method,
        bool(fitted),
        by_steepness,
        first,
        second,
        deviation,
        autocorrelation,
        residual,
        from_assessment,
    )


def _spans_used(given: RecruitmentInput) -> set[str]:
    if given.fitted and given.shape is Shape.TWO_LINE:
        return {"recruitment", "spawner"}
    return {"recruitment"} if given.fitted or given.shape is Shape.CONSTANT else set()


def _span_faults(settings: Settings) -> dict[str, tuple[str, str]]:
    spans = {"recruitment": settings.recruitment_years, "spawner": settings.spawner_years}
    faults = {
        name: span_fault(f"the {name} years", years, settings.data_years) for name, years in spans.items()
    }
    return {name: fault for name, fault in faults.items() if fault}


def _ending_with_the_data(settings: Settings, given: RecruitmentInput) -> Settings:
    """PRO-2BOX fits a Beverton-Holt or Ricker curve to those of the years that have recruits."""
    years, data = settings.recruitment_years, settings.data_years
    if given.fitted and given.shape.is_smooth and years.start in data and years.stop > data.stop:
        return replace(settings, recruitment_years=range(years.start, data.stop))
    return settings


def without_odd_spans(files: DataFiles, recruitment: tuple[RecruitmentInput, ...]) -> Settings:
    """Once `read_recruitment` has passed, any range outside the data is unused, and the data's years stand in."""
    settings, place = files.settings, files.control.lines[RECRUITMENT_YEARS].place
    for given in recruitment:
        settings = _ending_with_the_data(settings, given)
    if settings is not files.settings:
        text = f"the recruitment years go beyond the data, so the fit ends in {settings.data_years[-1]}."
        files.findings.warn(text, place)
    faults = _span_faults(settings)
    for cause, _ in faults.values():
        files.findings.note(f"{cause}, but nothing uses them.", place)
    return replace(
        settings,
        recruitment_years=settings.data_years if "recruitment" in faults else settings.recruitment_years,
        spawner_years=settings.data_years if "spawner" in faults else settings.spawner_years,
    )


def _check_years(given: RecruitmentInput, files: DataFiles) -> None:
    settings, line = _ending_with_the_data(files.settings, given), files.control.lines[RECRUITMENT_YEARS]
    if faults := [fault for name, fault in _span_faults(settings).items() if name in _spans_used(given)]:
        raise InputError(*(line.problem(*fault) for fault in faults))
    for_two_lines = 3 if settings.estimate_autocorrelation else 1
    needed = {Shape.CONSTANT: 1, Shape.TWO_LINE: for_two_lines}.get(given.shape, 3)
    if given.fitted and len(settings.fitted_years) < needed:
        cause = (
            f"fitting the {given.shape.value} curve needs {needed} recruitment years with spawners in the data, "
            f"but there are {len(settings.fitted_years)}"
        )
        raise line.error(cause, "Widen the recruitment years.")
