"""Weight at age from a growth curve."""

from dataclasses import dataclass
from enum import Enum

import numpy as np

from pro2box.core.arrays import Array


class GrowthForm(Enum):
    RICHARDS = "Chapman-Richards"
    GOMPERTZ = "Gompertz"


@dataclass(frozen=True)
class GrowthCurve:
    """Weight of an age class at a given month. Richards with a skew of 1 is von Bertalanffy."""

    form: GrowthForm
    asymptote: float  # length for Richards, weight for Gompertz
    rate: float
    age_at_zero: float
    skew: float
    weight_factor: float
    weight_power: float
    month: float
    offset: float  # months by which the assessment's age exceeds true age

    @property
    def _age_shift(self) -> float:
        return (self.month - self.offset) / 12 - self.age_at_zero

    def weight(self, age: Array) -> Array:
        """Weight at `age` in years; 0 before the curve starts (docs/explanation/two-box.md, "Weights").

        With x = exp(-k (age + (month - offset)/12 - t0)), Richards is c (L (1 - m x)^(1/m))^p and Gompertz L e^-x.
        """
        youth = np.exp(-self.rate * (age + self._age_shift))
        if self.form is GrowthForm.GOMPERTZ:
            return self.asymptote * np.exp(-youth)
        grown = np.maximum(1 - self.skew * youth, 0) ** (1 / self.skew)
        return self.weight_factor * (self.asymptote * grown) ** self.weight_power

    @property
    def largest_weight(self) -> float:
        return float(self.weight(np.array(np.inf)))

    def age(self, weight: float) -> float:
        """The age at which the curve reaches `weight`, between 0 and `largest_weight` exclusive."""
        share = weight / self.largest_weight
        if self.form is GrowthForm.GOMPERTZ:
            youth = -np.log(share)
        else:
            youth = -np.expm1(np.log(share) * self.skew / self.weight_power) / self.skew
        return float(-np.log(youth) / self.rate - self._age_shift)
