"""pro2box solve"""

import json
from dataclasses import fields
from pathlib import Path
from typing import Any

import click

from pro2box.cli import options
from pro2box.cli.answers import Answers
from pro2box.cli.console import say, show_notes, show_words
from pro2box.cli.main import FAILURE
from pro2box.jobs.job import Options
from pro2box.jobs.opening import open_job
from pro2box.jobs.solve import Question, solve_job


@click.command()
@click.argument("control", type=options.PATH)
@click.option("--probability", type=float, required=True, help="The least probability, such as 0.6.")
@click.option("--year", type=int, required=True, help="The year in which the target must be met.")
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
@options.judging
@click.option(
    "--shares",
    callback=options.number_list,
    metavar="LIST",
    help="Of each fleet, box 1's first, such as 3,1. The output states the default.",
)
@click.option("--f-limit", type=float, help="The limit on each fleet's F under the TAC.  [default: 3]")
@click.option("--json", "as_json", is_flag=True, help="Print the answer as JSON.")
@options.projecting
def solve(control: Path, as_json: bool, **choices: Any) -> None:
    """Find the largest constant TAC, or F, that meets a target.

    Every trial uses the same random draws, so the answer, put in the quota file, gives the same probability
    in `kobe`. Nothing is written. If there is no answer, it says why, and the exit code is 1.
    """
    question = Question(**{field.name: choices.pop(field.name) for field in fields(Question)})
    found = solve_job(open_job(control, Options(**choices), ask=Answers().penalty_years), question)
    show_notes(found.notes)
    if as_json:
        answer = {
            question.vary: found.value,
            "probability": found.probability,
            "standard_error": found.standard_error,
        }
        click.echo(json.dumps(answer | {"by_fleet": found.by_fleet, "message": found.message}, indent=2))
    else:
        say(found.message)
        show_words(
            {name: f"{value:.10g}" for name, value in found.by_fleet.items() if len(found.by_fleet) > 1}
        )
    if found.value is None:
        raise click.exceptions.Exit(FAILURE)
