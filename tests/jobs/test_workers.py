import os
import signal
import subprocess
import sys
import time
from functools import partial

import pytest

from pro2box.formats.common.staging import STAGE
from pro2box.jobs.workers import workers
from tests.support.files import PRO2BOX


@pytest.mark.parametrize("jobs", [1, 2])
def test_rounds_of_tasks_and_their_failures(jobs):
    with workers(3, jobs) as executor:
        assert list(executor.map(pow, [2, 3, 4], [2, 2, 2])) == [4, 9, 16]
        assert (executor.submit(os.getpid).result() == os.getpid()) == (jobs == 1)
        assert isinstance(executor.submit(int, "x").exception(), ValueError)


ENDLESS = """
import pathlib, time
from pro2box.formats.common.staging import staged
pathlib.Path(folder + " started").touch()
with staged(pathlib.Path(folder)) as stage:
    stage.write("result.csv", b"half")
    while True:
        time.sleep(0.01)
"""


def test_ctrl_c_ends_running_tasks_and_starts_no_more(tmp_path):
    def interrupted():
        with workers(6, 2) as executor:
            for number in range(6):
                executor.submit(exec, ENDLESS, {"folder": str(tmp_path / str(number))})
            while len(list(tmp_path.rglob("result.csv"))) < 2:
                time.sleep(0.01)
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        interrupted()
    assert sorted(tmp_path.rglob("*")) == [tmp_path / "0 started", tmp_path / "1 started"]


@pytest.mark.skipif(sys.platform == "win32", reason="needs signals to a process group")
def test_ctrl_c_in_a_batch(folder):
    for number in range(6):
        root = folder(f"grid/{number}", bootstraps=1500, binary=False).parents[1]
    command = [*PRO2BOX, "batch", str(root / "*"), "--control", "control.txt", "-j", "2", "--numbers-at-age"]
    # Tests that a script starts in the background ignore Ctrl-C, and so would the batch.
    heed = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    with subprocess.Popen(command, stderr=subprocess.PIPE, start_new_session=True, preexec_fn=heed) as batch:
        while not list(root.glob(f"*/{STAGE}")):
            assert batch.poll() is None
            time.sleep(0.002)
        os.killpg(batch.pid, signal.SIGINT)
        assert batch.stderr.read().strip() == b"Aborted!"
    assert not list(root.glob("[2-5]/pro2box-run.json"))
    assert not list(root.glob(f"*/{STAGE}"))
