"""pro2box batch"""

from collections import Counter
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from pro2box.cli import options
from pro2box.cli.console import progress_bar, say, show_notes, show_table
from pro2box.cli.main import BAD_INPUT, FAILURE
from pro2box.core.notes import merged
from pro2box.core.words import counted
from pro2box.formats.common.patterns import expand
from pro2box.jobs.batch import FolderOutcome, Order, in_order, run_folders, run_locally
from pro2box.jobs.cluster import cluster
from pro2box.jobs.job import Options


@click.command()
@click.argument("patterns", nargs=-1, required=True, metavar="FOLDER...")
@click.option(
    "--control",
    required=True,
    metavar="NAME",
    help="The control file, or seasonal .toml file, in each folder.",
)
@click.option(
    "--jobs", "-j", type=click.IntRange(1), metavar="N", help="Folders at a time. Default: one per core."
)
@click.option(
    "--resume", is_flag=True, help="Skip folders whose inputs and options are those of their results."
)
@options.scheduler
@options.projecting
@options.writing
@options.strict
@options.quiet
def batch(
    patterns: tuple[str, ...],
    control: str,
    jobs: int | None,
    resume: bool,
    scheduler: str | None,
    strict: bool,
    quiet: bool,
    **choices: Any,
) -> None:
    """Run many folders side by side.

    A FOLDER may be a pattern, such as "grid/*" or "grid/**/run?". A folder that fails does not stop the
    others. The exit code is 2 if the failures were all bad input, and 1 if any was not.
    """
    options.require_one_kind_of_worker(jobs, scheduler)
    folders, order = expand(patterns), Order(control, Options(**choices), resume, strict)
    done = []
    with ExitStack() as stack:
        if scheduler:
            executor = stack.enter_context(cluster(scheduler, lambda text: show_notes([text])))
        progress = stack.enter_context(progress_bar(counted(len(folders), "folder"), quiet, after=0))
        progress(0)
        for outcome in (
            run_folders(folders, order, executor) if scheduler else run_locally(folders, order, jobs)
        ):
            done.append(outcome)
            progress(len(done) / len(folders))
    outcomes = in_order(folders, done)
    _show(outcomes, quiet)
    statuses = {outcome.status for outcome in outcomes}
    raise click.exceptions.Exit(
        FAILURE if "failed" in statuses else BAD_INPUT if "bad input" in statuses else 0
    )


def _show(outcomes: list[FolderOutcome], quiet: bool) -> None:
    show_notes(merged((str(each.folder), each.notes) for each in outcomes))
    for outcome in outcomes:
        if outcome.status not in ("done", "skipped"):
            click.echo(f"Error: {outcome.message}\n", err=True)
    if not quiet:
        show_table(
            [["Folder", "Result", ""], *([str(each.folder), each.status, _reason(each)] for each in outcomes)]
        )
        say(
            ", ".join(
                f"{count} {status}" for status, count in Counter(each.status for each in outcomes).items()
            )
        )


def _reason(outcome: FolderOutcome) -> str:
    """One line, in which a file of bad input is named from its folder."""
    text, folder = outcome.message, outcome.folder.absolute()
    if outcome.problems and (file := Path(outcome.problems[0].file)).is_relative_to(folder):
        text = str(replace(outcome.problems[0], file="" if file == folder else str(file.relative_to(folder))))
    return text.partition("\n")[0] or (counted(len(outcome.notes), "note") if outcome.notes else "")
