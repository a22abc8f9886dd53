"""pro2box run"""

from pathlib import Path
from typing import Any

import click

from pro2box.cli import options
from pro2box.cli.answers import Answers
from pro2box.cli.console import progress_bar, say, show_notes, show_table, show_warnings, show_words
from pro2box.core.arrays import Array
from pro2box.core.benchmark_names import ASSESSMENT, benchmark_title
from pro2box.core.results import Results, percent
from pro2box.core.summary import summarise
from pro2box.core.words import counted, figure
from pro2box.jobs.job import Job, Options
from pro2box.jobs.opening import open_job
from pro2box.jobs.run import Written, run_job

_SETTINGS = (
    "Model",
    "Assessment",
    "Status",
    "Years",
    "Runs",
    "Recruitment",
    "Recruitment 1",
    "Recruitment 2",
    "Assessment's F",
)
_BENCHMARKS = ("msy", "f0.1", "fmax", "current", ASSESSMENT)


@click.command()
@click.argument("control", required=False, type=options.PATH)
@options.output_dir
@options.projecting
@options.writing
@options.strict
@options.quiet
def run(control: Path | None, output_dir: Path | None, strict: bool, quiet: bool, **choices: Any) -> None:
    """Project a PRO-2BOX run folder, or a study file of one assessment.

    A run folder gets the original's files. The results of a study file (.toml) go beside it.
    `seasonal` is another name for this command.

    Without CONTROL, its name is asked for, or read from standard input. Inputs are found, and results
    written, in the current folder; if the quota file is not there, in the control file's folder.
    """
    answers = Answers()
    job = open_job(control or answers.control_file(), Options(**choices), ask=answers.penalty_years)
    with progress_bar("Projecting", quiet) as progress:
        written = run_job(job, output_dir, progress, strict=strict)
    results = written.results
    show_notes(results.notes, but=[*results.warnings, *(str(each.note()) for each in results.shortfalls)])
    _show_shortfalls(results)
    if not quiet:
        _summary(job, written)
    show_warnings(results.warnings)


def _show_shortfalls(results: Results) -> None:
    if results.shortfalls:
        show_notes(
            [f"In these scenarios the TAC could not be taken, because {results.basis.model.short_because}:"]
        )
        rows = [
            [
                f"{each.scenario} {results.scenarios[each.scenario - 1]}",
                str(each.first_year),
                percent(each.share_in_first_year),
                percent(each.share_ever),
            ]
            for each in results.shortfalls
        ]
        show_table([["Scenario", "From", "Runs in that year", "Runs in any year"], *rows], err=True)


def _summary(job: Job, written: Written) -> None:
    results = written.results
    say(f"Read {job.path}: {counted(len(results.scenarios), 'scenario')}")
    show_words({name: text for name, text in job.settings().items() if name in _SETTINGS})
    shown = {*_BENCHMARKS, *(found.target.name for found in getattr(results, "fssb", ()))}
    model, has_own_f = results.basis.model, results.basis.assessment_f and ASSESSMENT in results.reference
    for box in range(results.boxes):
        of_box = f" of box {box + 1}" if results.boxes > 1 else ""
        say(f"Benchmarks{of_box}: median ({results.interval:g}% interval)")
        rows = [["", "F" if has_own_f else model.f_title, model.ssb, "Yield"]]
        for name, point in results.reference.items():
            if name in shown and not results.is_alias(name):
                cells = (_with_limits(point[key][box], results.interval) for key in ("f", "ssb", "yield"))
                rows.append([benchmark_title(name), *cells])
        show_table(rows)
    if has_own_f:
        say(f"F is apical, but for the assessment's, which is {results.basis.assessment_f}.")
    if results.basis.reported_status:
        from pro2box.advice.doubts import status_line
        from pro2box.advice.status import Levels

        say(status_line(results, Levels.at(results.basis.default_proxy, 1)) or "")
    say(f"Wrote {written.files} files to {written.folder.resolve()}")


def _with_limits(by_run: Array, interval: float) -> str:
    lower, median, upper = map(figure, summarise(by_run, interval)[:3])
    return median if lower == upper else f"{median} ({lower} - {upper})"
