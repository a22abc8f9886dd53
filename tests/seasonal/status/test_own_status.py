"""The assessment's own benchmark and measure of F, on a small Report."""

import re

import numpy as np
import pytest

import pro2box
from pro2box.core.errors import Findings, InputError
from pro2box.formats.study_file.keys import read_toml
from pro2box.formats.study_file.seasonal.side_files import bootstrap_files
from tests.support.files import csv_rows
from tests.support.small_estimates import DIVISORS, MEASURES, YEARS, Estimated
from tests.support.small_report import FIRST, LAST, STATUS_QUO, Model, write_study

BY_ASSESSMENT = f'[reference_points]\ndefault = "assessment"\nexact_plus_group = true\n{STATUS_QUO}'
DETERMINISTIC = "simulations = 0"


def own_f(results, scenario=1):
    return results["assessment_f"].sel(scenario=scenario, box=1, run=0).values


def warned(results, words):
    found = [text for text in results.warnings if words in text]
    assert set(found) <= set(results.notes)
    return bool(found)


@pytest.mark.parametrize("measure", MEASURES)
def test_f_is_measured_as_the_report_measures_it_in_past_and_future(measure, project):
    model = Estimated(measure=measure)
    results, _ = project(model=model, projection=DETERMINISTIC)
    assert own_f(results) == pytest.approx([model.own_f(year) for year in YEARS], rel=1e-4)
    assert not warned(results, "measure of F")


@pytest.mark.parametrize("measure", MEASURES)
def test_means_over_years_are_replaced_by_each_years_own_f(measure, project):
    model = Estimated(measure=measure, suffix=";multi:3", misprint=0.9)
    results, _ = project(model=model, projection=DETERMINISTIC)
    assert own_f(results) == pytest.approx([model.own_f(year) for year in YEARS], rel=1e-4)
    assert any("mean over 3 years" in note for note in results.notes)


@pytest.mark.parametrize(
    ("divisor", "old_labels", "suffix"),
    [
        *((divisor, False, "") for divisor in DIVISORS),
        ("(F)/(F40%SPR)", True, ""),
        ("(F)/(Fmsy)", False, ";log"),
    ],
)
def test_the_reported_status_whatever_f_was_divided_by(divisor, old_labels, suffix, project):
    model = Estimated(divisor=divisor, old_labels=old_labels, suffix=suffix)
    results, _ = project(BY_ASSESSMENT, model=model, projection=DETERMINISTIC)
    status = results.basis.reported_status
    expected = (LAST, model.ssb[LAST] / 3000, model.own_f(LAST) / 0.5)
    assert (status.year, status.ssb, status.f) == pytest.approx(expected, rel=1e-5)
    assert results.basis.default_proxy == "assessment"
    assert not warned(results, "measure of F")


def test_the_benchmark_is_the_reports_own(project):
    model = Estimated()
    results, _ = project(model=model)
    point = {name: values[0, 0] for name, values in results.reference["assessment"].items()}
    per_recruit = 0.35 * model.s0 / model.r0
    expected = {"f": 0.5, "yield": 2500, "ssb": 3000, "yield_per_recruit": 2500 * per_recruit / 3000}
    expected |= {"ssb_per_recruit": per_recruit, "spr": 0.35, "f_multiplier": 0.5 / model.own_f(LAST)}
    assert point == pytest.approx(expected, rel=1e-4)
    assert list(point) == list(results.reference["msy"])
    assert results.basis.default_proxy == "msy"
    assert any("its MSY is a proxy, F35%" in note for note in results.notes)


@pytest.mark.parametrize("fixed", ["", 'fixed = ["trawl"]'])
@pytest.mark.parametrize("measure", MEASURES)
def test_fishing_at_the_assessments_fmsy_settles_on_it(measure, fixed, project):
    model = Estimated(measure=measure).simulate()
    model.fmsy = 0.9 * model.own_f(LAST)
    results, _ = project(
        f'{BY_ASSESSMENT}f_multiplier = "assessment"\n',
        model=model,
        projection=DETERMINISTIC,
        current_f=f"years = [2014, 2014]\n{fixed}",
        last_year=2080,
    )
    assert own_f(results)[-1] == pytest.approx(model.fmsy, rel=1e-4)


def test_a_search_for_f_uses_the_assessments_measure(tmp_path):
    model = Estimated()
    path = write_study(tmp_path, BY_ASSESSMENT, model, projection=DETERMINISTIC)
    found = pro2box.solve(path, probability=0.5, year=LAST + 2, vary="f", criterion="f")
    assert found.value == pytest.approx(0.5 / model.own_f(LAST), rel=2e-3)


def test_full_f_follows_each_fleets_own_multiplier(project):
    model = Estimated().simulate()
    rest = "[[scenario]]\nf_multiplier = 0.5\n[[scenario]]\ncaps = { trawl = 0 }\n"
    results, _ = project(rest, model=model, projection=DETERMINISTIC)
    assert own_f(results, 1)[-1] == pytest.approx(0.5 * model.own_f(LAST), rel=1e-5)
    assert own_f(results, 2)[-1] == pytest.approx(model.own_f(LAST) * 0.2 / 0.32, rel=1e-5)


def test_steps_add_up_to_a_years_f_and_msy(project):
    model = Estimated(measure="pooled")
    results, _ = project(
        model=model,
        assessment=f"steps_per_year = 2\ncalendar = [{FIRST}, 1990]",
        projection=DETERMINISTIC,
        current_f="years = [1996, 1996]",
        last_year=1997,
    )
    by_year = np.reshape([model.own_f(year) for year in range(FIRST, LAST + 1)], (-1, 2)).sum(axis=1)
    assert own_f(results)[:-1] == pytest.approx(by_year, rel=1e-5)
    point = results.reference["assessment"]
    assert [point[name][0, 0] for name in ("f", "yield", "ssb")] == [1.0, 5000, 3000]
    assert results.basis.reported_status.ssb == pytest.approx(model.ssb[LAST - 1] / 3000, rel=1e-5)


def test_the_series_is_written_like_the_others(cli, tmp_path):
    model = Estimated()
    assert cli("seasonal", write_study(tmp_path, model=model)).exit_code == 0
    for file in ("history.csv", "trajectories.csv"):
        assert float(csv_rows(tmp_path / file)[-1]["assessment_f"]) == pytest.approx(
            model.own_f(LAST), rel=1e-5
        )
    assert "assessment" in {row["benchmark"] for row in csv_rows(tmp_path / "benchmarks.csv")}


@pytest.mark.parametrize(
    ("changes", "words", "has_benchmark"),
    [
        ({"misprint": 1.05}, "the sum of the fleets' full F, is not reproduced", True),
        ({"ssb_msy": 50.0}, "times the assessment's SSBmsy", True),
        ({"measure": "something_new"}, "something_new, cannot be followed", False),
        ({"spr_msy": 800.0}, "its search for MSY failed", False),
        ({"ssb_msy": 1e-12}, "its search for MSY failed", False),
    ],
)
def test_doubts_about_the_reports_status_are_warnings(changes, words, has_benchmark, project):
    results, _ = project(BY_ASSESSMENT if has_benchmark else STATUS_QUO, model=Estimated(**changes))
    assert warned(results, words)
    assert ("assessment" in results.reference) == has_benchmark


@pytest.mark.parametrize("model", [Model(), Estimated(ssb_msy=0)])
def test_without_benchmarks_there_is_none_to_ask_for(model, project):
    assert project(model=model)[0].basis.reported_status is None
    with pytest.raises(InputError, match='no benchmark "assessment"'):
        project(BY_ASSESSMENT, model=model)
    with pytest.raises(InputError, match=r'cannot be "assessment"|no benchmark "assessment"'):
        project('[[scenario]]\nf_multiplier = "assessment"\n', model=model)


def with_bootstrap(folder, other, pattern="**/Report.sso"):
    (folder / "boot" / "1").mkdir(parents=True)
    (folder / "boot" / "1" / "Report.sso").write_text(other.text(), encoding="ascii")
    return write_study(
        folder, model=Estimated(), assessment=f'bootstraps = "{pattern}"', projection=DETERMINISTIC
    )


def test_each_bootstrap_has_its_own_benchmark_and_the_point_estimate_is_not_one(tmp_path):
    results = pro2box.project(with_bootstrap(tmp_path, Estimated(fmsy=0.4, ssb_msy=3300)))
    assert results.reference["assessment"]["f"].tolist() == [[0.5, 0.4]]
    assert results.reference["assessment"]["ssb"].tolist() == [[3000, 3300]]
    assert not warned(results, "overconfident")


@pytest.mark.parametrize("other", [Estimated(measure="mean"), Estimated(ssb_msy=0), Model()])
def test_a_bootstrap_that_cannot_be_judged_alike_takes_the_benchmark_away(other, tmp_path):
    results = pro2box.project(with_bootstrap(tmp_path, other))
    assert warned(results, "cannot be judged as the assessment judges it")
    assert "assessment" not in results.reference


def test_a_pattern_that_finds_only_the_point_estimate_is_warned_of(tmp_path):
    results = pro2box.project(with_bootstrap(tmp_path, Estimated(), "Rep*.sso"))
    assert warned(results, "matches only the point estimate")


def test_bootstraps_are_looked_for_beside_the_report_too(tmp_path):
    with_bootstrap(tmp_path / "model", Estimated())
    keys = read_toml(
        "study.toml", b'report = "model/Report.sso"\nbootstraps = "boot/*/report.SSO"', Findings()
    )
    assert bootstrap_files(keys, tmp_path) == [tmp_path / "model" / "boot" / "1" / "Report.sso"]


@pytest.mark.parametrize(
    ("recruitment", "simulations", "words"),
    [
        ('model = "resampled"', 0, '"resampled" has no effect'),
        ('model = "covariate"\ncoefficient = 1\ncovariate = [1, 1, 1, 1]', 0, '"covariate" has no effect'),
        ("r0 = 4000", 2, "r0 without ssb0"),
        ("ssb0 = 4000", 2, "ssb0 without r0"),
        # These deviations are sines of amplitude 0.4, whose mean factor is I0(0.4) e^(-0.5^2/2) = 0.92.
        ('model = "resampled_deviations"', 2, "mean recruits at 0.9"),
        ("steepness = 1", 2, "msy is then only Fmax"),
        ("", 2, "overconfident"),
    ],
)
def test_settings_that_mislead_are_warned_of(recruitment, simulations, words, project):
    results, _ = project(
        f"[recruitment]\n{recruitment}\n{STATUS_QUO}", projection=f"simulations = {simulations}"
    )
    assert warned(results, words)


def test_their_sound_forms_are_not(project):
    rest = f'[recruitment]\nmodel = "resampled_deviations"\nrescale = true\nr0 = 4000\nssb0 = 10000\n{STATUS_QUO}'
    assert [text for text in project(rest)[0].warnings if "overconfident" not in text] == []


def test_the_command_sets_its_status_beside_the_reports(cli, tmp_path):
    model = Estimated()
    done = cli("seasonal", write_study(tmp_path, BY_ASSESSMENT, model=model))
    line = next(line for line in done.stdout.splitlines() if line.startswith(f"Status in {LAST}:"))
    expected = [model.ssb[LAST] / 3000, model.own_f(LAST) / 0.5]
    assert [float(each) for each in re.findall(r" (\d+\.\d+)", line)] == pytest.approx(expected * 2, rel=5e-3)


def test_a_doubt_about_a_benchmark_is_said_only_where_it_is_in_use(cli, project, tmp_path):
    def about(notes):
        marks = {"msy": "only Fmax", "assessment": '"assessment" does not match'}
        return [name for name, words in marks.items() if any(words in text for text in notes)]

    rest = '[recruitment]\nsteepness = 1\n[reference_points]\ndefault = "spr3"\n[[scenario]]\n'
    model = Estimated(ssb_msy=50.0)
    assert about(project(f'{rest}f_multiplier = "msy"', model=model)[0].warnings) == ["msy"]
    rule = 'tac_rule = { f = "spr3", trigger = "spr3", floor = "0.1*msy" }'
    assert about(project(rest + rule, model=model)[0].warnings) == ["msy"]
    study = write_study(tmp_path, rest, model)
    assert about([cli("run", study).stderr, cli("check", study).stderr]) == []
    for proxy, expected in (("spr3", []), ("MSY", ["msy"]), ("assessment", ["assessment"])):
        stored = pro2box.kobe(tmp_path, proxy=proxy)
        assert about(stored.warnings) == about(stored.notes) == expected
    assert about(pro2box.kobe(study).notes) == []
    assert about([cli("kobe", tmp_path, "--ssb-level", "0.4*msy").stderr]) == ["msy"]
