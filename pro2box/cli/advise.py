"""pro2box advise"""

from contextlib import nullcontext
from pathlib import Path
from typing import Any

import click

from pro2box.advice.answers import Advice, stated
from pro2box.advice.evaluation import Titles
from pro2box.cli import options
from pro2box.cli.console import (
    progress_bar,
    say,
    show_by_fleet,
    show_notes,
    show_question,
    show_table,
    show_warnings,
    show_words,
)
from pro2box.core.results import percent
from pro2box.jobs.advice.advise import advice_folder
from pro2box.jobs.advice.advise import advise as advise_on
from pro2box.jobs.advice.level_options import LevelOptions
from pro2box.jobs.cluster import cluster
from pro2box.jobs.job import Options


@click.command()
@click.argument("study", metavar="STUDY.toml", type=options.PATH)
@click.option(
    "--output-dir",
    type=options.PATH,
    metavar="DIR",
    help="Write the advice here, not to advice/ beside the study.",
)
@click.option(
    "--draws", is_flag=True, help="Also write draws.csv: the status and catch of every run, by year."
)
@options.jobs
@options.scheduler
@options.levels
@options.titles
@options.projecting
@options.strict
@options.quiet
def advise(
    study: Path,
    output_dir: Path | None,
    draws: bool,
    jobs: int | None,
    scheduler: str | None,
    strict: bool,
    quiet: bool,
    **choices: Any,
) -> None:
    """Find the largest TAC that meets a study's objectives, and write the tables and the report.

    Projects every assessment that the study names, and weighs them as it says. --proxy and the levels choose
    the benchmark of the status and the Kobe matrices; by default it is that of the objectives.
    `pro2box init DIR --from PATTERN` writes a STUDY.toml to start from.
    """
    options.require_one_kind_of_worker(jobs, scheduler)
    level_options, titles = options.take(LevelOptions, choices), options.take(Titles, choices)
    workers = cluster(scheduler, lambda text: show_notes([text])) if scheduler else nullcontext()
    with workers as executor, progress_bar("Advising", quiet) as progress:
        advice = advise_on(
            study,
            output_dir,
            Options(**choices),
            level_options,
            titles,
            jobs,
            executor,
            progress,
            draws,
            strict,
        )
    show_notes(advice.notes, but=advice.warnings)
    if not quiet:
        _summary(advice)
        show_question(advice.question)
        say(
            f"Wrote report.html, tables.xlsx and the other files to {advice_folder(study, output_dir).resolve()}"
        )
    show_warnings(advice.warnings)


def _summary(advice: Advice) -> None:
    for line in (advice.message, *advice.kobe.status):
        say(line)
    if len(advice.objectives) > 1:
        rows = [
            [each.name, percent(each.probability), f"{100 * each.standard_error:.1f}"]
            for each in advice.objectives
        ]
        show_table([["Objective", "Probability", "Standard error"], *rows])
    show_by_fleet("TAC", advice.by_fleet)
    if advice.objectives and advice.by_factor:
        say("The TAC from part of the grid:")
        interval = advice.tac_lower, advice.tac_upper
        show_words(
            {
                f"{factor} = {value}": advice.no_tac_by_factor[factor][value]
                or stated(tac, *interval, len(tacs))
                for factor, tacs in advice.by_factor.items()
                for value, tac in tacs.items()
            }
        )
