"""Read values from a list-directed text file, and refuse whatever could be read in two ways."""

import re
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice, pairwise

from pro2box.core.errors import InputError, Problem, refusal
from pro2box.formats.common.grammar import (
    Field,
    Parsed,
    has_decimal_comma,
    is_comment,
    parse_line,
    plain_numbers,
    without_cell_quotes,
)
from pro2box.formats.common.size_limits import LONGEST_LINE
from pro2box.formats.common.text import TextLine, looks_binary, text_lines

_FILE_NAME = re.compile(r"\S+\.[A-Za-z]{3}\b")
_POINT_REMEDY = "Write numbers with a decimal point and no thousands marks, and separate them in one way."


@dataclass
class Line:
    """A line that is not a comment."""

    file: str
    source: TextLine

    @cached_property
    def plain(self) -> list[float] | None:
        return plain_numbers(self.source.text)

    @cached_property
    def parsed(self) -> Parsed:
        if self.plain is None:
            return parse_line(self.source.text)
        return Parsed(
            [Field(1, *pair) for pair in zip(self.plain, self.source.text.split(), strict=True)], ""
        )

    @property
    def remark(self) -> str:
        return "" if self.plain is not None else self.parsed.remark

    @property
    def count(self) -> int:
        """How many values the line holds."""
        return (
            len(self.plain) if self.plain is not None else sum(field.repeat for field in self.parsed.fields)
        )

    @property
    def written(self) -> int:
        """How many values it holds if a repeat at its end counts as one."""
        return (
            self.count
            if self.plain is not None or not self.count
            else self.count - self.parsed.fields[-1].repeat + 1
        )

    def values(self, most: int) -> list[float]:
        """Its first values, as far as an empty field. A long repeat is never written out."""
        if self.plain is not None:
            return self.plain[:most]
        values: list[float] = []
        for field in self.parsed.fields:
            if field.value is None or len(values) == most:
                break
            values += [field.value] * min(field.repeat, most - len(values))
        return values

    @property
    def is_heading(self) -> bool:
        """A title or a row of column names, as opposed to a row of data with a damaged start."""
        if self.plain is not None or self.values(1):
            return False
        words = re.split(r"""[\s,;"']+""", self.source.text.strip("\"' \t,;"))
        rest = parse_line(" ".join(words[1:]))
        numbers = [field.value for field in rest.fields]
        return sum(field.repeat for field in rest.fields) < 2 or (len(numbers) > 2 and counts_up(numbers))

    @property
    def place(self) -> str:
        return f"{self.file}, line {self.source.number}"

    def problem(self, cause: str, remedy: str = "") -> Problem:
        return Problem(self.file, self.source.number, cause, remedy, self.source.text.strip())

    def error(self, cause: str, remedy: str = "") -> InputError:
        return InputError(self.problem(cause, remedy))


def counts_up(numbers: Sequence[float | None]) -> bool:
    """True of the ages or years that head a table."""
    return all(a is not None and b == a + 1 for a, b in pairwise(numbers))


@dataclass(frozen=True)
class Row:
    values: list[float]
    line: Line  # the first
    last_line: Line
    surplus: int  # values written after those that were needed


class FreeFormat:
    """A cursor over the lines of one file. Lines are made as they are reached, since a list of all is large."""

    def __init__(self, file: str, data: bytes, on_comment: Callable[[Line], None] | None = None) -> None:
        if looks_binary(data):
            raise refusal("this is a binary file, where text is expected", "A binary file has type 1.", file)
        self.file = file
        self.last_number = 1  # of the lines reached so far, comments included
        self.last_line: Line | None = None
        self._on_comment = on_comment
        self._unread = text_lines(data)
        self._ahead: deque[Line] = deque()

    def _reach_another(self) -> bool:
        for source in self._unread:
            if source.text.lstrip()[:4].upper() == "@EOF":
                break
            self.last_number = source.number
            if is_comment(source.text):
                if self._on_comment:
                    self._on_comment(Line(self.file, source))
                continue
            if len(source.text) > LONGEST_LINE:
                self._unread = iter(())
                cause = f"the line is longer than the limit of {LONGEST_LINE:,} characters"
                raise Line(self.file, source).error(cause)
            text = without_cell_quotes(source.text)
            self.last_line = Line(self.file, TextLine(source.number, text, source.raw))
            self._ahead.append(self.last_line)
            return True
        self._unread = iter(())
        return False

    def look_ahead(self, count: int) -> list[Line]:
        """The next lines, without moving on."""
        while len(self._ahead) < count and self._reach_another():
            pass
        return list(islice(self._ahead, count))

    def peek(self) -> Line | None:
        return self._ahead[0] if self._ahead or self._reach_another() else None

    def skip(self) -> None:
        if self.peek() is not None:
            self._ahead.popleft()

    def rest(self) -> Iterator[Line]:
        """Moves to the end of the file."""
        while self.peek() is not None:
            yield self._ahead.popleft()

    def skip_headings(self, check: Callable[[Line], None] | None = None) -> Line | None:
        """Returns the line that is then next."""
        while (line := self.peek()) is not None and line.is_heading:
            self.skip()
            if check:
                check(line)
        return line

    def next_line(self, what: str) -> Line:
        line = self.peek()
        if line is None:
            cause = f"the file ends before {what}" if self.last_line else "the file holds no values"
            raise InputError(Problem(self.file, self.last_number, cause, "Add what is missing."))
        self.skip()
        return line

    def read(
        self,
        count: int,
        what: str,
        whole: int = 0,
        begins_row: Callable[[Line, int], bool] = lambda line, needed: line.written > needed,
        too_few: Callable[[int], tuple[str, str]] | None = None,
    ) -> Row:
        """The next `count` values, of which the first `whole` are integers; the rest of the last line is dropped.

        A row may wrap, but never takes values from a line for which `begins_row(line, values still needed)`.
        `too_few(values found)` words the cause and remedy when the row is short.
        """
        first = line = self.next_line(what)
        values: list[float] = []
        while True:
            needed = count - len(values)
            taken = _take(line, needed, whole - len(values), what)
            values += taken
            if len(taken) == needed:
                break
            following = self.peek()
            if (
                following is None
                or not following.count
                or line.remark[:1] not in ("", "#", "!")
                or _FILE_NAME.match(following.remark)
                or begins_row(following, count - len(values))
            ):
                raise _short_row(first, line, what, len(values), count, too_few)
            line = self.next_line(what)
        for value in values[:whole]:
            if not value.is_integer():
                raise first.error(f"{what} needs a whole number where it has {value:g}")
        return Row(values, first, line, max(line.written - needed, 0))


def _take(line: Line, needed: int, whole: int, what: str) -> list[float]:
    values = line.values(needed)
    if line.plain is None:
        _refuse_decimal_commas(line, needed, whole)
        if len(values) < min(needed, line.count):
            raise line.error(
                f"value {len(values) + 1} of {what} is empty", "Put a number between the separators."
            )
        if any(field.repeat == 0 for field in line.parsed.fields[: len(values) + 1]):
            raise line.error("a value is repeated 0 times", "Write a repeat as count*value, such as 10*0.5.")
    return values


def _refuse_decimal_commas(line: Line, needed: int, whole: int) -> None:
    """A comma between digits is a separator only where it cannot be part of a number that is needed."""
    groups: list[tuple[int, int, list[str]]] = []  # values before, values up to its end, fields
    place, joined = 0, False
    for field in line.parsed.fields:
        before, _, texts = groups.pop() if joined else (place, 0, [])
        place, joined = place + field.repeat, field.joined
        groups.append((before, place, [*texts, field.text]))
    for before, after, texts in groups:
        is_needed = before < needed and (before >= whole or after > needed)
        if is_needed and has_decimal_comma(",".join(texts)) and (len(groups) > 1 or after > needed):
            raise line.error(f"{','.join(texts)} has a decimal comma or a thousands mark", _POINT_REMEDY)
    if place < needed and has_decimal_comma(word := _first_word(line.remark).strip("\"'")):
        raise line.error(f"{word} has a decimal comma or a thousands mark", _POINT_REMEDY)


def _first_word(remark: str) -> str:
    match = re.match(r""""[^"]*"|\S*""", remark)
    return match[0][:40] if match else ""


def _short_row(
    first: Line,
    line: Line,
    what: str,
    found: int,
    count: int,
    too_few: Callable[[int], tuple[str, str]] | None,
) -> InputError:
    word = _first_word(line.remark)
    if word and word[0] not in "#!":
        needs = f"{count} values, but after {found}" if found else "a number, but"
        remedy = (
            "Give every value as a number. A remark may follow the last one; start a comment line with #."
        )
        return line.error(f"{what} needs {needs} comes {word!r}", remedy)
    cause, remedy = (
        too_few(found)
        if too_few
        else (f"{what} has {found} values, but needs {count}", "Add the missing values.")
    )
    return first.error(cause, remedy)
