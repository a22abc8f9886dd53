"""The Baranov catch equation. All rates are per period, and broadcast against each other."""

import numpy as np

from pro2box.core.arrays import Array

# Keeps 0/0 out of the formulas without moving any result.
_LEAST_RATE = 1e-300
_SERIES_BELOW = 1e-5


def mean_survival(total: Array) -> Array:
    """Mean share of the starting fish that is alive during the period: (1 - e^-Z)/Z."""
    falling = np.minimum(-total, -_LEAST_RATE)
    return np.expm1(falling) / falling


def mean_survival_decline(total: Array, survival: Array) -> Array:
    """Minus the derivative of `mean_survival` by Z, given its value `survival`."""
    if total.min(initial=1.0) >= _SERIES_BELOW:
        return survival + (survival - 1) / total
    decline = survival + (survival - 1) / np.maximum(total, _SERIES_BELOW)
    return np.where(total < _SERIES_BELOW, 0.5 - total / 3, decline)


def fraction_caught(fishing: Array, natural: Array) -> Array:
    """Share of the fish alive at the start of a period that is caught during it."""
    return fishing * mean_survival(fishing + natural)


def fishing_that_catches(fraction: Array, natural: Array) -> Array:
    """The F at which `fraction_caught` equals `fraction`, which must be below 1.

    The catch is concave in F, so Newton's method climbs to the root from below without overshooting.
    """
    fishing = -np.log1p(-fraction) + 0 * natural
    for _ in range(100):
        total = fishing + natural
        survival = mean_survival(total)
        step = (fraction - fishing * survival) / (survival - fishing * mean_survival_decline(total, survival))
        fishing = fishing + step
        if np.all(np.abs(step) <= 1e-9 * fishing):
            break
    return fishing
