"""What the jobs of a study file share, whichever model it is for."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

from pro2box.advice.search import Trials
from pro2box.core.arrays import Array
from pro2box.core.errors import refusal
from pro2box.core.results import Results
from pro2box.formats.study_file.plan import ManagementPlan
from pro2box.jobs.job import Variation
from pro2box.management.harvest import Harvest

_NO_CATCH_LIMIT = 1e15
_HIGHEST_MULTIPLIER = 1e3

SomeResults = TypeVar("SomeResults", bound=Results)
Project = Callable[[Sequence[Harvest]], Mapping[str, Array]]


@dataclass(frozen=True)
class _ConstantHarvest:
    project: Project
    opening: tuple[Harvest, ...]
    shares: Harvest | None  # of a TAC; None for a multiple of current F

    def series(self, level: float, years: int) -> Mapping[str, Array]:
        later = Harvest(level) if self.shares is None else self.shares.with_tac(level)
        return self.project([*self.opening, *[later] * years][:years])


def planned_trials(
    plan: ManagementPlan,
    variation: Variation,
    project: Project,
    guess: float,
    terms: Sequence[str],
    file: str,
) -> Trials:
    """`guess` is at a TAC, and `terms` are the model's own for one."""
    years, first_year = plan.fisheries.years, variation.from_year or plan.first_free_year
    if variation.shares:
        raise refusal("--shares is not for a study file", "Give the shares in its [allocation] table.", file)
    if first_year < plan.first_free_year:
        cause = f"the search cannot start in {first_year}, since [interim] runs to {plan.first_free_year - 1}"
        raise refusal(cause, "Choose a later year, or shorten [interim].", file)
    opening = plan.scenarios[0].harvests[: years.index(first_year)]
    if variation.vary_f:
        series = _ConstantHarvest(project, opening, None).series
        return Trials(series, years, first_year, 1.0, _HIGHEST_MULTIPLIER, {}, "F as a multiple of current F")
    if len(plan.fisheries.fleets) > 1 or not terms:
        terms = [*terms, plan.allocation.words]
    series = _ConstantHarvest(project, opening, plan.allocation.shares).series
    return Trials(
        series, years, first_year, guess or 1.0, _NO_CATCH_LIMIT, plan.shares_by_fleet(), " and ".join(terms)
    )


def opening_years(plan: ManagementPlan) -> range:
    """Those after the interim."""
    by_year = zip(plan.fisheries.years, *(scenario.harvests for scenario in plan.scenarios), strict=True)
    parting = next((year for year, *harvests in by_year if len(set(harvests)) > 1), plan.first_free_year)
    return range(plan.first_free_year, parting)


def labelled(results: SomeResults, plan: ManagementPlan) -> SomeResults:
    scenarios = plan.scenarios[: len(results.scenarios)]
    basis = replace(results.basis, constant_tacs=tuple(scenario.tac for scenario in scenarios))
    return replace(results, scenarios=tuple(scenario.name for scenario in scenarios), basis=basis)
