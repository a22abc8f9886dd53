"""A Report's own status in calendar years, checked against the F that it prints."""

import re
from dataclasses import replace

import numpy as np

from pro2box.core.arrays import Array, ratio
from pro2box.core.benchmark_names import ASSESSMENT
from pro2box.formats.ss3.assessment import Reading
from pro2box.formats.ss3.remarks import Remarks
from pro2box.formats.ss3.status.benchmark import printed_f, read_benchmark, read_measure, read_msy_basis
from pro2box.formats.ss3.status.derived import Derived
from pro2box.seasonal.past.assessment import current_f
from pro2box.seasonal.status.measures import FKind, FMeasure, z_minus_m
from pro2box.seasonal.status.own import OwnStatus

_SAME_F = 0.01  # relative
_YEARS_CHECKED = 3


def with_own_status(reading: Reading, retained: bool) -> tuple[Reading, OwnStatus | None]:
    """The reading, with what there is to say of its status, and that status, as yet without `full_f`.

    There is none if the Report states no measure of F, or one that cannot be followed.
    """
    remarks = Remarks(reading.report.file, list(reading.notes))
    own = _own_status(reading, reading.derived, retained, remarks)
    return replace(reading, notes=tuple(remarks.notes)), own


def _own_status(reading: Reading, derived: Derived, retained: bool, remarks: Remarks) -> OwnStatus | None:
    if not derived.f_basis:
        return None
    measure = read_measure(reading.report, derived.f_basis)
    recomputed = None if measure is None else _recomputed_f(reading, measure, _steps(reading))
    if measure is None or recomputed is None:
        remarks.warn(
            f"its measure of F, {derived.f_basis}, cannot be followed, so status is not judged as it judges it"
        )
        return None
    per_year = reading.calendar.steps_per_year
    printed = printed_f(derived, _steps(reading))
    error = _error(printed[-_YEARS_CHECKED * per_year :], recomputed[-_YEARS_CHECKED * per_year :])
    if error > _SAME_F and not _holds_in_the_forecast(reading, measure):
        remarks.warn(
            f"its measure of F, {measure}, is not reproduced (off by {error:.1%}), "
            f"so projected F may not be comparable with its Fmsy",
            ASSESSMENT,
        )
    if years := re.search(r"multi:(\d+)", derived.f_basis):
        remarks.note(f"it reports F as a mean over {years[1]} years, but status here is each year's own")

    benchmark, fault = read_benchmark(derived, per_year, retained)
    if fault:
        remarks.warn(
            f"{fault}; so its own benchmarks are not used, and our status cannot be checked against them"
        )
    elif benchmark and (proxy := read_msy_basis(reading.report, derived).proxy):
        remarks.note(f"its MSY is a proxy, {proxy}")
        benchmark = replace(benchmark, is_proxy=True)
    by_step = np.where(np.isfinite(printed), printed, recomputed)
    if benchmark and per_year > 1:
        ssb = reading.assessment.past.step_ssb[-1, -1, 0] / benchmark.ssb[0]
        remarks.note(
            f"status is for whole years; in step {_steps(reading)[-1]} alone, the Report has "
            f"SSB/SSBmsy {ssb:.3g} and F/Fmsy {by_step[-1] * per_year / benchmark.f[0]:.3g}"
        )
    past_f = by_step.reshape(-1, per_year).sum(axis=1, keepdims=True)
    return OwnStatus(measure, past_f, np.zeros((0, 1)), benchmark)


def current_full_f(
    reading: Reading, measure: FMeasure, periods: list[range], geometric: bool, by_fleet: bool
) -> Array:
    """(period, season, fleet, 1): each fleet's full F at current F, if the measure needs it.

    That is its mean over the period, times its current F at age over the plain mean of its F at age.
    """
    assessment = reading.assessment
    shape = (assessment.structure.seasons, len(assessment.structure.fleets))
    if measure.kind is not FKind.FULL_F:
        return np.zeros((len(periods), *shape, 1))
    by_year = _full_f(reading, _steps(reading)).reshape(-1, *shape)

    def of_period(years: range) -> Array:
        plain = current_f(assessment, years, geometric=False, by_fleet=True).sum(axis=(2, 3))
        chosen = current_f(assessment, years, geometric, by_fleet).sum(axis=(2, 3))
        return by_year[assessment.past.rows(years)].mean(axis=0) * ratio(chosen, plain)

    return np.array([of_period(years) for years in periods])[..., np.newaxis]


def _steps(reading: Reading) -> range:
    return reading.calendar.steps_of(reading.assessment.past.years)


def _by_fleet(reading: Reading, column: str, steps: range) -> Array:
    """(step, season, fleet) of TIME_SERIES; NaN where it lacks the column or a value."""
    series, fleets = reading.model.series, reading.fleet_numbers
    if not all(series.table.has(f"{column}:_{fleet}") for fleet in fleets):
        return np.full((len(steps), len(series.seasons), len(fleets)), np.nan)
    return series.by_fleet(column, fleets, steps, complete=False)


def _full_f(reading: Reading, steps: range) -> Array:
    """Per season. F is printed as a yearly rate, but Pope's harvest rate is not."""
    if reading.model.series.pope:
        return _by_fleet(reading, "hrate", steps)
    return _by_fleet(reading, "f", steps) * reading.definitions.durations[:, np.newaxis]


def _recomputed_f(reading: Reading, measure: FMeasure, steps: range) -> Array | None:
    """By step, from the Report's other tables; None if they do not hold what it needs."""
    assessment, model = reading.assessment, reading.model
    rows = slice(model.row(steps.start), model.row(steps.stop))
    starts = model.numbers[rows, 0]
    if measure.kind is FKind.FULL_F:
        values = _full_f(reading, steps).sum(axis=(1, 2))
    elif measure.kind is FKind.BIOMASS and model.series.table.has("bio_smry"):
        biomass = model.series.column("bio_smry", steps, complete=False)[:, 0]
        values = ratio(_by_fleet(reading, "dead(B)", steps).sum(axis=(1, 2)), biomass)
    elif measure.kind is FKind.NUMBERS:
        stock = starts[..., measure.first_age :].sum(axis=(1, 2))
        values = ratio(model.catch[rows].sum(axis=(1, 2, 3, 4)), stock)
    elif measure.kind is not FKind.BIOMASS and measure.first_age <= measure.last_age < model.at_age.ages - 2:
        if steps.stop == _steps(reading).stop:
            last = assessment.numbers_in(assessment.past.years.stop)
        elif steps.stop in model.steps:
            last = model.numbers[rows.stop, 0]
        else:
            return None
        at_age = (starts, model.natural[rows].sum(axis=1), np.concatenate([starts[1:], [last]]))
        values = z_minus_m(measure, *(np.moveaxis(each, 0, -1) for each in at_age))
    else:
        return None
    return values if (values >= 0).all() else None


def _error(printed: Array, recomputed: Array) -> float:
    # Rounding in the numbers at age limits how well a very low F can be recomputed.
    errors = np.abs(recomputed - printed) / np.maximum(printed, 1e-3)
    return float(errors[np.isfinite(errors)].max(initial=0))


def _holds_in_the_forecast(reading: Reading, measure: FMeasure) -> bool:
    """Past F is taken as printed, so only projected F rests on our formula.

    With empirical weights, some versions divide the past catch by a biomass at another year's weights.
    """
    steps = reading.model.forecast[:1]
    recomputed = _recomputed_f(reading, measure, steps) if steps else None
    printed = printed_f(reading.derived, steps)
    return recomputed is not None and printed[0] > 0 and _error(printed, recomputed) <= _SAME_F
