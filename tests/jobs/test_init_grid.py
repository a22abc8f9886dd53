"""Two commands lead from assessments to advice."""

import tomllib

import pytest

import pro2box
from tests.support.simulate import Scenario, Stock
from tests.support.small_report import Model, write_study

LADDER = [Scenario(f"3100 2900 99*{tac}") for tac in (1000, 2000)]


def written(where):
    return tomllib.loads((where / "study.toml").read_text(encoding="utf-8"))


def test_from_a_pattern_of_control_files(tmp_path, cli):
    for name, natural in (("low", 0.18), ("high", 0.22)):
        Stock(natural=natural, scenarios=LADDER).write(tmp_path / "ICCAT [2024]" / name)
    done = cli("init", tmp_path / "study", "--from", tmp_path / "ICCAT [2024]" / "*" / "control.txt")
    assert "pro2box advise" in done.stdout
    study = written(tmp_path / "study")
    assert study["assessment"] == {
        "control": "../ICCAT [2024]/*/control.txt",
        "factors": ["factor 1"],
        "weights": {"../ICCAT [2024]/high/control.txt": 1, "../ICCAT [2024]/low/control.txt": 1},
    }
    assert study["interim"] == {"catch": {"2020": 3100, "2021": 2900}}
    assert "TAC from 2022 " in pro2box.solve(tmp_path / "study" / "study.toml").message


def test_the_interim_fills_the_years_that_only_some_members_project(tmp_path, cli):
    controls = [Stock(last_year=year).write(tmp_path / str(year)) for year in (2017, 2019)]
    (tmp_path / "2017" / "quotas.txt").unlink()
    assert cli("init", tmp_path / "study", "--from", *controls).exit_code == 0
    landed = pro2box.project(controls[1])["yield"].sel(scenario=1, run=0, box=1).values[18:20]
    catch = written(tmp_path / "study")["interim"]["catch"]
    assert catch == pytest.approx({"2018": landed[0], "2019": landed[1], "2020": landed[1]}, rel=5e-3)
    assert pro2box.kobe(tmp_path / "study" / "study.toml").probability.axes["year"][0] == 2020


def test_from_several_reports(tmp_path, cli):
    for sexes in (1, 2):
        write_study(tmp_path / "grid" / str(sexes), model=Model(sexes=sexes))
    assert cli("init", tmp_path, "--from", tmp_path / "grid" / "*" / "Report.sso").exit_code == 0
    study = written(tmp_path)
    assert (study["assessment"]["report"], list(study["interim"]["catch"])) == ("grid/*/Report.sso", ["2015"])
    assert pro2box.solve(tmp_path / "study.toml", simulations=20).value > 0


def test_files_of_two_kinds_are_refused(tmp_path, folder, cli):
    write_study(tmp_path)
    done = cli("init", tmp_path / "new", "--from", folder(), "--from", tmp_path / "Report.sso")
    assert (done.exit_code, "Report.sso: this is not a PRO-2BOX control file" in done.stderr) == (2, True)
