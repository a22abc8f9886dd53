"""Whether each run meets its own benchmarks."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from pro2box.core.arrays import Array, IntArray, Mask
from pro2box.core.digits import significant
from pro2box.core.errors import refusal
from pro2box.core.summary import random_runs

CRITERIA = {"f": "F <= Fref", "ssb": "SSB >= SSBref", "green": "F <= Fref and SSB >= SSBref"}
_FULL_PRECISION = 1e-9  # relative
_SUBSCRIPTS = {"msy": "msy", "f0.1": "0.1", "fmax": "max", "fmed": "med"}


def benchmark_names(proxy: str) -> tuple[str, str]:
    """How F and SSB at a benchmark are written."""
    subscript = _SUBSCRIPTS.get(proxy, f"({proxy})")
    return (
        f"F{subscript}",
        f"SSB{subscript}" if proxy == "msy" or proxy not in _SUBSCRIPTS else f"SSB(F{subscript})",
    )


def criterion_text(criterion: str, proxy: str) -> str:
    f_name, ssb_name = benchmark_names(proxy)
    return CRITERIA[criterion].replace("Fref", f_name).replace("SSBref", ssb_name)


@dataclass(frozen=True)
class ReferencePoint:
    """One box's benchmark, by run."""

    f: Array
    ssb: Array
    box: int  # from 0
    shared_f: bool
    digits: int | None

    def apical(self, f: Array) -> Array:
        """From (..., box, year, run). Two sexes share a benchmark F, which is that of the more fished."""
        return f.max(axis=-3) if self.shared_f else f[..., self.box, :, :]

    def met(self, f: Array, ssb: Array) -> dict[str, Mask]:
        """By criterion, from arrays (..., box, year, run). Values are compared as the result files hold them."""

        def as_filed(values: Array) -> Array:
            return values if self.digits is None else significant(values, self.digits)

        f_met = as_filed(self.apical(f)) <= as_filed(self.f) * (1 + _FULL_PRECISION)
        ssb_met = (as_filed(ssb[..., self.box, :, :]) >= as_filed(self.ssb) * (1 - _FULL_PRECISION)) & (
            self.ssb > 0
        )
        return {"f": f_met, "ssb": ssb_met, "green": f_met & ssb_met}

    def collapse_note(self) -> str | None:
        collapsed = random_runs(self.ssb) <= 0
        if not collapsed.any():
            return None
        return (
            f"In {collapsed.sum():,} of {len(collapsed):,} runs the benchmark SSB is 0, because the stock collapses "
            "at the benchmark F. Those runs count as not meeting the SSB criterion, and so as not green."
        )


def reference_point(
    reference: Mapping[str, Mapping[str, Array]], proxy: str, box: int, shared_f: bool, digits: int | None
) -> ReferencePoint:
    """`box` counts from 1."""
    point = {name.lower(): each for name, each in reference.items()}.get(proxy.lower())
    if point is None:
        raise refusal(f'there is no benchmark "{proxy}"', f"The benchmarks are {', '.join(reference)}.")
    if box not in range(1, len(point["f"]) + 1):
        raise refusal(
            f"there is no box {box}",
            "The results have one box." if len(point["f"]) == 1 else "Choose 1 or 2.",
        )
    return ReferencePoint(point["f"][box - 1], point["ssb"][box - 1], box - 1, shared_f, digits)


def share_and_variance(met: Mask, bootstrap: IntArray) -> tuple[Array, Array]:
    """The share of runs (the last axis) that meet a criterion, and the square of its Monte Carlo error.

    Run 0 is left out unless it is the only one. Runs from one bootstrap are not independent, so the
    bootstrap is the unit, unless there is only one.
    """
    met, bootstrap = random_runs(met), random_runs(bootstrap)
    units = len(np.unique(bootstrap))
    by_unit = met.reshape(*met.shape[:-1], units if units > 1 else met.shape[-1], -1).mean(axis=-1)
    return met.mean(axis=-1), by_unit.var(axis=-1) / by_unit.shape[-1]
