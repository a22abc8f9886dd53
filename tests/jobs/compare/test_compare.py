"""`compare`, on files that PRO-2BOX wrote and on files that were changed in known ways."""

import re
import tarfile

import numpy as np
import pytest

from pro2box.jobs.compare.folders import compare_folders
from tests.support.files import all_files, copy_folder, edit, table
from tests.support.places import CASES
from tests.support.simulate import Scenario

CORRECTED = {"D8": "v2-D8-patch", "D10": "v2-D10-type4"}


@pytest.fixture
def original(tmp_path):
    """The original's results, without their inputs; and a copy of those inputs."""

    def unpack(code):
        case = CASES / CORRECTED[code]
        with tarfile.open(case / "expected.tar.xz") as archive:
            archive.extractall(tmp_path / "old", filter="data")
        return tmp_path / "old", copy_folder(case / "input", tmp_path / "new")

    return unpack


@pytest.fixture
def twins(folder, cli, tmp_path):
    """A finished folder, and a copy of it that has no record."""

    def run(**stock):
        control = folder(**stock)
        assert cli(control).exit_code == 0
        copy = copy_folder(control.parent, tmp_path / "copy")
        (copy / "pro2box-run.json").unlink()
        return control.parent, copy

    return run


def differing(found):
    return {file.name: file.first_difference for file in found.files if not file.agrees}


def set_word(path, line, word, change):
    """Both count from 1. `change` is the new text, or a function of the old value."""
    lines = path.read_text("ascii").splitlines()
    words = lines[line - 1].split()
    words[word - 1] = change if isinstance(change, str) else f"{change(float(words[word - 1])):.5E}"
    lines[line - 1] = " ".join(words)
    path.write_text("\n".join(lines) + "\n", encoding="ascii")


@pytest.mark.parametrize("code", CORRECTED)
def test_a_run_as_the_original_agrees_with_the_original(code, original, cli):
    old, new = original(code)
    cli(new / "control.txt", "--as-original")
    before = all_files(old.parent)
    done = cli("compare", old, new)
    assert (done.exit_code, "agree, in all 25 files" in done.stdout) == (0, True)
    assert all_files(old.parent) == before


@pytest.mark.parametrize("code", CORRECTED)
def test_a_correction_is_found_and_explained(code, original, cli):
    old, new = original(code)
    cli(new / "control.txt")
    done = cli("compare", old, new)
    assert done.exit_code == 1
    assert re.search(rf"(?m)^  {code} +\w", done.stdout)
    assert re.search(r"RECRT-1.OUT .* line 2, scenario 1, run 1, 20\d\d", done.stdout)

    found = compare_folders(old, new)
    moved = [change for change in found.projections if change.quantity in ("median SSB", "lower SSB")]
    assert {change.quantity for change in moved} == {"median SSB", "lower SSB"}
    for change in moved:
        for folder, value in ((old, change.old), (new, change.new)):
            rows = table(folder / "SSBIO-1.STA", skip=1)
            (row,) = rows[(rows[:, 0] == change.scenario) & (rows[:, 1] == change.year)]
            assert value == pytest.approx(row[3 if change.quantity == "median SSB" else 2])

    (new / "pro2box-run.json").unlink()
    assert compare_folders(old, new).corrections == found.corrections


def test_benchmarks_and_kobe_cells_are_those_of_the_files(folder, cli):
    ends, scenarios = [], [Scenario("99*5000")]
    for name, top in (("old", 620000), ("new", 900000)):
        run = folder(name, curves=(f"-1 {top} 2500 0.3 0 0",), scenarios=scenarios, bootstraps=20).parent
        cli(run / "control.txt")
        ends.append((table(run / "SStot.OUT")[1:, 2:], table(run / "BENCH.OUT", skip=1)[1:, 6]))
    found = compare_folders(run.parent / "old", run)
    ssb = next(change for change in found.benchmarks if change.quantity == "SSB at MSY")
    assert [ssb.old, ssb.new] == pytest.approx([np.median(at_msy) for _, at_msy in ends])
    (cell,) = (change for change in found.kobe if change.quantity == "P(SSB)")
    shares = np.array([(series >= at_msy[:, np.newaxis]).mean(axis=0)[20:] for series, at_msy in ends])
    assert [cell.old, cell.new] == pytest.approx(shares[:, cell.year - 2020])
    assert abs(cell.new - cell.old) == pytest.approx(np.abs(shares[1] - shares[0]).max())
    assert "not run on the same inputs: recruitment.txt" in found.notes[0].text


def test_line_ends_and_letter_case_do_not_count(twins):
    run, copy = twins(model="overlap")
    for path in [*copy.glob("*.OUT"), *copy.glob("*.STA")]:
        if "AA." not in path.name:
            path.write_bytes(b"".join(line + b" \r\n" for line in path.read_bytes().splitlines()) + b"\x1a")
            path.rename(path.with_name(path.name.swapcase()))
    found = compare_folders(copy, run)
    assert (found.agrees, len(found.files), found.only_new) == (True, 52, ())


@pytest.mark.parametrize(
    ("file", "line", "word", "change", "where"),
    [
        ("SStot.OUT", 3, 25, lambda value: value * 1.001, None),
        ("SStot.OUT", 3, 25, lambda value: value * 1.002, "line 3, scenario 1, run 2, 2022"),
        ("SStot.OUT", 3, 25, "NaN", "now NaN"),
        ("SStot.OUT", 3, 25, "**********", "now *****"),
        ("SStot.OUT", 3, 2, "3", "line 3, 2, now 3"),
        ("BENCH.OUT", 2, 3, lambda value: value * 1.02, "line 2, run 0, yield at MSY"),
        ("YIELD.STA", 22, 4, lambda value: value * 0.99, "line 22, scenario 1, 2020, median"),
        ("YIELD.STA", 22, 8, lambda value: value + 100, None),  # of a mean of 2,000,000
        ("YIELD.STA", 22, 8, lambda value: value + 1000, "standard deviation"),
        ("SR_PARMS.OUT", 3, 7, "0.7777", None),
        ("SR_PARMS.OUT", 3, 6, "0.7777", "line 3, number 4"),
        ("SSbyage.OUT", 3, 4, "0.1234-123", None),
        ("SSbyage.OUT", 3, 6, "0.1234E+01", "line 3, number 3"),
    ],
)
def test_the_tolerance(file, line, word, change, where, twins):
    run, copy = twins()
    set_word(copy / file, line, word, change)
    found = differing(compare_folders(run, copy))
    assert list(found) == ([file] if where else [])
    assert where is None or where in found[file]


def test_a_search_that_stops_a_step_apart_excuses_only_its_own_run(twins):
    run, copy = twins()
    set_word(copy / "BENCH.OUT", 4, 14, lambda f: f + 0.001)
    set_word(copy / "SStot.OUT", 3, 30, lambda ssb: ssb * 1.004)
    found = compare_folders(run, copy)
    assert (found.agrees, sum(file.near_ties for file in found.files)) == (True, 2)
    set_word(copy / "SStot.OUT", 4, 30, lambda ssb: ssb * 1.004)
    set_word(copy / "BENCH.OUT", 5, 14, lambda f: f + 0.002)
    assert list(differing(compare_folders(run, copy))) == ["BENCH.OUT", "SStot.OUT"]


def test_a_tie_does_not_excuse_a_scenario_whose_f_moves_by_more(twins):
    run, copy = twins()
    set_word(copy / "BENCH.OUT", 4, 14, lambda f: f + 0.001)
    set_word(copy / "Fapex.OUT", 10, 30, lambda f: f + 0.005)
    assert list(differing(compare_folders(run, copy))) == ["Fapex.OUT"]


def test_exact_benchmarks_are_no_near_ties(folder, cli, tmp_path):
    control = folder(bootstraps=0)
    cli(control), cli(control, "--exact", "--output-dir", tmp_path / "exact")
    assert "BENCH.OUT" in differing(compare_folders(control.parent, tmp_path / "exact"))


@pytest.mark.parametrize(
    ("file", "line", "word", "named"),
    [
        ("BENCH.STA", 22, -1, ["D1"]),
        ("BENCH.OUT", 2, 15, ["D9"]),
        ("BENCH.OUT", 2, 3, []),
        ("SStot.OUT", 2, 30, []),
        ("SStot.OUT", 5, 30, ["D11"]),
    ],
)
def test_only_corrections_that_reach_the_cell_are_named(file, line, word, named, twins, cli):
    run, copy = twins(bootstraps=2, bias_correction=1, curves=("-1 620000.00004 2500.12345 0.3 0 0",))
    set_word(copy / file, line, word, lambda value: value * 1.2)
    found = compare_folders(copy, run)
    assert (list(found.corrections), found.unexplained) == (named, () if named else (file,))


@pytest.mark.parametrize(("tac", "words"), [(100, "by up to 200.0%"), (0, "by more than its old value")])
def test_the_last_line_gives_a_change_as_a_share_of_the_old_value(tac, words, folder, cli):
    old, new = (folder(str(each), bootstraps=0, scenarios=(Scenario(f"99*{each}"),)) for each in (tac, 300))
    cli(old), cli(new)
    assert f"projected SSB or yield moves {words}" in cli("compare", old.parent, new.parent).stdout


def test_the_last_line_says_whether_the_advice_changes(folder, cli, tmp_path):
    """D1 touches only BENCH.STA. D8 moves the recruits, and is no reason where both runs correct it."""
    last_lines = []
    for name, stock in {"D1": {}, "D8": {"patch": 2, "curves": ("-1 620000 2500 0.5 0.6 0.2",)}}.items():
        control = folder(name, **stock)
        cli(control), cli(control, "--as-original", "--output-dir", tmp_path / "old")
        done = cli("compare", tmp_path / "old", control.parent)
        assert (done.exit_code, f"  {name} " in done.stdout) == (1, True)
        last_lines.append(done.stdout.splitlines()[-1])
    assert last_lines[0].endswith("1 of 28 files. The advice does not change.")
    assert re.search(r"The advice changes: .*projected SSB or yield moves by up to \d", last_lines[1])
    assert cli("compare", tmp_path / "old", control.parent, "--strict").exit_code == 2
    other = folder("other", natural=0.25, **stock)
    cli(other)
    assert compare_folders(control.parent, other.parent).corrections == {}


def test_an_archive_may_lack_files_but_the_new_folder_may_not(twins, cli):
    run, copy = twins()
    (copy / "SStot.OUT").unlink()
    old_lacks, new_lacks = cli("compare", copy, run), cli("compare", run, copy)
    assert (old_lacks.exit_code, new_lacks.exit_code) == (0, 1)
    assert all("not compared: SStot.OUT" in done.stdout for done in (old_lacks, new_lacks))


def test_files_cut_short_or_empty_never_agree(twins, cli):
    run, copy = twins()
    edit(copy / "SStot.OUT", r"[^\n]*\n\Z", "")
    for each in (run, copy):
        (each / "RECRT.OUT").write_bytes(b"")
    done = cli("compare", run, copy)
    assert (done.exit_code, "14 lines, now 13" in done.stdout, "is empty" in done.stdout) == (1, True, True)
    assert "advice cannot be compared" in done.stderr


def test_two_editions_differ_and_their_advice_is_still_compared(folder, cli):
    old, new = folder("old", edition="2.01"), folder("new")
    cli(old), cli(new)
    found = compare_folders(old.parent, new.parent)
    assert (found.agrees, "SSBIO-1.OUT" in found.only_old, bool(found.projections)) == (False, True, True)


def test_a_folder_without_results_is_bad_input(folder, cli, tmp_path):
    run = folder().parent
    for other, cause in ((run, "no result files"), (tmp_path / "absent", "no such folder")):
        done = cli("compare", other, run)
        assert (done.exit_code, cause in done.stderr) == (2, True)
