"""The original's own rules for Fmsy of two stocks, and for yield and SSB under bias correction."""

from dataclasses import replace

import numpy as np

from pro2box.core.arrays import Array
from pro2box.twobox.benchmarks.search import BenchmarkSearch
from pro2box.twobox.benchmarks.stepped import SteppedRules

SPR_START_ABOVE_FMAX = 0.2  # D27


def first_sustained_steps(search: BenchmarkSearch, fmax: Array) -> list[Array]:
    """D14: for each stock, the first pair of F down from Fmax that sustains it, whatever befalls the other."""
    own = np.eye(2)[..., np.newaxis]
    return [
        SteppedRules(replace(search, needed_ssb=search.needed_ssb * own[stock]), fmax).two_line_msy()
        for stock in range(2)
    ]


def stock_by_stock_msy(search: BenchmarkSearch, fmax: Array) -> dict[str, Array]:
    """D14: each stock's columns come from its own step, but Y/R from the two F together."""
    point = search.state(first_sustained_steps(search, fmax))
    return point | {"yield_per_recruit": search.yields(point["f"])}


def scaled_after_equilibrium(
    search: BenchmarkSearch, factors: Array, multipliers: list[Array]
) -> dict[str, Array]:
    """D9: the equilibrium of the uncorrected curve, with yield and SSB times the bias `factors` (stock, run)."""
    curves = search.equilibrium.curves
    factors = np.where([[curve.shape.is_smooth] for curve in curves], factors, 1.0)
    plain = tuple(curve.scaled(1 / factor) for curve, factor in zip(curves, factors, strict=True))
    point = replace(search, equilibrium=replace(search.equilibrium, curves=plain)).state(multipliers)
    return point | {name: point[name] * factors for name in ("yield", "ssb")}
