"""Each year's limits on catch and F, for scenarios and runs that lie side by side as columns."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from pro2box.core.arrays import Array, IntArray, ratio, take_runs
from pro2box.core.catch import mean_survival
from pro2box.management.shares import tac_at_f
from pro2box.management.tac_rule import TacSetter
from pro2box.twobox.outputs import THOUSAND, Outputs, spawning_biomass
from pro2box.twobox.scenarios.limits import FRule, ScenarioLimits
from pro2box.twobox.stock import InitialState, Stock


@dataclass(frozen=True)
class Limits:
    tac: Array  # (fleet, stock, column): thousands of the weight unit
    f: Array  # (fleet, stock, column): apical, per year
    tac_by_rule: Array | None = None  # (stock, column): NaN where no TAC rule is in force
    # With groups: each fleet's F (leader, fleet, stock, column) at an F of 1 for its leader, who has the limits.
    groups: Array | None = None


class Managers:
    """The managers of a projection. They set each year's limits, and are told what came of them."""

    def __init__(self, initial: InitialState, scenarios: Sequence[ScenarioLimits], runs: IntArray) -> None:
        self._initial, self._runs, self._scenarios = initial, runs, scenarios
        self._stocks, self._overcatch = len(scenarios[0].tac), dict[int, Array]()
        self._f_by_rule = take_runs(initial.f_by_rule[:, :, : self._stocks], np.tile(runs, len(scenarios)))
        self._tac = np.array([scenario.tac for scenario in scenarios]).T
        self._f_limit = np.array([scenario.f_limit for scenario in scenarios]).T
        self._f_rule = np.array([scenario.f_rule for scenario in scenarios]).T
        multiples = [scenario.f_times for scenario in scenarios if scenario.f_times is not None]
        self._f_times = np.array(multiples).T if multiples else None
        alone = np.indices(scenarios[0].tac.shape)[1]
        leaders = [scenario.leader for scenario in scenarios]
        has_groups = any(each is not None for each in leaders)
        self._leader = (
            np.array([alone if each is None else each for each in leaders]).T if has_groups else None
        )
        self._setters = {
            index: TacSetter(scenario.tac_rules, take_runs(scenario.rule_inputs, runs))
            for index, scenario in enumerate(scenarios)
            if scenario.rule_inputs is not None
        }

    def limits(self, year: int, stock: Stock) -> Limits:
        """For the projected year at this index, whose recruits are in `stock`."""
        tac, f, groups = self._by_column(self._tac[year]), self._f_limits(year), self._groups(year)
        if groups is not None:
            f = ((groups > 0) * f).max(axis=1)
        by_rule = np.full(tac.shape[1:], np.nan)
        for scenario, setter in self._setters.items():
            columns = self._columns(scenario)
            own, own_groups = take_runs((stock, groups), np.arange(tac.shape[-1])[columns])
            # Each stock has a TAC of its own, which its fleets divide by their shares.
            shares = ratio(tac[..., columns], tac[..., columns].sum(axis=0))
            tac_at = partial(_tac_at, own, own_groups, shares)
            decided = setter.tac(year, partial(_ssb_at_start_of_year, own), tac_at)
            if decided is not None:
                tac[..., columns], by_rule[:, columns] = shares * decided, decided
        for scenario, limits in enumerate(self._scenarios):
            if limits.overcatch:
                self._overcatch[scenario] = limits.overcatch[year](self._runs)
                has_catch = self._f_rule[year, ..., scenario] == FRule.NUMBER
                tac[has_catch, self._columns(scenario)] *= self._overcatch[scenario]
        return Limits(tac, f, by_rule if self._setters else None, groups)

    def record(self, outputs: Outputs) -> None:
        """Take note of the year that has just been fished."""
        for scenario, setter in self._setters.items():
            ssb, landings = (outputs.by_box[name][:, self._columns(scenario)] for name in ("ssb", "yield"))
            setter.record(
                self._initial.biology.by_stock(ssb),
                _by_stock(landings, self._stocks) / self._overcatch.get(scenario, 1.0),
            )

    def _groups(self, year: int) -> Array | None:
        """The fleets of a group keep their shares of current F. The largest of them stands for the group's F."""
        if self._leader is None or self._f_times is None:
            return None
        leader = self._by_column(self._leader[year])
        belongs = leader == np.arange(len(leader)).reshape(-1, 1, 1, 1)
        f = belongs * self._f_by_rule[FRule.CURRENT] * self._by_column(self._f_times[year])
        return belongs * ratio(f, f.max(axis=1, keepdims=True), otherwise=1.0)

    def _f_limits(self, year: int) -> Array:
        f_limit, rule = self._by_column(self._f_limit[year]), self._f_rule[year]
        for code in set(rule.ravel().tolist()) - {FRule.NUMBER}:
            f = self._f_by_rule[code]
            if self._f_times is not None:
                mix = 1.0 if code == FRule.CURRENT else np.tile(self._current_mix, len(self._scenarios))
                f = f * mix * self._by_column(self._f_times[year])
            np.copyto(f_limit, f, where=self._by_column(rule == code))
        return f_limit

    @cached_property
    def _current_mix(self) -> Array:
        """Each fleet's F (fleet, stock, run) when all keep their shares of current F and apical F is 1."""
        current = take_runs(self._initial.f_by_rule[FRule.CURRENT], self._runs)
        if len(current) == 1:
            return np.ones((1, self._stocks, len(self._runs)))
        apical = np.einsum("fbr,fbar->bar", current, take_runs(self._initial.vulnerability, self._runs)).max(
            axis=1
        )
        return ratio(current[:, : self._stocks], apical if self._stocks > 1 else apical.max(axis=0))

    def _columns(self, scenario: int) -> slice:
        return slice(scenario * len(self._runs), (scenario + 1) * len(self._runs))

    def _by_column(self, by_scenario: Array) -> Array:
        return np.repeat(by_scenario, len(self._runs), axis=-1)


def _ssb_at_start_of_year(stock: Stock) -> Array:
    spawners = stock.biology.spawners(stock.numbers, stock.natural)
    return stock.biology.by_stock(spawning_biomass(spawners, stock.weights[0]))


def _tac_at(stock: Stock, groups: Array | None, shares: Array, apical: Array) -> Array:
    """Each stock's TAC that gives this F when its fleets divide it by `shares` (fleet, stock, run)."""
    stocks = len(apical)

    def fish(effort: Array) -> tuple[Array, Array]:
        """Landings = sum of N F[g] (1 - e^-Z)/Z x landed share x weight, in TAC units; and apical F."""
        fleet_f = (effort if groups is None else np.einsum("lsr,lfsr->fsr", effort, groups))[:, :, np.newaxis]
        f = (fleet_f * stock.vulnerability).sum(axis=0)
        landing_rate = fleet_f * stock.landed_vulnerability * stock.weights[1:]
        mean_numbers = stock.biology.in_zone(stock.numbers) * mean_survival(f + stock.natural)
        landings = _by_stock((mean_numbers * landing_rate).sum(axis=2), stocks) / THOUSAND
        return by_leader(landings, groups), f.max(axis=1) if stocks > 1 else f.max(axis=(0, 1))[np.newaxis]

    return fish(apical[np.newaxis])[0][0] if len(shares) == 1 else tac_at_f(shares, apical, fish, apical)


def by_leader(landings: Array, groups: Array | None) -> Array:
    """Landings (fleet, stock, column), with those of each group at its leader."""
    return landings if groups is None else ((groups > 0) * landings).sum(axis=1)


def _by_stock(by_box: Array, stocks: int) -> Array:
    """From (..., box, run)."""
    return by_box if stocks > 1 else by_box.sum(axis=-2, keepdims=True)
