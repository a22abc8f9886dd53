"""The F with the largest equilibrium yield from two stocks (docs/model.md, "Fmsy of two stocks").

That yield can have several peaks, and the best F often lies on the edge beyond which a two-line stock
collapses. So a coarse grid says where to climb from, and the edge has a search of its own.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np

from pro2box.core.arrays import Array, Mask, take_runs
from pro2box.core.solvers.line_search import false_position, golden_maximum
from pro2box.twobox.benchmarks.search import F_BOUND, BenchmarkSearch, maximise

_GRID_F = np.array([0.003, 0.015, 0.05, 0.11, 0.2, 0.35, 0.6, 1.2, F_BOUND])
_RIVAL_SHARE = 0.85  # of the best yield on the grid: a lesser peak this high is climbed too
_EDGE_SHARES = np.linspace(0, 1, 11)
_EDGE_PRECISION = 1e-7
_INSIDE_THE_EDGE = 1e-9  # on the log of S/R, so that rounding cannot tip a stock over
_TYPICAL_M = 0.2  # ln S/R is nearly straight in ln(F + M), which speeds the search for the edge
_FORBIDDEN = -1.0  # a yield below any other


def yields_on_grid(search: BenchmarkSearch, levels: Array) -> tuple[Array, Mask]:
    """Uncut equilibrium yield (box, *grid, run), and where every two-line stock is sustained (*grid, run).

    The grid has an axis of `levels` for each F multiplier.
    """
    count = search.multiplier_count
    points = [np.outer(point, np.ones(search.runs)) for point in product(levels, repeat=count)]
    shape = (*[len(levels)] * count, search.runs)
    yields = np.stack([search.equilibrium.uncut_yield(search.apical(f)) for f in points], axis=1)
    return yields.reshape(-1, *shape), np.reshape([_sustained(search, f) for f in points], shape)


def best_yield(search: BenchmarkSearch) -> tuple[Array, Mask]:
    """The F multipliers (multiplier, run), and whether each run converged. Without any yield they are 0."""
    yields, sustained = yields_on_grid(search, _GRID_F)
    on_grid = np.tensordot(search.yield_boxes[:, 0], np.maximum(yields, 0), axes=1)
    grid_best = np.where(sustained, on_grid, 0).reshape(-1, search.runs).max(axis=0)
    best, most = np.zeros((search.multiplier_count, search.runs)), np.zeros(search.runs)
    converged, settled = np.ones(search.runs, dtype=bool), np.zeros(search.runs, dtype=bool)
    if search.f_by_zone and not sustained.all():
        best = _best_on_edge(search)
        most = search.equilibrium_yield(best)
        still_rising = search.equilibrium_yield(best * (1 - 1e-5)) < most
        settled = still_rising & (most >= grid_best) & (best.max(axis=0) < F_BOUND)

    for boxes, start, promising in _climbs(search.yield_boxes, yields, sustained, grid_best):
        if len(runs := np.flatnonzero(promising & ~settled)):
            some = take_runs(search, runs)
            found, done = maximise(replace(some, yield_boxes=boxes), _allowed_yield, start[:, runs])
            value = some.equilibrium_yield(found)
            better = (value > most[runs]) & _sustained(some, found)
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


def _sustained(search: BenchmarkSearch, multipliers: Array) -> Mask:
    if not search.needed_ssb.any():
        return np.ones(search.runs, dtype=bool)
    return search.replacement_ratio(multipliers) > 1 + _INSIDE_THE_EDGE / 2


def _allowed_yield(search: BenchmarkSearch, multipliers: Array) -> Array:
    return np.where(_sustained(search, multipliers), search.uncut_yield(multipliers), _FORBIDDEN)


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


def _best_on_edge(search: BenchmarkSearch) -> Array:
    """The best pair of F among those that only just sustain every two-line stock, or that reach the bound."""

    def yield_on_edge(share: Array) -> Array:
        return search.equilibrium_yield(_edge(search, share))

    scan = np.array([yield_on_edge(np.full(search.runs, share)) for share in _EDGE_SHARES])
    top, last = scan.argmax(axis=0), len(_EDGE_SHARES) - 1
    low, high = _EDGE_SHARES[np.maximum(top - 1, 0)], _EDGE_SHARES[np.minimum(top + 1, last)]
    share = golden_maximum(yield_on_edge, low, high, _EDGE_PRECISION)
    at_an_end = np.minimum(share, 1 - share) < 2 * _EDGE_PRECISION
    return _edge(search, np.where(at_an_end, np.round(share), share))


def _edge(search: BenchmarkSearch, share: Array) -> Array:
    """The highest allowed pair of F in which zone 1 has this share of their sum."""
    direction = np.array([share, 1 - share]) / np.maximum(share, 1 - share)

    def pair(log_total: Array) -> Array:
        return direction * np.clip(np.exp(log_total) - _TYPICAL_M, 0, F_BOUND)

    def room(log_total: Array) -> Array:
        return np.log(np.clip(search.replacement_ratio(pair(log_total)), 1e-300, 1e300)) - _INSIDE_THE_EDGE

    low, high = (np.full_like(share, np.log(f + _TYPICAL_M)) for f in (0, F_BOUND + 1e-9))
    return pair(false_position(room, low, high, _INSIDE_THE_EDGE / 10))
