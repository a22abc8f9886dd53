"""Warnings about the catches, names and levels of a study file that look like a slip.

They leave out the stock's own figures, so that the members of a grid share one warning.
"""

import math
import re
from collections.abc import Sequence

import numpy as np

from pro2box.core.words import figure
from pro2box.formats.study_file.fisheries import Fisheries
from pro2box.formats.study_file.keys import Keys
from pro2box.management.harvest import Harvest
from pro2box.management.levels import Level
from pro2box.management.slips import is_a_thousandfold, is_a_thousandth, ssb_level_doubt

_AMOUNT_AS_NAME = re.compile(
    r"(?P<tac>(?:TAC|catch|quota)[ =:]*(?:of )?)?(?P<amount>\d[\d, ]*?(?:\.\d+)?) ?(?P<unit>t|mt|tonnes|tons)?",
    re.IGNORECASE,
)
_YEARS = range(2001, 2100)
_LARGEST_ORDINAL = 99  # "TAC 2" may only be the second one


def check_catch(keys: Keys, key: str, catch: float, fisheries: Fisheries, fleet: int | None = None) -> None:
    """`catch` is for a year, of one fleet or else of all."""
    if fisheries.recent_catch is None:
        return
    whole = float(fisheries.recent_catch.sum())
    own = whole if fleet is None else float(fisheries.recent_catch[fleet].sum())
    if is_a_thousandth(np.array(catch), own):
        size = "a thousandth of recent landings. It may have a thousands mark, or be in another unit"
    elif is_a_thousandfold(np.array(catch), whole):
        size = "a thousand times recent landings. It may be in another unit"
    else:
        return
    keys.warn(
        key, f"a catch of {figure(catch, 7)} is about {size}. Catches are in tonnes if weights are in kg."
    )


def check_name(keys: Keys, name: str, harvests: Sequence[Harvest], summary: str) -> None:
    """A name such as "36,000 t" labels a row of the matrix, and is easily left behind when the catch is edited."""
    match = _AMOUNT_AS_NAME.fullmatch(name.strip())
    if not match:
        return
    stated = float(re.sub("[, ]", "", match["amount"]))
    # Without a unit, the number may be a year or an ordinal.
    is_year = stated in _YEARS and match["amount"].isdecimal()
    if not match["unit"] and (is_year or not (match["tac"] and stated > _LARGEST_ORDINAL)):
        return
    # The model may count in thousands of tonnes, and a point may be a thousands mark.
    if not any(
        abs(stated - amount) <= 0.5
        or any(math.isclose(stated * factor, amount, rel_tol=1e-3) for factor in (1e-3, 1e3))
        for harvest in set(harvests)
        for amount in _amounts_in(harvest)
    ):
        totals = {figure(sum(sum(target.amounts) for target in each.targets), 7) for each in harvests}
        is_catch = len(totals) == 1 and harvests[0].targets and not harvests[0].tac_rule
        what = f"has a catch of {totals.pop()}" if is_catch else f"has no such catch: it is {summary}"
        keys.warn("name", f'the scenario "{name}" {what}. Correct one or the other.')


def _amounts_in(harvest: Harvest) -> list[float]:
    """All that a name could mean."""
    if rule := harvest.tac_rule:
        return [rule.highest_tac]
    amounts = [sum(target.amounts) for target in (*harvest.targets, *harvest.caps)]
    return [*amounts, sum(amounts)]


def check_ssb_level(keys: Keys, key: str, level: Level, fisheries: Fisheries) -> None:
    if doubt := ssb_level_doubt(level, fisheries.last_ssb):
        keys.warn(key, f'{doubt} For that, write {{ times = 0.4, of = "msy" }}.')
