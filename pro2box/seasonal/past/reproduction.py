"""Recompute an assessment's last year, to see whether this model's dynamics are that assessment's."""

import numpy as np

from pro2box.core.arrays import Array, ratio
from pro2box.seasonal.study import Structure
from pro2box.seasonal.transitions import Transitions

TOLERANCE = 1e-4


def spawners(structure: Structure, numbers: Array, total: Array, with_recruits: bool = False) -> Array:
    """N e^(-tZ), from the spawning season's numbers (group, age), which already hold the recruits that it spawns."""
    fish = numbers * np.exp(-structure.spawning_time * total)
    for index, group in enumerate(structure.groups):
        if group.season == structure.spawning_season and not group.delay and not with_recruits:
            fish[index, group.age] = 0
    return fish


def survival_error(
    structure: Structure, transitions: Transitions, season: int, survivors: Array, reported: Array
) -> float:
    """How far `reported`, the numbers (group, age) of the next season, are from `survivors`, but for recruits."""
    expected = transitions.after(season, survivors[..., np.newaxis])[..., 0].copy()
    for index, group in enumerate(structure.groups):
        if group.season == (season + 1) % structure.seasons_per_step:
            expected[index, group.age] = reported[index, group.age]
    return float(relative_errors(expected, reported).max())


def relative_errors(recomputed: Array, reported: Array) -> Array:
    # Values that are as good as zero beside the largest are not judged by their own size.
    size = np.maximum(reported, 1e-6 * reported.max())
    return ratio(np.abs(recomputed - reported), size, float(recomputed.any()))
