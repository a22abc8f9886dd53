"""pro2box check"""

from pathlib import Path
from typing import Any

import click

from pro2box.cli import options
from pro2box.cli.console import say, show_notes, show_table, show_warnings, show_words
from pro2box.core.errors import refuse_warnings
from pro2box.core.words import counted
from pro2box.jobs.check import check_study
from pro2box.jobs.job import Options


@click.command()
@click.argument("control", type=options.PATH)
@options.projecting
@options.writing
@options.strict
def check(control: Path, strict: bool, **choices: Any) -> None:
    """Check a run folder, or a study file with all its assessments, and say how it was read.

    It also says how much memory a run with these options needs. Nothing is projected and nothing is written.
    """
    checked = check_study(control, Options(**choices))
    refuse_warnings(checked.warnings, strict)
    if checked.members:
        show_table(checked.members)
        say("The first of them:")
    show_words(checked.words)
    show_notes(checked.notes, but=checked.warnings)
    doubts = f", but {counted(len(checked.warnings), 'warning')}" if checked.warnings else ""
    say(f"{control}: no faults found{doubts}.")
    show_warnings(checked.warnings)
