"""All that a projection of a production model needs."""

from dataclasses import dataclass

import numpy as np

from pro2box.core.arrays import IntArray
from pro2box.core.notes import Note
from pro2box.management.harvest import Scenario
from pro2box.production.draws import Draws


@dataclass(frozen=True)
class Study:
    draws: Draws
    past_years: range
    years: range  # projected
    simulations: int  # series of process errors for each draw; with 0, there is one without errors
    rho: float  # the autocorrelation of those errors
    seed: int
    interval: float  # percent
    default_proxy: str
    scenarios: tuple[Scenario, ...] = ()
    notes: tuple[Note, ...] = ()

    @property
    def runs(self) -> int:
        return 1 + self.draws.count * max(self.simulations, 1)

    @property
    def draw_of_run(self) -> IntArray:
        return -(-np.arange(self.runs) // max(self.simulations, 1))

    @property
    def has_tac_rule(self) -> bool:
        return any(any(scenario.tac_rules) for scenario in self.scenarios)
