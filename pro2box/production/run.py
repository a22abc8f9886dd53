"""Project every scenario of a study, and gather the results."""

from dataclasses import replace

import numpy as np

from pro2box.core.arrays import Array, take_runs, varies
from pro2box.core.benchmark_names import ASSESSMENT
from pro2box.core.models import PRODUCTION
from pro2box.core.results import Basis, Output, Results, Series, Shortfall, find_shortfalls, require_finite
from pro2box.management.levels import UNFISHED, ReferenceValues
from pro2box.management.tac_rule import RuleInputs, assessment_errors
from pro2box.production.draws import Draws
from pro2box.production.projection import Projector, process_errors
from pro2box.production.study import Study

_PROCESS_STREAM = 201  # apart from the streams of the other models


def benchmarks(draws: Draws) -> dict[str, dict[str, Array]]:
    """By benchmark and quantity: (1, run). Current F is that of the last year of data."""
    current_f = draws.past_f[-1]
    msy, current = (
        {"f": f[np.newaxis], "ssb": biomass[np.newaxis], "yield": (f * biomass)[np.newaxis]}
        for f, biomass in ((draws.fmsy, draws.bmsy), (current_f, draws.equilibrium(current_f)))
    )
    return {"msy": msy, "current": current, ASSESSMENT: msy}


def prepare(study: Study) -> Projector:
    draws, years = take_runs(study.draws, study.draw_of_run), study.years
    # A year at a time, so that a longer projection begins with the same errors.
    normals = np.random.default_rng([study.seed, _PROCESS_STREAM]).standard_normal((len(years), study.runs))
    normals[:, 0] = 0
    errors = process_errors(draws, study.rho, normals) if study.simulations else 0 * normals
    points, rule_inputs = benchmarks(draws), None
    f, ssb, yields = ({name: point[key] for name, point in points.items()} for key in ("f", "ssb", "yield"))
    if study.has_tac_rule:
        ssb[UNFISHED] = draws.capacity[np.newaxis]
        reference = ReferenceValues(f, ssb, study.past_years, draws.past_biomass[np.newaxis])
        seen = assessment_errors(study.seed, len(years), study.runs)
        rule_inputs = RuleInputs(reference, draws.catch[-1:], seen, yields)
    # A search sends the projector to its workers for every trial, so it leaves the earlier years behind.
    last_year = replace(draws, stock=draws.stock[-1:], harvest=draws.harvest[-1:], catch=draws.catch[-1:])
    return Projector(years, last_year, errors, f, rule_inputs, study.seed)


def _uncertainty(study: Study) -> dict[str, bool]:
    """Whether the runs differ in each thing."""
    draws = study.draws
    return {
        "the starting stock": varies(draws.past_biomass[-1]),
        "the benchmarks": varies(draws.r, draws.capacity, draws.shape),
        "future process errors": bool(study.simulations and draws.variance.any()),
        "r": varies(draws.r),
        "K": varies(draws.capacity),
        "the shape of the production curve": varies(draws.shape),
    }


def run_scenarios(study: Study, projector: Projector, output: Output) -> Results:
    scenarios, draws, runs = study.scenarios[: output.scenarios], study.draws, study.draw_of_run
    past = {"ssb": draws.past_biomass, "yield": draws.catch, "f": draws.past_f}
    past |= dict.fromkeys(["shortfall", *(["tac"] if study.has_tac_rule else [])], draws.catch[:0])
    room = (len(scenarios) if output.keep else 0, 1, len(study.years), study.runs)
    whole = Results(
        years=range(study.past_years.start, study.years.stop),
        first_projected_year=study.years.start,
        scenarios=tuple(scenario.name for scenario in scenarios),
        noted=study.notes,
        series={name: Series(values[np.newaxis, :, runs], np.empty(room)) for name, values in past.items()},
        reference=benchmarks(projector.draws),
        bootstrap=runs,
        interval=study.interval,
        basis=Basis(
            model=PRODUCTION,
            is_chain=True,
            default_proxy=study.default_proxy,
            uncertainty=_uncertainty(study),
        ),
        unfished_ssb=projector.draws.capacity[np.newaxis],
    )
    shortfalls: list[Shortfall] = []
    for at, scenario in enumerate(scenarios):
        projected = projector.series(scenario.harvests)
        require_finite([projected["ssb"], projected["f"]], "Check the draws, and the units of the catches.")
        own = {name: each.room_for(range(at, at + 1)) for name, each in whole.series.items()}
        for name, each in own.items():
            each.future[0] = projected[name]
        shortfalls += find_shortfalls(projected["short"], study.years.start, at + 1)
        if output.write:
            output.write(replace(whole, scenarios=(scenario.name,), series=own))
        output.progress((at + 1) / len(scenarios))
    notes = (*study.notes, *(each.note() for each in shortfalls))
    return replace(whole, noted=notes, shortfalls=tuple(shortfalls))
