"""A job that cannot fit is refused before it starts, and workers are chosen to fit."""

import gzip
import re
import subprocess
import sys
import tracemalloc

import pytest

import pro2box
from pro2box.formats.common import memory
from pro2box.jobs import batch, workers
from pro2box.jobs.job import Options
from pro2box.jobs.opening import open_job
from pro2box.jobs.run import run_job
from tests.support.files import PRO2BOX, result_files
from tests.support.simulate import Scenario
from tests.support.small_report import write_study
from tests.support.studies import write

LARGE = {"binary": False, "bootstraps": 90_000, "plus_age": 30}


@pytest.fixture
def one_gigabyte(monkeypatch):
    monkeypatch.setattr(memory, "machine_room", lambda: 1e9)


def test_a_job_that_cannot_fit_is_refused_with_its_need(one_gigabyte, folder, cli, tmp_path):
    control = folder(**LARGE)
    study = write_study(tmp_path / "seasonal", projection="simulations = 900000", last_year=2060)
    for command in (
        [control],
        ["check", control],
        [study],
        ["solve", study, "--probability", 0.5, "--year", 2020],
    ):
        done = cli(*command)
        assert done.exit_code == 2
        assert re.search(
            r"needs about [\d.]+ GB of memory, and only 1 GB is available\.\nUse fewer runs", done.stderr
        )
    assert "leave out --numbers-at-age" in cli(control, "--numbers-at-age").stderr
    assert not result_files(control.parent)
    with pytest.raises(pro2box.InputError, match="fewer runs, scenarios or years"):
        pro2box.project(study)


def test_a_grid_that_cannot_fit_is_refused(one_gigabyte, folder, tmp_path):
    for name in "abcd":
        folder(name, binary=False, bootstraps=5000)
    study = write(
        tmp_path / "study.toml",
        '[assessment]\ncontrol = "*/control.txt"\n[[scenario]]\ncatch_range = [0, 200, 1]',
    )
    with pytest.raises(pro2box.InputError, match=r"this grid needs about 2\.\d GB"):
        pro2box.advise(study)


def test_a_report_that_cannot_fit_is_refused_before_it_is_unpacked(one_gigabyte, tmp_path):
    study = write_study(tmp_path)
    (tmp_path / "Report.sso").write_bytes(gzip.compress(bytes(10_000_000), 1) * 30)
    with pytest.raises(pro2box.InputError, match=r"Report\.sso: reading this file needs about"):
        pro2box.project(study)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces a limit on address space")
def test_a_limit_on_the_process_counts(folder):
    done = subprocess.run(
        ["bash", "-c", 'ulimit -v 1000000; exec "$@"', "-", *PRO2BOX, folder(**LARGE)],
        capture_output=True,
        text=True,
    )
    assert (done.returncode, "GB is available" in done.stderr) == (2, True)


@pytest.mark.parametrize(
    ("own", "limits"),
    [
        (
            "0::/slurm/job_7/step_0",
            {
                "slurm/job_7/step_0/memory.max": "max",
                "slurm/job_7/memory.max": 3000,
                "slurm/memory.max": 9000,
            },
        ),
        (
            "5:cpu,cpuacct:/other\n4:memory:/slurm/job_7/step_0\n0::/",
            {
                "memory/slurm/job_7/step_0/memory.limit_in_bytes": 2**63 - 4096,
                "memory/slurm/job_7/memory.limit_in_bytes": 3000,
                "memory/other/memory.limit_in_bytes": 10,
            },
        ),
        ("4:memory:/docker/abc", {"memory/memory.limit_in_bytes": 3000}),
        ("0::/", {"memory.max": 3000, "other/memory.max": 10}),
    ],
    ids=["nested v2", "nested v1", "container v1", "container v2"],
)
def test_the_lowest_limit_of_the_process_s_cgroups_counts(own, limits, tmp_path, monkeypatch):
    for name, limit in limits.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        write(tmp_path / name, f"{limit}\n")
    monkeypatch.setattr(memory, "_OWN_CGROUPS", write(tmp_path / "own", own))
    monkeypatch.setattr(memory, "_CGROUPS", tmp_path)
    assert memory.machine_room() == 3000


def test_the_need_never_reads_the_same_as_the_room(monkeypatch):
    monkeypatch.setattr(memory, "process_room", lambda: 1.51e9)
    with pytest.raises(pro2box.InputError, match=r"about 1\.6 GB of memory, and only 1\.5 GB"):
        memory.require_memory(1.52e9, "study.toml", "")


def test_check_prints_the_need(folder, cli):
    control = folder(binary=False, bootstraps=20_000)
    plain, detailed = (
        float(re.search(r"Memory +about ([\d.]+) GB", cli("check", control, *flags).stdout)[1])
        for flags in ([], ["--numbers-at-age"])
    )
    assert 0.1 < plain < detailed


def test_large_folders_wait_until_fewer_run_at_a_time(folder, monkeypatch):
    controls = [folder(name, bootstraps=runs) for name, runs in (("small", 2), ("large", 300), ("tiny", 1))]
    small, large = (open_job(control, Options()).memory(keep=False) for control in controls[:2])
    for module in (batch, workers):
        monkeypatch.setattr(module, "machine_room", lambda: small + large)
    pools, processes = [], batch.processes
    monkeypatch.setattr(batch, "processes", lambda count: pools.append(count) or processes(count))
    outcomes = pro2box.batch([control.parent for control in controls], "control.txt", jobs=2)
    assert ([each.status for each in outcomes], pools) == (["done"] * 3, [2, 1])


@pytest.mark.parametrize("csv", [False, True])
def test_a_run_holds_one_group_of_scenarios_and_not_all(csv, folder, monkeypatch):
    monkeypatch.setattr("pro2box.twobox.run.columns_at_once", lambda settings: 200)

    def peak(scenarios):
        control = folder(bootstraps=199, end_year=2039, scenarios=[Scenario("99*2000")] * scenarios)
        job = open_job(control, Options(csv=csv))
        tracemalloc.start()
        run_job(job)
        size = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return size

    few = peak(3)
    # Holding the 12 more would take 7 series x 20 years x 200 runs x 8 bytes each.
    assert peak(15) - few < 0.5 * 12 * 7 * 20 * 200 * 8
