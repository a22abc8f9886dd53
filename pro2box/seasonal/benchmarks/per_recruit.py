"""Yield and spawning per recruit, at a multiple of current F (docs/explanation/seasonal.md, "Benchmarks")."""

from dataclasses import dataclass, replace

import numpy as np

from pro2box.core.arrays import Array, as_cells, ratio
from pro2box.core.catch import mean_survival
from pro2box.seasonal.benchmarks.cohort import Cohort
from pro2box.seasonal.fishing.catch_equation import HIGHEST_HARVEST_RATE, share_allowed
from pro2box.seasonal.study import Biology, Structure

_LIFESPANS = 3  # ssfuture follows a recruit to three times the plus age


@dataclass(frozen=True)
class Life:
    """Per recruit, by the step of the year in which it was spawned."""

    numbers: Array  # (birth, season, group, age, fit): at the season's start
    mean_numbers: Array  # the same shape: times F, the catch
    directed_yield: Array  # (birth, fit)
    fixed_yield: Array  # (birth, fit): of the fixed fleets
    ssb: Array  # (birth, step, fit)

    @property
    def ssb_per_recruit(self) -> Array:
        """Summed over all its spawnings, and averaged over the steps of birth."""
        return self.ssb.sum(axis=1).mean(axis=0)


@dataclass(frozen=True)
class PerRecruit:
    """Arrays are (season, group, age, fit)."""

    structure: Structure
    natural: Array
    fishing: Array  # of the directed fleets
    yield_per_fish: Array  # their F times weight
    fixed_f: Array
    fixed_yield_per_fish: Array
    fecundity: Array  # (step, group, age, fit): 0 where the fish have not settled by the time of spawning
    entry: Array  # (group, fit)
    settled: Array  # 1 from the season of settlement on
    cohort: Cohort | None  # None where every fish stays in its group, and there is one step
    exact_plus_group: bool

    def lifetime(self, multiplier: Array) -> tuple[Array, Array]:
        """The directed fleets' yield, and SSB, per recruit by fit."""
        life = self.life(multiplier)
        return life.directed_yield.mean(axis=0), life.ssb_per_recruit

    def unfished_ssb(self) -> Array:
        """Per recruit, with the fixed fleets closed too."""
        return replace(self, fixed_f=0 * self.fixed_f).life(np.zeros(1)).ssb_per_recruit

    def highest_pope_multiplier(self) -> Array:
        """By fit: where the harvest rate of some season and age reaches its limit."""
        room = np.maximum(HIGHEST_HARVEST_RATE - self.fixed_f, 0)
        return ratio(room, self.fishing, otherwise=np.inf).min(axis=(0, 1, 2))

    def life(self, multiplier: Array) -> Life:
        structure = self.structure
        total, exposed = self._mortality(multiplier)
        numbers = self.cohort.numbers(np.exp(-total)) if self.cohort else self._numbers(total)[np.newaxis]
        spawning = slice(structure.spawning_season, None, structure.seasons_per_step)
        spawners = numbers[:, spawning] * np.exp(-structure.spawning_time * total[spawning])
        mean_numbers = numbers * exposed
        return Life(
            numbers=numbers,
            mean_numbers=mean_numbers,
            directed_yield=(mean_numbers * self.yield_per_fish).sum(axis=(1, 2, 3)) * multiplier,
            fixed_yield=np.einsum("bsgar,sgar->br", mean_numbers, self.fixed_yield_per_fish),
            ssb=(spawners * self.fecundity).sum(axis=(2, 3)),
        )

    def _mortality(self, multiplier: Array) -> tuple[Array, Array]:
        """Z, and the mean numbers per fish at the season's start: see fishing/catch_equation.py."""
        fishing = self.fishing * multiplier + self.fixed_f
        if not self.structure.pope:
            total = (fishing + self.natural) * self.settled
            return total, mean_survival(total)
        by_season = [share_allowed(rate, self.structure.areas) for rate in as_cells(fishing)]
        allowed = np.reshape(by_season, fishing.shape)
        total = (self.natural - np.log1p(-fishing * allowed)) * self.settled
        return total, np.exp(-self.natural / 2) * allowed

    def _numbers(self, total: Array) -> Array:
        """N = entry x e^-(Z so far). The plus group holds the sum of a geometric series of years."""
        by_age = total.sum(axis=0)
        earlier = (np.cumsum(by_age, axis=1) - by_age) + (np.cumsum(total, axis=0) - total)
        numbers = np.exp(-earlier) * self.settled * self.entry[:, np.newaxis]
        plus = np.maximum(by_age[:, -1], 1e-6)
        years = np.inf if self.exact_plus_group else (_LIFESPANS - 1) * (self.structure.ages - 1) + 1
        numbers[:, :, -1] *= np.expm1(-plus * years) / np.expm1(-plus)
        return numbers


def per_recruit(structure: Structure, biology: Biology, fleet_f: Array, exact_plus_group: bool) -> PerRecruit:
    """`fleet_f` is (season, fleet, group, age, fit)."""
    per_step = structure.seasons_per_step
    age_in_seasons = np.arange(per_step)[:, np.newaxis] + per_step * np.arange(structure.ages)
    settles_at = [group.season + per_step * group.age for group in structure.groups]
    settled = np.stack([age_in_seasons >= first for first in settles_at], axis=1)
    # Fish that settle in the spawning season are there for it only if they were spawned earlier.
    at_spawning = age_in_seasons[structure.spawning_season]
    can_spawn = [
        at_spawning >= first if group.delay else at_spawning > first
        for group, first in zip(structure.groups, settles_at, strict=True)
    ]
    directed = np.isin(np.arange(len(structure.fleets)), structure.directed_fleets).reshape(-1, 1, 1, 1)
    directed_f, fixed_f = np.where(directed, fleet_f, 0.0), np.where(directed, 0.0, fleet_f)
    mixes = structure.steps > 1 or biology.movement is not None or biology.sex_change is not None
    return PerRecruit(
        structure=structure,
        natural=biology.natural,
        fishing=directed_f.sum(axis=1),
        yield_per_fish=(directed_f * biology.catch_weight).sum(axis=1),
        fixed_f=fixed_f.sum(axis=1),
        fixed_yield_per_fish=(fixed_f * biology.catch_weight).sum(axis=1),
        fecundity=np.where(np.array(can_spawn)[..., np.newaxis], biology.fecundity, 0.0),
        entry=biology.entry,
        settled=np.tile(settled, (structure.steps, 1, 1))[..., np.newaxis].astype(float),
        cohort=Cohort.of(structure, biology) if mixes else None,
        exact_plus_group=exact_plus_group,
    )
