"""pro2box compare"""

from collections.abc import Callable, Sequence
from pathlib import Path

import click

from pro2box.advice.changes import Change
from pro2box.cli import options
from pro2box.cli.console import say, show_notes, show_table, show_warnings, show_words
from pro2box.core.errors import refuse_warnings
from pro2box.core.notes import warning_texts
from pro2box.core.words import counted, figure, listed
from pro2box.formats.results.out_files.allowances import TOLERANCE
from pro2box.jobs.compare.folders import Comparison, compare_folders

DIFFERENT = 1


@click.command()
@click.argument("old", type=options.PATH)
@click.argument("new", type=options.PATH)
@click.option(
    "--proxy",
    type=click.Choice(["msy", "f0.1", "fmax", "spr1", "spr2", "spr3"], case_sensitive=False),
    help="The benchmark of the Kobe matrices. Default: msy.",
)
@options.strict
def compare(old: Path, new: Path, proxy: str | None, strict: bool) -> None:
    """Compare the results in two run folders, written by PRO-2BOX or by pro2box.

    It says which files agree, where the others first differ, what that does to the advice, and which
    corrections can explain it. The exit code is 0 if every result file of OLD is in NEW and agrees within 0.11%,
    and 1 if not.
    """
    found = compare_folders(old, new, proxy)
    refuse_warnings(warning_texts(found.notes), strict)
    _show_files(found, old, new)
    if found.kobe_titles:
        _show_advice(found)
    if found.corrections:
        say("Corrections to PRO-2BOX that can explain this (docs/reference/differences.md):")
        show_words(found.corrections)
    if found.unexplained:
        say(f"No correction explains the difference in {listed(found.unexplained)}.")
    show_notes(note for note in found.notes if not note.is_warning)
    show_warnings(warning_texts(found.notes))
    click.echo(f"{_verdict(found)} {_effect_on_advice(found)}")  # one line, for scripts
    if not found.agrees:
        raise click.exceptions.Exit(DIFFERENT)


def _show_files(found: Comparison, old: Path, new: Path) -> None:
    if agreeing := [file.name for file in found.files if file.agrees]:
        say(f"Within {TOLERANCE:.2%}: {', '.join(agreeing)}")
    if ties := [f"{file.near_ties} in {file.name}" for file in found.files if file.near_ties]:
        say(f"Near-ties, off only since a search for a benchmark stopped a step apart: {', '.join(ties)}")
    for folder, names in ((old, found.only_old), (new, found.only_new)):
        if names:
            say(f"Only in {folder}, and so not compared: {', '.join(names)}")
    rows = [
        [file.name, f"{file.differing:,}", f"{file.largest:.1%}", file.first_difference]
        if file.differing
        else [file.name, "", "", file.first_difference]
        for file in found.files
        if not file.agrees
    ]
    if rows:
        say("Files that differ:")
        show_table([["File", "Numbers", "Up to", "First at"], *rows])


def _show_advice(found: Comparison) -> None:
    changes = (*found.benchmarks, *found.projections, *found.kobe)
    boxes = sorted({change.box for change in changes})
    for box in boxes or [1]:
        of = f" of box {box}" if box > 1 or len(boxes) > 1 else ""
        benchmarks, projections, kobe = (
            [change for change in group if change.box == box]
            for group in (found.benchmarks, found.projections, found.kobe)
        )
        say(f"Median benchmarks{of} that move:" if benchmarks else f"No median benchmark{of} moves.")
        show_table([[change.quantity, _amounts(change)] for change in benchmarks])
        say(
            f"SSB and yield{of}, in the year of the largest change:"
            if projections
            else f"Median and lower SSB{of}, and median yield, do not move."
        )
        _by_scenario(projections, found.scenarios, _amounts)
        say(
            f"Kobe probabilities{of} (%), in the year of the largest change. Green is {found.kobe_titles[-1]}."
            if kobe
            else f"No Kobe cell{of} moves."
        )
        _by_scenario(kobe, found.scenarios, _probabilities)


def _by_scenario(changes: Sequence[Change], labels: Sequence[str], text: Callable[[Change], str]) -> None:
    cells = {(change.scenario or 0, change.quantity): f"{change.year}: {text(change)}" for change in changes}
    quantities = list(dict.fromkeys(quantity for _, quantity in cells))
    rows = [
        [
            f"{scenario} {labels[scenario - 1][:40]}",
            *(cells.get((scenario, name), "same") for name in quantities),
        ]
        for scenario in sorted({scenario for scenario, _ in cells})
    ]
    if rows:
        show_table([["Scenario", *quantities], *rows])


def _share(change: Change) -> float | None:
    """Of the old value. None if that is next to nothing."""
    return change.new / change.old - 1 if change.old > 0 and change.new < 100 * change.old else None


def _amounts(change: Change) -> str:
    share = _share(change)
    return f"{figure(change.old)} to {figure(change.new)}" + ("" if share is None else f" ({share:+.1%})")


def _probabilities(change: Change) -> str:
    return f"{100 * change.old:.1f} to {100 * change.new:.1f} ({100 * (change.new - change.old):+.1f})"


def _effect_on_advice(found: Comparison) -> str:
    if found.files and all(file.agrees for file in found.files):
        return "The advice does not change." if found.agrees else "They show no change in the advice."
    if not found.kobe_titles:
        return "Whether the advice changes could not be checked."
    in_use = [change for change in found.benchmarks if change.benchmark == found.proxy]
    moves = []
    if found.kobe:
        points = 100 * max(abs(change.new - change.old) for change in found.kobe)
        moves.append(f"Kobe probabilities move by up to {points:.1f} points")
    for changes, what in ((found.projections, "projected SSB or yield"), (in_use, "the benchmark in use")):
        if changes:
            shares = [_share(each) for each in changes]
            most = max(abs(share or 0) for share in shares)
            moves.append(
                f"{what} moves "
                + ("by more than its old value" if None in shares else f"by up to {most:.1%}")
            )
    if moves:
        return f"The advice changes: {'; '.join(moves)}."
    return "The advice does not change" + (", unless it uses another benchmark." if found.benchmarks else ".")


def _verdict(found: Comparison) -> str:
    differing, compared = sum(not file.agrees for file in found.files), counted(len(found.files), "file")
    if found.agrees:
        return f"The results agree, in all {compared} compared."
    if not found.files:
        return "The results differ: the folders have no file in common."
    if not differing:
        return f"The {compared} in both folders agree, but the new one lacks {counted(len(found.only_old), 'file')}."
    return f"The results differ, in {differing} of {compared}."
