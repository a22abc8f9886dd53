"""The multipliers on F that take given catches over a whole year (docs/explanation/seasonal.md, "Meeting a catch")."""

from collections import deque
from dataclasses import dataclass

import numpy as np

from pro2box.core.arrays import Array, Mask, ratio, take_runs
from pro2box.seasonal.fishing.plan import Plan
from pro2box.seasonal.year import Year

_QUICK_STEPS = 8
_CAREFUL_STEPS = 200
_JOINT_STEPS = 3000
_ACCELERATED_STEPS = 100
_PRECISION = 5e-9  # relative, in the catch


@dataclass(frozen=True)
class AnnualCatch:
    """The arrays are those of a Plan."""

    year: Year
    other_mortality: Array
    pattern: Array
    yield_per_fish: Array

    @classmethod
    def of(cls, year: Year, plan: Plan) -> "AnnualCatch":
        return cls(year, plan.uncontrolled_mortality, plan.pattern, plan.yield_per_fish)

    def per_unit(self, multipliers: Array) -> Array:
        """The year's catch over the multiplier, with its spawning and recruits worked out anew.

        Both are (control, run), or (run,) for a single control.
        """
        minus = -multipliers.reshape(-1, multipliers.shape[-1])
        total = np.zeros(minus.shape)

        def land(season: int, mean_numbers: Array) -> None:
            total[:] += np.einsum("lcr,cr->lr", self.yield_per_fish[season], mean_numbers)

        def minus_rate(season: int, numbers: Array) -> Array:
            pattern = self.pattern[season]
            rate = pattern[0] * minus[0] if len(minus) == 1 else np.einsum("lcr,lr->cr", pattern, minus)
            return np.subtract(rate, self.other_mortality[season], out=rate)

        deque(self.year.seasons(minus_rate, land), maxlen=0)
        return total.reshape(multipliers.shape)


@dataclass(frozen=True)
class Effort:
    """A year's multiplier by run, with what next year's search can reuse."""

    multiplier: Array
    slope: Array  # of the multiplier that a catch needs, against the one that is tried

    @classmethod
    def at(cls, multiplier: Array) -> "Effort":
        return cls(multiplier, np.zeros_like(multiplier))


def effort_for_catch(catch: AnnualCatch, amount: Array, last: Effort, highest: float) -> tuple[Effort, Mask]:
    """The smallest multiplier that takes `amount`, or `highest` if none does, and whether each run converged."""
    amount = np.broadcast_to(amount, last.multiplier.shape)
    if not amount.any():
        return Effort.at(0 * last.multiplier), np.ones(len(amount), dtype=bool)
    usable = (last.multiplier > 0) & (last.multiplier < highest)
    guess = np.where(usable, last.multiplier, min(1, highest))
    effort, converged = _quickly(catch, amount, guess, last.slope, highest)
    effort.multiplier[amount == 0], converged[amount == 0] = 0, True
    if len(runs := np.flatnonzero(~converged)):
        effort.multiplier[runs], converged[runs] = _from_below(take_runs(catch, runs), amount[runs], highest)
    return effort, converged


def _quickly(
    catch: AnnualCatch, amount: Array, guess: Array, slope: Array, highest: float
) -> tuple[Effort, Mask]:
    """Secant steps on the multiplier that the catch would need, which is almost linear in the multiplier."""
    found, solved = Effort.at(guess.copy()), np.zeros(len(guess), dtype=bool)
    runs = np.arange(len(guess))
    before, needed_before = guess, ratio(amount, catch.per_unit(guess), otherwise=highest)
    now = guess + (needed_before - guess) / (1 - np.minimum(slope * needed_before / guess, 0.5))
    now, going = np.clip(now, needed_before / 2, highest), (needed_before < highest) & (amount > 0)
    for _ in range(_QUICK_STEPS):
        if 2 * np.count_nonzero(going) <= len(runs):
            keep = np.flatnonzero(going)
            if not len(keep):
                break
            catch, amount, runs, going = take_runs(catch, keep), amount[keep], runs[keep], going[keep]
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


def _from_below(catch: AnnualCatch, amount: Array, highest: float) -> tuple[Array, Mask]:
    """Secant steps up from no fishing. The catch is concave, so they never pass the first root."""
    before, caught_before = np.zeros((2, len(amount)))
    now = np.minimum(ratio(amount, catch.per_unit(before), otherwise=highest), highest)
    going = np.ones(len(amount), dtype=bool)
    for _ in range(_CAREFUL_STEPS):
        caught = now * catch.per_unit(now)
        going &= (np.abs(caught - amount) > _PRECISION * amount) & ((now < highest) | (caught > amount))
        if not going.any():
            break
        slope = ratio(caught - caught_before, now - before)
        following = np.where(slope > 0, np.clip(now + ratio(amount - caught, slope), 0, highest), highest)
        before, caught_before, now = now, caught, np.where(going, following, now)
    return now, ~going


def multipliers_for_catches(catch: AnnualCatch, amounts: Array, highest: float) -> tuple[Array, Mask]:
    """The smallest multipliers (control, run) that take several annual catches together, each at most `highest`.

    They are the fixed point of x = min(highest, amount / catch per unit of x), which plain iteration
    reaches from below. Anderson's extrapolation shortens the way. Also returns whether each run converged.
    """
    count = catch.year.numbers.shape[-1]
    amounts = np.broadcast_to(amounts, (len(amounts), count))
    found, converged = np.zeros(amounts.shape), np.zeros(count, dtype=bool)
    runs, going = np.arange(count), np.ones(count, dtype=bool)
    now = needed_before = gap_before = np.zeros(amounts.shape)
    for step in range(_JOINT_STEPS):
        needed = np.minimum(ratio(amounts, catch.per_unit(now), otherwise=highest), highest) * (amounts > 0)
        gap = needed - now
        done = going & (np.abs(gap) <= _PRECISION / 5 * needed).all(axis=0)
        found[:, runs[going]], converged[runs[done]] = needed[:, going], True
        going &= ~done
        if not going.any():
            break
        now = needed
        if 0 < step < _ACCELERATED_STEPS:
            change, relative = ratio(gap - gap_before, needed), ratio(gap, needed)
            leap = np.clip(-ratio((relative * change).sum(axis=0), (change**2).sum(axis=0)), -0.5, 9)
            ahead = np.clip(needed + leap * (needed - needed_before), needed / 2, highest)
            now = np.where(needed < highest, ahead, highest)
        needed_before, gap_before = needed, gap
        if 2 * np.count_nonzero(going) <= len(runs):
            keep = np.flatnonzero(going)
            catch, runs, going = take_runs(catch, keep), runs[keep], going[keep]
            amounts, now, needed_before, gap_before = (each[:, keep] for each in (amounts, now, needed, gap))
    return found, converged
