"""A year's fishing under each harvest option (docs/explanation/seasonal.md, "Meeting a catch")."""

from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from pro2box.core.arrays import Array, IntArray, Mask, as_cells, ratio
from pro2box.core.catch import mean_survival
from pro2box.core.results import Limit
from pro2box.core.solvers.fleet_limits import Fishery, multipliers_within_limits
from pro2box.seasonal.fishing.annual_catch import (
    AnnualCatch,
    Effort,
    effort_for_catch,
    multipliers_for_catches,
)
from pro2box.seasonal.fishing.catch_equation import log_survival, share_allowed, survive
from pro2box.seasonal.fishing.plan import NO_CONTROL, Plan
from pro2box.seasonal.study import Biology, Structure
from pro2box.seasonal.year import Outcome, Year

_ON_TARGET = 1e-8  # relative


@dataclass(frozen=True)
class FishedYear:
    """Its methods work out the detail at age, which few callers need. Rates are per season."""

    structure: Structure
    plan: Plan
    outcome: Outcome
    multipliers: tuple[Array, ...]  # by season (control, run)
    landings: Array  # (fleet, season, run)
    apical_f: Array  # of the directed fleets
    shortfall: Array  # of the catch targets, in weight
    limit: IntArray
    converged: Mask
    tac: Array | None = None  # if a rule set one

    @property
    def biology(self) -> Biology:
        return self.plan.biology

    def fleet_f(self, season: int) -> Array:
        """(fleet, group, age, run). Under Pope's method, the harvest rate."""
        fishing = self._intended_f(season)
        if self.structure.pope:
            fishing = fishing * share_allowed(fishing.sum(axis=0), self.structure.areas)
        return self._by_group(fishing)

    def fleet_multiples(self, season: int) -> Array:
        """(fleet, run): each fleet's F over its current F."""
        if self.structure.pope:
            return ratio(self.fleet_f(season).sum(axis=(1, 2)), self.plan.current_f[season].sum(axis=1))
        return self.plan.multiples[season] * _by_fleet(self.plan, self.multipliers[season])

    def dead_numbers(self, season: int) -> Array:
        """(run,): the fish that all fleets kill."""
        fishing = -self._minus_rate(season) - self._natural(season)
        return (fishing * self._mean_numbers(season)).sum(axis=0)

    def total_mortality(self, season: int) -> Array:
        """Z (group, age, run)."""
        return self._by_group(-log_survival(self.structure, self._minus_rate(season), self._natural(season)))

    def dead_yield(self, season: int) -> Array:
        """(fleet, run): the landings, and any discards that they leave out."""
        if self.biology.dead_weight is None:
            return self.landings[:, season]
        per_fish = self.plan.fleet_f[season] * as_cells(self.biology.dead_weight[season])
        multipliers = _by_fleet(self.plan, self.multipliers[season])
        return np.einsum("fcr,cr->fr", per_fish, self._mean_numbers(season)) * multipliers

    def _intended_f(self, season: int) -> Array:
        return self.plan.fleet_f[season] * _by_fleet(self.plan, self.multipliers[season])[:, np.newaxis]

    def _natural(self, season: int) -> Array:
        return as_cells(self.biology.natural[season])

    def _minus_rate(self, season: int) -> Array:
        controlled = np.einsum("lr,lcr->cr", self.multipliers[season], self.plan.pattern[season])
        return -self.plan.uncontrolled_mortality[season] - controlled

    def _mean_numbers(self, season: int) -> Array:
        numbers = as_cells(self.outcome.numbers[season])
        return survive(self.structure, numbers, self._minus_rate(season), self._natural(season))[1]

    def _by_group(self, values: Array) -> Array:
        return values.reshape(*values.shape[:-2], -1, self.structure.ages, values.shape[-1])


def _by_fleet(plan: Plan, multipliers: Array) -> Array:
    """Each fleet's multiplier (fleet, run), from those of the controls."""
    return np.concatenate([multipliers, np.ones((1, multipliers.shape[-1]))])[plan.control_of_fleet]


class _Fleets:
    """Sets the controls as the seasons come, and keeps the books."""

    def __init__(self, year: Year, plan: Plan, amounts: Array, multipliers: Array, highest: float) -> None:
        """`multipliers` (control, season or the whole year, run) hold unless there are `amounts` to solve for."""
        self.year, self.plan, self.amounts, self.highest = year, plan, amounts, highest
        seasons, fleets = plan.fleet_f.shape[:2]
        self.multipliers = [multipliers[:, season % multipliers.shape[1]] for season in range(seasons)]
        self.landings = np.zeros((fleets, seasons, multipliers.shape[-1]))
        self.directed_f: dict[int, Array] = {}
        self.converged = np.ones(multipliers.shape[-1], dtype=bool)

    def minus_rate(self, season: int, numbers: Array) -> Array:
        plan, structure = self.plan, self.year.structure
        if plan.controls:
            if len(self.amounts):
                self._set_controls(season, numbers)
            controlled = np.einsum("lr,lcr->cr", self.multipliers[season], plan.pattern[season])
            directed = controlled + plan.uncontrolled_f[season]
            minus_rate = np.subtract(-plan.uncontrolled_mortality[season], controlled, out=controlled)
        else:
            directed, minus_rate = plan.uncontrolled_f[season], -plan.uncontrolled_mortality[season]
        if structure.pope:
            directed = directed * share_allowed(-minus_rate - self.year.natural[season], structure.areas)
        self.directed_f[season] = directed
        return minus_rate

    def _set_controls(self, season: int, numbers: Array) -> None:
        if self.plan.harvest.caps:
            caps = self.amounts[:, 0]
            left = caps - self.plan.by_control(self.landings)[:, 0]
            self._solve(season, numbers, np.where(left > _ON_TARGET * caps, left, 0.0), 1.0)
        elif self.plan.harvest.season_targets:
            amounts = np.broadcast_to(self.amounts[:, season], self.multipliers[season].shape)
            self._solve(season, numbers, amounts, self.highest)

    def _solve(self, season: int, numbers: Array, amounts: Array, highest: float) -> None:
        plan = self.plan
        yield_per_f = plan.yield_per_fish[season] * numbers
        if self.year.structure.pope:
            # The catch is in proportion to the harvest rate.
            per_unit = np.einsum("lcr,cr->lr", yield_per_f, np.exp(-self.year.natural[season] / 2))
            needed = np.where(amounts > 0, ratio(amounts, per_unit, otherwise=highest), 0.0)
            self.multipliers[season] = np.minimum(needed, highest)
            return
        limits = np.full(amounts.shape, highest)
        fishery = Fishery(
            plan.uncontrolled_mortality[season], plan.pattern[season], yield_per_f, amounts, limits
        )
        at_current_f = mean_survival(fishery.other_mortality + fishery.pattern.sum(axis=0))
        self.multipliers[season], converged = multipliers_within_limits(fishery, at_current_f)
        self.converged &= converged

    def land(self, season: int, mean_numbers: Array) -> None:
        """Y[f] = sum over cells of weight x F[f] x mean numbers."""
        plan, fleets = self.plan, self.plan.active_fleets[season]
        landings = np.einsum("fcr,cr->fr", plan.active_yield_per_fish[season], mean_numbers)
        if plan.controls:
            landings *= _by_fleet(plan, self.multipliers[season])[fleets]
        self.landings[fleets, season] = landings


def fish_year(
    year: Year, plan: Plan, effort: Effort, highest: float, tac: Array | None, overcatch: Array
) -> tuple[FishedYear, Effort]:
    """`effort` is a control rule's, or a guess at an annual target's. It is returned as it was used.

    With a `tac` by run, the targets' amounts are shares of it. The catch sought is `overcatch` times them.
    """
    harvest, runs = plan.harvest, len(effort.multiplier)
    # (control, season or the whole year, run)
    amounts = np.array([each.amounts for each in harvest.targets or harvest.caps], dtype=float)[
        ..., np.newaxis
    ]
    if harvest.targets:
        amounts = amounts * overcatch * (1.0 if tac is None else tac)
    converged = np.ones(runs, dtype=bool)
    if len(harvest.annual_targets) == 1:
        effort, converged = effort_for_catch(AnnualCatch.of(year, plan), amounts[0, 0], effort, highest)
    multipliers = np.tile(effort.multiplier, (plan.controls, 1))
    if len(harvest.annual_targets) > 1:
        multipliers, converged = multipliers_for_catches(AnnualCatch.of(year, plan), amounts[:, 0], highest)

    fished = _fished(_Fleets(year, plan, amounts, multipliers[:, np.newaxis], highest))
    return replace(fished, converged=converged & fished.converged, tac=tac), effort


def fish_at(year: Year, plan: Plan, multipliers: Array) -> FishedYear:
    """With the controls at these values (control, season or the whole year, run), whatever they catch."""
    return _fished(_Fleets(year, plan, np.empty(0), multipliers, np.inf))


def _fished(fleets: _Fleets) -> FishedYear:
    outcome = fleets.year.run_seasons(fleets.minus_rate, fleets.land)
    shortfall, limit = _outcome_of_targets(fleets)
    return FishedYear(
        structure=fleets.year.structure,
        plan=fleets.plan,
        outcome=outcome,
        multipliers=tuple(fleets.multipliers),
        landings=fleets.landings,
        apical_f=reduce(np.add, fleets.directed_f.values()).max(axis=0) * ~outcome.extinct,
        shortfall=shortfall,
        limit=limit,
        converged=fleets.converged,
    )


def _outcome_of_targets(fleets: _Fleets) -> tuple[Array, IntArray]:
    """By run: the catch that was not taken, and what held fishing back."""
    plan, amounts, runs = fleets.plan, fleets.amounts, fleets.landings.shape[-1]
    if not len(amounts):
        return np.zeros(runs), np.full(runs, Limit.F)
    taken = plan.by_control(fleets.landings)
    short = ratio(taken, amounts, otherwise=1.0) < 1 - _ON_TARGET
    uncontrolled = plan.control_of_fleet[list(fleets.year.structure.directed_fleets)] == NO_CONTROL
    by_f = short.any(axis=(0, 1)) | uncontrolled.any()
    closed = ~amounts.any(axis=(0, 1))
    by_catch = (~short & ((amounts > 0) | closed)).any(axis=(0, 1))
    shortfall = np.zeros(runs) if plan.harvest.caps else ((amounts - taken) * short).sum(axis=(0, 1))
    return shortfall, np.where(by_f, np.where(by_catch, Limit.BOTH, Limit.F), Limit.TAC)
