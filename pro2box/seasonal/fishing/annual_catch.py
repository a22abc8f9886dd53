"""The multiplier on F that takes a given catch over a whole year."""

from dataclasses import dataclass

import numpy as np

from pro2box.core.arrays import Array, Mask, ratio, take_runs
from pro2box.seasonal.year import Year

_QUICK_STEPS = 8
_CAREFUL_STEPS = 200
_PRECISION = 5e-9  # relative, in the catch


@dataclass(frozen=True)
class AnnualCatch:
    """Arrays are (season, cell, run)."""

    year: Year
    other_mortality: Array
    pattern: Array
    worth: Array

    def per_unit(self, multiplier: Array) -> Array:
        """The year's catch divided by the multiplier, with its spawning and recruits lived anew."""
        total = np.zeros(len(multiplier))

        def land(season: int, mean_numbers: Array) -> None:
            total[:] += np.einsum("cr,cr->r", self.worth[season], mean_numbers)

        def log_survival(season: int, numbers: Array) -> Array:
            falling = self.pattern[season] * -multiplier
            return np.subtract(falling, self.other_mortality[season], out=falling)

        self.year.live(log_survival, land)
        return total


@dataclass(frozen=True)
class Effort:
    """A year's multiplier by run, with what next year's search can reuse."""

    multiplier: Array
    slope: Array  # of the multiplier that a catch needs, against the one that is tried

    @classmethod
    def at(cls, multiplier: Array) -> "Effort":
        return cls(multiplier, np.zeros_like(multiplier))


def effort_for_catch(catch: AnnualCatch, amount: float, last: Effort, highest: float) -> tuple[Effort, Mask]:
    """The smallest multiplier that takes `amount`, or `highest` if none does, and whether each run converged."""
    if amount == 0:
        return Effort.at(0 * last.multiplier), np.ones(len(last.multiplier), dtype=bool)
    usable = (last.multiplier > 0) & (last.multiplier < highest)
    effort, converged = _quickly(
        catch, amount, np.where(usable, last.multiplier, min(1, highest)), last.slope, highest
    )
    if len(runs := np.flatnonzero(~converged)):
        effort.multiplier[runs], converged[runs] = _from_below(
            take_runs(catch, runs), amount, len(runs), highest
        )
    return effort, converged


def _quickly(
    catch: AnnualCatch, amount: float, guess: Array, slope: Array, highest: float
) -> tuple[Effort, Mask]:
    """Secant steps on the multiplier that the catch would need, which is almost linear in the multiplier."""
    found, solved = Effort.at(guess.copy()), np.zeros(len(guess), dtype=bool)
    runs = np.arange(len(guess))
    before, needed_before = guess, ratio(amount, catch.per_unit(guess), otherwise=highest)
    now = guess + (needed_before - guess) / (1 - np.minimum(slope * needed_before / guess, 0.5))
    now, going = np.clip(now, needed_before / 2, highest), needed_before < highest
    for _ in range(_QUICK_STEPS):
        if 2 * np.count_nonzero(going) <= len(runs):
            keep = np.flatnonzero(going)
            if not len(keep):
                break
            catch, runs, going = take_runs(catch, keep), runs[keep], going[keep]
            before, needed_before, now = before[keep], needed_before[keep], now[keep]
        needed = ratio(amount, catch.per_unit(now), otherwise=highest)
        slope = ratio(needed - needed_before, now - before)
        following = now + ratio(needed - now, 1 - slope)
        # With a slope of 1 or more, more F takes less catch: the root, if any, is not the smallest.
        going &= (slope < 1) & (following > 0) & (following < highest)
        # A secant step's error is less than the product of the last two.
        error = np.abs((following - now) * (following - before))
        done = going & (error < _PRECISION * following**2 * (1 - slope))
        found.multiplier[runs[done]], found.slope[runs[done]], solved[runs[done]] = (
            following[done],
            slope[done],
            True,
        )
        going &= ~done
        before, needed_before, now = now, needed, np.where(going, following, now)
    return found, solved


def _from_below(catch: AnnualCatch, amount: float, count: int, highest: float) -> tuple[Array, Mask]:
    """Secant steps up from no fishing. The catch is concave, so they never pass the first root."""
    before, caught_before = np.zeros(count), np.zeros(count)
    now = np.minimum(ratio(amount, catch.per_unit(before), otherwise=highest), highest)
    going = np.ones(count, dtype=bool)
    for _ in range(_CAREFUL_STEPS):
        caught = now * catch.per_unit(now)
        going &= (np.abs(caught - amount) > _PRECISION * amount) & ((now < highest) | (caught > amount))
        if not going.any():
            break
        slope = ratio(caught - caught_before, now - before)
        following = np.where(slope > 0, np.clip(now + ratio(amount - caught, slope), 0, highest), highest)
        before, caught_before, now = now, caught, np.where(going, following, now)
    return now, ~going
