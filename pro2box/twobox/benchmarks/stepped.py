"""Benchmarks as PRO-2BOX defines them: the first of a ladder of F, in steps of 0.001, to meet a rule."""

from collections.abc import Callable

import numpy as np

from pro2box.core.arrays import Array, Mask
from pro2box.core.solvers.roots import first_step
from pro2box.twobox.benchmarks.search import BenchmarkSearch

STEP = 0.001
_NEAR_ZERO = 1e-6


class SteppedRules:
    """Each rule returns a list of levers: one for all boxes, or each stock's own."""

    def __init__(self, search: BenchmarkSearch, fmax: Array) -> None:
        self.search, self.fmax = search, fmax

    def two_line_msy(self) -> list[Array]:
        return [
            _descend(self.fmax, lambda at: self.search.replacement_margin(at) > 0, self.fmax.max(axis=0), 0)
        ]

    def tenth_slope(self) -> list[Array]:
        search = self.search
        origin = np.full_like(self.fmax, _NEAR_ZERO)
        at_origin = (
            search.yields(origin) if search.levers == 2 else search.yield_per_recruit(origin)[np.newaxis]
        )

        def for_lever(lever: int) -> Array:
            direction = np.eye(search.levers)[lever, :, np.newaxis]

            def steep(at: Array) -> Mask:
                gain = search.steering_yield(at + STEP * direction) - search.steering_yield(at)
                return gain / STEP > 0.1 * at_origin[lever] / _NEAR_ZERO

            return _descend(self.fmax, steep, self.fmax[lever], 1, direction)

        return [for_lever(lever) for lever in range(search.levers)]

    def nine_tenths(self) -> list[Array]:
        level = 0.9 * self.search.yield_per_recruit(self.fmax)
        return [
            _descend(
                self.fmax, lambda at: self.search.yield_per_recruit(at) <= level, self.fmax.min(axis=0), 1
            )
        ]

    def spr(self, target: float, start: Array) -> list[Array]:
        def for_lever(lever: int) -> Array:
            return _descend(start, lambda at: self.search.spr(at)[lever] >= target + STEP, start[lever], 1)

        return [for_lever(lever) for lever in range(self.search.levers)]


def _descend(
    start: Array, reached: Callable[[Array], Mask], room: Array, first: int, direction: Array | float = 1.0
) -> Array:
    """Step down from `start` until `reached`, or until less than a step of `room` is left."""
    last = np.floor(room / STEP + 1e-9).astype(int)
    steps = first_step(lambda count: reached(start - STEP * count * direction), first, last)
    return np.maximum(start - STEP * steps * direction, 0)
