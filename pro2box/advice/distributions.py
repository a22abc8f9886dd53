"""Distributions over the runs of pooled results, for figures and tables."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pro2box.advice.kobe import Pool
from pro2box.advice.status import ReferencePoint
from pro2box.core.arrays import Array, ratio
from pro2box.core.summary import random_runs, summarise

QUADRANTS = {
    "green": "not overfished, no overfishing",
    "orange": "not overfished, overfishing",
    "yellow": "overfished, no overfishing",
    "red": "overfished, overfishing",
}


def run_weights(pooled: Pool) -> Array:
    counts = [max(each.runs - 1, 1) for each in pooled.results]
    return np.repeat(pooled.weights / counts, counts)


def limits_and_median(pooled: Pool, by_folder: Sequence[Array], interval: float) -> Array:
    """Lower limit, median and upper limit on a new first axis, over the runs (the last axis) of all folders."""
    if len(by_folder) == 1:
        return np.moveaxis(summarise(by_folder[0], interval)[..., :3], -1, 0)
    values = np.concatenate([random_runs(each) for each in by_folder], axis=-1)
    levels = [(1 - interval / 100) / 2, 0.5, (1 + interval / 100) / 2]
    return np.quantile(values, levels, axis=-1, weights=run_weights(pooled), method="inverted_cdf")


def common_years(pooled: Pool) -> range:
    return range(max(each.years.start for each in pooled.results), pooled.years.stop)


def trajectories(pooled: Pool, points: Sequence[ReferencePoint], name: str, scenario: int) -> list[Array]:
    """Each folder's values (year, run) over the common years."""
    wholes = [each.series[name].whole(scenario)[:, -len(common_years(pooled)) :] for each in pooled.results]
    return [
        point.apical(whole) if name == "f" else whole[point.box]
        for point, whole in zip(points, wholes, strict=True)
    ]


@dataclass(frozen=True)
class Phase:
    """Stock status relative to the benchmarks."""

    year: int
    ssb: Array  # by run in `year`; NaN where the benchmark is 0
    f: Array
    track_years: range
    track: Array  # (2, year): median SSB and F
    shares: dict[str, float]  # by quadrant

    @property
    def varies(self) -> bool:
        return len(np.unique(self.ssb)) > 1 or len(np.unique(self.f)) > 1


def phase(pooled: Pool, points: Sequence[ReferencePoint]) -> Phase:
    """In the last year of data; where that is not known, in scenario 1's first projected year."""
    years = common_years(pooled)
    ssb, f = (trajectories(pooled, points, name, 0) for name in ("ssb", "f"))
    row = years.index(pooled.years.start)
    if row and all(np.isfinite(values[row - 1]).all() for values in (*ssb, *f)):
        row -= 1
    relative = [
        [
            ratio(values[: row + 1], getattr(point, name), np.inf)
            for values, point in zip(by_folder, points, strict=True)
        ]
        for name, by_folder in (("ssb", ssb), ("f", f))
    ]
    now = years[row]
    met = [
        point.met(*(each.series[name].whole(0)[:, [each.years.index(now)]] for name in ("f", "ssb")))
        for point, each in zip(points, pooled.results, strict=True)
    ]
    f_met, ssb_met = (np.concatenate([random_runs(each[name][0]) for each in met]) for name in ("f", "ssb"))
    masks = (f_met & ssb_met, ~f_met & ssb_met, f_met & ~ssb_met, ~f_met & ~ssb_met)
    last = [np.concatenate([random_runs(each[-1]) for each in by_folder]) for by_folder in relative]
    with np.errstate(invalid="ignore"):
        track = np.array([limits_and_median(pooled, by_folder, 80)[1] for by_folder in relative])
    return Phase(
        year=now,
        ssb=np.where(np.isfinite(last[0]), last[0], np.nan),
        f=np.where(np.isfinite(last[1]), last[1], np.nan),
        track_years=years[: row + 1],
        track=np.where(np.isfinite(track), track, np.nan),
        shares={
            name: float(run_weights(pooled)[mask].sum()) for name, mask in zip(QUADRANTS, masks, strict=True)
        },
    )
