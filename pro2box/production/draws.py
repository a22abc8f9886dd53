"""A fit's posterior draws, and their benchmarks. B is biomass at the start of a year, and F a harvest rate, catch/B."""

from dataclasses import dataclass

import numpy as np

from pro2box.core.arrays import Array

_MOST_STEPS = 200


@dataclass(frozen=True)
class Draws:
    """Each value is by run. Run 0 has the medians, and the draws follow in the order of their chain."""

    capacity: Array  # K, the unfished biomass
    r: Array
    shape: Array  # m: 2 is Schaefer's model, and 1.001 is Fox's
    variance: Array  # of the log process error
    plim: Array  # the B/K below which production falls faster; 0 for none
    deviation: Array  # the log process error of the last year of data
    # (year of data, run). A draw's earlier years are NaN if only their median is known.
    stock: Array  # B/Bmsy
    harvest: Array  # F/Fmsy
    catch: Array

    @property
    def count(self) -> int:
        return len(self.r) - 1

    @property
    def bmsy(self) -> Array:
        return self.capacity * self.shape ** (-1 / (self.shape - 1))

    @property
    def fmsy(self) -> Array:
        return self.r / self.shape

    @property
    def msy(self) -> Array:
        return self.fmsy * self.bmsy

    @property
    def past_biomass(self) -> Array:
        return self.stock * self.bmsy

    @property
    def past_f(self) -> Array:
        return self.harvest * self.fmsy

    def surplus(self, biomass: Array) -> Array:
        """A year's production, r/(m - 1) B (1 - (B/K)^(m - 1)), times (B/K)/Plim below Plim (Winker et al. 2018)."""
        depletion = biomass / self.capacity
        surplus = self.r / (self.shape - 1) * biomass * (1 - depletion ** (self.shape - 1))
        return surplus * depletion / np.maximum(depletion, self.plim)

    @np.errstate(all="ignore")
    def equilibrium(self, f: Array) -> Array:
        """The biomass at which production is F B; 0 if the stock collapses. Below Plim it is found in steps."""
        depletion = np.ones(f.shape)
        for _ in range(_MOST_STEPS):
            last, strain = depletion, f * np.maximum(self.plim / np.maximum(depletion, 1e-12), 1)
            depletion = np.maximum(1 - strain * (self.shape - 1) / self.r, 0) ** (1 / (self.shape - 1))
            if np.abs(depletion - last).max() < 1e-10:
                break
        return np.where(depletion < 1e-6, 0, depletion * self.capacity)


def with_medians(values: Array) -> Array:
    """From (..., draw) to (..., run)."""
    return np.concatenate([np.median(values, axis=-1, keepdims=True), values], axis=-1)
