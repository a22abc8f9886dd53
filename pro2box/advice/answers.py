"""What a search found, for the user."""

from collections.abc import Sequence
from dataclasses import dataclass

from pro2box.advice.doubts import certain_start_warnings, lone_run_note, warnings_of
from pro2box.advice.kobe import KobeMatrix
from pro2box.advice.objectives import Objective
from pro2box.advice.pool import Pool
from pro2box.advice.search import Chance, LargestTac, TacSearch
from pro2box.advice.status import Levels
from pro2box.core.results import percent

_NOTABLE_SHORTFALL = 0.1  # of the runs


@dataclass(frozen=True)
class Solution:
    """`value` is the TAC or F, or None if there is no largest one; `message` then says why."""

    value: float | None
    probability: float  # at `value`; without one, at the end of the search
    standard_error: float
    by_fleet: dict[str, float]  # the value, divided
    message: str
    notes: tuple[str, ...]
    warnings: tuple[str, ...] = ()  # the doubts that belong beside the answer
    status: tuple[str, ...] = ()  # beside the assessment's own, where it reports one


@dataclass(frozen=True, eq=False)
class Advice:
    """`tac` is None if there is no objective or no largest TAC; `message` then says why."""

    tac: float | None
    binding: str | None  # the name of the objective that a larger TAC would miss
    objectives: tuple[Chance, ...]  # at `tac`; without one, at the end of the search
    by_fleet: dict[str, float]
    by_factor: dict[str, dict[str, float | None]]  # the TAC from the members with each value of each factor
    message: str
    kobe: KobeMatrix
    notes: tuple[str, ...]
    warnings: tuple[str, ...]


def binding_chance(found: LargestTac, objectives: Sequence[Objective]) -> Chance:
    """Of the objective that binds, or else of the one that comes closest to it."""
    if found.binding is not None:
        return found.chances[objectives.index(found.binding)]
    return min(
        zip(found.chances, objectives, strict=True),
        key=lambda pair: pair[0].probability - pair[1].probability,
    )[0]


def divided(found: LargestTac, search: TacSearch) -> dict[str, float]:
    """The level by fleet, if all members divide it alike."""
    trials = search.trials
    if found.level is None or any(each.shares != trials[0].shares for each in trials):
        return {}
    return {name: found.level * share for name, share in trials[0].shares.items()}


def message(found: LargestTac, search: TacSearch, what: str = "TAC") -> str:
    pooled, objectives, trials = search.pooled, search.objectives, search.trials[0]
    chance = binding_chance(found, objectives)
    objective = objectives[found.chances.index(chance)]
    goal, first = objective.text(pooled.spr_targets, pooled.results[0].boxes), trials.first_year
    if len(objectives) > 1 or objective.name:
        goal = f'"{objective.name}" ({goal})'
    if found.level is None and found.binding is None:
        why = " A TAC that high is not taken: the limit on F decides the catch." if what == "TAC" else ""
        return (
            f"There is no largest {what}: however high it is from {first}, "
            f"{goal} has a probability of {chance.probability:.4g}.{why}"
        )
    if found.level is None:
        return (
            f"No {what} is low enough: even with no fishing from {first}, "
            f"{goal} has a probability of only {chance.probability:.4g}."
        )
    outcome = f"{chance.probability:.4g} (Monte Carlo standard error {chance.standard_error:.2g})"
    if len(objectives) > 1:
        return (
            f"The largest constant {what} from {first} that meets every objective is "
            f"{found.level:.12g}, with {trials.terms}. The one that binds is {goal}: its probability must be "
            f"at least {objective.probability:g}, and is {outcome}."
        )
    return (
        f"The largest constant {what} from {first} that gives {goal} with a probability of at least "
        f"{objective.probability:g} is {found.level:.12g}, with {trials.terms}. Its probability is {outcome}."
    )


def search_warnings(
    found: LargestTac | None, objectives: Sequence[Objective], pooled: Pool, levels: Levels
) -> list[str]:
    """`levels` are those by which the status is given."""
    benchmarks = [levels]
    for objective in objectives:
        # An objective may rest on a benchmark for F or for SSB alone, and is no surer than that benchmark.
        named = (level.of for level in (objective.levels.f, objective.levels.ssb) if level)
        known = {name.lower() for name in pooled.results[0].reference}
        benchmarks += [
            Levels.at(name, 1) for name in named if isinstance(name, str) and name.lower() in known
        ]
    warnings = [*warnings_of(pooled, benchmarks), *certain_start_warnings(pooled)]
    for objective in objectives:
        warnings += pooled.about(
            [point.collapse_note()] for point in pooled.reference_points(objective.levels, objective.years)
        )
    warnings += pooled.about([lone_run_note(each)] for each in pooled.results)
    if found is not None and found.share_short >= _NOTABLE_SHORTFALL:
        warnings.append(
            f"In {percent(found.share_short)} of runs this TAC cannot be taken in some year up to "
            f"{max(each.years[-1] for each in objectives)}, because F reaches its limit. Those runs land less."
        )
    return list(dict.fromkeys(warnings))
