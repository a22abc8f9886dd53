"""Distributions over the runs of pooled results, for figures and tables."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from pro2box.advice.pool import Pool, tidy
from pro2box.advice.status import TIE, Levels, ReferencePoint
from pro2box.core.arrays import Array, IntArray, ratio
from pro2box.core.results import Results
from pro2box.core.summary import random_runs, summarise

RATIOS = ("ssb_ratio", "f_ratio")
QUADRANTS = {
    "green": "not overfished, no overfishing",
    "orange": "not overfished, overfishing",
    "yellow": "overfished, no overfishing",
    "red": "overfished, overfishing",
}


def run_weights(pooled: Pool) -> Array:
    counts = [each.counted_runs for each in pooled.results]
    return np.repeat(pooled.weights / counts, counts)


@np.errstate(invalid="ignore")  # a ratio may be infinite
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


def ratios(point: ReferencePoint, series: Mapping[str, Array]) -> dict[str, Array]:
    """SSB and F over their levels, from series (..., box, year, run). A tie is exactly 1.

    They are on the side of 1 on which `point` counts the run, so that a plain count gives every probability.
    A run that is extinct thus has an infinite F ratio, and one whose benchmark SSB is 0 has an SSB ratio of 0.
    """
    met, levels = point.met(series), point.levels
    ssb = ratio(series["ssb"][..., levels.box - 1, :, :], 0.0 if point.ssb is None else point.ssb)
    f = ratio(point.f_of(series[levels.f_series]), 0.0 if point.f is None else point.f, np.inf)
    ssb[met["ssb"] & (ssb < 1 + TIE)] = 1
    f[met["f"] & (f > 1 - TIE)] = 1
    # A run can miss its level by rounding alone.
    ssb[~met["ssb"] & (ssb >= 1)] = 1 - TIE
    f[~met["f"] & (f <= 1)] = 1 + TIE
    extinct = point.extinct(series)
    ssb[extinct], f[extinct] = 0, np.inf
    return {"ssb_ratio": ssb, "f_ratio": f}


def bands(
    pooled: Pool, levels: Levels, name: str, *intervals: float, scenarios: Sequence[int] | None = None
) -> Array:
    """`limits_and_median` of a series, or of one of the `ratios`, over the common years: (limit, scenario, year)."""
    scenarios = range(len(pooled.labels)) if scenarios is None else scenarios

    def by_run(results: Results, point: ReferencePoint, scenario: int) -> Array:
        if name in RATIOS:
            return ratios(point, {key: each[scenario] for key, each in point.series_of(results).items()})[
                name
            ]
        values = results.during(name, point.years)[scenario]
        return point.f_of(values) if name == levels.f_series else values[levels.box - 1]

    parts = []
    # The past is the same in every scenario, so it is summarised once.
    for span in filter(None, (range(common_years(pooled).start, pooled.years.start), pooled.years)):
        members = list(zip(pooled.results, pooled.reference_points(levels, span), strict=True))
        limits = [
            limits_and_median(
                pooled, [_or_run_0(by_run(*member, scenario)) for member in members], *intervals
            )
            for scenario in (scenarios if span is pooled.years else [0])
        ]
        parts.append(
            np.broadcast_to(np.stack(limits, axis=1), (3 * len(intervals), len(scenarios), len(span)))
        )
    whole = np.concatenate(parts, axis=-1)
    return np.where(np.isfinite(whole), whole, np.nan)


def _or_run_0(values: Array) -> Array:
    """Of some past years, an assessment may give only its central estimate."""
    unknown = np.isnan(values)
    return np.where(unknown, values[..., :1], values) if unknown.any() else values


@dataclass(frozen=True)
class Phase:
    """Stock status in one year, relative to the levels."""

    year: int
    ssb: Array  # by run
    f: Array  # NaN where it is infinite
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
    members = zip(pooled.reference_points(levels, now), pooled.results, strict=True)
    by_member = [
        ratios(point, {name: values[0] for name, values in point.series_of(each).items()})
        for point, each in members
    ]
    ssb, f = ([each[name][0] for each in by_member] for name in RATIOS)
    all_ssb, all_f = (np.concatenate([random_runs(each) for each in values]) for values in (ssb, f))
    f_met, ssb_met = all_f <= 1, all_ssb >= 1
    masks = (f_met & ssb_met, ~f_met & ssb_met, f_met & ~ssb_met, ~f_met & ~ssb_met)
    ssb_median, f_median = (float(limits_and_median(pooled, values, 50)[1]) for values in (ssb, f))
    return Phase(
        year=year,
        ssb=all_ssb,
        f=np.where(np.isfinite(all_f), all_f, np.nan),
        member=np.repeat(np.arange(len(ssb)), [len(random_runs(each)) for each in ssb]),
        median=(ssb_median, f_median),
        shares={
            name: float(tidy(run_weights(pooled)[mask].sum()))
            for name, mask in zip(QUADRANTS, masks, strict=True)
        },
    )
