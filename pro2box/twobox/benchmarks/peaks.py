"""Yield can have two peaks in F: one from the old fish, and one from young fish that are hardly vulnerable."""

from collections.abc import Callable

import numpy as np

from pro2box.core.arrays import Array, Mask, take_runs
from pro2box.twobox.benchmarks.search import F_BOUND, BenchmarkSearch, maximise

Measure = Callable[[BenchmarkSearch, Array], Array]

# The last two show whether the yield is still rising at the bound.
_LADDER = np.array([0.03, 0.06, 0.1, 0.16, 0.25, 0.4, 0.6, 0.9, 1.3, 1.8, 2.4, F_BOUND - 0.05, F_BOUND])
_ROUNDING = 1e-9  # relative
SAME_PEAK = 0.01  # in F


def highest_peak(search: BenchmarkSearch, measure: Measure) -> tuple[Array, Mask]:
    """The F multipliers at which `measure` is largest, and whether each run converged."""
    first, converged = maximise(search, measure)
    other = other_peak(search, measure, first)
    if other is first:
        return first, converged
    return np.where(height(search, measure, other) > height(search, measure, first), other, first), converged


def height(search: BenchmarkSearch, measure: Measure, multipliers: Array) -> Array:
    """What the search maximises: `measure`, less (F - 3)^2 above 3."""
    return measure(search, multipliers) - (np.maximum(multipliers - F_BOUND, 0) ** 2).sum(axis=0)


def other_peak(search: BenchmarkSearch, measure: Measure, peak: Array) -> Array:
    """The F multipliers of the best peak besides `peak`, or `peak` itself in runs that have no other.

    Each multiplier in turn goes through a ladder of F. Where the yield rises away from `peak`, it is climbed.
    """
    start, best = peak.copy(), np.zeros(search.runs)
    for which, own in enumerate(peak):
        trials = np.repeat(peak[np.newaxis], len(_LADDER), axis=0)
        trials[:, which] = ladder = _LADDER[:, np.newaxis]
        parts = [measure(batch, f) for batch, f in search.in_batches(trials.swapaxes(0, 1))]
        values = np.concatenate(parts).reshape(len(_LADDER), -1)
        rise, rising = np.diff(values, axis=0), np.zeros(values.shape, dtype=bool)
        rising[1:] = (rise > _ROUNDING * values[1:]) & (ladder[:-1] >= own)
        rising[:-1] |= (-rise > _ROUNDING * values[:-1]) & (ladder[1:] <= own)
        values = np.where(rising, values, 0)
        better = values.max(axis=0) > best
        start[:, better] = trials[values.argmax(axis=0)[better], :, better].T
        best = np.maximum(best, values.max(axis=0))
    if not len(runs := np.flatnonzero(best)):
        return peak
    other = peak.copy()
    other[:, runs] = maximise(take_runs(search, runs), measure, start[:, runs])[0]
    return np.where(np.abs(other - peak).max(axis=0) > SAME_PEAK, other, peak)
