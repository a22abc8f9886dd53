"""The tables at age of a Report. Arrays end in (group, age), where a group is a morph in an area."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from pro2box.core.arrays import Array
from pro2box.formats.ss3.definitions import PREDATOR, Definitions
from pro2box.formats.ss3.factors import Factors
from pro2box.formats.ss3.grid import gridded
from pro2box.formats.ss3.report import Report, Table

_BIOLOGY = "Biology_at_age_in_endyr"


class AtAge:
    def __init__(self, report: Report, definitions: Definitions) -> None:
        self.report, self.seasons = report, range(1, len(definitions.durations) + 1)
        table = report.table("NUMBERS_AT_AGE", ["morph", "yr", "seas", "beg/mid", "era", "0"])
        self.numbers_table = table = table.where("beg/mid", "B").where("era", "VIRG", "INIT", "TIME", "FORE")
        self.morphs, self.ages = sorted(set(table.integers("morph").tolist())), table.ages
        if not self.morphs or self.ages < 2:
            raise table.error("has no rows, or no ages")
        self.areas = len(set(table.integers("area").tolist())) if table.has("area") else 1
        if definitions.areas not in (None, self.areas):
            raise table.error(f"has rows for {self.areas} areas, but DEFINITIONS says {definitions.areas}")
        self.sexes = [sex - 1 for sex in self.of_morphs("sex")]
        self._numbers = table.at_age(self.ages)

        catch = report.table("CATCH_AT_AGE", ["fleet", "morph", "yr", "seas", "era", "0"])
        catch = catch.where("era", "TIME", "FORE")
        self._catch = catch.where("type", "dead") if catch.has("type") else catch
        listed = sorted(set(self._catch.integers("fleet").tolist()))
        self.predators = [fleet for fleet in listed if definitions.fleet_types.get(fleet) == PREDATOR]
        self.fleets = [fleet for fleet in listed if fleet not in self.predators]
        if not self.fleets:
            raise catch.error("has no rows")
        self.factors = Factors(report)

    def of_morphs(self, column: str) -> list[int]:
        """A column of NUMBERS_AT_AGE, by morph; 1 if there is no such column."""
        table = self.numbers_table
        if column != "sex" and not table.has(column):
            return [1] * len(self.morphs)
        by_morph = dict(zip(table.integers("morph").tolist(), table.integers(column).tolist(), strict=True))
        return [by_morph[morph] for morph in self.morphs]

    def in_every_area(self, by_morph: Array) -> Array:
        """From (..., morph, age) to (..., group, age)."""
        return np.concatenate([by_morph] * self.areas, axis=-2)

    def by_group(self, table: Table, values: Array, steps: Sequence[int], complete: bool = True) -> Array:
        """(step, season, group, age), from a table laid out like NUMBERS_AT_AGE."""
        areas = {"area": range(1, self.areas + 1)} if self.areas > 1 else {}
        grid = gridded(table, values, complete, yr=steps, seas=self.seasons, **areas, morph=self.morphs)
        return grid.reshape(len(steps), len(self.seasons), self.areas * len(self.morphs), self.ages)

    def numbers(self, steps: Sequence[int], complete: bool = True) -> Array:
        """(step, season, group, age)"""
        return self.by_group(self.numbers_table, self._numbers, steps, complete)

    def catch(self, steps: Sequence[int], complete: bool = True) -> Array:
        """Dead fish (step, season, fleet, group, age)."""
        table = self._catch
        axes = {"yr": steps, "seas": self.seasons, "fleet": self.fleets, "morph": self.morphs}
        by_morph = gridded(table, self._catch_at_age, complete, **axes)
        return self.in_every_area(by_morph) * self.fishing_grounds

    @cached_property
    def fishing_grounds(self) -> Array:
        """(fleet, group, 1): true in the fleet's own area."""
        table = self._catch
        if self.areas == 1:
            return np.ones((len(self.fleets), len(self.morphs), 1), dtype=bool)
        places = set(zip(table.integers("fleet").tolist(), table.integers("area").tolist(), strict=True))
        fishes = np.array(
            [[(fleet, area + 1) in places for area in range(self.areas)] for fleet in self.fleets]
        )
        if (fishes.sum(axis=1) != 1).any():
            raise table.error("has a fleet that is not in exactly one of the areas")
        return np.repeat(fishes, len(self.morphs), axis=1)[..., np.newaxis]

    @cached_property
    def _catch_at_age(self) -> Array:
        return self._catch.at_age(self.ages)

    def by_fleet(self, factor: str, step: int, complete: bool = True) -> Array:
        """A factor of AGE_SELEX: (season, fleet, group, age)."""
        table = self.factors.rows(factor, step)
        axes = {"seas": self.seasons, "fleet": self.fleets, "morph": self.morphs}
        return self.in_every_area(gridded(table, table.at_age(self.ages), complete, **axes))

    def fecundity(self, step: int) -> Array:
        """(group, age), as printed; 0 for males."""
        table = self.factors.rows("Fecund", step)
        females = [morph for morph, sex in zip(self.morphs, self.sexes, strict=True) if sex == 0]
        values = np.zeros((len(self.morphs), self.ages))
        values[np.equal(self.sexes, 0)] = gridded(table, table.at_age(self.ages), morph=females)
        return self.in_every_area(values)

    def fecundity_by_step(self, steps: range) -> Array:
        """(step, group, age), as printed; 0 for males, and NaN where there is no row."""
        table = self.factors.all_rows("Fecund")
        values = gridded(table, table.at_age(self.ages), False, yr=steps, morph=self.morphs)
        return self.in_every_area(np.where(np.equal(self.sexes, 0)[:, np.newaxis], values, 0.0))

    def last_biology(self, column: str, complete: bool = True) -> Array | None:
        """A column of Biology_at_age_in_endyr: (season, group, age). Reduced Reports lack that table."""
        table = self._biology
        if table is None or not table.has(column):
            return None
        axes = {"seas": self.seasons, "morph": self.morphs, "age": range(self.ages)}
        return self.in_every_area(gridded(table, table.numbers(column), complete, **axes))

    @cached_property
    def _biology(self) -> Table | None:
        if self.report.find(_BIOLOGY, prefix=True) is None:
            return None
        return self.report.table(_BIOLOGY, ["seas", "morph", "age", "m", "wt_beg"], prefix=True, ragged=True)
