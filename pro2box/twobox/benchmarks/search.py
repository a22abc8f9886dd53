"""What a benchmark search varies and measures, and the maxima that all benchmarks start from."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from pro2box.core.arrays import Array, Mask, ratio
from pro2box.core.recruitment import Curve, Shape
from pro2box.core.solvers.nelder_mead import minimize
from pro2box.twobox.benchmarks.equilibrium import Equilibrium
from pro2box.twobox.outputs import THOUSAND

F_BOUND = 3.0
_F_PRECISION = 1e-7
_START_F = 0.2


@dataclass(frozen=True)
class BenchmarkSearch:
    """A search varies F multipliers (multiplier, run): one for everything, or one per zone for two stocks."""

    equilibrium: Equilibrium
    plain_curves: tuple[Curve, ...]  # without bias correction
    zone_factors: Array | None  # (box, run): F per unit of the single multiplier
    yield_boxes: Array  # (box, 1): 1 where the yield counts
    spr_boxes: Array  # (box, 1): 1 where the spawners count, for a single multiplier
    two_line_margin: float
    highest_f: float  # that a maximum may have

    @property
    def f_by_zone(self) -> bool:
        return self.zone_factors is None

    @property
    def multiplier_count(self) -> int:
        return 2 if self.f_by_zone else 1

    @property
    def runs(self) -> int:
        return self.equilibrium.per_recruit.vulnerability.shape[-1]

    def apical(self, multipliers: Array) -> Array:
        multipliers = np.maximum(multipliers, 0)
        return multipliers if self.zone_factors is None else multipliers * self.zone_factors

    def yields(self, multipliers: Array) -> Array:
        """Yield per recruit by box."""
        return self.equilibrium.per_recruit.yield_and_ssb(self.apical(multipliers))[0]

    def yield_per_recruit(self, multipliers: Array) -> Array:
        return (self.yields(multipliers) * self.yield_boxes).sum(axis=0)

    def steering_yield(self, multipliers: Array) -> Array:
        """The yield per recruit whose slope defines F0.1: both stocks', if each has its own multiplier."""
        return self.yields(multipliers).sum(axis=0) if self.f_by_zone else self.yield_per_recruit(multipliers)

    def sustainable_yield(self, multipliers: Array) -> Array:
        return (self.equilibrium.uncut_yield(self.apical(multipliers)) * self.yield_boxes).sum(axis=0)

    def spr(self, multipliers: Array) -> Array:
        """The spawning potential ratio that each multiplier steers by."""
        fished, unfished = (
            self.equilibrium.per_recruit.yield_and_ssb(self.apical(multipliers))[1],
            self.equilibrium.unfished,
        )
        if not self.f_by_zone:
            fished, unfished = (
                (ssb * self.spr_boxes).sum(axis=0, keepdims=True) for ssb in (fished, unfished)
            )
        return ratio(fished, unfished, otherwise=1.0)

    def replacement_margin(self, multipliers: Array) -> Array:
        """Positive where the spawners per recruit of every two-line stock keep it on the flat of its curve."""
        per_recruit = self.equilibrium.per_recruit
        by_stock = (
            per_recruit.biology.by_stock(per_recruit.yield_and_ssb(self.apical(multipliers))[1]) / THOUSAND
        )
        margins = [
            ssb - self.two_line_margin * ratio(curve.beta, curve.omega)
            for curve, ssb in zip(self.plain_curves, by_stock, strict=True)
            if curve.shape is Shape.TWO_LINE
        ]
        return np.min(margins, axis=0)


def maximise(
    search: BenchmarkSearch, measure: Callable[[BenchmarkSearch, Array], Array]
) -> tuple[Array, Mask]:
    """The multipliers at which `measure`, less (F - 3)^2 above 3, is largest, and whether each run converged."""
    biology = search.equilibrium.per_recruit.biology
    if search.f_by_zone and not biology.transfer.any():
        # One stock's yield says nothing about the other's F, so each takes its own best.
        search = replace(search, yield_boxes=np.ones((2, 1)))

    def loss(data: BenchmarkSearch, roots: Array) -> Array:
        # Searching on the square root keeps F from being negative, without an edge.
        multipliers = roots**2
        return (np.maximum(multipliers - F_BOUND, 0) ** 2).sum(axis=0) - measure(
            data, np.minimum(multipliers, data.highest_f)
        )

    start = np.full((search.multiplier_count, search.runs), np.sqrt(_START_F))
    best = minimize(loss, search, start, step=0.1, tolerance=_F_PRECISION / 4)
    multipliers = np.minimum(best.point**2, search.highest_f)
    multipliers[np.abs(multipliers - F_BOUND) < 10 * _F_PRECISION] = F_BOUND
    return np.where(multipliers < _F_PRECISION, 0.0, multipliers), best.converged
