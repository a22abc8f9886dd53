"""Each run's own assessment, drawn from the covariance (docs/explanation/stock-synthesis.md, "Uncertainty").

Time is in the assessment's own steps, counted from 0 at the start of its history.
"""

from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from pro2box.core.arrays import Array, IntArray, ratio

_COVARIANCE_STREAM = 18
_LEAST_LEVERAGE = 1e-6  # per age, so that a stock that was not fished can still be matched
_UNFISHED = 1e-3  # of the highest G
_LARGEST_TYPICAL_SHIFT, _LARGEST_SHIFT = 1.0, 50.0  # cG, for the mean fished spawner and for any fish
_MOST_NEWTON_STEPS = 50
_GOLDEN_STEP = (5**0.5 - 1) / 2


@dataclass(frozen=True)
class JointNormal:
    """A multivariate normal on logarithms. The other fields give each quantity's place in it, if it has one."""

    log_sd: Array
    correlation: Array
    virgin_ssb: int | None
    virgin_recruits: int | None
    last_f: int | None
    f_divisor: int | None  # the benchmark by which the Report divides its F, if it does
    benchmark: dict[str, int]  # the assessment's own: any of "ssb", "f" and "yield"
    ssb: dict[int, int]  # by step, perhaps with the one after the history
    recruits: dict[int, int]


@dataclass(frozen=True)
class Uncertainty:
    normal: JointNormal
    leverage: Array  # (group, age): see `fishing_leverage`


@dataclass(frozen=True)
class Deviations:
    """Log deviations from the point estimate, with runs last. Those of run 0 are 0."""

    virgin_ssb: Array
    virgin_recruits: Array
    last_f: Array
    ssb: Array  # (step, run), up to the step after the history
    recruits: Array  # (step, run)
    benchmark: dict[str, Array]

    def cohorts(self, steps: IntArray) -> Array:
        """Of the cohorts spawned in `steps`: d(recruits) - d(virgin recruits) + d(virgin SSB).

        A fit with a higher M has more recruits, only to kill them again. The projection keeps the point
        estimate's M, so the last two terms take that part out. Cohorts before the history count as virgin.
        """
        own = self.recruits[np.clip(steps, 0, len(self.recruits) - 1)] - self.virgin_recruits
        return np.where((steps >= 0)[..., np.newaxis], own, 0.0) + self.virgin_ssb


def correlation_root(correlation: Array) -> Array:
    """The symmetric square root. Cholesky's fails here: some quantities move as one, and values are rounded."""
    values, vectors = np.linalg.eigh(correlation)
    return np.einsum("ik,k,jk->ij", vectors, np.sqrt(np.maximum(values, 0)), vectors)


def _evenly_spread_normals(count: int, generator: np.random.Generator) -> Array:
    """Standard normals whose quantiles step by the golden ratio, so that any first few cover the range evenly."""
    quantiles = np.clip((generator.random() + _GOLDEN_STEP * np.arange(count)) % 1, 1e-9, 1 - 1e-9)
    return np.array([NormalDist().inv_cdf(quantile) for quantile in quantiles.tolist()])


def _correlated_normals(correlation: Array, leading: int, count: int, seed: int) -> Array:
    """(quantity, draw). The `leading` quantity is spread evenly, and the others are drawn given its value."""
    generator = np.random.default_rng([seed, _COVARIANCE_STREAM])
    even = _evenly_spread_normals(count, generator)
    independent = generator.standard_normal((count, len(correlation)))
    drawn = np.einsum("ij,rj->ir", correlation_root(correlation), independent)
    return drawn + correlation[:, [leading]] * (even - drawn[leading])


def draw_deviations(
    uncertainty: JointNormal, steps: int, first_step: int, runs: int, seed: int
) -> Deviations:
    """For a history of `steps`. A step that the file lacks has the nearest SSB's deviation, and virgin recruits'.

    The first probabilities rest on the SSB of `first_step`, so that is the one kept free of sampling noise.
    """

    def nearest_ssb(step: int) -> int:
        return uncertainty.ssb[min(uncertainty.ssb, key=lambda known: abs(known - step))]

    drawn = np.zeros((len(uncertainty.log_sd), runs))
    drawn[:, 1:] = _correlated_normals(uncertainty.correlation, nearest_ssb(first_step), runs - 1, seed)
    drawn *= uncertainty.log_sd[:, np.newaxis]

    def of(place: int | None) -> Array:
        return np.zeros(runs) if place is None else drawn[place]

    return Deviations(
        virgin_ssb=of(uncertainty.virgin_ssb),
        virgin_recruits=of(uncertainty.virgin_recruits),
        last_f=of(uncertainty.last_f) + of(uncertainty.f_divisor),
        benchmark={quantity: drawn[place] for quantity, place in uncertainty.benchmark.items()},
        ssb=drawn[[nearest_ssb(step) for step in range(steps + 1)]],
        recruits=np.array(
            [of(uncertainty.recruits.get(step, uncertainty.virgin_recruits)) for step in range(steps)]
        ),
    )


def fishing_leverage(last_f: Array) -> Array:
    """G (group, age): the F that a fish has been through, as the last year's F summed over the ages below its own."""
    return np.cumsum(last_f, axis=1) - last_f + _LEAST_LEVERAGE * np.arange(last_f.shape[1])


def leverage_factors(spawners: Array, leverage: Array, ssb: Array) -> Array:
    """e^(cG), with the c for each run at which the sum of spawners x e^(cG) is `ssb`.

    The same catch takes a smaller share of a larger stock, so a cohort's error grows with the F it has been
    through. `spawners` (group, age, run) is each cohort's part of the SSB. c has a limit, since no c reaches an
    SSB below that of the cohorts which have not been fished yet.
    """
    leverage = leverage[..., np.newaxis]
    fished = spawners * (leverage > _UNFISHED * leverage.max())
    typical = ratio((fished * leverage).sum(axis=(0, 1)), fished.sum(axis=(0, 1)))
    limit = np.minimum(ratio(_LARGEST_TYPICAL_SHIFT, typical), _LARGEST_SHIFT / leverage.max())
    c = np.zeros_like(ssb)
    # The logarithm of the sum is convex in c, so Newton's method converges from any start.
    for _ in range(_MOST_NEWTON_STEPS):
        parts = spawners * np.exp(c * leverage)
        total, slope = parts.sum(axis=(0, 1)), (parts * leverage).sum(axis=(0, 1))
        before, c = c, np.clip(c + ratio(np.log(ratio(ssb, total, 1.0)) * total, slope), -limit, limit)
        if np.abs(c - before).max() * leverage.max() < 1e-9:
            break
    return np.exp(c * leverage)
