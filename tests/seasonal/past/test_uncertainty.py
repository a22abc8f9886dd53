"""Each run's own start, drawn from the covariance of a small Report."""

import gzip

import numpy as np
import pytest

import pro2box
from pro2box.core.errors import InputError
from pro2box.seasonal.past.uncertainty import Deviations, fishing_leverage, leverage_factors
from tests.support.files import csv_rows, edit
from tests.support.small_estimates import CV, LOADING, Estimated
from tests.support.small_report import LAST, STATUS_QUO, write_study

NO_DEVIATIONS = (
    f'[recruitment]\nmodel = "deterministic"\n[reference_points]\nexact_plus_group = true\n{STATUS_QUO}'
)


def study(folder, rest=NO_DEVIATIONS, model=None, file="covar.sso", runs=2000, text=None, **settings):
    model = model or Estimated()
    settings = {"assessment": f'covariance = "{file}"', "projection": f"simulations = {runs}", **settings}
    path = write_study(folder, rest, model, **settings)
    (folder / file).write_text(
        text or (model.covar_sso() if file == "covar.sso" else model.ss_cor()), encoding="ascii"
    )
    return path


def by_run(results, name, year, scenario=1):
    return results[name].sel(scenario=scenario, box=1, year=year).values


def log_deviation(values):
    return np.log(values[1:] / values[0])


def log_sd(kind):
    return np.sqrt(np.log(1 + CV[kind] ** 2))


@pytest.mark.parametrize(
    "model",
    [
        Estimated(),
        Estimated(old_labels=True),
        Estimated(spawning_season=1, spawning_time=0.3),
        Estimated(settlement_age=1),
    ],
)
@pytest.mark.parametrize("file", ["covar.sso", "ss.cor"])
def test_the_runs_have_the_assessments_deviations_and_correlations(file, model, tmp_path):
    results = pro2box.project(study(tmp_path, f"{NO_DEVIATIONS}f_multiplier = 0\n", model, file))
    drawn = [
        ("SSB", by_run(results, "ssb", LAST + 1)),
        ("SSB", by_run(results, "ssb", 2005)),
        ("Recr", by_run(results, "recruits", 2010)),
        ("F", by_run(results, "assessment_f", LAST)),
        ("SSB_Virgin", results.reference["assessment"]["ssb"][0]),
    ]
    deviations = np.array([log_deviation(values) for _, values in drawn])
    assert deviations.std(axis=1) == pytest.approx([log_sd(kind) for kind, _ in drawn], rel=0.05)
    assert np.abs(np.median(deviations, axis=1)).max() < 0.03
    expected = [LOADING["SSB"] * LOADING[kind] for kind, _ in drawn[1:]]
    assert np.corrcoef(deviations)[0, 1:] == pytest.approx(expected, abs=0.05)
    assert not any("overconfident" in text for text in results.warnings)


def test_a_few_hundred_runs_have_the_first_years_cv(tmp_path):
    for seed in range(1, 6):
        results = pro2box.project(study(tmp_path, projection=f"simulations = 300\nseed = {seed}"))
        ssb = by_run(results, "ssb", LAST + 1)[1:]
        assert ssb.std() / ssb.mean() == pytest.approx(CV["SSB"], rel=0.04)


def test_run_0_is_the_point_estimate_and_more_runs_leave_the_first_alone(tmp_path):
    few, many = (pro2box.project(study(tmp_path, runs=runs))["ssb"].values for runs in (5, 9))
    plain = pro2box.project(write_study(tmp_path, NO_DEVIATIONS, Estimated()))["ssb"].values
    assert few == pytest.approx(many[:, :6], rel=1e-8)
    assert few[:, 0] == pytest.approx(plain[:, 0], rel=1e-12)


def test_each_run_settles_on_its_own_benchmarks(tmp_path):
    rest = f'{NO_DEVIATIONS}[[scenario]]\nf_multiplier = "spr3"\n'
    results = pro2box.project(study(tmp_path, rest, runs=8, last_year=2110))
    for scenario, benchmark in ((1, "current"), (2, "spr3")):
        for name in ("ssb", "yield", "f", "f_multiplier"):
            expected = results.reference[benchmark][name][0]
            assert by_run(results, name, 2110, scenario) == pytest.approx(expected, rel=1e-3)
    assert np.ptp(results.reference["spr3"]["f"]) == np.ptp(results.reference["assessment"]["f"]) == 0
    assert by_run(results, "f", LAST + 1) == pytest.approx(by_run(results, "f", LAST))


def log_sd_of_product(**powers):
    """Of quantities that share one common error."""
    terms = np.array([power * log_sd(kind) for kind, power in powers.items()])
    loadings = np.array([LOADING[kind] for kind in powers])
    return np.sqrt((terms @ loadings) ** 2 + terms**2 @ (1 - loadings**2))


@pytest.mark.parametrize(
    ("file", "changes", "f_over_fmsy"),
    [
        ("covar.sso", {}, {"F": 1, "annF_MSY": -1}),
        ("ss.cor", {"divisor": "(F)/(Fmsy)", "old_labels": True}, {"F": 1}),
        ("ss.cor", {"divisor": "(F)/(F40%SPR)"}, {"F": 1, "annF_SPR": 1, "annF_MSY": -1}),
    ],
)
def test_status_has_the_deviation_that_the_covariance_gives(file, changes, f_over_fmsy, tmp_path):
    model = Estimated(uncertain_benchmarks=True, **changes)
    results = pro2box.project(study(tmp_path, model=model, file=file, last_year=LAST + 1))
    own = results.reference["assessment"]
    ssb, f = (
        by_run(results, "ssb", LAST + 1) / own["ssb"][0],
        by_run(results, "assessment_f", LAST) / own["f"][0],
    )
    assert log_deviation(ssb).std() == pytest.approx(log_sd_of_product(SSB=1, SSB_MSY=-1), rel=0.04)
    assert log_deviation(f).std() == pytest.approx(log_sd_of_product(**f_over_fmsy), rel=0.04)
    # This Report's MSY is a proxy, so it says nothing of ours.
    assert np.ptp(results.reference["msy"]["f"]) == 0


def test_each_run_fishes_at_its_own_fmsy_and_ours_follows_a_true_msy(tmp_path):
    rule = 'tac_rule = { f = { times = 0.5, of = "msy" } }'
    scenarios = ('f_multiplier = "assessment"', 'f_multiplier = "msy"', rule)
    rest = "[[scenario]]\n".join([NO_DEVIATIONS, *(f"{each}\n" for each in scenarios)])
    model = Estimated(uncertain_benchmarks=True, msy_basis="calculate_FMSY")
    results = pro2box.project(study(tmp_path, rest, model, runs=20))
    own, ours, proxy = (results.reference[name] for name in ("assessment", "msy", "spr3"))
    assert log_deviation(own["f"][0]).std() > 0.2
    assert by_run(results, "assessment_f", LAST + 2, 2) == pytest.approx(own["f"][0], rel=1e-8)
    assert by_run(results, "f", LAST + 2, 3) == pytest.approx(ours["f"][0], rel=1e-8)
    assert by_run(results, "f", LAST + 2, 4) == pytest.approx(0.5 * ours["f"][0], rel=1e-6)
    for name in ("f", "ssb"):
        assert log_deviation(ours[name][0]) == pytest.approx(log_deviation(own[name][0]))
    assert np.ptp(proxy["f"]) == 0
    assert log_deviation(proxy["ssb"][0]) == pytest.approx(log_deviation(own["yield"][0]))


@pytest.mark.parametrize("file", ["covar.sso", "ss.cor"])
def test_msy_has_the_deviation_that_the_covariance_gives(file, tmp_path, monkeypatch):
    monkeypatch.setitem(CV, "Dead_Catch_MSY", 0.3)
    monkeypatch.setitem(LOADING, "Dead_Catch_MSY", 0.8)
    model = Estimated(uncertain_benchmarks=True, msy_basis="calculate_FMSY")
    results = pro2box.project(study(tmp_path, model=model, file=file, runs=1000, last_year=LAST + 1))
    for point in (results.reference["assessment"], results.reference["msy"]):
        msy, ssb = log_deviation(point["yield"][0]), log_deviation(point["ssb"][0])
        assert msy.std() == pytest.approx(log_sd("Dead_Catch_MSY"), rel=0.05)
        # A rule with tac_from = "ssb" takes this share of the SSB.
        assert (msy - ssb).std() == pytest.approx(log_sd_of_product(Dead_Catch_MSY=1, SSB_MSY=-1), rel=0.05)


def test_a_hockey_stick_bends_at_each_runs_own_past(tmp_path):
    bent = NO_DEVIATIONS.replace("[reference", "hockey_stick_quantile = 1.0\n[reference")
    plain, results = (pro2box.project(study(tmp_path, rest, runs=8)) for rest in (NO_DEVIATIONS, bent))
    ssb = results["ssb"].sel(scenario=1, box=1).values
    share = by_run(results, "recruits", LAST + 1) / by_run(plain, "recruits", LAST + 1)
    assert share == pytest.approx(np.minimum(ssb[:, -4] / ssb[:, :-4].max(axis=1), 1))


def test_resampled_recruits_leave_out_what_a_higher_m_would_kill(tmp_path):
    rest = f'[recruitment]\nmodel = "resampled"\nyears = [2010, 2010]\n{STATUS_QUO}'
    recruits = by_run(pro2box.project(study(tmp_path, rest)), "recruits", LAST + 1)[1:]
    variance = log_sd_of_product(Recr=1, Recr_Virgin=-1, SSB_Virgin=1) ** 2
    assert np.log(recruits).var() == pytest.approx(variance, rel=0.1)


def test_an_fssb_holds_each_run_to_its_own_past(tmp_path):
    rest = NO_DEVIATIONS + "[[fssb]]\nprobability = 0.5\nyears = [2018, 2018]\n"
    results = pro2box.project(study(tmp_path, rest, runs=200))
    (found,) = results.fssb
    at_fssb = pro2box.project(
        study(tmp_path, f"{NO_DEVIATIONS}f_multiplier = {found.multiplier}\n", runs=200)
    )
    ssb = at_fssb["ssb"].sel(scenario=1, box=1).values[1:]
    assert found.risk == (ssb[:, -1] < ssb[:, :-4].min(axis=1)).mean()
    assert results.reference["fssb"]["f"][0] == pytest.approx(by_run(at_fssb, "f", LAST + 1))


def test_an_earlier_first_year_has_that_years_deviation(tmp_path):
    results = pro2box.project(study(tmp_path, projection="simulations = 500\nfirst_year = 2012"))
    assert log_deviation(by_run(results, "ssb", 2012)).std() == pytest.approx(log_sd("SSB"), rel=0.02)


def test_each_runs_past_is_stored(cli, tmp_path):
    path = study(tmp_path, runs=3)
    assert cli("seasonal", path).exit_code == 0
    rows = [row for row in csv_rows(tmp_path / "history.csv") if row["year"] == str(LAST)]
    assert [row["bootstrap"] for row in rows] == ["0", "1", "2", "3"]
    assert [float(row["ssb"]) for row in rows] == pytest.approx(by_run(pro2box.project(path), "ssb", LAST))


def test_the_file_may_be_gzipped_and_beside_the_report(tmp_path):
    expected = pro2box.project(path := study(tmp_path / "model", runs=3))["ssb"].values
    covar = tmp_path / "model" / "covar.sso"
    covar.with_name("Covar.SSO.gz").write_bytes(gzip.compress(covar.read_bytes()))
    path = path.rename(tmp_path / "study.toml")
    edit(path, r'"Report.sso"\ncovariance = "covar.sso', '"model/Report.sso"\ncovariance = "covar.sso.gz')
    assert np.array_equal(pro2box.project(path)["ssb"].values, expected)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"text": Estimated(r0=5020).covar_sso()}, "of another fit: the deviation of SSB_Virgin"),
        ({"text": Estimated(r0=5020).ss_cor()}, "of another fit: SSB_Virgin is 12550 here, but 12500"),
        ({"text": "#V3.30\nactive-i active-j\n"}, "no standard deviations"),
        ({"text": Estimated().covar_sso().replace("Recr_Virgin", "other")}, "has no Recr_Virgin"),
        ({"assessment": 'covariance = "covar.sso"\nbootstraps = "Report.sso"'}, "together with bootstraps"),
        ({"rest": f'[initial_numbers]\ncovariance = "covar.sso"\n{STATUS_QUO}'}, r"with \[initial_numbers\]"),
        ({"assessment": 'covariance = "gone.sso"'}, "there is no file gone.sso"),
    ],
)
def test_refusals(settings, words, tmp_path):
    with pytest.raises(InputError, match=words):
        pro2box.project(study(tmp_path, **settings))


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"runs": 0}, "nothing is drawn from the covariance"),
        ({"runs": 3, "text": Estimated().covar_sso().replace("F_2014", "other")}, "the same current F"),
        (
            {"runs": 3, "text": Estimated().covar_sso().replace("Recr_2014", "other")},
            "recent cohorts are surer",
        ),
    ],
)
def test_uncertainty_that_is_left_out_is_warned_of(settings, words, tmp_path):
    assert any(words in text for text in pro2box.project(study(tmp_path, **settings)).warnings)


def test_a_fit_that_hardly_knows_the_stock_is_warned_of(tmp_path, monkeypatch):
    monkeypatch.setitem(CV, "SSB_Virgin", 1.1)
    assert any("CV above 100%" in text for text in pro2box.project(study(tmp_path, runs=3)).warnings)


def test_cohorts_before_the_history_are_virgin():
    one = np.ones(1)
    deviations = Deviations(0.1 * one, 0.3 * one, one, np.zeros((3, 1)), np.array([[0.5], [0.7]]), {})
    assert deviations.cohorts(np.array([-4, 0, 1])).ravel() == pytest.approx([0.1, 0.3, 0.5])


def test_leverage_in_closed_form():
    leverage = fishing_leverage(np.array([[0.0, 0.5, 0.25, 9.0]]))
    assert leverage[0] == pytest.approx([0, 0, 0.5, 0.75], abs=1e-5)
    # Only age 2 can move, so it makes up the whole difference, as far as its limit of e^-1.
    spawners = np.array([[0.0, 100, 100, 0]])[..., np.newaxis] * np.ones(3)
    factors = leverage_factors(spawners, leverage, np.array([250.0, 160, 50]))
    assert factors[0, 2] == pytest.approx([1.5, 0.6, np.exp(-1)], rel=1e-4)
