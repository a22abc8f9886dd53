"""TIME_SERIES, summed over areas. A step is what Stock Synthesis calls a year."""

from collections.abc import Sequence

import numpy as np

from pro2box.core.arrays import Array
from pro2box.formats.ss3.grid import gridded
from pro2box.formats.ss3.report import Report


class TimeSeries:
    def __init__(self, report: Report, seasons: int) -> None:
        table = report.table("TIME_SERIES", ["yr", "era", "seas", "spawnbio"], ragged=True)
        history = table.where("era", "TIME").integers("yr")
        if len(set(history)) < 2:
            raise table.error("has fewer than two years of history")
        self.history = range(history.min(), history.max() + 1)
        listed, stop = set(table.where("era", "FORE").integers("yr").tolist()), self.history.stop
        while stop in listed:
            stop += 1
        self.forecast = range(self.history.stop, stop)
        self.table, self.seasons = table.where("era", "TIME", "FORE"), range(1, seasons + 1)
        self.areas = len(set(self.table.integers("area").tolist())) if table.has("area") else 1
        self.pope = "pope" in report.lines(report.start("TIME_SERIES"), 1)[0].lower() or any(
            column.startswith("hrate:") for column in table.header
        )

    def column(self, name: str, steps: Sequence[int], complete: bool = True) -> Array:
        """(step, season)"""
        values = self.table.numbers(name)
        if self.areas == 1:
            return gridded(self.table, values, complete, yr=steps, seas=self.seasons)
        areas = range(1, self.areas + 1)
        return gridded(self.table, values, complete, yr=steps, seas=self.seasons, area=areas).sum(axis=-1)

    def by_fleet(
        self, name: str, fleets: Sequence[int], steps: Sequence[int], complete: bool = True
    ) -> Array:
        """(step, season, fleet), for a column such as dead(B)."""
        return np.stack([self.column(f"{name}:_{fleet}", steps, complete) for fleet in fleets], axis=-1)

    def spawning_season(self) -> int:
        last = self.history[-1]
        seasons = np.flatnonzero(np.isfinite(self.column("spawnbio", [last], complete=False)[0]))
        if len(seasons) != 1:
            raise self.table.error(f"has SpawnBio in {len(seasons)} seasons of {last}, not in one")
        return int(seasons[0])

    def male_share_in_ssb(self) -> float:
        """w in SSB = females + w x male biomass, which hermaphrodites may have."""
        last, season = self.history[-1], self.spawning_season()

        def total(*starts: str) -> float:
            names = [name for name in self.table.header if name.startswith(starts)]
            return sum(float(self.column(name, [last], complete=False)[0, season]) for name in names)

        females, males = total("spawnbio_gp", "spbio_gp"), total("malespawnbio_gp", "malespbio_gp")
        if not males > 0:
            return 0.0
        ssb = float(self.column("spawnbio", [last], complete=False)[0, season])
        return max(round((ssb - females) / males, 4), 0.0)
