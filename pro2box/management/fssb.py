"""Fssb (Ichinokawa 2011): the largest F at which the risk of a low SSB stays within a probability."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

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
    from scipy.optimize import bisect

    @cache
    def risk_at(parts: int) -> float:
        return float(random_runs(ssb_at(parts / _PRECISION).min(axis=0) < threshold).mean())

    def excess(parts: float) -> int:
        return 1 if risk_at(round(parts)) > target.probability else -1

    most = round(highest * _PRECISION)
    if excess(0) > 0:
        return Fssb(target, None, risk_at(0))
    # The sign changes half-way between the last whole number that is safe and the next.
    parts = most if excess(most) < 0 else int(bisect(excess, 0, most, xtol=0.4))
    return Fssb(target, parts / _PRECISION, risk_at(parts), at_bound=parts == most)
