"""pro2box report"""

from pathlib import Path
from typing import Any

import click

from pro2box.advice.evaluation import Titles
from pro2box.cli import options
from pro2box.cli.console import say, show_notes, show_warnings
from pro2box.jobs.advice.level_options import LevelOptions
from pro2box.jobs.advice.sources import sources_of


@click.command()
@options.pooling
@click.option(
    "--output",
    "-o",
    type=options.PATH,
    default="report.html",
    show_default=True,
    metavar="FILE",
    help="The page to write.",
)
@click.option(
    "--figures", type=options.PATH, metavar="DIR", help="Also save each figure here, as PNG and PDF."
)
@options.titles
@options.strict
def report(
    folders: tuple[str, ...],
    output: Path,
    figures: Path | None,
    years: list[int] | None,
    weights: list[float] | None,
    strict: bool,
    **choices: Any,
) -> None:
    """Write one self-contained HTML page of advice.

    It holds the stock's status, the Kobe matrices, fan charts, benchmarks and settings, opens offline and
    prints well. Several folders, or patterns, are pooled.
    """
    # Matplotlib is slow to load, and --help does not need it.
    from pro2box.jobs.advice.report import write_report

    titles = options.take(Titles, choices)
    notes, warnings = write_report(
        sources_of(folders), output, figures, LevelOptions(**choices), years, weights, titles, strict
    )
    show_notes(notes)
    say(f"Wrote {output}, and its figures to {figures}" if figures else f"Wrote {output}")
    show_warnings(warnings)
