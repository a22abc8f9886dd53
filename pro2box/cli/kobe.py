"""pro2box kobe"""

import sys
from collections.abc import Callable
from typing import Any

import click
import numpy as np

from pro2box.advice.kobe import BANDS, KobeMatrix, band, whole_percent
from pro2box.advice.status import CRITERIA
from pro2box.cli import options
from pro2box.cli.console import say, show_notes, show_question, show_warnings, width
from pro2box.core.arrays import even_pieces
from pro2box.core.words import printable
from pro2box.jobs.advice.kobe import kobe_of
from pro2box.jobs.advice.sources import sources_of

_CELL = 5
_LONGEST_LABEL = 56
# Greens of the 256-colour palette, from light to dark, each with its text colour.
_SHADES = ((194, 16), (157, 16), (114, 16), (35, 16), (22, 231))


@click.command()
@options.pooling
@click.option("--errors", is_flag=True, help="Also show each cell's Monte Carlo standard error.")
@click.option(
    "--csv", type=options.PATH, metavar="FILE", help="Write the probabilities, from 0 to 1, to this file."
)
@click.option(
    "--draws",
    type=options.PATH,
    metavar="FILE",
    help="Write the status and catch of every run, by year, to this file.",
)
@options.jobs
@options.strict
def kobe(folders: tuple[str, ...], errors: bool, **choices: Any) -> None:
    """Kobe II strategy matrices from finished folders.

    For each scenario and projected year: the probability of F <= Fref, of SSB >= SSBref, and of both in the
    same run. The folders may be of any model or edition, and written by pro2box or by the original.
    Several folders, or patterns, are pooled. A study file (.toml) is projected first, without writing anything.
    """
    matrix = kobe_of(sources_of(folders), **choices)
    for criterion, title, shares, error in zip(
        CRITERIA, matrix.titles, matrix.probability.values, matrix.standard_error.values, strict=True
    ):
        green = " (green)" if criterion == "green" else ""
        say(f"Probability (%) that {title}{green}; standard error at most {100 * error.max():.1f}")
        _table(
            matrix,
            shares,
            lambda share: _shaded(f"{whole_percent(share):{_CELL - 1}d} ", whole_percent(share)),
        )
        if errors:
            say("Its Monte Carlo standard error (percentage points)")
            _table(matrix, error, lambda value: f"{100 * value:{_CELL - 1}.1f} ")
    if sys.stdout.isatty():
        click.echo("Shading: " + "".join(_shaded(f" {low}-{low + 9 + (low == 90)} ", low) for low in BANDS))
    say(matrix.method)
    for line in matrix.status:
        say(line)
    show_question(matrix.question)
    show_notes(matrix.notes, but=matrix.warnings)
    show_warnings(matrix.warnings)


def _shaded(text: str, percent: int) -> str:
    if not band(percent):
        return text
    background, ink = _SHADES[band(percent) - 1]
    return click.style(text, bg=background, fg=ink)


def _table(matrix: KobeMatrix, values: np.ndarray, cell: Callable[[float], str]) -> None:
    years = matrix.probability.axes["year"]
    longest = _LONGEST_LABEL if sys.stdout.isatty() else None
    labels = [f"{number:>3} {printable(title)}"[:longest] for number, title in matrix.rows.items()]
    values = values[[number - 1 for number in matrix.rows]]
    size = max(*map(len, labels), len("Scenario")) + 1
    for piece in even_pieces(len(years), max((width() - size) // _CELL, 1)):
        click.echo(
            "Scenario".ljust(size) + "".join(f"{year:>{_CELL - 1}} " for year in years[piece]).rstrip()
        )
        for label, row in zip(labels, values[:, piece].tolist(), strict=True):
            click.echo(label.ljust(size) + "".join(map(cell, row)))
        click.echo()
