"""What a harvest means for each fleet's F, worked out once for all the years that share it.

A control is one multiplier on the F of some fleets, which a target, a cap or a control rule sets.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from pro2box.core.arrays import Array, IntArray, as_cells, ratio
from pro2box.management.harvest import Harvest, Target
from pro2box.seasonal.study import Biology, Fit, Structure

NO_CONTROL = -1
_LEAST_MORTALITY = 1e-300


@dataclass(frozen=True)
class Plan:
    harvest: Harvest  # whose targets and caps leave out the fixed fleets
    biology: Biology
    period: int
    current_f: Array  # (season, fleet, cell, run): of that period
    control_of_fleet: IntArray
    fleet_f: Array  # (season, fleet, cell, run): with any control at 1
    active_fleets: tuple[IntArray, ...]  # by season: those with any F, since many have long stopped fishing
    active_yield_per_fish: tuple[Array, ...]  # by season (active fleet, cell, run): F times weight
    uncontrolled_f: Array  # (season, cell, run): of the directed fleets under no control
    uncontrolled_mortality: Array  # the same, with the fixed fleets' F and natural mortality
    pattern: Array  # (season, control, cell, run): F per unit of the control
    yield_per_fish: Array  # pattern times weight

    @cached_property
    def multiples(self) -> Array:
        """(season, fleet, run): each fleet's F over its current F, with any control at 1."""
        return ratio(self.fleet_f.sum(axis=2), self.current_f.sum(axis=2))

    @property
    def controls(self) -> int:
        return self.pattern.shape[1]

    def by_control(self, landings: Array) -> Array:
        """From (fleet, season, run) to the form of the amounts: (control, season or the whole year, run)."""
        taken = np.array(
            [landings[self.control_of_fleet == each].sum(axis=0) for each in range(self.controls)]
        )
        return taken if self.harvest.season_targets else taken.sum(axis=1, keepdims=True)


def plan_harvest(
    harvest: Harvest, structure: Structure, fit: Fit, period: int, scale: Array | float = 1.0
) -> Plan:
    """F = multiplier x `scale` x current F + added F, but current F for fixed fleets and under a target.

    `scale` is by run: a benchmark's multiplier, for example. Current F is first multiplied by the fleet's own factor.
    """
    harvest, fixed = _without_fixed_fleets(harvest, structure), list(structure.fixed_fleets)
    biology = fit.biology_in(period)
    current, share = as_cells(fit.current_f[period]), as_cells(fit.fleet_share[period])
    mixed = (
        current * np.reshape(harvest.fleet_multipliers, (-1, 1, 1)) if harvest.fleet_multipliers else current
    )
    unscaled = [*fixed, *(fleet for target in harvest.targets for fleet in target.fleets)]
    if len(unscaled) == len(structure.fleets):
        fleet_f = mixed
    else:
        fleet_f = mixed * (harvest.multiplier * scale) + harvest.added_f * share
        fleet_f[:, unscaled] = mixed[:, unscaled]

    controls = [each.fleets for each in (*harvest.targets, *harvest.caps)]
    if harvest.rule:
        controls = [structure.directed_fleets]
    control_of_fleet = np.full(len(structure.fleets), NO_CONTROL)
    for control, fleets in enumerate(controls):
        control_of_fleet[list(fleets)] = control

    def by_control(values: Array) -> Array:
        """The last row is of the directed fleets under no control."""
        sums = np.zeros((len(values), len(controls) + 1, *values.shape[2:]))
        for fleet in structure.directed_fleets:
            sums[:, control_of_fleet[fleet]] += values[:, fleet]
        return sums

    fleet_yield = fleet_f * as_cells(biology.catch_weight)
    active = tuple(np.flatnonzero(season.any(axis=(1, 2))) for season in fleet_yield)
    pattern = by_control(fleet_f)
    mortality = pattern[:, NO_CONTROL] + fleet_f[:, fixed].sum(axis=1) + as_cells(biology.natural)
    return Plan(
        harvest=harvest,
        biology=biology,
        period=period,
        current_f=current,
        control_of_fleet=control_of_fleet,
        fleet_f=fleet_f,
        active_fleets=active,
        active_yield_per_fish=tuple(
            season[fleets] for season, fleets in zip(fleet_yield, active, strict=True)
        ),
        uncontrolled_f=pattern[:, NO_CONTROL],
        uncontrolled_mortality=np.maximum(mortality, _LEAST_MORTALITY),
        pattern=pattern[:, :NO_CONTROL],
        yield_per_fish=by_control(fleet_yield)[:, :NO_CONTROL],
    )


def _without_fixed_fleets(harvest: Harvest, structure: Structure) -> Harvest:
    def directed(targets: tuple[Target, ...]) -> tuple[Target, ...]:
        return tuple(
            replace(
                target, fleets=tuple(fleet for fleet in target.fleets if fleet not in structure.fixed_fleets)
            )
            for target in targets
        )

    return replace(
        harvest,
        caps=directed(harvest.caps),
        annual_targets=directed(harvest.annual_targets),
        season_targets=directed(harvest.season_targets),
    )
