"""How a TAC is divided (docs/reference/study-file.md, "Shares"). Each way is a harvest whose targets sum to 1."""

from collections.abc import Callable, Iterable, Mapping

import numpy as np

from pro2box.core.arrays import Array, ratio
from pro2box.management.harvest import Harvest, Target

_PRECISION = 1e-10  # relative, in each part's F
_MOST_STEPS = 200  # enough for nine digits of the TAC, with five very different fleets and an F of up to 6


def by_shares_of_f(fleets: int) -> Harvest:
    """One multiplier on all fleets' current F takes the TAC."""
    return Harvest(annual_targets=(Target(tuple(range(fleets)), (1.0,)),))


def by_fleet(shares: Mapping[int, float]) -> Harvest:
    return by_group({(fleet,): share for fleet, share in shares.items()})


def by_group(shares: Mapping[tuple[int, ...], float]) -> Harvest:
    """Each group of fleets takes its share over the year, in its own seasonal pattern."""
    total = sum(shares.values())
    # Shares that sum to 1 are used to the last digit, as they would be in a quota file.
    total = 1.0 if abs(total - 1) < 1e-12 else total
    return Harvest(annual_targets=tuple(Target(fleets, (share / total,)) for fleets, share in shares.items()))


def by_fleet_and_season(catch: Array, fleets: Iterable[int]) -> Harvest:
    """`fleets` divide the TAC as they divided `catch` (fleet, season)."""
    chosen = list(fleets)
    shares = catch / catch[chosen].sum()
    return Harvest(season_targets=tuple(Target((fleet,), tuple(shares[fleet].tolist())) for fleet in chosen))


def tac_at_f(shares: Array, f: Array, fish: Callable[[Array], tuple[Array, Array]], effort: Array) -> Array:
    """The TAC (..., run) that gives this `f` when it is divided by `shares` (part, ..., run).

    A part is a fleet or group, in a season or a whole year. `fish` takes each part's effort, and gives its catch
    and the F of all parts together. Each step moves the efforts, from `effort`, towards the shares and `f`.
    """
    effort = effort * (shares > 0)
    for _ in range(_MOST_STEPS):
        catch, reached = fish(effort)
        # A part that finds no fish falls short, and its share is not passed on.
        tac = ratio(catch.sum(axis=0), (shares * (catch > 0)).sum(axis=0))
        step = ratio(shares * tac, catch) * ratio(f, reached)
        if not (np.abs(step - 1) > _PRECISION)[catch > 0].any():
            break
        effort = effort * step
    return tac
