"""Numbers as Fortran prints them, made by array arithmetic and table look-up. Ties round to even."""

import os
from collections.abc import Iterable
from functools import cache

import numpy as np
from numpy.typing import NDArray

from pro2box.core.arrays import Array
from pro2box.core.digits import Rounded, round_digits

Text = NDArray[np.uint8]  # characters along the last axis
NEWLINE = os.linesep.encode()
_EXPONENT_OFFSET = 400


def as_text(strings: Iterable[str]) -> Text:
    """Equally long strings as rows of characters."""
    rows = list(strings)
    return np.frombuffer("".join(rows).encode("ascii"), dtype=np.uint8).reshape(len(rows), -1)


def _words(text: Text) -> NDArray[np.uint64]:
    """Rows of four characters, each as the low half of a little-endian word."""
    return np.ascontiguousarray(text).view("<u4")[..., 0].astype(np.uint64)


@cache
def _four_digits() -> NDArray[np.uint64]:
    return _words((np.arange(10_000)[:, np.newaxis] // [1000, 100, 10, 1] % 10 + ord("0")).astype(np.uint8))


@cache
def _exponents(letter: str) -> NDArray[np.uint64]:
    powers = range(-_EXPONENT_OFFSET, _EXPONENT_OFFSET)
    return _words(as_text(f"{letter}{power:+03d}"[-4:] for power in powers)) << np.uint64(32)


def put_digits(cells: Text, rounded: Rounded, letter: str = "E") -> None:
    """Write 0.dddd E+xx, with 4 to 8 digits, into `cells` (..., width), which come from `blank_cells`.

    Fortran drops the letter from an exponent of three digits, which R and Python cannot read; here the
    number keeps it, and takes one of the blanks before it.
    """
    digits, mantissa = rounded.digits, rounded.mantissa
    if digits > 4:
        start = cells.shape[-1] - digits - 4
        cells[..., start : start + 4].view("<u4")[..., 0] = _four_digits().take(
            mantissa // 10 ** (digits - 4)
        )
        mantissa = mantissa % 10_000
    exponents = _exponents(letter).take(rounded.exponent + _EXPONENT_OFFSET)
    cells[..., -8:].view("<u8")[..., 0] = _four_digits().take(mantissa) | exponents
    if has_long_exponents(rounded):
        long = np.abs(rounded.exponent) > 99
        shifted = cells[long]
        shifted[:, :-5], shifted[:, -5] = shifted[:, 1:-4], ord(letter)
        cells[long] = shifted


def has_long_exponents(rounded: Rounded) -> bool:
    return bool(rounded.exponent.min(initial=0) < -99 or rounded.exponent.max(initial=0) > 99)


def blank_cells(count: int, digits: int, width: int) -> Text:
    """`count` cells side by side, each with its blanks and "0." in place."""
    return np.tile(as_text([f"{'0.':>{width - digits - 4}}".ljust(width)])[0], count)


def scientific(values: Array, digits: int, width: int, letter: str = "E") -> Text:
    """Rows of text, with the last axis of `values` side by side."""
    cells = blank_cells(values.size, digits, width).reshape(*values.shape, width)
    cells[values < 0, width - digits - 7] = ord("-")
    put_digits(cells, round_digits(values, digits), letter)
    return cells.reshape(*values.shape[:-1], -1)


def fixed(values: Array, width: int, decimals: int) -> list[str]:
    """Rows of Fw.d fields from a 2-D array. A value too wide for its field gets room, not asterisks."""
    row_format = f" %{width - 1}.{decimals}f" * values.shape[1]
    return [row_format % tuple(row) for row in (values + 0.0).tolist()]  # adding 0 clears the sign of -0


def integers(values: Iterable[int], width: int) -> Text:
    return as_text(f"{value:{width}d}" for value in values)


def list_directed(value: float) -> str:
    """A double in 16 significant digits, as the original's compiler writes it."""
    if value == 0:
        return "0.000000000000000E+00"
    return f"{value:#.16g}" if 0.1 <= value < 1e15 else f"{value:.15E}"


def join_columns(*columns: Text) -> Text:
    """Lines from blocks of text side by side, broadcast over all axes but the last."""
    blocks = (*columns, np.frombuffer(NEWLINE, dtype=np.uint8))
    shape = np.broadcast_shapes(*(block.shape[:-1] for block in blocks))
    return np.concatenate([np.broadcast_to(block, (*shape, block.shape[-1])) for block in blocks], axis=-1)


def lines(rows: Iterable[str]) -> bytes:
    return "".join(row + os.linesep for row in rows).encode("ascii")
