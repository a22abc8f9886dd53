"""Time whole processes, side by side."""

import json
import os
import statistics
import subprocess
import sys
from dataclasses import dataclass

from pro2box.jobs.job import Options
from pro2box.jobs.opening import open_job

# A small go-between starts the command, since a child's peak memory starts from its parent's.
_LAUNCHER = """
import json, subprocess, sys, time
command, answers = json.loads(sys.argv[1])
start = time.perf_counter()
done = subprocess.run(command, shell=isinstance(command, str), input=answers.encode(), capture_output=True)
seconds, peak = time.perf_counter() - start, None
if sys.platform != "win32":
    import resource
    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
print(json.dumps([seconds, peak, done.returncode, done.stderr.decode(errors="replace")[-500:]]))
"""


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float | None  # not measured on Windows

    def __str__(self):
        return f"{self.seconds:8.2f} s" + (f" {self.megabytes:6.0f} MB" if self.megabytes else "")


def cost(command, folder, answers=""):
    launch = [sys.executable, "-S", "-c", _LAUNCHER, json.dumps([command, answers])]
    # pro2box sets this itself; the floor gets the same advantage.
    environment = {**os.environ, "OPENBLAS_NUM_THREADS": "1"}
    seconds, peak, code, errors = json.loads(subprocess.check_output(launch, cwd=folder, env=environment))
    if code:
        raise SystemExit(f"{command} failed in {folder}:\n{errors}")
    return Cost(seconds, peak)


def side_by_side(measures, repeats):
    """The median cost of each. They take turns, so that a busy spell slows them alike."""
    rounds = [{name: measure() for name, measure in measures.items()} for _ in range(repeats)]
    return {
        name: Cost(
            statistics.median(each[name].seconds for each in rounds),
            max(each[name].megabytes or 0 for each in rounds),
        )
        for name in measures
    }


def show(name, found, *remarks):
    print(f"  {name:34}{found!s:22}  {'; '.join(filter(None, remarks))}".rstrip(), flush=True)


def times(found, other, what, most=None):
    return f"{found.seconds / other.seconds:.2f} x {what}" + (f" (target: at most {most})" if most else "")


def times_the_memory(found, other, most=1.5):
    return (
        f"{found.megabytes / other.megabytes:.2f} x the memory (target: at most {most})"
        if found.megabytes
        else ""
    )


def estimate(path, found, **options):
    """The memory that `check` prints, beside the peak that was measured."""
    need = open_job(path, Options(**options), path.parent).memory(keep=False) / 1e6
    return f"estimate {need / found.megabytes:.2f} x the peak" if found.megabytes else ""
