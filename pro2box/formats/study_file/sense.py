"""The kinds of number in a study file, and what makes one of each kind look like a typing error.

A reader declares the kind in place of a range, as in `keys.number("max", CATCH)`, and `Keys.check_sense` then judges
every such number against the stock. Years, counts and parameters have limits only, and are refused outside them.
The words leave out the stock's own figures, so that the members of a grid share one warning.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from pro2box.core.arrays import Array
from pro2box.core.words import figure
from pro2box.formats.common.ranges import Range
from pro2box.formats.common.size_limits import LARGEST_RATE, LARGEST_VALUE
from pro2box.management.levels import Level
from pro2box.management.slips import ssb_level_doubt

_FAR = 1000**0.5  # beyond this factor, a number is nearer to a thousand times the usual one than to that
_TINY = 0.005  # of the usual one
_BEYOND_USE = 1e4  # times the usual one: a round number is then a way to write "no limit", or a closure
_OUT_OF_REACH = 10  # times both the landings and MSY, or times Fmsy
_LARGEST_GAP = 100  # from one weight to the next in size
_IN_PERCENT = 10  # a multiple from here up may be meant as a percentage
_LARGEST_FRACTION = 3  # a percentage up to here may be meant as a multiple
_UNITS = "Catches are in tonnes if weights are in kg."


@dataclass(frozen=True)
class StockSize:
    """What numbers are judged against: run 0's values, and NaN where they are not known."""

    catch: Array  # (fleet, season): recent
    ssb: Array  # (stock, past year)
    recruits: float  # recent
    find_msy: Callable[
        [], tuple[float, float, float]
    ]  # current F, Fmsy and MSY; it is slow, and seldom needed

    @cached_property
    def at_msy(self) -> dict[str, float]:
        with np.errstate(all="ignore"):
            return dict(zip(("current f", "f", "catch"), self.find_msy(), strict=True))


@dataclass(frozen=True)
class Number:
    value: float
    key: str
    has_three_decimals: bool  # as it was typed: 45.000
    part: tuple[int, ...]  # the fleets of a catch, or the stock of an SSB; empty for all
    season: int | None  # of a catch that is not a whole year's

    def __str__(self) -> str:
        return figure(self.value, 7)


@dataclass(frozen=True, kw_only=True)
class NumberKind(Range):
    """A number outside the range is refused. One inside it, but for 0, gets the warning that `doubt` returns."""

    doubt: Callable[[Number, StockSize], str | None]
    part: tuple[int, ...] = ()
    season: int | None = None

    def of(self, *part: int) -> "NumberKind":
        return replace(self, part=part)

    def above_zero(self) -> "NumberKind":
        return replace(self, open_low=True)


def _is_round(value: float) -> bool:
    """Like 0.01, 1e9 or 999999."""
    return abs(math.log10(value) - round(math.log10(value))) < 1e-3


def _catch(number: Number, stock: StockSize, least: float = _TINY) -> str | None:
    value, whole = number.value, stock.catch.sum()
    by_season = (stock.catch[list(number.part)] if number.part else stock.catch).sum(axis=0)
    own = by_season.sum() if number.season is None else by_season[number.season]
    is_closure = (
        value < own / _BEYOND_USE and value <= 1 and _is_round(value) and not number.has_three_decimals
    )
    if value < (1 / _FAR if number.has_three_decimals else least) * own and not is_closure:
        return (
            f"a catch of {number} is far below the usual landings, and may be a thousandth of what was meant. "
            f"It may have a thousands mark, or be in another unit. {_UNITS}"
        )
    if value > _BEYOND_USE * whole and _is_round(value):
        return None
    # A lightly fished stock can give many times its landings.
    is_beyond_its_fleets = 0 < own < whole < value and value > own / _TINY and value > stock.at_msy["catch"]
    if is_beyond_its_fleets or (
        value > _OUT_OF_REACH * whole and value > _OUT_OF_REACH * stock.at_msy["catch"]
    ):
        return (
            f"a catch of {number} is far above the usual landings, and may be a thousand times "
            f"what was meant. {_UNITS}"
        )
    return None


def _usual_catch(number: Number, stock: StockSize) -> str | None:
    """Nobody would mean a near closure by it."""
    return _catch(number, stock, least=1 / _FAR)


def _decided_catch(number: Number, stock: StockSize) -> str | None:
    doubt = _catch(number, stock)
    if not doubt and 5 * stock.catch.sum() < number.value < _BEYOND_USE * stock.catch.sum():
        return f"a catch of {number} is more than five times the usual landings. Check its number of digits."
    return doubt


def _past_ssb(number: Number, stock: StockSize) -> Array:
    ssb = stock.ssb[list(number.part)] if number.part and len(stock.ssb) > 1 else stock.ssb
    return ssb if ssb.size else np.full((1, 1), np.nan)


def _ssb(number: Number, stock: StockSize) -> str | None:
    ssb = _past_ssb(number, stock)
    if number.value > max(_FAR * ssb[:, -1].max(), 5 * ssb.max()):
        return f"an SSB of {number} is far above any that the stock has had. It may be in another unit."
    return ssb_level_doubt(Level(number.value), float(ssb[:, -1].min()))


def _ssb_level(number: Number, stock: StockSize) -> str | None:
    doubt = _ssb(number, stock)
    is_low = number.value < _past_ssb(number, stock).max()
    return f'{doubt} For that, write "0.4*msy".' if doubt and is_low else doubt


def _extinction(number: Number, stock: StockSize) -> str | None:
    if number.value > _past_ssb(number, stock)[:, -1].min():
        return (
            f"an SSB of {number} is above the stock's last, so the stock may count as extinct from the start."
        )
    return None


def _recruits(number: Number, stock: StockSize) -> str | None:
    if number.value > stock.recruits / _TINY or number.value < stock.recruits * _TINY:
        side = "above" if number.value > stock.recruits else "below"
        return f"{number} recruits are far {side} the stock's recent recruits. They may be in another unit."
    return None


def _added_f(number: Number, stock: StockSize) -> str | None:
    value, fmsy = number.value, stock.at_msy["f"]
    # Exactly 1 is how the ratio at the benchmark would be written.
    if (
        value > _OUT_OF_REACH * fmsy
        or (value >= 0.5 and value > 2 * fmsy)
        or (value == 1 and abs(fmsy - 1) > 0.1)
    ):
        return (
            f"{number.key} = {number} is an F of {number} per year, which is far from Fmsy. "
            "A plain number is not a multiple of a benchmark."
        )
    return None


def _f(number: Number, stock: StockSize) -> str | None:
    if doubt := _added_f(number, stock):
        return f'{doubt} For that, write "msy" or "0.8*msy".'
    return _f_limit(number, stock)


def _f_limit(number: Number, stock: StockSize) -> str | None:
    if number.value < 0.1 and number.value < stock.at_msy["f"] / _FAR:
        return f"{number.key} = {number} is an F far below Fmsy, which allows almost no fishing."
    return None


def _highest_multiple(number: Number, stock: StockSize) -> str | None:
    if number.value < 1 / _FAR:
        return f"a multiple of {number} is almost 0. Write half as 0.5, and no change as 1."
    return None


def _multiple(number: Number, stock: StockSize) -> str | None:
    if number.value >= _IN_PERCENT and not (number.value > _BEYOND_USE and _is_round(number.value)):
        return f"a multiple of {number} is {number.value * 100:,g}%. Write 75% as 0.75."
    return _highest_multiple(number, stock) if number.value < _TINY else None


def _effort(number: Number, stock: StockSize) -> str | None:
    """A lightly fished stock can take many times its current F."""
    is_bearable = (
        number.value >= _IN_PERCENT and number.value * stock.at_msy["current f"] < 2 * stock.at_msy["f"]
    )
    return None if is_bearable else _multiple(number, stock)


def _percent(number: Number, stock: StockSize) -> str | None:
    if not _LARGEST_FRACTION < number.value < 100 * _OUT_OF_REACH:
        return f"{number} is read as {number}% of the catch. Here, write 60% as 60."
    return None


def _overcatch(number: Number, stock: StockSize) -> str | None:
    if not 0.5 <= number.value <= 2:
        return f"the catch would be {number} times the TAC. Write 10% more than the TAC as 1.1."
    return None


def _log_error(number: Number, stock: StockSize) -> str | None:
    if not 0.002 < number.value <= 1:
        return f"{number.key} = {number} is an error of about {number.value * 100:g}%. Write 10% as 0.1."
    return None


def _sigma(number: Number, stock: StockSize) -> str | None:
    return _log_error(number, stock) if number.value < _TINY else None


def _probability(number: Number, stock: StockSize) -> str | None:
    if number.value < 0.5:
        return (
            f"a probability of {number} lets the objective be missed more often than it is met. "
            f"If you mean a risk of {number}, write {1 - number.value:g}."
        )
    return None


def _risk(number: Number, stock: StockSize) -> str | None:
    if not 0.001 <= number.value <= 0.5:
        return (
            f"a probability of {number} accepts a risk of {number.value * 100:g}% that SSB falls below "
            "the threshold. Write a risk of 10% as 0.1."
        )
    return None


def weights_doubt(weights: Iterable[float]) -> str | None:
    """A weight has only the others to be judged against."""
    used = sorted(filter(None, weights))
    if any(high > _LARGEST_GAP * low for low, high in pairwise(used)):
        return f"the weights go from {used[0]:g} to {used[-1]:g}, so some of them hardly count."
    return None


CATCH = NumberKind(0, LARGEST_VALUE, doubt=_catch)  # of a year
USUAL_CATCH = NumberKind(0, LARGEST_VALUE, doubt=_usual_catch)  # the TAC in force, or the highest allowed
DECIDED_CATCH = NumberKind(0, LARGEST_VALUE, doubt=_decided_catch)
SSB = NumberKind(0, LARGEST_VALUE, doubt=_ssb)
SSB_LEVEL = NumberKind(0, LARGEST_VALUE, doubt=_ssb_level)  # where a benchmark could stand too
EXTINCTION = NumberKind(0, LARGEST_VALUE, doubt=_extinction)
RECRUITS = NumberKind(0, LARGEST_VALUE, doubt=_recruits)
F_LEVEL = NumberKind(0, LARGEST_RATE, doubt=_f)
ADDED_F = NumberKind(0, LARGEST_RATE, doubt=_added_f)
F_LIMIT = NumberKind(0, LARGEST_RATE, open_low=True, doubt=_f_limit)
MULTIPLE = NumberKind(0, LARGEST_RATE, doubt=_multiple)
EFFORT = NumberKind(0, LARGEST_RATE, doubt=_effort)  # a multiple of current F
EFFORT_LIMIT = NumberKind(0, 1e4, open_low=True, doubt=_highest_multiple)
PERCENT = NumberKind(0, LARGEST_VALUE, doubt=_percent)  # of a past catch
OVERCATCH = NumberKind(0, LARGEST_RATE, open_low=True, doubt=_overcatch)
LOG_ERROR = NumberKind(0, 2, doubt=_log_error)  # a standard deviation on the log scale
SIGMA = NumberKind(0, 5, doubt=_sigma)  # of recruitment
# Above 1, its reader has a better message.
PROBABILITY = NumberKind(0, 100, open_low=True, doubt=_probability)
RISK = NumberKind(0, 1, doubt=_risk)
