"""Search one or more studies for the largest catch, or F, that meets a target."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from pro2box.advice import answers
from pro2box.advice.answers import Solution
from pro2box.advice.doubts import status_lines
from pro2box.advice.objectives import Objective
from pro2box.advice.pool import Pool
from pro2box.advice.search import TacSearch
from pro2box.advice.status import CRITERIA
from pro2box.core.errors import refusal
from pro2box.core.notes import Kind
from pro2box.core.words import spans
from pro2box.jobs.advice.level_options import LevelOptions
from pro2box.jobs.job import AskYears, Options, Variation
from pro2box.jobs.members import (
    Member,
    Wanted,
    assessments_of,
    pool_members,
    project_members,
    workers_for,
)


@dataclass(frozen=True)
class Question:
    """Without a probability and a year, the target is the study file's objectives."""

    probability: float | None
    year: int | None
    vary: str = "tac"
    criterion: str = "green"
    hold: bool = False
    from_year: int | None = None
    shares: Sequence[float] | None = None
    f_limit: float | None = None


def solve_studies(
    paths: Sequence[Path],
    weights: Sequence[float] | None,
    question: Question,
    level_options: LevelOptions,
    options: Options,
    jobs: int | None = 1,
    ask: AskYears | None = None,
) -> Solution:
    _check(question, level_options)
    assessments = assessments_of(paths, weights)
    variation = Variation(question.vary == "f", question.from_year, question.f_limit, question.shares)
    wanted = Wanted(options, False, variation, level_options.needs_dynamic_unfished)
    with workers_for(assessments, wanted, jobs) as executor, np.errstate(all="ignore"):
        members = [
            _without_scenario(each) for each in project_members(assessments, wanted, executor, ask=ask)
        ]
        trials = [each.trials for each in members if each.trials]
        pooled = pool_members(assessments, members, [each.first_year for each in trials])
        objectives = _objectives(question, level_options, pooled, members, trials[0].first_year)
        found = TacSearch(pooled, objectives, trials, executor.map).largest()

    levels = level_options.levels(pooled, objectives)
    warnings = answers.search_warnings(found, objectives, pooled, levels)
    if question.from_year is None:
        warnings += pooled.about([_opening_warning(each.opening_years)] for each in members)
    chance = answers.binding_chance(found, objectives)
    return Solution(
        value=found.level,
        probability=chance.probability,
        standard_error=chance.standard_error,
        by_fleet=answers.divided(found, trials),
        message=answers.message(found, objectives, pooled, trials[0], "F" if variation.vary_f else "TAC"),
        notes=tuple(dict.fromkeys([*pooled.run_notes(), *warnings])),
        warnings=tuple(warnings),
        status=tuple(status_lines(pooled, levels)),
    )


def _check(question: Question, level_options: LevelOptions) -> None:
    if (question.probability is None) != (question.year is None):
        raise refusal("a target needs both a probability and a year")
    if question.probability is None and (
        question.hold or question.criterion != "green" or level_options != LevelOptions()
    ):
        cause = "a criterion, benchmark, level or box needs a probability and a year"
        raise refusal(cause, "Give those too, or leave it to the study file's objectives.")
    if question.probability is not None and not 0 < question.probability <= 1:
        raise refusal(
            f"the probability is {question.probability:g}, but must be above 0 and at most 1",
            "Write 60% as 0.6.",
        )
    if question.vary not in ("tac", "f") or question.criterion not in CRITERIA:
        raise refusal('what to vary must be "tac" or "f", and the criterion "green", "f" or "ssb"')
    if question.f_limit is not None and (question.vary == "f" or not 0 < question.f_limit <= 1e9):
        raise refusal("an F limit must be above 0, and goes only with a search for a TAC")


def _without_scenario(member: Member) -> Member:
    """The first scenario was projected for its past and its benchmarks; the search has no use for the rest."""
    results = member.results
    notes = tuple(note for note in results.noted if note.kind not in (Kind.SCENARIO, Kind.SHORTFALL))
    return replace(member, results=replace(results, scenarios=("search",), noted=notes, shortfalls=()))


def _objectives(
    question: Question, level_options: LevelOptions, pooled: Pool, members: Sequence[Member], first_year: int
) -> Sequence[Objective]:
    if question.probability is None or question.year is None:
        if not members[0].objectives or any(each.objectives != members[0].objectives for each in members):
            cause = (
                "the studies have different objectives"
                if any(each.objectives for each in members)
                else "there is no target"
            )
            raise refusal(cause, "Give --probability and --year, or a study file with [[objective]] tables.")
        return members[0].objectives
    if question.year not in pooled.years:
        raise refusal(f"the year {question.year} is not projected", f"Choose from {spans(pooled.years)}.")
    if first_year > question.year:
        raise refusal(f"the limits would start in {first_year}, after the target year {question.year}")
    years = range(question.year, pooled.years.stop if question.hold else question.year + 1)
    return [Objective("", level_options.levels(pooled).only(question.criterion), question.probability, years)]


def _opening_warning(years: range) -> str | None:
    if not years:
        return None
    return (
        f"Every scenario has the same limits in {spans(years)}, and this answer overrides them. "
        f"If they are already decided, keep them with --from-year {years.stop}."
    )
