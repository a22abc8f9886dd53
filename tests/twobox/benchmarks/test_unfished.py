"""The level "unfished" is where a closed fishery settles."""

import pytest

import pro2box
from tests.support.simulate import Scenario


@pytest.mark.parametrize(
    "stock",
    [
        {"model": "diffusion"},
        {"model": "diffusion", "edition": "2.01"},
        {"model": "overlap"},
        {"model": "sexes", "first_age": 0},
        {"bias_correction": 1},
    ],
    ids=str,
)
def test_a_closed_fishery_settles_at_unfished(stock, folder):
    results = pro2box.project(folder(**stock, bootstraps=0, end_year=2150, scenarios=[Scenario("999*0")]))
    settled = results["ssb"].sel(scenario=1, year=2150, run=0).values
    assert results.unfished_ssb[:, 0] == pytest.approx(settled, rel=1e-6)
