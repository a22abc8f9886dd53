"""Every number that a report or a workbook shows, worked out once."""

import math
from bisect import bisect
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from pro2box.advice import answers
from pro2box.advice.distributions import Phase, phase, status_year
from pro2box.advice.kobe import KobeMatrix, kobe_matrix
from pro2box.advice.objectives import ROUNDING, Objective
from pro2box.advice.pool import Pool
from pro2box.advice.question import (
    Question,
    by_tac,
    constant_tacs,
    plain_tacs,
    read_back,
    scenario_key,
    scenario_titles,
    uncertainty_words,
)
from pro2box.advice.search import LargestTac, TacSearch
from pro2box.advice.status import Levels
from pro2box.advice.tables.outlook import NextTac, Outlook, outlooks
from pro2box.advice.tables.performance import mean_green_share, performance
from pro2box.core.arrays import Array
from pro2box.core.words import figure

_MOST_SHOWN = 32


@dataclass(frozen=True)
class Titles:
    """The words that the user chooses for a report."""

    title: str
    unit: str
    ssb_unit: str | None


@dataclass(frozen=True)
class ByScenario:
    """How the scenarios do on one objective."""

    objective: Objective
    probability: Array  # (scenario,): counted as the objective says
    standard_error: Array
    yearly: Array  # (scenario, projected year): the share of runs that meet its levels
    yearly_error: Array
    first_years: list[int | None]  # (scenario,): from which the yearly share stays at its target


@dataclass(frozen=True)
class FactorValue:
    """The part of a grid in which one factor has one value."""

    value: str
    members: list[int]
    weight: float
    status: Phase
    matrix: KobeMatrix
    found: LargestTac | None = None


@dataclass(frozen=True)
class Evaluation:
    pooled: Pool
    levels: Levels  # of the status and the matrices
    status: Phase
    matrix: KobeMatrix
    tacs: list[float | None]  # by scenario
    scenario_years: range  # after the interim
    performance: dict[str, Array]  # (lower/median/upper, scenario)
    mean_green_share: Array  # (scenario,)
    outlooks: dict[int, Outlook]  # by box
    factors: dict[str, list[FactorValue]]
    warnings: tuple[str, ...]
    # The rest is known only for a study with objectives.
    objectives: tuple[ByScenario, ...] = ()
    found: LargestTac | None = None
    message: str = ""
    by_fleet: dict[str, float] = field(default_factory=dict)

    @property
    def outlook(self) -> Outlook:
        return self.outlooks[self.levels.box]

    @cached_property
    def next_tacs(self) -> dict[int, NextTac]:
        """The first TAC that each rule sets, by the index of its scenario."""
        firsts = {at: self.outlook.first_tac(at) for at, tac in enumerate(self.tacs) if tac is None}
        return {at: first for at, first in firsts.items() if first}

    @cached_property
    def order(self) -> list[int]:
        """The scenarios' indices, with the TACs in order."""
        return by_tac(self.pooled)

    @cached_property
    def titles(self) -> list[str]:
        return scenario_titles(self.pooled)

    def question(self) -> Question:
        """With the first TAC that each rule sets, beside the rule."""
        question = read_back(self.pooled, [each.objective for each in self.objectives])
        for at, (year, lower, median, upper) in self.next_tacs.items():
            if (key := scenario_key(self.pooled, at)) in question.get("Scenarios", {}):
                limits = (
                    f" ({self.pooled.results[0].interval:g}% of runs: {figure(lower)} to {figure(upper)})"
                )
                question["Scenarios"][key] += (
                    f" Its median TAC for {year} is {figure(median)}{limits if lower != upper else ''}."
                )
        if words := uncertainty_words(self.pooled):
            question["How sure it is"] = {"Uncertainty": words}
        return question

    @cached_property
    def shown(self) -> list[int]:
        """The indices of the scenarios that a page shows first: all, or as many as a reader can take in."""
        ladder = [at for at in self.order if self.tacs[at] is not None]
        others = [at for at, tac in enumerate(self.tacs) if tac is None]
        if len(self.tacs) <= _MOST_SHOWN:
            return self.order
        chosen = set(spread(others, max(_MOST_SHOWN // 2, _MOST_SHOWN - len(ladder))))
        if self.found and self.found.level is not None:
            above = bisect(ladder, self.found.level, key=lambda at: self.tacs[at] or 0)
            chosen |= set(ladder[max(above - 1, 0) : above + 1])
        chosen |= set(spread(ladder, _MOST_SHOWN - len(chosen)))
        return [at for at in self.order if at in chosen]


def spread(items: Sequence[int], most: int) -> list[int]:
    """At most so many, at equal steps from the first. The last is always one of them."""
    if len(items) <= most:
        return list(items)
    return [*items[: -1 : math.ceil((len(items) - 1) / max(most - 1, 1))], items[-1]]


def evaluate(pooled: Pool, levels: Levels, years: Sequence[int] | None = None) -> Evaluation:
    """`years` are those of the matrices."""
    matrix, year = kobe_matrix(pooled, levels, years), status_year(pooled, levels)
    tacs = constant_tacs(pooled)
    scenario_years = range(pooled.members[0].first_free_year or _year_of_parting(pooled), pooled.years.stop)

    def part(value: str, members: list[int]) -> FactorValue:
        some = pooled.part(members)
        weight = float(pooled.weights[members].sum())
        return FactorValue(
            value, members, weight, phase(some, levels, year), kobe_matrix(some, levels, years)
        )

    return Evaluation(
        pooled=pooled,
        levels=levels,
        status=phase(pooled, levels, year),
        matrix=matrix,
        tacs=tacs,
        scenario_years=scenario_years,
        performance=performance(pooled, levels, scenario_years),
        mean_green_share=mean_green_share(pooled, levels, scenario_years),
        outlooks=outlooks(pooled, levels, year, tacs, scenario_years),
        factors={
            factor: [part(value, members) for value, members in groups.items()]
            for factor, groups in pooled.by_factor().items()
            if len(groups) > 1
        },
        warnings=tuple(answers.pool_warnings(pooled, levels)),
    )


def _year_of_parting(pooled: Pool) -> int:
    """The first year in which the scenarios land different amounts."""
    landings = pooled.results[0].series["yield"].future
    return pooled.years[int(np.argmax((landings != landings[:1]).any(axis=(0, 1, 3))))]


def _by_scenario(pooled: Pool, objective: Objective, scenario_years: range) -> ByScenario:
    points = pooled.reference_points(objective.levels, pooled.years)
    masks = [point.met_in(each)["green"] for point, each in zip(points, pooled.results, strict=True)]
    rows = slice(pooled.years.index(objective.years[0]), pooled.years.index(objective.years[-1]) + 1)
    yearly, error = pooled.share(masks)
    # A year does not count if the share falls again by the objective's last year.
    first_years = [
        next(
            (
                year
                for at, year in enumerate(pooled.years)
                if year in scenario_years and all(reached[at : max(at + 1, rows.stop)])
            ),
            None,
        )
        for reached in (yearly >= objective.probability - ROUNDING).tolist()
    ]
    return ByScenario(
        objective, *pooled.chance(objective, [mask[:, rows] for mask in masks]), yearly, error, first_years
    )


def with_objectives(evaluation: Evaluation, search: TacSearch) -> Evaluation:
    """Judges the scenarios, and finds the largest TAC for the grid and for each part of it."""
    pooled, objectives = evaluation.pooled, search.objectives
    for scenario, tac in enumerate(plain_tacs(pooled)):
        if tac is not None:
            search.remember(tac, scenario)
    found = search.largest()
    return replace(
        evaluation,
        objectives=tuple(_by_scenario(pooled, each, evaluation.scenario_years) for each in objectives),
        found=found,
        message=answers.message(found, search),
        by_fleet=answers.divided(found, search),
        warnings=tuple(answers.search_warnings(found, search, evaluation.levels)),
        factors={
            factor: [replace(part, found=search.largest(part.members)) for part in parts]
            for factor, parts in evaluation.factors.items()
        },
    )
