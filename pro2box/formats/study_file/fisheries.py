"""What the model-free tables of a study file need to know about the model that they are read for."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from pro2box.core.arrays import Array, Mask
from pro2box.formats.study_file.keys import Keys, nearest
from pro2box.management.harvest import Harvest, Target

Fleets = tuple[int, ...]  # the indices of one fleet, or of those of a group


@dataclass(frozen=True)
class Fisheries:
    model: str  # for messages: "a PRO-2BOX folder"
    fleets: tuple[str, ...]
    aliases: Mapping[str, int]  # other names of the fleets, such as their numbers
    boxes: int
    years: range  # projected
    years_with_ssb: range  # past, up to the projection
    benchmarks: tuple[str, ...]  # that can be fished at
    fished: Mask  # (projected year, season, fleet): current F is above zero
    usual_shares: Harvest  # of a TAC, without [allocation]
    recent_catch: Array | None  # (fleet, season): the mean over the years of current F
    past_ssb: Array  # (stock, year): run 0's, or without a history its unfished SSB; for the check for sense
    past_catch: Mapping[int, float]  # run 0's, of the fleets inside the TAC; NaN where it is not known
    knows_last_catch: bool
    spawns_at_start_of_year: bool
    has_fleets: bool = True
    has_dynamic_unfished: bool = False
    other_benchmarks: tuple[str, ...] = ()  # that can only be judged by
    fixed_fleets: tuple[int, ...] = ()  # outside the TAC
    unknown_keys: tuple[str, ...] = ()  # of a scenario, which this model cannot honour
    recent_recruits: float = math.nan
    spr_targets: tuple[float, ...] = ()
    stock_of_fleet: tuple[int, ...] = (0,)  # by fleet, if there are two stocks
    groups: Mapping[str, Fleets] = field(default_factory=dict)  # from [fleet_groups]

    @property
    def stocks(self) -> int:
        return max(self.stock_of_fleet) + 1

    @property
    def seasons(self) -> int:
        return self.fished.shape[1]

    @property
    def fleets_in_tac(self) -> list[int]:
        return [fleet for fleet in range(len(self.fleets)) if fleet not in self.fixed_fleets]

    def are_all_in(self, targets: Sequence[Target]) -> bool:
        """True if the targets leave no fleet of the TAC to a multiple of F."""
        return {fleet for target in targets for fleet in target.fleets} >= set(self.fleets_in_tac)

    def name_of(self, fleets: Sequence[int]) -> str:
        if named := [name for name, group in self.groups.items() if group == tuple(fleets)]:
            return named[0]
        if len(fleets) == len(self.fleets) > 1:
            return "all fleets"
        if self.stocks == len(self.fleets) > 1:
            return " and ".join(f"stock {fleet + 1}" for fleet in fleets)
        return " and ".join(self.fleets[fleet] for fleet in fleets)

    def by_fleet(self, keys: Keys, key: str) -> list[tuple[Fleets, Keys, str]]:
        """Each fleet or group that the table under `key` names, with that table and the name as it is written there."""
        if key in keys and not self.has_fleets:
            raise keys.error(key, f"{key} is given by fleet, and {self.model} has no fleets")
        example = f'{key} = {{ "{self.fleets[0]}" = ... }}'
        if not isinstance(keys.values.get(key, {}), dict):
            cause = f"{key} must name the fleet of each number"
            raise keys.error(key, cause, f"Write it as {example}. The fleets are {', '.join(self.fleets)}.")
        table = keys.table(key)
        named = []
        for name in table.values:
            if name in map(str, self.years) and name not in (*self.fleets, *self.aliases, *self.groups):
                remedy = "For the years that are already decided, use [interim]. For others, use [[scenario.period]]."
                raise table.error(name, f"{key} is given by fleet here, and {name} is a year", remedy)
            fleets = fleets_named(name, self.fleets, self.aliases, self.groups, table, name)
            if fixed := [self.fleets[fleet] for fleet in fleets if fleet in self.fixed_fleets]:
                raise table.error(
                    name, f"{fixed[0]} is held at its current F", "Take it out of [current_f] fixed."
                )
            named.append((fleets, table, name))
        every = [fleet for fleets, _, _ in named for fleet in fleets]
        if len(set(every)) < len(every):
            raise keys.error(
                key,
                f"{key} names a fleet twice",
                "A group stands for each of its fleets." * bool(self.groups),
            )
        return named

    def with_amounts(self, keys: Keys, key: str) -> list[tuple[Fleets, Keys, str]]:
        """The same, for a table of catches, caps or shares. Each stock's fleets are solved apart."""
        named = self.by_fleet(keys, key)
        for fleets, table, name in named if self.stocks > 1 else ():
            if len({self.stock_of_fleet[fleet] for fleet in fleets}) > 1:
                cause = f"{name} has fleets of both stocks, which cannot share one catch"
                raise table.error(name, cause, "Make a group for each stock.")
        return named


def fleets_named(
    name: str,
    fleets: tuple[str, ...],
    aliases: Mapping[str, int],
    groups: Mapping[str, Fleets],
    keys: Keys,
    key: str,
) -> Fleets:
    """An unknown name is blamed on the line of `key`."""
    known = {**aliases, **{each: index for index, each in enumerate(fleets)}}
    if name not in known and name not in groups:
        choices = nearest(name, [*fleets, *groups], "fleets and groups" if groups else "fleets")
        raise keys.error(key, f'there is no fishing fleet "{name}"', choices)
    return groups.get(name) or (known[name],)


def read_groups(root: Keys, fleets: tuple[str, ...], aliases: Mapping[str, int]) -> dict[str, Fleets]:
    table, group_of = root.table("fleet_groups"), dict[int, str]()
    for name, members in table.values.items():
        if name in fleets or name in aliases:
            raise table.error(name, f"{name} is already the name of a fleet", "Give the group another name.")
        if (
            not isinstance(members, list)
            or not members
            or any(type(each) not in (str, int) for each in members)
        ):
            raise table.error(
                name, f"{name} must be a list of fleets", f'Write it as {name} = ["{fleets[0]}", ...].'
            )
        for member in members:
            (fleet,) = fleets_named(str(member), fleets, aliases, {}, table, name)
            if group_of.get(fleet) == name:
                raise table.error(name, f"{name} names {fleets[fleet]} twice")
            if group_of.setdefault(fleet, name) != name:
                raise table.error(
                    name,
                    f"{fleets[fleet]} is in both {group_of[fleet]} and {name}",
                    "Groups may not overlap.",
                )
    return {
        name: tuple(sorted(fleet for fleet in group_of if group_of[fleet] == name)) for name in table.values
    }
