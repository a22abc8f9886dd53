"""Searches along one axis, for all runs at once."""

from collections.abc import Callable

import numpy as np

from pro2box.core.arrays import Array, IntArray, Mask


def first_step(reached: Callable[[IntArray], Mask], first: int, last: IntArray) -> IntArray:
    """The first whole number from `first` to `last` at which `reached` holds, or `last`, by bisection.

    This is on the path of a plain run, which does not load SciPy.
    """
    low = np.full_like(last, first)
    high = np.maximum(last, first)
    while (low < high).any():
        middle = (low + high) // 2
        done = reached(middle) | (low == high)
        low, high = np.where(done, low, middle + 1), np.where(done, middle, high)
    return high


def falling_root(excess: Callable[[Array], Array], high: Array, tolerance: float = 1e-11) -> Array:
    """Where `excess`, which falls with its argument, crosses zero between 0 and `high`.

    Gives 0 where it is negative from the start, and `high` where it never gets there.
    """
    from scipy.optimize.elementwise import find_root

    low = np.zeros_like(high)
    at_low, at_high = excess(low), excess(high)
    root, crosses = np.where(at_high >= 0, high, low), (at_high < 0) & (at_low > 0)

    def of_unfinished(trial: Array, places: IntArray) -> Array:
        """SciPy passes only the elements that it is still solving, but `excess` takes them all."""
        whole = root.copy()
        whole.flat[places] = trial
        return excess(whole).flat[places]

    if crosses.any():
        ends = 0.0, np.broadcast_to(high, root.shape)[crosses]
        places = np.flatnonzero(crosses)
        root[crosses] = find_root(of_unfinished, ends, args=(places,), tolerances={"xatol": tolerance}).x
    return root


def forward_slope(
    function: Callable[[Array], Array], at: Array, step: Array, size: Array | float | None = None
) -> Array:
    """A second-order slope that looks only ahead, so that it works at zero. `size` is the length of `step`."""
    here, near, far = (function(at + count * step) for count in range(3))
    return (4 * near - 3 * here - far) / (2 * (step if size is None else size))
