"""Failures that a user can act on."""

import os
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from pro2box.core.notes import Note, warning
from pro2box.core.words import printable

MOST_PROBLEMS_PER_FILE = 20
_LONGEST_QUOTE = 120


class Pro2boxError(Exception):
    """A failure whose message is complete without a traceback."""


@dataclass(frozen=True)
class Problem:
    """One fault in the input: where it is, what it is, and what to do."""

    file: str
    line: int | None
    cause: str
    remedy: str = ""
    quote: str = ""

    def __str__(self) -> str:
        place = self.file if self.line is None else f"{self.file}, line {self.line}"
        quote = printable(self.quote[: _LONGEST_QUOTE + 1])
        if len(quote) > _LONGEST_QUOTE:
            quote = quote[:_LONGEST_QUOTE] + " ..."
        heading = f"{place}: {self.cause}." if place else f"{self.cause}."
        return "\n".join(part for part in (heading, f"    {quote}".rstrip(), self.remedy) if part)


class InputError(Pro2boxError):
    """Input that is wrong or ambiguous. `problems` lists every fault found."""

    def __init__(self, *problems: Problem) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n\n".join(map(str, self.problems))


def refusal(cause: str, remedy: str = "", file: str = "") -> InputError:
    """An error that belongs to no single line."""
    return InputError(Problem(file, None, cause, remedy))


def refuse_warnings(warnings: Iterable[Note | str], strict: bool) -> None:
    """Under --strict, any warning is an error. Call this before anything is written."""
    texts = [text.removesuffix(".") for text in dict.fromkeys(map(str, warnings))]
    if strict and texts:
        remedy = "--strict makes every warning an error, so nothing was written."
        raise InputError(
            *(Problem("", None, text) for text in texts[:-1]), Problem("", None, texts[-1], remedy)
        )


def failure_text(error: BaseException) -> str:
    """Any failure, for a user."""
    if isinstance(error, Pro2boxError):
        return str(error)
    if isinstance(error, MemoryError):
        return "There is not enough memory for this job. Use fewer runs or scenarios at a time."
    if isinstance(error, OSError):
        return f"{error.filename}: {error.strerror}." if error.filename else f"{error}."
    return f"This is a fault in pro2box ({type(error).__name__}: {error}). Set PRO2BOX_DEBUG=1 to see where."


class Findings:
    """Faults and notes gathered while reading, so that one pass reports them all."""

    def __init__(self) -> None:
        self.problems: list[Problem] = []
        self.notes: list[Note] = []

    def note(self, text: str, place: str = "") -> None:
        self.say(Note(text, place=place))

    def warn(self, text: str, place: str = "") -> None:
        self.say(warning(text, place))

    def say(self, *notes: Note) -> None:
        self.notes = list(dict.fromkeys([*self.notes, *notes]))

    def notes_within(self, folder: Path) -> tuple[Note, ...]:
        """The notes with file names relative to `folder`, so that they do not depend on where it lies."""
        if folder == Path():
            return tuple(self.notes)
        # Only where a path starts: the study "mako" may well name "../assessments/mako/Report.sso".
        start = re.compile(r"""(?<![^\s("'])""" + re.escape(f"{folder}{os.sep}"))
        return tuple(
            replace(note, text=start.sub("", note.text), place=start.sub("", note.place))
            for note in self.notes
        )

    def add(self, problems: Iterable[Problem]) -> None:
        for problem in problems:
            if problem not in self.problems and not self.has_enough_of(problem.file):
                self.problems.append(problem)

    def has_enough_of(self, file: str) -> bool:
        return sum(problem.file == file for problem in self.problems) >= MOST_PROBLEMS_PER_FILE

    @contextmanager
    def collect(self) -> Iterator[None]:
        """Keep an InputError raised in the block, and go on after it."""
        try:
            yield
        except InputError as error:
            self.add(error.problems)

    def raise_problems(self) -> None:
        if self.problems:
            raise InputError(*self.problems)
