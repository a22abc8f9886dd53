"""Fmax and Fmsy: which search each kind of study needs (docs/explanation/two-box.md, "Benchmarks")."""

from dataclasses import replace

import numpy as np

from pro2box.core.arrays import Array, Mask, take_runs
from pro2box.core.recruitment import Shape
from pro2box.twobox.benchmarks.best_yield import best_yield, yields_on_grid
from pro2box.twobox.benchmarks.exact import ExactRules
from pro2box.twobox.benchmarks.peaks import highest_peak
from pro2box.twobox.benchmarks.search import BenchmarkSearch
from pro2box.twobox.benchmarks.stepped import SteppedRules

_NO_EFFECT = 1e-11  # relative change in yield
_PROBE_F = 0.2
_PROBES = np.array([0.0, 0.003, _PROBE_F])


def rules_for(search: BenchmarkSearch, fmax: Array) -> ExactRules | SteppedRules:
    return ExactRules(search, fmax) if search.equilibrium.joint else SteppedRules(search, fmax)


def find_fmax(search: BenchmarkSearch) -> tuple[Array, Mask]:
    """F multipliers, and whether each run converged. An idle zone takes the F that is best for its stock."""
    idle = zones_idle_for_fmax(search)
    if not idle.any():
        return highest_peak(search, BenchmarkSearch.yield_per_recruit)
    fmax, converged = np.zeros((2, search.runs)), np.ones(search.runs, dtype=bool)
    if len(runs := np.flatnonzero(~idle.any(axis=0))):
        fmax[:, runs], converged[runs] = highest_peak(
            take_runs(search, runs), BenchmarkSearch.yield_per_recruit
        )
    runs = np.flatnonzero(idle.any(axis=0))
    for zone in np.argsort(idle.any(axis=1), kind="stable"):  # the yield box first
        own = take_runs(search.for_own_stock(zone, fmax), runs)
        (fmax[zone, runs],), done = highest_peak(own, BenchmarkSearch.yield_per_recruit)
        converged[runs] &= done
    return fmax, converged


def zones_idle_for_fmax(search: BenchmarkSearch) -> Mask:
    """Where the yield box's Y/R does not depend on the other zone's F: (multiplier, run)."""
    idle = np.zeros((search.multiplier_count, search.runs), dtype=bool)
    if search.f_by_zone and not search.yield_boxes.all():
        fished = np.full(idle.shape, _PROBE_F)
        with_other, without = (search.yield_per_recruit(f) for f in (fished, fished * search.yield_boxes))
        idle[search.yield_boxes.argmin()] = np.abs(with_other - without) <= _NO_EFFECT * without
    return idle


def find_fmsy(search: BenchmarkSearch, fmax: Array) -> tuple[Array, Mask]:
    """F multipliers, and whether each run converged."""
    curves = search.equilibrium.curves
    if len(curves) == 1 and curves[0].shape.is_smooth:
        return highest_peak(search, BenchmarkSearch.uncut_yield)
    if len(curves) == 2:
        if search.f_by_zone:
            return _fmsy_by_zone(search)
        search = _sustaining_what_can_be(search)
        if any(curve.shape.is_smooth for curve in curves):
            return best_yield(search)
    return _sustained_below_fmax(search, fmax), np.ones(search.runs, dtype=bool)


def _sustained_below_fmax(search: BenchmarkSearch, fmax: Array) -> Array:
    return rules_for(search, fmax).two_line_msy() if search.needed_ssb.any() else fmax


def _sustaining_what_can_be(search: BenchmarkSearch) -> BenchmarkSearch:
    """A stock that cannot replace itself even unfished does not close the fishery on the other."""
    unfished = np.zeros((search.multiplier_count, search.runs))
    able = search.replacement_ratios(unfished) > 1
    # Under diffusion, a stock may have seemed able only on immigrants from one that is not.
    able &= (
        replace(search, needed_ssb=np.where(able, search.needed_ssb, 0.0)).replacement_ratios(unfished) > 1
    )
    # Under one F for both, two such stocks get the answer of one: an F of 0.
    binds = able if search.f_by_zone else able | ~able.any(axis=0)
    return replace(search, needed_ssb=np.where(binds, search.needed_ssb, 0.0))


def _fmsy_by_zone(search: BenchmarkSearch) -> tuple[Array, Mask]:
    """The best pair of F for the yield box. A zone that has no effect on its yield is `idle`."""
    mixes = search.equilibrium.per_recruit.biology.transfer.any()
    idle = _zones_idle_for_fmsy(search) if mixes else np.ones((2, search.runs), dtype=bool)
    joint = _sustaining_what_can_be(search)
    fmsy, converged = np.zeros((2, search.runs)), np.ones(search.runs, dtype=bool)
    if len(runs := np.flatnonzero(~idle.any(axis=0))):
        fmsy[:, runs], converged[runs] = best_yield(take_runs(joint, runs))
    for zone in range(2):
        if len(runs := np.flatnonzero(~idle[zone] & idle[1 - zone])):
            (fmsy[zone, runs],), converged[runs] = best_yield(take_runs(joint.in_one_zone(zone, fmsy), runs))
    for zone in range(2):
        if len(runs := np.flatnonzero(idle[zone])):
            own = take_runs(search.for_own_stock(zone, fmsy), runs)
            f, done = _own_fmsy(own, search.equilibrium.curves[zone].shape)
            if mixes:  # then an F that gains the stock nothing could still harm the other
                f = np.where(own.equilibrium_yield(f) > own.equilibrium_yield(0 * f), f, 0.0)
            fmsy[zone, runs] = f[0]
            converged[runs] &= done
    return fmsy, converged


def _zones_idle_for_fmsy(search: BenchmarkSearch) -> Mask:
    yields, _ = yields_on_grid(search, _PROBES)
    grid = np.tensordot(search.yield_boxes[:, 0], np.maximum(yields, 0), axes=1)
    effect = np.array([np.ptp(grid, axis=zone).max(axis=0) for zone in range(2)])
    return effect <= _NO_EFFECT * grid.max(axis=(0, 1))


def _own_fmsy(search: BenchmarkSearch, shape: Shape) -> tuple[Array, Mask]:
    """The rule for one stock, in a search that varies its zone's F alone."""
    if shape.is_smooth:
        return best_yield(search)
    fmax, converged = highest_peak(search, BenchmarkSearch.yield_per_recruit)
    return _sustained_below_fmax(search, fmax), converged
