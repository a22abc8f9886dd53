"""Fssb (Ichinokawa 2011): the largest F at which the risk of a low SSB stays within a probability."""

from dataclasses import dataclass

from pro2box.core.arrays import take_runs
from pro2box.core.summary import random_runs
from pro2box.seasonal.prepare import Prepared
from pro2box.seasonal.projection import f_and_ssb
from pro2box.seasonal.scenario import Harvest
from pro2box.seasonal.study import RiskTarget

_PRECISION = 10_000  # the answer is a whole number of these parts of current F


@dataclass(frozen=True)
class Fssb:
    target: RiskTarget
    multiplier: float | None  # None: the risk is too high even without fishing
    risk: float
    at_bound: bool = False


def risk_at(prepared: Prepared, target: RiskTarget, multiplier: float) -> float:
    first = prepared.study.years.start
    ssb = f_and_ssb(prepared, [Harvest(multiplier)] * (target.years.stop - first))[1]
    lowest = ssb[target.years.start - first :].min(axis=0)
    return float(random_runs(lowest < take_runs(target.threshold, prepared.fit_of_run)).mean())


def find_fssb(prepared: Prepared, target: RiskTarget) -> Fssb:
    low, high = 0, round(prepared.study.highest_multiplier * _PRECISION)
    risk = risk_at(prepared, target, 0.0)
    if risk > target.probability:
        return Fssb(target, None, risk)
    if (at_bound := risk_at(prepared, target, high / _PRECISION)) <= target.probability:
        return Fssb(target, high / _PRECISION, at_bound, at_bound=True)
    while high - low > 1:
        middle = (low + high) // 2
        if (tried := risk_at(prepared, target, middle / _PRECISION)) <= target.probability:
            low, risk = middle, tried
        else:
            high = middle
    return Fssb(target, low / _PRECISION, risk)
