"""Recruitment that changes in some years, or is a mixture, against the closed form of the small Report's curve."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import pro2box
from pro2box.core.errors import InputError
from tests.support.small_report import R0, SIGMA, STATUS_QUO, STEEPNESS, Model, write_study

PLAIN = '[recruitment]\nmodel = "deterministic"\n'


def regimes(*tables):
    return "".join(f"[[recruitment.regime]]\n{table}\n" for table in tables)


def over_the_curve(future):
    """(run, year), for 2015-2018."""
    ssb = future("ssb")
    return future("recruits") / (
        4 * STEEPNESS * R0 * ssb / (12_500 * (1 - STEEPNESS) + ssb * (5 * STEEPNESS - 1))
    )


def test_a_regime_replaces_the_multiplier_in_its_years_and_leaves_the_draws_and_benchmarks(project):
    usual = "[recruitment]\nmultiplier = 0.9\n"
    plain, before = project(usual + STATUS_QUO)
    results, after = project(usual + regimes("from = 2016\nuntil = 2017\nmultiplier = 0.45") + STATUS_QUO)
    assert_allclose(over_the_curve(after), over_the_curve(before) * [1, 0.5, 0.5, 1])
    assert np.array_equal(results.benchmarks.values, plain.benchmarks.values)


def test_one_regime_is_drawn_by_weight_in_each_year_of_each_run(project):
    mixture = regimes("weight = 6\nmultiplier = 2", "weight = 2", "from = 2017\nweight = 2\nmultiplier = 0.5")
    factor = over_the_curve(project(PLAIN + mixture + STATUS_QUO, projection="simulations = 4000")[1])
    assert_allclose(factor[0], [1.75, 1.75, 1.5, 1.5])
    shares = [np.isclose(factor[1:], value).mean(axis=0) for value in (2, 1, 0.5)]
    assert_allclose(np.sum(shares, axis=0), 1)
    assert_allclose(np.transpose(shares), [[0.75, 0.25, 0]] * 2 + [[0.6, 0.2, 0.2]] * 2, atol=0.025)
    assert np.abs(np.corrcoef(factor[1:].T) - np.eye(4)).max() < 0.05


def test_a_regime_has_its_own_model_years_and_sigma(project):
    tables = regimes(
        "from = 2016\nuntil = 2016\nsigma = 0.1",
        'from = 2017\nmodel = "resampled"\nyears = [2009, 2010]\nmultiplier = 0.5',
    )
    future = project(f"[recruitment]\nmultiplier = 2\n{tables}{STATUS_QUO}", projection="simulations = 4000")[
        1
    ]
    logs = np.log(over_the_curve(future)[1:, :2] / 2)
    assert_allclose(logs.std(axis=0), [SIGMA, 0.1], rtol=0.04)
    assert_allclose(logs.mean(axis=0) / [SIGMA, 0.1], [-SIGMA / 2, -0.05], atol=0.04)
    past = Model().simulate().recruits
    assert_allclose(np.unique(future("recruits")[1:, 2:]), np.sort([past[2009], past[2010]]) / 2, rtol=1e-5)


def test_a_regime_of_all_years_is_the_same_as_the_table_itself(project):
    keys = 'model = "two_phase"\nyears = [2003, 2012]\n'
    bent = "[recruitment]\nhockey_stick = 9000\n"
    one, other = (project(text + STATUS_QUO)[1]("recruits") for text in (bent + keys, bent + regimes(keys)))
    assert np.array_equal(one, other)


def test_regimes_are_read_back_and_those_without_effect_are_warned_of(cli, tmp_path):
    tables = regimes(
        "until = 2015\nweight = 0.2\nmultiplier = 0.8",
        "from = 2017\nweight = 3\nsigma = 0.9",
        'from = 2017\nmodel = "resampled"\nyears = [2010, 2014]',
        "from = 2071",
    )
    shown = " ".join(cli("check", write_study(tmp_path, tables + STATUS_QUO)).output.split())
    for words in (
        "Regime 1 in 2015: the curve with lognormal deviations, times 0.8",
        "Regime 2 in 2017-2018, with a chance of 75% in each year: the curve with lognormal deviations, sigma 0.9",
        "Regime 3 in 2017-2018, with a chance of 25% in each year: resampled from 2010-2014",
        "line 11: this is the only regime in 2015, so it holds in every run",
        "line 22: this regime is in force in none of the projected years",
    ):
        assert words in shown


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("from = 2018\nuntil = 2016", "until is 2016, which is before from"),
        ("years = [2010, 2014]", 'years does not apply to the model "lognormal"'),
        ('model = "resampled"\nsigma = 0.3', 'sigma does not apply to the model "resampled"'),
        ('model = "resampled"\nyears = [2015, 2020]', "outside the assessment's years"),
        ('model = "resampled"\nmultiplier = "forecast"', "is for a curve"),
        ('model = "ar1"', r"\[recruitment\] lacks rho"),
        ("weight = 0", "weight is 0"),
        ("form = 2016", 'Did you mean "from"'),
    ],
)
def test_refusals(table, words, tmp_path):
    with pytest.raises(InputError, match=words):
        pro2box.project(write_study(tmp_path, regimes(table) + STATUS_QUO))
