"""The projected years. Scenarios and runs lie side by side on the last axis, as columns."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from pro2box.core.arrays import Array, IntArray, Mask, as_cells, for_every_run, take_runs
from pro2box.core.catch import mean_survival
from pro2box.core.results import Limit
from pro2box.core.solvers.fleet_limits import Fishery, multipliers_within_limits
from pro2box.twobox.biology import Biology
from pro2box.twobox.outputs import THOUSAND, Observation, observe, spawning_biomass, total_yield
from pro2box.twobox.recruitment.recruits import Recruiter
from pro2box.twobox.study import FRule, Scenario, Settings, Weights

_ON_TAC = 1e-9  # relative


@dataclass(frozen=True)
class InitialState:
    """The state at the start of the first projected year, and what stays fixed from then on."""

    biology: Biology
    numbers: Array  # (box, age, run), without recruits
    excess_age: Array  # (box, run)
    parents: tuple[Array, ...]  # (stock, run): the SSB behind the next recruitments
    natural: Array  # (box, age, run)
    natural_factor: Array  # (year, box, run)
    weights: Array  # (spawners and each fleet, box, age, 1)
    vulnerability: Array  # (fleet, box, age, run)
    landed: Array
    f_by_rule: Array  # (rule, fleet, box, run)
    recruiter: Recruiter
    recruitment_multipliers: Array  # (year, box, 1)


@dataclass(frozen=True)
class ProjectedYear:
    observation: Observation
    numbers: Array  # (box, age, column)
    limit: IntArray  # (box, column)
    short: Mask  # (fleet, stock, column): the fleet did not reach its TAC
    converged: Mask  # (column,)


def project_years(
    initial_state: InitialState, settings: Settings, scenarios: Sequence[Scenario], runs: IntArray
) -> Iterator[ProjectedYear]:
    """Each year in turn, with a column for each of `runs` in each scenario."""
    column_runs = np.tile(runs, len(scenarios))
    start = take_runs(initial_state, column_runs)
    biology, columns = start.biology, len(column_runs)
    numbers, excess, parents = for_every_run(start.numbers, columns), start.excess_age, list(start.parents)
    weights = for_every_run(start.weights, columns)
    landed_pattern = start.vulnerability * start.landed
    fleet_f = np.empty((settings.most_fleets, len(settings.boxes), columns))
    alive = mean_survival(start.natural)

    for year, (tac, f_limit) in enumerate(_limits(start, scenarios, len(runs))):
        natural = start.natural * start.natural_factor[year][:, np.newaxis]
        if biology.weights is not Weights.OBSERVED:
            biology.set_plus_group(weights, biology.plus_weights(excess, len(weights)))
        if biology.first_age == 0:
            parents.append(biology.by_stock(spawning_biomass(biology.spawners(numbers, natural), weights[0])))
        recruits = start.recruiter.recruits(year, parents.pop(0))
        numbers[:, 0] = recruits * biology.recruit_share * start.recruitment_multipliers[year]

        landed_weight = landed_pattern * weights[1:]
        worth = landed_weight * biology.in_zone(numbers)
        converged = np.ones(columns, dtype=bool)
        for stock, boxes in enumerate(settings.stocks):
            fishery = Fishery(
                other_mortality=as_cells(natural[boxes]),
                pattern=as_cells(start.vulnerability[:, boxes]),
                yield_per_f=as_cells(worth[:, boxes]),
                catch_limit=tac[:, stock] * THOUSAND,
                multiplier_limit=f_limit[:, stock],
            )
            solved, done = multipliers_within_limits(fishery, as_cells(alive[boxes]))
            fleet_f[:, boxes] = solved[:, np.newaxis]
            converged &= done

        fishing = np.einsum("fbr,fbar->bar", fleet_f, start.vulnerability)
        total = fishing + natural
        seen = observe(biology, numbers, fishing, total, weights, landed_weight * fleet_f[:, :, np.newaxis])
        limit, short = _settle_landings(seen, tac, f_limit)
        yield ProjectedYear(seen, numbers, limit, short, converged)

        if biology.first_age > 0:
            parents.append(biology.by_stock(seen.by_box["ssb"]))
        alive, survival = seen.mean_survival, np.exp(-total)
        older = biology.aged(biology.survivors(numbers, survival))
        numbers, excess = older, biology.next_excess_age(excess, numbers, survival, older)


def _limits(start: InitialState, scenarios: Sequence[Scenario], runs: int) -> Iterator[tuple[Array, Array]]:
    """Each year's TAC and F limit, shaped (fleet, stock, column)."""
    tacs = np.array([scenario.tac for scenario in scenarios]).T
    numbers = np.array([scenario.f_limit for scenario in scenarios]).T
    rules = np.array([scenario.f_rule for scenario in scenarios]).T
    for tac, number, rule in zip(tacs, numbers, rules, strict=True):
        f_limit = np.repeat(number, runs, axis=-1)
        for code in set(rule.ravel().tolist()) - {FRule.NUMBER}:
            by_rule = start.f_by_rule[code, :, : rule.shape[1]]
            np.copyto(f_limit, by_rule, where=np.repeat(rule == code, runs, axis=-1))
        yield np.repeat(tac, runs, axis=-1), f_limit


def _settle_landings(seen: Observation, tac: Array, f_limit: Array) -> tuple[IntArray, Mask]:
    """Say which limit bound, and clear the solver's last digits from landings that are on their TAC."""
    shared = tac.shape != seen.landings.shape
    taken = seen.landings.sum(axis=1, keepdims=True) if shared else seen.landings
    short = taken < tac * (1 - _ON_TAC)
    if not shared:
        np.copyto(seen.landings, tac, where=np.abs(taken - tac) <= tac * _ON_TAC)
        seen.by_box["yield"] = total_yield(seen.landings)
    by_f, by_tac = short.any(axis=0), (~short & (tac > 0) & (f_limit > 0)).any(axis=0)
    return np.where(by_f, np.where(by_tac, Limit.BOTH, Limit.F), Limit.TAC), short
