"""The sections and tables of Report.sso. Only the ones asked for are parsed."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from pro2box.core.arrays import Array, IntArray
from pro2box.core.errors import InputError, Problem, refusal
from pro2box.formats.common.inputs import InputFiles
from pro2box.formats.common.packed import read_unpacked
from pro2box.formats.common.size_limits import MOST_REPORT_BYTES
from pro2box.formats.common.text import as_eight_bit

_BLANK_LINE = re.compile(r"\n[ \t\r]*(?:\n|\Z)")
_MOST_NOTE_LINES = 120
_SYNONYMS = {"gender": "sex", "year": "yr", "int_age": "age", "birthseason": "birthseas"}
CUT_SHORT = (
    "Check that Stock Synthesis finished, with full report detail, and that the file was copied whole."
)
_OF_THE_FIT = (
    "Name the Report.sso of the finished ordinary fit, which is often one folder higher. "
    "To project a posterior, give its folder as mcmc under [assessment]."
)
# The first version of a Report has no SSB among its derived quantities, or ends with the selectivities.
_NOT_YET_DERIVED = re.compile(r"\n ?(S[SP]B_Initial 0 0\s|end selex output[\s#]*\Z)")


def read_output(path: Path, inputs: InputFiles) -> str:
    """The text of an output file, plain or gzipped."""
    data = as_eight_bit(read_unpacked(path, inputs, MOST_REPORT_BYTES))
    return (data if b"\n" in data else data.replace(b"\r", b"\n")).decode("latin-1")


def number(token: str) -> float:
    """NaN for Stock Synthesis's many ways of writing nothing."""
    try:
        return float(token)
    except ValueError:
        return np.nan


def floats(tokens: list[str]) -> Array:
    try:
        return np.fromiter(map(float, tokens), float, len(tokens))
    except ValueError:
        return np.array([number(token) for token in tokens])


@dataclass(frozen=True)
class Table:
    """Rows of tokens. Columns are found by name, in any case."""

    report: "Report"
    name: str
    header: list[str]
    rows: list[list[str]]
    offset: int
    _columns: dict[str, Array] = field(default_factory=dict, init=False, repr=False)  # as they are parsed

    def has(self, column: str) -> bool:
        return column.lower() in self.header

    def index(self, column: str) -> int:
        if not self.has(column):
            raise self.error(f"has no column {column}")
        return self.header.index(column.lower())

    def where(self, column: str, *values: str) -> "Table":
        at = self.index(column)
        return Table(
            self.report, self.name, self.header, [row for row in self.rows if row[at] in values], self.offset
        )

    def numbers(self, column: str) -> Array:
        if column not in self._columns:
            at = self.index(column)
            self._columns[column] = floats([row[at] for row in self.rows])
        return self._columns[column].copy()

    def integers(self, column: str) -> IntArray:
        values = self.numbers(column)
        if not (np.abs(values) < 1e6).all():
            raise self.error(f"has a row without a number in column {column}")
        return values.astype(int)

    @property
    def ages(self) -> int:
        return len(self.header) - self.index("0")

    def at_age(self, ages: int) -> Array:
        """(row, age)"""
        first = self.index("0")
        if self.ages != ages:
            raise self.error(f"has {self.ages} ages, but NUMBERS_AT_AGE has {ages}")
        return floats([token for row in self.rows for token in row[first : first + ages]]).reshape(-1, ages)

    def error(self, cause: str, remedy: str = CUT_SHORT) -> InputError:
        return self.report.error(self.offset, f"{self.name} {cause}", remedy)


class Report:
    def __init__(self, file: str, text: str) -> None:
        self.file, self.text = file, text
        self._found: dict[tuple[str, bool], int | None] = {}
        if self.find("DEFINITIONS") is None and self.find("TIME_SERIES") is None:
            if not text.strip() or re.search(r"\n *[XY] +DEFINITIONS", text[:20_000]):
                raise refusal(
                    "this Report has no tables, like one that an MCMC run leaves behind", _OF_THE_FIT, file
                )
            raise refusal(
                "this is not a Report.sso: it has neither DEFINITIONS nor TIME_SERIES", CUT_SHORT, file
            )
        # The index near the top lists what the file should hold, and this table comes near its end.
        promised = re.search(r"\n *[XY] +Dynamic_Bzero", text[:20_000])
        if promised and self.find("Dynamic_Bzero") is None:
            if _NOT_YET_DERIVED.search(text):
                cause = (
                    "this Report has no tables of benchmarks or derived quantities: it was written before the "
                    "fit was finished, like one that an MCMC run leaves behind"
                )
                raise refusal(cause, _OF_THE_FIT, file)
            cause = "the file is truncated, or was written with reduced detail: it lacks tables that its index lists"
            raise self.error(len(text) - 1, cause, CUT_SHORT)
        # An editor may drop the final line end. A cut looks the same, but matters only in a table that is read.
        self._open_ended = not text.rstrip(" \t\x1a").endswith(("\n", "\r"))

    def _truncated(self) -> InputError:
        return self.error(len(self.text) - 1, "the file is truncated", CUT_SHORT)

    def error(self, offset: int, cause: str, remedy: str = "") -> InputError:
        return InputError(Problem(self.file, self.text.count("\n", 0, offset) + 1, cause, remedy))

    def find(self, keyword: str, prefix: bool = False) -> int | None:
        """Where the first line starts whose first token is `keyword`."""
        if (keyword, prefix) not in self._found:
            self._found[keyword, prefix] = self._search(keyword, prefix)
        return self._found[keyword, prefix]

    def _search(self, keyword: str, prefix: bool) -> int | None:
        text, at = self.text, -1
        while (at := text.find(keyword, at + 1)) >= 0:
            start, end = text.rfind("\n", 0, at) + 1, at + len(keyword)
            if not text[start:at].strip() and (prefix or text[end : end + 1].isspace()):
                return start
        return None

    def start(self, keyword: str, prefix: bool = False) -> int:
        start = self.find(keyword, prefix)
        if start is None and self._open_ended:
            raise self._truncated()
        if start is None:
            raise refusal(f"the section {keyword} is missing", CUT_SHORT, self.file)
        return start

    def lines(self, start: int, most: int = _MOST_NOTE_LINES) -> list[str]:
        """The first lines from `start`."""
        end = start
        for _ in range(most):
            end = self.text.find("\n", end) + 1 or len(self.text)
        return self.text[start:end].split("\n")

    def block(self, start: int) -> list[str]:
        """The lines from `start` to the next blank one."""
        return self.text[start : self.block_end(start)].split("\n")

    def block_end(self, start: int) -> int:
        blank = _BLANK_LINE.search(self.text, start)
        if blank is None and self._open_ended:
            raise self._truncated()
        return blank.start() if blank else len(self.text)

    def header_at(self, keyword: str, columns: Sequence[str], prefix: bool = False) -> tuple[list[str], int]:
        """The first line of a section that names all these columns, and where it starts."""
        offset = start = self.start(keyword, prefix)
        for line in self.lines(start):
            header = [_SYNONYMS.get(token, token) for token in line.lower().split()]
            if all(column.lower() in header for column in columns):
                return header, offset
            offset += len(line) + 1
        raise self.error(start, f"{keyword} has no header with the columns {', '.join(columns)}", CUT_SHORT)

    def table(
        self, keyword: str, columns: Sequence[str], prefix: bool = False, ragged: bool = False
    ) -> Table:
        """A table whose rows start with a number. Unless it is `ragged`, every row must fill its header."""
        header, offset = self.header_at(keyword, columns, prefix)
        rows = []
        for line in self.block(offset)[1:]:
            row = line.split()
            if not row[0][0].isdigit():
                break
            rows.append(row)
        return self.checked(Table(self, keyword, header, rows, offset), ragged)

    def checked(self, table: Table, ragged: bool = False) -> Table:
        width = len(table.header)
        for row in table.rows:
            if ragged:
                row += ["_"] * (width - len(row))
            elif len(row) < width:
                raise table.error(
                    f"has a row with {len(row)} of {width} values, which starts {' '.join(row[:10])}"
                )
        return table
