"""pro2box solve"""

import json
from typing import Any

import click

from pro2box.cli import options
from pro2box.cli.answers import Answers
from pro2box.cli.console import say, show_by_fleet, show_notes, show_question, show_warnings
from pro2box.cli.main import FAILURE
from pro2box.jobs.advice.level_options import LevelOptions
from pro2box.jobs.advice.solve import solve_studies
from pro2box.jobs.job import Options, SearchOptions
from pro2box.jobs.members import study_files


@click.command()
@click.argument("studies", nargs=-1, required=True, metavar="CONTROL...")
@click.option("--probability", type=float, help="The least probability, such as 0.6.")
@click.option("--year", type=int, help="The year in which the target must be met.")
@click.option(
    "--for",
    "vary",
    type=click.Choice(["tac", "f"], case_sensitive=False),
    default="tac",
    show_default=True,
    help="What to search for.",
)
@click.option(
    "--criterion",
    type=click.Choice(["green", "f", "ssb"]),
    default="green",
    show_default=True,
    help="F <= Fref, SSB >= SSBref, or both (green).",
)
@click.option("--hold", is_flag=True, help="Meet the target in every later year too.")
@click.option(
    "--from-year", type=int, help="The first year of the new limit. Earlier years keep those of scenario 1."
)
@options.levels
@click.option(
    "--shares",
    callback=options.number_list,
    metavar="LIST",
    help="Of each fleet, box 1's first, such as 3,1. The output states the default.",
)
@click.option("--f-limit", type=float, help="The limit on each fleet's F under the TAC.  [default: 3]")
@click.option("--json", "as_json", is_flag=True, help="Print the answer as JSON.")
@options.weights
@options.jobs
@options.projecting
@options.strict
def solve(
    studies: tuple[str, ...],
    weights: list[float] | None,
    jobs: int | None,
    as_json: bool,
    strict: bool,
    **choices: Any,
) -> None:
    """Find the largest constant TAC, or F, that meets a target.

    Takes control files, study files or patterns of them, and pools several. Without --probability and --year,
    the target is a study file's objectives.

    Every trial uses the same random draws, so the answer, put in the quota file, gives the same probability
    in `kobe`. Nothing is written. If there is no answer, it says why, and the exit code is 1.
    """
    question, level_options = options.take(SearchOptions, choices), options.take(LevelOptions, choices)
    found = solve_studies(
        study_files(studies),
        weights,
        question,
        level_options,
        Options(**choices),
        jobs,
        Answers().penalty_years,
        strict,
    )
    show_notes(found.notes, but=found.warnings)
    if as_json:
        answer = {
            question.vary: found.value,
            "probability": found.probability,
            "standard_error": found.standard_error,
        }
        names = (
            f"{question.vary}_lower",
            f"{question.vary}_upper",
            "no_tac",
            "by_fleet",
            "message",
            "warnings",
            "status",
            "question",
        )
        rest = {name: getattr(found, name) for name in names}
        click.echo(json.dumps(answer | rest, indent=2))
    else:
        for line in (found.message, *found.status):
            say(line)
        show_by_fleet(question.vary.upper(), found.by_fleet)
        show_question(found.question)
    show_warnings(found.warnings)
    if found.value is None:
        raise click.exceptions.Exit(FAILURE)
