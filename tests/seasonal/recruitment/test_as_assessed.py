"""Recruitment beside the assessment's own forecast."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

import pro2box
from tests.seasonal.recruitment.test_regimes import over_the_curve, regimes
from tests.support import small_report as small
from tests.support.files import edit
from tests.support.small_estimates import Estimated
from tests.support.small_report import LAST, SIGMA, STATUS_QUO, deviation, write_study

RHO = 0.7
CARRIED = f'[recruitment]\nmodel = "ar1"\nrho = {RHO}\nfrom_last_deviation = true\n'


def with_forecast(monkeypatch, log_factor):
    monkeypatch.setattr(small, "deviation", lambda year: log_factor(year) if year > LAST else deviation(year))


def about_the_forecast(cli, study):
    return " ".join(cli("check", study).stderr.split()).partition("own forecast has")[2]


def test_the_forecasts_bias_adjustment_is_not_made_twice(cli, monkeypatch, tmp_path):
    with_forecast(monkeypatch, lambda year: math.log(0.5) - 0.8 * SIGMA**2 / 2)
    study = write_study(tmp_path)
    edit(tmp_path / "Report.sso", r"^(201[5-8] \S+ 0 0 0 \S+) \S+$", r"\1 0 0.8", count=0)
    assert about_the_forecast(cli, study).startswith(" recruits at 0.500 times the curve")
    edit(study, r"^(?=\[\[scenario)", '[recruitment]\nmultiplier = "forecast"\n')
    results = pro2box.project(study)
    assert_allclose(over_the_curve(lambda name: results.series[name].future[0, 0, :, 0]), 0.5, rtol=1e-4)


@pytest.mark.parametrize(("first", "is_said"), [("weight = 4", True), ("multiplier = 1.2", False)])
def test_the_usual_recruits_keep_their_warnings_in_a_mixture(first, is_said, cli, monkeypatch, tmp_path):
    with_forecast(monkeypatch, lambda year: math.log(0.5))
    study = write_study(tmp_path, regimes(first, "multiplier = 0.8") + STATUS_QUO)
    assert about_the_forecast(cli, study).startswith(" recruits at 0.500 times the curve") == is_said


def test_the_last_deviation_fades_at_the_rate_of_rho(project):
    logs = np.log(over_the_curve(project(CARRIED + STATUS_QUO, projection="simulations = 5000")[1]))
    left = RHO ** np.arange(1, 5)
    assert_allclose(logs[0], left * deviation(LAST), rtol=1e-5)
    assert_allclose(logs[1:].mean(axis=0), left * deviation(LAST) - SIGMA**2 / 2, atol=0.02)
    assert_allclose(logs[1:].std(axis=0), SIGMA * np.sqrt(1 - left**2), rtol=0.04)


def test_with_a_covariance_each_run_goes_on_from_its_own_last_deviation(project, tmp_path):
    model = Estimated()
    (tmp_path / "covar.sso").write_text(
        model.covar_sso().replace("Recr_Virgin _ 1500", "Recr_Virgin _ 0"), "ascii"
    )
    rest = f"{CARRIED}sigma = 0\n{STATUS_QUO}"
    write_study(tmp_path, rest, model, assessment='covariance = "covar.sso"')
    edit(tmp_path / "Report.sso", "^Recr_Virgin 5000 1500", "Recr_Virgin 5000 0")
    results = pro2box.project(tmp_path / "study.toml")
    scale = results.reference["msy"]["yield"][0] / results.reference["msy"]["yield"][0, 0]
    factor = over_the_curve(lambda name: results.series[name].future[0, 0, 0] / scale)
    last = results.series["recruits"].history[0, -1] / model.recruits[LAST] * math.exp(deviation(LAST))
    assert_allclose(factor, last**RHO, rtol=1e-4)


@pytest.mark.parametrize(
    ("log_factor", "rest", "remedy"),
    [
        (lambda year: RHO ** (year - LAST) * deviation(LAST), CARRIED, None),
        (lambda year: RHO ** (year - LAST) * deviation(LAST), "", "rho = 0.7 and from_last_deviation = true"),
        (lambda year: -0.3, "", 'set multiplier = "forecast"'),
        (lambda year: 0.3 * (-1) ** year, "", "does not follow."),
    ],
)
def test_a_setting_is_advised_only_if_it_gives_the_forecast(
    log_factor, rest, remedy, cli, monkeypatch, tmp_path
):
    with_forecast(monkeypatch, log_factor)
    model = Estimated(extra_parameters=f"4 SR_autocorr {RHO}")
    said = about_the_forecast(cli, write_study(tmp_path, rest + STATUS_QUO, model, last_year=2025))
    assert remedy in said if remedy else not said
    assert ("To follow it" in said) == (remedy not in (None, "does not follow."))


@pytest.mark.parametrize(
    ("rest", "warns"),
    [("", True), ("[recruitment]\nsigma = 0.4\n", False), ('[recruitment]\nmodel = "resampled"\n', False)],
)
def test_the_sigma_of_a_fit_without_deviations_is_a_placeholder(rest, warns, cli, monkeypatch, tmp_path):
    monkeypatch.setattr(small, "deviation", lambda year: 1e-16)
    assert ("only a placeholder" in cli("check", write_study(tmp_path, rest + STATUS_QUO)).stderr) == warns


def test_a_cycle_is_warned_of(cli, tmp_path):
    model = Estimated(extra_parameters="4 RecrDev_Cycle_1 0.3\n5 RecrDev_Cycle_2 -0.4")
    assert "has a cycle" in cli("check", write_study(tmp_path, model=model)).stderr
