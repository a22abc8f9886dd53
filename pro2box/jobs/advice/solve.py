"""Search one or more studies for the largest catch, or F, that meets a target."""

from collections.abc import Sequence
from pathlib import Path

from pro2box.advice import answers
from pro2box.advice.answers import Solution
from pro2box.advice.doubts import status_lines
from pro2box.advice.objectives import Objective
from pro2box.advice.pool import Pool
from pro2box.advice.question import read_back
from pro2box.advice.search import TacSearch
from pro2box.advice.status import CRITERIA
from pro2box.core.errors import refusal, refuse_warnings
from pro2box.core.results import Output
from pro2box.core.words import spans
from pro2box.jobs.advice.level_options import LevelOptions
from pro2box.jobs.job import AskYears, Options, SearchOptions
from pro2box.jobs.members import assessments_of, pool_studies


def solve_studies(
    paths: Sequence[Path],
    weights: Sequence[float] | None,
    asked: SearchOptions,
    level_options: LevelOptions,
    options: Options,
    jobs: int | None = 1,
    ask: AskYears | None = None,
    strict: bool = False,
) -> Solution:
    _check(asked, level_options)
    files, output = (
        assessments_of(paths, weights),
        Output(scenarios=1, dynamic_unfished=level_options.needs_dynamic_unfished),
    )
    if asked.vary == "f" and len({each.file is None for each in files}) > 1:
        raise refusal(
            "a search for F finds an apical F for a control file, but a multiple of current F for a study file",
            "Name only control files, or only study files.",
        )
    with pool_studies(files, options, output, asked, jobs=jobs, ask=ask) as (pooled, executor):
        objectives = _objectives(asked, level_options, pooled)
        search = TacSearch(pooled, objectives, executor.map)
        found = search.largest()

    # They only give the status here, so members need not agree on a default benchmark.
    levels = level_options.levels(pooled.part([0]), objectives)
    warnings = answers.search_warnings(found, search, levels)
    if asked.from_year is None:
        warnings += pooled.about([_opening_warning(each.years_alike)] for each in search.trials)
    refuse_warnings(warnings, strict)
    chance = answers.binding_chance(found, objectives)
    return Solution(
        value=found.level,
        probability=chance.probability,
        standard_error=chance.standard_error,
        by_fleet=answers.divided(found, search),
        message=answers.message(found, search, asked.vary.upper()),
        notes=tuple(dict.fromkeys([*pooled.run_notes(), *warnings])),
        warnings=tuple(warnings),
        status=tuple(status_lines(pooled, levels)),
        no_tac=found.no_tac,
        question=read_back(pooled, objectives, with_scenarios=False, from_year=asked.from_year),
        **{f"{asked.vary}_lower": found.lower, f"{asked.vary}_upper": found.upper},
    )


def _check(asked: SearchOptions, level_options: LevelOptions) -> None:
    if (asked.probability is None) != (asked.year is None):
        raise refusal("a target needs both a probability and a year")
    if asked.probability is None and (
        asked.hold or asked.criterion != "green" or level_options != LevelOptions()
    ):
        cause = "a criterion, benchmark, level or box needs a probability and a year"
        raise refusal(cause, "Give those too, or leave it to the study file's objectives.")
    if asked.probability is not None and not 0 < asked.probability <= 1:
        raise refusal(
            f"the probability is {asked.probability:g}, but must be above 0 and at most 1",
            "Write 60% as 0.6.",
        )
    if asked.vary not in ("tac", "f") or asked.criterion not in CRITERIA:
        raise refusal('what to vary must be "tac" or "f", and the criterion "green", "f" or "ssb"')
    if asked.f_limit is not None and (asked.vary == "f" or not 0 < asked.f_limit <= 1e9):
        raise refusal("an F limit must be above 0, and goes only with a search for a TAC")


def _objectives(asked: SearchOptions, level_options: LevelOptions, pooled: Pool) -> Sequence[Objective]:
    members = pooled.members
    if asked.probability is None or asked.year is None:
        if not members[0].objectives or any(each.objectives != members[0].objectives for each in members):
            cause = (
                "the studies have different objectives"
                if any(each.objectives for each in members)
                else "there is no target"
            )
            raise refusal(cause, "Give --probability and --year, or a study file with [[objective]] tables.")
        return members[0].objectives
    if asked.year not in pooled.years:
        raise refusal(f"the year {asked.year} is not projected", f"Choose from {spans(pooled.years)}.")
    if (first_year := asked.from_year or members[0].first_free_year or 0) > asked.year:
        raise refusal(f"the limits would start in {first_year}, after the target year {asked.year}")
    years = range(asked.year, pooled.years.stop if asked.hold else asked.year + 1)
    return [Objective("", level_options.levels(pooled).only(asked.criterion), asked.probability, years)]


def _opening_warning(years: range) -> str | None:
    if not years:
        return None
    return (
        f"Every scenario has the same limits in {spans(years)}, and this answer overrides them. "
        f"If they are already decided, keep them with --from-year {years.stop}."
    )
