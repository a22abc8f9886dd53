"""The largest catch, or F, that meets a target with a given probability."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from pro2box.core.arrays import Array

_DIGITS = 4
_MOST_DOUBLINGS = 40


@dataclass(frozen=True)
class Solution:
    """`value` is the TAC or F, or None if there is no largest one; `message` then says why."""

    value: float | None
    probability: float  # at `value`; without one, at the end of the search
    standard_error: float
    by_fleet: dict[str, float]  # the value, divided
    message: str
    notes: tuple[str, ...]


@dataclass(frozen=True)
class Trial:
    """A model's way to project under one constant level."""

    project: Callable[[float, int], tuple[Array, Array]]  # F and SSB (box, year, run), for so many years
    guess: float
    highest: float  # beyond this, more changes nothing
    shares: dict[str, float]
    terms: str  # what else holds, in words


def largest_level(meets: Callable[[float], bool], guess: float, highest: float) -> float | None:
    """The largest level that `meets`, which 0 does, to a whole unit or four digits. None if even `highest` does."""
    low, high = 0.0, min(guess, highest)
    while meets(high):
        if high >= highest:
            return None
        low, high = high, min(2 * high, highest)
    for _ in range(_MOST_DOUBLINGS):
        if low > 0:
            break
        low, high = (high / 2, high) if meets(high / 2) else (0.0, high / 2)
    if low == 0:
        return 0.0
    # Searching on the printed grid makes the printed answer the very one that was tried.
    scale = 10 ** max(_DIGITS - 1 - math.floor(math.log10(low)), 0)
    good, bad = math.floor(low * scale), math.ceil(high * scale)
    while bad - good > 1:
        middle = (good + bad) // 2
        good, bad = (middle, bad) if meets(middle / scale) else (good, middle)
    return good / scale
