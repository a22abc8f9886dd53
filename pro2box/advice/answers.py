"""What a search found, for the user."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

from pro2box.advice.doubts import certain_start_warnings, lone_run_note, warnings_of
from pro2box.advice.kobe import KobeMatrix
from pro2box.advice.objectives import ROUNDING, Objective
from pro2box.advice.pool import Pool
from pro2box.advice.question import Question
from pro2box.advice.search import Z_95, Chance, LargestTac, TacSearch
from pro2box.advice.status import Levels
from pro2box.core.models import SEASONAL
from pro2box.core.named import NamedArray
from pro2box.core.results import COMMON_SHARE, percent
from pro2box.core.words import spans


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
    # The 95% Monte Carlo interval of whichever was searched for.
    tac_lower: float | None = None
    tac_upper: float | None = None
    f_lower: float | None = None
    f_upper: float | None = None
    no_tac: str | None = None  # "none is low enough" or "none is too high"
    question: Question = field(default_factory=dict)  # as it was understood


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
    tac_lower: float | None = None  # of the 95% Monte Carlo interval
    tac_upper: float | None = None
    no_tac: str | None = None  # "none is low enough" or "none is too high"
    no_tac_by_factor: dict[str, dict[str, str | None]] = field(default_factory=dict)
    question: Question = field(default_factory=dict)  # as it was understood
    # The CSV files of these names. Each is always there in what `advise` returns.
    projections: NamedArray | None = None  # (scenario, year, quantity, statistic)
    status: NamedArray | None = None  # (box, quantity, statistic)
    risks: NamedArray | None = None  # (scenario, year, risk)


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
    pooled, objectives = search.pooled, search.objectives
    chance = binding_chance(found, objectives)
    objective, first = objectives[found.chances.index(chance)], search.first_year
    goal = f'"{objective.name}" ({pooled.text(objective)})' if objective.name else pooled.text(objective)
    outcome = f"{chance.probability:.6g} (Monte Carlo standard error {chance.standard_error:.2g})"
    sure = precision(found, objectives, pooled)
    if found.level is None and found.binding is None:
        why = f" A TAC that high is not taken, because {pooled.short_because}." if what == "TAC" else ""
        return (
            f"There is no largest {what}, since none is too high: however high it is from {first}, "
            f"{goal} has a probability of {outcome}.{why} {sure}"
        ).rstrip()
    if found.level is None:
        return (
            f"No {what} is low enough: even with no fishing from {first}, "
            f"{goal} has a probability of only {outcome}. {sure}"
        ).rstrip()
    by_kind = {
        kind.title: " or ".join(dict.fromkeys(search.trials[at].terms for at in own))
        for kind, own in pooled.models.items()
    }
    terms = " and ".join(f"{words} ({title})" for title, words in by_kind.items())
    if len(alike := set(by_kind.values())) == 1:
        terms = alike.pop()
    aim, which = ("every objective", " that binds") if len(objectives) > 1 else ("the objective", "")
    return (
        f"The largest constant {what}{pooled.of_both if what == 'TAC' else ''} from {first} that meets {aim} is "
        f"{stated(found.level, found.lower, found.upper)}, with {terms}. {sure} "
        f"The objective{which} is {goal}. Its probability must be "
        f"at least {objective.probability:.6g}, and at {found.level:.12g}, where the search ended, it is {outcome}."
    )


def rounded(value: float, lower: float | None, upper: float | None, parts: int = 1, up: bool = False) -> str:
    """To the digits that the interval supports. It goes down, since a higher TAC may miss an objective.

    The TAC of one of several `parts` of a grid rests on fewer runs than the interval does.
    """
    if lower is None:  # a part of a grid may have a TAC where the whole has none, and so no interval
        step = value / 10
    else:
        step = abs(2 * (value - lower) if upper is None else upper - lower) * math.sqrt(parts) / 4
    if step:
        digits = -math.floor(math.log10(step))
        steps = round(value * 10.0**digits, 6)
        value = round((math.ceil(steps) if up else math.floor(steps)) / 10.0**digits, digits)
    return f"{value:,.12g}"


def stated(tac: float | None, lower: float | None, upper: float | None, parts: int = 1) -> str:
    return (
        f"{'' if lower is not None and lower == upper else 'about '}{rounded(tac or 0, lower, upper, parts)}"
    )


def precision(found: LargestTac, objectives: Sequence[Objective], pooled: Pool, unit: str = "") -> str:
    """How sure the answer is, as far as that depends on the number of runs."""
    if found.lower is None:
        errors = Z_95 if found.binding else -Z_95
        would_be_met = all(
            chance.probability + errors * chance.standard_error >= each.probability - ROUNDING
            for chance, each in zip(found.chances, objectives, strict=True)
        )
        doubt = "That is within the Monte Carlo error of the target, so more runs may change this answer."
        return doubt if would_be_met == bool(found.binding) else ""
    if found.lower == found.upper:
        return "The runs do not differ enough to give it a Monte Carlo interval."
    lower, unit = rounded(found.lower, found.lower, found.upper), unit and f" {unit}"
    span = f"{lower}{unit} or more"
    if found.upper is not None:
        span = f"{lower} to {rounded(found.upper, found.lower, found.upper, up=True)}{unit}"
    first = pooled.results[int(pooled.weights.argmax())]
    fits, runs = len(set(first.bootstrap[1:].tolist())), first.counted_runs
    each = " of each assessment" if len(pooled.members) > 1 else ""
    # More recruitment series would leave the error that comes from the bootstraps as it is.
    source = f", from {4 * fits:,} bootstraps or posterior draws" if fits > 1 else ""
    if fits == runs and first.basis.model == SEASONAL and not first.basis.is_chain:
        source = ", each with its own start"  # which a covariance gives for nothing
    more = f"about {4 * runs:,} runs{each} in place of {runs:,}{source}"
    if len({results.runs for results in pooled.results}) > 1:
        more = "four times as many runs, bootstraps or posterior draws of each assessment"
    return (
        f"Its 95% Monte Carlo interval, which comes from the limited number of runs alone, is {span}. "
        f"To halve that takes {more}."
    )


def search_warnings(found: LargestTac, search: TacSearch, levels: Levels) -> list[str]:
    pooled, objectives = search.pooled, search.objectives
    warnings = pool_warnings(pooled, levels, objectives)
    if found.share_short >= COMMON_SHARE:
        warnings.append(
            f"In {percent(found.share_short)} of runs this TAC cannot be taken in some year up to "
            f"{max(each.years[-1] for each in objectives)}, because {pooled.short_because}. Those runs land less."
        )
    for each in objectives:
        # Years that are already decided are worth a warning if they are all it has, or may be why it is missed.
        decided = range(each.years.start, min(each.years.stop, search.first_year))
        if decided == each.years or (decided and found.level is None and each == found.binding):
            warnings.append(
                f'The objective "{each.name}" counts {spans(decided)}, which no limit from {search.first_year} '
                "can change. Check its years."
            )
    return warnings


def pool_warnings(pooled: Pool, levels: Levels, objectives: Sequence[Objective] = ()) -> list[str]:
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
    return list(dict.fromkeys(warnings))
