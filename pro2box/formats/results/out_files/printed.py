"""The numbers on the lines of two result files, side by side. Spacing and line ends do not count."""

import io
import re
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from pro2box.core.arrays import Array, IntArray
from pro2box.formats.results.number_table import file_bytes

# Two decimals, so that the label F0.1 is text. Fortran leaves the E out of an exponent of three digits.
_NUMBER = re.compile(rb"(-?[0-9]*\.([0-9]{2,}))(?:[EeD]([+-][0-9]+)|([+-][0-9]{3})(?![0-9.]))?")
_NEGLIGIBLE = 1e-9
_LARGEST = 1e300
_SERIES_KEYS = 2  # scenario and run


@dataclass(frozen=True)
class Cells:
    """Pairs of numbers, in the order of the file. Rows and columns count from 0; keys are not columns."""

    row: IntArray
    column: IntArray
    old: Array
    new: Array
    last_digit: Array | float  # a difference that rounding alone explains
    unlike_rows: list[int] = field(default_factory=list)  # whose text or keys differ, so they have no pairs


def printed_lines(path: Path) -> list[bytes]:
    return file_bytes(path).rstrip(b"\x1a \t\r\n").splitlines()


def cells_of(old: list[bytes], new: list[bytes], rows: list[int]) -> Cells:
    pairs, unlike = [], []
    for row in rows:
        if _NUMBER.sub(b" # ", old[row]).split() != _NUMBER.sub(b" # ", new[row]).split():
            unlike.append(row)
            continue
        numbers = zip(_NUMBER.finditer(old[row]), _NUMBER.finditer(new[row]), strict=False)
        pairs += [
            (row, column, _value(one), _value(other), _last_digit(one))
            for column, (one, other) in enumerate(numbers)
        ]
    table = np.array(pairs, dtype=float).reshape(-1, 5).T
    return Cells(table[0].astype(int), table[1].astype(int), table[2], table[3], table[4], unlike)


def _value(number: re.Match[bytes]) -> float:
    return max(min(float(number[1] + b"E" + (number[3] or number[4] or b"0")), _LARGEST), -_LARGEST)


def _last_digit(number: re.Match[bytes]) -> float:
    return _NEGLIGIBLE if number[3] or number[4] else 1.1 * 10.0 ** -len(number[2])


def series_cells(old: list[bytes], new: list[bytes], rows: list[int]) -> Cells | None:
    """A fast path for the large files. None unless both are plain tables with the same keys."""
    if not rows or not all(lines[row].strip() for lines in (old, new) for row in rows):
        return None
    try:
        one, other = (
            np.loadtxt(io.BytesIO(b"\n".join(lines[row] for row in rows)), ndmin=2, comments=None)
            for lines in (old, new)
        )
    except ValueError:
        return None
    if one.shape != other.shape or not np.array_equal(one[:, :_SERIES_KEYS], other[:, :_SERIES_KEYS]):
        return None
    if not (np.isfinite(one).all() and np.isfinite(other).all()):
        return None
    one, other = one[:, _SERIES_KEYS:], other[:, _SERIES_KEYS:]
    row, column = np.nonzero(one != other)
    return Cells(np.array(rows)[row], column, one[row, column], other[row, column], _NEGLIGIBLE)
