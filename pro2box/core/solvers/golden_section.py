"""A root and a maximum along one line per run, for searches that nest one in the other."""

from collections.abc import Callable

import numpy as np

from pro2box.core.arrays import Array, ratio

_GOLDEN = (np.sqrt(5) - 1) / 2
_MOST_STEPS = 100


def false_position(falling: Callable[[Array], Array], low: Array, high: Array, tolerance: float) -> Array:
    """Where `falling` is within `tolerance` of zero, by false position with the Illinois rule.

    Gives `high` where it never falls that far, and `low` where it is negative from the start.
    """
    at_low, at_high = falling(low), falling(high)
    root = np.where(at_high >= 0, high, low)
    moving = (at_low > 0) & (at_high < 0)
    kept, at_kept = low, np.where(moving, at_low, 1.0)
    newest, at_newest = high, np.where(moving, at_high, -1.0)
    for _ in range(_MOST_STEPS):
        if not moving.any():
            break
        step = ratio(at_newest * (newest - kept), at_newest - at_kept)
        root = np.where(moving, newest - step, root)
        value = np.where(moving, falling(root), at_newest)
        crossed = (value > 0) != (at_newest > 0)
        kept, at_kept = np.where(crossed, newest, kept), np.where(crossed, at_newest, at_kept / 2)
        newest, at_newest = root, value
        moving &= np.abs(value) > tolerance
    return root


def golden_maximum(function: Callable[[Array], Array], low: Array, high: Array, tolerance: float) -> Array:
    """Where `function`, which has one peak between `low` and `high`, is largest. The peak may be a corner."""
    inner = low + _GOLDEN * (high - low)
    near, far, best = high, low, function(inner)
    while np.abs(far - near).max() > tolerance:
        trial = inner + (1 - _GOLDEN) * (far - inner)
        value = function(trial)
        better = value > best
        near, far = np.where(better, inner, trial), np.where(better, far, near)
        inner, best = np.where(better, trial, inner), np.maximum(value, best)
    return inner
