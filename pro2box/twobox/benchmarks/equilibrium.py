"""The stock and yield that a constant F leads to."""

from dataclasses import dataclass

import numpy as np

from pro2box.core.arrays import Array, ratio
from pro2box.core.recruitment import Curve
from pro2box.twobox.benchmarks.per_recruit import PerRecruit, SteadyStock
from pro2box.twobox.outputs import THOUSAND
from pro2box.twobox.study import Mixing

_MIX_HALVINGS = 48


@dataclass(frozen=True)
class Equilibrium:
    """Methods take an apical F (box, run)."""

    per_recruit: PerRecruit
    curves: tuple[Curve, ...]  # by stock, with any bias correction
    unfished: Array  # (box, run): spawning biomass per recruit
    joint: bool  # the state that a projection settles on, rather than PRO-2BOX's stock-by-stock one

    def state(self, apical: Array) -> dict[str, Array]:
        """Every reported quantity, by box and run (docs/model.md, "Benchmarks").

        Yield and SSB are Y/R and S/R x equilibrium recruits / 1000, and SPR is S/R over the unfished S/R.
        """
        yield_per_recruit, ssb_per_recruit = self.per_recruit.yield_and_ssb(apical)
        if self.joint:
            stock = self.per_recruit.steady_stock(apical)
            landings, ssb = self._totals(stock, np.maximum(self._joint_recruits(stock), 0))
        else:
            recruits = np.maximum(self._recruits(ssb_per_recruit), 0)
            landings, ssb = yield_per_recruit * recruits, ssb_per_recruit * recruits
        return {
            "f": apical,
            "yield": landings / THOUSAND,
            "ssb": ssb / THOUSAND,
            "yield_per_recruit": yield_per_recruit,
            "ssb_per_recruit": ssb_per_recruit,
            "spr": ratio(ssb_per_recruit, self.unfished),
        }

    def uncut_yield(self, apical: Array) -> Array:
        """Yield from each box's recruits. It is negative past collapse, which leads a search back."""
        yield_per_recruit, ssb_per_recruit = self.per_recruit.yield_and_ssb(apical)
        if self.joint:
            recruits = self._joint_recruits(self.per_recruit.steady_stock(apical))
        else:
            recruits = self._recruits(ssb_per_recruit)
        return yield_per_recruit * recruits / THOUSAND

    def _recruits(self, ssb_per_recruit: Array) -> Array:
        by_stock = self.per_recruit.biology.by_stock(ssb_per_recruit) / THOUSAND
        return np.array([curve.equilibrium(ssb) for curve, ssb in zip(self.curves, by_stock, strict=True)])

    def _totals(self, stock: SteadyStock, recruits: Array) -> tuple[Array, Array]:
        """Landings by zone and spawning biomass by box, from recruits (stock, run)."""
        biology = self.per_recruit.biology
        numbers, weights = self._population(stock, recruits)
        landings = (biology.in_zone(numbers) * stock.landed * weights[1]).sum(axis=1)
        return landings, (biology.spawners(numbers, stock.total) * weights[0]).sum(axis=1)

    def _population(self, stock: SteadyStock, recruits: Array) -> tuple[Array, Array]:
        if self.per_recruit.biology.mixing is Mixing.DIFFUSION:
            numbers = np.einsum("cbar,cr->bar", stock.numbers, recruits)
            return numbers, self.per_recruit.steady_weights(
                numbers, np.einsum("cbr,cr->br", stock.extra_years, recruits)
            )
        weights = self.per_recruit.steady_weights(stock.numbers[0], stock.extra_years[0])
        return stock.numbers[0] * recruits[:, np.newaxis], weights

    def _joint_recruits(self, stock: SteadyStock) -> Array:
        biology = self.per_recruit.biology
        # Recruits of age 0 come from the stock as it stands before the year's fishing.
        total = self.per_recruit.natural if biology.first_age == 0 else stock.total
        if biology.mixing is not Mixing.DIFFUSION:
            numbers, weights = self._population(stock, np.ones((1, 1)))
            return self._recruits((biology.spawners(numbers, total) * weights[0]).sum(axis=1))

        spawners = biology.spawners(stock.numbers, total)
        young = np.einsum("cbar,bar->cbr", spawners[:, :, :-1], self.per_recruit.weights[0, :, :-1])

        def implied_totals(share: Array) -> Array:
            """Total recruits at which each zone replaces its own, if zone 1 has this share of them."""
            mix = np.array([share, 1 - share])
            parts = (young, spawners[:, :, -1], stock.numbers[:, :, -1], stock.extra_years)
            ssb, old_spawners, old, extra_years = (np.einsum("cbr,cr->br", part, mix) for part in parts)
            ssb += old_spawners * biology.plus_spawning_weight(
                self.per_recruit.weights, ratio(extra_years, old)
            )
            return np.maximum(self._recruits(ssb / mix), 0) / mix

        # The zones agree on the total at one mix of recruits: zone 1's figure falls as its share rises.
        runs = stock.numbers.shape[-1]
        low, high = np.zeros(runs), np.ones(runs)
        first_total, second_total = np.full(runs, np.inf), np.full(runs, np.inf)
        for _ in range(_MIX_HALVINGS):
            middle = (low + high) / 2
            first, second = implied_totals(middle)
            rises = first > second
            low, first_total = np.where(rises, middle, low), np.where(rises, first, first_total)
            high, second_total = np.where(rises, high, middle), np.where(rises, second_total, second)
        return np.minimum(first_total, second_total) * np.array([low, 1 - high])
