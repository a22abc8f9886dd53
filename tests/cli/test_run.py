import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import pro2box
from tests.support.examples import FOLDERS
from tests.support.files import PRO2BOX, all_files, copy_folder, csv_rows, edit, result_files, table
from tests.support.places import ROOT
from tests.support.simulate import Scenario


def test_init_writes_a_folder_that_runs_and_never_overwrites(cli):
    assert cli("init", "demo").exit_code == 0
    done = cli("demo/control.txt")
    assert done.exit_code == 0
    assert all(
        text in done.stdout
        for text in ("4 scenarios", "200 bootstraps", "MSY", "80% interval", "Wrote 29 files")
    )
    before = all_files(Path("demo"))
    assert cli("init", "demo").exit_code == 2
    assert all_files(Path("demo")) == before


@pytest.mark.parametrize("name", FOLDERS)
def test_examples_are_those_of_their_recipe_and_run(name, tmp_path, cli):
    control = FOLDERS[name].write(tmp_path / "made")
    for text_file in ("control.txt", "quotas.txt"):
        assert (ROOT / name / text_file).read_text("utf-8") == (control.parent / text_file).read_text("utf-8")
    assert cli(ROOT / name / "control.txt", "--output-dir", tmp_path / "out").exit_code == 0


@pytest.mark.parametrize(
    "answer", [b"control.txt\r\n\r\n", b'\n"CONTROL.TXT"', "control.txt\r\n".encode("utf-16")]
)
def test_the_name_may_come_on_standard_input(answer, folder):
    where = folder().parent
    done = subprocess.run(PRO2BOX, cwd=where, input=answer, capture_output=True, check=False)
    assert done.returncode == 0, done.stderr
    assert (where / "SStot.OUT").exists()


def test_without_a_terminal_it_never_hangs():
    assert subprocess.run(PRO2BOX, stdin=subprocess.DEVNULL, capture_output=True, check=False).returncode == 2
    impatient = "from pro2box.cli import answers, main; answers._PATIENCE /= 20; main.main()"
    with subprocess.Popen(
        [sys.executable, "-c", impatient], stdin=subprocess.PIPE, stderr=subprocess.PIPE
    ) as silent:
        assert silent.wait(timeout=60) == 2
        assert b"no control file was named" in silent.stderr.read()


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_a_terminal_is_prompted(folder):
    where, (typist, terminal) = folder(curves=("11 0 0 0 0 0",)).parent, os.openpty()
    os.write(typist, b"control.txt\n2004 2010\n")
    done = subprocess.run(PRO2BOX, cwd=where, stdin=terminal, capture_output=True, timeout=60, check=False)
    os.close(typist)
    os.close(terminal)
    assert b"Control file:" in done.stderr
    assert json.loads((where / "pro2box-run.json").read_bytes())["options"]["penalty_years"] == [2004, 2010]


def test_penalty_years_by_option_or_after_the_name(case, cli, monkeypatch):
    control = case("v2-penalty-years")
    assert "--penalty-years" in cli(control).stderr
    assert cli(control, input="soon\n").exit_code == 2
    assert cli(control, "--penalty-years", 1995, 2004).exit_code == 0
    by_option = result_files(control.parent)
    assert cli(control, "--penalty-years", -1, -1).exit_code == 0
    assert result_files(control.parent) != by_option
    monkeypatch.chdir(control.parent)
    assert cli(input="control.txt\n1995\n2004\n").exit_code == 0
    assert result_files(control.parent) == by_option


def test_where_inputs_are_found_and_results_go(folder, cli, monkeypatch):
    control, other = folder(), folder("other", natural=0.3)
    assert cli(control, "--output-dir", "a/b", "--quiet").stdout == ""
    assert not result_files(control.parent)
    cli(control)
    assert result_files(Path("a/b")) == result_files(control.parent)
    monkeypatch.chdir(other.parent)
    assert "from the current folder" in cli(control).stderr
    assert result_files(other.parent)["SStot.OUT"] != result_files(control.parent)["SStot.OUT"]


def test_the_edition_can_be_overridden(folder, cli):
    newer, older = folder(), folder("older", edition="2.01")
    cli(newer, "--edition", "2.01")
    cli(older)
    assert result_files(newer.parent) == result_files(older.parent)
    cli(older, "--edition", "3.0")
    assert (older.parent / "SStot.OUT").exists()


def test_check_says_how_it_read_and_writes_nothing(folder, cli):
    control = folder(model="overlap", patch=2)
    before, done = all_files(control.parent), cli("check", control)
    assert done.exit_code == 0
    for words in (
        "two stocks with overlap",
        "projected 2020-2030",
        "last 2 recruitments",
        "F limit Fmsy",
        "NAA.OUT (binary)",
    ):
        assert words in done.stdout
    assert all_files(control.parent) == before


def test_version_help_and_a_missing_file(cli):
    assert pro2box.__version__ in cli("--version").stdout
    assert all(name in cli("--help").stdout for name in ("batch", "kobe", "solve", "report", "seasonal"))
    assert (cli("absent.txt").exit_code, cli("absent.txt").stderr) == (
        2,
        "Error: absent.txt: there is no such file.\n",
    )


def test_csv_files_hold_what_the_original_files_round(folder, cli):
    control = folder(model="overlap", fleets=2, scenarios=[Scenario("99*700"), Scenario(f="99*0.1")])
    cli(control, "--numbers-at-age")
    where = control.parent
    rows = csv_rows(where / "trajectories.csv")
    assert list(rows[0])[:8] == ["scenario", "run", "box", "year", "ssb", "yield", "f", "recruits"]
    for column, stem, unit in (
        ("ssb", "SStot", 1),
        ("yield", "YIELD", 1000),
        ("f", "Fapex", 1),
        ("recruits", "RECRT", 1),
    ):
        values = [unit * float(row[column]) for row in rows if row["box"] == "2"]
        np.testing.assert_allclose(values, table(where / f"{stem}-2.OUT")[:, 2:].ravel(), rtol=5.001e-4)
    assert {(row["scenario"], row["limit"]) for row in rows if row["year"] == "2025"} == {
        ("1", "tac"),
        ("2", "f"),
    }
    assert {
        row["yield"]
        for row in csv_rows(where / "landings.csv")
        if (row["scenario"], row["year"]) == ("1", "2025")
    } == {"700.0"}
    assert [row["numbers"] for row in csv_rows(where / "numbers.csv") if row["age"] == "1"] == [
        row["recruits"] for row in rows
    ]
    msy = [
        float(row["yield"])
        for row in csv_rows(where / "benchmarks.csv")
        if (row["benchmark"], row["box"]) == ("msy", "1")
    ]
    np.testing.assert_allclose(msy, table(where / "BENCH-1.OUT", skip=1)[:, 2], rtol=5.001e-4)
    assert "trajectories.csv" in cli(control).stderr  # now stale


@pytest.mark.parametrize("model", ["one", "sexes", "overlap", "diffusion"])
@pytest.mark.parametrize("exact", [[], ["--exact"]])
@pytest.mark.parametrize("natural", [0.0, 0.2])
def test_extremes_give_finite_aligned_output(model, exact, natural, folder, cli):
    scenarios = [
        Scenario(f="9999*1000"),
        Scenario("9999*0"),
        Scenario("9999*1e5", "9999*0"),
        Scenario("9999*1e5", "9999*9e99"),
    ]
    control = folder(
        model=model,
        natural=natural,
        end_year=2200,
        curves=("-2 1e-200 1e-5 0.3 0 0",) * 2,
        scenarios=scenarios,
    )
    np.zeros(7 * 8 * 20 * (1 + (model != "one")), "<f4").tofile(control.parent / "FAA.OUT")
    assert cli(control, *exact).exit_code == 0
    files = result_files(control.parent)
    assert b"E-20" in b"".join(files.values())
    for name, data in files.items():
        assert b"nan" not in data.lower()
        assert b"inf" not in data.lower()
        if name.startswith(("SStot", "SSnum", "YIELD", "BIO", "RECRT", "Fapex", "BENCH")) and name.endswith(
            ".OUT"
        ):
            lines = data.splitlines()[name.startswith("BENCH") :]
            assert len(set(map(len, lines))) == 1
            assert (np.loadtxt(lines) >= 0).all()


def test_the_python_interface(folder, tmp_path):
    control = folder()
    results = pro2box.run(str(control))
    ssb = results["ssb"]
    assert list(ssb.axes) == ["scenario", "run", "box", "year"]
    assert float(ssb.sel(scenario=2, run=3, box=1, year=2025)) == pytest.approx(
        table(control.parent / "SStot.OUT")[10, 27], rel=5e-4
    )
    with pytest.raises(KeyError, match=r"2000\.\.2030"):
        ssb.sel(year=1999)
    copy = copy_folder(control.parent, tmp_path / "copy")
    edit(copy / "natural.txt", "^1 ", "1 -")
    with pytest.raises(pro2box.InputError) as caught:
        pro2box.project(copy / "control.txt")
    assert [(Path(each.file).name, each.line) for each in caught.value.problems] == [("natural.txt", 2)]
