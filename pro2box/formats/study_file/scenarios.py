"""The [[scenario]] tables of a study file."""

from collections.abc import Collection
from dataclasses import dataclass, replace

from pro2box.core.arrays import Array
from pro2box.core.errors import InputError
from pro2box.core.words import figure, spans
from pro2box.formats.common.ranges import AMOUNT, POSITIVE, RATE, Range
from pro2box.formats.study_file.keys import Keys, nearest
from pro2box.formats.study_file.seasonal.source import Source
from pro2box.seasonal.scenario import ControlRule, Harvest, Scenario, Target

_F_KEYS = ("f_multiplier", "year_multipliers", "added_f")
_LIMIT_KEYS = ("caps", "catch", "rule")
HARVEST_KEYS = (*_F_KEYS, *_LIMIT_KEYS)


@dataclass(frozen=True)
class ScenarioReader:
    source: Source
    years: range
    benchmarks: Collection[str]

    def scenario(self, keys: Keys, number: int) -> Scenario:
        periods = keys.tables("period")
        by_year = {} if periods else self._harvests(keys, self.years)
        if periods:
            keys.refuse(HARVEST_KEYS, "must go inside a [[scenario.period]], since this scenario has periods")
        for period in periods:
            years = period.span("years", self.years, "the projected years")
            if twice := set(years) & set(by_year):
                raise period.error(
                    "years", f"{spans(twice)} is in two periods", "Cover each year exactly once."
                )
            by_year |= self._harvests(period, years)
        if missing := set(self.years) - set(by_year):
            raise keys.error("period", f"no period covers {spans(missing)}", "Cover each year exactly once.")
        return Scenario(keys.text("name", f"scenario {number}"), tuple(by_year[year] for year in self.years))

    def _harvests(self, keys: Keys, years: range) -> dict[int, Harvest]:
        chosen = [key for key in _LIMIT_KEYS if key in keys]
        if len(chosen) > 1:
            raise keys.error(
                chosen[1], f"{chosen[0]} and {chosen[1]} cannot apply in the same years", "Choose one."
            )
        named = isinstance(keys.values.get("f_multiplier"), str)
        harvest = Harvest(
            multiplier=1.0 if named else keys.number("f_multiplier", RATE, 1.0),
            benchmark=keys.choice("f_multiplier", self.benchmarks) if named else None,
            added_f=keys.number("added_f", RATE, 0.0),
            caps=tuple(
                Target((fleet,), (table.number(name, AMOUNT),))
                for fleet, table, name in self._by_fleet(keys, "caps")
            ),
            rule=_rule(keys.table("rule"), years) if "rule" in keys else None,
        )
        if "catch" in keys:
            harvest = self._with_catch(harvest, keys, years)
        table = keys.table("year_multipliers")
        for year in table.values:
            if year not in map(str, years):
                raise table.error(year, f"{year} is not one of the years {years[0]}-{years[-1]}")
        return {
            year: replace(harvest, multiplier=harvest.multiplier * table.number(str(year), RATE, 1.0))
            for year in years
        }

    def _by_fleet(self, keys: Keys, key: str) -> list[tuple[int, Keys, str]]:
        table, names = keys.table(key), self.source.structure.fleets
        known = {str(number): index for index, number in enumerate(self.source.fleet_numbers)}
        known |= {name: index for index, name in enumerate(names)}
        for name in table.values:
            if name not in known:
                raise table.error(name, f'there is no fishing fleet "{name}"', nearest(name, names, "fleets"))
        if len({known[name] for name in table.values}) < len(table.values):
            raise keys.error(key, f"{key} names a fleet twice")
        return [(known[name], table, name) for name in table.values]

    def _with_catch(self, harvest: Harvest, keys: Keys, years: range) -> Harvest:
        structure = self.source.structure
        given: list[tuple[tuple[int, ...], Array]]
        shapes: tuple[dict[str, int], ...] = ({}, {"seasons": structure.seasons})
        if isinstance(keys.values["catch"], dict):
            given = [
                ((fleet,), table.array(name, AMOUNT, *shapes))
                for fleet, table, name in self._by_fleet(keys, "catch")
            ]
        else:
            given = [(tuple(range(len(structure.fleets))), keys.array("catch", AMOUNT, *shapes))]
        targets = tuple(Target(fleets, tuple(amounts.ravel().tolist())) for fleets, amounts in given)
        if not targets:
            raise keys.error("catch", "catch names no fleet")
        if sum(len(target.fleets) for target in targets) == len(structure.fleets):
            keys.refuse(_F_KEYS, "has no effect, since the catch sets the F of every fleet")
        by_season = all(len(target.amounts) == structure.seasons for target in targets)
        if not by_season and len(targets) > 1:
            cause = "an annual catch can be set for one fleet, or for all together"
            raise keys.error(
                "catch", cause, "For several fleets, give each a list of catches by season, or use caps."
            )
        for target in targets:
            if error := self._unfishable(keys, target, years, by_season):
                raise error
        # With one season, a lone target is solved either way; the annual solver is the cheaper.
        if len(targets) == 1 and len(targets[0].amounts) == 1:
            return replace(harvest, annual_targets=targets)
        return replace(harvest, season_targets=targets)

    def _unfishable(self, keys: Keys, target: Target, years: range, by_season: bool) -> InputError | None:
        source = self.source
        periods = sorted(
            {int(source.switch_year is not None and year >= source.switch_year) for year in years}
        )
        fished = source.fits.current_f[periods][:, :, list(target.fleets)].sum(axis=(2, 3, 4))
        fished = fished if by_season else fished.sum(axis=1, keepdims=True)
        for season, amount in enumerate(target.amounts):
            if amount > 0 and not fished[:, season].all():
                who = source.structure.fleets[target.fleets[0]] if len(target.fleets) == 1 else "the fleets"
                when = f" in season {season + 1}" if len(target.amounts) > 1 else ""
                cause = f"a catch of {figure(amount)} is asked of {who}{when}, where current F is zero"
                return keys.error("catch", cause, "Ask for 0 there, or take current F from other years.")
        return None


def _rule(keys: Keys, years: range) -> ControlRule:
    keys.allow("on", "limit", "target", "interval")
    limit, target = keys.number("limit", AMOUNT), keys.number("target", POSITIVE)
    if limit >= target:
        raise keys.error("limit", f"the limit, {figure(limit)}, must be below the target, {figure(target)}")
    on_recruits = keys.choice("on", ["ssb", "recruits"]) == "recruits"
    return ControlRule(on_recruits, limit, target, keys.integer("interval", Range(1, 1000), 1), years.start)
