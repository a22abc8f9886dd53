"""Benchmarks as exact roots. Two stocks get one pair of F that meets both their rules at once."""

from collections.abc import Callable

import numpy as np

from pro2box.core.arrays import Array
from pro2box.core.solvers.roots import falling_root, forward_slope
from pro2box.twobox.benchmarks.search import F_BOUND, BenchmarkSearch

_SLOPE_STEP = 1e-5
_INSIDE_THE_EDGE = 1e-9


class ExactRules:
    """The rules of SteppedRules, solved rather than stepped."""

    def __init__(self, search: BenchmarkSearch, fmax: Array) -> None:
        self.search, self.fmax = search, fmax

    def two_line_msy(self) -> list[Array]:
        # A root a rounding error beyond the edge would count as collapse.
        return [self._lower_together(lambda at: -self.search.replacement_margin(at + _INSIDE_THE_EDGE))]

    def tenth_slope(self) -> list[Array]:
        def slope(at: Array, lever: int) -> Array:
            step = _SLOPE_STEP * np.eye(self.search.levers)[lever, :, np.newaxis]
            return forward_slope(self.search.steering_yield, at, step, _SLOPE_STEP)

        at_origin = [slope(np.zeros_like(self.fmax), lever) for lever in range(self.search.levers)]
        high = self.fmax if self.search.levers == 1 else np.maximum(self.fmax, F_BOUND)
        return [_joint_root(lambda at, lever: slope(at, lever) - 0.1 * at_origin[lever], high)]

    def nine_tenths(self) -> list[Array]:
        level = 0.9 * self.search.yield_per_recruit(self.fmax)
        return [self._lower_together(lambda at: self.search.yield_per_recruit(at) - level)]

    def spr(self, target: float, start: Array) -> list[Array]:
        return [_joint_root(lambda at, lever: self.search.spr(at)[lever] - target, start)]

    def _lower_together(self, excess: Callable[[Array], Array]) -> Array:
        cut = falling_root(lambda amount: excess(self.fmax - amount), self.fmax.max(axis=0))
        return np.maximum(self.fmax - cut, 0)


def _joint_root(excess: Callable[[Array, int], Array], high: Array) -> Array:
    """Levers at which each one's `excess` is zero; the second is solved anew for every trial of the first."""

    def complete(first: Array) -> Array:
        if len(high) == 1:
            return first[np.newaxis]
        return np.array([first, falling_root(lambda second: excess(np.array([first, second]), 1), high[1])])

    return complete(falling_root(lambda first: excess(complete(first), 0), high[0]))
