"""The F with the largest equilibrium yield from two stocks (docs/explanation/two-box.md, "Fmsy of two stocks").

That yield can have several peaks, and the best F often lies on the edge beyond which a two-line stock
collapses. So a coarse grid says where to climb from, and the edge has a search of its own.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np

from pro2box.core.arrays import Array, Mask, for_every_run, take_runs
from pro2box.twobox.benchmarks.edge import INSIDE_THE_EDGE, best_on_edge
from pro2box.twobox.benchmarks.search import F_BOUND, BenchmarkSearch, maximise

_GRID_F = np.array([0.003, 0.015, 0.05, 0.11, 0.2, 0.35, 0.6, 1.2, F_BOUND])
_RIVAL_SHARE = 0.85  # of the best yield on the grid: a lesser peak this high is climbed too
_FORBIDDEN = -1.0  # a yield below any other


def yields_on_grid(search: BenchmarkSearch, levels: Array) -> tuple[Array, Mask]:
    """Uncut equilibrium yield (box, *grid, run), and where every two-line stock is sustained (*grid, run).

    The grid has an axis of `levels` for each F multiplier.
    """
    count = search.multiplier_count
    points = for_every_run(np.array(list(product(levels, repeat=count))).T[..., np.newaxis], search.runs)
    parts = [batch.yields_and_replacement(f) for batch, f in search.in_batches(points)]
    yields, replacement = (np.concatenate(each, axis=-1) for each in zip(*parts, strict=True))
    shape = (*[len(levels)] * count, search.runs)
    return yields.reshape(-1, *shape), _sustained(replacement).reshape(shape)


def best_yield(search: BenchmarkSearch) -> tuple[Array, Mask]:
    """The F multipliers (multiplier, run), and whether each run converged. Without any yield they are 0."""
    yields, sustained = yields_on_grid(search, _GRID_F)
    on_grid = np.tensordot(search.yield_boxes[:, 0], np.maximum(yields, 0), axes=1)
    grid_best = np.where(sustained, on_grid, 0).reshape(-1, search.runs).max(axis=0)
    best, most = np.zeros((search.multiplier_count, search.runs)), np.zeros(search.runs)
    converged, settled = np.ones(search.runs, dtype=bool), np.zeros(search.runs, dtype=bool)
    if search.f_by_zone and not sustained.all():
        best = best_on_edge(search.quick())
        most = search.equilibrium_yield(best)
        still_rising = search.equilibrium_yield(best * (1 - 1e-5)) < most
        settled = still_rising & (most >= grid_best) & (best.max(axis=0) < F_BOUND)

    for boxes, start, promising in _climbs(search.yield_boxes, yields, sustained, grid_best):
        if len(runs := np.flatnonzero(promising & ~settled)):
            some = take_runs(search, runs)
            found, done = maximise(replace(some, yield_boxes=boxes), _allowed_yield, start[:, runs])
            value = some.equilibrium_yield(found)
            better = (value > most[runs]) & _sustained(some.replacement_ratio(found))
            runs = runs[better]
            best[:, runs], most[runs], converged[runs] = found[:, better], value[better], done[better]
    return best, converged


def _climbs(
    yield_boxes: Array, yields: Array, sustained: Mask, grid_best: Array
) -> Iterator[tuple[Array, Array, Mask]]:
    """Whose yield to climb, from which F, and in which runs it could lead to the best.

    Where both stocks count, the best F may let one collapse, and is then a peak of the other's yield alone.
    """
    choices = [yield_boxes]
    if yield_boxes.all():
        choices += [
            own
            for own, other in zip(np.eye(2)[..., np.newaxis], yields[::-1], strict=True)
            if (other <= 0).any()
        ]
    for boxes in choices:
        grid = np.where(sustained, np.tensordot(boxes[:, 0], yields, axes=1), _FORBIDDEN)
        for rank, (start, height) in enumerate(zip(*_two_highest_peaks(grid), strict=True)):
            is_main_peak = boxes is yield_boxes and rank == 0
            yield boxes, start, height > (0 if is_main_peak else _RIVAL_SHARE * grid_best)


def _sustained(replacement_ratio: Array) -> Mask:
    return replacement_ratio > 1 + INSIDE_THE_EDGE / 2


def _allowed_yield(search: BenchmarkSearch, multipliers: Array) -> Array:
    yields, replacement = search.yields_and_replacement(multipliers)
    return np.where(_sustained(replacement), (yields * search.yield_boxes).sum(axis=0), _FORBIDDEN)


def _two_highest_peaks(grid: Array) -> tuple[Array, Array]:
    """F (2, multiplier, run) and yield (2, run) of the two best grid points that top all their neighbours."""
    count, size = grid.ndim - 1, len(_GRID_F)
    padded = np.pad(grid, [(1, 1)] * count + [(0, 0)], constant_values=_FORBIDDEN)
    windows = product([slice(start, start + size) for start in range(3)], repeat=count)
    highest_around = np.max([padded[window] for window in windows], axis=0)
    heights = np.where(grid == highest_around, grid, _FORBIDDEN).reshape(-1, grid.shape[-1])
    order = np.argsort(-heights, axis=0, kind="stable")[:2]
    points = _GRID_F[np.array(np.unravel_index(order, grid.shape[:-1]))]
    return points.swapaxes(0, 1), np.take_along_axis(heights, order, axis=0)
