"""pro2box seasonal"""

from pathlib import Path

import click

from pro2box.cli import options
from pro2box.cli.run import run_and_show
from pro2box.core.errors import refusal
from pro2box.jobs.job import Options
from pro2box.jobs.opening import open_job


@click.command()
@click.argument("study", metavar="FILE.toml", type=options.PATH)
@options.output_dir
@click.option("--numbers-at-age", is_flag=True, help="Also write numbers.csv.")
@options.quiet
def seasonal(study: Path, output_dir: Path | None, numbers_at_age: bool, quiet: bool) -> None:
    """Project a Stock Synthesis assessment, season by season.

    Writes trajectories.csv, landings by fleet and season, benchmarks and summaries beside FILE.toml.
    `pro2box init DIR --from Report.sso` writes a FILE.toml to start from.
    """
    if study.suffix.lower() != ".toml":
        raise refusal(
            "a seasonal study is a .toml file",
            "To make one, run: pro2box init DIR --from Report.sso",
            str(study),
        )
    run_and_show(open_job(study, Options(numbers_at_age=numbers_at_age)), output_dir, quiet)
