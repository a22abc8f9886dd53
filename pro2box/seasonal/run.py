"""Project every scenario of a prepared study, and gather the results."""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from pro2box.core.arrays import Array, Mask, for_every_run, ratio, take_runs, varies
from pro2box.core.benchmark_names import ASSESSMENT, ASSESSMENT_F, f_and_ssb_names, f_series
from pro2box.core.named import Label
from pro2box.core.notes import Kind, Note, run_count_notes
from pro2box.core.results import (
    KEEP_ALL,
    Basis,
    Output,
    ReportedStatus,
    Results,
    Series,
    Shortfall,
    find_shortfalls,
    percent,
    require_finite,
)
from pro2box.core.summary import random_runs
from pro2box.management.fssb import Fssb
from pro2box.management.harvest import Harvest
from pro2box.management.tac_rule import RuleInputs
from pro2box.seasonal.benchmarks.fssb import find_fssb
from pro2box.seasonal.doubts import held_back_doubts, is_held_back
from pro2box.seasonal.fishing.harvest import FishedYear
from pro2box.seasonal.prepare import Prepared
from pro2box.seasonal.projection import project_years
from pro2box.seasonal.reference_values import rule_inputs
from pro2box.seasonal.status.measures import FMeasure
from pro2box.seasonal.status.projected import projected_f
from pro2box.seasonal.study import Study

_MOST_THREADS = 4
_CHECK_UNITS = "Check the units of the biology and the recruitment."
_UNSOLVED = "The F that takes the catch was not found to full precision"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SeasonalResults(Results):
    fssb: tuple[Fssb, ...]


def run_scenarios(
    prepared: Prepared, extras: frozenset[str] = frozenset(), output: Output = KEEP_ALL
) -> SeasonalResults:
    """`extras` may name "numbers" at age. Landings by fleet and season are always kept."""
    study = prepared.study
    reference, fssb = reference_points(prepared)
    rules = rule_inputs(
        prepared, reference, (each for scenario in study.scenarios for each in scenario.harvests)
    )
    series = _empty_series(
        prepared, extras | {"tac"} if rules else extras, len(study.scenarios) if output.keep else 0
    )
    whole = SeasonalResults(
        years=range(study.years.start - series["ssb"].history.shape[1], study.years.stop),
        first_projected_year=study.years.start,
        scenarios=tuple(scenario.name for scenario in study.scenarios),
        noted=(),
        series=series,
        reference=reference,
        bootstrap=prepared.start_of_run,
        interval=study.interval,
        basis=_basis(prepared, reference),
        fssb=fssb,
    )
    unsolved, shortfalls, notes = np.zeros(whole.runs, dtype=bool), list[Shortfall](), list[Note]()
    held_back, current_f = [], _current_apical_f(study)
    for index, scenario in enumerate(study.scenarios):
        own = {name: each.room_for(range(index, index + 1)) for name, each in series.items()}
        for piece, converged in _side_by_side(
            partial(_project, prepared, current_f, scenario.harvests, rules, own), prepared.pieces()
        ):
            unsolved[piece] |= ~converged
            output.progress((index + piece.stop / whole.runs) / len(study.scenarios))
        require_finite((each.future for name, each in own.items() if name != "tac"), _CHECK_UNITS)
        shortfalls += find_shortfalls(own["shortfall"].future[:, 0] > 0, study.years.start, index + 1)
        notes += _scenario_notes(prepared, own, index + 1)
        if _is_held_back(own, reference, study):
            held_back.append(index + 1)
        if output.write:
            output.write(replace(whole, scenarios=(scenario.name,), series=own))
    doubts = [*prepared.notes, *held_back_doubts(held_back, study), *run_count_notes({_UNSOLVED: unsolved})]
    notes = [*study.notes, *doubts, *notes, *_fssb_notes(fssb), *(each.note() for each in shortfalls)]
    return replace(whole, noted=tuple(notes), shortfalls=tuple(shortfalls))


def _is_held_back(series: dict[str, Series], reference: dict[str, dict[str, Array]], study: Study) -> bool:
    proxy, highest = study.default_proxy, study.highest_multiplier
    point = {name.lower(): point for name, point in reference.items()}.get(proxy.lower())
    if point is None:  # an Fssb that does not exist
        return False
    shortfall, landed, f = (series[name].future[0, 0] for name in ("shortfall", "yield", f_series(proxy)))
    return is_held_back(shortfall, landed, f, point["f"][0], ratio(highest, point["f_multiplier"][0], np.inf))


def threads_for(pieces: int) -> int:
    return min(pieces, os.cpu_count() or 1, _MOST_THREADS)


def _side_by_side(project: Callable[[slice], Mask], pieces: list[slice]) -> Iterator[tuple[slice, Mask]]:
    """A piece's arrays are long enough for NumPy to work on them in several threads at once."""
    threads = threads_for(len(pieces))
    if threads == 1:
        yield from zip(pieces, map(project, pieces), strict=True)
        return
    executor = ThreadPoolExecutor(threads)
    try:
        yield from zip(pieces, executor.map(project, pieces), strict=True)
    finally:
        executor.shutdown(cancel_futures=True)


# A thread does not inherit the silence about overflows, which `require_finite` reports in better words.
@np.errstate(all="ignore")
def _project(
    prepared: Prepared,
    current_f: Array,
    harvests: Sequence[Harvest],
    rules: RuleInputs | None,
    series: dict[str, Series],
    piece: slice,
) -> Mask:
    """Fills in these runs of one scenario's series, and returns whether each was solved in full."""
    study, converged = prepared.study, np.ones(piece.stop - piece.start, dtype=bool)
    fits = prepared.fit_of_run[piece] if study.bootstraps else np.zeros(1, dtype=int)
    own, current = take_runs(study.fits.own, fits), take_runs(current_f, fits) * _f_factor(prepared)[piece]
    for year, fished in enumerate(project_years(prepared, harvests, piece, rules)):
        values = _values(fished, current[year])
        if own:
            values[ASSESSMENT_F] = projected_f(own, fished)
        for name, each in series.items():
            each.future[0, 0, ..., year, piece] = values[name]
        converged &= fished.converged
    return converged


def _basis(prepared: Prepared, reference: dict[str, dict[str, Array]]) -> Basis:
    study, own = prepared.study, prepared.study.fits.own
    return Basis(
        is_chain=study.is_chain,
        uncertainty=_uncertainty(prepared, reference),
        default_proxy=study.default_proxy,
        spr_targets=study.spr_targets,
        reported_status=_reported_status(study),
        assessment_f=_measure_in_words(own.measure, study.structure.steps) if own else "",
    )


def _uncertainty(prepared: Prepared, reference: dict[str, dict[str, Array]]) -> dict[str, bool]:
    """Whether the runs differ in each thing."""
    study, fits = prepared.study, prepared.study.fits
    point = {name.lower(): each for name, each in reference.items()}.get(
        study.default_proxy, reference["msy"]
    )
    f_name, ssb_name = f_and_ssb_names(study.default_proxy, study.spr_targets)
    recruiters = [prepared.recruiter, *(each for each, _ in prepared.recruiter.regimes)]
    draws = [values for each in recruiters for values in (each.factor, each.low_phase, each.high_phase)]
    draws += [share for _, share in prepared.recruiter.regimes]
    # Each fleet's pattern of F, apart from its level.
    pattern = ratio(fits.current_f, fits.current_f.max(axis=(3, 4), keepdims=True))
    return {
        "the starting stock": varies(prepared.numbers),
        ssb_name: varies(point["ssb"]),
        f_name: varies(point["f"]),
        "future recruitment": bool(study.simulations) and varies(*draws),
        "the shape of the spawner-recruit curve": varies(fits.curve.steepness, fits.curve.shape),
        "M": varies(fits.biology.natural),
        "selectivity": varies(pattern),
        "growth": varies(fits.biology.start_weight),
    }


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
        name: prepared.benchmark(name) for name in prepared.multipliers if name not in ("current", ASSESSMENT)
    }
    points["current"] = prepared.reference_at_current(1.0)
    for found in fssb:
        if found.multiplier is not None:
            points[found.target.name] = prepared.reference_at_current(found.multiplier)
    if ASSESSMENT in prepared.multipliers:
        points[ASSESSMENT] = prepared.benchmark(ASSESSMENT)
    return points, fssb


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


def _empty_series(prepared: Prepared, extras: frozenset[str], room: int) -> dict[str, Series]:
    """With the history, and `room` for the futures of so many scenarios."""
    study, structure, past = prepared.study, prepared.study.structure, prepared.past
    runs, before = len(prepared.fit_of_run), past.rows(range(past.years.start, study.years.start))

    def blank(kind: type = float, history: Array | None = None, **axes: tuple[Label, ...]) -> Series:
        cells = (1, *map(len, axes.values()))
        earlier: Array = np.empty((*cells, 0, runs), kind)
        if history is not None:
            earlier = for_every_run(take_runs(history[np.newaxis, before], prepared.start_of_run), runs)
        return Series(earlier, np.empty((room, *cells, len(study.years), runs), kind), axes)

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
        series[ASSESSMENT_F] = blank(history=own.past_f * (prepared.drawn.f_scale if prepared.drawn else 1))
    series["landings"] = blank(fleet=structure.fleets, season=tuple(range(1, structure.seasons + 1)))
    if "tac" in extras:
        series["tac"] = blank()
    if "numbers" in extras:
        series["numbers"] = blank(
            group=tuple(range(1, len(structure.groups) + 1)), age=tuple(range(structure.ages))
        )
    return series


def _scenario_notes(prepared: Prepared, series: dict[str, Series], number: int) -> list[Note]:
    notes, last_year = [], prepared.study.years[-1]
    if prepared.share_zeroed is not None and number == 1:
        ssb = series["ssb"].future[0, 0, 0]
        text = (
            f"{100 * prepared.share_zeroed:.2f}% of the drawn initial numbers were negative and set to 0; "
            f"mean SSB in the first year is {float(ratio(ssb[1:].mean(), ssb[0], 1.0)) - 1:+.2%} "
            f"from the point estimate."
        )
        notes.append(Note(text))
    if share := random_runs(series["extinct"].future[0, 0, -1]).mean():
        text = f"Scenario {number}: the stock is extinct by {last_year} in {percent(share)} of runs."
        notes.append(Note(text, kind=Kind.SCENARIO))
    return notes


def _fssb_notes(fssb: tuple[Fssb, ...]) -> list[Note]:
    notes = []
    for found in fssb:
        if found.multiplier is None:
            notes.append(
                f"No {found.target.name} exists: even without fishing the risk is {percent(found.risk)}."
            )
        elif found.at_bound:
            notes.append(f"{found.target.name} ran into the highest multiplier, {found.multiplier:g}.")
    return list(map(Note, notes))
