"""Benchmarks as PRO-2BOX defines them: the first of a ladder of F, in steps of 0.001, to meet a rule."""

from collections.abc import Callable

import numpy as np

from pro2box.core.arrays import Array, Mask
from pro2box.core.solvers.roots import first_step
from pro2box.twobox.benchmarks.search import BenchmarkSearch

STEP = 0.001
_NEAR_ZERO = 1e-6


class SteppedRules:
    """A list of F multipliers has one entry for all boxes, or each stock's own."""

    def __init__(self, search: BenchmarkSearch, fmax: Array) -> None:
        self.search, self.fmax = search.quick(), fmax

    def two_line_msy(self) -> Array:
        """Fmax, or the first step down from it with S/R > k beta/omega."""
        return _descend(self.fmax, lambda at: self.search.replacement_ratio(at) > 1, self.fmax.max(axis=0), 0)

    def tenth_slope(self) -> list[Array]:
        """F0.1: the first step with (Y/R(F + 0.001) - Y/R(F))/0.001 above a tenth of the slope at F = 0."""
        search = self.search
        origin = np.full_like(self.fmax, _NEAR_ZERO)
        at_origin = (
            search.yields(origin) if search.f_by_zone else search.yield_per_recruit(origin)[np.newaxis]
        )

        def for_multiplier(which: int) -> Array:
            direction = np.eye(search.multiplier_count)[which, :, np.newaxis]

            def steep(at: Array) -> Mask:
                gain = search.steering_yield(at + STEP * direction) - search.steering_yield(at)
                return gain / STEP > 0.1 * at_origin[which] / _NEAR_ZERO

            return _descend(self.fmax, steep, self.fmax[which], 1, direction)

        return [for_multiplier(which) for which in range(search.multiplier_count)]

    def nine_tenths(self) -> list[Array]:
        """The first step with Y/R at most 90% of its maximum."""
        level = 0.9 * self.search.yield_per_recruit(self.fmax)
        return [
            _descend(
                self.fmax, lambda at: self.search.yield_per_recruit(at) <= level, self.fmax.min(axis=0), 1
            )
        ]

    def spr(self, target: float, start: Array) -> list[Array]:
        """The first step down from `start` with SPR >= target + 0.001."""

        def for_multiplier(which: int) -> Array:
            return _descend(start, lambda at: self.search.spr(at)[which] >= target + STEP, start[which], 1)

        return [for_multiplier(which) for which in range(self.search.multiplier_count)]


def _descend(
    start: Array, reached: Callable[[Array], Mask], room: Array, first: int, direction: Array | float = 1.0
) -> Array:
    """Step down from `start` until `reached`, or until less than a step of `room` is left."""
    last = np.floor(room / STEP + 1e-9).astype(int)
    steps = first_step(lambda count: reached(start - STEP * count * direction), first, last)
    return np.maximum(start - STEP * steps * direction, 0)
