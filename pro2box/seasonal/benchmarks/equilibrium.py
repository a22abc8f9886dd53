"""The stock that a multiple of current F leads to in the long run, for every fit at once."""

from dataclasses import dataclass

import numpy as np

from pro2box.core.arrays import Array, for_every_run, ratio
from pro2box.seasonal.benchmarks.per_recruit import Life, PerRecruit, per_recruit
from pro2box.seasonal.recruitment.curves import equilibrium_recruits, expected_recruits
from pro2box.seasonal.study import StockRecruit, Study

HIGHEST_APICAL_F = 20.0  # a year; far above any peak, even for a short-lived stock
_PASSES_OVER_STEPS = 6  # each gains two digits or more, since a cohort spawns in all steps


@dataclass(frozen=True)
class Equilibrium:
    life: PerRecruit
    curve: StockRecruit
    mean_recruits: Array  # per step; stands in for a curve that is not known
    apical: Array  # (fit,): yearly F on the most fished group and age, at a multiplier of 1

    @property
    def highest(self) -> Array:
        """The multiplier at which searches stop."""
        highest = ratio(HIGHEST_APICAL_F, self.apical, otherwise=1.0)
        return (
            np.minimum(highest, self.life.highest_pope_multiplier()) if self.life.structure.pope else highest
        )

    def recruits(self, life: Life) -> Array:
        """(step, fit). Past collapse they may be negative, which leads a search back."""
        if not self.curve.known:
            return np.broadcast_to(self.mean_recruits, life.directed_yield.shape)
        if len(life.ssb) == 1:
            return equilibrium_recruits(self.curve, life.ssb[0])
        return self._recruits_by_step(life.ssb)

    def _recruits_by_step(self, ssb_per_recruit: Array) -> Array:
        """Solves R[k] = curve(S[k]) and S[k] = sum over steps of birth j of R[j] x ssb_per_recruit[j, k].

        Each pass takes the steps' shares of the recruits as given, and solves for their mean.
        """
        shares, unevenness = np.ones(ssb_per_recruit.shape[1:]), np.ones(ssb_per_recruit.shape[-1])
        for _ in range(_PASSES_OVER_STEPS):
            by_step = np.einsum("jr,jkr->kr", shares, ssb_per_recruit)
            mean = unevenness * equilibrium_recruits(self.curve, unevenness * by_step.mean(axis=0))
            ssb = np.maximum(mean, 0) * by_step
            recruits = expected_recruits(self.curve, ssb)
            shares = ratio(recruits, recruits.mean(axis=0), otherwise=1.0)
            # The mean of the curve over the steps, against the curve at their mean SSB.
            unevenness = ratio(
                recruits.mean(axis=0), expected_recruits(self.curve, ssb.mean(axis=0)), otherwise=1.0
            )
        return mean * shares

    def yield_per_recruit(self, multiplier: Array) -> Array:
        return self.life.lifetime(multiplier)[0]

    def uncut_yield(self, multiplier: Array) -> Array:
        """Of all fleets, a year."""
        life = self.life.life(multiplier)
        return ((life.directed_yield + life.fixed_yield) * self.recruits(life)).sum(axis=0)

    def state(self, multiplier: Array) -> dict[str, Array]:
        """As in a projection, F is the directed fleets', yield is all fleets', and SSB is that of the first step."""
        life = self.life.life(multiplier)
        recruits, landings = np.maximum(self.recruits(life), 0), life.directed_yield + life.fixed_yield
        return {
            "f": multiplier * self.apical,
            "yield": (landings * recruits).sum(axis=0),
            "ssb": (life.ssb[:, 0] * recruits).sum(axis=0),
            "yield_per_recruit": landings.mean(axis=0),
            "ssb_per_recruit": life.ssb_per_recruit,
            "spr": ratio(life.ssb_per_recruit, self.life.unfished_ssb()),
            "f_multiplier": multiplier,
        }


def equilibrium_of(study: Study) -> Equilibrium:
    fits, period = study.fits, study.period(study.years[-1])
    life = per_recruit(
        study.structure, fits.biology_in(period), fits.current_f[period], study.exact_plus_group
    )
    pool = fits.past.step_recruits[fits.past.rows(study.recruitment.years)]
    mean_recruits = fits.curve.unfished_recruits if fits.curve.known else pool.mean(axis=(0, 1))
    apical = for_every_run(life.fishing.sum(axis=0).max(axis=(0, 1)), study.bootstraps + 1)
    return Equilibrium(life, fits.curve, mean_recruits, apical)
