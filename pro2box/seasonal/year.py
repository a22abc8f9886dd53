"""One year, season by season (docs/explanation/seasonal.md, "One year"). A cell is one group at one age."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np

from pro2box.core.arrays import Array, Mask, as_cells
from pro2box.seasonal.fishing.catch_equation import log_survival, survive
from pro2box.seasonal.recruitment.recruits import Recruiter
from pro2box.seasonal.study import Structure
from pro2box.seasonal.transitions import Transitions

# Recruits that settle in the spawning season can be caught before spawning, and so change their own number.
_SPAWNING_PASSES = 12

# Decides a season's fishing from its index and starting numbers, and gives -(M + F). Both are (cell, run).
MinusRate = Callable[[int, Array], Array]
# Takes a season's index and the mean numbers (cell, run) that F acts on.
Landing = Callable[[int, Array], None]


@dataclass(frozen=True)
class Outcome:
    numbers: tuple[Array, ...]  # by season (group, age, run): at its start, with its recruits
    step_ssb: tuple[Array, ...]  # by step
    step_recruits: tuple[Array, ...]  # by step of spawning
    extinct: Mask
    next_numbers: Array  # (group, age, run): at the start of next year, before any settlement
    recent_recruits: Array  # as next year takes them

    @property
    def ssb(self) -> Array:
        """That of the year's first step."""
        return self.step_ssb[0]

    @cached_property
    def recruits(self) -> Array:
        return reduce(np.add, self.step_recruits)


@dataclass(frozen=True)
class Spawning:
    ssb: Array
    recruits: Array
    extinct: Mask


@dataclass(frozen=True)
class Season:
    """A season that has been fished."""

    numbers: Array  # (group, age, run): at its start, with its recruits
    survivors: Array
    spawning: Spawning | None
    recent_recruits: list[Array]  # the latest first, without this step's unless it has spawned


@dataclass(frozen=True)
class Year:
    """A year before its fishing is decided. It can be run any number of times."""

    structure: Structure
    numbers: Array  # (group, age, run): before any settlement
    recent_recruits: Array  # (steps back, run)
    natural: Array  # (season, cell, run)
    fecundity: Array  # (step, cell, run)
    entry: Array  # (group, run)
    transitions: Transitions
    recruiter: Recruiter
    extinction: float

    def run_seasons(self, minus_rate: MinusRate, land: Landing) -> Outcome:
        starts, spawnings = [], []
        for season in self.seasons(minus_rate, land):
            starts.append(season.numbers)
            if season.spawning:
                spawnings.append(season.spawning)
        recent = season.recent_recruits[: len(self.recent_recruits)]
        return Outcome(
            numbers=tuple(starts),
            step_ssb=tuple(spawning.ssb for spawning in spawnings),
            step_recruits=tuple(spawning.recruits for spawning in spawnings),
            extinct=spawnings[-1].extinct,
            next_numbers=self.transitions.after(self.structure.seasons - 1, season.survivors),
            recent_recruits=np.array(np.broadcast_arrays(*recent)),
        )

    def run_without_fishing(self) -> Outcome:
        return self.run_seasons(
            lambda season, numbers: -self.natural[season], lambda season, mean_numbers: None
        )

    def seasons(self, minus_rate: MinusRate, land: Landing) -> Iterator[Season]:
        structure = self.structure
        numbers, recent = self.numbers.copy(), list(self.recent_recruits)
        for season in range(structure.seasons):
            within_step, spawning = season % structure.seasons_per_step, None
            if within_step == 0:
                earlier = recent
            self._settle_earlier_recruits(numbers, within_step, earlier)
            if within_step == structure.spawning_season:
                spawning = self._spawn(season, numbers, minus_rate)
                if spawning.extinct.any():
                    numbers *= ~spawning.extinct
                    earlier = [recruits * ~spawning.extinct for recruits in earlier]
                recent = [spawning.recruits, *earlier]
            if within_step >= structure.spawning_season:
                self._settle_new_recruits(numbers, within_step, recent[0])

            cells = as_cells(numbers)
            survivors, mean_numbers = survive(
                structure, cells, minus_rate(season, cells), self.natural[season]
            )
            land(season, mean_numbers)
            survivors = survivors.reshape(numbers.shape)
            yield Season(numbers, survivors, spawning, recent)

            if season + 1 < structure.seasons:
                numbers = self.transitions.after(season, survivors)

    def starting_ssb(self) -> Array:
        """The SSB before any fishing, which is the year's own if spawning is at its start."""
        numbers = self.numbers.copy()
        self._settle_earlier_recruits(numbers, 0, list(self.recent_recruits))
        return np.einsum("cr,cr->r", self.fecundity[0], as_cells(numbers))

    def _settle_earlier_recruits(self, numbers: Array, within_step: int, earlier: list[Array]) -> None:
        """N[g, settlement age] = entry[g] x R of the step in which the group was spawned."""
        for index, group in enumerate(self.structure.groups):
            if group.season == within_step and group.delay:
                numbers[index, group.age] += self.entry[index] * earlier[group.delay - 1]

    def _settle_new_recruits(self, numbers: Array, within_step: int, recruits: Array) -> None:
        for index, group in enumerate(self.structure.groups):
            if group.season == within_step and not group.delay:
                numbers[index, group.age] += self.entry[index] * recruits

    def _spawn(self, season: int, numbers: Array, minus_rate: MinusRate) -> Spawning:
        """SSB = sum of fecundity x N x e^(-tZ), where t is the share of the season gone. Then R from SSB."""
        structure, step = self.structure, season // self.structure.seasons_per_step
        cells, fecundity = as_cells(numbers), self.fecundity[step]
        ssb = np.einsum("cr,cr->r", fecundity, cells)
        for _ in range(self._spawning_passes()):
            with_recruits = numbers.copy()
            self._settle_new_recruits(
                with_recruits, structure.spawning_season, self.recruiter.recruits(ssb, step)
            )
            minus_z = log_survival(
                structure, minus_rate(season, as_cells(with_recruits)), self.natural[season]
            )
            spawners = cells * np.exp(structure.spawning_time * minus_z)
            before, ssb = ssb, np.einsum("cr,cr->r", fecundity, spawners)
            if np.array_equal(before, ssb):
                break
        extinct = ssb < self.extinction
        return Spawning(ssb, self.recruiter.recruits(ssb, step) * ~extinct, extinct)

    def _spawning_passes(self) -> int:
        structure = self.structure
        if structure.spawning_time == 0:
            return 0
        settle_now = any(
            group.season == structure.spawning_season and not group.delay for group in structure.groups
        )
        return _SPAWNING_PASSES if settle_now else 1
