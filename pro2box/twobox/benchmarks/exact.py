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

    def two_line_msy(self) -> Array:
        # A root a rounding error beyond the edge would count as collapse.
        return self._lower_together(lambda at: 1 - self.search.replacement_ratio(at + _INSIDE_THE_EDGE))

    def tenth_slope(self) -> list[Array]:
        def slope(at: Array, which: int) -> Array:
            step = _SLOPE_STEP * np.eye(self.search.multiplier_count)[which, :, np.newaxis]
            return forward_slope(self.search.steering_yield, at, step, _SLOPE_STEP)

        at_origin = [slope(np.zeros_like(self.fmax), which) for which in range(self.search.multiplier_count)]
        high = np.maximum(self.fmax, F_BOUND) if self.search.f_by_zone else self.fmax
        return [_joint_root(lambda at, which: slope(at, which) - 0.1 * at_origin[which], high)]

    def nine_tenths(self) -> list[Array]:
        level = 0.9 * self.search.yield_per_recruit(self.fmax)
        return [self._lower_together(lambda at: self.search.yield_per_recruit(at) - level)]

    def spr(self, target: float, start: Array) -> list[Array]:
        return [_joint_root(lambda at, which: self.search.spr(at)[which] - target, start)]

    def _lower_together(self, above_target: Callable[[Array], Array]) -> Array:
        cut = falling_root(lambda amount: above_target(self.fmax - amount), self.fmax.max(axis=0))
        return np.maximum(self.fmax - cut, 0)


def _joint_root(above_target: Callable[[Array, int], Array], high: Array) -> Array:
    """F multipliers at which each `above_target` is zero. The second is solved anew for each trial of the first."""

    def complete(first: Array) -> Array:
        if len(high) == 1:
            return first[np.newaxis]
        return np.array(
            [first, falling_root(lambda second: above_target(np.array([first, second]), 1), high[1])]
        )

    return complete(falling_root(lambda first: above_target(complete(first), 0), high[0]))
