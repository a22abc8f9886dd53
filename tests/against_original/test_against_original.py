"""Simulated folders, each with those of the original's result files that show one point."""

from pathlib import Path

import pytest

import pro2box
from tests.support.files import table

HERE = Path(__file__).parent


@pytest.fixture
def run(cli, tmp_path):
    """Returns the new results' folder, and what the run said."""

    def as_original(name):
        done = cli(HERE / name / "input" / "control.txt", "--as-original", "--output-dir", tmp_path / "new")
        assert done.exit_code == 0, done.stderr
        return tmp_path / "new", done.stderr

    return as_original


def test_the_higher_of_two_peaks_is_taken_with_a_warning(run, cli):
    new, said = run("two-peaks")
    assert table(new / "BENCH.OUT", skip=1)[4, [7, 9]].tolist() == [3.08, 21.5]
    assert cli("compare", HERE / "two-peaks" / "original", new).exit_code == 0
    (warning,) = pro2box.project(HERE / "two-peaks" / "input" / "control.txt").warnings
    assert all(part in warning for part in ("Fmsy", "run 4", "858", "5,970"))
    assert f"Warning: {warning}" in said


def test_a_tie_is_rounded_as_the_printed_text_is(run, cli):
    new, _ = run("rounding-tie")
    assert 334_600 in table(new / "RECRT-2.OUT")
    assert cli("compare", HERE / "rounding-tie" / "original", new).exit_code == 0


def test_rows_of_fleets_that_the_study_lacks_get_one_warning(run):
    assert run("extra-fleet-rows")[1].count("there is no fleet") == 1


def test_a_hinge_on_type_6_mixes_up_the_sexes_in_the_original(run):
    new, said = run("sexes-type6-msy")
    assert table(new / "BENCH-2.OUT", skip=1)[0, 2] == 1543
    assert "cannot reproduce PRO-2BOX here (D4)" in said
