"""Project every scenario of a prepared study, and gather the results."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import product

import numpy as np

from pro2box.core.arrays import Array, Mask, even_pieces
from pro2box.core.named import Label
from pro2box.core.results import (
    Basis,
    Limit,
    Results,
    Series,
    Shortfall,
    find_shortfalls,
    require_finite,
    run_count_notes,
)
from pro2box.twobox.known_faults import AS_ORIGINAL, NO_NEGATIVE_RECRUITS, known_faults
from pro2box.twobox.labels import scenario_labels, tac_is_placeholder
from pro2box.twobox.outputs import Outputs
from pro2box.twobox.past.vulnerability import Fleets
from pro2box.twobox.prepare import Prepared
from pro2box.twobox.projection import project_years
from pro2box.twobox.recruitment.fit import Relationship
from pro2box.twobox.study import RecruitmentInput, Settings

FILE_DIGITS = 4
# Columns times cells in one pass: enough to hide NumPy's overhead, few enough to stay in cache.
_CELLS_AT_ONCE = 80_000
_FEWEST_COLUMNS = 1024


@dataclass(frozen=True)
class Details:
    """What PRO-2BOX's files hold besides the series and benchmarks."""

    settings: Settings
    recruitment: tuple[RecruitmentInput, ...]
    relationships: tuple[Relationship, ...]
    unfished: Array  # (stock, run): SSB per recruit
    patched_residual: Array  # (stock, run)
    fleets: Fleets
    ssb_at_age: Array  # (scenario, box, year, age): run 0
    plus_natural: Array  # (projected year, box, run)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class TwoBoxResults(Results):
    details: Details


def run_scenarios(
    prepared: Prepared,
    extras: frozenset[str] = frozenset(),
    progress: Callable[[float], None] = lambda share: None,
) -> TwoBoxResults:
    """`extras` may name the large series: "landings" by fleet, and "numbers" at age."""
    study, settings = prepared.study, prepared.study.settings
    runs, past_years = len(prepared.bootstrap), len(settings.data_years)
    series, ssb_at_age = _history(prepared, extras)
    past_landings = series["yield"].history[..., 0]
    meant = np.array([~tac_is_placeholder(scenario, past_landings) for scenario in study.scenarios]).T
    short = np.zeros((len(study.scenarios), len(settings.projected_years), runs), dtype=bool)
    unsolved, met_tacs = np.zeros(runs, dtype=bool), False

    pieces = _pieces(len(study.scenarios), runs, settings)
    for done, (scenarios, some) in enumerate(pieces, 1):
        chosen = study.scenarios[scenarios]
        shape = (len(chosen), some.stop - some.start)
        for year, now in enumerate(
            project_years(prepared.initial_state, settings, chosen, np.arange(runs)[some])
        ):
            for name, values in _values(now.outputs, now.numbers, now.bound_by, extras).items():
                by_scenario = np.moveaxis(values.reshape(*values.shape[:-1], *shape), -2, 0)
                series[name].future[scenarios, ..., year, some] = by_scenario
            missed = (
                now.short.reshape(*now.short.shape[:2], *shape) & meant[year, :, :, scenarios, np.newaxis]
            )
            short[scenarios, year, some] = missed.any(axis=(0, 1))
            unsolved[some] |= ~now.converged.reshape(shape).all(axis=0)
            if settings.most_fleets > 1:
                met_tacs |= bool((~now.short & (now.outputs.landings[:, : now.short.shape[1]] > 0)).any())
            if some.start == 0:
                ssb_at_age[scenarios, :, past_years + year] = now.outputs.ssb_at_age(slice(0, None, shape[1]))
        progress(done / len(pieces))

    _require_finite(series, prepared)
    first_year = settings.projected_years.start
    shortfalls = find_shortfalls(short, first_year)
    initial_state = prepared.initial_state
    return TwoBoxResults(
        years=settings.years,
        first_projected_year=first_year,
        scenarios=scenario_labels(study.scenarios, settings, past_landings),
        notes=_notes(prepared, series, shortfalls, unsolved, met_tacs),
        series=series,
        reference=prepared.benchmarks.points,
        bootstrap=prepared.bootstrap,
        interval=settings.interval,
        shortfalls=shortfalls,
        shared_f=len(settings.boxes) > len(settings.stocks),
        digits=FILE_DIGITS,
        basis=basis_of(prepared),
        details=Details(
            settings=settings,
            recruitment=study.recruitment,
            relationships=prepared.relationships,
            unfished=prepared.unfished,
            patched_residual=prepared.patched_residual,
            fleets=prepared.fleets,
            ssb_at_age=ssb_at_age,
            plus_natural=initial_state.biology.plus_group(initial_state.natural)
            * initial_state.natural_factor,
        ),
    )


def basis_of(prepared: Prepared) -> Basis:
    warnings = (*prepared.study.warnings, *_original_warnings(prepared))
    return Basis(warnings, spr_targets=prepared.study.settings.spr_targets)


def notes_of(prepared: Prepared) -> tuple[str, ...]:
    """The notes that hold whatever the scenarios are."""
    return (*prepared.study.notes, *_original_warnings(prepared), *run_count_notes(prepared.doubts))


def _original_warnings(prepared: Prepared) -> list[str]:
    return [AS_ORIGINAL] if prepared.study.settings.edition.is_as_original else []


def _pieces(scenarios: int, runs: int, settings: Settings) -> list[tuple[slice, slice]]:
    columns = max(_CELLS_AT_ONCE // sum(settings.age_counts), _FEWEST_COLUMNS)
    return list(product(even_pieces(scenarios, max(columns // runs, 1)), even_pieces(runs, columns)))


def _values(
    outputs: Outputs, numbers: Array, limit: np.ndarray, extras: frozenset[str]
) -> dict[str, np.ndarray]:
    large = {"landings": outputs.landings.swapaxes(0, 1), "numbers": numbers}
    by_box = np.broadcast_to(limit, outputs.by_box["ssb"].shape).astype(np.int8)
    return {
        **outputs.by_box,
        "limit": by_box,
        **{name: values for name, values in large.items() if name in extras},
    }


def _history(prepared: Prepared, extras: frozenset[str]) -> tuple[dict[str, Series], Array]:
    """Series with their history filled in and room for the future, and likewise run 0's SSB at age."""
    settings, scenarios = prepared.study.settings, len(prepared.study.scenarios)
    ages = max(settings.age_counts)
    extra_axes: dict[str, dict[str, tuple[Label, ...]]] = {
        "landings": {"fleet": tuple(range(1, settings.most_fleets + 1))},
        "numbers": {"age": tuple(range(settings.first_age, settings.first_age + ages))},
    }
    series: dict[str, Series] = {}
    ssb_at_age = np.empty((scenarios, len(settings.boxes), len(settings.years), ages))
    for year in range(len(settings.data_years)):
        outputs = prepared.history.observe(year)
        ssb_at_age[:, :, year] = outputs.ssb_at_age(slice(0, 1))
        for name, values in _values(
            outputs, prepared.history.numbers[year], np.array(Limit.NONE), extras
        ).items():
            if year == 0:
                *cells, runs = values.shape
                past = np.empty((*cells, len(settings.data_years), runs), values.dtype)
                future = np.empty((scenarios, *cells, len(settings.projected_years), runs), values.dtype)
                series[name] = Series(past, future, extra_axes.get(name, {}))
            series[name].history[..., year, :] = values
    return series, ssb_at_age


def _require_finite(series: dict[str, Series], prepared: Prepared) -> None:
    arrays = [part for each in series.values() for part in (each.history, each.future)]
    arrays += [values for point in prepared.benchmarks.points.values() for values in point.values()]
    require_finite(
        arrays, "Check the units of the weights, the growth curves and the spawner-recruit parameters."
    )


def _notes(
    prepared: Prepared,
    series: dict[str, Series],
    shortfalls: tuple[Shortfall, ...],
    unsolved: Mask,
    met_tacs: bool,
) -> tuple[str, ...]:
    notes = [*prepared.study.notes, *_original_warnings(prepared), *known_faults(prepared, met_tacs)]
    recruits, settings = series["recruits"], prepared.study.settings
    if (
        not settings.lognormal
        and (recruits.future[..., 1:] == 0).any()
        and prepared.initial_state.recruiter.term.min() < 0
    ):
        notes.append(NO_NEGATIVE_RECRUITS)
    doubts = {**prepared.doubts, "The F that takes the TAC was not found to full precision": unsolved}
    return (*notes, *run_count_notes(doubts), *map(str, shortfalls))
