"""Recompute an assessment's last year, to see whether this model's dynamics are that assessment's."""

import numpy as np

from pro2box.core.arrays import Array, ratio
from pro2box.seasonal.past.assessment import Assessment
from pro2box.seasonal.study import Structure
from pro2box.seasonal.year import aged

TOLERANCE = 1e-4


def spawning_biomass(structure: Structure, numbers: Array, fecundity: Array, total: Array) -> float:
    """From the spawning season's numbers (group, age), which already hold the recruits that it spawns."""
    spawners = numbers * np.exp(-structure.spawning_time * total)
    for index, group in enumerate(structure.groups):
        if group.season == structure.spawning_season and not group.year_after_spawning:
            spawners[index, group.age] = 0
    return float((spawners * fecundity).sum())


def last_year_errors(assessment: Assessment, catch_weight: Array, yields: Array) -> dict[str, float]:
    """The largest relative error of each check. `yields` (season, fleet) are the assessment's own."""
    structure, numbers = assessment.structure, assessment.numbers
    total = assessment.fishing(slice(-2, None)) + assessment.natural[-2:]

    # Every season of the last year starts with the survivors of the one before, but for its recruits.
    survivors = numbers[-2:] * np.exp(-total)
    expected = np.concatenate(
        [aged(survivors[0, -1, ..., np.newaxis])[np.newaxis, ..., 0], survivors[1, :-1]]
    )
    for index, group in enumerate(structure.groups):
        expected[group.season, index, group.age] = numbers[-1, group.season, index, group.age]
    return {
        "the yield": _largest_error((assessment.catch[-1] * catch_weight).sum(axis=(2, 3)), yields),
        "survival": _largest_error(expected, numbers[-1]),
    }


def _largest_error(recomputed: Array, reported: Array) -> float:
    # Values that are as good as zero beside the largest are not judged by their own size.
    return float(
        ratio(
            np.abs(recomputed - reported),
            np.maximum(reported, 1e-6 * reported.max()),
            float(recomputed.any()),
        ).max()
    )
