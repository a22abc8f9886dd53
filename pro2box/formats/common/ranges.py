"""Allowed ranges of input values, with their wording."""

from dataclasses import dataclass

from pro2box.core.arrays import Array, Mask
from pro2box.formats.common.size_limits import LARGEST_RATE, LARGEST_VALUE


@dataclass(frozen=True)
class Range:
    low: float
    high: float
    open_low: bool = False
    open_high: bool = False

    def holds(self, values: Array) -> Mask:
        """False for NaN."""
        above = values > self.low if self.open_low else values >= self.low
        return above & (values < self.high if self.open_high else values <= self.high)

    def __contains__(self, value: float) -> bool:
        return bool(self.holds(value))  # type: ignore[arg-type]

    def __str__(self) -> str:
        low, high = (f"{end:,.0f}" if 1e4 <= abs(end) < 1e10 else f"{end:g}" for end in (self.low, self.high))
        if not self.open_low and not self.open_high:
            return f"from {low} to {high}"
        return f"{'above' if self.open_low else 'at least'} {low} and {'below' if self.open_high else 'at most'} {high}"


ANY = Range(-LARGEST_VALUE, LARGEST_VALUE)
AMOUNT = Range(0, LARGEST_VALUE)
POSITIVE = Range(0, LARGEST_VALUE, open_low=True)
RATE = Range(0, LARGEST_RATE)
FRACTION = Range(0, 1)
INNER_FRACTION = Range(0, 1, open_low=True, open_high=True)
CORRELATION = Range(-1, 1, open_low=True, open_high=True)
