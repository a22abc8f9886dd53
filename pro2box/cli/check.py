"""pro2box check"""

from pathlib import Path
from typing import Any

import click

from pro2box.cli import options
from pro2box.cli.console import say, show_notes, show_words
from pro2box.jobs.job import Options
from pro2box.jobs.opening import open_job


@click.command()
@click.argument("control", type=options.PATH)
@options.reading
def check(control: Path, **choices: Any) -> None:
    """Check a run folder or a seasonal study, and say how it was read.

    Nothing is projected and nothing is written.
    """
    # The penalty years are not part of the folder, so they need not be given to check it.
    job = open_job(control, Options(**choices), ask=lambda: (-1, -1))
    show_words(job.settings() | job.details())
    show_notes(job.notes)
    say(f"{job.path}: no faults found.")
