"""The script in the manual's page on R runs as it is printed."""

import os
import re
import shutil
import subprocess
import sysconfig

import pytest

from tests.support.files import csv_rows, edit
from tests.support.places import ROOT
from tests.support.simulate import Stock
from tests.support.studies import two_box_study, write

STUDY = """[projection]
last_year = 2023
[[scenario]]
catch = 4000
[[objective]]
f = "msy"
ssb = "msy"
probability = 0.6
years = 2023
"""


def test_the_script_counts_and_draws_and_stops_at_a_failure(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", sysconfig.get_path("scripts"), prepend=os.pathsep)
    if not shutil.which("Rscript") or not shutil.which("pro2box"):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Rscript or pro2box is not on the path")
    page = (ROOT / "docs" / "how-to" / "use-from-r.md").read_text(encoding="utf-8")
    script = write(tmp_path / "kobe.R", re.search(r"(?s)```r\n(.*?)```", page)[1])
    study = two_box_study(tmp_path, STUDY, bootstraps=20, scale=0.8)
    # A grid needs workers, and so more of Python's own library.
    Stock(bootstraps=7).write(tmp_path / "folder2")
    edit(study, '"folder/control.txt"', '"folder*/control.txt"\nweights = { folder = 2, folder2 = 1 }')

    def run():
        return subprocess.run(["Rscript", script], cwd=tmp_path, capture_output=True, text=True)

    done = run()
    assert done.returncode == 0, done.stderr
    green = float(csv_rows(tmp_path / "advice" / "objectives.csv")[-1]["probability"])
    assert 0 < green < 1
    assert f"Green in 2023: {100 * green:.1f}%" in done.stdout
    assert (tmp_path / "kobe.pdf").read_bytes().startswith(b"%PDF")

    edit(study, "catch = 4000", "catch = -1")
    done = run()
    assert (done.returncode, "failed with exit code 2" in done.stderr) == (1, True)
