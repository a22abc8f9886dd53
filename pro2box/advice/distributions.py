"""Distributions over the runs of pooled results, for figures and tables."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pro2box.advice.pool import Pool
from pro2box.advice.status import Levels, ReferencePoint
from pro2box.core.arrays import Array, IntArray, ratio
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


def limits_and_median(pooled: Pool, by_member: Sequence[Array], *intervals: float) -> Array:
    """Lower limit, median and upper limit of each interval, on a new first axis, over all members' runs."""
    if len(by_member) == 1:
        return np.concatenate(
            [np.moveaxis(summarise(by_member[0], each)[..., :3], -1, 0) for each in intervals]
        )
    values = np.concatenate([random_runs(each) for each in by_member], axis=-1)
    levels = np.array([[(1 - each / 100) / 2, 0.5, (1 + each / 100) / 2] for each in intervals]).ravel()
    return _weighted_quantiles(values, run_weights(pooled), levels)


def _weighted_quantiles(values: Array, weights: Array, levels: Array) -> Array:
    """The smallest value with at least that share of the weight at or below it. NumPy's own is far slower."""
    levels = np.clip(levels, 1e-9, 1) - 1e-12
    if np.ptp(weights) < 1e-12 * weights[0]:
        return np.moveaxis(np.sort(values, axis=-1)[..., np.searchsorted(np.cumsum(weights), levels)], -1, 0)
    order = np.argsort(values, axis=-1)
    below = np.cumsum(weights[order], axis=-1)
    ranks = np.stack([(below < level).sum(axis=-1) for level in levels], axis=-1)
    picks = np.take_along_axis(order, np.minimum(ranks, len(weights) - 1), axis=-1)
    return np.moveaxis(np.take_along_axis(values, picks, axis=-1), -1, 0)


def common_years(pooled: Pool) -> range:
    return range(max(each.years.start for each in pooled.results), pooled.years.stop)


def _own_box(point: ReferencePoint, name: str, values: Array) -> Array:
    return point.f_of(values) if name == point.levels.f_series else values[..., point.levels.box - 1, :, :]


def _over_level(point: ReferencePoint, name: str, values: Array) -> Array:
    level = point.ssb if name == "ssb" else point.f
    return ratio(values, 0.0 if level is None else level, np.inf)


def bands(pooled: Pool, levels: Levels, name: str, *intervals: float, relative: bool = False) -> Array:
    """`limits_and_median` of a series over the common years: (limit, scenario, year).

    With `relative`, each run's SSB or F is first divided by its own level.
    """
    years, parts = common_years(pooled), []
    # The past is the same in every scenario, so it is summarised once.
    for span in filter(None, (range(years.start, pooled.years.start), pooled.years)):
        points = pooled.reference_points(levels, span)
        scenarios = range(len(pooled.labels) if span is pooled.years else 1)
        by_member = [each.during(name, span) for each in pooled.results]
        limits = []
        for scenario in scenarios:
            values = [
                _own_box(point, name, each[scenario]) for point, each in zip(points, by_member, strict=True)
            ]
            if relative:
                values = [_over_level(point, name, each) for point, each in zip(points, values, strict=True)]
            with np.errstate(invalid="ignore"):
                limits.append(limits_and_median(pooled, values, *intervals))
        parts.append(
            np.broadcast_to(np.stack(limits, axis=1), (3 * len(intervals), len(pooled.labels), len(span)))
        )
    whole = np.concatenate(parts, axis=-1)
    return np.where(np.isfinite(whole), whole, np.nan)


@dataclass(frozen=True)
class Phase:
    """Stock status in one year, relative to the levels."""

    year: int
    ssb: Array  # by run; NaN where the benchmark is 0
    f: Array
    member: IntArray  # by run
    median: tuple[float, float]  # SSB and F
    shares: dict[str, float]  # by quadrant

    @property
    def varies(self) -> bool:
        """Whether the runs of any one member differ."""
        same_member = np.diff(self.member) == 0
        return any((np.abs(np.diff(values))[same_member] > 0).any() for values in (self.ssb, self.f))


def status_year(pooled: Pool, levels: Levels) -> int:
    """The last year before the projection; where that is not known, its first year."""
    before = range(pooled.years.start - 1, pooled.years.start)
    is_known = before[0] in common_years(pooled) and all(
        np.isfinite(each.during(name, before)).all()
        for each in pooled.results
        for name in ("ssb", levels.f_series)
    )
    return before[0] if is_known else pooled.years.start


def phase(pooled: Pool, levels: Levels, year: int) -> Phase:
    """Under scenario 1, if the year is projected."""
    now = range(year, year + 1)
    members = list(zip(pooled.reference_points(levels, now), pooled.results, strict=True))
    ssb, f = (
        [
            _over_level(point, name, _own_box(point, name, each.during(name, now)[0]))[0]
            for point, each in members
        ]
        for name in ("ssb", levels.f_series)
    )
    met = [point.met_in(each) for point, each in members]
    f_met, ssb_met = (
        np.concatenate([random_runs(each[name][0, 0]) for each in met]) for name in ("f", "ssb")
    )
    masks = (f_met & ssb_met, ~f_met & ssb_met, f_met & ~ssb_met, ~f_met & ~ssb_met)
    all_ssb, all_f = (np.concatenate([random_runs(each) for each in by_member]) for by_member in (ssb, f))
    with np.errstate(invalid="ignore"):
        ssb_median, f_median = (float(limits_and_median(pooled, by_member, 50)[1]) for by_member in (ssb, f))
    return Phase(
        year=year,
        ssb=np.where(np.isfinite(all_ssb), all_ssb, np.nan),
        f=np.where(np.isfinite(all_f), all_f, np.nan),
        member=np.repeat(np.arange(len(members)), [len(random_runs(each)) for each in ssb]),
        median=(ssb_median, f_median),
        shares={
            name: float(run_weights(pooled)[mask].sum()) for name, mask in zip(QUADRANTS, masks, strict=True)
        },
    )
