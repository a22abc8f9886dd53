"""How a TAC is divided (docs/grids.md, "Shares"). Each way is a harvest whose targets sum to 1."""

from collections.abc import Iterable, Mapping

from pro2box.core.arrays import Array
from pro2box.management.harvest import Harvest, Target


def by_shares_of_f(fleets: int) -> Harvest:
    """One multiplier on all fleets' current F takes the TAC."""
    return Harvest(annual_targets=(Target(tuple(range(fleets)), (1.0,)),))


def by_fleet(shares: Mapping[int, float]) -> Harvest:
    """Each fleet takes its share over the year, in its own seasonal pattern."""
    total = sum(shares.values())
    # Shares that sum to 1 are used to the last digit, as they would be in a quota file.
    total = 1.0 if abs(total - 1) < 1e-12 else total
    return Harvest(
        annual_targets=tuple(Target((fleet,), (share / total,)) for fleet, share in shares.items())
    )


def by_fleet_and_season(catch: Array, fleets: Iterable[int]) -> Harvest:
    """`fleets` divide the TAC as they divided `catch` (fleet, season)."""
    chosen = list(fleets)
    shares = catch / catch[chosen].sum()
    return Harvest(season_targets=tuple(Target((fleet,), tuple(shares[fleet].tolist())) for fleet in chosen))
