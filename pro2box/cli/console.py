"""Notes, tables and progress bars."""

import shutil
import sys
import textwrap
import time
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from itertools import islice
from typing import Any

import click

from pro2box.core.notes import Note
from pro2box.core.words import printable

_STEPS = 1000
_MOST_LINES = 40  # under one heading


def width() -> int:
    """Of the terminal; where there is none, lines are never broken."""
    return max(shutil.get_terminal_size().columns - 1, 40) if sys.stdout.isatty() else sys.maxsize


def say(text: str) -> None:
    click.echo(textwrap.fill(printable(text), width(), break_long_words=False, break_on_hyphens=False))


def show_notes(notes: Iterable[Note | str], but: Collection[str] = ()) -> None:
    for note in dict.fromkeys(map(str, notes)):
        if note not in but:
            click.echo(f"Note: {printable(note)}", err=True)


def show_warnings(warnings: Iterable[str]) -> None:
    """Call this last, so that they stand beside the answer."""
    for warning in dict.fromkeys(warnings):
        click.echo(f"{click.style('Warning:', fg='yellow', bold=True)} {printable(warning)}", err=True)


def show_by_fleet(what: str, by_fleet: Mapping[str, float]) -> None:
    if len(by_fleet) > 1:
        say(f"The {what} by fleet, where the search ended:")
        show_words({name: f"{value:.10g}" for name, value in by_fleet.items()})


def show_words(words: Mapping[str, str]) -> None:
    indent = max(map(len, words), default=0) + 4
    for name, text in words.items():
        start = f"  {name}".ljust(indent)
        click.echo(
            textwrap.fill(
                printable(text),
                width(),
                initial_indent=start,
                subsequent_indent=" " * indent,
                break_on_hyphens=False,
            )
        )


def show_question(question: Mapping[str, Mapping[str, str]]) -> None:
    for heading, words in question.items():
        say(f"{heading}:")
        show_words(dict(islice(words.items(), _MOST_LINES)))
        if len(words) > _MOST_LINES:
            say(f"  and {len(words) - _MOST_LINES:,} more, which pro2box check lists")


def show_table(rows: Sequence[Sequence[str]], err: bool = False) -> None:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        click.echo(
            "  "
            + "  ".join(printable(cell).ljust(size) for cell, size in zip(row, widths, strict=True)).rstrip(),
            err=err,
        )


@contextmanager
def progress_bar(label: str, quiet: bool, after: float = 0.7) -> Iterator[Callable[[float], None]]:
    """Takes the share done. The bar appears only on a terminal, and only `after` so many seconds."""
    started, bar = time.monotonic(), None

    with ExitStack() as stack:

        def update(share: float) -> None:
            nonlocal bar
            if bar is None and not quiet and sys.stderr.isatty() and time.monotonic() - started >= after:
                made: Any = click.progressbar(length=_STEPS, label=label, file=sys.stderr, show_eta=False)
                bar = stack.enter_context(made)
            if bar is not None:
                bar.update(round(share * _STEPS) - bar.pos)

        yield update
