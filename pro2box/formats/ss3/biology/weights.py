"""The weights of the fish in the sea and in the catch, by step."""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from pro2box.core.arrays import Array, ratio
from pro2box.formats.ss3.at_age import AtAge
from pro2box.formats.ss3.grid import gridded
from pro2box.formats.ss3.remarks import Remarks
from pro2box.seasonal.past.reproduction import TOLERANCE


class StockWeights:
    """At the start of each season: (step, season, group, age)."""

    def __init__(self, at_age: AtAge, steps: Sequence[int]) -> None:
        self.at_age, self.steps = at_age, steps

    def giving(self, biomass: Array, numbers: Array, remarks: Remarks) -> Array:
        """The first set that gives each step's `biomass` from its first season's `numbers`, or else the nearest."""
        tried = []
        for weights in self._choices():
            error = np.abs(ratio((weights[:, 0] * numbers).sum(axis=(1, 2)), biomass, 1.0) - 1)
            tried.append((np.nan_to_num(error).max(), weights))
            if tried[-1][0] <= TOLERANCE:
                break
        if tried:
            return min(tried, key=lambda pair: pair[0])[1]
        remarks.note(
            "no table has the weights of the stock, so projected biomass is given as 0; SSB is not affected"
        )
        return np.zeros((len(self.steps), len(self.at_age.seasons), *numbers.shape[1:]))

    def _choices(self) -> Iterator[Array]:
        # Where growth varies, Wt_Beg is that of the last forecast year.
        last = self.at_age.last_biology("wt_beg")
        if last is not None:
            yield np.broadcast_to(last, (len(self.steps), *last.shape))
        if self.mean_body_weight is not None:
            yield self.mean_body_weight
        at_age, report = self.at_age, self.at_age.report
        if report.find("BIOMASS_AT_AGE") is not None:
            table = report.table("BIOMASS_AT_AGE", ["morph", "yr", "seas", "beg/mid", "0"]).where(
                "beg/mid", "B"
            )
            biomass = at_age.by_group(table, table.at_age(at_age.ages), self.steps, complete=False)
            weights = ratio(biomass, at_age.numbers(self.steps, complete=False))
            if np.isfinite(weights).all():
                yield weights

    @cached_property
    def mean_body_weight(self) -> Array | None:
        """From MEAN_BODY_WT(Begin), which may list only the years in which something changes."""
        at_age, report = self.at_age, self.at_age.report
        names = [
            name for name in ("MEAN_BODY_WT(Begin)", "MEAN_BODY_WT(begin)") if report.find(name) is not None
        ]
        if not names:
            return None
        table = report.table(names[0], ["morph", "yr", "seas", "0"])
        listed = sorted(set(table.integers("yr").tolist()))
        if not listed or listed[0] > self.steps[0]:
            return None
        grid = gridded(
            table, table.at_age(at_age.ages), False, yr=listed, seas=at_age.seasons, morph=at_age.morphs
        )
        weights = grid[np.searchsorted(listed, self.steps, side="right") - 1]
        return at_age.in_every_area(weights) if (weights >= 0).all() else None


def factor_by_step(at_age: AtAge, factor: str, steps: Sequence[int]) -> Array:
    """A factor of AGE_SELEX: (step, season, fleet, group, age). Rows that are left at 0 keep the step before's."""
    first = at_age.by_fleet(factor, steps[0])
    if not at_age.factors.changes(factor, steps):
        return np.broadcast_to(first, (len(steps), *first.shape))
    found = [first]
    for step in steps[1:]:
        rows = at_age.by_fleet(factor, step, complete=False)
        usable = (rows >= 0).all(axis=-1, keepdims=True) & rows.any(axis=-1, keepdims=True)
        found.append(np.where(usable, rows, found[-1]))
    return np.array(found)


def dead_share(at_age: AtAge, step: int, last: int) -> Array:
    """Of the fish that are caught, the share that dies: (season, fleet, group, age).

    Newer versions print it by step, as Fdead over F. Otherwise it is that of `last`, the Report's last step.
    """
    dead, caught = (at_age.by_fleet(name, last, complete=False) for name in ("dead_nums", "sel_nums"))
    share = np.nan_to_num(ratio(dead, caught, otherwise=1.0), nan=1.0)
    if not at_age.factors.rows("Fdead", step).rows:
        return share
    dead, caught = (at_age.by_fleet(name, step, complete=False) for name in ("Fdead", "F"))
    return np.where((caught > 0) & (dead >= 0), ratio(dead, caught), share)


def weight_per_dead_fish(at_age: AtAge, factor: str, last: int, body_weight: Array) -> Array | None:
    """`factor` (dead*wt or sel*ret*wt) over dead_nums, where the Report has them.

    Whatever year they are labelled with, they are those of `last`, the Report's last step. For other steps
    they follow `body_weight`: (..., season, fleet, group, age).
    """
    weight, dead = (at_age.by_fleet(name, last, complete=False) for name in (factor, "dead_nums"))
    if not np.isfinite(weight + dead).all():
        return None
    growth = ratio(body_weight, np.nan_to_num(at_age.by_fleet("bodywt", last, complete=False)), otherwise=1.0)
    return np.where(dead > 0, ratio(weight, dead) * growth, body_weight)
