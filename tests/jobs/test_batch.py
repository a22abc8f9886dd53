import hashlib
import json
import os
import re
import shutil
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psutil
import pytest

import pro2box
from pro2box.formats.common.staging import STAGE
from tests.support.files import PRO2BOX, all_files, edit
from tests.support.places import ROOT
from tests.support.simulate import Stock
from tests.support.small_report import write_study
from tests.support.studies import two_box_study


@pytest.fixture
def grid(folder):
    def make(name, count=4, **changes):
        for n in range(count):
            control = folder(f"{name}/run {n}", natural=0.15 + n / 100, **changes)
        return control.parents[1]

    return make


def statuses(done):
    return [re.split("  +", line)[2] for line in done.stdout.splitlines() if "run " in line]


def test_the_same_bytes_for_any_number_of_workers(grid, cli):
    one, three, threads, singly = map(grid, "abcd")
    assert cli("batch", one / "*", "--control", "CONTROL.TXT", "--jobs", 1).exit_code == 0
    assert cli("batch", three / "run ?", "--control", "control.txt", "--jobs", 3).exit_code == 0
    with ThreadPoolExecutor(2) as executor:
        assert {
            each.status for each in pro2box.batch(threads.iterdir(), "control.txt", executor=executor)
        } == {"done"}
    for control in singly.glob("*/control.txt"):
        cli(control)
    assert all_files(one) == all_files(three) == all_files(threads) == all_files(singly)


def test_a_bad_folder_does_not_stop_the_others(grid, cli):
    root = grid("grid")
    edit(root / "run 1" / "natural.txt", "^1 ", "1 -")
    done = cli("batch", root / "*", root / "absent*", "--control", "control.txt", "--jobs", 2)
    assert done.exit_code == 2
    assert statuses(done) == ["done", "bad input", "done", "done"]
    assert "natural.txt, line 2" in done.stdout
    assert "no such folder" in done.stdout
    (root / "run 2" / "YIELD.OUT").unlink()
    (root / "run 2" / "YIELD.OUT").mkdir()
    assert cli("batch", root / "*", "--control", "control.txt", "--jobs", 1).exit_code == 1


def test_resume_reruns_only_what_changed(grid, cli):
    root = grid("grid", count=5)

    def resume(*options):
        return statuses(cli("batch", root / "*", "--control", "control.txt", "--resume", "-j", 1, *options))

    assert resume() == ["done"] * 5
    os.utime(root / "run 0" / "catch.txt")
    edit(root / "run 1" / "quotas.txt", "2000", "2001")
    (root / "run 2" / "BENCH.STA").unlink()
    (root / "run 3" / "pro2box-run.json").write_bytes(b"{")
    assert resume() == ["skipped", "done", "done", "done", "skipped"]
    assert resume("--exact") == ["done"] * 5


def test_the_record_traces_a_result(folder, cli):
    control = folder()
    cli(control, "--simulations", 2)
    record = json.loads((control.parent / "pro2box-run.json").read_bytes())
    assert (record["format"], record["version"], record["edition"]) == (3, pro2box.__version__, "3.0")
    assert record["options"]["simulations"] == 2
    assert (
        record["inputs"]["NAA.OUT"] == hashlib.sha256((control.parent / "NAA.OUT").read_bytes()).hexdigest()
    )
    assert any("(D1)" in note for note in record["notes"])


def test_the_record_has_the_letter_case_that_is_on_disk(folder, cli):
    control = folder("Base")
    edit(control, "catch.txt", "CATCH.TXT")
    typed = Path(str(control).replace("Base", "BASE").replace("control.txt", "Control.TXT"))
    assert cli(typed, "--output-dir", control.parents[1] / "out").exit_code == 0
    record = json.loads((control.parents[1] / "out" / "pro2box-run.json").read_bytes())
    assert (record["input_folder"], record["control"]) == ("../Base", "control.txt")
    assert set(record["inputs"]) <= {path.name for path in control.parent.iterdir()}


def test_seasonal_studies_run_in_batches_too(tmp_path, cli):
    for name in ("a/run 1", "a/run 2", "b/run 1", "b/run 2"):
        write_study(tmp_path / name)
    cli("batch", tmp_path / "a" / "*", "--control", "study.toml", "-j", 1)
    cli("batch", tmp_path / "b" / "*", "--control", "study.toml", "-j", 2)
    assert all_files(tmp_path / "a") == all_files(tmp_path / "b")
    assert (
        statuses(cli("batch", tmp_path / "a" / "*", "--control", "study.toml", "--resume", "-j", 1))
        == ["skipped"] * 2
    )


def kill_one_that_is_writing(command, workers):
    while True:
        assert command.poll() is None, "the batch ended before a worker could be killed"
        for worker in workers():
            if any(STAGE in each.path and each.path.endswith(".OUT") for each in worker.open_files()):
                worker.kill()
                return
        time.sleep(0.002)


def long_grid(root):
    for n in range(3):
        Stock(bootstraps=3000, binary=False, natural=0.15 + n / 100).write(root / f"run {n}")
    return root


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    root = long_grid(tmp_path_factory.mktemp("plain"))
    assert {each.status for each in pro2box.batch(root.iterdir(), "control.txt", jobs=1)} == {"done"}
    return all_files(root)


def test_a_killed_local_worker_costs_nothing(undisturbed, tmp_path):
    root = long_grid(tmp_path)
    with subprocess.Popen(
        [*PRO2BOX, "batch", str(root / "*"), "--control", "control.txt", "-j", "2"]
    ) as command:
        kill_one_that_is_writing(command, lambda: psutil.Process(command.pid).children(recursive=True))
    assert command.returncode == 0
    assert all_files(root) == undisturbed


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """A real scheduler and two workers, all on loopback."""
    pytest.importorskip("distributed")
    contact, processes = tmp_path_factory.mktemp("cluster") / "scheduler.json", []
    common = [
        "--host",
        "127.0.0.1",
        "--no-dashboard",
        "--dashboard-address",
        "127.0.0.1:0",
        "--scheduler-file",
        str(contact),
    ]
    try:
        for role, *options in (
            ["scheduler", "--port", "0"],
            *[["worker", "--no-nanny", "--nthreads", "1"]] * 2,
        ):
            command = [sys.executable, "-m", f"distributed.cli.dask_{role}", *common, *options]
            processes.append(psutil.Popen(command, cwd=ROOT, stderr=subprocess.DEVNULL))
        deadline = time.monotonic() + 120
        while not (contact.exists() and contact.read_bytes().rstrip().endswith(b"}")):
            assert time.monotonic() < deadline
            time.sleep(0.1)
        yield json.loads(contact.read_bytes())["address"], processes[1:]
    finally:
        for process in processes:
            if process.poll() is None:
                process.kill()
            process.wait()


def test_a_worker_of_another_version_is_named(cluster, tmp_path, cli):
    address, workers = cluster
    study = two_box_study(tmp_path, "[[scenario]]\n")
    shutil.copytree(tmp_path / "folder", tmp_path / "folder2")
    edit(study, "folder/", "folder*/")

    def age():
        # As a release that has none of the modules that a task needs.
        sys.modules["pro2box"] = type(sys)("pro2box")
        sys.modules["pro2box"].__version__ = "0.9"

    with pytest.importorskip("distributed").Client(address, set_as_default=False) as client:
        client.wait_for_workers(len(workers))
        first, _ = client.nthreads()
        client.run(age, workers=[first])
        fault = f"The worker at {first} has pro2box 0.9, not {pro2box.__version__}."
        for command in (["advise", study], ["batch", tmp_path, "--control", "study.toml"]):
            done = cli(*command, "--scheduler", address)
            assert (done.exit_code, " ".join(done.stderr.split()).count(fault)) == (1, 1)
        # A caller's own executor, like a worker that joins late, is checked with each task.
        executor = client.get_executor(workers=[first], pure=False)
        with pytest.raises(pro2box.Pro2boxError, match=re.escape(fault)):
            pro2box.advise(study, executor=executor)
        assert pro2box.batch(tmp_path, "study.toml", executor=executor)[0].message.startswith(fault)
        client.run(lambda: sys.modules.pop("pro2box") and None, workers=[first])
    assert not (tmp_path / "advice").exists()


def test_a_cluster_that_loses_a_worker(cluster, undisturbed, tmp_path):
    (address, workers), root = cluster, long_grid(tmp_path)
    with subprocess.Popen(
        [*PRO2BOX, "batch", "*", "--control", "control.txt", "--scheduler", address], cwd=root
    ) as command:
        kill_one_that_is_writing(command, lambda: workers)
        assert command.wait(timeout=300) == 0
    assert all_files(root) == undisturbed


def test_resume_sees_a_new_bootstrap(tmp_path):
    write_study(tmp_path, assessment='bootstraps = "*.sso"')
    outcomes = [pro2box.batch(tmp_path, "study.toml", resume=True)[0].status for _ in range(2)]
    shutil.copy(tmp_path / "Report.sso", tmp_path / "more.sso")
    assert [*outcomes, pro2box.batch(tmp_path, "study.toml", resume=True)[0].status] == [
        "done",
        "skipped",
        "done",
    ]
