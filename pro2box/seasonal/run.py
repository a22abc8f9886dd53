"""Project every scenario of a prepared study, and gather the results."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import product

import numpy as np

from pro2box.core.arrays import Array, for_every_run, ratio, take_runs
from pro2box.core.benchmark_names import ASSESSMENT, ASSESSMENT_F
from pro2box.core.named import Label
from pro2box.core.results import (
    Basis,
    ReportedStatus,
    Results,
    Series,
    find_shortfalls,
    percent,
    require_finite,
    run_count_notes,
)
from pro2box.core.summary import random_runs
from pro2box.management.fssb import Fssb
from pro2box.seasonal.bases import rule_inputs
from pro2box.seasonal.benchmarks.fssb import find_fssb
from pro2box.seasonal.fishing.harvest import FishedYear
from pro2box.seasonal.prepare import Prepared
from pro2box.seasonal.projection import project_years
from pro2box.seasonal.status.measures import FMeasure
from pro2box.seasonal.status.projected import projected_f
from pro2box.seasonal.study import Study


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SeasonalResults(Results):
    fssb: tuple[Fssb, ...]


def run_scenarios(
    prepared: Prepared,
    extras: frozenset[str] = frozenset(),
    progress: Callable[[float], None] = lambda share: None,
) -> SeasonalResults:
    """`extras` may name "numbers" at age. Landings by fleet and season are always kept."""
    study = prepared.study
    reference, fssb = reference_points(prepared)
    rules = rule_inputs(
        prepared, reference, (each for scenario in study.scenarios for each in scenario.harvests)
    )
    series = _empty_series(prepared, extras | {"tac"} if rules else extras)
    unsolved = np.zeros(len(prepared.fit_of_run), dtype=bool)
    current = _current_apical_f(study)
    pieces = list(product(range(len(study.scenarios)), prepared.pieces()))
    for done, (scenario, piece) in enumerate(pieces, 1):
        fits = prepared.fit_of_run[piece] if study.bootstraps else np.zeros(1, dtype=int)
        own, f_factor = take_runs(study.fits.own, fits), _f_factor(prepared)[piece]
        harvests = study.scenarios[scenario].harvests
        for year, fished in enumerate(project_years(prepared, harvests, piece, rules)):
            values = _values(fished, current[year, fits] * f_factor)
            if own:
                values[ASSESSMENT_F] = projected_f(own, fished)
            for name, each in series.items():
                each.future[scenario, 0, ..., year, piece] = values[name]
            unsolved[piece] |= ~fished.converged
        progress(done / len(pieces))
    require_finite(
        (each.future for name, each in series.items() if name != "tac"),
        "Check the units of the biology and the recruitment.",
    )

    shortfalls = find_shortfalls(series["shortfall"].future[:, 0] > 0, study.years.start)
    notes = [*study.notes, *doubt_notes(prepared)]
    notes += run_count_notes({"The F that takes the catch was not found to full precision": unsolved})
    return SeasonalResults(
        years=range(study.years.start - series["ssb"].history.shape[1], study.years.stop),
        first_projected_year=study.years.start,
        scenarios=tuple(scenario.name for scenario in study.scenarios),
        notes=(*notes, *_notes(prepared, series, fssb), *map(str, shortfalls)),
        series=series,
        reference=reference,
        bootstrap=prepared.start_of_run,
        interval=study.interval,
        shortfalls=shortfalls,
        basis=basis_of(prepared),
        fssb=fssb,
    )


def basis_of(prepared: Prepared) -> Basis:
    study, own = prepared.study, prepared.study.fits.own
    return Basis(
        warnings=(*study.warnings, *prepared.warnings),
        default_proxy=study.default_proxy,
        spr_targets=study.spr_targets,
        reported_status=_reported_status(study),
        assessment_f=_measure_in_words(own.measure, study.structure.steps) if own else "",
    )


def _reported_status(study: Study) -> ReportedStatus | None:
    """The point estimate's, in the year before the projection."""
    own, past, year = study.fits.own, study.fits.past, study.years.start - 1
    if own is None or own.benchmark is None:
        return None
    row = past.years.index(year)
    ssb, f = past.ssb[row, 0] / own.benchmark.ssb[0], own.past_f[row, 0] / own.benchmark.f[0]
    return ReportedStatus(year, float(ssb), float(f))


def _measure_in_words(measure: FMeasure, steps: int) -> str:
    return (
        f"{measure}, with ages in steps, summed over the year's {steps} steps" if steps > 1 else str(measure)
    )


def reference_points(prepared: Prepared) -> tuple[dict[str, dict[str, Array]], tuple[Fssb, ...]]:
    """Every benchmark by run, each Fssb that exists among them."""
    study = prepared.study
    fssb = tuple(find_fssb(prepared, target) for target in study.risk_targets)
    points = {
        name: prepared.reference(multiplier)
        for name, multiplier in prepared.multipliers.items()
        if name not in ("current", ASSESSMENT)
    }
    points["current"] = prepared.reference_at_current(1.0)
    for found in fssb:
        if found.multiplier is not None:
            points[found.target.name] = prepared.reference_at_current(found.multiplier)
    if study.fits.own and study.fits.own.benchmark:
        points[ASSESSMENT] = prepared.own_reference(study.fits.own.benchmark)
    return points, fssb


def doubt_notes(prepared: Prepared) -> list[str]:
    by_run = {what: fits[prepared.fit_of_run] for what, fits in prepared.doubts.items()}
    return [*prepared.warnings, *run_count_notes(by_run)]


def _current_apical_f(study: Study) -> Array:
    """(projected year, fit)"""
    fits = study.fits
    by_period = [fits.in_year(index).apical_f(study.structure) for index in range(len(fits.early) + 1)]
    return np.array(
        [by_period[min(index, len(fits.early))][study.period(year)] for index, year in enumerate(study.years)]
    )


def _f_factor(prepared: Prepared) -> Array:
    return np.broadcast_to(prepared.current_f_factor, len(prepared.fit_of_run))


def _values(fished: FishedYear, current_f: Array) -> dict[str, np.ndarray]:
    outcome = fished.outcome
    return {
        "ssb": outcome.ssb,
        "yield": fished.landings.sum(axis=(0, 1)),
        "f": fished.apical_f,
        "recruits": outcome.recruits,
        "biomass": np.einsum("gar,gar->r", outcome.numbers[0], fished.biology.start_weight[0]),
        "f_multiplier": ratio(fished.apical_f, current_f),
        "shortfall": fished.shortfall,
        "extinct": outcome.extinct,
        "limit": fished.limit,
        "tac": np.array(np.nan) if fished.tac is None else fished.tac,
        "landings": fished.landings,
        "numbers": outcome.numbers[0],
    }


def _empty_series(prepared: Prepared, extras: frozenset[str]) -> dict[str, Series]:
    study, structure, past = prepared.study, prepared.study.structure, prepared.past
    runs, before = len(prepared.fit_of_run), past.rows(range(past.years.start, study.years.start))

    def blank(kind: type = float, history: Array | None = None, **axes: tuple[Label, ...]) -> Series:
        cells = (1, *map(len, axes.values()))
        earlier: Array = np.empty((*cells, 0, runs), kind)
        if history is not None:
            earlier = for_every_run(take_runs(history[np.newaxis, before], prepared.start_of_run), runs)
        return Series(earlier, np.empty((len(study.scenarios), *cells, len(study.years), runs), kind), axes)

    histories = {
        "ssb": past.ssb,
        "yield": past.yields,
        "f": past.f,
        "recruits": past.recruits,
        "biomass": past.biomass,
    }
    series = {name: blank(history=history) for name, history in histories.items()}
    series |= {
        "f_multiplier": blank(),
        "shortfall": blank(),
        "extinct": blank(np.int8),
        "limit": blank(np.int8),
    }
    if own := study.fits.own:
        series[ASSESSMENT_F] = blank(history=own.past_f * prepared.current_f_factor)
    series["landings"] = blank(fleet=structure.fleets, season=tuple(range(1, structure.seasons + 1)))
    if "tac" in extras:
        series["tac"] = blank()
    if "numbers" in extras:
        series["numbers"] = blank(
            group=tuple(range(1, len(structure.groups) + 1)), age=tuple(range(structure.ages))
        )
    return series


def _notes(prepared: Prepared, series: dict[str, Series], fssb: tuple[Fssb, ...]) -> list[str]:
    notes, last_year = [], prepared.study.years[-1]
    if prepared.share_zeroed is not None:
        ssb = series["ssb"].future[0, 0, 0]
        notes.append(
            f"{100 * prepared.share_zeroed:.2f}% of the drawn initial numbers were negative and set to 0; "
            f"mean SSB in the first year is {float(ratio(ssb[1:].mean(), ssb[0], 1.0)) - 1:+.2%} "
            f"from the point estimate."
        )
    for scenario, extinct in enumerate(series["extinct"].future[:, 0, -1], 1):
        if share := random_runs(extinct).mean():
            notes.append(
                f"Scenario {scenario}: the stock is extinct by {last_year} in {percent(share)} of runs."
            )
    for found in fssb:
        if found.multiplier is None:
            notes.append(
                f"No {found.target.name} exists: even without fishing the risk is {percent(found.risk)}."
            )
        elif found.at_bound:
            notes.append(f"{found.target.name} ran into the highest multiplier, {found.multiplier:g}.")
    return notes
