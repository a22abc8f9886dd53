"""All that a study's scenarios share: history, curves, fleets and benchmarks, worked out once."""

from dataclasses import dataclass, replace

import numpy as np

from pro2box.core.arrays import Array, IntArray, for_every_run, take_runs, varies
from pro2box.core.notes import Note, run_count_notes
from pro2box.twobox.benchmarks.per_recruit import unfished_per_recruit
from pro2box.twobox.benchmarks.reference_points import (
    Benchmarks,
    benchmark_search,
    find_benchmarks,
    ssb_without_fishing,
)
from pro2box.twobox.benchmarks.search import BenchmarkSearch
from pro2box.twobox.biology import biology_of
from pro2box.twobox.draws import Draws, independent_draws, original_draws
from pro2box.twobox.original.curves import as_printed, residual_after_patch, with_faults, with_last_residual
from pro2box.twobox.original.diffusion import with_slip
from pro2box.twobox.outputs import THOUSAND
from pro2box.twobox.past.history import History
from pro2box.twobox.past.patch import Patch, apply_patch
from pro2box.twobox.past.vulnerability import Fleets, fleets_from
from pro2box.twobox.recruitment.fit import Observed, Relationship, relationship
from pro2box.twobox.recruitment.recruits import Recruiter, future_recruiter, patch_recruiter
from pro2box.twobox.scenarios.limits import FRule
from pro2box.twobox.stock import InitialState
from pro2box.twobox.study import Settings, Study


@dataclass(frozen=True)
class Prepared:
    study: Study
    bootstrap: IntArray  # (run,)
    simulated: bool  # the draws are NumPy's
    unfished: Array  # (stock, run): SSB per recruit
    relationships: tuple[Relationship, ...]
    history: History
    patch: Patch
    patched_residual: Array  # (stock, run)
    fleets: Fleets
    search: BenchmarkSearch
    benchmarks: Benchmarks
    initial_state: InitialState
    notes: tuple[Note, ...]

    def unfished_ssb(self) -> Array:
        """(box, run)"""
        return ssb_without_fishing(
            self.search.equilibrium.per_recruit, self.relationships, self.study.settings
        )

    def uncertainty(self) -> dict[str, bool]:
        """Whether the runs differ in each thing."""
        given, start = self.study.assessment, self.initial_state
        has_errors = given.numbers_error is not None and bool(given.numbers_error.any())
        curves = [values for each in self.relationships for values in (each.curve.omega, each.curve.beta)]
        return {
            "the starting stock": varies(given.numbers[-1]) or (has_errors and varies(start.numbers)),
            "the benchmarks": varies(*(self.benchmarks.points["msy"][name] for name in ("f", "ssb"))),
            "future recruitment": varies(start.recruiter.factor, start.recruiter.term),
            "the spawner-recruit curve": varies(*curves),
            "M": varies(start.natural, start.natural_factor),
            "selectivity": varies(self.fleets.vulnerability),
            "growth": False,
        }


def prepare(study: Study, exact: bool = False, simulations: int | None = None) -> Prepared:
    """With `simulations`, each bootstrap gets that many runs, and the draws are NumPy's."""
    bootstrap = np.arange(study.bootstraps + 1)
    if simulations:
        bootstrap = np.concatenate(
            [[0], np.repeat(bootstrap[1:] if study.bootstraps else bootstrap, simulations)]
        )
        assessment, recruitment = take_runs((study.assessment, study.recruitment), bootstrap)
        study = replace(study, assessment=assessment, recruitment=recruitment)
    settings, runs = study.settings, len(bootstrap)

    draws, history = _perturbed_history(study, runs, bool(simulations))
    per_recruit = with_slip(unfished_per_recruit(history, settings), settings.faults.diffusion_slip)
    no_fishing = np.zeros((len(settings.boxes), runs))
    unfished = history.biology.by_stock(per_recruit.yield_and_ssb(no_fishing)[1]) / THOUSAND
    relationships = _relationships(study, history, unfished)
    patch, patched_residual, recruiter = _patch(study, history, relationships, draws)
    fleets = fleets_from(history, settings)
    search = benchmark_search(per_recruit, fleets, relationships, settings, exact)
    benchmarks = find_benchmarks(search, relationships, settings)
    events = {
        "The spawner-recruit fit did not converge": np.any(
            [~each.converged for each in relationships], axis=0
        ),
        "The fitted spawner-recruit curve is a straight line, so the data do not determine MSY,": np.any(
            [each.at_bound for each in relationships], axis=0
        ),
        "A patched cohort cannot supply its catch, so its F is held at 3,": patch.unsupplied,
    }
    return Prepared(
        study=study,
        bootstrap=bootstrap,
        simulated=bool(simulations),
        unfished=unfished,
        relationships=relationships,
        history=history,
        patch=patch,
        patched_residual=patched_residual,
        fleets=fleets,
        search=search,
        benchmarks=benchmarks,
        initial_state=_initial_state(study, history, fleets, benchmarks, recruiter, draws),
        notes=(*run_count_notes(events), *benchmarks.notes),
    )


def prepare_run_0(study: Study, exact: bool = False) -> Prepared:
    return prepare(study.run_0(), exact)


def scenario_groups(prepared: Prepared) -> list[tuple[range, Prepared]]:
    """The scenarios' indices, with what each group starts from. Only the original's faults make two groups."""
    count = len(prepared.study.scenarios)
    if count > 1 and prepared.study.settings.faults.later_scenarios_use_printed_curve:
        return [(range(1), prepared), (range(1, count), _for_later_scenarios(prepared))]
    return [(range(count), prepared)]


def _for_later_scenarios(first: Prepared) -> Prepared:
    """D11 and D30: the original patches again from the curves that it printed, and keeps the benchmarks."""
    study, settings = first.study, first.study.settings
    relationships = as_printed(first.relationships, study.recruitment, settings, first.unfished)
    if (
        settings.faults.later_patches_use_last_residual
        and settings.estimate_autocorrelation
        and settings.patch
    ):
        relationships = with_last_residual(relationships)
    draws, history = _perturbed_history(study, len(first.bootstrap), first.simulated)
    patch, _, recruiter = _patch(study, history, relationships, draws)
    fleets = fleets_from(history, settings)
    initial_state = _initial_state(study, history, fleets, first.benchmarks, recruiter, draws)
    return replace(
        first,
        relationships=relationships,
        history=history,
        patch=patch,
        fleets=fleets,
        initial_state=initial_state,
    )


def _perturbed_history(study: Study, runs: int, simulated: bool) -> tuple[Draws, History]:
    draws = (independent_draws if simulated else original_draws)(study, runs)
    history = History(study.assessment, biology_of(study.settings, study.assessment.transfer), runs)
    history.perturb_last_year(draws.numbers, draws.fishing)
    return draws, history


def _patch(
    study: Study, history: History, relationships: tuple[Relationship, ...], draws: Draws
) -> tuple[Patch, Array, Recruiter]:
    """Finish `history` in place. Also returns the deviation after the patch, and the future's recruits."""
    settings = study.settings
    history.match_last_numbers_to_catch()
    pool_years = settings.rows(settings.recruitment_years)
    patcher = patch_recruiter(relationships, settings, draws, history.recruits(pool_years))
    patch = apply_patch(history, patcher)
    start = residual_after_patch(patcher.last_residual, relationships, study.recruitment, settings)
    recruiter = future_recruiter(relationships, settings, draws, history.recruits(pool_years), start)
    return patch, patcher.last_residual, recruiter


def _relationships(study: Study, history: History, unfished: Array) -> tuple[Relationship, ...]:
    settings = study.settings
    recruits = history.recruits(settings.rows(settings.fitted_years))
    parents = spawners = recruits[:0]
    if any(given.fitted for given in study.recruitment):
        ssb = np.array([history.spawning_stock(year) for year in range(len(settings.data_years))])
        parents = ssb[
            np.array(settings.fitted_years, dtype=int) - settings.data_years.start - settings.first_age
        ]
        spawners = ssb[settings.rows(settings.spawner_years)]
    found = []
    for stock, given in enumerate(study.recruitment):
        observed = Observed(recruits[:, stock], parents[:, stock], spawners[:, stock])
        found.append(
            with_faults(relationship(given, settings, observed, unfished[stock]), given, settings, observed)
        )
    return tuple(found)


def _initial_state(
    study: Study, history: History, fleets: Fleets, benchmarks: Benchmarks, recruiter: Recruiter, draws: Draws
) -> InitialState:
    settings, biology, years = study.settings, history.biology, len(study.settings.data_years)
    survival = np.exp(-history.total_mortality(-1))
    numbers = biology.aged(biology.survivors(history.numbers[-1], survival))
    f_by_rule = np.zeros((len(FRule), *fleets.current_f.shape))
    f_by_rule[FRule.CURRENT] = fleets.current_f
    for rule in list(FRule)[FRule.MSY :]:
        f_by_rule[rule] = benchmarks.points[rule.benchmark]["f"]
    return InitialState(
        biology=biology,
        numbers=numbers,
        extra_age=biology.next_extra_age(
            history.last_extra_age(settings), history.numbers[-1], survival, numbers
        ),
        parents=tuple(history.spawning_stock(year) for year in range(years - settings.first_age, years)),
        natural=history.natural(-1),
        natural_factor=_natural_factor(settings, draws),
        weights=history.future_weights(),
        vulnerability=fleets.vulnerability,
        landed=fleets.landed,
        f_by_rule=f_by_rule,
        recruiter=recruiter,
        recruitment_multipliers=study.recruitment_multipliers,
        last_outputs=history.observe(-1) if settings.faults.fleets_cut_in_one_pass else None,
    )


def _natural_factor(settings: Settings, draws: Draws) -> Array:
    if draws.natural is None:
        return np.ones((len(settings.projected_years), len(settings.boxes), 1))
    factor = for_every_run(1 + settings.m_spread * (2 * draws.natural - 1), draws.natural.shape[-1])
    factor[..., 0] = 1
    return factor
