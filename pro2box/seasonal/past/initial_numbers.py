"""Multivariate-normal initial numbers (Ijima 2020)."""

import numpy as np

from pro2box.core.arrays import Array, for_every_run, ratio
from pro2box.seasonal.past.uncertainty import correlation_root
from pro2box.seasonal.study import InitialUncertainty, Structure

_INITIAL_STREAM = 1


def by_sex(numbers: Array, structure: Structure, cells: tuple[tuple[int, int], ...]) -> Array:
    """Numbers (group, age) summed over the groups of each cell's sex."""
    sexes = np.array([group.sex for group in structure.groups])
    return np.array([numbers[sexes == sex, age].sum() for sex, age in cells])


def drawn_numbers(
    numbers: Array, structure: Structure, uncertainty: InitialUncertainty, runs: int, seed: int
) -> tuple[Array, float]:
    """Numbers (group, age, run), with run 0 as estimated, and the share of draws that were negative."""
    mean = by_sex(numbers[..., 0], structure, uncertainty.cells)[:, np.newaxis]
    sd = uncertainty.sd[:, np.newaxis] + uncertainty.cv_inflation * mean
    normal = np.random.default_rng([seed, _INITIAL_STREAM]).standard_normal((runs - 1, len(mean)))
    totals = mean + sd * np.einsum("ij,rj->ir", correlation_root(uncertainty.correlation), normal)
    drawn = for_every_run(numbers, runs)
    for (sex, age), factor in zip(uncertainty.cells, ratio(np.maximum(totals, 0), mean), strict=True):
        drawn[[group.sex == sex for group in structure.groups], age, 1:] *= factor
    return drawn, float((totals < 0).mean())
