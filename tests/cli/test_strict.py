"""Under --strict, a warning is an error and nothing is written."""

import pytest

import pro2box
from tests.support.studies import two_box_study

GOAL = '[[objective]]\nssb = "msy"\nprobability = 0.6\nyears = 2030\n'
COMMANDS = [
    ("run", "study.toml", "--output-dir", "new/results"),
    ("check", "study.toml"),
    ("batch", ".", "--control", "study.toml", "--resume"),
    ("kobe", "study.toml", "--csv", "kobe.csv", "--draws", "draws.csv"),
    ("kobe", "."),
    ("solve", "study.toml"),
    ("report", ".", "--figures", "figures"),
    ("advise", "study.toml"),
]


def finished_study(where, catch, monkeypatch):
    monkeypatch.chdir(where)
    monkeypatch.setattr("pro2box.advice.report.page.pictures", lambda *given: [])
    study = two_box_study(
        where, f"[interim]\ncatch = {{ 2020 = {catch} }}\n[[scenario]]\ncatch = 3000\n{GOAL}"
    )
    pro2box.run(study)
    return study


def listing(where):
    return {path: path.is_file() and path.stat().st_mtime_ns for path in where.rglob("*")}


def test_a_warning_stops_every_command(tmp_path, cli, monkeypatch):
    finished_study(tmp_path, "3.000", monkeypatch)
    before = listing(tmp_path)
    for command in COMMANDS:
        done = cli(*command, "--strict")
        assert (done.exit_code, "study.toml, line 5" in done.stderr, "--strict" in done.stderr) == (
            2,
            True,
            True,
        ), command
        assert listing(tmp_path) == before, command


def test_without_a_warning_it_changes_nothing(tmp_path, cli, monkeypatch):
    finished_study(tmp_path, "3000", monkeypatch)
    assert [cli(*command, "--strict").exit_code for command in COMMANDS] == [0] * len(COMMANDS)


def test_in_python(tmp_path, monkeypatch):
    study = finished_study(tmp_path, "3.000", monkeypatch)
    before = listing(tmp_path)
    for function in (pro2box.project, pro2box.run, pro2box.kobe, pro2box.solve, pro2box.advise):
        with pytest.raises(pro2box.InputError, match="line 5"):
            function(study, strict=True)
    with pytest.raises(pro2box.InputError, match="line 5"):
        pro2box.report(tmp_path, "report.html", strict=True)
    assert pro2box.batch(tmp_path, "study.toml", strict=True)[0].status == "bad input"
    assert listing(tmp_path) == before
