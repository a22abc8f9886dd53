"""A two-box scenario: limits on catch and F."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum, auto

from pro2box.core.arrays import Array, IntArray
from pro2box.management.tac_rule import RuleInputs, TacRule


class FRule(IntEnum):
    """Where a limit on F comes from."""

    NUMBER = 0
    CURRENT = auto()
    MSY = auto()
    FMAX = auto()
    F01 = auto()
    SPR1 = auto()
    SPR2 = auto()
    SPR3 = auto()
    YPR90 = auto()
    FMAX75 = auto()

    @property
    def benchmark(self) -> str:
        return "f0.1" if self is FRule.F01 else self.name.lower()


@dataclass(frozen=True)
class ScenarioLimits:
    """Limits by stock, fleet and projected year."""

    tac: Array  # thousands of the weight unit
    f_limit: Array  # where the rule is NUMBER
    f_rule: IntArray
    # The rest is only in a study file's scenario, where a benchmark is shared by all fleets as current F is.
    f_times: Array | None = None  # multiples of the rule's F
    # By year. Where one is in force, `tac` holds the fleets' shares.
    tac_rules: tuple[TacRule | None, ...] = ()
    rule_inputs: RuleInputs | None = None
    # By year: the catch that some runs seek, over their TAC.
    overcatch: tuple[Callable[[IntArray], Array], ...] = ()
    # If there are groups of fleets: the fleet that holds the `tac` of each fleet's group.
    leader: IntArray | None = None
