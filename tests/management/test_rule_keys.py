"""What a rule knows: the TAC in force, the SSB of an earlier year, and the past."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import pro2box
from tests.support.small_report import write_study
from tests.support.studies import SEASONAL, TWO_BOX, benchmark, first_year, future, study_of, two_box_study

both_models = pytest.mark.parametrize("model", [TWO_BOX, SEASONAL])


def rule(*lines):
    return "[[scenario]]\n[scenario.tac_rule]\n" + "\n".join(lines) + "\n"


@both_models
def test_the_first_change_is_from_the_tac_in_force(model, tmp_path):
    lines = ('f = "0.1*msy"', "change = [0.9, 1.1]", "previous_tac = 2000", "every = 2")
    results = pro2box.project(study_of(model, tmp_path, rule(*lines), runs=3))
    assert_allclose(future(results, "tac")[:, :4], [[1800, 1800, 1620, 1620]] * 4)
    assert "The first is compared with a TAC of 2,000" in results.basis.descriptions[0]


def test_two_stocks_divide_the_tac_in_force_as_they_divided_the_catch(tmp_path):
    text = rule('f = "0.01*msy"', "change = [0.9, 1.1]", "previous_tac = 2000")
    results = pro2box.project(two_box_study(tmp_path, text, model="overlap", bootstraps=0))
    last = results["yield"].sel(scenario=1, run=0, year=2019).values
    assert_allclose(results["tac"].sel(scenario=1, run=0, year=2020).values, 1800 * last / last.sum())


@both_models
def test_a_tac_from_the_ssb_as_it_is_seen(model, tmp_path):
    ramp = ('f = "0.8*f0.1"', 'trigger = "2*f0.1"', 'tac_from = "ssb"', "lag = 2")
    text = rule(*ramp) + rule('f = "msy"', 'tac_from = "ssb"', "lag = 3")
    text += rule('f = "msy"', 'tac_from = "ssb"', "lag = 3", "error = 0.3") + rule('f = "msy"')
    text += rule('f = "msy"', "error = 0.3")
    results = pro2box.project(study_of(model, tmp_path, text, runs=3))

    def seen(scenario, lag, name):
        ssb = results["ssb"].sel(scenario=scenario, box=1).values
        return ssb[:, -len(results.projected_years) - lag : -lag] / benchmark(results, "ssb", name)

    status = seen(1, 2, "f0.1")
    assert_allclose(
        future(results, "tac", 1), 0.8 * status / 2 * status * benchmark(results, "yield", "f0.1")
    )
    assert_allclose(future(results, "tac", 2), seen(2, 3, "msy") * benchmark(results, "yield"))
    # The error counts once, as it does in a forecast.
    tacs = [future(results, "tac", scenario)[:, 0] for scenario in (2, 3, 4, 5)]
    assert_allclose(tacs[1] / tacs[0], tacs[3] / tacs[2])
    assert not [each for each in results.warnings if "lag" in each]


def test_that_tac_leaves_out_the_fixed_fleets(tmp_path):
    text = '[[scenario]]\nf_multiplier = "msy"\n' + rule('f = "msy"', 'tac_from = "ssb"')
    text += "[reference_points]\nexact_plus_group = true\n"
    fixed = 'years = 2014\nfixed = ["longline"]'
    results = pro2box.project(write_study(tmp_path, text, projection="", current_f=fixed, last_year=2100))
    assert_allclose(*results["landings"].sel(run=0, box=1, year=2100).values, rtol=1e-4)


def test_a_lag_that_has_no_effect_is_said(tmp_path):
    results = pro2box.project(two_box_study(tmp_path, rule('f = "msy"', "lag = 5"), bootstraps=0))
    (doubt,) = results.warnings
    assert "lag has no effect" in doubt
    assert 'tac_from = "ssb"' in doubt


@both_models
def test_a_median_as_a_level(model, tmp_path):
    last = first_year(model) - 1
    years = f"[{last - 9}, {last}]"
    levels = (f"{{ times = 4, median = {years} }}", f'"4*median {last - 9}-{last}"')
    results = pro2box.project(
        study_of(model, tmp_path, "".join(rule('f = "msy"', f"trigger = {each}") for each in levels))
    )
    ssb = results["ssb"].sel(scenario=1, box=1).values
    past, projected = np.split(ssb, [-len(results.projected_years)], axis=1)
    median = np.sort(past[:, -10:])[:, 4:6].mean(axis=1, keepdims=True)
    assert abs(median / past[:, -10:].mean(axis=1, keepdims=True) - 1).max() > 0.005
    for scenario in (1, 2):
        f = future(results, "f", scenario)[:, :1]
        assert_allclose(f, benchmark(results, "f") * past[:, -1:] / (4 * median), rtol=1e-7)
    assert f"4 x median SSB of {last - 9}-{last}" in results.basis.descriptions[0]
    counted = pro2box.kobe(results, ssb_level={"median": [last - 9, last]}).probability
    assert_allclose(counted.sel(criterion="ssb", scenario=1).values, (projected >= median)[1:].mean(axis=0))
