"""pro2box report"""

from pathlib import Path
from typing import Any

import click

from pro2box.cli import options
from pro2box.cli.console import say, show_notes
from pro2box.formats.common.patterns import expand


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
@click.option("--title", default="Stock projections", show_default=True)
@click.option("--unit", default="t", show_default=True, help="The name of the unit of TACs and biomass.")
@click.option("--ssb-unit", help="The name of the unit of SSB, if it differs, such as eggs.")
def report(folders: tuple[str, ...], output: Path, figures: Path | None, **choices: Any) -> None:
    """Write one self-contained HTML page of advice.

    It holds the stock's status, the Kobe matrices, fan charts, benchmarks and settings, opens offline and
    prints well. Several folders, or patterns, are pooled.
    """
    from pro2box.jobs.report import write_report  # Matplotlib is slow to load, and --help does not need it

    show_notes(write_report(expand(folders), output, figures, **choices))
    say(f"Wrote {output}" + f", and its figures to {figures}" * bool(figures))
