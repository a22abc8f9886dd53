"""An assessment's history at age, and the little of it that a projection starts from."""

from dataclasses import dataclass, replace

import numpy as np

from pro2box.core.arrays import Array, ratio
from pro2box.core.catch import fishing_that_catches
from pro2box.seasonal.study import Biology, Fit, Past, StockRecruit, Structure
from pro2box.seasonal.year import aged

_MOST_CAUGHT = 1 - 1e-9  # rounding can make a printed catch exceed the printed numbers


@dataclass(frozen=True)
class Assessment:
    """Arrays at age end in (group, age), and have no axis of fits."""

    structure: Structure
    biology: Biology  # of the future
    curve: StockRecruit
    past: Past  # its F is filled in by `fit_from`
    numbers: Array  # (year, season, group, age): at the season's start, with its recruits
    natural: Array  # (year, season, group, age)
    catch: Array  # (year, season, fleet, group, age): dead, in numbers
    next_numbers: Array | None  # (group, age): at the start of the year after, if the assessment has them

    def fishing(self, years: slice = slice(None)) -> Array:
        """The F (year, season, group, age) that takes the catch."""
        caught = ratio(self.catch[years].sum(axis=2), self.numbers[years])
        return fishing_that_catches(np.minimum(caught, _MOST_CAUGHT), self.natural[years])


def current_f(assessment: Assessment, years: range, geometric: bool) -> tuple[Array, Array]:
    """Each fleet's F and its share of the total, both (season, fleet, group, age)."""
    rows = assessment.past.rows(years)
    fishing, catch = assessment.fishing(rows), assessment.catch[rows]
    mean = np.prod(fishing ** (1 / len(fishing)), axis=0) if geometric else fishing.mean(axis=0)
    total = catch.sum(axis=2, keepdims=True)
    share = ratio(ratio(catch, total).sum(axis=0), (total > 0).sum(axis=0))
    return mean[:, np.newaxis] * share, share


def fit_from(assessment: Assessment, first_year: int, periods: list[range], geometric: bool) -> Fit:
    past, fishing = assessment.past, assessment.fishing()
    row = first_year - past.years.start
    if row < len(past.years):
        numbers = assessment.numbers[row, 0].copy()
    elif assessment.next_numbers is not None:
        numbers = assessment.next_numbers.copy()
    else:
        survivors = assessment.numbers[-1, -1] * np.exp(-fishing[-1, -1] - assessment.natural[-1, -1])
        numbers = aged(survivors[..., np.newaxis])[..., 0]
    for index, group in enumerate(assessment.structure.groups):
        numbers[index, : group.age + 1] = 0  # the projection settles these itself

    partial, share = zip(*(current_f(assessment, years, geometric) for years in periods), strict=True)
    return Fit(
        biology=assessment.biology,
        curve=assessment.curve,
        past=replace(past, f=fishing.sum(axis=1).max(axis=(1, 2))[:, np.newaxis]),
        numbers=numbers[..., np.newaxis],
        last_recruits=past.recruits[row - 1],
        current_f=np.array(partial)[..., np.newaxis],
        fleet_share=np.array(share)[..., np.newaxis],
    )
