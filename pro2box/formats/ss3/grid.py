"""Put the rows of a Report table where their year, season, fleet and morph belong."""

from collections.abc import Sequence

import numpy as np

from pro2box.core.arrays import Array, IntArray
from pro2box.formats.ss3.report import Table


def gridded(table: Table, values: Array, complete: bool = True, **axes: Sequence[int]) -> Array:
    """`values` (row, ...) on the axes named after the table's columns; rows outside them are dropped.

    If the grid must be `complete`, a missing or unreadable row is an error; otherwise it is NaN.
    """
    index = np.array([_places(table.integers(column), labels) for column, labels in axes.items()])
    inside = (index >= 0).all(axis=0)
    grid = np.full((*map(len, axes.values()), *values.shape[1:]), np.nan)
    grid[tuple(index[:, inside])] = values[inside]
    grid[np.abs(grid) >= 1e30] = np.nan
    usable = grid >= 0
    if complete and not usable.all():
        at = np.argwhere(~usable)[0]
        where = ", ".join(
            f"{column} {labels[i]}" for (column, labels), i in zip(axes.items(), at, strict=False)
        )
        raise table.error(f"has no usable row for {where}")
    return grid


def _places(found: IntArray, labels: Sequence[int]) -> IntArray:
    """The index of each value among `labels`, which are in rising order; -1 if it is not there."""
    if not len(labels):
        return np.full(len(found), -1)
    known = np.asarray(labels)
    at = np.minimum(np.searchsorted(known, found), len(known) - 1)
    return np.where(known[at] == found, at, -1)
