"""Two commands lead from assessments to advice."""

import tomllib

import pytest

import pro2box
from tests.support.simulate import Scenario, Stock
from tests.support.small_draws import jabba_fit, posterior, without_past, write_draws
from tests.support.small_report import Model, write_study

ROWS = posterior(3)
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


def test_from_all_three_kinds_whose_data_end_in_different_years(tmp_path, cli):
    write_study(tmp_path / "ss3")
    control = Stock(last_year=2015).write(tmp_path / "vpa")
    for name in "ab":
        write_draws(tmp_path / "jabba" / f"{name}.csv", [row | {"year": 2017} for row in without_past(ROWS)])
    sources = (tmp_path / "ss3" / "Report.sso", control, tmp_path / "jabba" / "*.csv")
    assert cli("init", tmp_path, *(part for each in sources for part in ("--from", each))).exit_code == 0
    study = written(tmp_path)
    assert study["assessment"] == {
        "report": "ss3/Report.sso",
        "control": "vpa/control.txt",
        "production": "jabba/*.csv",
        "factors": ["factor 1"],
        "weights": {"ss3/Report.sso": 2, "vpa/control.txt": 2, "jabba/a.csv": 1, "jabba/b.csv": 1},
    }
    assert list(study["interim"]["catch"]) == ["2015", "2016", "2017", "2018"]
    assert cli("check", tmp_path / "study.toml").exit_code == 0


def test_from_fits_of_r_with_the_same_name(tmp_path, cli):
    rdata = pytest.importorskip("rdata")
    for name, rows in (("s1", ROWS), ("s2", ROWS[:2])):
        (tmp_path / name).mkdir()
        rdata.write_rda(tmp_path / name / "jabba.RData", {"fit": jabba_fit(rows)})
    done = cli("init", tmp_path / "new", "--from", tmp_path / "*" / "jabba.RData")
    assert "(2 of 2)" in done.stderr
    study = written(tmp_path / "new")
    assert study["assessment"]["production"] == ["draws-s1.csv", "draws-s2.csv"]
    assert study["interim"]["catch"] == {"2025": 5200}
    assert "5 runs in 2 assessments" in pro2box.kobe(tmp_path / "new" / "study.toml").method
