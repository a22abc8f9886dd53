"""make bench, or: python -m tests.bench"""

import platform
import tempfile
from pathlib import Path

import click
import numpy as np

from tests.bench import advice, production, seasonal, twobox
from tests.support.places import SHARED

_FILE = click.Path(exists=True, dir_okay=False, path_type=Path)
_PARTS = ("folder", "grid", "variants", "advice", "production", "seasonal")


@click.command()
@click.option(
    "--control", type=_FILE, help="The control file of the folder to measure. Default: a simulated one."
)
@click.option(
    "--reference",
    metavar="COMMAND",
    help="Runs the original, which gets the control file's name on standard input.",
)
@click.option(
    "--report", type=_FILE, help="A Report.sso for the seasonal part. Default: albacore-io, if it is at hand."
)
@click.option("--only", type=click.Choice(_PARTS), multiple=True)
@click.option("--repeats", default=3, show_default=True)
def bench(control, reference, report, only, repeats):
    """Measure pro2box's time and memory, as ratios to other work done in the same run."""
    print(
        f"{platform.system()} {platform.machine()}, Python {platform.python_version()}, NumPy {np.__version__}"
    )
    report = report or SHARED / "ss3" / "albacore-io" / "Report.sso.gz"
    for part in only or _PARTS:
        with tempfile.TemporaryDirectory() as scratch:
            if part == "folder":
                twobox.one_folder(Path(scratch), control, reference, repeats)
            elif part == "grid":
                twobox.grid(Path(scratch), control, repeats)
            elif part == "variants":
                twobox.variants(Path(scratch), repeats)
            elif part == "advice":
                advice.albacore_grid(Path(scratch), repeats)
            elif part == "production":
                production.production(Path(scratch), repeats)
            elif report.exists():
                seasonal.seasonal(Path(scratch), report, repeats)
            else:
                print("The seasonal part needs a Stock Synthesis Report: give --report.")


bench()
