"""Results that are typed in, so that a test can work out by hand what the advice must say of them.

Only this file knows how results are built and pooled.
"""

import numpy as np

from pro2box.advice.distributions import bands, phase
from pro2box.advice.pool import Member, normalised_weights, pool
from pro2box.advice.status import Levels
from pro2box.advice.tables.outlook import outlooks
from pro2box.advice.tables.performance import performance
from pro2box.core.results import Results, Series

LAST_DATA_YEAR = 2020
_MSY = Levels.at("msy", 1)


def typed_results(ssb, f=0.1, catch=10.0, ssb_msy=100.0, f_msy=0.2, past_years=1, interval=80):
    """One scenario of one stock. Each series is (run, year), without run 0; each benchmark is by run.

    Run 0 gets values so large that any figure which counts it is plainly wrong.
    """
    runs, years = np.shape(ssb)

    def with_run_0(values, shape):
        return np.insert(np.broadcast_to(values, shape).astype(float), 0, 9e9, axis=0).T

    def series(values):
        by_year = with_run_0(values, (runs, years))
        return Series(by_year[None, :past_years], by_year[None, None, past_years:])

    first = LAST_DATA_YEAR + 1
    benchmark = {"f": f_msy, "ssb": ssb_msy, "yield": 20.0}
    return Results(
        years=range(first - past_years, first - past_years + years),
        first_projected_year=first,
        scenarios=("typed",),
        noted=(),
        series={"ssb": series(ssb), "f": series(f), "yield": series(catch)},
        reference={"msy": {name: with_run_0(each, runs)[None] for name, each in benchmark.items()}},
        bootstrap=np.arange(runs + 1),
        interval=interval,
    )


def pooled(members, weights=None):
    names = [f"member {number}" for number in range(1, len(members) + 1)]
    return pool(list(map(Member, names, members)), normalised_weights(names, weights))


def performance_of(members, weights=None):
    """Each statistic's lower limit, median and upper limit, over all projected years."""
    grid = pooled(members, weights)
    return {name: limits[:, 0].tolist() for name, limits in performance(grid, _MSY, grid.years).items()}


def band_of(name, members, weights=None):
    """(lower limit, median and upper limit; year)"""
    return bands(pooled(members, weights), _MSY, name, members[0].interval)[:, 0]


def outlook_of(members, weights=None):
    grid = pooled(members, weights)
    return outlooks(grid, _MSY, LAST_DATA_YEAR, [None], grid.years)[1]


def status_of(members, weights=None):
    """The medians of SSB/SSBmsy and F/Fmsy in the last year of data, and each quadrant's share."""
    status = phase(pooled(members, weights), _MSY, LAST_DATA_YEAR)
    return status.median, status.shares
