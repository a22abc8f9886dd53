"""Warnings about the catches and levels of a study file that look like a slip.

They leave out the stock's own figures, so that the members of a grid share one warning.
"""

import numpy as np

from pro2box.core.words import figure
from pro2box.formats.study_file.fisheries import Fisheries
from pro2box.formats.study_file.keys import Keys
from pro2box.management.levels import Level
from pro2box.management.slips import is_a_thousandfold, is_a_thousandth, ssb_level_doubt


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


def check_ssb_level(keys: Keys, key: str, level: Level, fisheries: Fisheries) -> None:
    if doubt := ssb_level_doubt(level, fisheries.last_ssb):
        keys.warn(key, f'{doubt} For that, write {{ times = 0.4, of = "msy" }}.')
