"""Summaries over runs."""

import numpy as np

from pro2box.core.arrays import Array

STATISTICS = ("lower", "median", "upper", "mean", "run_0", "sd")


def random_runs(values: Array) -> Array:
    """All runs (the last axis) but run 0, unless that is the only one."""
    return values[..., 1:] if values.shape[-1] > 1 else values


def summarise(values: Array, interval: float) -> Array:
    """Replace the run axis by STATISTICS, with PRO-2BOX's percentile limits for `interval` percent."""
    ordered = np.sort(random_runs(values), axis=-1)
    count = ordered.shape[-1]
    tail = max((1 - interval / 100) / 2, 1 / count)
    lower, upper = (
        min(max(int(rank), 1), count) for rank in (count * tail + 0.51, count * (1 - tail) + 1.51)
    )
    median = (ordered[..., (count - 1) // 2] + ordered[..., count // 2]) / 2
    # Measured from the median, equal runs have a deviation of exactly zero.
    offsets = ordered - median[..., np.newaxis]
    shift = offsets.mean(axis=-1)
    squares = np.einsum("...r,...r->...", offsets, offsets) - count * shift**2
    deviation = np.sqrt(np.maximum(squares, 0) / max(count - 1, 1))
    columns = (
        ordered[..., lower - 1],
        median,
        ordered[..., upper - 1],
        median + shift,
        values[..., 0],
        deviation,
    )
    return np.stack(columns, axis=-1)
