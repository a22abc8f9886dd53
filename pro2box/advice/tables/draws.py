"""Each run's status, catch and TAC, from which the tables of advice can be counted."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from pro2box.advice.distributions import ratios
from pro2box.advice.pool import Pool
from pro2box.advice.status import Levels, ReferencePoint
from pro2box.core.arrays import Array
from pro2box.core.results import Results, Series


def draws(pooled: Pool, levels: Levels, years: range) -> Iterator[list[dict[str, Array]]]:
    """For one scenario after another, each member's quantities (year, run).

    The catch and the TAC are those of all boxes together. The TAC is a rule's, and NaN where none is in force.
    """
    points = pooled.reference_points(levels, years)
    for scenario in range(len(pooled.labels)):
        yield [_of_member(each, point, scenario) for each, point in zip(pooled.results, points, strict=True)]


def _of_member(results: Results, point: ReferencePoint, scenario: int) -> dict[str, Array]:
    own = {name: Series(each.history, each.future[scenario, None]) for name, each in results.series.items()}
    results = replace(results, series=own)
    series = {name: values[0] for name, values in point.series_of(results).items()}
    catch = results.during("yield", point.years)[0].sum(axis=0)
    tac = results.during("tac", point.years)[0].sum(axis=0) if "tac" in own else np.full(catch.shape, np.nan)
    return {**ratios(point, series), "catch": catch, "tac": tac, "ssb": series["ssb"][point.levels.box - 1]}
