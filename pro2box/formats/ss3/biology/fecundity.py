"""Fecundity by step, checked against the Report's own SSB, since some versions misprint it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from pro2box.core.arrays import Array, ratio
from pro2box.formats.ss3.at_age import AtAge
from pro2box.formats.ss3.remarks import Remarks
from pro2box.seasonal.past.reproduction import TOLERANCE, spawners
from pro2box.seasonal.study import Structure


@dataclass(frozen=True)
class SpawningStock:
    """What the Report says of one step. Arrays are (group, age), at the start of the spawning season."""

    ssb: float
    numbers: Array
    total_mortality: Array
    tolerance: float  # wider where that mortality is a stand-in
    male_fecundity: Array | float  # for hermaphrodites whose males count in SSB


class FecundityReader:
    def __init__(
        self, at_age: AtAge, structure: Structure, stock: Callable[[int], SpawningStock], remarks: Remarks
    ) -> None:
        self.at_age, self.structure, self.stock, self.remarks = at_age, structure, stock, remarks
        self.scale = 1.0

    def read(
        self,
        steps: Sequence[int],
        last: int,
        female_fraction: float,
        from_file: Callable[[int], Array | None],
    ) -> Array:
        """(step, group, age). `last` is the last step of history, and `from_file` reads wtatage.ss_new."""
        # A one-sex model may count only its females.
        for self.scale in (1.0, female_fraction, 1.0):
            if self._fits(last, self._past(last)) or self._fits(steps[-1], self.at_age.fecundity(steps[-1])):
                break
        found, misprinted = {}, []
        previous = self._past(last)
        for step in steps:
            if step <= last:
                found[step] = self._past(step)
                continue
            rows = self.at_age.fecundity(step)
            if not self._fits(step, rows):
                replacement = from_file(step)
                rows = previous if replacement is None else replacement
                misprinted.append((step, "an earlier year" if replacement is None else "wtatage.ss_new"))
            found[step] = previous = rows
        self._remark(found, last, misprinted)
        return np.array([rows * self.scale + self.stock(step).male_fecundity for step, rows in found.items()])

    def history(self, steps: range) -> Array:
        """(step, group, age), after `read`. Each step has its own rows, or the step before's if they fit better."""
        printed = self.at_age.fecundity_by_step(range(steps.start - 1, steps.stop))
        found = [self._past(steps[-1])]
        for index in reversed(range(len(steps))):
            choices = (printed[index + 1], printed[index], found[-1])
            fitting = (rows for rows in choices if self._error(steps[index], rows) <= TOLERANCE)
            found.append(next(fitting, choices[0] if (choices[0] >= 0).all() else found[-1]))
        males = [self.stock(step).male_fecundity for step in steps]
        return np.array([rows * self.scale + male for rows, male in zip(found[:0:-1], males, strict=True)])

    def _past(self, step: int) -> Array:
        """Some versions print each year's fecundity a row early."""
        rows = self.at_age.fecundity(step)
        if self._fits(step, rows) or not self.at_age.factors.rows("Fecund", step - 1).rows:
            return rows
        earlier = self.at_age.fecundity(step - 1)
        return earlier if self._fits(step, earlier) else rows

    def _error(self, step: int, rows: Array, with_recruits: bool = False) -> float:
        stock = self.stock(step)
        fish = spawners(self.structure, stock.numbers, stock.total_mortality, with_recruits)
        return abs(
            float(ratio((fish * (rows * self.scale + stock.male_fecundity)).sum(), stock.ssb, 1.0)) - 1
        )

    def _fits(self, step: int, rows: Array) -> bool:
        # A forecast can count a spawning's own recruits in its SSB.
        return min(self._error(step, rows), self._error(step, rows, True)) <= self.stock(step).tolerance

    def _remark(self, found: dict[int, Array], last: int, misprinted: list[tuple[int, str]]) -> None:
        if misprinted:
            step, source = misprinted[0]
            mended = all(self._fits(each, found[each]) for each, _ in misprinted)
            say = self.remarks.note if mended else self.remarks.warn
            say(f"the Fecund rows of {step} do not give that year's SSB, so those of {source} are used")
        first = min(found)
        if first < last and not self._fits(first, found[first]):
            self.remarks.not_reproduced(f"SSB in {first}", self._error(first, found[first]))
        if first > last and self._error(first, found[first], True) <= TOLERANCE < self._error(
            first, found[first]
        ):
            self.remarks.note(
                f"the forecast counts each year's own recruits in SSB ({self._error(first, found[first]):.2%} "
                f"in {first}); the history does not, and nor does this projection"
            )
        rows = self._past(last)
        # Where growth varies, the last year's row can be wrong while the forecast's are right.
        growth_varies = first > last and not np.allclose(rows, found[first], rtol=TOLERANCE)
        if not self._fits(last, rows) and not (growth_varies and not misprinted):
            self.remarks.not_reproduced(f"SSB in {last}", self._error(last, rows))
