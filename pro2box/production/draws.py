"""A fit's posterior draws, and their benchmarks. B is biomass at the start of a year, and F a harvest rate, catch/B."""

from dataclasses import dataclass

import numpy as np

from pro2box.core.arrays import Array
from pro2box.core.solvers.roots import falling_root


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
        """The largest biomass at which production is F B; 0 if the stock collapses."""
        depletion = np.maximum(1 - f * (self.shape - 1) / self.r, 0) ** (1 / (self.shape - 1))
        biomass, limit = depletion * self.capacity, self.plim * self.capacity
        # Below Plim, production/B rises with B up to Bmsy. So only a Plim above Bmsy has a stable stock below it.
        is_below = biomass < limit
        is_stable = is_below & (self.bmsy < limit) & (f * limit <= self.msy)
        if is_stable.any():

            def excess(above: Array) -> Array:
                return self.surplus(self.bmsy + above) / (self.bmsy + above) - f

            biomass = np.where(is_stable, self.bmsy + falling_root(excess, limit - self.bmsy), biomass)
        return np.where(is_below & ~is_stable | (biomass < 1e-6 * self.capacity), 0, biomass)


def with_medians(values: Array) -> Array:
    """From (..., draw) to (..., run)."""
    return np.concatenate([np.median(values, axis=-1, keepdims=True), values], axis=-1)
