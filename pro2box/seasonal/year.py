"""One year, season by season. A cell is one group at one age."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from pro2box.core.arrays import Array, Mask
from pro2box.seasonal.recruitment.recruits import Recruiter
from pro2box.seasonal.study import Structure

# Recruits that settle in the spawning season can be caught before spawning, and so change their own number.
_SPAWNING_PASSES = 12

# Gives minus a season's total mortality (cell, run), from its index and starting numbers.
LogSurvival = Callable[[int, Array], Array]
# Takes a season's index and its mean numbers (cell, run).
Landing = Callable[[int, Array], None]


def aged(survivors: Array) -> Array:
    """Next year's numbers (group, age, run)."""
    older = np.zeros_like(survivors)
    older[:, 1:] = survivors[:, :-1]
    older[:, -1] += survivors[:, -1]
    return older


@dataclass(frozen=True)
class Outcome:
    first_numbers: Array  # (group, age, run): in the first season, after settlement
    survivors: Array
    ssb: Array
    recruits: Array
    extinct: Mask


@dataclass(frozen=True)
class Year:
    """A year before its fishing is decided. It can be lived any number of times."""

    structure: Structure
    numbers: Array  # (group, age, run)
    last_recruits: Array
    fecundity: Array  # (cell, run)
    entry: Array  # (group, run)
    recruiter: Recruiter
    extinction: float

    def live(self, log_survival: LogSurvival, land: Landing) -> Outcome:
        structure = self.structure
        numbers = self.numbers.copy()
        cells = numbers.reshape(-1, numbers.shape[-1])
        spare = np.empty_like(cells)
        for season in range(structure.seasons):
            self._settle(numbers, season, self.last_recruits, late=True)
            if season == structure.spawning_season:
                ssb, recruits = self._spawn(numbers, log_survival)
                extinct = ssb < self.extinction
                if extinct.any():
                    recruits = recruits * ~extinct
                    numbers *= ~extinct
            if season >= structure.spawning_season:
                self._settle(numbers, season, recruits, late=False)
            if season == 0:
                first_numbers = numbers.copy()
            falling = log_survival(season, cells)
            change = np.multiply(cells, np.expm1(falling), out=spare)
            cells += change
            land(season, np.divide(change, falling, out=spare))
        return Outcome(
            first_numbers, numbers * ~extinct if extinct.any() else numbers, ssb, recruits, extinct
        )

    def _settle(self, numbers: Array, season: int, recruits: Array, late: bool) -> None:
        for index, group in enumerate(self.structure.groups):
            if group.season == season and group.year_after_spawning == late:
                numbers[index, group.age] += self.entry[index] * recruits

    def _spawn(self, numbers: Array, log_survival: LogSurvival) -> tuple[Array, Array]:
        season, time = self.structure.spawning_season, self.structure.spawning_time
        cells = numbers.reshape(-1, numbers.shape[-1])
        ssb = np.einsum("cr,cr->r", self.fecundity, cells)
        settle_now = any(
            group.season == season and not group.year_after_spawning for group in self.structure.groups
        )
        for _ in range(0 if time == 0 else _SPAWNING_PASSES if settle_now else 1):
            with_recruits = numbers.copy()
            self._settle(with_recruits, season, self.recruiter.recruits(ssb), late=False)
            alive = np.exp(time * log_survival(season, with_recruits.reshape(cells.shape)))
            before, ssb = ssb, np.einsum("cr,cr->r", self.fecundity, cells * alive)
            if np.array_equal(before, ssb):
                break
        return ssb, self.recruiter.recruits(ssb)
