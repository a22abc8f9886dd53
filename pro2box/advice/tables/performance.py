"""Statistics by which managers compare scenarios (docs/reference/outputs.md, "What advise writes")."""

import numpy as np

from pro2box.advice.distributions import limits_and_median, ratios
from pro2box.advice.pool import Pool
from pro2box.advice.status import Levels, ReferencePoint
from pro2box.core.arrays import Array, ratio
from pro2box.core.results import Results

STATISTICS = {
    "mean_catch": "Mean catch",
    "green_share": "Share of years in green",
    "lowest_ssb": "Lowest {ssb} over its benchmark",
    "catch_variation": "Variation in catch",
}


def titles_of_statistics(pooled: Pool) -> dict[str, str]:
    return {name: title.format(ssb=pooled.ssb) for name, title in STATISTICS.items()}


def performance(pooled: Pool, levels: Levels, years: range) -> dict[str, Array]:
    """Each statistic's lower limit, median and upper limit over runs: (3, scenario)."""
    points = pooled.reference_points(levels, years)
    by_member = [_by_run(each, point) for each, point in zip(pooled.results, points, strict=True)]
    limits = limits_and_median(pooled, by_member, pooled.results[0].interval)
    return dict(zip(STATISTICS, limits.swapaxes(0, 1), strict=True))


def mean_green_share(pooled: Pool, levels: Levels, years: range) -> Array:
    """By scenario. The median of the share of years in green is often 0 or 1, and so tells little."""
    members = zip(pooled.reference_points(levels, years), pooled.results, strict=True)
    return pooled.share([point.met_in(each)["green"].mean(axis=1) for point, each in members])[0]


def _by_run(results: Results, point: ReferencePoint) -> Array:
    """(statistic, scenario, run). The variation in catch C is the sum of |C[y] - C[y-1]| over the sum of C."""
    catch = results.during("yield", point.years).sum(axis=1)
    ssb, f = ratios(point, point.series_of(results)).values()
    return np.array(
        [
            catch.mean(axis=1),
            ((ssb >= 1) & (f <= 1)).mean(axis=1),
            ssb.min(axis=1),
            ratio(np.abs(np.diff(catch, axis=1)).sum(axis=1), catch.sum(axis=1)),
        ]
    )
