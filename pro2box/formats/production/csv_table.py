"""A table of numbers with a header, as R and spreadsheets save it in any country."""

import csv
import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from pro2box.core.arrays import Array
from pro2box.core.errors import Findings, InputError, Problem, refusal
from pro2box.formats.common.packed import COPIED_WHOLE
from pro2box.formats.common.ranges import Range
from pro2box.formats.common.text import looks_binary, text_lines

_SEPARATORS = ",;\t| "
_PLAIN_CHARACTERS = bytes(range(32, 127)) + b"\t\r\n"
_MOST_TITLE_LINES = 20
_EMPTY_OR_COMMENT = re.compile(r'[\s,;|"]*(?:# |$)')  # but #N/A is a cell
_DECIMAL_COMMA = re.compile(r"[-+]?(?:0?,\d+|\d+,(?:\d{1,2}|\d{4,}))(?:[eE][-+]?\d+)?")  # not 1,188


@dataclass(frozen=True)
class CsvTable:
    file: str
    header: list[str]
    header_line: int
    separator: str
    lines: dict[int, str]  # of the rows, by their number in the file
    is_open_ended: bool  # the last row has no line end

    def index(self, name: str) -> int | None:
        """Of a column, in any letter case. An exact match wins."""
        found = [at for at, each in enumerate(self.header) if each == name]
        found = found or [at for at, each in enumerate(self.header) if each.lower() == name.lower()]
        if len(found) > 1:
            raise InputError(
                Problem(self.file, self.header_line, f'two columns are called "{name}"', "Keep one.")
            )
        return found[0] if found else None

    def error(self, row: int, cause: str, remedy: str = "") -> InputError:
        number, text = list(self.lines.items())[row]
        return InputError(Problem(self.file, number, cause, remedy, text))

    def numbers(self, ranges: Mapping[str, Range], findings: Findings, remedy: str) -> dict[str, Array]:
        """These columns, each within its range. `remedy` is for one that is missing."""
        places = {name: at for name in ranges if (at := self.index(name)) is not None}
        if missing := [name for name in ranges if name not in places]:
            cause = f"there is no column {', '.join(missing[:8])}"
            raise InputError(Problem(self.file, self.header_line, cause, remedy, " ".join(self.header)))
        first = next(self._rows())
        decimal = "," if any(_DECIMAL_COMMA.fullmatch(first[at].strip()) for at in places.values()) else "."
        values = self._values(list(places.values()), decimal)
        for (name, at), column in zip(places.items(), values.T, strict=True):
            if len(wrong := np.flatnonzero(~ranges[name].holds(column)).tolist()):
                cell = next(cells for row, cells in enumerate(self._rows()) if row == wrong[0])[at].strip()
                needed = f"a number like 0{decimal}25" if np.isnan(column[wrong[0]]) else ranges[name]
                others = f"{len(wrong):,} rows have such a value." if len(wrong) > 1 else ""
                cause = f"{name} is {cell[:30] or 'empty'}, but must be {needed}"
                findings.add(self.error(wrong[0], cause, others).problems)
        findings.raise_problems()
        if self.is_open_ended:
            self._check_end(findings)
        return dict(zip(places, values.T, strict=True))

    def _values(self, places: list[int], decimal: str) -> Array:
        """(row, place), with NaN for a cell that is not a number."""
        lines, mark = self.lines.values(), self.separator
        # A fit's past has millions of values, and NumPy reads a plain table many times faster.
        if decimal == "." and all(text.count(mark) == len(self.header) - 1 for text in lines):
            with suppress(ValueError):
                return np.loadtxt(
                    lines, delimiter=mark, usecols=places, quotechar='"', comments=None, ndmin=2
                )
        return np.array([[_number(cells[at], decimal) for at in places] for cells in self._rows()])

    def _rows(self) -> Iterator[list[str]]:
        named = max((at + 1 for at, name in enumerate(self.header) if name), default=0)
        for row, text in enumerate(self.lines.values()):
            cells = _cells(text, self.separator)
            if len(cells) < named or any(cells[len(self.header) :]):
                cause = f"this row has {len(cells)} values, but the header has {len(self.header)} columns"
                commas = "If numbers have decimal commas, separate them with semicolons."
                raise self.error(row, cause, COPIED_WHOLE if len(cells) < named else commas)
            yield cells

    def _check_end(self, findings: Findings) -> None:
        """R and spreadsheets end the last line, but an editor may not."""
        *others, last = (len(cells[-1]) for cells in self._rows())
        if len(others) > 20 and last < min(others):
            raise self.error(-1, "the file ends in the middle of a value", COPIED_WHOLE)
        findings.note(f"{self.file}: the last line has no line end, so the file may be cut short.")


def read_csv_table(file: str, data: bytes, names: Sequence[str]) -> CsvTable:
    """The header is the line near the top that has most of these column `names`."""
    if looks_binary(data):
        raise refusal("this is not a text file", "Save the table as CSV.", file)
    # Only a file with other characters needs the slow reading, line by line.
    is_plain = not data.translate(None, _PLAIN_CHARACTERS)
    texts = data.decode("ascii").splitlines() if is_plain else (line.text for line in text_lines(data))
    lines = {number: text for number, text in enumerate(texts, 1) if not _EMPTY_OR_COMMENT.match(text)}
    if len(lines) < 2:
        raise refusal("the file needs a header and at least one row", COPIED_WHOLE, file)
    wanted = {name.lower() for name in names}
    header, number, separator = max(
        (
            ([cell.strip() for cell in _cells(lines[number], separator)], number, separator)
            for number in list(lines)[:-1][:_MOST_TITLE_LINES]
            for separator in _SEPARATORS
        ),
        key=lambda found: len(wanted & {cell.lower() for cell in found[0]}),
    )
    rows = {at: text for at, text in lines.items() if at > number}
    first = next(iter(rows.values()))
    extra = _cells(first, separator)[len(header) :]
    # R's write.table gives each row a name, and that column no heading. A decimal comma would also add a cell.
    if len(extra) == 1 and extra[0] and (separator != "," or first.startswith('"')):
        header.insert(0, "")
    is_open_ended = not data.rstrip(b"\0\x1a").endswith((b"\n", b"\r"))
    return CsvTable(file, header, number, separator, rows, is_open_ended)


def _cells(text: str, separator: str) -> list[str]:
    if '"' not in text:
        return text.split(separator.strip(" ") or None)
    try:
        return next(csv.reader([text.strip(" ")], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return [text]


def _number(cell: str, decimal: str) -> float:
    if decimal == "." or "." not in cell:
        with suppress(ValueError):
            return float(cell.replace(decimal, "."))
    # It may have marks between its thousands, or Japanese digits.
    whole, point, fraction = unicodedata.normalize("NFKC", cell).strip().partition(decimal)
    if re.fullmatch(r"[1-9]\d{0,2}(?:[,. '\u2019]\d{3})+", whole):
        whole = re.sub(r"\D", "", whole)
    try:
        return np.nan if "." in whole else float(f"{whole}{point and '.'}{fraction}")
    except ValueError:
        return np.nan
