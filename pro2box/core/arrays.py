"""Array types, and helpers for the convention that runs are the last axis."""

import dataclasses
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

# The names tell the reader the kind of element; NumPy's stubs cannot follow it through arithmetic.
Array = NDArray[Any]
IntArray = NDArray[Any]
Mask = NDArray[Any]

T = TypeVar("T")


def take_runs(data: T, runs: IntArray) -> T:
    """The chosen runs of an array, or of all arrays in a dataclass, tuple or dict.

    A last axis of length 1 is shared by all runs, and stays as it is. So does a class that says `has_runs = False`.
    """
    taken: Any = data
    if isinstance(data, np.ndarray):
        taken = data if data.shape[-1] == 1 else data.take(runs, axis=-1)
    elif isinstance(data, tuple):
        taken = tuple(take_runs(item, runs) for item in data)
    elif isinstance(data, dict):
        taken = {key: take_runs(item, runs) for key, item in data.items()}
    elif dataclasses.is_dataclass(data) and not isinstance(data, type) and getattr(data, "has_runs", True):
        fields = {f.name: take_runs(getattr(data, f.name), runs) for f in dataclasses.fields(data)}
        taken = type(data)(**fields)
    return taken


def for_every_run(values: Array, runs: int) -> Array:
    """A writable double-precision copy with a full run axis."""
    return np.array(np.broadcast_to(values, (*values.shape[:-1], runs)), dtype=float, order="C")


def varies(*arrays: Array) -> bool:
    """Whether the random runs differ from each other in any of these."""
    return any(
        np.any(np.abs(each[..., 2:] - each[..., 1:2]) > 1e-9 * np.abs(each[..., 1:2])) for each in arrays
    )


def as_cells(values: Array) -> Array:
    """Merge the two axes before the run: a box or group, and an age."""
    return values.reshape(*values.shape[:-3], -1, values.shape[-1])


@np.errstate(all="ignore")
def ratio(top: Array | float, bottom: Array | float, otherwise: float = 0.0) -> Array:
    """top/bottom, or `otherwise` where bottom is zero."""
    quotient = np.asarray(np.divide(top, bottom), dtype=float)
    if not np.asarray(bottom).all():
        np.copyto(quotient, otherwise, where=np.equal(bottom, 0))
    return quotient


def join_runs(parts: list[T]) -> T:
    """Dataclasses of the same build as one, with their arrays joined along the run axis."""
    first: Any = parts[0]
    if isinstance(first, np.ndarray):
        first = np.concatenate(parts, axis=-1)  # type: ignore[arg-type]
    elif dataclasses.is_dataclass(first) and not isinstance(first, type):
        names = [field.name for field in dataclasses.fields(first)]
        first = type(first)(**{name: join_runs([getattr(part, name) for part in parts]) for name in names})
    return first


def even_pieces(total: int, most: int) -> list[slice]:
    """Cut `total` items into the fewest pieces of at most `most`, all about as long."""
    count = -(-total // most)
    return [slice(total * piece // count, total * (piece + 1) // count) for piece in range(count)]
