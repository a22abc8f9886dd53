"""A stock's status now, and its course and risks under each scenario (docs/reference/outputs.md)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from pro2box.advice.distributions import limits_and_median, phase, ratios
from pro2box.advice.pool import Pool
from pro2box.advice.status import Levels, ReferencePoint
from pro2box.advice.tables.draws import draws
from pro2box.core.arrays import Array, ratio
from pro2box.core.named import Label, NamedArray
from pro2box.core.results import Results

LIMITS = ("lower", "median", "upper")
_RISK_HORIZONS = (3, 10)  # years after the last of the data, as IOTC tabulates them


class NextTac(NamedTuple):
    year: Label
    lower: float
    median: float
    upper: float


@dataclass(frozen=True)
class Outlook:
    """Of one stock. What is not known, or does not apply, is NaN."""

    box: int
    status: NamedArray  # (quantity, statistic)
    projections: NamedArray  # (scenario, year, quantity, statistic)
    risks: NamedArray  # (scenario, year, risk)

    def first_tac(self, scenario: int) -> NextTac | None:
        """The first year in which the scenario at this index has a TAC, and that TAC's limits and median."""
        tacs = self.projections.sel(scenario=scenario + 1, quantity="tac")
        years = zip(tacs.axes["year"], tacs.values.tolist(), strict=True)
        return next((NextTac(year, *limits) for year, limits in years if not np.isnan(limits[1])), None)


def outlooks(
    pooled: Pool, levels: Levels, status_year: int, tacs: Sequence[float | None], tac_years: range
) -> dict[int, Outlook]:
    """By box: each of two stocks, or else the box of `levels`. The constant `tacs` hold in `tac_years`."""
    first = pooled.results[0]
    boxes = [levels.box] if first.shared_f else range(1, first.boxes + 1)
    return {
        own.box: Outlook(
            own.box,
            _status(pooled, own, status_year),
            _projections(pooled, own, tacs, tac_years),
            _risks(pooled, own),
        )
        for own in (replace(levels, box=box) for box in boxes)
    }


def _limits(pooled: Pool, by_member: Sequence[dict[str, Array]], name: str) -> Array:
    """(..., statistic). It is NaN unless every member knows the quantity, and all measure it alike."""
    values = [each[name] for each in by_member]
    limits = np.full((*values[0].shape[:-1], len(LIMITS)), np.nan)
    known = ~np.any([np.isnan(each).any(axis=-1) for each in values], axis=0)
    if known.any() and not (pooled.mixes_models and name in ("ssb", "f")):
        found = limits_and_median(pooled, values, pooled.results[0].interval)
        limits[known] = np.moveaxis(found, 0, -1)[known]
    return limits


def _projections(pooled: Pool, levels: Levels, tacs: Sequence[float | None], tac_years: range) -> NamedArray:
    quantities = ("ssb_ratio", "f_ratio", "catch", "tac", "ssb")
    scenarios = []
    for tac, by_member in zip(tacs, draws(pooled, levels, pooled.years), strict=True):
        limits = {name: _limits(pooled, by_member, name) for name in quantities}
        if tac is not None:
            limits["tac"][-len(tac_years) :] = tac
        scenarios.append(np.stack(list(limits.values()), axis=1))
    axes = {**_scenario_and_year(pooled, pooled.years), "quantity": quantities, "statistic": LIMITS}
    return NamedArray(np.array(scenarios), axes)


def _scenario_and_year(pooled: Pool, years: Sequence[int]) -> dict[str, tuple[Label, ...]]:
    return {"scenario": tuple(range(1, len(pooled.labels) + 1)), "year": tuple(years)}


def _risks(pooled: Pool, levels: Levels) -> NamedArray:
    years = [pooled.years[ahead - 1] for ahead in _RISK_HORIZONS if ahead <= len(pooled.years)]
    risks = np.empty((len(pooled.labels), len(years), 2))
    for column, year in enumerate(years):
        points = pooled.reference_points(levels, range(year, year + 1))
        met = [point.met_in(each) for point, each in zip(points, pooled.results, strict=True)]
        for at, criterion in enumerate(("ssb", "f")):
            risks[:, column, at] = pooled.share([~each[criterion][:, 0] for each in met])[0]
    return NamedArray(risks, {**_scenario_and_year(pooled, years), "risk": ("ssb_below", "f_above")})


def _status(pooled: Pool, levels: Levels, year: int) -> NamedArray:
    points = pooled.reference_points(levels, range(year, year + 1))
    by_member = [_status_by_run(each, point) for each, point in zip(pooled.results, points, strict=True)]
    rows = {name: _limits(pooled, by_member, name) for name in by_member[0]}
    shares = phase(pooled, levels, year).shares
    rows |= {name: np.array([np.nan, shares[name], np.nan]) for name in ("green", "yellow", "orange", "red")}
    return NamedArray(np.array(list(rows.values())), {"quantity": tuple(rows), "statistic": LIMITS})


def _status_by_run(results: Results, point: ReferencePoint) -> dict[str, Array]:
    levels, box, unknown = point.levels, point.levels.box - 1, np.full(results.runs, np.nan)
    series = {name: values[0] for name, values in point.series_of(results).items()}
    # Two sexes are one stock, with one catch.
    stock = slice(None) if results.shared_f else slice(box, box + 1)
    benchmarks = {name.lower(): each for name, each in results.reference.items()}
    # The yield is that at the level of F, which is known only if that level is a benchmark itself.
    at_f = benchmarks.get(str(levels.f.of).lower(), {}) if levels.f and levels.f.times == 1 else {}
    unfished = unknown if results.unfished_ssb is None else results.unfished_ssb[box]
    by_run = {
        **{name: values[0] for name, values in ratios(point, series).items()},
        "depletion": ratio(series["ssb"][box, 0], unfished),
        "ssb": unknown if point.ssb is None else point.ssb[0],
        "f": unknown if point.f is None else point.f,
        "yield": at_f["yield"][stock].sum(axis=0) if "yield" in at_f else unknown,
        "catch": results.during("yield", point.years)[0, stock, 0].sum(axis=0),
    }
    return {name: np.broadcast_to(values, results.runs) for name, values in by_run.items()}
