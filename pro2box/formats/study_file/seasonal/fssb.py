"""The [[fssb]] tables of a study file."""

import numpy as np

from pro2box.formats.study_file.keys import Keys
from pro2box.formats.study_file.seasonal.source import Source, history_years
from pro2box.formats.study_file.sense import RISK, SSB
from pro2box.management.fssb import RiskTarget
from pro2box.seasonal.study import LowestSsb


def read_risk_target(
    keys: Keys, source: Source, years: range, name: str
) -> tuple[RiskTarget, LowestSsb | None]:
    """Also returns how the threshold follows from a run's own past, if it does."""
    fits, lowest = source.fits.numbers.shape[-1], None
    if isinstance(keys.values.get("threshold", "lowest"), str):
        count = {"lowest": 1, "ten_lowest": 10}[keys.choice("threshold", ["lowest", "ten_lowest"], "lowest")]
        lowest = LowestSsb(count, history_years(keys, "threshold_years", source, "ssb"))
        if len(lowest.years) < count:
            raise keys.error(
                "threshold", f"the ten lowest SSB need ten years, but there are {len(lowest.years)}"
            )
        threshold = lowest.of(source.fits.past)
        if keys.choice("threshold_from", ["bootstrap", "point_estimate"], "bootstrap") == "point_estimate":
            threshold, lowest = np.full(fits, threshold[0]), None
    else:
        keys.refuse(["threshold_years", "threshold_from"], "does not apply to a threshold that is a number")
        threshold = np.full(fits, float(keys.number("threshold", SSB.above_zero())))
    span = keys.span("years", years, "the projected years", years)
    return RiskTarget(keys.text("name", name), keys.number("probability", RISK), span, threshold), lowest
