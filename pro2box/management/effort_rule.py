"""SSfuture C++'s control rule, which scales F rather than setting a TAC (Ijima 2020)."""

from dataclasses import dataclass

import numpy as np

from pro2box.core.arrays import Array


@dataclass(frozen=True)
class ControlRule:
    on_recruits: bool  # else on SSB
    limit: float
    target: float
    interval: int  # years
    first_year: int

    def decides_in(self, year: int) -> bool:
        return year > self.first_year and (year - self.first_year) % self.interval == 0

    def f_multiplier(self, ssb: Array, recruits: Array) -> Array:
        """(I - limit)/(target - limit), within 0 and 1, for this year's indicator I. It holds from next year."""
        indicator = recruits if self.on_recruits else ssb
        return np.clip((indicator - self.limit) / (self.target - self.limit), 0, 1)
