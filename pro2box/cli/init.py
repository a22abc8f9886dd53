"""pro2box init"""

from pathlib import Path

import click

from pro2box.cli import options
from pro2box.cli.console import show_notes
from pro2box.jobs.init import write_run_folder, write_study


@click.command()
@click.argument("folder", metavar="DIR", type=options.PATH)
@click.option(
    "--from",
    "report",
    type=options.PATH,
    metavar="Report.sso",
    help="Write a seasonal study for this Stock Synthesis Report.",
)
def init(folder: Path, report: Path | None) -> None:
    """Write a small commented run folder, or a seasonal study, that works as it is."""
    path, warnings = (write_run_folder(folder), ()) if report is None else write_study(folder, report)
    show_notes(warnings)
    name = f'"{path}"' if " " in str(path) else path
    click.echo(f"Wrote {path}. Run it with:\n  pro2box {'seasonal ' * bool(report)}{name}")
