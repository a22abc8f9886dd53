"""The projected years. Scenarios and runs are the columns of the last axis (docs/explanation/two-box.md)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from pro2box.core.arrays import Array, IntArray, Mask, for_every_run, take_runs
from pro2box.core.catch import mean_survival
from pro2box.twobox.fishing import Fishing, fishing_within_limits, settle_landings
from pro2box.twobox.outputs import Outputs, observe, spawning_biomass
from pro2box.twobox.scenarios.limits import ScenarioLimits
from pro2box.twobox.scenarios.managers import Limits, Managers
from pro2box.twobox.stock import InitialState, Stock
from pro2box.twobox.study import Settings, Weights


@dataclass(frozen=True)
class ProjectedYear:
    outputs: Outputs
    numbers: Array  # (box, age, column)
    limits: Limits
    bound_by: IntArray  # (stock, column): a Limit
    short: Mask  # (fleet, stock, column): the fleet did not reach its TAC
    converged: Mask  # (column,)
    fishing: Fishing


def project_years(
    initial: InitialState, settings: Settings, scenarios: Sequence[ScenarioLimits], runs: IntArray
) -> Iterator[ProjectedYear]:
    """Each year in turn, with a column for each of `runs` in each scenario."""
    management = Managers(initial, scenarios, runs)
    initial = take_runs(initial, np.tile(runs, len(scenarios)))
    stock = first_stock(initial, len(runs) * len(scenarios))
    for year in range(len(settings.projected_years)):
        stock = with_year_biology(stock, initial, year)
        stock = recruit(stock, initial, year)
        limits = management.limits(year, stock)
        fishing = fishing_within_limits(stock, limits, settings)
        fished = observe_year(stock, fishing, limits)
        management.record(fished.outputs)
        yield fished
        stock = survive_and_age(stock, fishing, fished.outputs)


def first_stock(initial: InitialState, columns: int) -> Stock:
    return Stock(
        biology=initial.biology,
        numbers=for_every_run(initial.numbers, columns),
        extra_age=initial.extra_age,
        parents=initial.parents,
        natural=initial.natural,
        weights=for_every_run(initial.weights, columns),
        vulnerability=initial.vulnerability,
        landed_vulnerability=initial.vulnerability * initial.landed,
        last_mean_survival=mean_survival(initial.natural),
        last_outputs=initial.last_outputs,
    )


def with_year_biology(stock: Stock, initial: InitialState, year: int) -> Stock:
    """This year's M, and the plus group's weight at its mean age."""
    biology = stock.biology
    if biology.weights is not Weights.OBSERVED:
        biology.set_plus_group(stock.weights, biology.plus_weights(stock.extra_age, len(stock.weights)))
    return replace(stock, natural=initial.natural * initial.natural_factor[year][:, np.newaxis])


def recruit(stock: Stock, initial: InitialState, year: int) -> Stock:
    """N at the first age = R(S) x the box's share x the year's multiplier, in fish.

    S is the SSB of as many years before as the first age. At age 0 that is this year's, before its fishing.
    """
    biology, parents = stock.biology, stock.parents
    if biology.first_age == 0:
        spawners = biology.spawners(stock.numbers, stock.natural)
        parents = (biology.by_stock(spawning_biomass(spawners, stock.weights[0])),)
    recruits = initial.recruiter.recruits(year, parents[0])
    stock.numbers[:, 0] = recruits * biology.recruit_share * initial.recruitment_multipliers[year]
    return replace(stock, parents=parents[1:])


def observe_year(stock: Stock, fishing: Fishing, limits: Limits) -> ProjectedYear:
    outputs = observe(
        stock.biology, stock.numbers, fishing.f, fishing.total, stock.weights, fishing.landing_rate
    )
    bound_by, short = settle_landings(outputs, limits)
    return ProjectedYear(outputs, stock.numbers, limits, bound_by, short, fishing.converged, fishing)


def survive_and_age(stock: Stock, fishing: Fishing, outputs: Outputs) -> Stock:
    """N[a + 1] next year = N[a] e^-Z, after mixing; the last two ages merge."""
    biology, parents = stock.biology, stock.parents
    if biology.first_age > 0:
        parents = (*parents, biology.by_stock(outputs.by_box["ssb"]))
    survival = np.exp(-fishing.total)
    older = biology.aged(biology.survivors(stock.numbers, survival))
    return replace(
        stock,
        numbers=older,
        extra_age=biology.next_extra_age(stock.extra_age, stock.numbers, survival, older),
        parents=parents,
        last_mean_survival=outputs.mean_survival,
        last_outputs=outputs,
    )
