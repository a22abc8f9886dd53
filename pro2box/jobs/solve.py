"""Search a study for the largest catch, or F, that meets a target."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from pro2box.advice.search import Solution, largest_level
from pro2box.advice.status import CRITERIA, criterion_text, reference_point, share_and_variance
from pro2box.core.errors import refusal
from pro2box.core.words import spans
from pro2box.jobs.job import Job


@dataclass(frozen=True)
class Question:
    probability: float
    year: int
    vary: str = "tac"
    proxy: str = "msy"
    criterion: str = "green"
    hold: bool = False
    from_year: int | None = None
    box: int = 1
    shares: Sequence[float] | None = None
    f_limit: float | None = None


def _check(question: Question, years: range) -> None:
    if not 0 < question.probability <= 1:
        raise refusal(
            f"the probability is {question.probability:g}, but must be above 0 and at most 1",
            "Write 60% as 0.6.",
        )
    if question.vary not in ("tac", "f") or question.criterion not in CRITERIA:
        raise refusal('what to vary must be "tac" or "f", and the criterion "green", "f" or "ssb"')
    for year in (question.year, question.from_year):
        if year is not None and year not in years:
            raise refusal(f"the year {year} is not projected", f"Choose from {spans(years)}.")
    if (question.from_year or 0) > question.year:
        raise refusal(
            f"the limits would start in {question.from_year}, after the target year {question.year}"
        )
    if question.f_limit is not None and (question.vary == "f" or not 0 < question.f_limit <= 1e9):
        raise refusal("an F limit must be above 0, and goes only with a search for a TAC")


def solve_job(job: Job, question: Question) -> Solution:
    years = job.projected_years
    _check(question, years)
    first = question.from_year or years.start
    with np.errstate(all="ignore"):
        search = job.search(question.vary == "f", years.index(first), question.f_limit, question.shares)
    point = reference_point(search.reference, question.proxy, question.box, search.shared_f, search.digits)
    target = years.index(question.year)

    @cache
    def chance(level: float) -> tuple[float, float]:
        """In the worst year that counts, with its standard error."""
        with np.errstate(all="ignore"):
            f, ssb = search.trial.project(level, len(years) if question.hold else target + 1)
        share, variance = share_and_variance(
            point.met(f[:, target:], ssb[:, target:])[question.criterion], search.bootstrap
        )
        return float(share.min()), float(np.sqrt(variance[share.argmin()]))

    def meets(level: float) -> bool:
        return chance(level)[0] >= question.probability - 1e-12

    what = "TAC" if question.vary == "tac" else "F"
    when = f"in every year from {question.year} to {years[-1]}" if question.hold else f"in {question.year}"
    box = f" for box {question.box}" if len(search.reference["msy"]["f"]) > 1 else ""
    goal = f"{criterion_text(question.criterion, question.proxy)}{box} {when}"
    wanted = f"a probability of at least {question.probability:g}"
    value = largest_level(meets, search.trial.guess, search.trial.highest) if meets(0.0) else None
    tried = value if value is not None else search.trial.highest if meets(0.0) else 0.0
    probability, error = chance(tried)
    if value is not None:
        message = (
            f"The largest constant {what} from {first} that gives {goal} with {wanted} is {value:.12g}, with "
            f"{search.trial.terms}. Its probability is {probability:.4g} (Monte Carlo standard error {error:.2g})."
        )
    elif tried:
        message = (
            f"There is no largest {what}: however high it is from {first}, "
            f"{goal} has a probability of {probability:.4g}."
        )
    else:
        message = (
            f"No {what} is low enough: even with no fishing from {first}, "
            f"{goal} has a probability of only {probability:.4g}."
        )
    by_fleet = {} if value is None else {name: value * share for name, share in search.trial.shares.items()}
    return Solution(
        value,
        probability,
        error,
        by_fleet,
        message,
        tuple(filter(None, (*search.notes, point.collapse_note()))),
    )
