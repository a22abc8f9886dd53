"""Warnings about the catches, names and levels of a study file that look like a slip.

They leave out the stock's own figures, so that the members of a grid share one warning.
"""

import math
import re

import numpy as np

from pro2box.core.words import figure
from pro2box.formats.study_file.fisheries import Fisheries
from pro2box.formats.study_file.keys import Keys
from pro2box.management.levels import Level
from pro2box.management.slips import is_a_thousandfold, is_a_thousandth, ssb_level_doubt

_AMOUNT_AS_NAME = re.compile(r"(?:TAC )?(\d[\d, ]*(?:\.\d+)?) ?(?:t|mt|tonnes|tons)", re.IGNORECASE)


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


def check_name(keys: Keys, name: str, catch: float) -> None:
    """A name such as "36,000 t" labels a row of the matrix, and is easily left behind when the catch is edited."""
    match = _AMOUNT_AS_NAME.fullmatch(name.strip())
    if not match:
        return
    stated = float(re.sub("[, ]", "", match[1]))
    # The model may count in thousands of tonnes, and a point may be a thousands mark.
    in_thousands = any(math.isclose(stated * factor, catch, rel_tol=1e-3) for factor in (1e-3, 1e3))
    if abs(stated - catch) > 0.5 and not in_thousands:
        keys.warn(
            "name", f'the scenario "{name}" has a catch of {figure(catch, 7)}. Correct one or the other.'
        )


def check_ssb_level(keys: Keys, key: str, level: Level, fisheries: Fisheries) -> None:
    if doubt := ssb_level_doubt(level, fisheries.last_ssb):
        keys.warn(key, f'{doubt} For that, write {{ times = 0.4, of = "msy" }}.')
