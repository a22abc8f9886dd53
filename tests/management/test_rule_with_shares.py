"""A rule's TAC is what its F takes when the TAC is divided by the shares."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import pro2box
from tests.support.places import ROOT
from tests.support.small_report import write_study
from tests.support.studies import benchmark, future, two_box_study, write

RULE = '[[scenario]]\ntac_rule = { f = { times = 0.8, of = "msy" } }\n'


@pytest.mark.parametrize("shares", ["{ trawl = 0.9, longline = 0.1 }", '"recent"'])
def test_seasonal_fleets(shares, tmp_path):
    results = pro2box.project(write_study(tmp_path, f"[allocation]\nshares = {shares}\n{RULE}"))
    assert_allclose(future(results, "f") / benchmark(results, "f"), 0.8, rtol=1e-7)
    assert_allclose(future(results, "yield"), future(results, "tac"), rtol=1e-7)


@pytest.mark.parametrize("model", ["one", "sexes"])
def test_two_box_fleets(model, tmp_path):
    text = f"[allocation]\nshares = {{ 1 = 0.1, 2 = 0.9 }}\n{RULE}"
    results = pro2box.project(two_box_study(tmp_path, text, model=model, fleets=2, bootstraps=3))
    f = np.max([future(results, "f", box=box + 1) for box in range(results.boxes)], axis=0)
    assert_allclose(f / benchmark(results, "f"), 0.8, rtol=1e-7)
    landings = results["landings"].sel(scenario=1, year=2025).values.sum(axis=1)
    assert_allclose(landings, future(results, "tac")[:, 5:6] * [0.1, 0.9], rtol=1e-7)


def test_the_f_is_in_the_measure_of_the_assessments_own_benchmark(tmp_path):
    report = (ROOT / "examples" / "stock-synthesis" / "Report.sso").as_posix()
    head = f'[assessment]\nreport = "{report}"\n[projection]\nlast_year = 2025\n[current_f]\nyears = 2024\n'
    as_now, divided = (
        pro2box.project(write(tmp_path / "study.toml", head + allocation + RULE.replace("msy", "assessment")))
        for allocation in ("", "[allocation]\nshares = { trawl = 0.9, longline = 0.1 }\n")
    )
    assert_allclose(future(divided, "assessment_f"), future(as_now, "assessment_f"), rtol=1e-7)
    assert abs(future(divided, "f") / future(as_now, "f") - 1) > 0.1
