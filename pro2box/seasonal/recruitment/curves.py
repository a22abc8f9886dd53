"""Stock Synthesis's spawner-recruit curves (docs/explanation/seasonal.md, "Curves").

Each shape gives R/R0 from x = S/S0 and its parameters u and v.
"""

import numpy as np

from pro2box.core.arrays import Array
from pro2box.core.recruitment import Curve, Shape, curve_from_steepness
from pro2box.core.solvers.roots import falling_root
from pro2box.seasonal.study import CurveKind, StockRecruit

_LEAST_DEPLETION, _MOST_DEPLETION = 1e-9, 1e3  # between which an equilibrium is looked for


def beverton_holt(curve: StockRecruit) -> Curve:
    """R/R0 = 4hx / (1 - h + (5h - 1)x)"""
    per_recruit = curve.unfished_ssb / curve.unfished_recruits
    return curve_from_steepness(Shape.BEVERTON_HOLT, curve.unfished_recruits, curve.steepness, per_recruit)


def ricker(x: Array, u: Array) -> Array:
    """x e^(u(1 - x))"""
    return x * np.exp(u * (1 - x))


def hockey_stick(x: Array, u: Array, v: Array) -> Array:
    """A line from v at x = 0 to 1 at x = u, and level from there, with the corner slightly rounded."""
    below = 1 / (1 + np.exp(np.minimum(1000 * (x - u), 700)))
    return below * (v + (1 - v) * x / u) + 1 - below


def survivorship(x: Array, u: Array, v: Array, pups_per_recruit: Array) -> Array:
    """x (S0/R0)^(u(1 - x^v)) (Taylor et al. 2013)"""
    return x * pups_per_recruit ** (u * (1 - x**v))


def shepherd(x: Array, u: Array, v: Array) -> Array:
    """5h(1 - k)x / (1 - 5hk + (5h - 1)x^v), where k = 0.2^v and h = 0.2 + (u - 0.2)(0.2/k - 0.2)/0.8"""
    k = 0.2**v
    h = 0.2 + (u - 0.2) * (0.2 / k - 0.2) / 0.8
    return 5 * h * (1 - k) * x / (1 - 5 * h * k + (5 * h - 1) * x**v)


def ricker_power(x: Array, u: Array, v: Array) -> Array:
    """x (5u)^(((1 - x)/0.8)^v), with x at most 1"""
    x = np.minimum(x, 1)
    return x * (5 * u) ** (((1 - x) / 0.8) ** v)


def _relative_recruits(curve: StockRecruit, x: Array) -> Array:
    u, v = curve.shape
    match curve.kind:
        case CurveKind.RICKER:
            return ricker(x, u)
        case CurveKind.HOCKEY_STICK:
            return hockey_stick(x, u, v)
        case CurveKind.SURVIVORSHIP:
            return survivorship(x, u, v, curve.unfished_ssb / curve.unfished_recruits)
        case CurveKind.SHEPHERD:
            return shepherd(x, u, v)
        case CurveKind.RICKER_POWER:
            return ricker_power(x, u, v)
    return np.ones_like(x)


def expected_recruits(curve: StockRecruit, ssb: Array) -> Array:
    """The curve itself, without deviation or regime."""
    ssb = np.where(ssb > 0, ssb + curve.ssb_offset, 0.0)
    if curve.kind is CurveKind.BEVERTON_HOLT:
        return beverton_holt(curve).recruits(np.minimum(ssb, curve.unfished_ssb) if curve.flat_top else ssb)
    return curve.unfished_recruits * _relative_recruits(curve, ssb / curve.unfished_ssb)


def equilibrium_recruits(curve: StockRecruit, ssb_per_recruit: Array) -> Array:
    """The R at which S = R x `ssb_per_recruit` gives R again. Past collapse it is 0 or negative."""
    if curve.kind is CurveKind.BEVERTON_HOLT:
        recruits = beverton_holt(curve).equilibrium(ssb_per_recruit)
        return np.minimum(recruits, curve.unfished_recruits) if curve.flat_top else recruits
    spr = ssb_per_recruit * curve.unfished_recruits / curve.unfished_ssb

    def growth(log_rise: Array) -> Array:
        """Of SSB over one generation, from -1 to 1."""
        x = _LEAST_DEPLETION * np.exp(log_rise)
        return 1 - 2 * x / (x + spr * _relative_recruits(curve, x))

    log_rise = falling_root(growth, np.full(spr.shape, np.log(_MOST_DEPLETION / _LEAST_DEPLETION)), 1e-15)
    relative = _relative_recruits(curve, _LEAST_DEPLETION * np.exp(log_rise))
    return np.where(log_rise > 0, curve.unfished_recruits * relative, 0.0)
