"""Simulated folders, each with those of the original's result files that show one point."""

from pathlib import Path

import pytest

import pro2box
from pro2box.jobs.compare.folders import compare_folders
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


@pytest.mark.parametrize(("benchmark", "count"), [("fmax75", 1), ("f0.1", 0), ("spr1", 0)])
def test_so_is_any_benchmark_that_follows_the_peak(benchmark, count):
    control = HERE / "two-peaks" / "input" / "control.txt"
    warnings = pro2box.kobe(pro2box.project(control), f_level=benchmark, ssb_level=benchmark).warnings
    # 0.75 of the two peaks, which are at 3.08 and 1.39.
    assert ["F of 2.31" in each and "F of 1.04" in each for each in warnings if "peaks" in each] == [
        True
    ] * count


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
    assert list(compare_folders(HERE / "sexes-type6-msy" / "original", new).corrections) == ["D4"]


@pytest.mark.parametrize(
    ("name", "has_ties"), [("compare-wrong-reason", True), ("compare-last-digit", False)]
)
def test_a_near_tie_or_a_last_digit_is_no_difference_among_few_runs(name, has_ties, run, cli):
    done = cli("compare", HERE / name / "original", run(name)[0])
    assert (done.exit_code, "Near-ties" in done.stdout, "D1" in done.stdout) == (0, has_ties, False)
    assert done.stdout.endswith("The advice does not change.\n")


def test_a_two_line_curve_that_cannot_replace_the_stock_has_an_fmsy_of_0(run):
    """The original never finishes."""
    assert not table(run("hangs")[0] / "BENCH-1.OUT", skip=1)[:, 1].any()


def test_a_fit_at_its_bound_is_written_in_full_and_may_not_match(run):
    """The original prints stars, and stops when it reads them back."""
    new, said = run("starred")
    assert table(new / "SR_PARMS.OUT", skip=1).max() > 1e10
    assert "may not match PRO-2BOX: the spawner-recruit fit is at its bound" in said
