"""The projected years of one scenario."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from pro2box.core.arrays import Array, as_cells, for_every_run, ratio, take_runs
from pro2box.core.benchmark_names import ASSESSMENT, ASSESSMENT_F
from pro2box.management.harvest import Harvest
from pro2box.management.shares import by_shares_of_f, tac_at_f
from pro2box.management.tac_rule import RuleInputs, TacSetter
from pro2box.seasonal.fishing.annual_catch import AnnualCatch, Effort
from pro2box.seasonal.fishing.harvest import FishedYear, fish_at, fish_year
from pro2box.seasonal.fishing.plan import Plan, plan_harvest
from pro2box.seasonal.prepare import Prepared
from pro2box.seasonal.status.projected import projected_f
from pro2box.seasonal.study import Fit
from pro2box.seasonal.transitions import Transitions
from pro2box.seasonal.year import Year


def project_years(
    prepared: Prepared, harvests: Sequence[Harvest], piece: slice, rule_inputs: RuleInputs | None = None
) -> Iterator[FishedYear]:
    """`rule_inputs`, for all runs, are needed if some year has a TAC rule."""
    study, runs = prepared.study, np.arange(len(prepared.fit_of_run))[piece]
    structure, fits = study.structure, prepared.fit_of_run[runs]
    lasting, recruiter = take_runs(study.fits, fits), take_runs(prepared.recruiter, runs)
    numbers = for_every_run(take_runs(prepared.numbers, runs), len(runs))
    recent_recruits = take_runs(prepared.recent_recruits, runs)
    setter = _tac_setter(harvests, rule_inputs, runs)
    planned, effort = None, Effort.at(np.ones(len(runs)))
    for index, (now, harvest) in enumerate(zip(study.years, harvests, strict=False)):
        fit = lasting.in_year(index)
        year = Year(
            structure=structure,
            numbers=numbers,
            recent_recruits=recent_recruits,
            natural=as_cells(fit.biology.natural),
            fecundity=as_cells(fit.biology.fecundity),
            entry=fit.biology.entry,
            transitions=Transitions.of(structure, fit.biology),
            recruiter=recruiter.in_year(index),
            extinction=study.extinction,
        )
        # A benchmark is a multiple of the last period's F, so it brings that pattern with it.
        period = study.period(study.years[-1] if harvest.benchmark or harvest.tac_rule else now)
        if planned != (wanted := (harvest, period, min(index, len(lasting.early)))):
            planned, plan = (
                wanted,
                plan_harvest(harvest, structure, fit, period, _scale(prepared, harvest, runs)),
            )
        if harvest.rule and now == harvest.rule.first_year:
            effort = Effort.at(np.ones(len(runs)))
        catch_at = partial(_catch_at, year, plan, fit, lasting)
        tac = setter.tac(index, partial(_ssb_now, year), catch_at) if setter else None

        overcatch = harvest.overcatch.multiples(study.seed, now, runs)
        fished, effort = fish_year(
            year, plan, effort, study.highest_multiplier, None if tac is None else tac[0], overcatch
        )
        yield fished

        outcome = fished.outcome
        if harvest.rule and harvest.rule.decides_in(now):
            effort = Effort.at(harvest.rule.f_multiplier(outcome.ssb, outcome.recruits))
        if setter:
            catch = fished.landings[list(structure.directed_fleets)].sum(axis=(0, 1))
            setter.record(outcome.ssb[np.newaxis], catch[np.newaxis] / overcatch)
        numbers, recent_recruits = outcome.next_numbers, outcome.recent_recruits


def _scale(prepared: Prepared, harvest: Harvest, runs: Array) -> Array:
    """The multiple of its fit's current F that a run's multiplier of 1 stands for."""
    if harvest.benchmark:
        return take_runs(prepared.multipliers[harvest.benchmark], prepared.start_of_run[runs])
    return take_runs(prepared.current_f_factor, runs)


def _tac_setter(harvests: Sequence[Harvest], inputs: RuleInputs | None, runs: Array) -> TacSetter | None:
    rules = [harvest.tac_rule for harvest in harvests]
    if not any(rules):
        return None
    if inputs is None:
        raise ValueError("a TAC rule needs its inputs")
    return TacSetter(rules, take_runs(inputs, runs))


def _ssb_now(year: Year) -> Array:
    return year.starting_ssb()[np.newaxis]


def _catch_at(year: Year, plan: Plan, fit: Fit, lasting: Fit, apical_f: Array) -> Array:
    """The TAC (1, run) that gives a rule's F when it is divided as `plan` says."""
    structure, harvest = year.structure, plan.harvest
    multiplier = ratio(apical_f, lasting.apical_f(structure)[plan.period])
    if harvest.keeps_mix_of_fleets:
        return multiplier * AnnualCatch.of(year, plan).per_unit(multiplier)
    # With another mix of fleets, the F is to be the same in the measure that its benchmark has.
    own = lasting.own if harvest.tac_rule and harvest.tac_rule.f.of == ASSESSMENT else None
    shares = np.array([target.amounts for target in harvest.targets])

    def measured(fished: FishedYear) -> Array:
        return projected_f(own, fished) if own else fished.apical_f

    def fish(effort: Array) -> tuple[Array, Array]:
        fished = fish_at(year, plan, effort.reshape(*shares.shape, -1))
        return plan.by_control(fished.landings).reshape(effort.shape), measured(fished)

    as_now = plan_harvest(by_shares_of_f(len(structure.fleets)), structure, fit, plan.period)
    f = measured(fish_at(year, as_now, multiplier[np.newaxis]))
    return tac_at_f(shares.reshape(-1, 1), f, fish, multiplier)[np.newaxis]


def series_for_search(
    prepared: Prepared,
    harvests: Sequence[Harvest],
    rule_inputs: RuleInputs | None = None,
    with_assessment_f: bool = False,
) -> dict[str, Array]:
    """F, SSB, extinction and whether a catch fell short (1, year, run).

    The assessment's F is apical unless it is asked for.
    """
    f, own_f, ssb, shortfall, extinct = np.zeros((5, 1, len(harvests), len(prepared.fit_of_run)))
    for piece in prepared.pieces():
        own = take_runs(prepared.study.fits.own, prepared.fit_of_run[piece]) if with_assessment_f else None
        for year, fished in enumerate(project_years(prepared, harvests, piece, rule_inputs)):
            at = (0, year, piece)
            f[at], ssb[at], shortfall[at] = fished.apical_f, fished.outcome.ssb, fished.shortfall
            extinct[at] = fished.outcome.extinct
            if own:
                own_f[at] = projected_f(own, fished)
    return {
        "f": f,
        ASSESSMENT_F: own_f if with_assessment_f else f,
        "ssb": ssb,
        "short": shortfall > 0,
        "extinct": extinct > 0,
    }
