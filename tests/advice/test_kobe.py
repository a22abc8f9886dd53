import re
import tarfile

import numpy as np
import pytest
from numpy.testing import assert_allclose

import pro2box
from tests.support.files import copy_folder, csv_rows, edit, table
from tests.support.places import CASES
from tests.support.simulate import Scenario
from tests.support.small_report import write_study

LADDER = [*(Scenario(f"99*{tac}") for tac in (1500, 3000, 4000)), Scenario(f="99*-0.1")]


def plain_count(where, ssb_file, f_file, bench_file, f_column, ssb_column, past):
    """By criterion, scenario, year and bootstrap."""
    bench = table(where / bench_file, skip=1)
    ssb, f = (
        table(where / name)[:, 2 + past :].reshape(-1, len(bench), table(where / name).shape[1] - 2 - past)
        for name in (ssb_file, f_file)
    )
    f_met, ssb_met = f[:, 1:] <= bench[1:, [f_column]], ssb[:, 1:] >= bench[1:, [ssb_column]]
    return np.array([f_met, ssb_met, f_met & ssb_met]).swapaxes(-1, -2)


@pytest.fixture
def finished(folder, cli):
    def run(name="run", *options, **changes):
        control = folder(name, **{"bootstraps": 40, "scenarios": LADDER, **changes})
        assert cli(control, *options).exit_code == 0
        return control.parent

    return run


def test_bluefin(shared, tmp_path, cli):
    where = copy_folder(shared / "conformance" / "real" / "bluefin-2010" / "input", tmp_path / "bluefin")
    cli(where / "Prj10.ctl")
    for proxy, columns in (("msy", (1, 6)), ("f0.1", (12, 16))):
        assert cli("kobe", where, "--proxy", proxy, "--csv", tmp_path / "kobe.csv").exit_code == 0
        rows = csv_rows(tmp_path / "kobe.csv")
        counted = plain_count(where, "SSBIO-1.OUT", "Fapex-1.OUT", "BENCH-1.OUT", *columns, past=60).mean(
            axis=-1
        )
        for column, expected in zip(("p_f", "p_ssb", "p_green"), counted, strict=True):
            assert_allclose([float(row[column]) for row in rows], expected.ravel(), atol=1e-12)
    assert {row["p_f"] for row in rows if row["label"] == "F0.1" and row["year"] != "2010"} == {"1.0"}

    answer = pro2box.solve(where / "Prj10.ctl", probability=0.6, year=2022, from_year=2011)
    edit(where / "quotas.txt", r"100\*0$", f"100*{answer.value}")
    edit(where / "quotas.txt", r"100\*2000$", f"100*{answer.value + 1}")
    cli(where / "Prj10.ctl")
    green = pro2box.kobe(where).probability.sel(criterion="green", year=2022).values
    assert green[0] == answer.probability >= 0.6 > green[1]


@pytest.mark.parametrize(
    ("proxy", "columns"), [("msy", (1, 6)), ("fmax", (7, 12)), ("f0.1", (13, 18)), ("spr3", (29, 33))]
)
def test_the_second_stock_of_the_newer_edition(proxy, columns, finished):
    where = finished(model="overlap")
    counted = plain_count(where, "SStot-2.OUT", "Fapex-2.OUT", "BENCH-2.OUT", *columns, past=20).mean(axis=-1)
    matrix = pro2box.kobe(where, proxy=proxy, box=2)
    assert_allclose(matrix.probability, counted)
    assert_allclose(matrix.standard_error, np.sqrt(counted * (1 - counted) / 40))
    assert_allclose(
        pro2box.kobe(pro2box.project(where / "control.txt"), proxy=proxy, box=2).probability, counted
    )


def test_a_folder_that_the_original_wrote(case, cli):
    where = case("v2-basic").parent
    with tarfile.open(CASES / "v2-basic" / "expected.tar.xz") as archive:
        for member in archive:
            (where / member.name).write_bytes(archive.extractfile(member).read())
    counted = plain_count(where, "SSBIO-1.OUT", "Fapex-1.OUT", "BENCH-1.OUT", 1, 6, past=20).mean(axis=-1)
    matrix = pro2box.kobe(where)
    assert_allclose(matrix.probability, counted)
    assert matrix.labels[1:4] == ("TAC 3,000, then TAC 2,500 from 2011", "TAC 9,000 up to F 0.6", "TAC 0")

    (where / "control.txt").unlink()
    bare = pro2box.kobe(where)
    assert_allclose(bare.probability, counted)
    assert (bare.labels[0], "taken to start in 2010" in bare.notes[0]) == ("scenario 1", True)

    (where / "Fapex-1.OUT").write_bytes((where / "Fapex-1.OUT").read_bytes()[:-500])
    done = cli("kobe", where)
    assert (done.exit_code, "Fapex-1.OUT: the file is empty or cut short" in done.stderr) == (2, True)


def test_two_sexes_are_judged_by_their_common_f(finished):
    where = finished(model="sexes")
    first, second = (pro2box.kobe(where, box=box).probability.sel(criterion="f") for box in (1, 2))
    assert_allclose(first, second)


def test_pooling_weighs_folders_not_runs(finished, cli):
    small, large = finished("a", bootstraps=10), finished("b", natural=0.25)
    parts = [pro2box.kobe(where) for where in (small, large)]
    assert_allclose(
        pro2box.kobe([small, large]).probability,
        (parts[0].probability.values + parts[1].probability.values) / 2,
    )
    weighted = pro2box.kobe(small.parent / "[ab]", weights=[3, 1])
    assert_allclose(
        weighted.probability, 0.75 * parts[0].probability.values + 0.25 * parts[1].probability.values
    )
    assert_allclose(
        weighted.standard_error,
        np.hypot(0.75 * parts[0].standard_error.values, 0.25 * parts[1].standard_error.values),
    )
    assert cli("kobe", small, large, "--weights", "1").exit_code == 2


def test_a_folder_that_two_patterns_match_counts_once(finished):
    small, large = finished("a", bootstraps=10), finished("b", natural=0.25)
    assert_allclose(
        pro2box.kobe([small, small.parent / "[ab]"]).probability, pro2box.kobe([small, large]).probability
    )


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"end_year": 2031}, "years differ"),
        ({"scenarios": LADDER[:2]}, "scenarios differ"),
        ({"scenarios": LADDER[::-1]}, '"F0.1" here'),
    ],
)
def test_unlike_folders_are_refused(changes, cause, finished, cli):
    done = cli("kobe", finished("a"), finished("b", **changes))
    assert (done.exit_code, cause in done.stderr) == (2, True)


def test_the_bootstrap_is_the_unit_of_the_error(finished):
    where = finished("run", "--simulations", 5)
    green = plain_count(where, "SStot.OUT", "Fapex.OUT", "BENCH.OUT", 1, 6, past=20)[2]
    expected = green.reshape(4, 11, 40, 5).mean(axis=-1).std(axis=-1) / np.sqrt(40)
    assert expected.any()
    assert_allclose(pro2box.kobe(where).standard_error.sel(criterion="green"), expected)


def test_a_benchmark_ssb_of_zero_is_reported_and_not_green(finished):
    matrix = pro2box.kobe(finished(curves=("-3 500000 18000 0.3 0 0",)), proxy="fmax")
    assert "In 40 of 40 runs the benchmark SSB is 0" in matrix.notes[0]
    assert not matrix.probability.sel(criterion="green").values.any()


def test_run_zero_counts_when_it_is_alone(finished):
    assert (
        pro2box.kobe(finished(bootstraps=0), proxy="f0.1")
        .probability.sel(criterion="f", scenario=4)
        .values.all()
    )


def test_the_terminal_tables(finished, cli):
    where = finished(scenarios=[Scenario(f"99*{tac}") for tac in range(3500, 7000, 200)])
    shown = cli("kobe", where, "--years", "2024-2026,2030", color=True).stdout
    assert shown.count("2024 2025 2026 2030") == 3
    assert "A tie counts as met" in shown
    shades = {(min(int(value) // 10, 9), shade) for shade, value in re.findall(r"48;5;(\d+)m +(\d+) ", shown)}
    assert sorted(tens for tens, _ in shades) == [5, 6, 7, 8, 9]
    assert cli("kobe", where, "--years", "2019").exit_code == 2
    assert cli("kobe", where, "--box", 2).exit_code == 2


def test_labels_come_from_the_run_and_later_edits_are_mentioned(finished):
    where = finished()
    edit(where / "quotas.txt", "1500", "1700")
    matrix = pro2box.kobe(where)
    assert (matrix.labels[0], "inputs have changed" in matrix.notes[0]) == ("TAC 1,500", True)


def test_twin_stocks_are_not_taken_for_sexes(finished):
    quotas = [Scenario({(1, 1): "99*100", (2, 1): "99*9000"})]
    where = finished(model="overlap", biology=(0, 0), transfer=(0, 0), f_ratio=-1, scenarios=quotas)
    for _ in ("with the record", "with the control file"):
        assert pro2box.kobe(where).probability.sel(criterion="f").values.all()
        (where / "pro2box-run.json").unlink(missing_ok=True)


def test_members_that_share_their_draws_are_not_independent(finished):
    first, second = finished("a"), finished("b", natural=0.21)
    green = [
        plain_count(where, "SStot.OUT", "Fapex.OUT", "BENCH.OUT", 1, 6, past=20)[2]
        for where in (first, second)
    ]
    error = pro2box.kobe([first, second], weights=[3, 1]).standard_error.sel(criterion="green").values
    assert_allclose(error, (0.75 * green[0] + 0.25 * green[1]).std(axis=-1) / np.sqrt(40), atol=1e-15)
    copies = [pro2box.project(first / "control.txt")] * 9
    assert_allclose(pro2box.kobe(copies).standard_error, pro2box.kobe(first).standard_error, atol=1e-15)


def test_runs_that_all_start_alike_are_said_to_be_overconfident(finished, cli):
    assert "Warning: All runs start from the same stock" in cli("kobe", finished(binary=False)).stderr
    assert "Warning" not in cli("kobe", finished("bootstrapped")).stderr


def test_the_proxy_may_be_an_fssb_named_like_a_formula(tmp_path, cli):
    fssb = '[[fssb]]\nname = "{}"\nprobability = 0.5\nthreshold = 1\n[[scenario]]\n'
    tables = []
    for place, name in (("odd", "-20%"), ("plain", "low")):
        pro2box.run(write_study(tmp_path / place, fssb.format(name)))
        done = cli("kobe", tmp_path / place, "--proxy", name, "--csv", tmp_path / f"{place}.csv")
        assert done.exit_code == 0
        tables.append(csv_rows(tmp_path / f"{place}.csv"))
    assert tables[0] == tables[1]
