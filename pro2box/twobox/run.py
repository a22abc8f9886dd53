"""Project every scenario of a prepared study, and gather the results."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from pro2box.core.arrays import Array, Mask, even_pieces
from pro2box.core.named import Label
from pro2box.core.notes import Kind, Note, run_count_notes, warning
from pro2box.core.results import (
    KEEP_ALL,
    Basis,
    Limit,
    Output,
    Results,
    Series,
    Shortfall,
    find_shortfalls,
    require_finite,
)
from pro2box.twobox.known_faults import (
    AS_ORIGINAL,
    Fault,
    by_code,
    correction_notes,
    reproduction_notes,
    reproduction_warnings,
)
from pro2box.twobox.original.met import faults_before_projection, faults_in_year
from pro2box.twobox.original.unmatched import cohorts_cancel, mismatch_warnings
from pro2box.twobox.outputs import Outputs
from pro2box.twobox.past.vulnerability import Fleets
from pro2box.twobox.prepare import Prepared, scenario_groups
from pro2box.twobox.projection import project_years
from pro2box.twobox.recruitment.fit import Relationship
from pro2box.twobox.scenarios.labels import scenario_labels, tac_is_placeholder
from pro2box.twobox.study import RecruitmentInput, Settings

FILE_DIGITS = 4
# Columns times cells in one pass: enough to hide NumPy's overhead, few enough to stay in cache.
_CELLS_AT_ONCE = 80_000
_FEWEST_COLUMNS = 1024
_CHECK_UNITS = "Check the units of the weights, the growth curves and the spawner-recruit parameters."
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
    ssb_at_age: Array  # (scenario, box, year, age): run 0, in a group of scenarios
    plus_natural: Array  # (projected year, box, run)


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


@dataclass
class _Events:
    """What happened in the scenarios that have been projected so far."""

    faults: set[Fault]
    unsolved: Mask  # (run,)
    cancelled: Mask  # (run,): by negative recruitments, under --as-original
    shortfalls: list[Shortfall]


def run_scenarios(
    prepared: Prepared, extras: frozenset[str] = frozenset(), output: Output = KEEP_ALL
) -> TwoBoxResults:
    """`extras` may name the large series: "landings" by fleet, and "numbers" at age."""
    study, runs = prepared.study, len(prepared.bootstrap)
    if any(scenario.rule_inputs for scenario in study.scenarios):
        extras |= {"tac"}
    whole = _before_projection(prepared, extras, len(study.scenarios) if output.keep else 0)
    events = _Events(
        faults_before_projection(prepared), np.zeros(runs, dtype=bool), np.zeros(runs, dtype=bool), []
    )
    series, past = dict(whole.series), whole
    for alike, start in scenario_groups(prepared):
        if start is not prepared and start.study.settings.patch:
            past = _before_projection(start, extras, 0)
            series = {name: _with_later_history(each, past.series[name]) for name, each in series.items()}
        for piece in even_pieces(len(alike), max(columns_at_once(study.settings) // runs, 1)):
            group = _room_for(alike[piece], whole, past)
            _project(group, alike[piece], start, extras, events)
            if output.write:
                output.write(group)
            output.progress(alike[piece].stop / len(study.scenarios))
    notes = (*_notes(prepared, events), *run_count_notes({_UNSOLVED: events.unsolved}))
    return replace(
        whole,
        series=series,
        noted=(*notes, *(each.note() for each in events.shortfalls)),
        shortfalls=tuple(events.shortfalls),
        basis=replace(whole.basis, corrections=by_code(events.faults, study.settings.edition.is_as_original)),
    )


def columns_at_once(settings: Settings) -> int:
    """How many runs, of one scenario or of several, are projected together."""
    return max(_CELLS_AT_ONCE // sum(settings.age_counts), _FEWEST_COLUMNS)


def _before_projection(prepared: Prepared, extras: frozenset[str], room: int) -> TwoBoxResults:
    """The past and the benchmarks, with `room` for the futures of so many scenarios."""
    study, settings, initial = prepared.study, prepared.study.settings, prepared.initial_state
    series, ssb_at_age = _history(prepared, extras, room)
    benchmarks = [values for point in prepared.benchmarks.points.values() for values in point.values()]
    require_finite(
        [*(each.history for name, each in series.items() if name != "tac"), *benchmarks], _CHECK_UNITS
    )
    labelled = partial(scenario_labels, study.scenarios, settings, series["yield"].history[..., 0])
    labels, tacs = labelled()
    summaries = labelled(name_stocks=True)[0] if len(settings.stocks) > 1 else labels
    return TwoBoxResults(
        years=settings.years,
        first_projected_year=settings.projected_years.start,
        scenarios=labels,
        noted=(),
        series=series,
        reference=prepared.benchmarks.points,
        bootstrap=prepared.bootstrap,
        interval=settings.interval,
        shared_f=len(settings.boxes) > len(settings.stocks),
        digits=FILE_DIGITS,
        basis=Basis(spr_targets=settings.spr_targets, constant_tacs=tacs, summaries=summaries),
        details=Details(
            settings=settings,
            recruitment=study.recruitment,
            relationships=prepared.relationships,
            unfished=prepared.unfished,
            patched_residual=prepared.patched_residual,
            fleets=prepared.fleets,
            ssb_at_age=ssb_at_age,
            plus_natural=initial.biology.plus_group(initial.natural) * initial.natural_factor,
        ),
    )


def _with_later_history(first: Series, later: Series) -> Series:
    return SeriesWithTwoHistories(first.history, first.future, first.extra, later_history=later.history)


def _room_for(scenarios: range, whole: TwoBoxResults, past: TwoBoxResults) -> TwoBoxResults:
    """Results of these scenarios alone, with the history of `past`, and a future still to be filled in."""
    series = {
        name: replace(each.room_for(scenarios), history=past.series[name].history)
        for name, each in whole.series.items()
    }
    details = replace(whole.details, ssb_at_age=np.repeat(past.details.ssb_at_age, len(scenarios), axis=0))
    return replace(
        whole, scenarios=whole.scenarios[scenarios.start : scenarios.stop], series=series, details=details
    )


def _project(
    group: TwoBoxResults, numbers: range, start: Prepared, extras: frozenset[str], events: _Events
) -> None:
    """Fills in `group`, whose scenarios have these indices in the study."""
    settings, series = start.study.settings, group.series
    scenarios = start.study.scenarios[numbers.start : numbers.stop]
    meant = np.array([~tac_is_placeholder(each, series["yield"].history[..., 0]) for each in scenarios]).T
    short = np.zeros((len(scenarios), len(settings.projected_years), group.runs), dtype=bool)
    for some in even_pieces(group.runs, columns_at_once(settings)):
        shape = (len(scenarios), some.stop - some.start)
        for year, now in enumerate(
            project_years(start.initial_state, settings, scenarios, np.arange(group.runs)[some])
        ):
            for name, values in _values(
                now.outputs, now.numbers, now.bound_by, now.limits.tac_by_rule, extras
            ).items():
                series[name].future[..., year, some] = np.moveaxis(
                    values.reshape(*values.shape[:-1], *shape), -2, 0
                )
            missed = now.short.reshape(*now.short.shape[:2], *shape) & meant[year, ..., np.newaxis]
            short[:, year, some] = missed.any(axis=(0, 1))
            events.unsolved[some] |= ~now.converged.reshape(shape).all(axis=0)
            if settings.faults.negative_recruits and not settings.lognormal:
                events.cancelled[some] |= cohorts_cancel(now).reshape(shape).any(axis=0)
            events.faults |= set(faults_in_year(now, year, start, events.faults))
            if some.start == 0:
                run_0 = now.outputs.ssb_at_age(slice(0, None, shape[1]))
                group.details.ssb_at_age[:, :, len(settings.data_years) + year] = run_0
    require_finite((each.future for name, each in series.items() if name != "tac"), _CHECK_UNITS)
    events.shortfalls += find_shortfalls(short, group.first_projected_year, numbers.start + 1)


def _notes(prepared: Prepared, events: _Events) -> list[Note]:
    from_reading = [note for note in prepared.study.notes if note.kind is not Kind.CORRECTION]
    if prepared.study.settings.edition.is_as_original:
        on_faults = [
            *_original_warnings(prepared, events.faults),
            *mismatch_warnings(prepared, events.cancelled),
            *reproduction_notes(events.faults),
        ]
    else:
        on_faults = correction_notes(events.faults)
    return [*from_reading, *on_faults, *_collapse_warnings(prepared), *prepared.notes]


def _collapse_warnings(prepared: Prepared) -> list[Note]:
    if not prepared.study.settings.mixing.two_stocks:
        return []
    return run_count_notes(
        {
            f"Stock {stock} cannot sustain itself at Fmsy, so its SSB at MSY is 0,": ssb == 0
            for stock, ssb in enumerate(prepared.benchmarks.points["msy"]["ssb"], 1)
        },
        is_warning=True,
    )


def _original_warnings(prepared: Prepared, faults: set[Fault]) -> list[Note]:
    warnings = [AS_ORIGINAL, *reproduction_warnings(faults)]
    if prepared.simulated:
        warnings.append(
            warning("--as-original cannot reproduce PRO-2BOX's random draws together with --simulations.")
        )
    return warnings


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


def _history(prepared: Prepared, extras: frozenset[str], room: int) -> tuple[dict[str, Series], Array]:
    """Series with their history filled in, and likewise run 0's SSB at age for one scenario."""
    settings = prepared.study.settings
    ages = max(settings.age_counts)
    extra_axes: dict[str, dict[str, tuple[Label, ...]]] = {
        "landings": {"fleet": tuple(range(1, settings.most_fleets + 1))},
        "numbers": {"age": tuple(range(settings.first_age, settings.first_age + ages))},
    }
    series: dict[str, Series] = {}
    ssb_at_age = np.zeros((1, len(settings.boxes), len(settings.years), ages))
    for year in range(len(settings.data_years)):
        outputs = prepared.history.observe(year)
        ssb_at_age[:, :, year] = outputs.ssb_at_age(slice(0, 1))
        for name, values in _values(
            outputs, prepared.history.numbers[year], np.array(Limit.NONE), None, extras
        ).items():
            if year == 0:
                *cells, runs = values.shape
                past = np.empty((*cells, len(settings.data_years), runs), values.dtype)
                future = np.empty((room, *cells, len(settings.projected_years), runs), values.dtype)
                series[name] = Series(past, future, extra_axes.get(name, {}))
            series[name].history[..., year, :] = values
    return series, ssb_at_age
