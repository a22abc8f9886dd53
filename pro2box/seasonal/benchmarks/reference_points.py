"""Reference points, as multipliers on the current F of the last projected year, for every fit at once."""

from collections.abc import Callable

import numpy as np

from pro2box.core.arrays import Array, Mask, ratio
from pro2box.core.solvers.nelder_mead import minimize
from pro2box.core.solvers.roots import falling_root, forward_slope
from pro2box.seasonal.benchmarks.equilibrium import HIGHEST_APICAL_F, Equilibrium
from pro2box.seasonal.fishing.catch_equation import HIGHEST_HARVEST_RATE
from pro2box.seasonal.study import CurveKind, Study

_START_F = 0.2
_TRIAL_SHARES = np.geomspace(1e-4, 1, 30)  # of the highest multiplier


def find_multipliers(
    equilibrium: Equilibrium, study: Study
) -> tuple[dict[str, Array], dict[str, dict[str, Mask]]]:
    """Each benchmark's multiplier by fit, and the fits to warn about, by benchmark and by what happened."""
    life, highest = equilibrium.life, equilibrium.highest
    fmax, fmax_found = _maximise(equilibrium, Equilibrium.yield_per_recruit)
    fmsy, fmsy_found = _maximise(equilibrium, Equilibrium.uncut_yield)
    zero = np.zeros_like(fmax)
    unfished = life.unfished_ssb()

    def slope(multiplier: Array) -> Array:
        return forward_slope(equilibrium.yield_per_recruit, multiplier, 1e-6 * highest / HIGHEST_APICAL_F)

    def with_ssb_per_recruit(level: Array) -> Array:
        return falling_root(lambda multiplier: life.lifetime(multiplier)[1] - level, highest)

    at_origin = slope(zero)
    found = {
        "msy": fmsy,
        "fmax": fmax,
        "f0.1": falling_root(lambda multiplier: slope(multiplier) - at_origin / 10, fmax),
    }
    for number, target in enumerate(study.spr_targets, 1):
        found[f"spr{number}"] = with_ssb_per_recruit(target * unfished)
    past = study.fits.past
    if past.has_ssb_and_recruits:
        survival = np.median(ratio(past.step_recruits, past.step_ssb), axis=(0, 1))
        found["fmed"] = with_ssb_per_recruit(ratio(1.0, survival))
    bound = f"an apical F of {HIGHEST_APICAL_F:g}"
    if study.structure.pope:
        bound = f"a harvest rate of {HIGHEST_HARVEST_RATE:g}"
    doubts = {
        name: {f"The {name} benchmark ran into its bound, {bound},": multiplier >= highest * (1 - 1e-6)}
        for name, multiplier in found.items()
    }
    for name, converged in (("fmax", fmax_found), ("msy", fmsy_found)):
        doubts[name][f"The search for the {name} benchmark did not converge"] = ~converged
    return found | {"current": np.ones_like(fmax)}, doubts


def _maximise(equilibrium: Equilibrium, measure: Callable[[Equilibrium, Array], Array]) -> tuple[Array, Mask]:
    def multiplier(data: Equilibrium, angle: Array) -> Array:
        # The sine keeps the search between no fishing and the bound, without an edge.
        return data.highest * np.sin(angle[0]) ** 2

    start = np.full((1, len(equilibrium.apical)), np.sqrt(_START_F / HIGHEST_APICAL_F))
    if equilibrium.life.cohort or equilibrium.curve.kind is not CurveKind.BEVERTON_HOLT:
        # Such a yield curve can be flat at zero, or have a peak for each area, so start near its highest.
        trials = [measure(equilibrium, share * equilibrium.highest) for share in _TRIAL_SHARES]
        start = np.arcsin(np.sqrt(_TRIAL_SHARES[np.argmax(trials, axis=0)]))[np.newaxis]
    best = minimize(
        lambda data, angle: -measure(data, multiplier(data, angle)), equilibrium, start, 0.03, 1e-9
    )
    return multiplier(equilibrium, best.point), best.converged
