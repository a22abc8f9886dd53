"""What a rule knows: the TAC in force, the SSB of an earlier year, and the past."""

import pytest
from numpy.testing import assert_allclose

import pro2box
from tests.support.studies import SEASONAL, TWO_BOX, future, study_of, two_box_study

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
