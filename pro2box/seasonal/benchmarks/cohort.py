"""A recruit's life where fish move, change sex, or are spawned in several steps of the year.

Its share in each group is then a vector, which each season multiplies by a matrix.
"""

from dataclasses import dataclass

import numpy as np

from pro2box.core.arrays import Array
from pro2box.seasonal.study import Biology, Structure
from pro2box.seasonal.transitions import Transitions


@dataclass(frozen=True)
class Cohort:
    structure: Structure
    entry: Array  # (group, fit)
    mixing: Array  # (season of a step, age, to group, from group, fit), by the age before any ageing

    @classmethod
    def of(cls, structure: Structure, biology: Biology) -> "Cohort":
        transitions, groups = Transitions.of(structure, biology), len(structure.groups)
        one_fish = np.eye(groups)[..., np.newaxis, np.newaxis] * np.ones(biology.natural.shape[2:])
        mixing = np.array(
            [
                [transitions.mixed(season, fish) for fish in one_fish]
                for season in range(structure.seasons_per_step)
            ]
        ).transpose(0, 3, 2, 1, 4)
        mixing[-1, :-1] = mixing[-1, 1:].copy()  # after a step's last season, the fish have aged
        return cls(structure, biology.entry, mixing)

    def numbers(self, survival: Array) -> Array:
        """Fish per recruit (step of birth, season, group, age, fit) at the start of each season, summed over life.

        `survival` is e^-Z: (season, group, age, fit).
        """
        structure = self.structure
        by_step = survival.reshape(structure.steps, structure.seasons_per_step, *survival.shape[1:])
        # (age, season, step, fit, to group, from group)
        onward = np.einsum("satgr,ksgar->askrtg", self.mixing, by_step)
        # Groups that settle in the step after their spawning, still at age 0, are a step behind the others.
        lags = np.array([group.delay - group.age for group in structure.groups])
        found = sum(self._follow(onward, lag, lags == lag) for lag in set(lags.tolist()))
        return np.einsum("askbrg->bksgar", found).reshape(structure.steps, *survival.shape)

    def _follow(self, onward: Array, lag: int, chosen: Array) -> Array:
        """(age, season, step, step of birth, fit, group), for the recruits of the `chosen` groups."""
        ages, seasons, steps, fits, groups, _ = onward.shape
        settling = np.zeros((ages, seasons, fits, groups, 1))
        for index in np.flatnonzero(chosen):
            group = self.structure.groups[index]
            settling[group.age, group.season, :, index, 0] = self.entry[index]
        births, found = np.arange(steps), np.zeros((ages, seasons, steps, steps, fits, groups))
        fish = np.zeros((steps, fits, groups, 1))
        for elapsed in range(ages - 1 + steps):
            age, step = min(elapsed, ages - 1), (births + lag + elapsed) % steps
            if elapsed == ages - 1:
                fish = _over_all_years(onward[-1], step, fish)
            for season in range(seasons):
                fish = fish + settling[age, season]
                found[age, season, step, births] = fish[..., 0]
                fish = onward[age, season, step] @ fish
        return found


def _over_all_years(onward: Array, step: Array, arriving: Array) -> Array:
    """The plus group: (I - P)^-1 x the fish that arrive in `step`, where P carries them through a whole year."""
    seasons, steps = onward.shape[:2]
    whole_year = identity = np.eye(onward.shape[-1])
    for later in range(steps):
        for season in range(seasons):
            whole_year = onward[season, (step + later) % steps] @ whole_year
    # Not quite the identity, so that a group in which nothing dies leaves the matrix invertible.
    return np.linalg.solve(identity * (1 + 1e-12) - whole_year, arriving)
