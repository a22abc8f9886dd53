"""Options that several commands share."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import click

Command = TypeVar("Command", bound=Callable[..., Any])
PATH = click.Path(path_type=Path, readable=False)


def _together(*options: Callable[[Any], Any]) -> Callable[[Command], Command]:
    def decorate(command: Command) -> Command:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


def number_list(ctx: click.Context, parameter: click.Parameter, text: str | None) -> list[float] | None:
    try:
        return None if text is None else [float(part) for part in re.split(r"[,\s]+", text.strip())]
    except ValueError:
        raise click.BadParameter("give numbers between commas, such as 2,1,1.") from None


def _year_list(ctx: click.Context, parameter: click.Parameter, text: str | None) -> list[int] | None:
    if text is None:
        return None
    years: list[int] = []
    for part in re.split(r"[,\s]+", text.strip()):
        match = re.fullmatch(r"(\d{1,5})(?:[-:](\d{1,5}))?", part)
        span = range(int(match[1]), int(match[2] or match[1]) + 1) if match else None
        if not span:
            raise click.BadParameter("give years or ranges between commas, such as 2025-2030,2035.")
        years += span
    return years


quiet = click.option(
    "--quiet", "-q", is_flag=True, help="No summary and no progress bar. Notes still go to standard error."
)
output_dir = click.option(
    "--output-dir", type=PATH, metavar="DIR", help="Write the results here, not beside the inputs."
)
numbers_at_age = click.option(
    "--numbers-at-age", is_flag=True, help="Write the CSV files, and numbers.csv with them."
)

reading = _together(
    click.option(
        "--edition",
        type=click.Choice(["2.01", "3.0"]),
        help="Of PRO-2BOX. By default the control file's length tells.",
    ),
    click.option(
        "--penalty-years",
        type=(int, int),
        metavar="FIRST LAST",
        help=(
            "For spawner-recruit types 11 and 12: the years whose mean "
            "recruitment the penalty refers to. -1 -1: the largest."
        ),
    ),
)
projecting = _together(
    reading,
    click.option(
        "--exact",
        is_flag=True,
        help="Solve benchmarks exactly, not in steps of 0.001; for two stocks, jointly.",
    ),
    click.option(
        "--simulations",
        type=click.IntRange(1),
        metavar="K",
        help="K recruitment series per bootstrap, from NumPy's generator.",
    ),
    click.option(
        "--as-original",
        is_flag=True,
        help="Give PRO-2BOX's own numbers, faults included, to reproduce a published table.",
    ),
)
writing = _together(
    click.option(
        "--csv",
        is_flag=True,
        help="Also write trajectories.csv, landings.csv and benchmarks.csv, at full precision.",
    ),
    numbers_at_age,
)
judging = _together(
    click.option(
        "--proxy",
        default="msy",
        show_default=True,
        type=str,
        metavar="msy|f0.1|fmax|spr1|spr2|spr3",
        callback=lambda ctx, parameter, text: text.lower(),
        help="The benchmark that stands for MSY. A seasonal study also has fmed and its Fssb.",
    ),
    click.option("--box", default=1, show_default=True, help="The stock or sex."),
)
pooling = _together(
    click.argument("folders", nargs=-1, required=True, metavar="FOLDER..."),
    judging,
    click.option(
        "--years",
        callback=_year_list,
        metavar="LIST",
        help="Years of the matrices, such as 2025-2030,2035. Default: all projected.",
    ),
    click.option(
        "--weights",
        callback=number_list,
        metavar="LIST",
        help="One weight per folder, such as 2,1,1. Default: equal.",
    ),
)
