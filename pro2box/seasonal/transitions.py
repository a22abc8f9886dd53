"""What happens between two seasons: ageing, sex change and movement (docs/explanation/seasonal.md, "One year")."""

from dataclasses import dataclass

import numpy as np

from pro2box.core.arrays import Array
from pro2box.seasonal.study import Biology, Structure


def aged(survivors: Array) -> Array:
    """N[a + 1] = N[a], and the plus group keeps its own. Both are (group, age, run)."""
    older = np.zeros_like(survivors)
    older[:, 1:] = survivors[:, :-1]
    older[:, -1] += survivors[:, -1]
    return older


def with_sex_changed(numbers: Array, share: Array, areas: int) -> Array:
    """`share` of each group and age joins the same morph of the other sex. All are (group, age, run)."""
    changing = numbers * share
    by_sex = changing.reshape(areas, 2, -1, *changing.shape[1:])
    return numbers - changing + by_sex[:, ::-1].reshape(changing.shape)


def moved(numbers: Array, movement: Array) -> Array:
    """N[q] = sum over areas p of N[p] x T[p, q]. `movement` is T: (from, to, morph, age, run)."""
    by_area = numbers.reshape(len(movement), -1, *numbers.shape[1:])
    arrived = np.einsum("pqmar,pmar->qmar", movement, by_area)
    return np.ascontiguousarray(arrived).reshape(-1, *arrived.shape[2:])


@dataclass(frozen=True)
class Transitions:
    seasons_per_step: int
    areas: int
    sex_change: Array | None  # as in Biology
    movement: Array | None

    @classmethod
    def of(cls, structure: Structure, biology: Biology) -> "Transitions":
        return cls(structure.seasons_per_step, structure.areas, biology.sex_change, biology.movement)

    def after(self, season: int, survivors: Array) -> Array:
        """The numbers (group, age, run) with which the next season starts, before any settlement."""
        ends_step = (season + 1) % self.seasons_per_step == 0
        return self.mixed(season, aged(survivors) if ends_step else survivors)

    def mixed(self, season: int, numbers: Array) -> Array:
        """Sex change, then movement, at the ages that the fish have next season."""
        if self.sex_change is not None:
            numbers = with_sex_changed(numbers, self.sex_change[season % self.seasons_per_step], self.areas)
        if self.movement is not None:
            numbers = moved(numbers, self.movement[season % self.seasons_per_step])
        return numbers
