"""pro2box init"""

from pathlib import Path

import click

from pro2box.cli import options
from pro2box.cli.console import say, show_notes, show_words
from pro2box.jobs.init import start


@click.command()
@click.argument("folder", metavar="DIR", type=options.PATH)
@click.option(
    "--from",
    "source",
    type=options.PATH,
    metavar="FILE",
    help="Start from an assessment: a VPA-2BOX control file, or a Stock Synthesis Report.",
)
def init(folder: Path, source: Path | None) -> None:
    """Write a commented run folder, or a seasonal study, that works as it is."""
    started = start(folder, source)
    show_notes(started.notes)
    if started.checked:
        say(started.checked)
    if started.review:
        say("These choices are not the assessment's. Review them before you give advice:")
        show_words(started.review)
    name = f'"{started.path}"' if " " in str(started.path) else started.path
    command = "pro2box seasonal" if started.path.suffix == ".toml" else "pro2box"
    click.echo(f"Wrote {started.path}. Run it with:\n  {command} {name}")
