"""What the managers want, and the probability that a scenario gives it (docs/grids.md, "Objectives")."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum

import numpy as np

from pro2box.advice.pool import Pool
from pro2box.advice.status import Levels
from pro2box.core.arrays import Array, Mask

# Sums of weighted shares are not exact, and a probability that is on its target meets it.
ROUNDING = 1e-12


class Count(Enum):
    EACH = "each"  # the share of runs, in the worst of the years
    ALL = "all"  # the share of runs that meet it in all the years
    MEAN = "mean"  # the share of run-years


@dataclass(frozen=True)
class Objective:
    name: str
    levels: Levels
    probability: float
    years: range
    count: Count = Count.EACH

    def text(self, spr_targets: Sequence[float], boxes: int) -> str:
        """Such as "SSB >= SSBmsy in 2030"."""
        first, last = self.years[0], self.years[-1]
        when = {
            Count.EACH: f"in every year from {first} to {last}",
            Count.ALL: f"throughout {first}-{last}",
            Count.MEAN: f"on average over {first}-{last}",
        }
        box = f" for box {self.levels.box}" if boxes > 1 else ""
        return f"{self.levels.text(spr_targets)}{box} {f'in {first}' if first == last else when[self.count]}"

    def chance(self, pooled: Pool, met: Sequence[Mask]) -> tuple[Array, Array]:
        """The probability and its standard error, from each member's mask (..., year, run) over `years`."""
        if self.count is Count.ALL:
            return pooled.share([np.asarray(mask.all(axis=-2)) for mask in met])
        if self.count is Count.MEAN:
            return pooled.share([mask.mean(axis=-2) for mask in met])
        share, error = pooled.share(met)
        worst = share.argmin(axis=-1)[..., np.newaxis]
        return np.take_along_axis(share, worst, -1)[..., 0], np.take_along_axis(error, worst, -1)[..., 0]


@dataclass(frozen=True)
class ByScenario:
    """How the scenarios do on one objective."""

    objective: Objective
    probability: Array  # (scenario,): counted as the objective says
    standard_error: Array
    yearly: Array  # (scenario, projected year): the share of runs that meet its levels
    yearly_error: Array

    def first_year_reached(self, scenario: int, years: range) -> int | None:
        reached = np.flatnonzero(self.yearly[scenario] >= self.objective.probability - ROUNDING)
        return years[reached[0]] if len(reached) else None


def yearly_masks(pooled: Pool, objective: Objective) -> list[Mask]:
    """Each member's (scenario, projected year, run)."""
    points = pooled.reference_points(objective.levels, pooled.years)
    return [point.met_in(each)["green"] for point, each in zip(points, pooled.results, strict=True)]


def by_scenario(pooled: Pool, objective: Objective, masks: Sequence[Mask]) -> ByScenario:
    rows = slice(pooled.years.index(objective.years[0]), pooled.years.index(objective.years[-1]) + 1)
    return ByScenario(
        objective, *objective.chance(pooled, [mask[:, rows] for mask in masks]), *pooled.share(masks)
    )
