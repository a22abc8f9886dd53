"""Options that several commands share."""

import re
from collections.abc import Callable
from dataclasses import fields
from pathlib import Path
from typing import Any, TypeVar

import click

Command = TypeVar("Command", bound=Callable[..., Any])
Group = TypeVar("Group")
PATH = click.Path(path_type=Path, readable=False)


def _together(*options: Callable[[Any], Any]) -> Callable[[Command], Command]:
    def decorate(command: Command) -> Command:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


def take(kind: type[Group], choices: dict[str, Any]) -> Group:
    """The dataclass `kind`, from the options that have its fields' names. They are removed from `choices`."""
    return kind(**{field.name: choices.pop(field.name) for field in fields(kind)})  # type: ignore[arg-type]


def require_one_kind_of_worker(jobs: int | None, scheduler: str | None) -> None:
    if scheduler and jobs:
        raise click.UsageError("--jobs is for this machine; with --scheduler, the cluster's workers decide.")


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
strict = click.option(
    "--strict", is_flag=True, help="Make any warning an error (exit code 2), and write nothing."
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
levels = _together(
    click.option(
        "--proxy",
        metavar="msy|f0.1|fmax|spr1|spr2|spr3",
        help=(
            "The benchmark that stands for MSY. A seasonal study also has assessment, fmed and its Fssb. "
            "Default: msy, unless the study says otherwise."
        ),
    ),
    click.option(
        "--f-level", metavar="LEVEL", help="The most F, in place of the proxy's: 0.2, f0.1 or 0.8*msy."
    ),
    click.option(
        "--ssb-level",
        metavar="LEVEL",
        help="The least SSB, in place of the proxy's: 5000, 0.4*unfished or 0.5*1970-1980.",
    ),
    click.option("--box", type=int, help="The stock or sex. Default: 1."),
)
weights = click.option(
    "--weights",
    callback=number_list,
    metavar="LIST",
    help="One weight per folder or study, such as 2,1,1. Default: equal.",
)
jobs = click.option(
    "--jobs",
    "-j",
    type=click.IntRange(1),
    metavar="N",
    help="Assessments of a grid at a time. Default: one per core.",
)
scheduler = click.option(
    "--scheduler",
    metavar="ADDRESS",
    help="Send the work to this Dask scheduler. Its workers must see the same files.",
)
pooling = _together(
    click.argument("folders", nargs=-1, required=True, metavar="FOLDER..."),
    levels,
    click.option(
        "--years",
        callback=_year_list,
        metavar="LIST",
        help="Years of the matrices, such as 2025-2030,2035. Default: all projected.",
    ),
    weights,
)
titles = _together(
    click.option("--title", default="Stock projections", show_default=True),
    click.option("--unit", default="t", show_default=True, help="The name of the unit of TACs and biomass."),
    click.option("--ssb-unit", help="The name of the unit of SSB, if it differs, such as eggs."),
)
