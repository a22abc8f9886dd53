"""A scenario: each year's catches, caps and multiples of F. Fleets and seasons are indices from 0."""

from dataclasses import dataclass, replace

from pro2box.management.effort_rule import ControlRule
from pro2box.management.overcatch import NO_OVERCATCH, Overcatch
from pro2box.management.tac_rule import TacRule


@dataclass(frozen=True)
class Target:
    """A yield for some fleets together: one amount for the year, or one for each season."""

    fleets: tuple[int, ...]
    amounts: tuple[float, ...]

    def times(self, factor: float) -> "Target":
        return Target(self.fleets, tuple(factor * amount for amount in self.amounts))


@dataclass(frozen=True)
class Harvest:
    """One year's fishing. Fleets that no target covers fish at `multiplier` x current F + `added_f`."""

    multiplier: float = 1.0
    benchmark: str | None = None  # if named, the multiplier is on that benchmark's F
    added_f: float = 0.0
    caps: tuple[Target, ...] = ()
    annual_targets: tuple[Target, ...] = ()
    season_targets: tuple[Target, ...] = ()
    rule: ControlRule | None = None
    tac_rule: TacRule | None = None  # with one, the targets' amounts are shares of its TAC
    tac: float | None = None  # if the targets are one TAC, divided by the shares
    percent: float | None = None  # if that TAC was given in percent of a past catch
    fleet_multipliers: tuple[float, ...] = ()  # by fleet, if there are any: a further factor on its F
    overcatch: Overcatch = NO_OVERCATCH  # on the targets

    @property
    def targets(self) -> tuple[Target, ...]:
        return self.annual_targets or self.season_targets

    @property
    def keeps_mix_of_fleets(self) -> bool:
        """Of a TAC: one multiplier on the current F of all its fleets and seasons takes it."""
        return len(self.annual_targets) == 1 and not self.fleet_multipliers

    def with_tac(self, tac: float) -> "Harvest":
        """Of a harvest whose targets are shares that sum to 1."""
        return replace(
            self,
            tac=tac,
            annual_targets=tuple(target.times(tac) for target in self.annual_targets),
            season_targets=tuple(target.times(tac) for target in self.season_targets),
        )


@dataclass(frozen=True)
class Scenario:
    name: str
    harvests: tuple[Harvest, ...]  # by projected year
    tac: float | None = None  # if one TAC holds in all years after the interim
    # What it does after the interim, whatever its name: in a few words, and in full.
    summary: str = ""
    description: str = ""

    @property
    def tac_rules(self) -> tuple[TacRule | None, ...]:
        return tuple(harvest.tac_rule for harvest in self.harvests)
