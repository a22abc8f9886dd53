"""`init --from` a VPA-2BOX control file."""

import re
from pathlib import Path

import numpy as np
import pytest

from pro2box.core.notes import warning_texts
from pro2box.formats.run_folder.folder import read_folder
from tests.support.files import all_files, edit, set_item, table
from tests.support.original_rules import assert_original_reads
from tests.support.small_vpa import NATURAL, WEIGHT, YEARS, SmallVpa, rows


@pytest.fixture
def init(cli, tmp_path):
    """Returns the new folder's study, and all that was said."""

    def run(source):
        before = all_files(source.parent)
        done = cli("init", tmp_path / "new", "--from", source)
        assert done.exit_code == 0, done.stderr
        assert all_files(source.parent) == before
        return read_folder(tmp_path / "new" / "control.txt", Path()).study, done.stderr + done.stdout

    return run


@pytest.fixture
def refused(cli, tmp_path):
    def run(source, cause):
        done = cli("init", tmp_path / "new", "--from", source)
        assert (done.exit_code, (tmp_path / "new").exists()) == (2, False)
        assert cause in done.stderr

    return run


@pytest.mark.parametrize(
    "vpa",
    [
        SmallVpa(),
        SmallVpa(as_text=True),
        SmallVpa(older_ages=True),
        SmallVpa(bootstraps=0),
        SmallVpa(zones=2),
        SmallVpa(zones=2, bootstraps=0),
        SmallVpa(zones=2, overlap=False, as_text=True),
        SmallVpa(zones=2, overlap=False, bootstraps=0),
    ],
    ids=repr,
)
def test_the_new_folder_holds_the_assessment_and_runs(vpa, init, cli, tmp_path):
    study, said = init(vpa.write(tmp_path / "vpa"))
    assert (study.bootstraps, warning_texts(study.notes), "Review them" in said) == (vpa.bootstraps, (), True)
    assert_original_reads(tmp_path / "new")
    numbers, _, fishing, _ = vpa.simulate(vpa.bootstraps)
    assert study.assessment.numbers[..., -1].swapaxes(0, 1) == pytest.approx(numbers, rel=2e-5)
    assert study.assessment.fishing[..., -1].swapaxes(0, 1) == pytest.approx(fishing, rel=2e-5)
    landed = vpa.simulate(0)[3][:, -1] @ WEIGHT[-1] / 1000
    assert study.scenarios[3].tac[:, 0, 0] == pytest.approx(landed, rel=5e-3)

    assert cli(tmp_path / "new" / "control.txt").exit_code == 0
    ssb = table(tmp_path / "new" / ("SStot.OUT" if vpa.zones == 1 else "SStot-1.OUT"))[0, 2 : 2 + len(YEARS)]
    # Under overlap, the assessment's table leaves out the other zone's mortality.
    assert ssb == pytest.approx(vpa.ssb()[0], rel=1e-2 if vpa.zones == 2 and vpa.overlap else 1e-3)


def test_bad_runs_are_left_out_whether_listed_or_not(init, tmp_path):
    source = SmallVpa(as_text=True).write(tmp_path / "vpa")
    (source.parent / "BAD.OUT").write_text(" 2 7 negative stock sizes\n Number of good loops = 3\n", "ascii")
    edit(source.parent / "NAA.OUT", r"^( 2 1 3) \S+", r"\1 *********")
    edit(source.parent / "FAA.OUT", r"^( 5 1 2) \S+", r"\1 NaN")
    study, said = init(source)
    assert (study.bootstraps, "Record 5 has impossible values" in said) == (2, True)
    assert_original_reads(tmp_path / "new")
    assert study.assessment.numbers[:, 0, :, 1] == pytest.approx(SmallVpa().simulate(2)[0][0], rel=1e-6)


def test_the_yield_is_shown_for_other_recruitment_years(init, cli, tmp_path):
    """Each figure is the yield at F0.1 of a projection with those years."""
    _, said = init(SmallVpa().write(tmp_path / "vpa"))
    control = tmp_path / "new" / "control.txt"
    own = re.search(r"from (\d+)-(\d+).*at F0.1 is ([\d,.]*\d)", said)
    others = re.findall(r"([\d,.]+) \([-+]\d+%\) with [^,]+, (\d+)-(\d+)", said)
    assert (len(others) > 1, "yield at F0.1" in control.read_text("utf-8").replace("\n#  ", "")) == (
        True,
        True,
    )
    for stated, first, last in [(own[3], own[1], own[2]), *others]:
        set_item(control, "recruitment years", f"{first} {last} {first} {last}")
        cli(control)
        at_f01 = table(control.parent / "BENCH.OUT", skip=1)[0, 14]
        assert float(stated.replace(",", "")) == pytest.approx(at_f01, rel=5e-3)


def test_the_spawning_month_is_whole_as_in_the_assessment(init, tmp_path):
    source = SmallVpa().write(tmp_path / "vpa")
    edit(source.parent / "stock.dat", "^4  SPAWNING", "4.5  SPAWNING")
    study, said = init(source)
    assert (study.settings.boxes[0].growth[0].month, "4.5 months as 4" in said) == (4, True)


def test_catch_and_m_are_found_without_their_bootstrap_files(init, tmp_path):
    source = SmallVpa().write(tmp_path / "vpa")
    for name in ("CAA.OUT", "MAA.OUT", "BAD.OUT"):
        (source.parent / name).unlink()
    (source.parent / "NAA.OUT").rename(source.parent / "naa.bin")
    assessment = init(source)[0].assessment
    assert assessment.natural[-1, 0, :, 0] == pytest.approx(NATURAL)
    assert assessment.catch[:, 0, 0, :, 0] == pytest.approx(SmallVpa().simulate(0)[3][0], rel=1e-6)


def test_an_assessment_that_stopped_early(init, tmp_path):
    source = SmallVpa().write(tmp_path / "vpa")
    edit(source, "^4 1 1", "-500 1 -1")
    study, said = init(source)
    assert (study.bootstraps, "asks for 500 bootstraps" in said) == (4, True)


def test_the_control_file_as_people_write_it(init, tmp_path):
    source = SmallVpa().write(tmp_path / "vpa")
    edit(source, "^'A stock'", "'2015'")
    edit(source, "'stock.dat'", lambda _: r"'C:\Runs\STOCK.DAT'")
    edit(source, "^0  NO TAGS", "3 1.0 1 1 1 1 1 1\n1 1 1 1 1 1  TAGS")
    assert init(source)[0].bootstraps == 4


@pytest.mark.parametrize(
    ("times", "doubt", "used"), [(1.4, "Every TAC is as far in doubt", 1), (0.001, "not look like", 0.001)]
)
def test_fecundity_that_is_not_the_weight_of_the_catch(times, doubt, used, init, tmp_path):
    source = SmallVpa().write(tmp_path / "vpa")
    edit(source.parent / "stock.dat", "^(?=-1 end of index weights)", rows(times * WEIGHT, "14.9f", "1 "))
    study, said = init(source)
    assert doubt in said
    assert study.assessment.weight[-1, 1, 0, :, 0] == pytest.approx(used * WEIGHT[-1])


@pytest.mark.parametrize(
    ("file", "pattern", "replacement", "cause"),
    [
        ("stock.dat", "^4  SPAWNING", "-1  SPAWNING", "averaged over the year"),
        ("stock.dat", "^4  SPAWNING", "5  SPAWNING", "gives the SSB of box 1 in 2001"),
        ("stock.dat", "^2001 2015", "2001 2014", "records are not of 1 x 5 ages x 14 years"),
        ("stock.dat", r"^ 2003 +1\.5.*\n", "", "no usable row for 2003"),
        ("stock.ctl", "^50\n3\n", "", "the number of bootstraps cannot be found"),
        ("stock.ctl", "stock.res", "other.res", "the results file other.res is not in"),
    ],
)
def test_what_cannot_be_right_is_refused(file, pattern, replacement, cause, refused, tmp_path):
    source = SmallVpa().write(tmp_path / "vpa")
    edit(source.parent / file, pattern, replacement)
    refused(source, cause)


def test_bootstrap_files_of_another_run_or_none(refused, tmp_path):
    source = SmallVpa().write(tmp_path / "vpa")
    numbers = source.parent / "NAA.OUT"
    (np.fromfile(numbers, "<f4") * np.float32(1.01)).tofile(numbers)
    refused(source, "may be from different runs")
    numbers.unlink()
    refused(source, "NAA.OUT is not beside it")


@pytest.mark.parametrize(("bootstraps", "code"), [(0, 2), (4, 0)])
def test_strict_writes_nothing_if_there_is_a_warning(bootstraps, code, cli, tmp_path):
    source = SmallVpa(bootstraps=bootstraps).write(tmp_path / "vpa")
    done = cli("init", tmp_path / "new", "--from", source, "--strict")
    assert (done.exit_code, (tmp_path / "new").exists()) == (code, not code)


def test_nothing_is_overwritten(cli, folder, tmp_path):
    source, taken = SmallVpa().write(tmp_path / "vpa"), folder()
    before = all_files(tmp_path)
    assert "the assessment's own folder" in cli("init", source.parent, "--from", source).stderr
    assert "already has" in cli("init", taken.parent, "--from", source).stderr
    assert all_files(tmp_path) == before


@pytest.mark.parametrize(
    ("source", "results", "bootstraps", "within"),
    [
        ("bluefin/bfte2010.c1", "MINUS0.R", 500, 1e-3),
        ("yellowfin/yft2008.ctl", "yft2008.rep", 12, 1e-3),
        ("albacore-text/alb.ctl", "alb.r01", 15, 1e-3),
        ("albacore-bad-runs/alb.ctl", "alb.r01", 0, 1e-3),
        ("two-zones/alb.ctl", "alb.r01", 6, 1.5e-3),  # the table leaves out the other zone's mortality
    ],
)
def test_real_assessments(source, results, bootstraps, within, shared, init, cli, tmp_path):
    source, control = shared / "vpa" / source, tmp_path / "new" / "control.txt"
    study, _ = init(source)
    assert (study.bootstraps, warning_texts(study.notes)) == (bootstraps, ())
    if bootstraps > 100:  # only run 0 is compared
        edit(control, f"^{bootstraps} ", "2 ")
    assert cli(control).exit_code == 0
    text = (source.parent / results).read_text("latin-1").split("TABLE 4")[1].split("TABLE")[0]
    own = [float(ssb) for ssb in re.findall(r"(?m)^ \d{4} +(\d+)\.", text)]
    assert table(min(control.parent.glob("SStot*.OUT")))[0, 2 : 2 + len(own)] == pytest.approx(
        own, rel=within
    )
