"""The trials of a search under a study file, whichever model it is for."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from pro2box.advice.pool import Trials
from pro2box.core.arrays import Array
from pro2box.core.benchmark_names import ASSESSMENT_F
from pro2box.core.errors import refusal
from pro2box.formats.study_file.plan import ManagementPlan
from pro2box.jobs.job import SearchOptions
from pro2box.management.harvest import Harvest

_NO_CATCH_LIMIT = 1e15
_HIGHEST_MULTIPLIER = 1e3

Project = Callable[[Sequence[Harvest]], Mapping[str, Array]]


@dataclass(frozen=True)
class _ConstantHarvest:
    project: Project
    opening: tuple[Harvest, ...]
    shares: Harvest | None  # of a TAC; None for a multiple of current F

    def series(self, level: float, years: int) -> Mapping[str, Array]:
        later = Harvest(level) if self.shares is None else self.shares.with_tac(level)
        series = self.project([*self.opening, *[later] * years][:years])
        # As in `Results.during`: without a measure of its own, the assessment's F is the model's.
        return {ASSESSMENT_F: series["f"], **series}


def planned_trials(
    plan: ManagementPlan,
    search: SearchOptions,
    project: Project,
    guess: float,
    terms: Sequence[str],
    file: str,
) -> Trials:
    """`guess` is at a TAC, and `terms` are the model's own for one."""
    years, first_year = plan.fisheries.years, search.from_year or plan.first_free_year
    if search.shares:
        raise refusal("--shares is not for a study file", "Give the shares in its [allocation] table.", file)
    if first_year < plan.first_free_year:
        cause = f"the search cannot start in {first_year}, since [interim] runs to {plan.first_free_year - 1}"
        raise refusal(cause, "Choose a later year, or shorten [interim].", file)
    opening = plan.scenarios[0].harvests[: years.index(first_year)]
    by_year = zip(years, *(scenario.harvests for scenario in plan.scenarios), strict=True)
    parting = next((year for year, *harvests in by_year if len(set(harvests)) > 1), plan.first_free_year)
    alike = range(plan.first_free_year, parting)
    if search.vary == "f":
        series = _ConstantHarvest(project, opening, None).series
        return Trials(
            series, years, first_year, 1.0, _HIGHEST_MULTIPLIER, {}, "F as a multiple of current F", alike
        )
    if len(plan.fisheries.fleets) > 1 or not terms:
        terms = [*terms, plan.allocation.words]
    series, shares = _ConstantHarvest(project, opening, plan.allocation.shares).series, plan.shares_by_fleet()
    return Trials(
        series, years, first_year, guess or 1.0, _NO_CATCH_LIMIT, shares, " and ".join(terms), alike
    )
