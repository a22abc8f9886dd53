"""Fssb for the seasonal model: each trial is a projection at a multiple of current F."""

from pro2box.core.arrays import Array, take_runs
from pro2box.management import fssb
from pro2box.management.harvest import Harvest
from pro2box.seasonal.prepare import Prepared
from pro2box.seasonal.projection import series_for_search


def find_fssb(prepared: Prepared, target: fssb.RiskTarget) -> fssb.Fssb:
    first = prepared.study.years.start

    def ssb_at(multiplier: float) -> Array:
        ssb = series_for_search(prepared, [Harvest(multiplier)] * (target.years.stop - first))["ssb"][0]
        return ssb[target.years.start - first :]

    lowest = prepared.study.own_thresholds.get(target.name)
    threshold = take_runs(lowest.of(prepared.past) if lowest else target.threshold, prepared.start_of_run)
    return fssb.find_fssb(target, ssb_at, threshold, prepared.study.highest_multiplier)
