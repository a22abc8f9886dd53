import errno
import os
import subprocess
import sys
import time
from pathlib import Path

import pytest

from pro2box.formats.common.staging import STAGE, Stage, staged
from tests.support.files import ON_WINE, PRO2BOX, all_files, edit, result_files


@pytest.fixture
def rerun(folder, cli):
    """A folder with results, whose inputs have changed since."""
    control = folder(bootstraps=1500, binary=False, end_year=2060)
    assert cli(control).exit_code == 0
    edit(control, "^-911", "-912")
    return control


@pytest.mark.parametrize("stop", ["kill", "terminate"])
def test_a_run_that_is_stopped_while_it_writes(stop, rerun, cli):
    where = rerun.parent
    before = result_files(where)
    with subprocess.Popen([*PRO2BOX, str(rerun), "--csv"], stderr=subprocess.PIPE) as process:
        while not (where / STAGE / "new" / "YIELD.OUT").exists():
            assert process.poll() is None
            time.sleep(0.001)
        getattr(process, stop)()
        assert b"Traceback" not in process.stderr.read()
    assert process.returncode != 0
    assert result_files(where) == before
    assert not (where / "trajectories.csv").exists()
    assert cli(rerun).exit_code == 0
    assert not (where / STAGE).exists()


def test_a_run_that_dies_while_it_swaps_leaves_whole_files_and_a_warning(rerun, cli, tmp_path):
    cli(rerun, "--output-dir", tmp_path / "new")
    old, new = result_files(rerun.parent), result_files(tmp_path / "new")
    script = (
        "import os, sys, pro2box; replace = os.replace; calls = iter(range(99))\n"
        "os.replace = lambda *paths: replace(*paths) if next(calls) < 9 else os._exit(9)\n"
        "pro2box.run(sys.argv[1])"
    )
    assert subprocess.run([sys.executable, "-c", script, str(rerun)], check=False).returncode == 9
    mixed = result_files(rerun.parent)
    assert mixed not in (old, new)
    assert all(mixed[name] in (old[name], new[name]) for name in old)
    assert "stopped while it replaced" in cli("kobe", rerun.parent).stderr
    cli(rerun)
    assert cli("kobe", rerun.parent).exit_code == 0


@pytest.mark.skipif(sys.platform == "win32", reason="needs a limit on file size")
def test_a_write_that_the_system_refuses(rerun):
    before = all_files(rerun.parent)
    script = (
        "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, "
        "(500_000,) * 2); from pro2box.cli.main import main; main()"
    )
    done = subprocess.run(
        [sys.executable, "-c", script, str(rerun)], capture_output=True, text=True, check=False
    )
    assert (done.returncode, "no space" in done.stderr) == (1, True)
    assert all_files(rerun.parent) == before


@pytest.mark.skipif(sys.platform != "linux", reason="needs the device that is always full")
@pytest.mark.parametrize("name", ["YIELD.OUT", "BENCH.STA", "pro2box-run.json"])
def test_a_full_disk(name, rerun, cli, monkeypatch):
    before, opened = all_files(rerun.parent), Stage.open

    def onto_full_disk(stage, each):
        return Path("/dev/full").open("wb") if each == name else opened(stage, each)

    monkeypatch.setattr(Stage, "open", onto_full_disk)
    done = cli(rerun)
    assert (done.exit_code, "No space left" in done.stderr) == (1, True)
    assert all_files(rerun.parent) == before


@pytest.mark.skipif(sys.platform != "win32", reason="only Windows keeps an open file from being replaced")
@pytest.mark.parametrize("mode", ["rb", "r+b"])
def test_a_file_that_another_program_holds(mode, rerun, cli):
    before = all_files(rerun.parent)
    with (rerun.parent / "RECRT.STA").open(mode):
        done = cli(rerun, "--csv")
    assert done.exit_code == 1
    assert "RECRT.STA: another program holds this file open" in done.stderr
    assert all_files(rerun.parent) == before
    assert cli(rerun).exit_code == 0


@pytest.mark.skipif(sys.platform == "win32", reason="stands in for the real thing on other systems")
@pytest.mark.parametrize("links", [True, False])
def test_a_file_that_cannot_be_renamed(links, rerun, cli, monkeypatch):
    before, replace = all_files(rerun.parent), os.replace

    def as_on_windows(source, target):
        if rerun.parent / "RECRT.STA" in (Path(source), Path(target)):
            raise PermissionError(errno.EACCES, "Access is denied", str(source), None, str(target))
        replace(source, target)

    def no_links(*paths):
        raise OSError(errno.EPERM, "Operation not permitted")

    monkeypatch.setattr(os, "replace", as_on_windows)
    if not links:
        monkeypatch.setattr(os, "link", no_links)
    done = cli(rerun, "--csv")
    assert done.exit_code == 1
    assert "RECRT.STA: another program holds this file open" in done.stderr
    assert all_files(rerun.parent) == before


@pytest.mark.parametrize(
    ("name", "old"), [("yield.out", "catch.txt"), ("SStot.STA", "natural.txt"), ("Sel.out", "transfer.txt")]
)
def test_no_input_is_overwritten(name, old, folder, cli):
    control = folder(edition="2.01" if name == "Sel.out" else "3.0")
    (control.parent / old).rename(control.parent / name)
    edit(control, old, name)
    before, done = all_files(control.parent), cli(control)
    assert (done.exit_code, f"{name}: this input would be overwritten" in done.stderr) == (2, True)
    assert all_files(control.parent) == before
    assert cli(control, "--output-dir", "elsewhere").exit_code == 0


def test_an_input_is_known_through_a_link(folder, cli):
    control = folder()
    (control.parent / "YIELD.OUT").hardlink_to(control.parent / "catch.txt")
    assert "catch.txt: this input would be overwritten" in cli(control).stderr


def test_advice_overwrites_neither_inputs_nor_results(folder, cli):
    control = folder()
    cli(control)
    before = all_files(control.parent)
    for name in ("QUOTAS.TXT", "control.txt", "SStot.OUT"):
        assert cli("kobe", control.parent, "--csv", control.parent / name).exit_code == 2
    assert all_files(control.parent) == before


def test_files_are_on_disk_before_they_get_their_names(folder, cli, monkeypatch):
    control, sizes = folder(), {}

    def note_size(descriptor):
        assert not (control.parent / "BENCH.OUT").exists()
        sizes[os.fstat(descriptor).st_ino] = os.fstat(descriptor).st_size

    monkeypatch.setattr(os, "fsync", note_size)
    inputs = set(control.parent.iterdir())
    assert cli(control, "--csv").exit_code == 0
    assert sizes == {
        path.stat().st_ino: path.stat().st_size for path in set(control.parent.iterdir()) - inputs
    }


def test_a_disk_that_fails_to_keep_a_file(folder, cli, monkeypatch):
    def fail(descriptor):
        raise OSError(errno.EIO, "Input/output error")

    control = folder()
    before = all_files(control.parent)
    monkeypatch.setattr(os, "fsync", fail)
    assert cli(control).exit_code == 1
    assert all_files(control.parent) == before


@pytest.mark.skipif(ON_WINE, reason="Wine does not say why it refuses a lock")
def test_two_runs_never_write_in_one_folder_at_once(folder, cli):
    control = folder()
    with staged(control.parent):
        done = cli(control)
    assert (done.exit_code, "another pro2box is writing" in done.stderr) == (1, True)


@pytest.mark.parametrize("step", ["mkdir", "open"])
def test_ctrl_c_just_as_the_stage_is_made_leaves_nothing(step, tmp_path, monkeypatch):
    real = getattr(Path, step)

    def interrupted(*arguments, **options):
        monkeypatch.setattr(Path, step, real)
        if stream := real(*arguments, **options):
            stream.close()
        raise KeyboardInterrupt

    monkeypatch.setattr(Path, step, interrupted)
    with pytest.raises(KeyboardInterrupt), staged(tmp_path):
        pass
    assert list(tmp_path.iterdir()) == []
