"""The catch sought is TAC x factor x exp(error z - error²/2), after the interim."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import pro2box
from pro2box.management.overcatch import Overcatch
from tests.support.small_draws import posterior, write_draws
from tests.support.studies import SEASONAL, TWO_BOX, first_year, future, study_of, write

both_models = pytest.mark.parametrize("model", [TWO_BOX, SEASONAL])


def test_the_multiples_are_lognormal_however_the_runs_are_split():
    overcatch, runs = Overcatch(1.2, 0.5), np.arange(40_001)
    this_year, next_year = (overcatch.multiples(7, year, runs) for year in (2030, 2031))
    assert this_year[0] == 1.2
    assert this_year[1:].mean() == pytest.approx(1.2, rel=0.01)
    assert np.log(this_year[1:]).std() == pytest.approx(0.5, rel=0.01)
    assert abs(np.corrcoef(this_year, next_year)[0, 1]) < 0.02
    assert_array_equal(overcatch.multiples(7, 2030, runs[1234:2000]), this_year[1234:2000])
    assert overcatch.multiples(8, 2030, runs)[1] != this_year[1]


@both_models
def test_every_tac_after_the_interim_is_exceeded_alike(model, tmp_path):
    text = f"""[interim]\ncatch = {{ {first_year(model)} = 2000 }}\n[implementation]\nfactor = 1.1\nerror = 0.2
    [[scenario]]\ncatch_range = [500, 1000, 500]
    [[scenario]]\ntac_rule = {{ f = "0.05*msy", change = [0.9, 1.1] }}
    [[scenario]]\ncaps = {{ 1 = 700 }}"""
    results = pro2box.project(study_of(model, tmp_path, text))
    landed = [future(results, "yield", scenario) for scenario in (1, 2, 3)]
    over = landed[0][:, 1:] / 500
    assert_allclose(np.array(landed)[..., 0], 2000)
    assert_allclose(over[0], 1.1)
    assert 0.12 < np.log(over[1:]).std() < 0.28
    assert_allclose(landed[1][:, 1:], 1000 * over)
    # The rule's limit on change is on its own TACs, and not on the catches.
    assert_allclose(future(results, "tac", 3)[:, 1:4], [[1800, 1620, 1458]] * 7)
    assert_allclose(landed[2][:, 1:], future(results, "tac", 3)[:, 1:] * over)
    capped = results["landings"].sel(scenario=4, box=1, year=2024).values[:, 0]
    assert_allclose(capped.reshape(7, -1).sum(axis=1), 700)
    assert results.scenarios[:2] == ("TAC 500", "TAC 1,000")
    assert "1.1 times the TAC on average" in results.basis.management["Overcatch"]


@both_models
def test_without_error_the_advised_tac_is_the_former_one_over_the_factor(model, tmp_path):
    plain, over = (
        pro2box.solve(
            study_of(model, tmp_path, f"[[scenario]]\n{text}", runs=1),
            probability=0.5,
            year=first_year(model) + 1,
            criterion="f",
        ).value
        for text in ("", "[implementation]\nfactor = 1.25")
    )
    assert over == pytest.approx(plain / 1.25, rel=1e-3)


def test_a_production_model(tmp_path):
    write_draws(tmp_path / "draws.csv", posterior(6))
    text = """[assessment]\nproduction = "draws.csv"\n[projection]\nlast_year = 2028\nseed = 5
    [implementation]\nfactor = 1.1\nerror = 0.2\n[[scenario]]\ncatch = 2000
    [[scenario]]\ntac_rule = { f = "0.01*msy", change = [0.9, 1.1], previous_tac = 3000 }"""
    results = pro2box.project(write(tmp_path / "study.toml", text))
    over = np.transpose([Overcatch(1.1, 0.2).multiples(5, year, np.arange(7)) for year in range(2025, 2029)])
    assert_allclose(future(results, "yield", 1), 2000 * over)
    assert_allclose(future(results, "yield", 2), 3000 * 0.9 ** np.arange(1, 5) * over)
