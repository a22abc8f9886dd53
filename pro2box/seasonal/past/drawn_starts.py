"""Each run's start and past under the assessment's covariance (docs/explanation/stock-synthesis.md, "Uncertainty")."""

from dataclasses import dataclass, replace

import numpy as np

from pro2box.core.arrays import Array, ratio
from pro2box.seasonal.past.uncertainty import Deviations, Uncertainty, draw_deviations, leverage_factors
from pro2box.seasonal.study import Fit, Past, Structure, Study


@dataclass(frozen=True)
class DrawnStarts:
    """Runs are the last axis. All share the point estimate's biology and pattern of F."""

    numbers: Array
    recent_recruits: Array
    past: Past
    recruit_pool: Array  # past recruits (year, step, run) as the projection's M would have had them
    stock_scale: Array  # on R0, SSB0 and the benchmarks' SSB and yield
    f_scale: Array  # on current and past F
    benchmark_scale: dict[str, Array]  # by quantity, in place of the stock's: on the estimated benchmarks


def draw_starts(study: Study, uncertainty: Uncertainty, runs: int) -> DrawnStarts:
    past, steps = study.fits.past, study.structure.steps
    history = len(past.years) * steps
    first_step = (study.years.start - past.years.start) * steps
    deviations = draw_deviations(uncertainty.normal, history, first_step, runs, study.seed)
    numbers, recent_recruits = _first_numbers(study, uncertainty.leverage, deviations, first_step)

    def by_year(values: Array) -> Array:
        return np.exp(values[:history]).reshape(len(past.years), steps, runs)

    ssb, f_scale = by_year(deviations.ssb), np.exp(deviations.last_f)
    return DrawnStarts(
        numbers=numbers,
        recent_recruits=recent_recruits,
        past=replace(
            past,
            step_ssb=past.step_ssb * ssb,
            step_recruits=past.step_recruits * by_year(deviations.recruits),
            step_deviations=np.broadcast_to(past.step_deviations, ssb.shape),
            f=past.f * f_scale,
            biomass=past.biomass * ssb[:, 0],
        ),
        recruit_pool=past.step_recruits * by_year(deviations.cohorts(np.arange(history))),
        stock_scale=np.exp(deviations.virgin_ssb),
        f_scale=f_scale,
        benchmark_scale={quantity: np.exp(each) for quantity, each in deviations.benchmark.items()},
    )


def with_drawn_recruitment(study: Study, drawn: DrawnStarts) -> Study:
    """The study as recruitment sees it, with a curve and a past for each run."""
    curve, recruitment = study.fits.curve, study.recruitment
    curve = replace(
        curve,
        unfished_recruits=curve.unfished_recruits * drawn.stock_scale,
        unfished_ssb=curve.unfished_ssb * drawn.stock_scale,
    )
    if recruitment.hockey_stick_quantile is not None:
        ssb = drawn.past.ssb[: study.years.start - drawn.past.years.start]
        recruitment = replace(
            recruitment, hockey_stick=np.quantile(ssb, recruitment.hockey_stick_quantile, axis=0)
        )
    if recruitment.last_deviation is not None:
        last = (study.years.start - 1 - drawn.past.years.start, -1)
        own = ratio(drawn.recruit_pool[last], study.fits.past.step_recruits[last] * drawn.stock_scale, 1.0)
        recruitment = replace(recruitment, last_deviation=recruitment.last_deviation + np.log(own))
    fits = replace(study.fits, curve=curve, past=replace(drawn.past, step_recruits=drawn.recruit_pool))
    return replace(study, fits=fits, recruitment=recruitment)


def _first_numbers(
    study: Study, leverage: Array, deviations: Deviations, first_step: int
) -> tuple[Array, Array]:
    """The numbers at age, and the recent recruits that have yet to settle.

    Each cohort takes its own deviation, and then fishing's leverage gives the first SSB its own.
    """
    structure, fits = study.structure, study.fits
    lags = np.array([group.delay - group.age for group in structure.groups])
    cohorts = np.exp(deviations.cohorts(first_step - lags[:, np.newaxis] - np.arange(structure.ages)))
    unsettled = np.exp(deviations.cohorts(first_step - 1 - np.arange(len(fits.recent_recruits))))

    spawners = first_spawners(structure, fits, study.period(study.years.start))
    ssb = spawners.sum() * np.exp(deviations.ssb[first_step])
    factors = cohorts * leverage_factors(spawners * cohorts, leverage, ssb)
    # What leverage cannot make up, in a stock of mostly young fish, falls on all cohorts alike.
    rest = ratio(ssb, (spawners * factors).sum(axis=(0, 1)), otherwise=1.0)
    return fits.numbers * factors * rest, fits.recent_recruits * unsettled * rest


def first_spawners(structure: Structure, fits: Fit, period: int) -> Array:
    """(group, age, fit): each cohort's part of the first year's SSB, at the current F of `period`."""
    fit, season = fits.in_year(0), structure.spawning_season
    total = fit.biology.natural + fit.current_f[period].sum(axis=1)
    survival = np.exp(-total[:season].sum(axis=0) - structure.spawning_time * total[season])
    fish = fits.numbers.copy()
    for index, group in enumerate(structure.groups):
        if group.delay and group.season <= season:  # earlier recruits that settle before the spawning
            fish[index, group.age] += fits.biology.entry[index] * fits.recent_recruits[group.delay - 1]
    return fit.biology.fecundity[0] * survival * fish
