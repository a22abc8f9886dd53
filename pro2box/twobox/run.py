"""Project every scenario of a prepared study, and gather the results."""

from collections.abc import Callable, Set
from dataclasses import dataclass
from itertools import product

import numpy as np

from pro2box.core.arrays import Array, even_pieces
from pro2box.core.named import Label
from pro2box.core.results import (
    Basis,
    Limit,
    Results,
    Series,
    find_shortfalls,
    require_finite,
    run_count_notes,
)
from pro2box.twobox.known_faults import (
    AS_ORIGINAL,
    Fault,
    correction_notes,
    other_notes,
    reproduction_notes,
    reproduction_warnings,
)
from pro2box.twobox.labels import scenario_labels, tac_is_placeholder
from pro2box.twobox.original.met import faults_before_projection, faults_in_year
from pro2box.twobox.outputs import Outputs
from pro2box.twobox.past.vulnerability import Fleets
from pro2box.twobox.prepare import Prepared, prepare, scenario_groups
from pro2box.twobox.projection import project_years
from pro2box.twobox.recruitment.fit import Relationship
from pro2box.twobox.study import RecruitmentInput, Settings, Study

FILE_DIGITS = 4
# Columns times cells in one pass: enough to hide NumPy's overhead, few enough to stay in cache.
_CELLS_AT_ONCE = 80_000
_FEWEST_COLUMNS = 1024
_UNSOLVED = "The F that takes the TAC was not found to full precision"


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
    faults: tuple[Fault, ...]  # of the original, that the study meets


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class TwoBoxResults(Results):
    details: Details


@dataclass(frozen=True, kw_only=True)
class SeriesWithTwoHistories(Series):
    """The original patches the history anew for the scenarios after the first (D11, D30)."""

    later_history: Array

    def whole(self, scenario: int) -> Array:
        history = self.later_history if scenario else self.history
        return np.concatenate([history, self.future[scenario]], axis=-2)


def run_scenarios(
    prepared: Prepared,
    extras: frozenset[str] = frozenset(),
    progress: Callable[[float], None] = lambda share: None,
) -> TwoBoxResults:
    """`extras` may name the large series: "landings" by fleet, and "numbers" at age."""
    study, settings = prepared.study, prepared.study.settings
    runs, past_years = len(prepared.bootstrap), len(settings.data_years)
    if any(scenario.rule_inputs for scenario in study.scenarios):
        extras |= {"tac"}
    groups = scenario_groups(prepared)
    series, ssb_at_age = _history([start for _, start in groups], extras)
    past_landings = series["yield"].history[..., 0]
    meant = np.array([~tac_is_placeholder(scenario, past_landings) for scenario in study.scenarios]).T
    short = np.zeros((len(study.scenarios), len(settings.projected_years), runs), dtype=bool)
    unsolved, faults = np.zeros(runs, dtype=bool), faults_before_projection(prepared)

    pieces = [(start, *piece) for group, start in groups for piece in _pieces(group, runs, settings)]
    for done, (start, scenarios, some) in enumerate(pieces, 1):
        chosen = study.scenarios[scenarios]
        shape = (len(chosen), some.stop - some.start)
        for year, now in enumerate(
            project_years(start.initial_state, settings, chosen, np.arange(runs)[some])
        ):
            found = _values(now.outputs, now.numbers, now.bound_by, now.limits.tac_by_rule, extras)
            for name, values in found.items():
                by_scenario = np.moveaxis(values.reshape(*values.shape[:-1], *shape), -2, 0)
                series[name].future[scenarios, ..., year, some] = by_scenario
            missed = (
                now.short.reshape(*now.short.shape[:2], *shape) & meant[year, :, :, scenarios, np.newaxis]
            )
            short[scenarios, year, some] = missed.any(axis=(0, 1))
            unsolved[some] |= ~now.converged.reshape(shape).all(axis=0)
            faults |= set(faults_in_year(now, year, start, faults))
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
        notes=(*notes_of(prepared, faults), *run_count_notes({_UNSOLVED: unsolved}), *map(str, shortfalls)),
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
            faults=tuple(sorted(faults)),
        ),
    )


def faults_of(study: Study) -> tuple[Fault, ...]:
    """Every fault of the original that a study meets, by code. It takes a projection to find them all."""
    return run_scenarios(prepare(study)).details.faults


def basis_of(prepared: Prepared) -> Basis:
    warnings = (*prepared.study.warnings, *_original_warnings(prepared), *_collapse_warnings(prepared))
    return Basis(warnings, spr_targets=prepared.study.settings.spr_targets)


def notes_of(prepared: Prepared, faults: Set[Fault] | None = None) -> tuple[str, ...]:
    """The notes of a study, with its `faults`, or else those that show before any scenario is projected."""
    met = faults_before_projection(prepared) if faults is None else faults
    if prepared.study.settings.edition.is_as_original:
        on_faults = [*_original_warnings(prepared), *reproduction_notes(met)]
    else:
        on_faults = correction_notes(met)
    doubts = [*_collapse_warnings(prepared), *run_count_notes(prepared.doubts)]
    return (*other_notes(prepared.study.notes), *on_faults, *doubts)


def _collapse_warnings(prepared: Prepared) -> list[str]:
    if not prepared.study.settings.mixing.two_stocks:
        return []
    return run_count_notes(
        {
            f"Stock {stock} cannot sustain itself at Fmsy, so its SSB at MSY is 0,": ssb == 0
            for stock, ssb in enumerate(prepared.benchmarks.points["msy"]["ssb"], 1)
        }
    )


def _original_warnings(prepared: Prepared) -> list[str]:
    if not prepared.study.settings.edition.is_as_original:
        return []
    warnings = [AS_ORIGINAL, *reproduction_warnings(faults_before_projection(prepared))]
    if prepared.simulated:
        warnings.append("--as-original cannot reproduce PRO-2BOX's random draws together with --simulations.")
    return warnings


def _pieces(group: range, runs: int, settings: Settings) -> list[tuple[slice, slice]]:
    """Scenarios and runs to project together."""
    columns = max(_CELLS_AT_ONCE // sum(settings.age_counts), _FEWEST_COLUMNS)
    scenarios = [
        slice(group.start + piece.start, group.start + piece.stop)
        for piece in even_pieces(len(group), max(columns // runs, 1))
    ]
    return list(product(scenarios, even_pieces(runs, columns)))


def _values(
    outputs: Outputs, numbers: Array, limit: Array, tac_by_rule: Array | None, extras: frozenset[str]
) -> dict[str, Array]:
    """One year of every series. "tac" is NaN where no TAC rule is in force."""
    by_box = outputs.by_box["ssb"].shape
    optional = {
        "tac": np.broadcast_to(np.nan if tac_by_rule is None else tac_by_rule, by_box),
        "landings": outputs.landings.swapaxes(0, 1),
        "numbers": numbers,
    }
    return {
        **outputs.by_box,
        "limit": np.broadcast_to(limit, by_box).astype(np.int8),
        **{name: values for name, values in optional.items() if name in extras},
    }


def _history(starts: list[Prepared], extras: frozenset[str]) -> tuple[dict[str, Series], Array]:
    """`_one_history` of the first group of scenarios, with the patched years of any second group."""
    series, ssb_at_age = _one_history(starts[0], extras)
    if len(starts) > 1 and starts[1].study.settings.patch:
        later, later_ssb = _one_history(starts[1], extras)
        ssb_at_age[1:] = later_ssb[1:]
        series = {
            name: SeriesWithTwoHistories(
                each.history, each.future, each.extra, later_history=later[name].history
            )
            for name, each in series.items()
        }
    return series, ssb_at_age


def _one_history(prepared: Prepared, extras: frozenset[str]) -> tuple[dict[str, Series], Array]:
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
            outputs, prepared.history.numbers[year], np.array(Limit.NONE), None, extras
        ).items():
            if year == 0:
                *cells, runs = values.shape
                past = np.empty((*cells, len(settings.data_years), runs), values.dtype)
                future = np.empty((scenarios, *cells, len(settings.projected_years), runs), values.dtype)
                series[name] = Series(past, future, extra_axes.get(name, {}))
            series[name].history[..., year, :] = values
    return series, ssb_at_age


def _require_finite(series: dict[str, Series], prepared: Prepared) -> None:
    always_numbers = [each for name, each in series.items() if name != "tac"]
    arrays = [part for each in always_numbers for part in (each.history, each.future)]
    arrays += [values for point in prepared.benchmarks.points.values() for values in point.values()]
    require_finite(
        arrays, "Check the units of the weights, the growth curves and the spawner-recruit parameters."
    )
