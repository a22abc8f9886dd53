"""The [[scenario]] and [interim] tables of a study file, for either model."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from pro2box.core.notes import Kind, warning
from pro2box.core.words import figure, spans
from pro2box.formats.common import size_limits
from pro2box.formats.common.ranges import AMOUNT
from pro2box.formats.study_file.allocation import Allocation, read_catch, require_fished
from pro2box.formats.study_file.describe_scenarios import check_name, description_of, summary_of
from pro2box.formats.study_file.fisheries import Fisheries
from pro2box.formats.study_file.keys import Keys
from pro2box.formats.study_file.levels import read_f_level
from pro2box.formats.study_file.rules import read_control_rule, read_tac_rule
from pro2box.formats.study_file.sense import (
    ADDED_F,
    CATCH,
    DECIDED_CATCH,
    EFFORT,
    LOG_ERROR,
    OVERCATCH,
    PERCENT,
    NumberKind,
)
from pro2box.management.harvest import Harvest, Scenario, Target
from pro2box.management.overcatch import Overcatch

_F_KEYS = ("f_multiplier", "year_multipliers", "added_f")
_LIMIT_KEYS = ("caps", "catch", "rule", "tac_rule")
HARVEST_KEYS = (*_F_KEYS, *_LIMIT_KEYS, "fleet_multipliers")
_MOST_TACS_MEANT = 1000
_SAME_CATCH = 0.01  # relative
INTERIM_KEYS = ("catch", "f_multiplier")


@dataclass(frozen=True)
class ScenarioReader:
    fisheries: Fisheries
    allocation: Allocation
    past_catch: Mapping[int, float]  # for TACs in percent: the same for all members of a grid
    interim: tuple[Harvest, ...] = ()

    @property
    def years(self) -> range:
        """Those that are left to the scenarios."""
        return self.fisheries.years[len(self.interim) :]

    def scenarios(self, keys: Keys) -> list[Scenario]:
        """One, or one for each TAC of a range. One without a name has an empty one."""
        if "catch_range" not in keys:
            return [self._scenario(keys)]
        keys.refuse(["period", *_F_KEYS, *_LIMIT_KEYS], "cannot go with catch_range")
        require_fished(self.allocation.shares, keys, "catch_range", self.fisheries, self.years, "a share")
        name, shares = keys.text("name", "TAC"), self._with_fleet_multipliers(self.allocation.shares, keys)

        def at_tac(tac: float, label: str, percent: float | None = None) -> Scenario:
            harvest = replace(shares.with_tac(tac), percent=percent)
            return self._described(f"{name} {label}", [harvest] * len(self.years), tac)

        if not isinstance(keys.values["catch_range"], dict):
            return [at_tac(tac, figure(tac, 7)) for tac in _steps(keys, "catch_range", CATCH)]
        table, scenarios = keys.table("catch_range").allow("percent", "of"), []
        years, mean = self._mean_catch(table)
        for percent in _steps(table, "percent", PERCENT):
            tac = percent * mean / 100
            each = at_tac(tac, f"{figure(tac)} ({percent:g}%)", percent)
            source = f"That is {percent:g}% of the {'mean ' * (len(years) > 1)}catch of {spans(years)}."
            scenarios.append(replace(each, description=f"{each.description} {source}"))
        return scenarios

    def _mean_catch(self, keys: Keys) -> tuple[range, float]:
        own = self.fisheries.past_catch
        years = keys.span("of", range(min(own, default=0), max(own, default=-1) + 1), "the past years")
        here, shared = (
            float(np.mean([each.get(year, np.nan) for year in years])) for each in (own, self.past_catch)
        )
        if not here > 0:
            raise keys.error("of", f"the catch of {spans(years)} is 0, or not known", "Choose other years.")
        if not abs(here - shared) <= _SAME_CATCH * shared:
            cause = (
                f"the mean catch of {spans(years)} is {figure(here)}, but {figure(shared)} in the first assessment "
                f"of the grid, so they differ by more than {_SAME_CATCH:.0%}"
            )
            raise keys.error("of", cause, "Give the TACs themselves, as catch_range = [first, last, step].")
        return years, shared

    def _described(self, name: str, harvests: list[Harvest], tac: float | None) -> Scenario:
        summary, description = (
            words(harvests, self.years, self.fisheries) for words in (summary_of, description_of)
        )
        return Scenario(name, (*self.interim, *harvests), tac, summary, description)

    def _scenario(self, keys: Keys) -> Scenario:
        by_year = self._periods(keys) if keys.tables("period") else self._harvests(keys, self.years)
        catch = keys.values.get("catch")
        tac = float(catch) if isinstance(catch, int | float) else None
        scenario = self._described(keys.text("name", ""), [by_year[year] for year in self.years], tac)
        check_name(keys, scenario.name, list(by_year.values()), scenario.summary)
        return scenario

    def _periods(self, keys: Keys) -> dict[int, Harvest]:
        keys.refuse(HARVEST_KEYS, "must go inside a [[scenario.period]], since this scenario has periods")
        by_year: dict[int, Harvest] = {}
        for period in keys.tables("period"):
            years = period.span(
                "years", self.years, "the years after [interim]" if self.interim else "the projected years"
            )
            if twice := set(years) & set(by_year):
                raise period.error(
                    "years", f"{spans(twice)} is in two periods", "Cover each year exactly once."
                )
            by_year |= self._harvests(period, years)
        if missing := set(self.years) - set(by_year):
            raise keys.error("period", f"no period covers {spans(missing)}", "Cover each year exactly once.")
        return by_year

    def _harvests(self, keys: Keys, years: range) -> dict[int, Harvest]:
        keys.refuse(
            self.fisheries.unknown_keys, f"is for a seasonal model, and this is {self.fisheries.model}"
        )
        chosen = [key for key in _LIMIT_KEYS if key in keys]
        if len(chosen) > 1:
            raise keys.error(
                chosen[1], f"{chosen[0]} and {chosen[1]} cannot apply in the same years", "Choose one."
            )
        harvest = self._with_f(self._limits(keys, years), keys, "f_multiplier")
        harvest = self._with_fleet_multipliers(harvest, keys)
        harvest = replace(harvest, added_f=keys.number("added_f", ADDED_F, 0.0))
        if self.fisheries.are_all_in(harvest.targets):
            keys.refuse(_F_KEYS, "has no effect, since the catch sets the F of every fleet")
        table = keys.table("year_multipliers")
        for year in table.values:
            if year not in map(str, years):
                raise table.error(year, f"{year} is not one of the years {years[0]}-{years[-1]}")
        return {
            year: replace(harvest, multiplier=harvest.multiplier * table.number(str(year), EFFORT, 1.0))
            for year in years
        }

    def _limits(self, keys: Keys, years: range) -> Harvest:
        fisheries = self.fisheries
        if "catch" in keys:
            return self._catch(keys, "catch", years)
        if "tac_rule" in keys:
            require_fished(self.allocation.shares, keys, "tac_rule", fisheries, years, "a share")
            return replace(
                self.allocation.shares, tac_rule=read_tac_rule(keys.table("tac_rule"), years.start, fisheries)
            )
        if "rule" in keys:
            return Harvest(rule=read_control_rule(keys.table("rule"), years.start))
        caps = fisheries.with_amounts(keys, "caps")
        return Harvest(
            caps=tuple(
                Target(fleets, (table.number(name, CATCH.of(*fleets)),)) for fleets, table, name in caps
            )
        )

    def _catch(self, keys: Keys, key: str, years: range, kind: NumberKind = CATCH) -> Harvest:
        harvest = read_catch(keys, key, self.fisheries, self.allocation, kind)
        require_fished(harvest, keys, key, self.fisheries, years)
        return replace(harvest, overcatch=self.allocation.shares.overcatch)

    def _with_f(self, harvest: Harvest, keys: Keys, key: str) -> Harvest:
        """Here a plain number is a multiple of current F, and not an F."""
        if key not in keys:
            return harvest
        level = read_f_level(keys, key, [*self.fisheries.benchmarks, "current"], plain=EFFORT)
        return replace(
            harvest,
            multiplier=level.times,
            benchmark=None if level.of in (None, "current") else str(level.of),
        )

    def _with_fleet_multipliers(self, harvest: Harvest, keys: Keys) -> Harvest:
        """Under a catch, they can only change the mix of the fleets that share it."""
        fisheries, key = self.fisheries, "fleet_multipliers"
        factors = np.ones(len(fisheries.fleets))
        for named, table, name in fisheries.by_fleet(keys, key):
            factors[list(named)] = table.number(name, EFFORT)
        for target in harvest.targets:
            fleets = [fleet for fleet in target.fleets if fleet in fisheries.fleets_in_tac]
            who = fisheries.name_of(target.fleets)
            if any(target.amounts) and not factors[fleets].any():
                raise keys.error(
                    key, f"a catch is asked of {who}, whose multiplier is 0", "Give it no catch or share."
                )
            if len(set(factors[fleets])) == 1 and factors[fleets[0]] != 1:
                keys.warn(
                    key,
                    f"the multiplier for {who} has no effect, since a catch, or a share of the TAC, sets that F.",
                )
                factors[fleets] = 1
        return replace(harvest, fleet_multipliers=tuple(factors.tolist()) if (factors != 1).any() else ())

    def with_interim(self, root: Keys) -> "ScenarioReader":
        """An assessment whose data cover an interim year ignores that year."""
        keys, years = root.table("interim"), self.fisheries.years
        decided: dict[int, Harvest] = {}
        for key in INTERIM_KEYS:
            table = _by_year(keys, key)
            for name in table.values:
                year = int(name)
                if year in decided:
                    raise table.error(
                        name, f"{year} has both a catch and an f_multiplier", "Keep one of them."
                    )
                if year >= years[-1]:
                    raise table.error(
                        name,
                        f"{year} leaves no year to the scenarios",
                        f"The projection ends in {years[-1]}.",
                    )
                if year < years.start:
                    text = f"[interim] {year} is ignored, since the assessment has data for that year."
                    keys.findings.say(warning(text, kind=Kind.UNUSED))
                elif key == "catch":
                    decided[year] = self._catch(table, name, range(year, year + 1), DECIDED_CATCH)
                else:
                    decided[year] = self._with_f(Harvest(), table, name)
        interim = range(years.start, max(decided, default=0) + 1)
        if missing := set(interim) - set(decided):
            cause = f"[interim] leaves out {spans(missing)}, although the projection starts in {years.start}"
            raise root.error(
                "interim", cause, "Give a catch or an f_multiplier for each year up to its last."
            )
        return replace(self, interim=tuple(decided[year] for year in interim))

    def with_overcatch(self, root: Keys) -> "ScenarioReader":
        """It holds for every catch that is read from here on, and for a search, which uses the same shares."""
        keys = root.table("implementation")
        overcatch = Overcatch(
            float(keys.number("factor", OVERCATCH, 1)), float(keys.number("error", LOG_ERROR, 0))
        )
        shares = replace(self.allocation.shares, overcatch=overcatch)
        return replace(self, allocation=replace(self.allocation, shares=shares))


def _by_year(keys: Keys, key: str) -> Keys:
    values = keys.values.get(key, {})
    if not isinstance(values, dict) or not all(
        name.isascii() and name.isdecimal() and len(name) < 6 for name in values
    ):
        raise keys.error(
            key, f"{key} must be given by year", f"Write it as {key} = {{ 2025 = ..., 2026 = ... }}."
        )
    return keys.table(key)


def _steps(keys: Keys, key: str, kind: NumberKind) -> list[float]:
    first, last, step = keys.array(key, AMOUNT, {"numbers: first, last and step,": 3}).tolist()
    if last < first or step == 0 or (step > last - first > 0):
        cause = f"{key} cannot go from {figure(first)} to {figure(last)} in steps of {figure(step)}"
        raise keys.error(key, cause, "Give the first, the last, and the step.")
    if (last - first) / step >= size_limits.MOST_SCENARIOS:
        raise keys.error(
            key,
            f"{key} has more than {size_limits.MOST_SCENARIOS:,} TACs",
            "Take a larger step.",
        )
    if (last - first) / step >= _MOST_TACS_MEANT:
        keys.warn(
            key,
            f"a step of {figure(step)} gives {_MOST_TACS_MEANT:,} TACs or more. It may have a thousands mark.",
        )
    # A fine range may well start at its own step.
    keys.declare(key, kind, last, 0 if first == step else first)
    # Rounded, so that three steps of 0.1 are the 0.3 that a user would type.
    return [float(f"{first + count * step:.12g}") for count in range(int((last - first) / step + 1e-9) + 1)]
