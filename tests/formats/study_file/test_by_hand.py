"""Keys of a study file at their edges, where the right reading can be worked out by hand."""

import math
from itertools import product

import numpy as np
import pytest
from numpy.testing import assert_allclose

import pro2box
from tests.support import small_estimates, varied_report
from tests.support import small_report as small
from tests.support.files import edit
from tests.support.places import ROOT
from tests.support.small_estimates import CV, Estimated
from tests.support.small_report import AGES, FLEETS, LAST, STATUS_QUO, deviation, write_study
from tests.support.studies import future, write
from tests.support.varied_stock import Stock

FOLLOW = f'[recruitment]\nmultiplier = "forecast"\n{STATUS_QUO}'


def warnings_of(study):
    return " ".join(pro2box.project(study).warnings)


def test_a_fault_at_the_end_of_the_file_is_on_its_last_line(tmp_path):
    with pytest.raises(pro2box.InputError) as refused:
        pro2box.project(write(tmp_path / "study.toml", "format = 2\n[projection]\nseed = [1,\n"))
    assert refused.value.problems[0].line == 3


def test_a_limit_below_current_f(tmp_path):
    rest, limit = "[[scenario]]\ncatch = 9000\n", "highest_multiplier = 0.5"
    assert_allclose(
        future(pro2box.project(write_study(tmp_path, rest, projection=limit)), "f_multiplier"), 0.5
    )


def test_an_ssb_of_2_is_taken_for_a_ratio(tmp_path):
    # This stock's SSB is about 100. Of levels above 2, only those that are much further below it are doubted.
    objective = "[[scenario]]\n[[objective]]\nssb = {}\nprobability = 0.6\nyears = 2018\n"
    for ssb, is_doubted in ((2, True), (2.1, False)):
        study = write_study(tmp_path, objective.format(ssb), small.Model(r0=100.0))
        assert ("far below the stock's" in warnings_of(study)) == is_doubted


@pytest.mark.parametrize(("multiplier", "warns"), [(1.0, False), (2.0, True)])
def test_a_multiplier_that_parts_recruits_from_the_benchmarks(multiplier, warns, tmp_path):
    study = write_study(tmp_path, f"[recruitment]\nmultiplier = {multiplier}\n{STATUS_QUO}")
    assert ("the benchmarks are those of the curve" in warnings_of(study)) == warns


def test_years_that_are_projected_again_take_the_forecasts_first_multiplier(tmp_path, monkeypatch):
    factors = {2015: 0.6, 2016: 0.4, 2017: 0.8, 2018: 0.7}
    monkeypatch.setattr(
        small, "deviation", lambda year: math.log(factors[year]) if year > LAST else deviation(year)
    )
    results = pro2box.project(
        write_study(tmp_path, FOLLOW, projection="first_year = 2014", current_f="years = [2013, 2013]")
    )
    ssb, model = future(results, "ssb")[0], small.Model().simulate()
    steep = small.STEEPNESS
    curve = 4 * steep * model.r0 * ssb / (model.s0 * (1 - steep) + ssb * (5 * steep - 1))
    assert_allclose(future(results, "recruits")[0] / curve, [0.6, *factors.values()], rtol=1e-4)
    assert "0.600 (in all years, 0.400 to 0.800)" in " ".join(results.warnings)


@pytest.mark.parametrize(("factor", "is_offered"), [(1.0, False), (0.7, True)])
def test_init_offers_the_forecast_only_if_it_leaves_the_regime(factor, is_offered, tmp_path, cli):
    varied_report.write_study(tmp_path, Stock(regime=-0.4, forecast_factor=factor))
    assert cli("init", tmp_path / "new", "--from", tmp_path / "Report.sso").exit_code == 0
    text = (tmp_path / "new" / "study.toml").read_text(encoding="utf-8")
    assert ('multiplier = "forecast"' in text) == is_offered
    # The projection ends ten years after the data, and nothing in the file ends a year sooner.
    assert ("last_year = 2022" in text, "2021" in text) == (True, False)
    assert "--calendar" not in text


def with_covariance(tmp_path, monkeypatch, **cvs):
    for name, cv in cvs.items():
        monkeypatch.setitem(CV, name, cv)
    model = Estimated()
    write(tmp_path / "covar.sso", model.covar_sso())
    return write_study(tmp_path, model=model, assessment='covariance = "covar.sso"')


def test_an_error_in_ssb_falls_on_each_age_by_the_f_that_it_has_been_through(tmp_path, monkeypatch):
    study = with_covariance(tmp_path, monkeypatch, SSB_Virgin=1e-7, Recr_Virgin=1e-7, Recr=1e-7)
    numbers = pro2box.project(study, numbers_at_age=True)["numbers"].sel(
        scenario=1, box=1, group=1, year=LAST + 1
    )
    shifts = np.log(numbers.values[1, 1:] / numbers.values[0, 1:])
    last_f = [sum(small.fishing(LAST, s, fleet, 0, age) for s in (0, 1) for fleet in FLEETS) for age in AGES]
    through = np.cumsum(last_f)[:-1]
    assert_allclose(shifts / shifts[-1], through / through[-1], rtol=1e-3)


@pytest.mark.parametrize(("label", "warns"), [("SSB_2001", False), ("SSB_2015", True)])
def test_only_the_latest_ssb_can_be_too_uncertain(label, warns, tmp_path, monkeypatch):
    monkeypatch.setitem(small_estimates.LOADING, "wide", 0)
    kind = small_estimates._kind
    monkeypatch.setattr(small_estimates, "_kind", lambda each: "wide" if each == label else kind(each))
    said = warnings_of(with_covariance(tmp_path, monkeypatch, wide=1.5))
    assert ("CV above 100%" in said, "has no deviation" in said) == (warns, False)


def test_deviations_of_some_of_the_initial_numbers(tmp_path):
    def with_deviations(first, second):
        rows = [
            f"{age} 0 {age} {age} Der Std NatAge_std_1_Fem_A_{age} _ {sd}"
            for age, sd in ((1, first), (2, second))
        ]
        write(tmp_path / "covar.sso", "\n".join(["active-i active-j", *rows, "2 1 2 1 Der Der a b 0.5\n"]))
        return pro2box.project(
            write_study(tmp_path, f'[initial_numbers]\ncovariance = "covar.sso"\n{STATUS_QUO}')
        )

    assert any("lacks females of age 3-5;" in note for note in with_deviations(100, 50).notes)
    with pytest.raises(pro2box.InputError, match="standard deviation that is not a number"):
        with_deviations(100, "nan")


def test_a_stock_without_a_report(tmp_path):
    example = (ROOT / "examples" / "albacore" / "study.toml").read_text(encoding="utf-8")
    biology = example[example.index("[biology]") :].replace(
        "first_year = 1994", f"first_year = 1994\nrecruits = {[200000] * 22}"
    )
    opening = "[projection]\nfirst_year = 2016\nlast_year = 2016\n[[scenario]]\ncatch = { 1 = 50000 }\n"
    resampled = '[recruitment]\nmodel = "resampled"\n'
    # Its fleets are numbered from 1.
    results = pro2box.project(write(tmp_path / "study.toml", opening + resampled + biology))
    assert_allclose(future(results, "yield"), 50000, rtol=1e-6)
    assert any(
        text.endswith("give [initial_numbers].") for text in results.warnings
    )  # it has no [assessment]
    with pytest.raises(pro2box.InputError, match="fleet"):
        pro2box.project(write(tmp_path / "study.toml", opening.replace("{ 1", "{ 2") + resampled + biology))
    # Half a curve would be left unused.
    with pytest.raises(pro2box.InputError, match="lacks"):
        pro2box.project(write(tmp_path / "study.toml", f"{opening}{resampled}steepness = 0.9\n{biology}"))


def test_one_comment_in_japanese_shows_that_a_name_is_not_western(tmp_path):
    # In Windows-1252, the name's last two bytes would pass for letters.
    text = b'format = 2 # \x8c\xbb\x8f\xf3\x88\xdb\x8e\x9d\n[[scenario]]\nname = "A\xe9\xe9"\n'
    (tmp_path / "study.toml").write_bytes(text)
    with pytest.raises(pro2box.InputError, match=r"line 3: this text is not in UTF-8"):
        pro2box.project(tmp_path / "study.toml")


def test_a_list_of_weights_whose_order_is_plain_gets_no_warning(tmp_path):
    for name in "ab":
        write_study(tmp_path / name)
    study = write_study(tmp_path, assessment="weights = [1, 2]")
    edit(study, '"Report.sso"', '"*/Report.sso"')
    assert not [text for text in pro2box.kobe(study).warnings if "weights" in text]


def test_the_assessments_fmsy_with_two_steps_a_year(tmp_path):
    rest = '[reference_points]\nexact_plus_group = true\n[[scenario]]\nf_multiplier = "assessment"\n'
    study = write_study(
        tmp_path,
        rest,
        Estimated(measure="biomass", fmsy=0.15),
        last_year=2030,
        projection="simulations = 0",
        assessment="steps_per_year = 2\ncalendar = [2001, 2001]",
        current_f="years = [2007, 2007]",
    )
    # Each of the two steps takes 15% of the stock.
    assert future(pro2box.project(study), "assessment_f")[0, -1] == pytest.approx(0.3, rel=1e-3)


def test_a_tac_is_judged_against_the_mean_of_recent_landings(tmp_path):
    # 5% of one year's landings is a low TAC. Against the sum of the 14 years it would be about a thousandth.
    model = small.Model().simulate()
    total = sum(model.landings(*each) for each in product(range(2001, 2015), (0, 1), FLEETS))
    rest = f"[[scenario]]\ncatch = {0.05 * total / 14:.0f}\n"
    assert "thousandth" not in warnings_of(write_study(tmp_path, rest, current_f="years = [2001, 2014]"))


def test_an_objective_for_f_alone(tmp_path):
    rest = "[[scenario]]\n[[objective]]\nf = 0.1\nprobability = 0.5\nyears = 2015\n"
    tac = pro2box.solve(write_study(tmp_path, rest, projection="simulations = 0")).value
    results = pro2box.project(write_study(tmp_path, f"[[scenario]]\ncatch = {tac}\n"))
    assert future(results, "f")[0, 0] == pytest.approx(0.1, rel=2e-3)


def test_the_model_in_words(tmp_path, cli):
    said = cli("check", varied_report.write_study(tmp_path, Stock(areas=2))).stdout
    assert "2 areas, 2 seasons, 2 groups, ages 0-6" in " ".join(said.split())
