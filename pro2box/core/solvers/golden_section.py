"""A maximum along one line per run, by golden section. A plain run of two stocks needs it, and does not load SciPy."""

from collections.abc import Callable

import numpy as np

from pro2box.core.arrays import Array

_GOLDEN = (np.sqrt(5) - 1) / 2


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
