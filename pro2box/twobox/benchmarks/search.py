"""What a benchmark search varies and measures, and the maxima that all benchmarks start from."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from pro2box.core.arrays import Array, Mask, even_pieces, ratio, take_runs
from pro2box.core.solvers.nelder_mead import minimize
from pro2box.twobox.benchmarks.equilibrium import Equilibrium

F_BOUND = 3.0
_F_PRECISION = 1e-7
_START_F = 0.2
_TRIALS_AT_ONCE = 500
_NEVER_COLLAPSES = 1e100


@dataclass(frozen=True)
class BenchmarkSearch:
    """A search varies F multipliers (multiplier, run): one for everything, or one per zone for two stocks."""

    equilibrium: Equilibrium
    zone_factors: Array | None  # (box, run): F per unit of the single multiplier
    held_f: Array  # (box, run): in a zone that the single multiplier leaves alone
    yield_boxes: Array  # (box, 1): 1 where the yield counts
    slope_boxes: Array  # (box, 1): 1 where it counts towards the slope that defines F0.1
    spr_boxes: Array  # (box, 1): 1 where the spawners count, for a single multiplier
    needed_ssb: Array  # (stock, run): per recruit, for a two-line stock to count as sustained; else 0
    highest_f: float  # that a maximum may have

    @property
    def f_by_zone(self) -> bool:
        return self.zone_factors is None

    @property
    def multiplier_count(self) -> int:
        return 2 if self.f_by_zone else 1

    @property
    def runs(self) -> int:
        return self.equilibrium.per_recruit.vulnerability.shape[-1]

    def apical(self, multipliers: Array) -> Array:
        multipliers = np.maximum(multipliers, 0)
        return multipliers if self.zone_factors is None else multipliers * self.zone_factors + self.held_f

    def quick(self) -> "BenchmarkSearch":
        """The same but for rounding, for trials that are only compared.

        Maxima and reported values do without it, so that stored results come out again to the last digit.
        """
        per_recruit = replace(self.equilibrium.per_recruit, quick=True)
        return replace(self, equilibrium=replace(self.equilibrium, per_recruit=per_recruit))

    def in_batches(self, points: Array) -> Iterator[tuple["BenchmarkSearch", Array]]:
        """Quick searches, each with its F multipliers, that together try all `points` (multiplier, point, run).

        With few runs, a call costs the same for several points, so they stand side by side as further runs.
        """
        search = self.quick()
        for piece in even_pieces(points.shape[1], max(_TRIALS_AT_ONCE // self.runs, 1)):
            copies = piece.stop - piece.start
            repeated = take_runs(search, np.tile(np.arange(self.runs), copies)) if copies > 1 else search
            yield repeated, points[:, piece].reshape(len(points), -1)

    def in_one_zone(self, zone: int, pair: Array) -> "BenchmarkSearch":
        """A search over this zone's F, with the other's held as it is in `pair`."""
        own = np.eye(2)[zone, :, np.newaxis]
        return replace(self, zone_factors=own, held_f=pair * (1 - own))

    def for_own_stock(self, zone: int, pair: Array) -> "BenchmarkSearch":
        """The same, judged by that zone's stock alone."""
        own = np.eye(2)[zone, :, np.newaxis]
        return replace(self.in_one_zone(zone, pair), yield_boxes=own, needed_ssb=self.needed_ssb * own)

    def state(self, multipliers: list[Array]) -> dict[str, Array]:
        """The equilibrium at one set of F multipliers, or each stock's at its own."""
        states = [self.equilibrium.state(self.apical(each)) for each in multipliers]
        if len(states) == 1:
            return states[0]
        return {name: np.array([state[name][box] for box, state in enumerate(states)]) for name in states[0]}

    def yields(self, multipliers: Array) -> Array:
        """Yield per recruit by box."""
        return self.equilibrium.per_recruit.yield_and_ssb(self.apical(multipliers))[0]

    def yield_per_recruit(self, multipliers: Array) -> Array:
        return (self.yields(multipliers) * self.yield_boxes).sum(axis=0)

    def steering_yield(self, multipliers: Array) -> Array:
        """The Y/R whose slope defines F0.1."""
        return (self.yields(multipliers) * self.slope_boxes).sum(axis=0)

    def uncut_yield(self, multipliers: Array) -> Array:
        """The yield box's equilibrium yield, negative past collapse."""
        return (self.equilibrium.uncut_yield(self.apical(multipliers)) * self.yield_boxes).sum(axis=0)

    def equilibrium_yield(self, multipliers: Array) -> Array:
        """The yield box's equilibrium yield, to which a collapsed stock adds nothing."""
        by_box = np.maximum(self.equilibrium.uncut_yield(self.apical(multipliers)), 0)
        return (by_box * self.yield_boxes).sum(axis=0)

    def spr(self, multipliers: Array) -> Array:
        """The spawning potential ratio that each multiplier steers by."""
        fished, unfished = (
            self.equilibrium.per_recruit.yield_and_ssb(self.apical(multipliers))[1],
            self.equilibrium.unfished,
        )
        if not self.f_by_zone:
            fished, unfished = (
                (ssb * self.spr_boxes).sum(axis=0, keepdims=True) for ssb in (fished, unfished)
            )
        return ratio(fished, unfished, otherwise=1.0)

    def replacement_ratios(self, multipliers: Array, sums: tuple[Array, Array] | None = None) -> Array:
        """SSB per recruit over what each stock needs (stock, run): above 1, it is sustained."""
        ssb = self.equilibrium.replacing_ssb(self.apical(multipliers), self.needed_ssb > 0, sums)
        return ratio(ssb, self.needed_ssb, otherwise=_NEVER_COLLAPSES)

    def yields_and_replacement(self, multipliers: Array) -> tuple[Array, Array]:
        """Uncut yield by box and `replacement_ratio`, for the price of one."""
        apical = self.apical(multipliers)
        sums = self.equilibrium.per_recruit.yield_and_ssb(apical)
        yields = self.equilibrium.uncut_yield(apical, sums)
        if not self.needed_ssb.any():
            return yields, np.full(yields.shape[-1], _NEVER_COLLAPSES)
        return yields, self.replacement_ratios(multipliers, sums).min(axis=0)

    def replacement_ratio(self, multipliers: Array) -> Array:
        """That of the stock that is worst off."""
        return self.replacement_ratios(multipliers).min(axis=0)


def maximise(
    search: BenchmarkSearch,
    measure: Callable[[BenchmarkSearch, Array], Array],
    start: Array | float = _START_F,
) -> tuple[Array, Mask]:
    """The F multipliers at which `measure`, less (F - 3)^2 above 3, is largest, and whether each run converged."""

    def loss(data: BenchmarkSearch, roots: Array) -> Array:
        # Searching on the square root keeps F from being negative, without an edge.
        multipliers = roots**2
        return (np.maximum(multipliers - F_BOUND, 0) ** 2).sum(axis=0) - measure(
            data, np.minimum(multipliers, data.highest_f)
        )

    first_roots = np.full((search.multiplier_count, search.runs), np.sqrt(start))
    best = minimize(loss, search, first_roots, step=0.1, tolerance=_F_PRECISION / 4)
    multipliers = np.minimum(best.point**2, search.highest_f)
    multipliers[np.abs(multipliers - F_BOUND) < 10 * _F_PRECISION] = F_BOUND
    return np.where(multipliers < _F_PRECISION, 0.0, multipliers), best.converged
