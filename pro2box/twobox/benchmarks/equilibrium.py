"""The stock and yield that a constant F leads to."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from pro2box.core.arrays import Array, Mask, ratio
from pro2box.core.recruitment import Curve
from pro2box.twobox.benchmarks.per_recruit import PerRecruit, SteadyStock
from pro2box.twobox.outputs import THOUSAND
from pro2box.twobox.study import Mixing

_SHARE_PRECISION = 2.0**-48
_TRIALS_AT_ONCE = 256  # about as many as cost no more than one


@dataclass(frozen=True)
class Equilibrium:
    """Methods take an apical F (box, run)."""

    per_recruit: PerRecruit
    curves: tuple[Curve, ...]  # by stock, with any bias correction
    unfished: Array  # (box, run): spawning biomass per recruit
    joint: bool  # the state that a projection settles on, rather than PRO-2BOX's stock-by-stock one

    def state(self, apical: Array) -> dict[str, Array]:
        """Every reported quantity, by box and run (docs/explanation/two-box.md, "Benchmarks").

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

    def uncut_yield(self, apical: Array, sums: tuple[Array, Array] | None = None) -> Array:
        """Yield from each box's recruits. It is negative past collapse, which leads a search back.

        `sums` are Y/R and S/R at this F, if they are already known.
        """
        yield_per_recruit, ssb_per_recruit = sums or self.per_recruit.yield_and_ssb(apical)
        if self.joint:
            recruits = self._joint_recruits(self.per_recruit.steady_stock(apical))
        else:
            recruits = self._recruits(ssb_per_recruit)
        return yield_per_recruit * recruits / THOUSAND

    def replacing_ssb(self, apical: Array, on_flat: Mask, sums: tuple[Array, Array] | None = None) -> Array:
        """phi (stock, run): the SSB per recruit that a stock's curve sees, if the stocks `on_flat` get omega.

        In the joint state under diffusion, that is the zone's SSB, wherever it was born, over the zone's recruits.
        """
        biology = self.per_recruit.biology
        if not (self.joint and biology.mixing is Mixing.DIFFUSION):
            return biology.by_stock((sums or self.per_recruit.yield_and_ssb(apical))[1]) / THOUSAND
        stock = self.per_recruit.steady_stock(apical)
        if on_flat.all():
            recruits = np.array([curve.omega + np.zeros(stock.total.shape[-1]) for curve in self.curves])
        else:
            curves = tuple(
                replace(curve, beta=np.where(flat, 0.0, curve.beta))
                for curve, flat in zip(self.curves, on_flat, strict=True)
            )
            recruits = replace(self, curves=curves)._joint_recruits(stock)
        return ratio(self._totals(stock, recruits)[1], recruits) / THOUSAND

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

        parts = np.array([young, spawners[:, :, -1], stock.numbers[:, :, -1], stock.extra_years])
        born_in_first, born_in_second = parts[:, 0, :, np.newaxis], parts[:, 1, :, np.newaxis]

        def implied_totals(share: Array) -> Array:
            """Total recruits (zone, trial, run) at which each zone replaces its own, given zone 1's share."""
            mix = np.array([share, 1 - share])
            ssb, old_spawners, old, extra_years = born_in_first * mix[0] + born_in_second * mix[1]
            weight = biology.plus_spawning_weight(self.per_recruit.weights, ratio(extra_years, old))
            ssb += old_spawners * weight.reshape(2, -1, weight.shape[-1])
            return np.maximum(self._recruits(ssb / mix), 0) / mix

        # The zones agree on the total at one mix of recruits: zone 1's figure falls as its share rises.
        low, high = _crossing(implied_totals, stock.numbers.shape[-1])
        first, second = implied_totals(np.clip([low, high], _SHARE_PRECISION / 2, 1 - _SHARE_PRECISION / 2))
        total = np.minimum(np.where(low > 0, first[0], np.inf), np.where(high < 1, second[1], np.inf))
        return total * np.array([low, 1 - high])


def _crossing(pair: Callable[[Array], Array], runs: int) -> tuple[Array, Array]:
    """The shares, `_SHARE_PRECISION` apart, between which the first of `pair` stops exceeding the second.

    This is bisection, which copes with a two-line curve's jump. With few runs, a step makes many cuts at once.
    """
    most_cuts = 2 ** int(np.log2(max(_TRIALS_AT_ONCE / runs, 2)))
    low, width = np.zeros(runs), 1.0
    while width > _SHARE_PRECISION:
        cuts = min(most_cuts, round(width / _SHARE_PRECISION))
        width /= cuts
        first, second = pair(low + width * np.arange(1, cuts)[:, np.newaxis])
        low += width * np.logical_and.accumulate(first > second).sum(axis=0)
    return low, low + width
