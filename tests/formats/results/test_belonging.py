"""Results are read back only if they belong together, and are labelled only as they were run."""

import json
import os
import shutil
import tarfile

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import pro2box
from pro2box.formats.results.record import NAME
from pro2box.formats.results.stored import read_stored
from tests.support.files import copy_folder, edit, result_files
from tests.support.places import CASES, ROOT
from tests.support.simulate import Scenario
from tests.support.small_report import write_study

SCENARIOS = [Scenario("99*1000"), Scenario("99*3000"), Scenario(f="99*0.1"), Scenario(f="99*-2")]


@pytest.fixture
def finished(folder):
    def run(name="run", csv=False, **changes):
        control = folder(name, **{"scenarios": SCENARIOS} | changes)
        pro2box.run(control, csv=csv)
        return control.parent

    return run


def refused(where):
    """The names of the files that kobe refuses."""
    with pytest.raises(pro2box.InputError) as caught:
        pro2box.kobe(where)
    return [os.path.basename(each.file) for each in caught.value.problems]  # noqa: PTH119


def probabilities(where):
    return pro2box.kobe(where).probability.values


@pytest.mark.parametrize("has_record", [True, False])
@pytest.mark.parametrize("names", ["BENCH.OUT", "SStot.OUT", "Fapex.OUT", "BENCH.OUT BENCH.STA"])
def test_a_file_from_another_run_is_named(names, has_record, finished):
    ours, theirs = finished(), finished("other", natural=0.3)
    if not has_record:
        (ours / NAME).unlink()
    for name in names.split():
        shutil.copyfile(theirs / name, ours / name)
    assert refused(ours) == names.split()[:1]


def test_one_digit_in_the_middle_of_a_large_file(finished):
    where = finished(bootstraps=300)
    data = bytearray((where / "SStot.OUT").read_bytes())
    data[data.index(b"E+", len(data) // 2) - 1] ^= 1
    (where / "SStot.OUT").write_bytes(data)
    assert refused(where) == ["SStot.OUT"]


@pytest.mark.parametrize("name", ["trajectories.csv", "history.csv", "benchmarks.csv"])
@pytest.mark.parametrize("release", ["this", "1.0.0"])
def test_a_changed_seasonal_file_is_named(name, release, tmp_path):
    where = copy_folder(ROOT / "tests" / "stored" / "format-1", tmp_path / "study")
    if release == "this":
        pro2box.run(where / "study.toml")
    edit(where / name, r"\.(\d)", r"\1.")
    assert refused(where) == [name]


@pytest.mark.parametrize("end", [b"\n", b"\r\n"])
def test_other_line_ends_change_nothing(end, finished, tmp_path):
    seasonal = write_study(tmp_path / "seasonal").parent
    pro2box.run(seasonal / "study.toml")
    for where in (finished(), seasonal, copy_folder(ROOT / "tests/stored/format-1", tmp_path / "old")):
        before = pro2box.kobe(where)
        for path in where.iterdir():
            if "AA." not in path.name:
                path.write_bytes(path.read_bytes().replace(b"\r\n", b"\n").replace(b"\n", end))
        assert read_stored(where, ["ssb"]).record
        after = pro2box.kobe(where)
        assert_array_equal(after.probability.values, before.probability.values)
        assert after.notes == before.notes


@pytest.mark.parametrize("change", ["quotas", "benchmarks"])
def test_the_original_may_run_again_after_us(change, finished):
    where = finished()
    again = finished("again", scenarios=SCENARIOS[::-1] if change == "quotas" else SCENARIOS)
    if change == "benchmarks":  # the same run, but for a last digit
        data = bytearray((again / "BENCH.OUT").read_bytes())
        data[data.rindex(b"E") - 1] ^= 1
        (again / "BENCH.OUT").write_bytes(data)
        os.utime(where / NAME, (1e9, 1e9))
    (again / NAME).unlink()
    for name in [*result_files(again), "quotas.txt"]:
        shutil.copy2(again / name, where / name)
        if change == "quotas":  # as after a copy, the times say nothing
            os.utime(where / name, (1e9, 1e9))
    assert_array_equal(probabilities(where), probabilities(again))
    assert pro2box.kobe(where).labels == pro2box.kobe(again).labels


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (r"\*3000", "*4500"),
        (r"\*3000", "*2950"),
        (r"\*1000", "*0"),
        (r"\*0\.1", "*0.15"),
        (r"\*0\.1", "*0.05"),
        (r"\*-2", "*-1"),
        (r"\*3000", "*x"),
    ],
)
def test_an_edited_quota_file_does_not_relabel_results(old, new, finished, cli):
    where = finished()
    labels = pro2box.kobe(where).labels
    (where / NAME).unlink()
    assert (pro2box.kobe(where).labels, read_stored(where, ["ssb"]).results.notes) == (labels, ())
    edit(where / "quotas.txt", old, new)
    results = read_stored(where, ["ssb"]).results
    assert results.scenarios == ("",) * 4
    assert results.warnings[0].startswith("quotas.txt does not agree with these results")
    assert "quotas.txt does not agree" in cli("kobe", where).output


@pytest.mark.parametrize("name", [path.parent.name for path in CASES.glob("v?-*/expected.tar.xz")][::4])
def test_the_originals_own_results_agree(name, case):
    where = case(name).parent
    with tarfile.open(CASES / name / "expected.tar.xz") as expected:
        expected.extractall(where, filter="data")
    assert all(read_stored(where, ["ssb", "recruits"]).results.scenarios)


def test_any_column_reads_back_exactly(finished, tmp_path):
    study = write_study(tmp_path, '[[fssb]]\nname = "-20%"\nprobability = 0.5\nthreshold = 1\n[[scenario]]\n')
    results = pro2box.run(study)
    names = [name for name, series in results.series.items() if not series.extra]
    read = read_stored(tmp_path, names).results
    for name in names:
        assert_array_equal(read.series[name].future, results.series[name].future)
    assert_array_equal(read["ssb"].values, results["ssb"].values)
    assert list(read.reference) == list(results.reference)
    assert_array_equal(read.benchmarks.values, results.benchmarks.values)

    where = finished(csv=True, model="overlap")
    read, results = read_stored(where, ["ssb", "limit"]).results, pro2box.project(where / "control.txt")
    assert_array_equal(read["limit"].values[..., 20:], results["limit"].values[..., 20:])
    assert np.isnan(read.series["limit"].history).all()


@pytest.mark.parametrize(
    "change", [{"runs": 3}, {"first_projected_year": 2500}, {"shortfalls": [{}]}, {"scenarios": [1, 2, 3, 4]}]
)
def test_a_record_that_does_not_add_up(change, finished):
    path = finished() / NAME
    path.write_text(json.dumps(json.loads(path.read_bytes()) | change), encoding="ascii")
    assert refused(path.parent) == [NAME]


def test_results_that_end_with_the_data_give_no_advice(finished):
    where = finished(end_year=2019, edition="2.01")
    for _ in ("with its record", "without"):
        with pytest.raises(pro2box.InputError, match="no projected years"):
            pro2box.kobe(where)
        (where / NAME).unlink(missing_ok=True)
