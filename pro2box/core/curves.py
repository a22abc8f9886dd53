"""The curves behind a projection, for run 0, ready to draw."""

from dataclasses import dataclass

from pro2box.core.arrays import Array


@dataclass(frozen=True)
class StockCurves:
    ssb: Array
    expected_recruits: Array  # at `ssb`
    past_ssb: Array
    past_recruits: Array  # spawned by `past_ssb`
    f: Array
    equilibrium_yield: Array  # at `f`
