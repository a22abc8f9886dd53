"""Fecundity by step, checked against the Report's own SSB, since some versions misprint it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from pro2box.core.arrays import Array, ratio
from pro2box.formats.ss3.at_age import AtAge
from pro2box.formats.ss3.remarks import Remarks
from pro2box.seasonal.past.reproduction import TOLERANCE, spawners
from pro2box.seasonal.study import Structure

_LAST_DIGIT = 1e-5  # relative, in a sum of values with six digits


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
                rows, source = self._replacement(step, previous, from_file(step))
                misprinted.append((step, source))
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
            rows = next(fitting, choices[0])
            if not rows.sum() > 0:  # left at 0, or not printed: the next step's are scaled to give this SSB
                rows = found[-1] * ratio(1.0, self._over_ssb(steps[index], found[-1]), otherwise=1.0)
            found.append(rows)
        males = [self.stock(step).male_fecundity for step in steps]
        return np.array([rows * self.scale + male for rows, male in zip(found[:0:-1], males, strict=True)])

    def _replacement(self, step: int, previous: Array, in_file: Array | None) -> tuple[Array, str]:
        """For misprinted rows: others that give the step's SSB, or else the likeliest. And where they are from."""
        choices = [] if in_file is None else [(in_file, "wtatage.ss_new")]
        choices.append((previous, "an earlier year"))
        fitting = [choice for choice in choices if self._fits(step, choice[0])]
        if not fitting:
            # A forecast often has the mean weights, as the first years do. Among many years, one may fit by
            # chance, so these must fit to the last digit.
            steps = range(int(self.at_age.numbers_table.integers("yr").min()), step)
            printed = zip(self.at_age.fecundity_by_step(steps), map(str, steps), strict=True)
            fitting = [choice for choice in printed if self._error(step, choice[0]) <= _LAST_DIGIT]
        return (fitting or choices)[0]

    def _past(self, step: int) -> Array:
        """Some versions print each year's fecundity a row early."""
        rows = self.at_age.fecundity(step)
        if self._fits(step, rows) or not self.at_age.factors.rows("Fecund", step - 1).rows:
            return rows
        earlier = self.at_age.fecundity(step - 1)
        return earlier if self._fits(step, earlier) else rows

    def _over_ssb(self, step: int, rows: Array, with_recruits: bool = False) -> float:
        """The SSB that these rows give, over the Report's."""
        stock = self.stock(step)
        fish = spawners(self.structure, stock.numbers, stock.total_mortality, with_recruits)
        return float(ratio((fish * (rows * self.scale + stock.male_fecundity)).sum(), stock.ssb, 1.0))

    def _error(self, step: int, rows: Array, with_recruits: bool = False) -> float:
        return abs(self._over_ssb(step, rows, with_recruits) - 1)

    def _fits(self, step: int, rows: Array) -> bool:
        # A forecast can count a spawning's own recruits in its SSB.
        return min(self._error(step, rows), self._error(step, rows, True)) <= self.stock(step).tolerance

    def _remark(self, found: dict[int, Array], last: int, misprinted: list[tuple[int, str]]) -> None:
        if misprinted:
            off = [each for each in misprinted if not self._fits(each[0], found[each[0]])]
            step, source = (off or misprinted)[0]
            text = f"the Fecund rows of {step} do not give that year's SSB, so those of {source} are used"
            if off:
                self.remarks.warn(
                    f"{text}; with them it is still off by {self._error(step, found[step]):.2%}"
                )
            else:
                self.remarks.note(text)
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
