"""What levels and TAC rules are relative to, by run: benchmarks, past SSB and the unfished stock."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np

from pro2box.core.arrays import Array, for_every_run, ratio, take_runs
from pro2box.management.harvest import Harvest
from pro2box.management.levels import DYNAMIC_UNFISHED, UNFISHED, ReferenceValues
from pro2box.management.tac_rule import RuleInputs, assessment_errors
from pro2box.seasonal.prepare import Prepared
from pro2box.seasonal.projection import series_for_search
from pro2box.seasonal.study import UnfishedStock

Reference = Mapping[str, Mapping[str, Array]]  # by benchmark and quantity: (1, run)


def reference_values(prepared: Prepared, reference: Reference, dynamic: bool = False) -> ReferenceValues:
    """F is in each benchmark's own measure. The dynamic unfished SSB costs a projection, so it is optional."""
    study, runs = prepared.study, len(prepared.fit_of_run)
    years = range(prepared.past.years.start, study.years.start)
    past_ssb = take_runs(prepared.past.ssb[: len(years)], prepared.start_of_run)
    return ReferenceValues(
        f={name: point["f"] for name, point in reference.items()},
        ssb={name: point["ssb"] for name, point in reference.items()} | {UNFISHED: _unfished_ssb(prepared)},
        past_years=years,
        past_ssb=for_every_run(past_ssb[np.newaxis], runs),
        dynamic_unfished=dynamic_unfished_ssb(prepared) if dynamic else None,
    )


def rule_inputs(prepared: Prepared, reference: Reference, harvests: Iterable[Harvest]) -> RuleInputs | None:
    """None if no harvest has a TAC rule."""
    rules = {harvest.tac_rule for harvest in harvests if harvest.tac_rule}
    if not rules:
        return None
    study, runs = prepared.study, len(prepared.fit_of_run)
    dynamic = any(level.of == DYNAMIC_UNFISHED for rule in rules for level in rule.ssb_levels)
    # A rule's F is apical, whatever the measure in which a benchmark is stated.
    current = take_runs(
        study.fits.apical_f(study.structure)[study.period(study.years[-1])], prepared.fit_of_run
    )
    apical = {
        name: point["f_multiplier"] * current * prepared.current_f_factor for name, point in reference.items()
    }
    return RuleInputs(
        reference=replace(reference_values(prepared, reference, dynamic), f=apical),
        last_catch=take_runs(_last_catch(prepared), prepared.fit_of_run)[np.newaxis],
        errors=assessment_errors(study.seed, len(study.years), runs),
        yields={name: point["yield"] * _inside_tac(prepared, name) for name, point in reference.items()},
    )


def _inside_tac(prepared: Prepared, benchmark: str) -> Array:
    """By run: the share of a benchmark's yield that is not the fixed fleets', in the run's fit."""
    if not prepared.study.structure.fixed_fleets or benchmark not in prepared.multipliers:
        return np.ones(1)
    life = prepared.equilibrium.life.life(prepared.multipliers[benchmark][: prepared.study.bootstraps + 1])
    directed, fixed = life.directed_yield.sum(axis=0), life.fixed_yield.sum(axis=0)
    return take_runs(ratio(directed, directed + fixed), prepared.fit_of_run)


def _last_catch(prepared: Prepared) -> Array:
    """By fit: of the fleets inside the TAC, in the year before the projection. 0 if it is not known."""
    fits = prepared.study.fits
    if fits.last_catch is not None:
        return fits.last_catch
    return np.nan_to_num(fits.past.yields[-1]) if len(fits.past.years) else np.zeros(1)


def _unfished_ssb(prepared: Prepared) -> Array:
    """(1, run): the curve's S0; without a curve, the SSB that mean recruitment gives with no fishing."""
    curve, equilibrium = prepared.study.fits.curve, prepared.equilibrium
    by_fit = (
        curve.unfished_ssb if curve.known else equilibrium.mean_recruits * equilibrium.life.unfished_ssb()
    )
    return (by_fit[prepared.fit_of_run] * _stock_scale(prepared))[np.newaxis]


def _stock_scale(prepared: Prepared) -> Array:
    return np.ones(1) if prepared.drawn is None else prepared.drawn.stock_scale


def dynamic_unfished_ssb(prepared: Prepared) -> Array | None:
    """(1, past and projected year, run): each run with no fishing ever, and the same recruitment deviations.

    None if there is no history to replay.
    """
    study, runs = prepared.study, len(prepared.fit_of_run)
    if study.fits.unfished is None:
        return None
    start = _unfished_start(prepared, take_runs(study.fits.unfished, prepared.fit_of_run))
    closed = replace(study, structure=replace(study.structure, fixed_fleets=()), extinction=0.0)
    never_fished = replace(
        prepared, study=closed, numbers=start.numbers, recent_recruits=start.recent_recruits
    )
    future = series_for_search(never_fished, [Harvest(0.0)] * len(study.years))["ssb"][0]
    return np.concatenate([for_every_run(start.ssb, runs), future])[np.newaxis]


def _unfished_start(prepared: Prepared, stock: UnfishedStock) -> UnfishedStock:
    """Under the assessment's covariance, the past takes a run's scale, and each cohort its deviation too."""
    study, drawn = prepared.study, prepared.drawn
    if drawn is None:
        return stock
    structure, first_step = study.structure, len(stock.ssb) * study.structure.steps
    by_step = ratio(drawn.recruit_pool, study.fits.past.step_recruits, 1.0).reshape(
        -1, len(drawn.stock_scale)
    )
    # Row 0 is for the cohorts from before the history.
    factors = np.concatenate([drawn.stock_scale[np.newaxis], by_step[:first_step]])
    lags = np.array([group.delay - group.age for group in structure.groups])
    steps_back = lags[:, np.newaxis] + np.arange(structure.ages)
    recent_back = 1 + np.arange(len(stock.recent_recruits))

    def spawned(back: Array) -> Array:
        return factors[np.clip(first_step + 1 - back, 0, first_step)]

    return UnfishedStock(
        stock.ssb * drawn.stock_scale,
        stock.numbers * spawned(steps_back),
        stock.recent_recruits * spawned(recent_back),
    )
