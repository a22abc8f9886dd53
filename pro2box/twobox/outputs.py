"""The quantities reported for one year, past or future."""

from dataclasses import dataclass

import numpy as np

from pro2box.core.arrays import Array, ratio
from pro2box.core.catch import mean_survival
from pro2box.twobox.biology import LEAST_SSB, Biology

THOUSAND = 1000.0  # biomass and TACs are in thousands of the weight unit
_LEAST_LANDINGS = 0.1


@dataclass(frozen=True)
class Outputs:
    by_box: dict[str, Array]  # (box, run), by the name of the series
    landings: Array  # (fleet, box, run), in TAC units
    mean_survival: Array  # (box, age, run)
    spawners: Array
    spawning_weight: Array

    def ssb_at_age(self, runs: slice) -> Array:
        """SSB (run, box, age) of a few runs."""
        return np.moveaxis(self.spawners[..., runs] * self.spawning_weight[..., runs], -1, 0) / THOUSAND


def spawning_biomass(spawners: Array, weight: Array) -> Array:
    """SSB = sum over ages of spawners x weight / 1000, and at least 1e-6 (docs/explanation/two-box.md, "One year")."""
    return np.maximum(np.einsum("bar,bar->br", spawners, weight) / THOUSAND, LEAST_SSB)


def total_yield(landings: Array) -> Array:
    total = landings.sum(axis=0)
    return np.where(total * THOUSAND < _LEAST_LANDINGS, 0.0, total)


def observe(
    biology: Biology, numbers: Array, fishing: Array, total: Array, weights: Array, landing_rate: Array
) -> Outputs:
    """A year's outputs, in thousands of the weight unit (docs/explanation/two-box.md, "One year").

    With mean numbers n = N (1 - e^-Z)/Z in each zone, landings = sum of n x `landing_rate`, and
    biomass = sum of n x fleet 1's weight. `landing_rate` (fleet, box, age, run) is each fleet's F, per year,
    times its landed share and its weight.
    """
    spawners = biology.spawners(numbers, total)
    survival = mean_survival(total)
    mean_numbers = biology.in_zone(numbers) * survival
    landings = np.einsum("bar,fbar->fbr", mean_numbers, landing_rate) / THOUSAND
    biomass = mean_numbers * weights[1]
    apical = fishing.max(axis=1)
    by_box = {
        "ssb": spawning_biomass(spawners, weights[0]),
        "yield": total_yield(landings),
        "f": apical,
        "recruits": numbers[:, 0],
        "biomass": biomass.sum(axis=1) / THOUSAND,
        "fishable_biomass": ratio(np.einsum("bar,bar->br", biomass, fishing), apical) / THOUSAND,
        "spawners": spawners.sum(axis=1),
    }
    return Outputs(by_box, landings, survival, spawners, weights[0])
