"""Check a new run folder against the assessment's own table of spawners and recruits.

VPA-2BOX gives its bootstrap files the same names in every run, so they may be those of another one.
"""

import numpy as np

from pro2box.core.arrays import Array, Mask, ratio
from pro2box.core.errors import refusal
from pro2box.core.words import figure
from pro2box.formats.vpa.assessment import VpaAssessment
from pro2box.formats.vpa.reports import RUN_AGAIN, spawners_and_recruits
from pro2box.twobox.outputs import THOUSAND
from pro2box.twobox.study import Mixing

_AGREEMENT = 1e-3


def require_agreement(assessment: VpaAssessment, ssb: Array, recruits: Array) -> str:
    """`ssb` and `recruits` (box, year) are run 0's in the new folder. Returns how close they are, in words."""
    path = assessment.control.require("results", "the SSB against which the new folder is checked")
    own_ssb, own_recruits = spawners_and_recruits(path, assessment.data)
    mixing, data = assessment.control.mixing, assessment.data
    by_home_zone = mixing.two_stocks and not _differ(_ssb_by_home_zone(assessment), own_ssb).any()
    checks = [] if by_home_zone else [("SSB", ssb, own_ssb)]
    # Under diffusion, the table's recruits may be counted after they have mixed.
    if mixing is not Mixing.DIFFUSION:
        checks.append(("recruitment", recruits, own_recruits))
    for name, found, own in checks:
        if len(wrong := np.argwhere(_differ(found, own))):
            box, year = wrong[0]
            cause = (
                f"it gives the {name} of box {box + 1} in {data.years[year]} as {figure(own[box, year])}, "
                f"but the assessment's other files give {figure(found[box, year])}"
            )
            has_young_spawners = data.ages[0] == 0 and data.zones[box].maturity[0] > 0
            why = "A projection counts no spawners of age 0." if has_young_spawners else RUN_AGAIN
            raise refusal(cause, why, str(path))
    if np.isnan(own_ssb).all():
        return f"Run 0's SSB could not be checked, since the table in {path.name} has no numbers."
    if _differ(ssb, own_ssb).any():
        most = np.nanmax(ratio(np.abs(ssb - own_ssb), own_ssb))
        return (
            f"Run 0's SSB differs by up to {most:.2%} from the table in {path.name}. The table gives all of a "
            "stock its home zone's mortality until spawning; a projection gives each fish that of the zone it is in. "
            f"By the table's rule, the two agree within {_AGREEMENT:.1%}."
        )
    return f"Run 0's SSB is within {_AGREEMENT:.1%} of the table in {path.name}."


def _differ(found: Array, printed: Array) -> Mask:
    """The table has whole numbers."""
    return np.abs(found - printed) > _AGREEMENT * printed + 0.5


def _ssb_by_home_zone(assessment: VpaAssessment) -> Array:
    """SSB (box, year) = sum over ages of N e^(-Z month/12) x maturity x weight / 1000, with the box's own Z."""
    numbers, fishing, natural = (assessment.by_run[stem][0].astype(float) for stem in ("NAA", "FAA", "MAA"))
    by_box = []
    for box, zone in enumerate(assessment.data.zones):
        spawners = numbers[box] * np.exp(-(fishing[box] + natural[box]) * zone.spawning_month / 12)
        by_box.append(zone.maturity @ (spawners * zone.fecundity.T) / THOUSAND)
    return np.array(by_box)
