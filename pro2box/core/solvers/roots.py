"""Searches along one axis, for all runs at once."""

from collections.abc import Callable

import numpy as np

from pro2box.core.arrays import Array, IntArray, Mask

_MOST_STEPS = 200
_ROUNDING = 4 * np.finfo(float).eps


def first_step(reached: Callable[[IntArray], Mask], first: int, last: IntArray) -> IntArray:
    """The first whole number from `first` to `last` at which `reached` holds, or `last`, by bisection."""
    low = np.full_like(last, first)
    high = np.maximum(last, first)
    while (low < high).any():
        middle = (low + high) // 2
        done = reached(middle) | (low == high)
        low, high = np.where(done, low, middle + 1), np.where(done, middle, high)
    return high


def bisect(below_root: Callable[[Array], Mask], low: Array, high: Array, steps: int = 56) -> Array:
    """The point between `low` and `high` at which `below_root` stops holding."""
    for _ in range(steps):
        middle = (low + high) / 2
        below = below_root(middle)
        low, high = np.where(below, middle, low), np.where(below, high, middle)
    return (low + high) / 2


def falling_root(excess: Callable[[Array], Array], high: Array, tolerance: float = 1e-11) -> Array:
    """Where `excess`, which falls with its argument, crosses zero between 0 and `high`.

    Gives 0 where it is negative from the start, and `high` where it never gets there.
    """
    low = np.zeros_like(high)
    at_low, at_high = excess(low), excess(high)
    root, going = np.where(at_high >= 0, high, low), (at_high < 0) & (at_low > 0)
    # Chandrupatla's (1997) method. The root is between the newest point and the other; the third was dropped last.
    points, values, share = np.array([low, high, high]), np.array([at_low, at_high, at_high]), np.full(1, 0.5)
    for _ in range(_MOST_STEPS):
        if not going.any():
            break
        trial = np.where(going, points[0] + share * (points[1] - points[0]), root)
        value = excess(trial)
        same_side = np.sign(value) == np.sign(values[0])
        points = np.array([trial, *np.where(same_side, points[1::-1], points[:2])])
        values = np.array([value, *np.where(same_side, values[1::-1], values[:2])])
        root = np.where(going, np.where(np.abs(values[0]) < np.abs(values[1]), points[0], points[1]), root)
        width, enough = np.abs(points[1] - points[0]), np.abs(root) * _ROUNDING + tolerance
        going &= (width >= enough) & (value != 0)
        with np.errstate(all="ignore"):
            margin = 0.5 * enough / width
            share = np.where(going, np.clip(_share_of_bracket(points, values), margin, 1 - margin), 0.5)
    return root


def _share_of_bracket(points: Array, values: Array) -> Array:
    """Where an inverse parabola through the three points crosses zero, if it is monotonic; otherwise half-way."""
    (x1, x2, x3), (f1, f2, f3) = points, values
    along, rise = (x1 - x2) / (x3 - x2), (f1 - f2) / (f3 - f2)
    crossing = f1 / (f1 - f2) * f3 / (f3 - f2) - (x3 - x1) / (x2 - x1) * f1 / (f3 - f1) * f2 / (f2 - f3)
    return np.where((1 - np.sqrt(1 - along) < rise) & (rise < np.sqrt(along)), crossing, 0.5)


def forward_slope(
    function: Callable[[Array], Array], at: Array, step: Array, size: Array | float | None = None
) -> Array:
    """A second-order slope that looks only ahead, so that it works at zero. `size` is the length of `step`."""
    here, near, far = (function(at + count * step) for count in range(3))
    return (4 * near - 3 * here - far) / (2 * (step if size is None else size))
