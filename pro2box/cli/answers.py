"""The original's two prompts, answered at a terminal or on standard input."""

import os
import queue
import sys
import threading
from pathlib import Path

import click

from pro2box.core.errors import refusal
from pro2box.formats.common.inputs import find_file
from pro2box.formats.common.text import TextLine, text_lines

_PATIENCE = 5.0  # seconds to wait for a pipe that stays open and says nothing
_MOST_BYTES = 1 << 16


class Answers:
    def __init__(self) -> None:
        self._data, self._ended, self._used = b"", sys.stdin is None, 0

    def control_file(self) -> Path:
        line = self._next("Control file")
        if line is None:
            raise refusal("no control file was named", "Run: pro2box CONTROL. For more, see pro2box --help.")
        names = [text.strip().strip("\"'") for text in line.spellings()]
        names += names[0].split()[:1]
        return next(
            (found for name in names if (found := find_file(Path(), name))), Path(names[0].replace("\0", ""))
        )

    def penalty_years(self) -> tuple[int, int] | None:
        from pro2box.formats.common.grammar import parse_line  # only a run folder needs the grammar

        years: list[float | None] = []
        prompt = "First and last year whose mean recruitment the penalty refers to (-1 -1: the largest recruitment)"
        while len(years) < 2:
            line = self._next("Last year" if years else prompt)
            if line is None:
                return None
            found = [
                field.value for field in parse_line(line.text).fields for _ in range(min(field.repeat, 2))
            ]
            years += found
            if not found or not all(year is not None and year.is_integer() for year in years[:2]):
                raise refusal(
                    f"the penalty years must be two whole numbers, not {line.text.strip()!r}",
                    file="standard input",
                )
        return int(years[0] or 0), int(years[1] or 0)

    def _next(self, prompt: str) -> TextLine | None:
        if not self._ended and sys.stdin.isatty():
            return _typed(prompt)
        while True:
            is_whole = self._ended or self._data.rstrip(b"\0").endswith((b"\n", b"\r"))
            lines = list(text_lines(self._data))
            answers = [line for line in (lines if is_whole else lines[:-1]) if line.text.strip()]
            if len(answers) > self._used:
                self._used += 1
                return answers[self._used - 1]
            if self._ended:
                return None
            more = _read_some()
            self._data += more
            self._ended = not more or len(self._data) > _MOST_BYTES


def _typed(prompt: str) -> TextLine | None:
    """Nothing if the input ends. Windows calls NUL a terminal, and it ends at once."""
    try:
        text = click.prompt(prompt, err=True)
    except click.Abort as stop:
        if not isinstance(stop.__context__, EOFError):
            raise
        click.echo(err=True)
        return None
    return TextLine(1, text, text.encode("utf-8", errors="surrogateescape"))


def _read_some() -> bytes:
    """What standard input has to say; nothing if it has ended or keeps silent."""
    try:
        descriptor = sys.stdin.fileno()
    except (OSError, ValueError):
        return sys.stdin.read().encode()
    arrived: queue.SimpleQueue[bytes] = queue.SimpleQueue()

    def listen() -> None:
        try:
            arrived.put(os.read(descriptor, _MOST_BYTES))
        except OSError:
            arrived.put(b"")

    # Windows cannot poll a pipe, so a thread waits on it.
    threading.Thread(target=listen, daemon=True).start()
    try:
        return arrived.get(timeout=_PATIENCE)
    except queue.Empty:
        return b""
