"""Reference points, as multipliers on the current F of the last projected year, for every fit at once."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from pro2box.core.arrays import Array, Mask, ratio
from pro2box.core.solvers.nelder_mead import minimize
from pro2box.core.solvers.roots import falling_root, forward_slope
from pro2box.seasonal.benchmarks.per_recruit import PerRecruit, per_recruit
from pro2box.seasonal.recruitment.recruits import beverton_holt
from pro2box.seasonal.study import StockRecruit, Study

HIGHEST_APICAL_F = 20.0  # a year; far above any peak, even for a short-lived stock
_START_F = 0.2


@dataclass(frozen=True)
class Equilibrium:
    life: PerRecruit
    curve: StockRecruit
    mean_recruits: Array  # stands in for a curve that is not known
    apical: Array  # (fit,): yearly F on the most fished group and age, at a multiplier of 1

    @property
    def highest(self) -> Array:
        return ratio(HIGHEST_APICAL_F, self.apical, otherwise=1.0)

    def recruits(self, ssb_per_recruit: Array) -> Array:
        """Negative past collapse, which leads a search back."""
        if not self.curve.known:
            return self.mean_recruits
        recruits = beverton_holt(self.curve).equilibrium(ssb_per_recruit)
        return np.minimum(recruits, self.curve.unfished_recruits) if self.curve.flat_top else recruits

    def yield_per_recruit(self, multiplier: Array) -> Array:
        return self.life.lifetime(multiplier)[0]

    def uncut_yield(self, multiplier: Array) -> Array:
        landings, ssb = self.life.lifetime(multiplier)
        return landings * self.recruits(ssb)

    def state(self, multiplier: Array) -> dict[str, Array]:
        landings, ssb = self.life.lifetime(multiplier)
        recruits = np.maximum(self.recruits(ssb), 0)
        return {
            "f": multiplier * self.apical,
            "yield": landings * recruits,
            "ssb": ssb * recruits,
            "yield_per_recruit": landings,
            "ssb_per_recruit": ssb,
            "spr": ratio(ssb, self.life.lifetime(0 * multiplier)[1]),
            "f_multiplier": multiplier,
        }


def equilibrium_of(study: Study) -> Equilibrium:
    fits = study.fits
    life = per_recruit(
        study.structure, fits.biology, fits.current_f[study.period(study.years[-1])], study.exact_plus_group
    )
    pool = fits.past.recruits[fits.past.rows(study.recruitment.years)]
    mean_recruits = fits.curve.unfished_recruits if fits.curve.known else pool.mean(axis=0)
    return Equilibrium(life, fits.curve, mean_recruits, life.fishing.sum(axis=0).max(axis=(0, 1)))


def find_multipliers(equilibrium: Equilibrium, study: Study) -> tuple[dict[str, Array], dict[str, Mask]]:
    """Each benchmark's multiplier by fit, and the fits to warn about, by what happened."""
    life, highest = equilibrium.life, equilibrium.highest
    fmax, fmax_found = _maximise(equilibrium, Equilibrium.yield_per_recruit)
    fmsy, fmsy_found = _maximise(equilibrium, Equilibrium.uncut_yield)
    zero = np.zeros_like(fmax)
    unfished = life.lifetime(zero)[1]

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
        found["fmed"] = with_ssb_per_recruit(ratio(1.0, np.median(ratio(past.recruits, past.ssb), axis=0)))
    doubts = {"The search for Fmax or Fmsy did not converge": ~(fmax_found & fmsy_found)}
    for name, multiplier in found.items():
        doubts[f"The {name} benchmark ran into its bound, an apical F of {HIGHEST_APICAL_F:g},"] = (
            multiplier >= highest * (1 - 1e-6)
        )
    return found | {"current": np.ones_like(fmax)}, doubts


def _maximise(equilibrium: Equilibrium, measure: Callable[[Equilibrium, Array], Array]) -> tuple[Array, Mask]:
    def multiplier(data: Equilibrium, angle: Array) -> Array:
        # The sine keeps the search between no fishing and the bound, without an edge.
        return data.highest * np.sin(angle[0]) ** 2

    start = np.full((1, len(equilibrium.apical)), np.sqrt(_START_F / HIGHEST_APICAL_F))
    best = minimize(
        lambda data, angle: -measure(data, multiplier(data, angle)), equilibrium, start, 0.03, 1e-9
    )
    return multiplier(equilibrium, best.point), best.converged
