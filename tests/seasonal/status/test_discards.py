"""The assessment's measure of F counts all dead fish, even where yields count only those that are kept."""

from itertools import product

import pytest

import pro2box
from tests.support.small_estimates import Estimated
from tests.support.small_report import AGES, FLEETS, LAST, weight, write_study

KEPT = 0.6


class Discarding(Estimated):
    """Every fleet keeps the same share of its catch. The rest is discarded dead."""

    def text(self):
        return "\n\n".join(map(self._with_discards, super().text().split("\n\n")))

    def _with_discards(self, section):
        title, *lines = section.split("\n")
        if title.startswith("TIME_SERIES"):
            kept = [" ".join(f"{KEPT * float(dead):.6g}" for dead in row.split()[6:8]) for row in lines[1:]]
            lines = map(" ".join, zip(lines, ["retain(B):_1 retain(B):_3", *kept], strict=True))
        elif title.startswith("AGE_SELEX"):
            for fleet, sex, season in product(FLEETS, (0, 1), (0, 1)):
                dead = [weight(sex, age, season, fleet) for age in AGES]
                rows = {"dead_nums": [1] * len(AGES), "dead*wt": dead, "sel*ret*wt": [KEPT * w for w in dead]}
                where = f"{fleet} {LAST + 1} {season + 1} {sex + 1} {sex + 1} label"
                lines += [f"{name} {where} {' '.join(map(str, row))}" for name, row in rows.items()]
        return "\n".join([title, *lines])


def test_fishing_at_the_assessments_fmsy_kills_that_share_of_the_stock(tmp_path):
    rest = '[reference_points]\nexact_plus_group = true\n[[scenario]]\nf_multiplier = "assessment"\n'
    model, projection = Discarding(measure="biomass", fmsy=0.15), 'catch = "retained"\nsimulations = 0'
    results = pro2box.project(write_study(tmp_path, rest, model, projection=projection, last_year=2060))
    in_2014, in_2060 = ({"scenario": 1, "run": 0, "box": 1, "year": year} for year in (LAST, 2060))
    dead = sum(model.landings(LAST, season, fleet) for season in (0, 1) for fleet in FLEETS)
    assert float(results["yield"].sel(**in_2014)) == pytest.approx(KEPT * dead, rel=1e-4)
    assert float(results["assessment_f"].sel(**in_2060)) == pytest.approx(0.15, rel=1e-4)
