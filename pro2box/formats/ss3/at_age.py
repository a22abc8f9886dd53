"""The tables at age of a Report. Arrays end in (morph, age), and mortality is per season."""

import numpy as np

from pro2box.core.arrays import Array, ratio
from pro2box.formats.ss3.definitions import several_areas
from pro2box.formats.ss3.grid import gridded
from pro2box.formats.ss3.report import Factors, Report


class AtAge:
    def __init__(self, report: Report, years: range, durations: Array) -> None:
        self.report, self.years, self.durations = report, years, durations
        self.seasons = range(1, len(durations) + 1)
        table = report.table("NUMBERS_AT_AGE", ["morph", "yr", "seas", "beg/mid", "era", "0"])
        self.numbers_table = table = table.where("beg/mid", "B").where("era", "TIME", "FORE")
        if table.has("area") and table.integers("area").max(initial=1) > 1:
            raise several_areas(report)
        sex_of = dict(zip(table.integers("morph").tolist(), table.integers("sex").tolist(), strict=True))
        self.morphs, self.ages = sorted(sex_of), table.ages
        if not sex_of or self.ages < 2:
            raise table.error("has no rows, or no ages")
        self.sexes = [sex_of[morph] - 1 for morph in self.morphs]
        self._numbers = table.at_age(self.ages)

        catch = report.table("CATCH_AT_AGE", ["fleet", "morph", "yr", "seas", "era", "0"]).where(
            "era", "TIME"
        )
        self._catch = catch.where("type", "dead") if catch.has("type") else catch
        self.fleets = sorted(set(self._catch.integers("fleet").tolist()))
        if not self.fleets:
            raise catch.error("has no rows")
        self.factors = Factors(report)

        biology = report.table(
            "Biology_at_age_in_endyr", ["seas", "morph", "age", "m", "wt_beg"], prefix=True, ragged=True
        )
        axes = {"seas": self.seasons, "morph": self.morphs, "age": range(self.ages)}
        self._last_natural = gridded(biology, biology.numbers("m"), True, **axes)
        self.start_weight = gridded(biology, biology.numbers("wt_beg"), True, **axes)[0]
        self._natural_by_year = None
        start = report.find("Natural_Mortality")
        if start is not None and any("Yr" in line.split() for line in report.lines(start, 4)):
            table = report.table("Natural_Mortality", ["morph", "yr", "seas", "0"])
            table = table.where("era", "TIME", "FORE") if table.has("era") else table
            self._natural_by_year = (table, table.at_age(self.ages))

    def numbers(self, years: range, complete: bool = True) -> Array:
        """(year, season, morph, age)"""
        return gridded(
            self.numbers_table, self._numbers, complete, yr=years, seas=self.seasons, morph=self.morphs
        )

    def catch(self) -> Array:
        """(year, season, fleet, morph, age)"""
        axes = {"yr": self.years, "seas": self.seasons, "fleet": self.fleets, "morph": self.morphs}
        return gridded(self._catch, self._catch.at_age(self.ages), True, **axes)

    def natural(self, years: range) -> Array:
        """(year, season, morph, age). Older Reports give only the last year's."""
        yearly = np.broadcast_to(self._last_natural, (len(years), *self._last_natural.shape))
        if self._natural_by_year is not None:
            given = gridded(*self._natural_by_year, False, yr=years, seas=self.seasons, morph=self.morphs)
            yearly = np.where(given >= 0, given, yearly)
        return yearly * self.durations[:, np.newaxis, np.newaxis]

    def fecundity(self, year: int) -> Array:
        table = self.factors.rows("Fecund", year)
        females = [morph for morph, sex in zip(self.morphs, self.sexes, strict=True) if sex == 0]
        values = np.zeros((len(self.morphs), self.ages))
        values[np.equal(self.sexes, 0)] = gridded(table, table.at_age(self.ages), morph=females)
        return values

    def by_fleet(self, factor: str, year: int, complete: bool = True) -> Array:
        """A factor of AGE_SELEX: (season, fleet, morph, age)."""
        table = self.factors.rows(factor, year)
        return gridded(
            table, table.at_age(self.ages), complete, seas=self.seasons, fleet=self.fleets, morph=self.morphs
        )

    def catch_weight(self, year: int) -> Array:
        return self.by_fleet("bodywt", year)

    def dead_weight(self, year: int) -> Array | None:
        """The weight of the fish that die, where the Report has it; it differs if some discards survive."""
        weight, dead = (
            self.by_fleet("dead*wt", year, complete=False),
            self.by_fleet("dead_nums", year, complete=False),
        )
        if not np.isfinite(weight + dead).all():
            return None
        return np.where(dead > 0, ratio(weight, dead), self.catch_weight(year))
