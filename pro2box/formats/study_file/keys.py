"""Checked access to a TOML file, with errors that name the line."""

import copy
import difflib
import re
import tomllib
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from pro2box.core.arrays import Array
from pro2box.core.errors import Findings, InputError, Problem
from pro2box.core.words import printable
from pro2box.formats.common.ranges import Range
from pro2box.formats.common.text import decoded_text, text_lines
from pro2box.formats.common.western import is_western
from pro2box.formats.study_file.sense import Number, NumberKind, StockSize
from pro2box.formats.study_file.syntax import (
    BACKSLASH_HINT,
    COMMA_HINT,
    has_inner_comma,
    syntax_problem,
    without_text,
)

Place = tuple[str | int, ...]
_HEADER = re.compile(r"\s*(\[\[?)\s*([A-Za-z_][\w.\-\" ]*?)\s*\]\]?\s*(#.*)?$")
_ASSIGNMENT = re.compile(r"""\s*["']?([^=#"'\[{]+?)["']?\s*[=.]""")
_BEFORE_COMMENT = re.compile(r"""(?:"(?:\\.|[^"\\])*"?|'[^']*'?|[^#"'])*""")
_FOREIGN_WORD = re.compile(r"[^\x00-\x7f]{4}")
_REQUIRED: Any = object()


def read_toml(file: str, data: bytes, findings: Findings) -> "Keys":
    text = decoded_text(data)
    lines = text.split("\n")
    _check_encoding(file, data, lines, findings)
    try:
        values = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(syntax_problem(file, lines, error)) from None
    return Keys(file, lines, _line_numbers(lines), (), values, findings)


def _check_encoding(file: str, data: bytes, lines: list[str], findings: Findings) -> None:
    """Lines that are not UTF-8 were read as Windows-1252. Refuse names that this garbles; comments do no harm."""
    guessed = {
        line.number: lines[line.number - 1]
        for line in text_lines(data)
        if line.raw.decode(errors="ignore").encode() != line.raw
    }
    is_foreign = any(_FOREIGN_WORD.search(text) for text in guessed.values())
    remedy = "Save the file as UTF-8 (in Notepad: Save As, Encoding)."
    for number, text in guessed.items():
        meant = _BEFORE_COMMENT.findall(text)[0]
        if meant.isascii():
            continue
        if is_foreign or not is_western(meant):
            raise InputError(Problem(file, number, "this text is not in UTF-8, so it cannot be read", remedy))
        findings.note(
            f"{Path(file).name} is not in UTF-8, and was read as Western European. "
            "If a name looks wrong, save the file as UTF-8."
        )


def _line_numbers(lines: list[str]) -> dict[Place, int]:
    """Where each table and key is written; tomllib does not say."""
    numbers: dict[Place, int] = {}
    counts: dict[Place, int] = {}
    table: Place = ()
    for number, line in enumerate(lines, 1):
        if header := _HEADER.match(line):
            *parents, name = (part.strip('" ') for part in header[2].split("."))
            table = ()
            for part in parents:
                table = (*table, part, counts[*table, part]) if (*table, part) in counts else (*table, part)
            table = (*table, name)
            numbers.setdefault(table, number)
            if header[1] == "[[":
                counts[table] = counts.get(table, -1) + 1
                table = (*table, counts[table])
                numbers[table] = number
        elif assignment := _ASSIGNMENT.match(line):
            numbers.setdefault((*table, assignment[1]), number)
    return numbers


def nearest(word: str, choices: Collection[str], what: str) -> str:
    by_case = {choice.lower(): choice for choice in choices}
    close = difflib.get_close_matches(word.lower(), by_case, n=1, cutoff=0.5)
    return (
        f'Did you mean "{by_case[close[0]]}"? ' if close else ""
    ) + f"The {what} are {', '.join(choices)}."


class Keys:
    """One table."""

    def __init__(
        self,
        file: str,
        lines: list[str],
        numbers: dict[Place, int],
        place: Place,
        values: dict[str, Any],
        findings: Findings,
    ) -> None:
        self.file, self._lines, self._numbers, self._place = file, lines, numbers, place
        self.values, self.findings = values, findings
        self.root = self  # the file's top table
        self._declared: list[tuple[Keys, str, float, NumberKind]] = []  # in the root: the numbers to judge

    def fresh(self) -> "Keys":
        """Of the root: a copy with findings of its own."""
        return Keys(self.file, self._lines, self._numbers, (), self.values, copy.deepcopy(self.findings))

    def declare(self, key: str, kind: Range, *values: float) -> None:
        """These numbers come from `key`. `number` and `array` declare what they read."""
        if isinstance(kind, NumberKind):
            self.root._declared += [(self, key, float(value), kind) for value in values if value]

    def check_sense(self, stock: StockSize) -> None:
        """Of the root: warn of each key that has a number which does not fit the stock."""
        doubts: dict[tuple[Place, str], tuple[Keys, str]] = {}
        for keys, key, value, kind in self._declared:
            with_mark = re.search(
                rf"(?<![\d.]){re.escape(f'{value:.3f}')}(?!\d)", without_text(keys.quote(key))
            )
            if doubt := kind.doubt(Number(value, key, bool(with_mark), kind.part, kind.season), stock):
                doubts.setdefault((keys._place, key), (keys, doubt))
        for (_, key), (keys, doubt) in doubts.items():
            keys.warn(key, doubt)

    def __contains__(self, key: str) -> bool:
        return key in self.values

    @property
    def name(self) -> str:
        return (
            f"[{'.'.join(part for part in self._place if isinstance(part, str))}]"
            if self._place
            else "the file"
        )

    def _line(self, key: str) -> int | None:
        """That of the key, or else of the nearest table round it."""
        place = (*self._place, key)
        outwards = (place[:size] for size in range(len(place), 0, -1))
        return next((self._numbers[each] for each in outwards if each in self._numbers), None)

    def quote(self, key: str) -> str:
        """Its line, as it was typed."""
        line = self._line(key)
        return self._lines[line - 1].strip() if line else ""

    def warn(self, key: str, doubt: str) -> None:
        line = self._line(key)
        self.findings.warn(doubt, f"{self.file}, line {line}" if line else self.file)

    def error(self, key: str, cause: str, remedy: str = "") -> InputError:
        line = self._line(key)
        given = self.values.get(key)
        texts = [each for each in (given if isinstance(given, list) else [given]) if isinstance(each, str)]
        if re.search(r"[\b\t\n\f\r]", "".join(texts)):
            cause, remedy = printable(cause), f"{remedy} {BACKSLASH_HINT}".lstrip()
        if isinstance(given, list) and has_inner_comma(self.quote(key)):
            remedy = f"{COMMA_HINT} {remedy}".rstrip()
        return InputError(Problem(self.file, line, cause, remedy, self.quote(key)))

    def allow(self, *known: str) -> "Keys":
        for key in self.values:
            if key not in known:
                self.findings.add(
                    self.error(
                        key, f'{self.name} has the unknown key "{key}"', nearest(key, known, "keys")
                    ).problems
                )
        return self

    def refuse(self, keys: Sequence[str], why: str) -> None:
        for key in keys:
            if key in self:
                raise self.error(key, f"{key} {why}", "Remove it.")

    def _get(self, key: str, default: Any, kinds: tuple[type, ...], what: str) -> Any:
        if key not in self.values:
            if default is _REQUIRED:
                raise self.error(key, f"{self.name} lacks {key}", f"Add it, as {what}.")
            return default
        if type(self.values[key]) not in kinds:
            in_quotes = int in kinds and re.fullmatch(r"[\d., %]+", str(self.values[key]))
            remedy = (
                "Write it without quotes, commas or %." if in_quotes and type(self.values[key]) is str else ""
            )
            raise self.error(key, f"{key} must be {what}", remedy)
        return self.values[key]

    def _child(self, values: dict[str, Any], *place: str | int) -> "Keys":
        child = Keys(self.file, self._lines, self._numbers, (*self._place, *place), values, self.findings)
        child.root = self.root
        return child

    def table(self, key: str) -> "Keys":
        """An empty one if it is absent."""
        return self._child(self._get(key, {}, (dict,), f"one table, headed [{key}]"), key)

    def table_for(self, key: str, values: dict[str, Any]) -> "Keys":
        """The table that the key's own value is short for."""
        return self._child(values, key)

    def tables(self, key: str) -> list["Keys"]:
        found = self._get(key, [], (list, dict), f"tables, each headed [[{key}]]")
        if isinstance(found, dict):
            return [self._child(found, key)]
        if not all(isinstance(each, dict) for each in found):
            raise self.error(key, f"{key} must be tables, each headed [[{key}]]")
        return [self._child(each, key, index) for index, each in enumerate(found)]

    def number(
        self, key: str, allowed: Range, default: Any = _REQUIRED, kinds: tuple[type, ...] = (int, float)
    ) -> Any:
        value = self._get(key, default, kinds, "a number" if float in kinds else "a whole number")
        if key in self and value not in allowed:
            raise self.error(key, f"{key} is {value}, but must be {allowed}")
        if key in self:
            self.declare(key, allowed, value)
        return value

    def integer(self, key: str, allowed: Range, default: Any = _REQUIRED) -> Any:
        return self.number(key, allowed, default, kinds=(int,))

    def flag(self, key: str, default: bool = False) -> bool:
        return self._get(key, default, (bool,), "true or false")

    def text(self, key: str, default: Any = _REQUIRED) -> Any:
        return self._get(key, default, (str,), "text in quotes")

    def texts(self, key: str) -> list[str]:
        found = self._get(key, [], (list, str), "text in quotes, or a list of such")
        if not all(isinstance(each, str) for each in found):
            raise self.error(key, f"{key} must be text in quotes, or a list of such")
        return [found] if isinstance(found, str) else found

    def choice(self, key: str, choices: Collection[str], default: Any = _REQUIRED) -> Any:
        value = self.text(key, default)
        if key in self and value not in choices:
            raise self.error(key, f'{key} cannot be "{value}"', nearest(value, choices, "choices"))
        return value

    def span(self, key: str, within: range, what: str, default: Any = _REQUIRED) -> Any:
        """[first, last], both included, or one whole number."""
        found = self._get(key, default, (list, int), "[first, last]")
        if key not in self:
            return found
        ends = [found, found] if isinstance(found, int) else found
        if len(ends) != 2 or any(type(end) is not int for end in ends):
            raise self.error(key, f"{key} must be two whole numbers, [first, last]")
        if ends[0] > ends[1]:
            raise self.error(key, f"{key} {ends[0]}-{ends[1]} are reversed", "Give the first, then the last.")
        if ends[0] not in within or ends[1] not in within:
            known = f"{within[0]}-{within[-1]}" if within else "none"
            raise self.error(key, f"{key} {ends[0]}-{ends[1]} are outside {what} ({known})")
        return range(ends[0], ends[1] + 1)

    def array(self, key: str, allowed: Range, *shapes: dict[str, int]) -> Array:
        """Numbers in nested lists, in one of `shapes` if any are given."""
        found = self._get(key, _REQUIRED, (list, int, float), "numbers")
        try:
            cells = np.array(found, dtype=object)
            values = cells.astype(float) if all(type(cell) in (int, float) for cell in cells.flat) else None
        except (ValueError, OverflowError, RuntimeError):
            values = None
        if values is None:
            raise self.error(key, f"{key} must be numbers, in lists of equal length")
        if shapes and values.shape not in [tuple(shape.values()) for shape in shapes]:
            wanted = " or ".join(
                " x ".join(f"{size} {name}" for name, size in shape.items()) or "one number"
                for shape in shapes
            )
            raise self.error(
                key, f"{key} has {' x '.join(map(str, values.shape)) or 1} values, but needs {wanted}"
            )
        if not allowed.holds(values).all():
            raise self.error(key, f"{key} has {values[~allowed.holds(values)][0]:g}, but must be {allowed}")
        self.declare(key, allowed, *values.flat)
        return values
