"""Survival and catch within a season, by Baranov's equation or Pope's (docs/explanation/seasonal.md, "Catch").

Rates are per season. Under Pope's method, "F" is the harvest rate U: the share of the fish alive at
mid-season that is caught.
"""

import numpy as np

from pro2box.core.arrays import Array
from pro2box.seasonal.study import Structure

# Stock Synthesis has such a limit too, but its Report does not state it.
HIGHEST_HARVEST_RATE = 0.95


def share_allowed(harvest_rate: Array, areas: int) -> Array:
    """The factor on all fleets of an area that keeps the highest U there within its limit: (cell, run)."""
    by_area = harvest_rate.reshape(areas, -1, harvest_rate.shape[-1])
    factor = HIGHEST_HARVEST_RATE / np.maximum(by_area.max(axis=1), HIGHEST_HARVEST_RATE)
    return np.repeat(factor, by_area.shape[1], axis=0)


def log_survival(structure: Structure, minus_rate: Array, natural: Array) -> Array:
    """-Z, from -(M + F). Baranov: Z = M + F. Pope: Z = M - ln(1 - U). All are (cell, run)."""
    if not structure.pope:
        return minus_rate
    harvest_rate = -minus_rate - natural
    return np.log1p(-harvest_rate * share_allowed(harvest_rate, structure.areas)) - natural


def survive(structure: Structure, numbers: Array, minus_rate: Array, natural: Array) -> tuple[Array, Array]:
    """The survivors N e^-Z, and the mean numbers, which times a fleet's F are its catch.

    The mean numbers are N (1 - e^-Z)/Z for Baranov, and N e^(-M/2) for Pope. All are (cell, run).
    """
    if structure.pope:
        allowed = share_allowed(-minus_rate - natural, structure.areas)
        survivors = numbers * np.exp(log_survival(structure, minus_rate, natural))
        return survivors, numbers * (np.exp(-natural / 2) * allowed)
    share = np.expm1(minus_rate)
    change = np.multiply(numbers, share, out=share if share.shape == numbers.shape else None)
    return numbers + change, np.divide(change, minus_rate, out=change)
