"""The years of data, run by run."""

import numpy as np

from pro2box.core.arrays import Array, for_every_run, ratio
from pro2box.core.catch import fraction_caught
from pro2box.twobox.biology import Biology
from pro2box.twobox.outputs import Outputs, observe, spawning_biomass
from pro2box.twobox.study import Assessment, Settings, Weights


class History:
    """The assessment, with N and F that the errors and the patch may change. Years are indices from 0."""

    def __init__(self, assessment: Assessment, biology: Biology, runs: int) -> None:
        self.assessment = assessment
        self.biology = biology
        self.numbers = for_every_run(assessment.numbers, runs)
        self.fishing = for_every_run(assessment.fishing, runs)
        self._on_curve = biology.curve_weights() if biology.weights is Weights.CURVE else None

    def natural(self, year: int) -> Array:
        return self.assessment.natural[year].astype(float)

    def total_mortality(self, year: int) -> Array:
        return self.fishing[year] + self.assessment.natural[year]

    def catch(self, year: int) -> Array:
        return self.assessment.catch[year].sum(axis=0, dtype=float)

    def catch_shares(self, year: int) -> Array:
        return ratio(self.assessment.catch[year], self.catch(year))

    def future_weights(self) -> Array:
        """Weights (curve, box, age, 1) of all projected years, but for the plus group."""
        return self.assessment.weight[-1] if self._on_curve is None else self._on_curve

    def weights(self, year: int) -> Array:
        if self._on_curve is None:
            return self.assessment.weight[year]
        extra_age = self.biology.steady_extra_age(self.total_mortality(year))
        return self.biology.with_plus_weights(self._on_curve, extra_age)

    def spawning_stock(self, year: int) -> Array:
        """The SSB (stock, run) that sets recruitment."""
        spawners = self.biology.spawners(self.numbers[year], self.total_mortality(year))
        return self.biology.by_stock(spawning_biomass(spawners, self.weights(year)[0]))

    def recruits(self, years: slice) -> Array:
        """Recruits (year, stock, run)."""
        by_box = self.numbers[years, :, 0]
        return by_box.copy() if self.biology.mixing.two_stocks else by_box.sum(axis=1, keepdims=True)

    def observe(self, year: int) -> Outputs:
        weights, fishing = self.weights(year), self.fishing[year]
        landed = self.catch_shares(year) * (1 - self.assessment.discarded[year]) * weights[1:]
        total = self.total_mortality(year)
        return observe(self.biology, self.numbers[year], fishing, total, weights, landed * fishing)

    def last_extra_age(self, settings: Settings) -> Array:
        """Mean years (box, run) by which the plus group exceeds its first age in the last year."""
        extra_age = self.biology.steady_extra_age(self.total_mortality(-1))
        observed = self.biology.plus_group(self.assessment.weight[-1, 1])[:, 0]
        for index, box in enumerate(settings.boxes):
            if box.mean_plus_age >= box.plus_age:
                extra_age[index] = box.mean_plus_age - box.plus_age
            elif settings.weights is Weights.PLUS_GROUP_ON_CURVE:
                curve = box.growth[1]
                is_older = observed[index] > curve.weight(np.array(float(box.plus_age)))
                extra_age[index] = curve.age(observed[index]) - box.plus_age if is_older else 0.0
        return extra_age

    def perturb_last_year(self, numbers_draws: Array | None, fishing_draws: Array | None) -> None:
        """Add the standard errors times these normals (box, age, run) to every run but run 0."""
        for values, error, draws in (
            (self.numbers[-1], self.assessment.numbers_error, numbers_draws),
            (self.fishing[-1], self.assessment.fishing_error, fishing_draws),
        ):
            if error is not None and draws is not None:
                values[..., 1:] = np.clip(values + error * draws, 0.1 * values, 1.9 * values)[..., 1:]

    def match_last_numbers_to_catch(self) -> None:
        """After errors in F, the last year's numbers are those that give its catch: N = C Z/(F (1 - e^-Z))."""
        error = self.assessment.fishing_error
        if error is not None:
            caught = fraction_caught(self.fishing[-1], self.natural(-1))
            changed = (error > 0) & (caught > 0)
            changed[..., 0] = False
            np.copyto(self.numbers[-1], ratio(self.catch(-1), caught), where=changed)
