"""Each year's limits on catch and F, for scenarios and runs that lie side by side as columns."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pro2box.core.arrays import Array, IntArray, take_runs
from pro2box.twobox.outputs import Outputs
from pro2box.twobox.scenario import FRule, Scenario
from pro2box.twobox.stock import InitialState, Stock


@dataclass(frozen=True)
class Limits:
    """Both are (fleet, stock, column)."""

    tac: Array  # thousands of the weight unit
    f: Array  # apical, per year


class ScenarioLimits:
    """The managers of a projection. They set each year's limits, and are told what came of them."""

    def __init__(self, initial: InitialState, scenarios: Sequence[Scenario], runs: IntArray) -> None:
        self._runs = len(runs)
        self._f_by_rule = take_runs(initial.f_by_rule, np.tile(runs, len(scenarios)))
        self._tac = np.array([scenario.tac for scenario in scenarios]).T
        self._f_limit = np.array([scenario.f_limit for scenario in scenarios]).T
        self._f_rule = np.array([scenario.f_rule for scenario in scenarios]).T

    def limits(self, year: int, stock: Stock) -> Limits:
        """For the projected year at this index, whose recruits are in `stock`."""
        f_limit, rule = self._by_column(self._f_limit[year]), self._f_rule[year]
        for code in set(rule.ravel().tolist()) - {FRule.NUMBER}:
            np.copyto(f_limit, self._f_by_rule[code, :, : rule.shape[1]], where=self._by_column(rule == code))
        return Limits(self._by_column(self._tac[year]), f_limit)

    def record(self, outputs: Outputs) -> None:
        """Take note of the year that has just been fished."""

    def _by_column(self, by_scenario: Array) -> Array:
        return np.repeat(by_scenario, self._runs, axis=-1)
