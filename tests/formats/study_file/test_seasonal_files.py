import gzip
import re
import tracemalloc

import pytest

import pro2box
from pro2box.formats.common import packed
from pro2box.formats.ss3 import report
from tests.support.files import csv_rows, edit, line_of
from tests.support.small_report import STATUS_QUO, Model, write_study


def test_the_result_files(cli, tmp_path):
    study = write_study(
        tmp_path / "study",
        STATUS_QUO
        + '[[scenario]]\nname = "2,000 t"\ncatch = 2000\n[[fssb]]\nprobability = 0.5\nyears = 2018\n',
    )
    plain = study.parent / "Report.sso"
    plain.with_name("report.SSO.gz").write_bytes(gzip.compress(plain.read_bytes().replace(b"\n", b"\r\n")))
    plain.unlink()
    edit(study, "Report.sso", "Report.sso.gz")
    assert cli("seasonal", study, "--output-dir", tmp_path).exit_code == 0

    rows = csv_rows(tmp_path / "trajectories.csv")
    assert list(rows[0])[:8] == ["scenario", "run", "box", "year", "ssb", "yield", "f", "recruits"]
    assert len(rows) == 2 * 4 * 4
    assert [float(row["yield"]) for row in rows[16:]] == pytest.approx([2000] * 16)
    by_fleet = [
        float(row["yield"])
        for row in csv_rows(tmp_path / "landings.csv")
        if (row["scenario"], row["run"], row["year"]) == ("1", "2", "2016")
    ]
    assert (len(by_fleet), sum(by_fleet)) == (4, pytest.approx(float(rows[9]["yield"])))
    summary = next(
        row for row in csv_rows(tmp_path / "summary.csv") if (row["quantity"], row["year"]) == ("ssb", "2018")
    )
    assert float(summary["median"]) == sorted(float(row["ssb"]) for row in rows[7:16:4])[1]
    assert float(csv_rows(tmp_path / "fssb.csv")[0]["risk"]) <= 0.5
    assert "In 2015-2018, the TAC is 2,000." in cli("check", study).stdout


def test_an_fssb_with_a_name_of_its_own_is_shown_and_can_be_the_proxy(cli, tmp_path):
    study = write_study(tmp_path, STATUS_QUO + '[[fssb]]\nname = "ATHL"\nprobability = 0.5\nyears = 2018\n')
    assert re.search(r"(?m)^ +ATHL +\d", cli("seasonal", study, "--output-dir", tmp_path / "out").stdout)
    assert cli("kobe", tmp_path / "out", "--proxy", "ATHL").exit_code == 0


@pytest.mark.parametrize(
    ("text", "at", "cause"),
    [
        ('[[fssb]]\nprobability = 0.5\nname = "MSY"', "MSY", 'already a benchmark "MSY"'),
        ("[[scenario]]\nf_multiplyer = 1", "f_multiplyer", 'Did you mean "f_multiplier"?'),
        ("[recruitmant]", "recruitmant", 'Did you mean "recruitment"?'),
        ('[recruitment]\nmodel = "log-normal"', "log-normal", 'Did you mean "lognormal"?'),
        ("[recruitment]\nrho = 0.5", "rho", 'does not apply to the model "lognormal"'),
        ('[recruitment]\nmodel = "ar1"\nrho = 1', "rho", "above -1 and below 1"),
        ("[recruitment]\nsigma = nan", "sigma", "must be from 0 to 5"),
        (
            '[recruitment]\nmodel = "resampled"\nyears = [1990, 2010]',
            "1990",
            "outside the assessment's years (2001-2014)",
        ),
        ("[[scenario]]\ncatch = 5,000", "5,000", "not valid TOML"),
        ('[[scenario]]\ncatch = "5000"', "5000", "must be numbers"),
        ("[[scenario]]\ncatch = [1, 2, 3]", "catch", "has 3 values, but needs one number or 2 seasons"),
        ("[[scenario]]\ncatch = { survey = 1 }", "survey", "The fleets are trawl, longline"),
        (
            "[[scenario]]\ncatch = { trawl = 1, longline = [2, 3] }",
            "catch",
            "others one by season",
        ),
        ("[[scenario]]\ncatch = 5\nf_multiplier = 2", "f_multiplier", "has no effect"),
        ("[[scenario]]\ncaps = { trawl = 1 }\ncatch = 5", "catch", "cannot apply in the same years"),
        ('[[scenario]]\nrule = { on = "ssb", limit = 9, target = 3 }', "rule", "must be below the target"),
        (
            "[[scenario]]\n[[scenario.period]]\nyears = [2015, 2017]",
            "[[scenario.period]]",
            "no period covers 2018",
        ),
        (
            "[[scenario]]\n[[scenario.period]]\nyears = [2015, 2018]\n[[scenario.period]]\nyears = 2016",
            "= 2016",
            "2016 is in two periods",
        ),
    ],
)
def test_a_bad_study_file(text, at, cause, cli, tmp_path):
    study = write_study(tmp_path, f"{STATUS_QUO}{text}\n")
    done = cli("seasonal", study)
    assert done.exit_code == 2
    assert f"study.toml, line {line_of(study, at)}:" in done.stderr
    assert cause in done.stderr


def test_an_interval_given_as_a_share(cli, tmp_path):
    study = write_study(tmp_path, f"{STATUS_QUO}[output]\ninterval = 0.8\n")
    done = cli("seasonal", study)
    assert done.exit_code == 2
    assert f"line {line_of(study, 'interval')}: the interval is 0.8%" in done.stderr


def test_a_report_that_two_patterns_match_counts_once(cli, tmp_path):
    study = write_study(tmp_path, assessment='bootstraps = ["boot1.sso", "boot*.sso", "boot?.sso"]')
    for name in ("boot1.sso", "boot2.sso"):
        (tmp_path / name).write_bytes((tmp_path / "Report.sso").read_bytes())
    assert "2 bootstraps" in cli("check", study).stdout


def test_a_catch_where_current_f_is_zero(cli, tmp_path):
    study = write_study(tmp_path, "[[scenario]]\ncatch = { trawl = [5, 5] }\n")
    edit(tmp_path / "Report.sso", r"^(1 1 dead \d 2014 2 TIME) .*", r"\1 0 0 0 0 0 0", count=0)
    assert "asked of trawl in season 2, where current F is zero" in cli("seasonal", study).stderr


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda text: text.replace("N_areas: 1", "N_areas: 2"), "DEFINITIONS says 2"),
        (lambda text: re.sub(r"(?m)^1( 2 2 2003 1 B)", r"2\1", text), "DEFINITIONS says 1"),
        (lambda text: text.replace("FracFemale_GP_1", "Herm_Infl_age"), "hermaphrodites"),
        (lambda text: text.replace("Function: 3", "Function: 2"), "type 2 (Ricker)"),
        (lambda text: text[: len(text) // 2], "truncated"),
        (lambda text: text[: text.rindex("\nDynamic_Bzero")], "truncated"),
        (lambda text: text.replace("\nCATCH_AT_AGE", "\nOTHER"), "section CATCH_AT_AGE is missing"),
        (
            lambda text: re.sub(r"(?m)^1 2 2 2003 1 B.*\n", "", text),
            "no usable row for yr 2003, seas 1, morph 2",
        ),
        (
            lambda text: re.sub(r"(?m)^(1 2 2 2003 1 B TIME) \S+", r"\1 -1.#IND", text),
            "no usable row for yr 2003",
        ),
        (lambda text: "a shopping list\n", "not a Report.sso"),
    ],
)
def test_a_report_that_cannot_be_projected(change, cause, cli, tmp_path):
    study = write_study(tmp_path)
    (tmp_path / "Report.sso").write_text(change(Model().text()), encoding="ascii")
    done = cli("seasonal", study)
    assert (done.exit_code, cause in done.stderr) == (2, True), done.stderr


@pytest.mark.parametrize("end", ["", "\r", " "])
def test_a_whole_report_without_a_final_line_end(end, cli, tmp_path):
    study = write_study(tmp_path)
    (tmp_path / "Report.sso").write_bytes((Model().text().rstrip() + end).encode())
    assert cli("check", study).exit_code == 0


def test_a_report_with_no_index_that_is_cut_within_its_last_number(cli, tmp_path):
    study, text = write_study(tmp_path), Model().text().replace("Y Dynamic_Bzero", "N Dynamic_Bzero")
    (tmp_path / "Report.sso").write_text(text[: text.rindex("\n\nDynamic_Bzero") - 2], encoding="ascii")
    assert "truncated" in cli("check", study).stderr


def test_a_gzip_file_that_unpacks_too_far_is_never_held_whole(cli, tmp_path, monkeypatch):
    study = write_study(tmp_path)
    monkeypatch.setattr(report, "MOST_REPORT_BYTES", 50_000_000)
    monkeypatch.setattr(packed, "_KEPT_UNCOUNTED", 1000)
    monkeypatch.setattr(packed, "_PIECE", 10_000)
    (tmp_path / "Report.sso").write_bytes(gzip.compress(Model().text().encode()))
    assert cli("check", study).exit_code == 0
    (tmp_path / "Report.sso").write_bytes(gzip.compress(bytes(1_000_000)) * 60)
    tracemalloc.start()
    done, peak = cli("check", study), tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert "unpacks to more than the limit of 50,000,000 bytes" in done.stderr
    assert peak < 5_000_000


def test_a_report_that_should_state_its_spawning_time(tmp_path):
    study = write_study(tmp_path)
    edit(tmp_path / "Report.sso", "Spawn_timing_in_season:.*", "Spawn_month: 1")
    assert any("does not state the spawning time" in each for each in pro2box.project(study).warnings)


def test_a_truncated_gzip_file(cli, tmp_path):
    study = write_study(tmp_path)
    (tmp_path / "Report.sso").write_bytes(gzip.compress(Model().text().encode())[:-200])
    assert "gzip file is truncated" in cli("seasonal", study).stderr


@pytest.mark.parametrize(
    ("pattern", "replacement", "warning"),
    [
        (r"^2014 \S+", "2014 999", "SSB in 2014 is not reproduced"),
        (r"^(1 2014 TIME 2 .*) \S+$", r"\1 5", "the yield in 2014 is not reproduced"),
        (r"^2 1 1 3 0.38", "2 1 1 3 0.48", "survival in 2014 is not reproduced"),
    ],
)
def test_a_last_year_that_is_not_reproduced(pattern, replacement, warning, cli, tmp_path):
    study = write_study(tmp_path)
    edit(tmp_path / "Report.sso", pattern, replacement)
    done = cli("seasonal", study)
    assert (done.exit_code, warning in done.stderr) == (0, True)


def test_a_report_of_an_old_version_is_refused_as_such(cli, tmp_path):
    study = write_study(tmp_path)
    (tmp_path / "Report.sso").write_text("SS-V3.04b-safe;_09/29/09\n\nTIME_SERIES\n", encoding="ascii")
    done = cli("seasonal", study)
    assert (done.exit_code, "line 1: this Report is from Stock Synthesis 3.04" in done.stderr) == (2, True)


@pytest.mark.parametrize("year", [2010, 2014])
def test_a_catch_of_more_fish_than_there_are(year, tmp_path):
    study = write_study(tmp_path)
    edit(tmp_path / "Report.sso", rf"^(1 1 dead 1 {year} 1 TIME \S+) \S+", r"\1 1e6")
    matrix = pro2box.kobe(study)
    assert any(f"more fish than NUMBERS_AT_AGE in {year}" in each for each in matrix.warnings)
    assert (pro2box.project(study)["f"].values >= 0).all()
