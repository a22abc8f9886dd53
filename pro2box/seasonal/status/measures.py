"""Stock Synthesis's measures of F (docs/reference/stock-synthesis.md, "The assessment's measure of F").

Each is for one of the assessment's own years, which may be a quarter. Arrays at age are (group, age, run).
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import Enum

import numpy as np

from pro2box.core.arrays import Array, ratio


class FKind(Enum):
    BIOMASS = "dead catch over the biomass of ages {first} and older"
    NUMBERS = "dead catch over the numbers of ages {first} and older"
    FULL_F = "the sum of the fleets' full F"
    POOLED = "Z - M of ages {first}-{last}, weighted by numbers"
    MEAN = "Z - M, the plain mean over ages {first}-{last}"


@dataclass(frozen=True)
class FMeasure:
    kind: FKind
    first_age: int = 0
    last_age: int = 0  # of Z - M only

    def __str__(self) -> str:
        return self.kind.value.format(first=self.first_age, last=self.last_age)


def exploitation_rate(measure: FMeasure, catch: Array, stock: Array) -> Array:
    """The year's dead catch, of all ages, over the stock of the summary ages at its start.

    Both are in weight, or both in numbers.
    """
    return ratio(catch, stock[:, measure.first_age :].sum(axis=(0, 1)))


def z_minus_m(measure: FMeasure, numbers: Array, natural: Array, following: Array) -> Array:
    """ln(sum of N[a] e^-M / sum of next year's N[a + 1]), with the sums over all groups.

    They are over the ages too, or else the logarithms are averaged over them. `natural` is the whole year's M.
    """
    ages = slice(measure.first_age, measure.last_age + 1)
    unfished = np.einsum("gar,gar->ar", numbers[:, ages], np.exp(-natural[:, ages]))
    fished = following[:, 1:][:, ages].sum(axis=0)
    if measure.kind is FKind.POOLED:
        unfished, fished = unfished.sum(axis=0, keepdims=True), fished.sum(axis=0, keepdims=True)
    return np.log(np.maximum(ratio(unfished, fished), 1.0)).mean(axis=0)


@dataclass(frozen=True)
class YearAtAge:
    """What the measures need of a calendar year. Only one of the three functions of the season is ever called."""

    numbers: Sequence[Array]  # at the start of each step, and of the next year
    natural: Array  # (season, group, age, run)
    start_weight: Array  # (step, group, age, run)
    dead_weight: Callable[[int], Array]
    dead_numbers: Callable[[int], Array]
    full_f: Callable[[int], Array]


def yearly_f(measure: FMeasure, year: YearAtAge) -> Array:
    """By run: the sum of the measure over the year's steps."""
    return np.sum([_in_step(measure, year, step) for step in range(len(year.start_weight))], axis=0)


def _in_step(measure: FMeasure, year: YearAtAge, step: int) -> Array:
    per_step = len(year.natural) // len(year.start_weight)
    seasons, numbers = range(step * per_step, (step + 1) * per_step), year.numbers[step]

    def total(of_season: Callable[[int], Array]) -> Array:
        return np.sum([of_season(season) for season in seasons], axis=0)

    match measure.kind:
        case FKind.FULL_F:
            return total(year.full_f)
        case FKind.BIOMASS:
            return exploitation_rate(measure, total(year.dead_weight), numbers * year.start_weight[step])
        case FKind.NUMBERS:
            return exploitation_rate(measure, total(year.dead_numbers), numbers)
    return z_minus_m(measure, numbers, year.natural[seasons].sum(axis=0), year.numbers[step + 1])
