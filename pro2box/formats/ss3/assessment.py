"""A Stock Synthesis assessment in calendar years, from the tables of its Report.sso."""

from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path

import numpy as np

from pro2box.core.arrays import Array, ratio
from pro2box.core.errors import refusal
from pro2box.core.notes import Note
from pro2box.formats.common.inputs import InputFiles
from pro2box.formats.ss3.biology.future import fecundity_reader, read_biologies
from pro2box.formats.ss3.biology.history import read_history
from pro2box.formats.ss3.biology.size_selection import heavier_than_in
from pro2box.formats.ss3.biology.weight_at_age import fecundity_from_wtatage
from pro2box.formats.ss3.biology.weights import dead_share, factor_by_step
from pro2box.formats.ss3.definitions import Definitions
from pro2box.formats.ss3.model import Model
from pro2box.formats.ss3.report import Report, read_output
from pro2box.formats.ss3.status.derived import Derived, read_derived
from pro2box.formats.ss3.steps import choose_calendar
from pro2box.seasonal.past.assessment import Assessment, ChangingSelectivity
from pro2box.seasonal.past.calendar import Calendar
from pro2box.seasonal.past.reproduction import TOLERANCE
from pro2box.seasonal.recruitment.curves import expected_recruits
from pro2box.seasonal.recruitment.recruits import bias_correction
from pro2box.seasonal.study import Biology, Past, StockRecruit

_BY_STEP = ("natural", "fecundity", "start_weight", "catch_weight", "dead_weight")  # fields of Biology


@dataclass(frozen=True)
class ReportOptions:
    """What a study says about how to read its Reports."""

    biology_year: int | None = (
        None  # whose weights, fecundity and M hold throughout; by default the forecast's
    )
    steps_per_year: int | None = None
    calendar: tuple[int, int] | None = None  # a step, and the year whose first it is
    retained: bool = False  # yield leaves out the discards
    own_curve: bool = False  # the study replaces the spawner-recruit curve


@dataclass(frozen=True)
class Reading:
    assessment: Assessment
    curve_name: str
    fleet_numbers: tuple[int, ...]  # in Stock Synthesis, where surveys count too
    calendar: Calendar
    forecast_factors: tuple[float, ...]  # by step after the history: the forecast's recruits over the curve
    notes: tuple[Note, ...]
    model: Model  # in the Report's own steps

    @property
    def report(self) -> Report:
        return self.model.report

    @cached_property
    def derived(self) -> Derived:
        return read_derived(self.report)

    @property
    def definitions(self) -> Definitions:
        return self.model.definitions

    @property
    def autocorrelation(self) -> float:
        """Of the recruitment deviations."""
        rho = self.definitions.parameters.get("SR_autocorr", 0.0)
        return rho if abs(rho) < 1 else 0.0


def read_assessment(path: Path, inputs: InputFiles, options: ReportOptions | None = None) -> Reading:
    options = options or ReportOptions()
    model = Model(Report(str(path), read_output(path, inputs)))
    remarks, step_length = model.remarks, float(model.definitions.durations.sum())
    calendar = choose_calendar(model.history, step_length, options.steps_per_year, options.calendar, remarks)
    years = calendar.whole_years(model.history)
    curve = model.recruitment.curve_in_force(model.last, model.forecast, options.own_curve, remarks)

    def by_year(by_step: Array) -> Array:
        """From (step, season, ...) to (year of history, season of the year, ...)."""
        steps = calendar.steps_of(years)
        return by_step[model.row(steps.start) : model.row(steps.stop)].reshape(
            len(years), -1, *by_step.shape[2:]
        )

    future = _future_steps(model, calendar, options.biology_year)
    steps = range(future.min(), future.max() + 1)
    from_file = partial(fecundity_from_wtatage, path.parent, inputs, model.at_age)
    fecundity = fecundity_reader(model)
    by_step = read_biologies(model, fecundity, steps, options.retained, from_file)
    biologies = [_joined([by_step[step] for step in year]) for year in future.tolist()]
    selectivity = _changing_selectivity(model, future, calendar.steps_of(years))
    if selectivity is None and all(_alike(biologies[0], later) for later in biologies[1:]):
        biologies = biologies[:1]
    _remark_on_growth(model, options.biology_year, len(biologies), years)

    heavier = None
    if options.biology_year is None:
        heavier = heavier_than_in(model, future[0], calendar.steps_of(years))

    column = "retain(B)" if options.retained else "dead(B)"
    yields = by_year(model.series.by_fleet(column, model.at_age.fleets, model.history))
    recruits, following = model.past_recruits, model.row(calendar.steps_of(years).stop)
    past = Past(
        years=years,
        step_ssb=by_year(recruits.ssb.reshape(-1, 1, 1)),
        step_recruits=by_year(recruits.realised.reshape(-1, 1, 1)),
        step_deviations=by_year(recruits.deviation.reshape(-1, 1, 1)),
        yields=yields.sum(axis=(1, 2))[:, np.newaxis],
        f=np.full((len(years), 1), np.nan),
        biomass=by_year(model.series.column("bio_all", model.history))[:, :1],
    )
    count = calendar.steps_per_year
    assessment = Assessment(
        structure=replace(model.structure, seasons=count * model.structure.seasons, steps=count),
        biologies=tuple(biologies),
        curve=curve,
        past=past,
        numbers=by_year(model.numbers),
        natural=by_year(model.natural),
        catch=by_year(model.catch),
        yields=yields,
        next_numbers=model.numbers[following, 0] if following < len(model.numbers) else None,
        selectivity=selectivity,
        heavier=None if heavier is None else heavier.reshape(len(years), -1, *heavier.shape[2:]),
        history=read_history(model, curve, fecundity.history(model.history)) if curve.known else None,
        first_step=model.row(calendar.steps_of(years).start),
    )
    return Reading(
        assessment=assessment,
        curve_name=model.recruitment.name,
        fleet_numbers=tuple(model.at_age.fleets),
        calendar=calendar,
        forecast_factors=_forecast_factors(model, curve, following),
        notes=tuple(remarks.notes),
        model=model,
    )


def _future_steps(model: Model, calendar: Calendar, biology_year: int | None) -> Array:
    """(year after the history, step of the year): the Report's step whose biology holds then."""
    count, years = calendar.steps_per_year, calendar.whole_years(model.history)
    if biology_year is None:
        wanted = range(years.stop, max(calendar.year_of(model.steps[-1]), years.stop) + 1)
    elif years.start <= biology_year <= (latest := years[-1] + bool(model.forecast)):
        wanted = range(biology_year, biology_year + 1)
    else:
        cause = f"biology_year {biology_year} is outside {years[0]}-{latest}"
        raise refusal(cause, "Choose a year of history, or the first forecast year.", model.report.file)
    steps = np.reshape(calendar.steps_of(wanted), (-1, count))
    # Beyond the Report, a step has the biology of a year before.
    return np.where(steps > model.steps[-1], steps - count, steps)


def _joined(steps: list[Biology]) -> Biology:
    """A year's biology, from that of its steps."""
    names = [name for name in _BY_STEP if getattr(steps[0], name) is not None]
    return replace(
        steps[0], **{name: np.concatenate([getattr(step, name) for step in steps]) for name in names}
    )


def _alike(one: Biology, other: Biology) -> bool:
    return all(
        np.allclose(getattr(one, name), getattr(other, name), rtol=TOLERANCE, atol=0)
        for name in (*_BY_STEP, "entry")
        if getattr(one, name) is not None
    )


def _changing_selectivity(model: Model, future: Array, past: range) -> ChangingSelectivity | None:
    steps, at_age = range(future.min(), future.max() + 1), model.at_age
    if len(future) == 1 or not at_age.factors.changes("Asel2", steps):
        return None
    ahead = factor_by_step(at_age, "Asel2", steps)[future - steps.start]
    ahead = ahead.reshape(len(future), -1, *ahead.shape[3:])
    fleets = np.flatnonzero(~np.isclose(ahead, ahead[0], rtol=TOLERANCE, atol=1e-9).all(axis=(0, 1, 3, 4)))
    if not len(fleets):
        return None
    dying = np.array([dead_share(at_age, step, model.steps[-1]) for step in (*past, *future.ravel())])
    ahead = ahead * dying[len(past) :].reshape(ahead.shape)
    before = (np.array([at_age.by_fleet("Asel2", step) for step in past]) * dying[: len(past)])[:, :, fleets]
    by_year = before.reshape(-1, ahead.shape[1], *before.shape[2:])
    return ChangingSelectivity(tuple(fleets.tolist()), by_year, ahead[:, :, fleets])


def _remark_on_growth(model: Model, biology_year: int | None, changing_years: int, years: range) -> None:
    if changing_years > 1:
        until = years[-1] + changing_years
        model.remarks.note(
            f"weights, fecundity, M or selectivity change through the forecast, so each year has its own until "
            f"{until}; those of {until} hold after that, and in the benchmarks"
        )
    elif biology_year is not None and len(model.forecast) > 1:
        first, last = (
            np.append(model.at_age.fecundity(step), model.at_age.by_fleet("bodywt", step, complete=False))
            for step in (model.forecast[0], model.forecast[-1])
        )
        if not np.allclose(first, last, rtol=TOLERANCE, atol=0):
            model.remarks.warn(
                f"weights or fecundity change through the forecast, but biology_year keeps those of {biology_year}"
            )


def _forecast_factors(model: Model, curve: StockRecruit, following: int) -> tuple[float, ...]:
    """From the row `following` on. Empty without a forecast.

    They leave out the forecast's bias adjustment, since our random recruits have their own.
    """
    if not model.forecast or not curve.known:
        return ()
    rows = model.recruits
    adjusted = expected_recruits(curve, rows.ssb) * np.exp(-rows.bias_share * bias_correction(curve))
    factors = ratio(rows.realised, adjusted, otherwise=1.0)[following:]
    return tuple(factors.tolist()) if np.isfinite(factors).all() else ()
