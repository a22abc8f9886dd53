"""What the managers want (docs/reference/study-file.md, "Objectives")."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum

from pro2box.advice.status import Levels
from pro2box.core.words import spans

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

    def text(self, spr_targets: Sequence[float], boxes: int, noun: str = "box", ssb: str = "SSB") -> str:
        """Such as "SSB >= SSBmsy in 2030"."""
        years = spans(self.years)
        when = {
            Count.EACH: f"in the worst single year of {years}",
            Count.ALL: f"in all of {years} in the same run",
            Count.MEAN: f"on average over {years}",
        }
        span = when[self.count] if len(self.years) > 1 else f"in {years}"
        return f"{self.levels.text(spr_targets, boxes, noun, ssb)} {span}"

    @property
    def counting(self) -> str:
        """What `text` could be mistaken for, and is not."""
        words = {
            Count.EACH: "Each year is counted by itself, so the share of runs that never fail can be lower.",
            Count.ALL: "A run that fails in any one year counts as failed.",
            Count.MEAN: "Single years may be below the target.",
        }
        return words[self.count] if len(self.years) > 1 else ""
