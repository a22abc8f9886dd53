"""A seasonal scenario: each year's catches, caps and multiples of current F."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Target:
    """A yield for some fleets together: one amount for the year, or one for each season."""

    fleets: tuple[int, ...]
    amounts: tuple[float, ...]


@dataclass(frozen=True)
class ControlRule:
    on_recruits: bool  # else on SSB
    limit: float
    target: float
    interval: int
    first_year: int


@dataclass(frozen=True)
class Harvest:
    """One year's fishing. Fleets that no target covers fish at `multiplier` x current F + `added_f`."""

    multiplier: float = 1.0
    benchmark: str | None = None  # if named, the multiplier is on that benchmark's F
    added_f: float = 0.0
    caps: tuple[Target, ...] = ()
    annual_target: Target | None = None
    season_targets: tuple[Target, ...] = ()
    rule: ControlRule | None = None

    @property
    def targets(self) -> tuple[Target, ...]:
        return (self.annual_target,) if self.annual_target else self.season_targets


@dataclass(frozen=True)
class Scenario:
    name: str
    harvests: tuple[Harvest, ...]  # by projected year
