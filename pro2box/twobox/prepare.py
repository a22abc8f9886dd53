"""All that a study's scenarios share: history, curves, fleets and benchmarks, worked out once."""

from dataclasses import dataclass, replace

import numpy as np

from pro2box.core.arrays import Array, IntArray, Mask, for_every_run, take_runs
from pro2box.twobox.benchmarks.per_recruit import unfished_per_recruit
from pro2box.twobox.benchmarks.reference_points import Benchmarks, benchmark_search, find_benchmarks
from pro2box.twobox.benchmarks.search import BenchmarkSearch
from pro2box.twobox.biology import biology_of
from pro2box.twobox.draws import Draws, independent_draws, original_draws
from pro2box.twobox.outputs import THOUSAND
from pro2box.twobox.past.history import History
from pro2box.twobox.past.patch import apply_patch
from pro2box.twobox.past.vulnerability import Fleets, fleets_from
from pro2box.twobox.recruitment.fit import Observed, Relationship, relationship
from pro2box.twobox.recruitment.recruits import Recruiter, future_recruiter, patch_recruiter
from pro2box.twobox.scenario import FRule
from pro2box.twobox.stock import InitialState
from pro2box.twobox.study import Settings, Study


@dataclass(frozen=True)
class Prepared:
    study: Study
    bootstrap: IntArray  # (run,)
    history: History
    relationships: tuple[Relationship, ...]
    unfished: Array  # (stock, run): SSB per recruit
    patched_residual: Array  # (stock, run)
    fleets: Fleets
    search: BenchmarkSearch
    benchmarks: Benchmarks
    initial_state: InitialState
    doubts: dict[str, Mask]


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
    draws = (independent_draws if simulations else original_draws)(study, runs)

    history = History(study.assessment, biology_of(settings, study.assessment.transfer), runs)
    history.perturb_last_year(draws.numbers, draws.fishing)
    per_recruit = unfished_per_recruit(history, settings)
    unfished = (
        history.biology.by_stock(per_recruit.yield_and_ssb(np.zeros((len(settings.boxes), runs)))[1])
        / THOUSAND
    )
    relationships = _relationships(study, history, unfished)
    history.match_last_numbers_to_catch()

    pool_years = settings.rows(settings.recruitment_years)
    patcher = patch_recruiter(relationships, settings, draws, history.recruits(pool_years))
    unsupplied = apply_patch(history, patcher)
    recruiter = future_recruiter(
        relationships, settings, draws, history.recruits(pool_years), patcher.last_residual
    )

    fleets = fleets_from(history, settings)
    search = benchmark_search(per_recruit, fleets, relationships, settings, exact)
    benchmarks = find_benchmarks(search, settings)
    doubts = {
        "The spawner-recruit fit did not converge": np.any(
            [~each.converged for each in relationships], axis=0
        ),
        "The fitted spawner-recruit curve is a straight line, so the data do not determine MSY,": np.any(
            [each.at_bound for each in relationships], axis=0
        ),
        "A patched cohort cannot supply its catch, so its F is held at 3,": unsupplied,
        **benchmarks.doubts,
    }
    return Prepared(
        study=study,
        bootstrap=bootstrap,
        history=history,
        relationships=relationships,
        unfished=unfished,
        patched_residual=patcher.last_residual,
        fleets=fleets,
        search=search,
        benchmarks=benchmarks,
        initial_state=_initial_state(study, history, fleets, benchmarks, recruiter, draws),
        doubts=doubts,
    )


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
    return tuple(
        relationship(given, settings, Observed(recruits[:, i], parents[:, i], spawners[:, i]), unfished[i])
        for i, given in enumerate(study.recruitment)
    )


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
    )


def _natural_factor(settings: Settings, draws: Draws) -> Array:
    if draws.natural is None:
        return np.ones((len(settings.projected_years), len(settings.boxes), 1))
    factor = for_every_run(1 + settings.m_spread * (2 * draws.natural - 1), draws.natural.shape[-1])
    factor[..., 0] = 1
    return factor
