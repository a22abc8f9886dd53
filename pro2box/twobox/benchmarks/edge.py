"""The best pair of F on the edge of a two-line stock's collapse (docs/explanation/two-box.md, "Fmsy of two stocks")."""

from collections.abc import Callable

import numpy as np

from pro2box.core.arrays import Array, ratio
from pro2box.core.solvers.golden_section import golden_maximum
from pro2box.twobox.benchmarks.search import F_BOUND, BenchmarkSearch

INSIDE_THE_EDGE = 1e-9  # on the log of S/R, so that rounding cannot tip a stock over
_SHARES = np.linspace(0, 1, 11)
_SHARE_PRECISION = 1e-7
_TYPICAL_M = 0.2  # ln S/R is nearly straight in ln(F + M), so the edge is sought on that scale
_NO_F, _MOST_F = np.log(_TYPICAL_M), np.log(F_BOUND + 1e-9 + _TYPICAL_M)
_SECANT_STEPS, _MOST_STEPS = 12, 70


def best_on_edge(search: BenchmarkSearch) -> Array:
    """The best pair of F among those that only just sustain every two-line stock, or that reach the bound."""
    edge = _Edge(search)

    def yield_on_edge(share: Array) -> Array:
        return search.equilibrium_yield(edge.at(share))

    scan = np.array([yield_on_edge(np.full(search.runs, share)) for share in _SHARES])
    top, last = scan.argmax(axis=0), len(_SHARES) - 1
    low, high = _SHARES[np.maximum(top - 1, 0)], _SHARES[np.minimum(top + 1, last)]
    share = golden_maximum(yield_on_edge, low, high, _SHARE_PRECISION)
    at_an_end = np.minimum(share, 1 - share) < 2 * _SHARE_PRECISION
    return edge.at(np.where(at_an_end, np.round(share), share))


class _Edge:
    """Remembers the points that it has found, since the nearest of them all but give the next."""

    def __init__(self, search: BenchmarkSearch) -> None:
        self.search = search
        self.shares: list[Array] = []
        self.levels: list[Array] = []  # ln(F + M) in the zone with the higher F
        self.slope = np.full(search.runs, -2.0)  # of ln S/R against that level

    def at(self, share: Array) -> Array:
        """The highest allowed pair of F in which zone 1 has this share of their sum."""
        direction = np.array([share, 1 - share]) / np.maximum(share, 1 - share)

        def pair(level: Array) -> Array:
            return direction * np.where(level > _NO_F, np.clip(np.exp(level) - _TYPICAL_M, 0, F_BOUND), 0.0)

        def room(level: Array) -> Array:
            return (
                np.log(np.clip(self.search.replacement_ratio(pair(level)), 1e-300, 1e300)) - INSIDE_THE_EDGE
            )

        level, self.slope = _secant_root(room, self._guess(share), self.slope)
        self.shares.append(share)
        self.levels.append(level)
        return pair(level)

    def _guess(self, share: Array) -> Array:
        """The level on the line through the two nearest known points."""
        if len(self.levels) < 2:
            return self.levels[0] if self.levels else np.full_like(share, np.log(2 * _TYPICAL_M))
        offsets, levels, runs = np.array(self.shares) - share, np.array(self.levels), np.arange(len(share))
        distance = np.abs(offsets)
        nearest = distance.argmin(axis=0), runs
        distance[nearest] = np.inf
        second = distance.argmin(axis=0), runs
        rise = ratio(levels[second] - levels[nearest], offsets[second] - offsets[nearest])
        return np.clip(levels[nearest] - rise * offsets[nearest], _NO_F, _MOST_F)


def _secant_root(room: Callable[[Array], Array], level: Array, slope: Array) -> tuple[Array, Array]:
    """The level at which `room` falls to zero, or the end of the range nearest to that, and the slope there.

    A step that would leave the bracket halves it instead, and so does every step of a slow search.
    """
    low, high = np.full_like(level, -np.inf), np.full_like(level, np.inf)
    value = room(level)
    for steps in range(_MOST_STEPS):
        low, high = np.where(value > 0, level, low), np.where(value > 0, high, level)
        secant = np.clip(level - value / slope, _NO_F, _MOST_F)
        close = np.abs(value) <= INSIDE_THE_EDGE / 10
        moving = ~close & (low < _MOST_F) & (high > _NO_F)
        if not moving.any():
            break
        middle = (np.maximum(low, _NO_F) + np.minimum(high, _MOST_F)) / 2
        trusted = (low < secant) & (secant < high) & (steps < _SECANT_STEPS)
        trial = np.where(moving, np.where(trusted, secant, middle), level)
        at_trial = room(trial)
        measured = ratio(at_trial - value, trial - level)
        level, value, slope = trial, at_trial, np.where(measured < -1e-6, measured, slope)
    # A last small step is free, and keeps the tolerance from roughening the yield along the edge.
    polished = np.where(np.abs(secant - level) <= INSIDE_THE_EDGE / 10, secant, level)
    return np.where(close, polished, np.maximum(low, _NO_F)), slope
