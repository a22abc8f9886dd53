"""The [allocation] table, and the catches of a scenario."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from pro2box.core.arrays import Array, ratio
from pro2box.core.words import figure
from pro2box.formats.common.ranges import AMOUNT
from pro2box.formats.study_file.fisheries import Fisheries
from pro2box.formats.study_file.keys import Keys
from pro2box.formats.study_file.sense import CATCH, NumberKind
from pro2box.management import shares
from pro2box.management.harvest import Harvest, Target

_ROUNDED_SHARES = 0.005  # by which shares may miss 1, as three thirds do


@dataclass(frozen=True)
class Allocation:
    shares: Harvest  # whose targets sum to 1
    words: str


def read_allocation(root: Keys, fisheries: Fisheries) -> Allocation:
    keys = root.table("allocation")
    if "allocation" not in root:
        by_f = len(fisheries.usual_shares.targets) == 1
        return Allocation(
            fisheries.usual_shares,
            "the fleets' shares of current F" if by_f else "the fleets' shares of the last year's landings",
        )
    if not isinstance(keys.values.get("shares", ""), str):
        allocation = Allocation(_given_shares(keys, fisheries), "the shares of [allocation]")
    else:
        keys.choice("shares", ["recent"])
        if fisheries.recent_catch is None or not fisheries.recent_catch[fisheries.fleets_in_tac].any():
            raise keys.error(
                "shares",
                f"there is no recent catch by fleet in {fisheries.model}",
                "Give each fleet's share.",
            )
        recent = shares.by_fleet_and_season(fisheries.recent_catch, fisheries.fleets_in_tac)
        allocation = Allocation(recent, "the fleets' shares of recent catch")
    require_fished(allocation.shares, keys, "shares", fisheries, fisheries.years, "a share")
    return allocation


def _given_shares(keys: Keys, fisheries: Fisheries) -> Harvest:
    given = {
        fleets: float(table.number(name, AMOUNT))
        for fleets, table, name in fisheries.with_amounts(keys, "shares")
    }
    if abs(sum(given.values()) - 1) > _ROUNDED_SHARES:
        in_percent = ", so they may be in percent" if abs(sum(given.values()) - 100) < 2 else ""
        cause = f"the shares sum to {sum(given.values()):g}, not to 1{in_percent}"
        raise keys.error("shares", cause, "Write 60% as 0.6.")
    others = [fleet for fleet in fisheries.fleets_in_tac if not any(fleet in fleets for fleets in given)]
    closed = [fisheries.fleets[fleet] for fleet in others if fisheries.fished[..., fleet].any()]
    if closed:
        keys.findings.warn(
            f"[allocation] gives no share to {', '.join(closed)}, so every TAC closes those fleets. "
            "If that is meant, give them a share of 0."
        )
    return shares.by_group(dict(sorted((given | {(fleet,): 0.0 for fleet in others}).items())))


def read_catch(
    keys: Keys, key: str, fisheries: Fisheries, allocation: Allocation, kind: NumberKind = CATCH
) -> Harvest:
    """A catch for the year or by season, for all fleets or by fleet, as a harvest's targets."""
    shapes: tuple[dict[str, int], ...] = ({}, {"seasons": fisheries.seasons})
    if not isinstance(keys.values[key], dict):
        amounts = keys.array(key, AMOUNT, *shapes).ravel()
        _declare(keys, key, kind, amounts.tolist())
        if len(amounts) == 1:
            return allocation.shares.with_tac(float(amounts[0]))
        return Harvest(season_targets=_divided_by_season(amounts, allocation.shares))
    targets = tuple(
        Target(fleets, tuple(table.array(name, AMOUNT, *shapes).ravel().tolist()))
        for fleets, table, name in fisheries.with_amounts(keys, key)
    )
    for target in targets:
        _declare(keys, key, kind.of(*target.fleets), target.amounts)
    lengths = {len(target.amounts) for target in targets}
    if not targets:
        raise keys.error(key, "catch names no fleet")
    if len(lengths) > 1:
        raise keys.error(
            key, "some fleets have a catch for the year, and others one by season", "Give all in one way."
        )
    # With one season, either solver would do: the annual one is the cheaper for a lone target only.
    by_season = lengths != {1} or (fisheries.seasons == 1 and len(targets) > 1)
    return Harvest(season_targets=targets) if by_season else Harvest(annual_targets=targets)


def _declare(keys: Keys, key: str, kind: NumberKind, amounts: Sequence[float]) -> None:
    """The year's catch, and each season's if there are several."""
    keys.declare(key, kind, sum(amounts))
    for season, amount in enumerate(amounts if len(amounts) > 1 else ()):
        keys.declare(key, replace(kind, season=season), amount)


def _divided_by_season(amounts: Array, whole: Harvest) -> tuple[Target, ...]:
    """Each season's amount goes to the fleets in the shares that they have in that season."""
    parts = np.array([np.broadcast_to(target.amounts, amounts.shape) for target in whole.targets])
    by_fleet = ratio(parts, parts.sum(axis=0), otherwise=1 / len(parts)) * amounts
    return tuple(
        replace(target, amounts=tuple(row))
        for target, row in zip(whole.targets, by_fleet.tolist(), strict=True)
    )


def require_fished(
    harvest: Harvest, keys: Keys, key: str, fisheries: Fisheries, years: range, what: str = ""
) -> None:
    """No multiple of an F of zero takes a catch."""
    first = years.start - fisheries.years.start
    for target in harvest.targets:
        fleets = [fleet for fleet in target.fleets if fleet not in fisheries.fixed_fleets]
        fished = np.asarray(fisheries.fished[first : first + len(years)][..., fleets].any(axis=-1))
        fished = fished if len(target.amounts) > 1 else fished.max(axis=1, keepdims=True)
        for season, amount in enumerate(target.amounts):
            if amount > 0 and not fished[:, season].all():
                who = fisheries.name_of(target.fleets)
                when = f" in season {season + 1}" if len(target.amounts) > 1 else ""
                cause = f"{what or 'a catch'} of {figure(amount)} is asked of {who}{when}, where current F is zero"
                raise keys.error(key, cause, "Ask for 0 there, or take current F from other years.")
