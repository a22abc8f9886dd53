"""pro2box init"""

from functools import partial
from pathlib import Path

import click

from pro2box.cli import options
from pro2box.cli.console import say, show_notes, show_warnings, show_words
from pro2box.core.notes import warning_texts
from pro2box.formats.common.size_limits import MOST_STEPS_PER_YEAR
from pro2box.jobs.init import start
from pro2box.jobs.init_study import Steps


@click.command()
@click.argument("folder", metavar="DIR", type=options.PATH)
@click.argument("more", nargs=-1, metavar="")
@click.option(
    "--from",
    "sources",
    multiple=True,
    metavar="PATTERN",
    help=(
        "Start from assessments: a VPA-2BOX control file, PRO-2BOX control files, Stock Synthesis Reports, "
        "JABBA fits (.rdata, .rds) or CSV files of draws. It may be given more than once."
    ),
)
@click.option(
    "--steps-per-year",
    type=click.IntRange(1, MOST_STEPS_PER_YEAR),
    metavar="N",
    help='So many of a Report\'s "years" make a real one.',
)
@click.option(
    "--calendar",
    type=(int, int),
    metavar="STEP YEAR",
    help="This step of a Report is the first of this year.",
)
@options.strict
def init(
    folder: Path,
    more: tuple[str, ...],
    sources: tuple[str, ...],
    steps_per_year: int | None,
    calendar: tuple[int, int] | None,
    strict: bool,
) -> None:
    """Write a commented run folder, or a study file, that works as it is.

    \b
    Without --from          a run folder of a simulated stock
    From VPA-2BOX           a run folder for that assessment
    From a Report, JABBA,   a study for `pro2box advise`, with interim years,
      or several of any     a range of TACs and an objective
    """
    # A shell expands a pattern that is not in quotes, and leaves all but its first match here.
    if more and not sources:
        raise click.UsageError(f"Got unexpected extra argument ({more[0]})")
    started = start(
        folder, [*sources, *more], Steps(steps_per_year, calendar), partial(click.echo, err=True), strict
    )
    warnings = warning_texts(started.notes)
    show_notes(started.notes, but=warnings)
    if started.checked:
        say(started.checked)
    if started.review:
        say("These choices are not the assessment's. Review them before you give advice:")
        show_words(started.review)
    name = f'"{started.path}"' if " " in str(started.path) else started.path
    if started.command == "advise":
        say(f"Read the lines marked REVIEW in {started.path}: they are guesses.")
    show_warnings(warnings)
    click.echo(
        f"Wrote {started.path}. Run it with:\n  {' '.join(filter(None, ['pro2box', started.command, str(name)]))}"
    )
