"""Yield and spawning biomass over a recruit's life, at a constant apical F by zone (docs/explanation/two-box.md)."""

from dataclasses import dataclass, replace

import numpy as np

from pro2box.core.arrays import Array, ratio
from pro2box.core.catch import mean_survival
from pro2box.twobox.biology import LEAST_PLUS_MORTALITY, Biology, other_box
from pro2box.twobox.past.history import History
from pro2box.twobox.study import Mixing, Settings, Weights

_HIGHEST_PLUS_SURVIVAL = np.exp(-LEAST_PLUS_MORTALITY)
_DECADE = 10


@dataclass(frozen=True)
class Transition:
    """Next year's numbers are `stay` times a box's own fish plus `cross` times the other box's."""

    stay: Array
    cross: Array | None

    def apply(self, numbers: Array) -> Array:
        kept = self.stay * numbers
        return kept if self.cross is None else kept + self.cross * other_box(numbers)

    def at(self, age: int) -> "Transition":
        now = slice(age, age + 1)
        return Transition(self.stay[:, now], None if self.cross is None else self.cross[:, now])

    def twice(self) -> "Transition":
        if self.cross is None:
            return Transition(self.stay**2, None)
        stay = self.stay**2 + self.cross * other_box(self.cross)
        return Transition(stay, self.cross * (self.stay + other_box(self.stay)))

    def repeated(self, numbers: Array, years: int) -> Array:
        """`numbers` (cohort, box, 1, run) in each of so many years, the first included."""
        later = np.empty((*numbers.shape[:2], years, numbers.shape[-1]))
        later[:, :, :1] = numbers
        leap, known = self, 1
        while known < years:
            earlier, next_years = later[:, :, : min(known, years - known)], later[:, :, known : 2 * known]
            np.multiply(leap.stay, earlier, out=next_years)
            if leap.cross is not None:
                next_years += leap.cross * other_box(earlier)
            leap, known = leap.twice(), 2 * known
        return later

    def accumulate(self, entering: Array) -> Array:
        """The sum of `entering` over all later years."""
        leaving = 1 - self.stay
        if self.cross is None:
            return entering / leaving
        determinant = leaving * other_box(leaving) - self.cross * other_box(self.cross)
        return (other_box(leaving) * entering + self.cross * other_box(entering)) / determinant


@dataclass(frozen=True)
class SteadyStock:
    """The age structure that constant recruits and F lead to. A cohort is one box's recruits, or all."""

    numbers: Array  # (cohort, box, age, run)
    extra_years: Array  # (cohort, box, run): plus-group numbers times their years beyond the plus age
    total: Array  # (box, age, run): mortality
    landed: Array  # (box, age, run): share of the fish in a zone that is landed


@dataclass(frozen=True)
class PerRecruit:
    """Per-recruit sums are in weight units, by box and run. Arrays are (box, age, run)."""

    biology: Biology
    natural: Array
    weights: Array  # (2, box, age, 1): spawners, and fleet 1
    old_weights: Array | None  # (2, box, years from the plus age, 1); None for a closed plus group
    by_birthplace: bool
    vulnerability: Array
    landed: Array
    quick: bool  # two stocks' sums take short cuts, which change only their rounding

    def yield_and_ssb(self, apical: Array) -> tuple[Array, Array]:
        """Y/R and S/R, in the weight unit, at an apical F (box, run) per year.

        With N the survivors of one recruit, Y/R = sum of N x F/Z x (1 - e^-Z) x landed share x weight, and
        S/R = sum of N e^(-Z month/12) x maturity x spawning weight.
        """
        biology = self.biology
        if self.old_weights is None:
            stock = self.steady_stock(apical)
            weights = self.steady_weights(stock.numbers.sum(axis=0), stock.extra_years.sum(axis=0))
            moved, total = biology.after_migration(stock.numbers), stock.total
            spawning, caught = moved * weights[0], moved * biology.experienced(stock.landed * weights[1])
        else:
            total, landed, alive = self._rates_and_mean_survival(apical)
            survival = np.maximum(1 - total * alive, 0) if self.quick else np.exp(-total)
            spawning, biomass = self._biomass_to_oldest_age(survival, self.old_weights)
            caught = biomass * biology.experienced(landed)
        spawning *= biology.experienced(np.exp(total * -biology.spawning_time)) * biology.maturity
        axes = (1, 2) if len(caught) > 1 else (0, 2)
        return caught.sum(axis=axes), spawning.sum(axis=axes)

    def steady_stock(self, apical: Array) -> SteadyStock:
        """Numbers per recruit: N[a + 1] = N[a] e^-Z, and N/(1 - e^-Z) in the plus group."""
        biology = self.biology
        total, landed = self.rates(apical)
        survival = np.exp(-total)
        biology.set_plus_group(survival, np.minimum(biology.plus_group(survival), _HIGHEST_PLUS_SURVIVAL))
        step = self._transition(survival)
        numbers = self._cohorts(step)
        plus_step = step.at(biology.plus_index[0])
        if step.cross is None:
            plus_step = Transition(biology.plus_group(step.stay)[:, np.newaxis], None)
        plus = plus_step.accumulate(biology.plus_group(numbers)[..., np.newaxis, :])
        biology.set_plus_group(numbers, plus[..., 0, :])
        return SteadyStock(numbers, plus_step.accumulate(plus_step.apply(plus))[..., 0, :], total, landed)

    def steady_weights(self, numbers: Array, extra_years: Array) -> Array:
        extra_age = ratio(extra_years, self.biology.plus_group(numbers))
        return self.biology.with_plus_weights(self.weights, extra_age)

    def rates(self, apical: Array) -> tuple[Array, Array]:
        """Z = F + M, and the share of the fish that is landed in a year: landed share x F/Z x (1 - e^-Z)."""
        return self._rates_and_mean_survival(apical)[:2]

    def _rates_and_mean_survival(self, apical: Array) -> tuple[Array, Array, Array]:
        fishing = apical[:, np.newaxis] * self.vulnerability
        total = fishing + self.natural
        alive = mean_survival(total)
        return total, fishing * self.landed * alive, alive

    def _transition(self, survival: Array) -> Transition:
        biology = self.biology
        if biology.mixing is Mixing.DIFFUSION:
            return Transition(survival * (1 - biology.transfer), survival * other_box(biology.transfer))
        return Transition(biology.experienced(survival), None)

    def _cohorts(self, step: Transition) -> Array:
        """Numbers (cohort, box, age, run) that reach each age."""
        apart = self.by_birthplace and self.biology.mixing is Mixing.DIFFUSION
        recruits = np.eye(2)[..., np.newaxis] if apart else self.biology.recruit_share[np.newaxis]
        numbers = np.empty((len(recruits), *step.stay.shape))
        numbers[:, :, 0] = recruits
        for age in range(numbers.shape[2] - 1):
            now, following = numbers[:, :, age], numbers[:, :, age + 1]
            np.multiply(now, step.stay[:, age], out=following)
            if step.cross is not None:
                following += step.cross[:, age] * now[:, ::-1]
        return numbers

    def _biomass_to_oldest_age(self, survival: Array, old_weights: Array) -> Array:
        """Biomass (2, cohort, box, age, run) on both sets of weights, with all old ages in the last."""
        biology, step = self.biology, self._transition(survival)
        numbers = self._cohorts(step)
        plus, weights = biology.plus_index[0], old_weights[..., 0]
        biomass = biology.after_migration(numbers) * self.weights[:, np.newaxis]
        if self.quick and step.cross is None:
            lifetime = _power_series(weights, step.stay[:, plus])
            biomass[:, :, :, plus] = numbers[:, :, plus] * lifetime[:, np.newaxis]
        else:
            old = step.at(plus).repeated(numbers[:, :, plus:], weights.shape[2])
            old = replace(biology, transfer=biology.transfer[:, plus:]).after_migration(old)
            biomass[:, :, :, plus] = np.einsum("cbtr,wbt->wcbr", old, weights)
        return biomass

    def as_projected(self) -> "PerRecruit":
        """The same recruit, counted just as a projection counts it: a closed plus group, no spawning at age 0."""
        maturity = self.biology.maturity.copy()
        if self.biology.first_age == 0:
            maturity[:, 0] = 0
        biology = replace(self.biology, maturity=maturity)
        return PerRecruit(
            biology, self.natural, self.weights, None, True, self.vulnerability, self.landed, self.quick
        )


def _power_series(weights: Array, survival: Array) -> Array:
    """The sum over years t of weight[t] x survival^t, for weights (set, box, t): (set, box, run).

    With t = 10 j + i, the sums over i are one matrix product, so only about 20 powers are needed, not 100.
    """
    sets, boxes, years = weights.shape
    by_decade = np.zeros((sets, boxes, -(-years // _DECADE), _DECADE))
    by_decade.reshape(sets, boxes, -1)[..., :years] = weights
    powers = np.ones((_DECADE + 1, *survival.shape))
    for year in range(_DECADE):
        np.multiply(powers[year], survival, out=powers[year + 1])
    sums = by_decade @ powers[:-1].swapaxes(0, 1)
    total = sums[:, :, -1]
    for decade in reversed(range(sums.shape[2] - 1)):
        total = total * powers[-1] + sums[:, :, decade]
    return total


def unfished_per_recruit(history: History, settings: Settings) -> PerRecruit:
    """A recruit that no fleet can catch; give it a vulnerability with `dataclasses.replace`."""
    biology, weights = history.biology, history.future_weights()[:2]
    old_weights = None
    if settings.mixing.two_stocks:
        count = max(settings.edition.oldest_age - settings.boxes[0].plus_age, 0) + 1
        if settings.weights is Weights.OBSERVED:
            old_weights = np.repeat(weights[:, :, -1:], count, axis=2)
        else:
            old_weights = biology.plus_weights(np.tile(np.arange(float(count)), (2, 1)), 2)[..., np.newaxis]
    nothing = np.zeros_like(biology.maturity)
    by_birthplace = settings.edition.per_recruit_by_birthplace
    return PerRecruit(
        biology, history.natural(-1), weights, old_weights, by_birthplace, nothing, nothing, quick=False
    )
