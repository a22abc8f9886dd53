"""A TAC is divided as the study says, to 1e-8."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import pro2box
from tests.support.small_report import FLEETS, Model, write_study
from tests.support.studies import future, two_box_study

TAC = "[[scenario]]\ncatch = 1500\n"
RULE = '[[scenario]]\n[scenario.tac_rule]\nf = "f0.1"\n'


def by_fleet_and_season(results, scenario=1):
    """(run, year, fleet, season)"""
    return np.moveaxis(results["landings"].sel(scenario=scenario, box=1).values, -1, 1)


def test_given_shares_in_a_seasonal_study(tmp_path):
    text = f"[allocation]\nshares = {{ trawl = 0.7, longline = 0.3 }}\n{TAC}{RULE}"
    results = pro2box.project(
        write_study(tmp_path, text + "[[scenario]]\ncatch = { trawl = 1050, longline = 450 }\n")
    )
    annual = by_fleet_and_season(results).sum(axis=-1)
    assert_allclose(annual, np.broadcast_to([1050, 450], annual.shape), rtol=1e-8)
    assert_allclose(by_fleet_and_season(results, 3), by_fleet_and_season(results), rtol=1e-8)
    by_rule = by_fleet_and_season(results, 2).sum(axis=-1)
    assert_allclose(by_rule, future(results, "tac", 2)[..., None] * [0.7, 0.3], rtol=1e-8)


def test_recent_shares_hold_by_fleet_and_season(tmp_path):
    recent = np.array(
        [[Model().simulate().landings(2014, season, fleet) for season in (0, 1)] for fleet in FLEETS]
    )
    landed = by_fleet_and_season(
        pro2box.project(write_study(tmp_path, f'[allocation]\nshares = "recent"\n{TAC}'))
    )
    assert_allclose(landed, np.broadcast_to(landed[0, 0], landed.shape), rtol=1e-8)
    assert_allclose(landed[0, 0].sum(), 1500, rtol=1e-8)
    assert_allclose(landed[0, 0] / 1500, recent / recent.sum(), rtol=2e-5)


def test_a_shortfall_is_not_passed_on(tmp_path):
    text = "[[scenario]]\ncatch = { trawl = 1e7, longline = 5 }\n"
    results = pro2box.project(write_study(tmp_path, text, projection="highest_multiplier = 2"))
    assert_allclose(by_fleet_and_season(results).sum(axis=-1)[..., 1], 5, rtol=1e-8)
    assert any("could not be taken" in note for note in results.notes)


@pytest.mark.parametrize(
    ("allocation", "years"), [("", slice(19, 20)), ('[allocation]\nshares = "recent"\n', slice(16, 19))]
)
def test_two_box_fleets_keep_the_shares_of_their_landings(allocation, years, tmp_path):
    results = pro2box.project(two_box_study(tmp_path, allocation + TAC, model="overlap", fleets=2, patch=2))
    landings = results["landings"].sel(scenario=1).values
    past = landings[0, ..., years].mean(axis=-1, keepdims=True)
    assert_allclose(
        landings[..., 20:], np.broadcast_to(1500 * past / past.sum(), landings[..., 20:].shape), rtol=1e-8
    )


def test_a_benchmark_is_shared_by_two_box_fleets_as_current_f_is(tmp_path):
    text = '[[scenario]]\nf_multiplier = { times = 0.5, of = "msy" }\n[[scenario]]\n'
    results = pro2box.project(two_box_study(tmp_path, text, fleets=3))
    fmsy = results.benchmarks.sel(benchmark="msy", quantity="f", box=1).values
    assert_allclose(results["f"].sel(scenario=1, box=1, year=2025), fmsy / 2)
    at_fmsy, at_current = (
        each / each.sum(axis=1, keepdims=True) for each in results["landings"].sel(box=1, year=2020).values
    )
    assert_allclose(at_fmsy, at_current, rtol=0.03)


def test_a_fleet_without_a_share_is_closed_with_a_warning(tmp_path):
    results = pro2box.project(write_study(tmp_path, f"[allocation]\nshares = {{ trawl = 1 }}\n{TAC}"))
    assert not by_fleet_and_season(results)[:, :, 1].any()
    assert any("no share to longline" in warning for warning in pro2box.kobe(results).warnings)
