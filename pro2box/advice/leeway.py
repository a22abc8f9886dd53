"""By how much each run meets its levels, from which a search can tell where to try next.

A probability moves in steps as the catch rises, but each run's SSB and F move smoothly. Nothing here decides an
answer: that is always counted from a projection.
"""

from collections.abc import Mapping

import numpy as np

from pro2box.advice.status import TIE, ReferencePoint
from pro2box.core.arrays import Array, Mask, ratio


def leeway(point: ReferencePoint, series: Mapping[str, Array]) -> Array:
    """(year, run), from -1 to 1, and negative where `point.met` would find the run not green."""
    ssb = series["ssb"][point.levels.box - 1]
    least = np.ones(ssb.shape)
    if point.filed_f is not None:
        f, most_f = point.f_of(series[point.levels.f_series]), _edge(point.filed_f, point.digits, side=1)
        least = ratio(most_f - f, most_f + f)
    if point.filed_ssb is not None:
        least_ssb = _edge(point.filed_ssb, point.digits, side=-1)
        least = np.minimum(least, np.where(point.collapsed(), -1, ratio(ssb - least_ssb, ssb + least_ssb)))
    return least.astype(np.float32)


def _edge(level: Array, digits: int | None, side: int) -> Array:
    """The value beyond `level`, above it for a `side` of 1 and below for -1, that still rounds to a tie."""
    level = level * (1 + side * TIE)
    if digits is None:
        return level
    last_digit = 10 ** (np.floor(np.log10(np.where(level > 0, level, 1e-30))) - digits + 1)
    return side * (np.floor(side * level / last_digit) + 0.5) * last_digit


def likely_met(level: float, known: Mapping[float, Array]) -> Mask:
    """On the straight line through the leeways at the two nearest of the levels that are `known`."""
    near, far = sorted(known, key=lambda each: abs(each - level))[:2]
    return known[near] + (known[far] - known[near]) * ((level - near) / (far - near)) >= 0
