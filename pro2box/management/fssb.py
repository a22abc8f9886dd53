"""Fssb (Ichinokawa 2011): the largest F at which the risk of a low SSB stays within a probability."""

from collections.abc import Callable
from dataclasses import dataclass

from pro2box.core.arrays import Array
from pro2box.core.summary import random_runs

_PRECISION = 10_000  # the answer is a whole number of these parts of current F


@dataclass(frozen=True)
class RiskTarget:
    """Defines an Fssb: the largest F at which SSB falls below a threshold with at most this probability."""

    name: str
    probability: float
    years: range  # the lowest SSB in these counts
    threshold: Array  # (fit,)


@dataclass(frozen=True)
class Fssb:
    target: RiskTarget
    multiplier: float | None  # None: the risk is too high even without fishing
    risk: float
    at_bound: bool = False


def find_fssb(target: RiskTarget, ssb_at: Callable[[float], Array], threshold: Array, highest: float) -> Fssb:
    """`ssb_at` projects a multiple of current F, and gives the SSB (year, run) of the target's years.

    `threshold` is the target's, by run. The multiplier is at most `highest`.
    """

    def risk_at(parts: int) -> float:
        return float(random_runs(ssb_at(parts / _PRECISION).min(axis=0) < threshold).mean())

    low, high = 0, round(highest * _PRECISION)
    risk = risk_at(low)
    if risk > target.probability:
        return Fssb(target, None, risk)
    if (at_bound := risk_at(high)) <= target.probability:
        return Fssb(target, high / _PRECISION, at_bound, at_bound=True)
    while high - low > 1:
        middle = (low + high) // 2
        if (tried := risk_at(middle)) <= target.probability:
            low, risk = middle, tried
        else:
            high = middle
    return Fssb(target, low / _PRECISION, risk)
