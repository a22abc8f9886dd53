"""What the managers want (docs/reference/study-file.md, "Objectives")."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum

from pro2box.advice.status import Levels

# Sums of weighted shares are not exact, and a probability that is on its target meets it.
ROUNDING = 1e-12


class Count(Enum):
    EACH = "each"  # the share of runs, in the worst of the years
    ALL = "all"  # the share of runs that meet it in all the years
    MEAN = "mean"  # the share of run-years


@dataclass(frozen=True)
class Objective:
    name: str
    levels: Levels
    probability: float
    years: range
    count: Count = Count.EACH

    def text(self, spr_targets: Sequence[float], boxes: int) -> str:
        """Such as "SSB >= SSBmsy in 2030"."""
        first, last = self.years[0], self.years[-1]
        when = {
            Count.EACH: f"in every year from {first} to {last}",
            Count.ALL: f"throughout {first}-{last}",
            Count.MEAN: f"on average over {first}-{last}",
        }
        box = f" for box {self.levels.box}" if boxes > 1 else ""
        return f"{self.levels.text(spr_targets)}{box} {f'in {first}' if first == last else when[self.count]}"
