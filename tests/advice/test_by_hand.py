"""The statistics of advice, on a few typed numbers. SSBmsy is 100 and Fmsy 0.2, unless a test says otherwise."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

import pro2box
from pro2box.core.models import PRODUCTION
from pro2box.core.results import Series
from tests.support.by_hand import band_of, outlook_of, performance_of, status_of, typed_results


def test_each_statistic_of_performance_of_one_run():
    # The first year is the last of the data, and counts in nothing. Of the others, only 2021 is green:
    # 2022 and 2024 have too little SSB, and 2023 too high an F.
    run = typed_results(
        ssb=[[10, 250, 120, 300, 180]],
        f=[[0.9, 0.1, 0.1, 0.3, 0.2]],
        catch=[[500, 10, 40, 20, 30]],
        ssb_msy=200,
    )
    medians = {name: limits[1] for name, limits in performance_of([run]).items()}
    assert medians["mean_catch"] == 25
    assert medians["green_share"] == 1 / 4
    assert medians["lowest_ssb"] == 120 / 200
    assert medians["catch_variation"] == (30 + 20 + 10) / 100


def test_medians_and_bands_follow_the_weights_of_the_members():
    # The runs at 10 and 20 weigh 0.04 each, and those from 30 to 60 weigh 0.23. So the weight at or below
    # each is 0.04, 0.08, 0.31, 0.54, 0.77 and 1, which passes 0.1 at 30, 0.5 at 40 and 0.9 at 60.
    light, heavy = ([[each, 2 * each] for each in runs] for runs in ((20, 10), (50, 30, 60, 40)))
    members, weights = [typed_results(ssb=each, catch=each) for each in (light, heavy)], [8, 92]
    assert_allclose(band_of("ssb", members, weights), [[30, 60], [40, 80], [60, 120]])
    assert_allclose(band_of("ssb_ratio", members, weights), [[0.3, 0.6], [0.4, 0.8], [0.6, 1.2]])
    assert performance_of(members, weights)["mean_catch"] == [60, 80, 120]
    assert status_of(members, weights)[0] == (0.4, 0.5)


def test_each_run_is_in_its_own_quadrant():
    now = [(150, 0.1)] * 1 + [(150, 0.3)] * 2 + [(50, 0.1)] * 3 + [(50, 0.3)] * 4
    results = typed_results(ssb=[[ssb, 1] for ssb, _ in now], f=[[f, 1] for _, f in now])
    median, shares = status_of([results])
    assert shares == pytest.approx({"green": 0.1, "orange": 0.2, "yellow": 0.3, "red": 0.4})
    assert median == pytest.approx((0.5, 1.5))


def test_a_ratio_is_on_the_side_of_1_on_which_its_run_is_counted():
    # Two ties, a run that is extinct, and one whose benchmark is 0.
    for ssb, f, ssb_msy, ratios, quadrant in (
        (100 - 1e-6, 0.2 + 1e-9, 100, (1, 1), "green"),
        (100 + 1e-6, 0.2 - 1e-9, 100, (1, 1), "green"),
        (0, 0, 100, (0, float("inf")), "red"),
        (50, 0.1, 0, (0, 0.5), "yellow"),
    ):
        median, shares = status_of([typed_results(ssb=[[ssb, 1]], f=f, ssb_msy=ssb_msy)])
        assert (median, shares[quadrant]) == (ratios, 1)


def test_only_ratios_and_catches_are_pooled_over_kinds_of_model():
    ages, biomass = typed_results(ssb=[[50, 60]]), typed_results(ssb=[[3000, 4000]], ssb_msy=1000, catch=30)
    biomass = replace(biomass, basis=replace(biomass.basis, model=PRODUCTION))
    outlook = outlook_of([ages, biomass], [1, 2])
    projected, now = (
        each.sel(statistic="median").values.ravel() for each in (outlook.projections, outlook.status)
    )
    assert_allclose(projected, [4, 0.5, 30, np.nan, np.nan])
    assert_allclose(now, [3, 0.5, np.nan, np.nan, np.nan, 20, 30, 2 / 3, 1 / 3, 0, 0])


def test_two_sexes_have_the_f_of_the_more_fished_and_each_its_own_ssb():
    sexes = [typed_results(ssb=[[ssb, ssb]], f=f) for ssb, f in ((60, 0.1), (90, 0.3))]
    series = {
        name: Series(
            np.concatenate([each.series[name].history for each in sexes]),
            np.concatenate([each.series[name].future for each in sexes], axis=1),
        )
        for name in ("ssb", "f", "yield")
    }
    both = [replace(sexes[0], series=series, shared_f=True)]
    assert (band_of("ssb", both)[1].tolist(), band_of("f", both)[1].tolist()) == ([60, 60], [0.3, 0.3])


def test_a_level_of_past_years_is_their_mean():
    # The mean of 2017-2019 is 30, so the level is 60. Their median is 20, and their highest 60.
    results = typed_results(ssb=[[900, 10, 60, 20, 900, 59, 60, 61]], past_years=5)
    matrix = pro2box.kobe(results, ssb_level="2*2017-2019")
    assert matrix.probability.sel(criterion="ssb", scenario=1).values.tolist() == [0, 1, 1]
