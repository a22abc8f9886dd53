"""Yield and spawning biomass over a recruit's lifetime, at a constant apical F by zone."""

from dataclasses import dataclass, replace

import numpy as np

from pro2box.core.arrays import Array, ratio
from pro2box.core.catch import mean_survival
from pro2box.twobox.biology import LEAST_PLUS_MORTALITY, Biology, other_box
from pro2box.twobox.past.history import History
from pro2box.twobox.study import Mixing, Settings, Weights

_HIGHEST_PLUS_SURVIVAL = np.exp(-LEAST_PLUS_MORTALITY)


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

    def yield_and_ssb(self, apical: Array) -> tuple[Array, Array]:
        """Y/R and S/R, in the weight unit, at an apical F (box, run) per year (docs/model.md, "Benchmarks").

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
            total, landed = self.rates(apical)
            spawning, biomass = self._biomass_to_oldest_age(total, self.old_weights)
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
        fishing = apical[:, np.newaxis] * self.vulnerability
        total = fishing + self.natural
        return total, fishing * self.landed * mean_survival(total)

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
            numbers[:, :, age + 1 : age + 2] = step.at(age).apply(numbers[:, :, age : age + 1])
        return numbers

    def _biomass_to_oldest_age(self, total: Array, old_weights: Array) -> Array:
        """Biomass (2, cohort, box, age, run) on both sets of weights, with all old ages in the last."""
        biology, step = self.biology, self._transition(np.exp(-total))
        numbers = self._cohorts(step)
        plus, count = biology.plus_index[0], old_weights.shape[2]
        old = np.empty((*numbers.shape[:2], count, numbers.shape[-1]))
        old[:, :, :1] = numbers[:, :, plus:]
        leap, known = step.at(plus), 1
        while known < count:
            old[:, :, known : 2 * known] = leap.apply(old[:, :, : min(known, count - known)])
            leap, known = leap.twice(), 2 * known
        old = replace(biology, transfer=biology.transfer[:, plus:]).after_migration(old)
        biomass = biology.after_migration(numbers) * self.weights[:, np.newaxis]
        biomass[:, :, :, plus] = np.einsum("cbtr,wbt->wcbr", old, old_weights[..., 0])
        return biomass

    def as_projected(self) -> "PerRecruit":
        """The same recruit, counted just as a projection counts it: a closed plus group, no spawning at age 0."""
        maturity = self.biology.maturity.copy()
        if self.biology.first_age == 0:
            maturity[:, 0] = 0
        return replace(
            self, biology=replace(self.biology, maturity=maturity), old_weights=None, by_birthplace=True
        )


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
    return PerRecruit(biology, history.natural(-1), weights, old_weights, by_birthplace, nothing, nothing)
