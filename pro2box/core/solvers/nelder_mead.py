"""Nelder and Mead's (1965) simplex search, on one problem per run at once."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from pro2box.core.arrays import Array, Mask, take_runs

Data = TypeVar("Data")


@dataclass(frozen=True)
class Minimum:
    point: Array  # (parameter, run)
    value: Array  # (run,)
    converged: Mask  # (run,)


def minimize(
    objective: Callable[[Data, Array], Array],
    data: Data,
    start: Array,
    step: float,
    tolerance: float = 1e-8,
    most_steps: int = 2000,
) -> Minimum:
    """Minimise `objective(data, point)` from `start` (parameter, run).

    A run has converged when its simplex is no wider than `tolerance`. Finished runs are dropped from
    `data` (see `take_runs`), so that a slow run does not cost the price of all.
    """
    size, count = start.shape
    points = start + step * np.eye(size + 1, size, k=-1)[..., np.newaxis]
    values = np.array([objective(data, point) for point in points])
    found = Minimum(np.empty((size, count)), np.empty(count), np.zeros(count, dtype=bool))
    runs, parameters = np.arange(count), np.arange(size)[:, np.newaxis]
    for steps in range(most_steps + 1):
        order = np.argsort(values, axis=0, kind="stable")
        columns = np.arange(len(runs))
        values, points = values[order, columns], points[order[:, np.newaxis], parameters, columns]
        moving = np.abs(points[1:] - points[0]).max(axis=(0, 1)) > tolerance
        if 2 * np.count_nonzero(moving) <= len(runs) or steps == most_steps:
            found.point[:, runs], found.value[runs], found.converged[runs] = points[0], values[0], ~moving
            if not moving.any() or steps == most_steps:
                break
            keep = np.flatnonzero(moving)
            data, points, values = take_runs(data, keep), points[..., keep], values[:, keep]
            runs, moving = runs[keep], moving[keep]
        _improve(objective, data, points, values, moving)
    return found


def _improve(
    objective: Callable[[Data, Array], Array], data: Data, points: Array, values: Array, moving: Mask
) -> None:
    """One step on each moving simplex, whose points are sorted best first."""
    centre = points[:-1].mean(axis=0)
    away = centre - points[-1]
    reflected = centre + away
    at_reflected = objective(data, reflected)

    expand = at_reflected < values[0]
    contract = ~(at_reflected < values[-2])
    outside = at_reflected < values[-1]
    trial = centre + away * np.where(expand, 2.0, np.where(outside, 0.5, -0.5))
    at_trial = objective(data, trial)

    contracted = contract & np.where(outside, at_trial <= at_reflected, at_trial < values[-1])
    take_trial = (expand & (at_trial < at_reflected)) | contracted
    shrink = moving & contract & ~contracted
    replace = moving & ~shrink
    np.copyto(points[-1], np.where(take_trial, trial, reflected), where=replace)
    np.copyto(values[-1], np.where(take_trial, at_trial, at_reflected), where=replace)

    if shrink.any():
        runs = np.flatnonzero(shrink)
        subset, best = take_runs(data, runs), points[0][:, runs]
        for point, value in zip(points[1:], values[1:], strict=True):
            point[:, runs] = best + 0.5 * (point[:, runs] - best)
            value[runs] = objective(subset, point[:, runs])
