"""Wrong or ambiguous input is refused, with its file, line and cause, and nothing is written."""

import re

import numpy as np
import pytest

from tests.support.files import all_files, edit, line_of, set_item
from tests.support.simulate import Scenario


@pytest.fixture
def refused(cli):
    def check(control, *phrases):
        before = all_files(control.parent)
        for command in ("run", "check"):
            done = cli(command, control)
            assert done.exit_code == 2, done.output
            for phrase in phrases:
                assert phrase in done.stderr
        assert all_files(control.parent) == before
        return done.stderr

    return check


@pytest.mark.parametrize(
    ("remark", "value", "cause"),
    [
        ("model", 4, "model type is 4"),
        ("boxes", 3, "number of boxes is 3"),
        ("bootstraps", 2000000000, "from -99,000 to 99,000"),
        ("bootstraps", 2.5, "whole number"),
        ("confidence", "80,5", "decimal comma"),
        ("confidence", "80%", "needs a number"),
        ("patch", 8, "longer than the ages and years allow"),
        ("sex that limits", 0, "limiting sex is 0"),
        ("share of recruits", 1, "above 0 and below 1"),
        ("share of recruits", "0,5", "decimal comma"),
        ("first year", "2000 2019 2018", "not in order"),
        ("first year", "2000 2019 9000", "limit of 2,000 years"),
        ("first year", "2000 2019", "needs 3 values"),
        ("first age", "1 8 500", "from 0 to 100"),
        ("years that give", "2018 2016", "reversed"),
        ("years that give", "2018 2020", "outside the data, 2000-2019"),
        ("fleets", 1000, "from 1 to 50"),
        ("maturity", "0 0 1 1 1 1 1 -1.2", "has -1.2"),
        ("maturity", "0 0,5 1 1 1 1 1 1", "decimal comma"),
        ("spawners", "3 210 0.16 -0.6 1 2e-5 3 5 2", "has type 3"),
        ("spawners", "1 210 0.16 -0.6 0 2e-5 3 5 2", "the size of m"),
        ("spawners", "1 210 0.16 -0.6 1 2e-5 3 130 2", "the month"),
        ("numbers at", "x NAA.OUT", "needs a type and a name"),
        ("scenarios", "0 absent.txt", "absent.txt is not in"),
        ("spread of", 1.5, "spread of M is 1.5"),
        ("SPR targets", "20 30 40", "above 0 and below 1"),
    ],
)
def test_control_items(remark, value, cause, folder, refused):
    control = folder(model="sexes")
    line = line_of(control, f"  {remark}")
    set_item(control, remark, value)
    refused(control, f"control.txt, line {line}:", cause)


def test_no_missing_control_line_goes_unnoticed(folder, refused):
    control = folder(model="overlap", discards=0.1)
    lines = control.read_text(encoding="utf-8").splitlines(keepends=True)
    for gone, line in enumerate(lines[:-1]):
        if re.match(r"-?\d", line):
            control.write_text("".join(lines[:gone] + lines[gone + 1 :]), encoding="utf-8")
            refused(control, ", line ")


def test_a_shifted_control_file_names_the_first_impossible_item(folder, refused):
    control = folder()
    edit(control, r"^-911.*\n", "")
    refused(control, "line 9: the limiting sex needs a whole number", "a line above it is missing")


@pytest.mark.parametrize(
    ("file", "pattern", "replacement", "at", "cause"),
    [
        ("catch", r"^(1 1 2005 .*) \S+$", r"\1", "1 1 2005", "year 2005 has 7 values, but needs 8"),
        ("catch", r"^1 1 2005 .*\n", "", "1 1 2004", "no row for box 1, fleet 1, year 2005"),
        ("catch", r"^1 1 2019", "1 1 2018 8*1 #\n1 1 2019", "8*1 #", "repeated from line"),
        ("catch", r"^(1 1 2005) \S+", r"\1 NA", "1 1 2005", "comes 'NA'"),
        ("weights", r"^(1 1 2005) ", r"\1 -", "1 1 2005", "age 1 is -"),
        ("catch", r"^(1 1 2005) \S+", r"\1 1e999", "1 1 2005", "age 1 is inf"),
        ("catch", r"^(1 1 2005) \S+", r"\1 1,234.5", "1 1 2005", "thousands mark"),
        ("catch", r"^1 1 2005 .*", "1,1,2005,1,2,,4,5,6,7,8", "1,1,2005", "is empty"),
        ("catch", r"^1 1 2005", "3 1 2005", "3 1 2005", "the box is 3"),
        ("natural", r"^1 .*", "1\t" + "0,2\t" * 8, "0,2", "decimal comma"),
        ("natural", r"^1 .*", "1" + ";0,2" * 8, "0,2", "decimal comma"),
        ("natural", r"^1 .*", "1" + ',"0,2"' * 8, "0,2", "decimal comma"),
        ("natural", r"^1 .*", "1" + ",0,2" * 8, "0,2", "decimal commas"),
        ("natural", r"^1 .*", "1 8*0,2", "0,2", "decimal comma"),
        ("natural", r"^1 .*", "1 7*0.2", "7*0.2", "has 7 values, but needs 8"),
        ("transfer", r"0.08", "8", "8*8", "from 0 to 1"),
        ("discards", r"^(2 1 2001) \S+", r"\1 15", "2 1 2001", "from 0 to 1"),
        ("weights", r"^(1 1 2019 .*) \S+$", r"\1 900", "1 1 2019", "never reaches"),
        ("recruitment", r"^1 -1", "1 9", "1 9", "no spawner-recruit type 9"),
        ("recruitment", r"^1 .*", "1 -7 5e5 0.2 0.3 0 0", "1 -7", "steepness must be above 0.2"),
        ("recruitment", r"^1 .*", "1 -1 5e5 100 0.3 -1 0", "1 -1", "autocorrelation must be above -1"),
        ("recruitment", r"^1 .*", "1 -1 5e5 100 80000 0 0", "1 -1", "error type to 2"),
        (
            "quotas",
            r"^1 1  9999\*2000",
            "1 1 13500 9*2000",
            "13500",
            "scenario 1 has 10 TACs for fleet 1, but 2020-2030 needs 11",
        ),
        ("quotas", r"^2 1  9999\*3", "2 1 10*3", "10*3", "has 10 F limits"),
        ("quotas", r"^2 1  9999\*-2\n-1.*", "2 1 10*-2\n-1", "10*-2", "has 10 F limits"),
        ("quotas", r"^2 1  9999\*3\n-1.*", "2 1 10*3\n-1", "10*3", "has 10 F limits"),
        ("quotas", r"9999\*-2", "99*-3", "99*-3", "unknown F code -3"),
        ("quotas", r"9999\*3", "99*0,15", "0,15", "decimal comma"),
        ("quotas", r"^1 1  9999\*3", "1,1,99*0,15", "0,15", "decimal comma"),
        ("quotas", r"^1 1  9999\*2000", "l 1 99*1", "l 1", "needs a number"),
        ("quotas", r"^2  scenarios", "3  scenarios", "3  scenarios", "declares 3 scenarios, but holds 2"),
        ("quotas", r"^2  scenarios", "2000000000", "2000000000", "from 1 to 5,000"),
        ("quotas", r"^-1  end of the TACs\n", "", "1 1  9999*3", "second row"),
    ],
)
def test_text_files(file, pattern, replacement, at, cause, folder, refused):
    control = folder(model="overlap", discards=0.1)
    path = control.parent / f"{file}.txt"
    edit(path, pattern, replacement)
    refused(control, f"{file}.txt, line {line_of(path, at)}:", cause)


def test_a_benchmark_code_on_fleet_two(folder, refused):
    refused(folder(fleets=2, scenarios=[Scenario(f="99*-0.1")]), "gives fleet 2 the benchmark code -0.1")


def test_binary_sizes(folder, refused):
    control = folder()
    (control.parent / "NAA.OUT").write_bytes(
        (folder("longer", first_year=1999).parent / "NAA.OUT").read_bytes()
    )
    refused(control, "NAA.OUT: the file has 4,704 bytes", "640 bytes", "would fit 21 years x 8 ages x 7 runs")
    control = folder("few")
    set_item(control, "bootstraps", 7)
    refused(control, "holds 7 runs", "8 are needed", "at most 6 bootstraps")


def test_a_long_m_file_that_lacks_runs_is_not_taken_for_a_short_one(folder, refused):
    control = folder()
    np.tile(np.repeat(np.linspace(0.5, 0.1, 8), 20), 5).astype("<f4").tofile(control.parent / "MAA.OUT")
    edit(control, "0 natural.txt", "1 MAA.OUT")
    refused(control, "MAA.OUT: the file holds 5 runs")


@pytest.mark.parametrize(("value", "shown"), [(np.nan, "NaN"), (-1, "-1")])
def test_bad_binary_values_point_to_bad_out(value, shown, folder, refused, cli):
    control = folder()
    values = np.fromfile(control.parent / "FAA.OUT", "<f4").reshape(7, 8, 20)
    values[3, 1, 5] = value
    values.tofile(control.parent / "FAA.OUT")
    refused(control, f"age 2, year 2005 it is {shown} in run 3 (record 4)", "BAD.OUT")
    set_item(control, "bootstraps", -6)
    refused(control, "asks for BAD.OUT")
    (control.parent / "bad.out").write_text(" 4 negative stock sizes\n", encoding="ascii")
    assert "5 bootstraps (1 left out by BAD.OUT)" in cli(control).stdout


def test_text_and_binary_mixed_up(folder, refused):
    control = folder()
    edit(control, "1 NAA", "0 NAA")
    edit(control, "0 catch", "1 catch")
    refused(control, "NAA.OUT: this is a binary file", "catch.txt: this is a text file")


def test_all_faults_come_in_one_pass(folder, refused):
    control = folder()
    edit(control.parent / "weights.txt", r"^1 1 200[37] ", "1 1 2003 -", count=2)
    edit(control.parent / "quotas.txt", r"\*-2", "*-7")
    (control.parent / "natural.txt").unlink()
    assert refused(control).count("Error: ") == 4


def test_a_job_beyond_the_limits_is_refused_at_once(folder, refused):
    control = folder(binary=False, end_year=3000, scenarios=[Scenario()] * 2)
    set_item(control, "bootstraps", 90000)
    refused(control, "above the limit of 100,000,000")


@pytest.mark.parametrize(
    ("file", "pattern", "replacement", "note"),
    [
        ("quotas", r"^1 1  9999\*1e9\n", "", "in scenario 2, a fleet has an F limit but no row of TACs"),
        ("control", "^2016 2018", "2016 2016 2018", "more values on a line"),
        ("natural", "^1 .*", "1 1 8*0.2", "more values on a line"),
        ("catch", r"\Z", "1 2 2019 8*5\n", "rows of fleet 2 are ignored"),
    ],
)
def test_legal_but_doubtful_input_gets_a_note(file, pattern, replacement, note, folder, cli):
    control = folder()
    edit(control.parent / f"{file}.txt", pattern, replacement)
    done = cli(control)
    assert (done.exit_code, note in done.stderr) == (0, True)
