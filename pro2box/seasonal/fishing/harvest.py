"""A year's fishing under each harvest option.

A lever is one multiplier on the F of some fleets, which a target, a cap or a control rule sets.
"""

from dataclasses import dataclass
from functools import reduce

import numpy as np

from pro2box.core.arrays import Array, IntArray, Mask, as_cells, ratio
from pro2box.core.catch import mean_survival
from pro2box.core.results import Limit
from pro2box.core.solvers.fleet_limits import Fishery, multipliers_within_limits
from pro2box.seasonal.fishing.annual_catch import AnnualCatch, Effort, effort_for_catch
from pro2box.seasonal.scenario import Harvest
from pro2box.seasonal.study import Fit
from pro2box.seasonal.year import Outcome, Year

_LEAST_MORTALITY = 1e-300
_ON_TARGET = 1e-8  # relative


@dataclass(frozen=True)
class Plan:
    """What a harvest means for F, worked out once for all the years that share it."""

    harvest: Harvest
    lever_of_fleet: IntArray  # -1 for none
    fleet_worth: Array  # (season, fleet, cell, run): F times weight, with any lever at 1
    fixed_f: Array  # (season, cell, run): of the fleets on no lever
    fixed_mortality: Array  # the same, with natural mortality
    pattern: Array  # (season, lever, cell, run): F per unit of the lever
    worth: Array  # pattern times weight


@dataclass(frozen=True)
class FishedYear:
    outcome: Outcome
    landings: Array  # (fleet, season, run)
    apical_f: Array
    shortfall: Array  # of the catch targets, in weight
    limit: IntArray
    converged: Mask


def plan_harvest(harvest: Harvest, fit: Fit, period: int, benchmark_multiplier: Array | float = 1.0) -> Plan:
    current, weight = as_cells(fit.current_f[period]), as_cells(fit.biology.catch_weight)
    fleet_f = current * (harvest.multiplier * benchmark_multiplier) + harvest.added_f * as_cells(
        fit.fleet_share[period]
    )
    targets = harvest.targets
    for target in targets:
        fleet_f[:, list(target.fleets)] = current[:, list(target.fleets)]
    levers = (
        [range(current.shape[1])] if harvest.rule else [each.fleets for each in (*targets, *harvest.caps)]
    )
    lever_of_fleet = np.full(current.shape[1], -1)
    for lever, fleets in enumerate(levers):
        lever_of_fleet[list(fleets)] = lever

    def by_lever(values: Array) -> Array:
        sums = np.zeros((len(values), len(levers) + 1, *values.shape[2:]))
        for fleet, lever in enumerate(lever_of_fleet):
            sums[:, lever] += values[:, fleet]
        return sums

    fleet_worth = fleet_f * weight
    pattern, worth = by_lever(fleet_f), by_lever(fleet_worth)
    mortality = np.maximum(pattern[:, -1] + as_cells(fit.biology.natural), _LEAST_MORTALITY)
    return Plan(
        harvest, lever_of_fleet, fleet_worth, pattern[:, -1], mortality, pattern[:, :-1], worth[:, :-1]
    )


class _Seasons:
    """Sets the levers as the seasons come, and keeps the books."""

    def __init__(self, plan: Plan, levers: Array, highest: float) -> None:
        self.plan, self.levers, self.highest = plan, levers, highest
        seasons, fleets = plan.fleet_worth.shape[:2]
        self.landings = np.zeros((fleets, seasons, levers.shape[-1]))
        self.fishing: dict[int, Array] = {}
        self.converged = np.ones(levers.shape[-1], dtype=bool)

    def taken(self) -> Array:
        """Landings (lever, season, run) so far."""
        by_lever = [
            self.landings[self.plan.lever_of_fleet == lever].sum(axis=0) for lever in range(len(self.levers))
        ]
        return np.array(by_lever)

    def log_survival(self, season: int, numbers: Array) -> Array:
        plan, harvest = self.plan, self.plan.harvest
        if not len(self.levers):
            self.fishing[season] = plan.fixed_f[season]
            return -plan.fixed_mortality[season]
        if harvest.caps:
            caps = np.array([cap.amounts for cap in harvest.caps])
            left = caps - self.taken().sum(axis=1)
            self._solve(season, numbers, np.where(left > _ON_TARGET * caps, left, 0.0), 1.0)
        elif harvest.season_targets:
            amounts = np.array([[target.amounts[season]] for target in harvest.season_targets])
            self._solve(season, numbers, np.broadcast_to(amounts, self.levers.shape), self.highest)
        levered = np.einsum("lr,lcr->cr", self.levers, plan.pattern[season])
        self.fishing[season] = levered + plan.fixed_f[season]
        return np.subtract(-plan.fixed_mortality[season], levered, out=levered)

    def _solve(self, season: int, numbers: Array, amounts: Array, highest: float) -> None:
        plan = self.plan
        limits = np.full(amounts.shape, highest)
        fishery = Fishery(
            plan.fixed_mortality[season], plan.pattern[season], plan.worth[season] * numbers, amounts, limits
        )
        at_current_f = mean_survival(fishery.other_mortality + fishery.pattern.sum(axis=0))
        self.levers, converged = multipliers_within_limits(fishery, at_current_f)
        self.converged &= converged

    def land(self, season: int, mean_numbers: Array) -> None:
        landings = np.einsum("fcr,cr->fr", self.plan.fleet_worth[season], mean_numbers)
        if len(self.levers):
            landings *= np.concatenate([self.levers, np.ones_like(self.levers[:1])])[self.plan.lever_of_fleet]
        self.landings[:, season] = landings


def fish_year(year: Year, plan: Plan, effort: Effort, highest: float) -> tuple[FishedYear, Effort]:
    """`effort` is a control rule's, or a guess at an annual target's. It is returned as it was used."""
    harvest, converged = plan.harvest, np.ones(len(effort.multiplier), dtype=bool)
    if harvest.annual_target:
        catch = AnnualCatch(year, plan.fixed_mortality, plan.pattern[:, 0], plan.worth[:, 0])
        effort, converged = effort_for_catch(catch, harvest.annual_target.amounts[0], effort, highest)
    seasons = _Seasons(plan, np.tile(effort.multiplier, (plan.pattern.shape[1], 1)), highest)
    outcome = year.live(seasons.log_survival, seasons.land)
    apical = reduce(np.add, seasons.fishing.values()).max(axis=0) * ~outcome.extinct
    shortfall, limit = _outcome_of_targets(plan, seasons)
    return FishedYear(
        outcome, seasons.landings, apical, shortfall, limit, converged & seasons.converged
    ), effort


def _outcome_of_targets(plan: Plan, seasons: _Seasons) -> tuple[Array, IntArray]:
    harvest, runs = plan.harvest, seasons.landings.shape[-1]
    targets = harvest.targets or harvest.caps
    if not targets:
        return np.zeros(runs), np.full(runs, Limit.F)
    amounts = np.array([target.amounts for target in targets])[..., np.newaxis]
    taken = seasons.taken() if harvest.season_targets else seasons.taken().sum(axis=1, keepdims=True)
    short = ratio(taken, amounts, otherwise=1.0) < 1 - _ON_TARGET
    by_f = short.any(axis=(0, 1)) | (plan.lever_of_fleet < 0).any()
    by_catch = (~short & ((amounts > 0) | (not amounts.any()))).any(axis=(0, 1))
    shortfall = np.zeros(runs) if harvest.caps else ((amounts - taken) * short).sum(axis=(0, 1))
    return shortfall, np.where(by_f, np.where(by_catch, Limit.BOTH, Limit.F), Limit.TAC)
