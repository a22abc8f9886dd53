"""The recipes of the manual do what their sources say."""

import re

import numpy as np
import pytest
from numpy.testing import assert_allclose

import pro2box
from tests.support.places import ROOT
from tests.support.small_report import Model, write_study
from tests.support.studies import benchmark, future, write

PAGE = (ROOT / "docs" / "how-to" / "write-a-rule.md").read_text(encoding="utf-8")
ALBACORE, ICES, FORTY_TEN, JAPAN = re.findall(r"(?s)```toml\n(.*?)```", PAGE)


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    """A depleted stock, so that each rule passes over its ramp."""
    interim = "[interim]\nf_multiplier = { 2015 = 2 }\n"
    study = write_study(
        tmp_path_factory.mktemp("recipes"),
        interim + ALBACORE + ICES + FORTY_TEN + JAPAN,
        Model(),
        last_year=2030,
    )
    return pro2box.project(study)


def status(results, scenario):
    return future(results, "ssb", scenario)[:, 1:] / benchmark(results, "ssb")


def test_albacore(results):
    seen = results["ssb"].sel(scenario=1, box=1, year=2013).values[:, None] / benchmark(results, "ssb")
    tac = np.interp(seen, [0.4, 1], [0.1, 0.8]) * seen * benchmark(results, "yield")
    assert ((seen > 0.4) & (seen < 1)).all()
    assert_allclose(future(results, "tac")[:, 1:4], np.tile(tac, 3))


@pytest.mark.parametrize(("scenario", "ssb", "f"), [(2, [0, 0.8], [0, 1]), (4, [0.05, 0.4], [0, 0.8])])
def test_ices_and_japan_read_the_ssb_of_the_same_year(scenario, ssb, f, results):
    seen = status(results, scenario)
    assert seen.min() < ssb[1] < seen.max()
    assert_allclose(
        future(results, "f", scenario)[:, 1:], np.interp(seen, ssb, f) * benchmark(results, "f"), rtol=1e-7
    )


def test_forty_ten_is_the_forecast_of_stock_synthesis(shared, tmp_path):
    report = (shared / "ss3" / "simple-small" / "Report.sso.gz").as_posix()
    head = f'[assessment]\nreport = "{report}"\n[projection]\nlast_year = 2024\n[current_f]\nyears = 2022\n'
    head += "[reference_points]\nspr = [0.2, 0.3, 0.5]\nexact_plus_group = true\n"
    results = pro2box.project(
        write(tmp_path / "study.toml", head + FORTY_TEN.replace('"spr3"', '"0.75*spr3"'))
    )
    assert future(results, "yield")[0, 1] == pytest.approx(1007, abs=1)


def test_the_example_of_a_rebuilding_plan():
    results = pro2box.project(ROOT / "examples" / "rebuilding" / "study.toml", simulations=2)
    assert ["overconfident" in each for each in results.warnings] == [True]
    landed = results["landings"].sel(scenario=4, run=0, box=1, year=2030).values.ravel()
    mean_catch = (2393 + 2625 + 2731) / 3
    assert_allclose(
        [landed[:2].sum(), landed[2:].sum()], [1.1 * mean_catch * share for share in (0.55, 0.45)]
    )
