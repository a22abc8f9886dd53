"""How fish mix, age, weigh and spawn, in history, projection and equilibrium alike (docs/explanation/two-box.md)."""

from dataclasses import dataclass
from functools import cached_property
from types import EllipsisType

import numpy as np

from pro2box.core.arrays import Array, IntArray, ratio
from pro2box.core.growth import GrowthCurve
from pro2box.twobox.study import Mixing, Settings, Weights

LEAST_SSB = 1e-6
# Without any mortality the plus group would be infinitely large and old.
LEAST_PLUS_MORTALITY = 1e-6


def other_box(values: Array) -> Array:
    """Swap the boxes of an array that ends in (box, age, run)."""
    return values[..., ::-1, :, :]


@dataclass(frozen=True)
class Biology:
    """Methods take and give arrays that end in (box, age, run)."""

    mixing: Mixing
    transfer: Array
    maturity: Array
    spawning_time: Array  # (box, 1, 1): share of the year gone at spawning
    recruit_share: Array  # (box, 1): of the stock's recruits
    limiting: Array  # (box, 1): 1 where the box's spawners set recruitment
    first_age: int
    plus_index: tuple[int, ...]
    weights: Weights
    growth: tuple[tuple[GrowthCurve, ...], ...]  # by box: spawners, then each fleet

    def in_zone(self, numbers: Array) -> Array:
        """Fish by the zone where they spend the year: N[b] (1 - T[b]) + N[o] T[o]."""
        if not self.mixing.two_stocks:
            return numbers
        return numbers * (1 - self.transfer) + other_box(numbers * self.transfer)

    def after_migration(self, numbers: Array) -> Array:
        """Fish by the box they belong to, once diffusing fish have changed it."""
        return self.in_zone(numbers) if self.mixing is Mixing.DIFFUSION else numbers

    def experienced(self, by_zone: Array) -> Array:
        """A zone's rate x as a box's fish meet it. Under overlap that is (1 - T[b]) x[b] + T[b] x[o]."""
        if self.mixing is not Mixing.OVERLAP:
            return by_zone
        return by_zone * (1 - self.transfer) + other_box(by_zone) * self.transfer

    def survivors(self, numbers: Array, survival: Array) -> Array:
        """Numbers after mixing and a `survival` of e^-Z by zone, before they age."""
        return self.after_migration(numbers) * self.experienced(survival)

    def spawners(self, numbers: Array, total: Array) -> Array:
        """Mature fish at spawning: N e^(-Z month/12) x maturity. Age 0 never counts.

        `total` is Z, per year.
        """
        mature = self.survivors(numbers, np.exp(total * -self.spawning_time)) * self.maturity
        if self.first_age == 0:
            mature[..., 0, :] = 0
        return mature

    def by_stock(self, by_box: Array) -> Array:
        """Spawning (box, run) that sets each stock's recruitment: (stock, run)."""
        return by_box if self.mixing.two_stocks else (by_box * self.limiting).sum(axis=0, keepdims=True)

    def plus_group(self, values: Array) -> Array:
        """Each box's oldest age: (..., box, run)."""
        return values[self._plus_cells]

    def set_plus_group(self, values: Array, plus_values: Array) -> None:
        values[self._plus_cells] = plus_values

    @cached_property
    def _plus_cells(self) -> tuple[EllipsisType, IntArray, IntArray, slice]:
        return ..., np.arange(len(self.plus_index)), np.array(self.plus_index), slice(None)

    def aged(self, survivors: Array) -> Array:
        """Next year's numbers, without recruits."""
        older = np.zeros_like(survivors)
        for box, plus in enumerate(self.plus_index):
            older[box, 1 : plus + 1] = survivors[box, :plus]
            older[box, plus] += survivors[box, plus]
        return older

    def next_extra_age(self, extra_age: Array, numbers: Array, survival: Array, older: Array) -> Array:
        """Mean years (box, run) by which the plus group exceeds its first age, one year on.

        It is (extra age + 1) x the plus group's survivors / next year's plus group.
        """
        fish_years = self.survivors(numbers * (extra_age + 1)[:, np.newaxis], survival)
        return ratio(self.plus_group(fish_years), self.plus_group(older))

    def plus_weights(self, extra_age: Array, curves: int) -> Array:
        """Weights (curve, box, ...) on the first `curves` growth curves, `extra_age` years into the plus group."""
        weights = np.zeros((curves, *extra_age.shape))
        for box, plus in enumerate(self.plus_index):
            for index, curve in enumerate(self.growth[box][:curves]):
                weights[index, box] = curve.weight(self.first_age + plus + extra_age[box])
        return weights

    def with_plus_weights(self, weights: Array, extra_age: Array) -> Array:
        """`weights` (curve, box, age, run) with the plus group at its mean age, if it follows the curves."""
        if self.weights is Weights.OBSERVED:
            return weights
        by_run = np.repeat(weights, extra_age.shape[-1], axis=-1)
        self.set_plus_group(by_run, self.plus_weights(extra_age, len(weights)))
        return by_run

    def plus_spawning_weight(self, weights: Array, extra_age: Array) -> Array:
        if self.weights is Weights.OBSERVED:
            return self.plus_group(weights[0])
        return self.plus_weights(extra_age, 1)[0]

    def curve_weights(self) -> Array:
        """Weights (curve, box, age, 1) at whole ages."""
        weights = np.zeros((max(map(len, self.growth)), *self.maturity.shape))
        for box, plus in enumerate(self.plus_index):
            for index, curve in enumerate(self.growth[box]):
                weights[index, box, : plus + 1, 0] = curve.weight(self.first_age + np.arange(plus + 1.0))
        return weights

    def steady_extra_age(self, total: Array) -> Array:
        """The plus group's extra age (box, run) in years, after many years at one Z.

        It is s/(1 - s), with s = e^-Z.
        """
        mortality = np.maximum(self.plus_group(total), LEAST_PLUS_MORTALITY)
        return np.exp(-mortality) / -np.expm1(-mortality)


def biology_of(settings: Settings, transfer: Array) -> Biology:
    boxes = settings.boxes
    maturity = np.zeros((len(boxes), max(settings.age_counts), 1))
    for row, box in zip(maturity, boxes, strict=True):
        row[: len(box.maturity), 0] = box.maturity
    sexes = settings.mixing is Mixing.SEXES
    share = [settings.first_sex_share, 1 - settings.first_sex_share] if sexes else [1.0] * len(boxes)
    limiting = [not sexes or index in settings.limiting_sexes for index in range(len(boxes))]
    return Biology(
        mixing=settings.mixing,
        transfer=np.asarray(transfer, dtype=float),
        maturity=maturity,
        spawning_time=np.array([box.growth[0].month / 12 for box in boxes]).reshape(-1, 1, 1),
        recruit_share=np.array(share).reshape(-1, 1),
        limiting=np.array(limiting, dtype=float).reshape(-1, 1),
        first_age=settings.first_age,
        plus_index=tuple(count - 1 for count in settings.age_counts),
        weights=settings.weights,
        growth=tuple(box.growth for box in boxes),
    )
