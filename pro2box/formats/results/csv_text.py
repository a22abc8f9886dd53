"""Values as the text of CSV files: UTF-8, at full precision, and many at a time."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import groupby, product

import numpy as np
import orjson

from pro2box.core.results import Limit
from pro2box.core.words import printable

NEWLINE = os.linesep.encode()
LIMIT_NAMES = tuple("NA" if limit is Limit.NONE else limit.name.lower() for limit in Limit)
_LIMIT_TEXTS = np.array([name.encode() for name in LIMIT_NAMES], dtype=object)
_FORMULA_STARTS = ("=", "+", "-", "@")
# Outside these sizes Python writes an exponent, and orjson's way of writing it depends on its version.
_LEAST_PLAIN, _MOST_PLAIN = 1e-4, 1e16


def cell(value: object) -> str:
    """One value. Text can never become a spreadsheet formula, nor break its row."""
    if not isinstance(value, str):
        return "NA" if value is None or value != value else str(value)
    text = printable(value)
    if text.lstrip().startswith(_FORMULA_STARTS):
        text = "'" + text
    # Semicolons are quoted too: a European Excel splits on them.
    return '"' + text.replace('"', '""') + '"' if any(char in text for char in '",;') else text


def table_rows(rows: Iterable[Sequence[object]]) -> bytes:
    return b"".join(",".join(map(cell, row)).encode() + NEWLINE for row in rows)


def every_key(*axes: Iterable[object]) -> list[bytes]:
    """Each combination of the axes' labels, as the cells that start a row."""
    return [",".join(key).encode() for key in product(*([cell(label) for label in axis] for axis in axes))]


def row_texts(columns: Mapping[str, np.ndarray]) -> list[bytes]:
    """The cells of each row, with commas between. The arrays have one shape, whose last axis is the run.

    Rows go run by run, and within a run in the order of the other axes.
    """
    parts = []
    for kind, names in groupby(
        columns, lambda name: "limit" if name == "limit" else columns[name].dtype.kind
    ):
        table = np.stack([np.moveaxis(columns[name], -1, 0).ravel() for name in names], axis=1)
        parts.append(_LIMIT_TEXTS[table[:, 0]].tolist() if kind == "limit" else _number_rows(table))
    return parts[0] if len(parts) == 1 else list(map(b",".join, zip(*parts, strict=True)))


def lone_column_rows(
    values: np.ndarray, openings: Iterable[bytes], keys: tuple[bytes, ...]
) -> Iterator[bytes]:
    """Each run's rows, of its opening, a key and a value. The axes of `values` are the keys', then the run.

    The keys are set into the text of the values, which is far quicker than cutting that text into rows.
    """
    by_run = _number_text(np.moveaxis(values, -1, 0).reshape(-1, len(keys)))[2:-2].split(b"],[")
    for opening, text in zip(openings, by_run, strict=True):
        start = opening + b",%b,"
        yield (start + text.replace(b",", NEWLINE + start) + NEWLINE) % keys


def _number_rows(table: np.ndarray) -> list[bytes]:
    if not len(table):
        return []
    if table.shape[1] == 1:
        return _number_text(table[:, 0])[1:-1].split(b",")
    return _number_text(table)[2:-2].split(b"],[")


def _number_text(table: np.ndarray) -> bytes:
    """As nested lists, in the shortest digits that give each number back. orjson is ten times as quick as `repr`."""
    odd: list[float] = []
    if table.dtype.kind == "f":
        table = table.astype(float, copy=False)
        size = np.abs(table)
        is_odd = ~((size < _MOST_PLAIN) & ((size >= _LEAST_PLAIN) | (size == 0)))
        if odd := table[is_odd].tolist():
            table = np.where(is_odd, np.nan, table)
    text = orjson.dumps(np.ascontiguousarray(table), option=orjson.OPT_SERIALIZE_NUMPY)
    return text.replace(b"null", b"%b") % tuple(cell(value).encode() for value in odd) if odd else text
