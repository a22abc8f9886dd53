"""Yield and spawning over the life of a recruit, at a multiple of current F."""

from dataclasses import dataclass

import numpy as np

from pro2box.core.arrays import Array
from pro2box.core.catch import mean_survival
from pro2box.seasonal.study import Biology, Structure

_LIFESPANS = 3  # ssfuture follows a recruit to three times the plus age


@dataclass(frozen=True)
class PerRecruit:
    """Arrays are (season, group, age, fit)."""

    structure: Structure
    biology: Biology
    fishing: Array
    worth: Array  # F times weight, summed over fleets
    settled: Array  # 1 from the season of settlement on
    spawning: Array  # (group, age, 1): 1 where the fish have settled by the time of spawning
    exact_plus_group: bool

    def lifetime(self, multiplier: Array) -> tuple[Array, Array]:
        """Yield and SSB per recruit, by fit."""
        structure = self.structure
        total = (self.fishing * multiplier + self.biology.natural) * self.settled
        by_age = total.sum(axis=0)
        earlier = (np.cumsum(by_age, axis=1) - by_age) + (np.cumsum(total, axis=0) - total)
        numbers = np.exp(-earlier) * self.settled * self.biology.entry[:, np.newaxis]

        plus = np.maximum(by_age[:, -1], 1e-6)
        years = np.inf if self.exact_plus_group else (_LIFESPANS - 1) * (structure.ages - 1) + 1
        numbers[:, :, -1] *= np.expm1(-plus * years) / np.expm1(-plus)

        season = structure.spawning_season
        spawners = numbers[season] * np.exp(-structure.spawning_time * total[season]) * self.spawning
        landings = (numbers * mean_survival(total) * self.worth).sum(axis=(0, 1, 2)) * multiplier
        return landings, (spawners * self.biology.fecundity).sum(axis=(0, 1))


def per_recruit(structure: Structure, biology: Biology, fleet_f: Array, exact_plus_group: bool) -> PerRecruit:
    """`fleet_f` is (season, fleet, group, age, fit)."""
    step = np.arange(structure.seasons)[:, np.newaxis] + structure.seasons * np.arange(structure.ages)
    first = [group.season + structure.seasons * group.age for group in structure.groups]
    settled = np.stack([step >= start for start in first], axis=1)
    # Fish that settle in the spawning season are there for it only if they were spawned the year before.
    at_spawning = step[structure.spawning_season]
    spawning = [
        at_spawning + group.year_after_spawning > start
        for group, start in zip(structure.groups, first, strict=True)
    ]
    return PerRecruit(
        structure=structure,
        biology=biology,
        fishing=fleet_f.sum(axis=1),
        worth=(fleet_f * biology.catch_weight).sum(axis=1),
        settled=settled[..., np.newaxis] * 1.0,
        spawning=np.array(spawning)[..., np.newaxis] * 1.0,
        exact_plus_group=exact_plus_group,
    )
