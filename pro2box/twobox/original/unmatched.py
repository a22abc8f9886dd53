"""Where --as-original has the original's formulas, and yet cannot be expected to give its numbers."""

import numpy as np

from pro2box.core.arrays import Mask
from pro2box.core.notes import Note, run_count_notes
from pro2box.twobox.benchmarks.peaks import SAME_PEAK
from pro2box.twobox.benchmarks.search import BenchmarkSearch, maximise
from pro2box.twobox.prepare import Prepared
from pro2box.twobox.projection import ProjectedYear

_CANCELS = 0.5  # of the positive cohorts' weight: from here on, the sum has lost digits
_NEARLY_AS_HIGH = 0.99


def mismatch_warnings(prepared: Prepared, cancelled: Mask) -> list[Note]:
    """`cancelled` are the runs in which `cohorts_cancel` held in some year."""
    fits, curves = prepared.relationships, prepared.search.equilibrium.curves
    collapsed = (prepared.benchmarks.points["msy"]["ssb"] == 0).any(axis=0)
    events = {
        "the spawner-recruit fit is at its bound, where the two searches stop in different places": (
            np.any([fit.at_bound | ~fit.converged for fit in fits], axis=0)
        ),
        "SSB or yield at MSY is 0 here, where it can be negative there": (
            collapsed & any(curve.shape.is_smooth for curve in curves)
        ),
        "negative recruitments take SSB or yield near or below 0": cancelled,
        "closing one zone gives nearly the same MSY, and its search may stop there": _as_good_with_a_zone_closed(
            prepared
        ),
    }
    return run_count_notes(
        {f"--as-original may not match PRO-2BOX: {what},": runs for what, runs in events.items()},
        is_warning=True,
    )


def cohorts_cancel(now: ProjectedYear) -> Mask:
    """By column: whether the negative cohorts of D13 weigh much beside the others, among all fish or the spawners."""
    outputs = now.outputs
    weights = np.array([now.numbers, outputs.spawners]) * outputs.spawning_weight
    negative, positive = (np.maximum(sign * weights, 0).sum(axis=2) for sign in (-1, 1))
    return (negative > _CANCELS * positive).any(axis=(0, 1)) | (outputs.by_box["fishable_biomass"] < 0).any(
        axis=0
    )


def _as_good_with_a_zone_closed(prepared: Prepared) -> Mask:
    search, fmsy = prepared.search.quick(), prepared.benchmarks.points["msy"]["f"]
    found = np.zeros(search.runs, dtype=bool)
    mixes = search.f_by_zone and prepared.study.assessment.transfer.any()
    if mixes and all(curve.shape.is_smooth for curve in search.equilibrium.curves):
        for zone in range(2):
            alone = search.in_one_zone(zone, 0 * fmsy)
            other = alone.apical(maximise(alone, BenchmarkSearch.uncut_yield)[0])
            is_close = search.uncut_yield(other) > _NEARLY_AS_HIGH * search.uncut_yield(fmsy)
            found |= is_close & (np.abs(other - fmsy).max(axis=0) > SAME_PEAK)
    return found
