"""Spawner-recruit curves."""

from dataclasses import dataclass
from enum import Enum

import numpy as np

from pro2box.core.arrays import Array, ratio


class Shape(Enum):
    BEVERTON_HOLT = "Beverton-Holt"  # omega S / (beta + S)
    RICKER = "Ricker"  # omega S exp(-beta S)
    TWO_LINE = "two-line"  # omega min(1, S / beta)
    CONSTANT = "constant"  # omega

    @property
    def is_smooth(self) -> bool:
        """Equilibrium recruitment falls gradually with F."""
        return self in (Shape.BEVERTON_HOLT, Shape.RICKER)


@dataclass(frozen=True)
class Curve:
    """Expected recruits for a spawning stock S, with parameters by run."""

    shape: Shape
    omega: Array
    beta: Array

    def recruits(self, spawners: Array) -> Array:
        match self.shape:
            case Shape.BEVERTON_HOLT:
                return self.omega * ratio(spawners, self.beta + spawners)
            case Shape.RICKER:
                return self.omega * spawners * np.exp(-self.beta * spawners)
            case Shape.TWO_LINE:
                return self.omega * np.minimum(1, ratio(spawners, self.beta, otherwise=1))
        return self.omega + 0 * spawners

    def equilibrium(self, per_recruit: Array) -> Array:
        """Recruits that replace themselves at phi = `per_recruit` spawners each; negative past collapse.

        Beverton-Holt: omega - beta/phi. Ricker: ln(omega phi)/(beta phi). Two-line: omega if phi >= beta/omega
        (docs/explanation/two-box.md, "Benchmarks").
        """
        per_recruit = np.maximum(per_recruit, 1e-100)
        match self.shape:
            case Shape.BEVERTON_HOLT:
                return self.omega - self.beta / per_recruit
            case Shape.RICKER:
                return np.log(np.maximum(self.omega * per_recruit, 1e-300)) / (self.beta * per_recruit)
            case Shape.TWO_LINE:
                return np.where(self.omega * per_recruit >= self.beta, self.omega, 0.0)
        return self.omega + 0 * per_recruit

    def scaled(self, factor: Array) -> "Curve":
        return Curve(self.shape, self.omega * factor, self.beta)

    def steepness_form(self, unfished_per_recruit: Array) -> tuple[Array, Array]:
        """Unfished recruits, and the share of them that a fifth of the unfished stock produces."""
        unfished = self.equilibrium(unfished_per_recruit)
        return unfished, ratio(self.recruits(0.2 * unfished * unfished_per_recruit), unfished)


def curve_from_steepness(shape: Shape, unfished: Array, steepness: Array, per_recruit: Array) -> Curve:
    """The curve with unfished recruits R0, steepness h and unfished spawners per recruit phi0.

    Beverton-Holt: omega = 4 R0 h/(5h - 1), beta = (omega - R0) phi0.
    Ricker: omega = (5h)^1.25/phi0, beta = ln(omega phi0)/(phi0 R0).
    """
    if shape is Shape.BEVERTON_HOLT:
        omega = 4 * unfished * steepness / (5 * steepness - 1)
        return Curve(shape, omega, np.maximum(omega - unfished, 0) * per_recruit)
    omega = (5 * steepness) ** 1.25 / per_recruit
    return Curve(shape, omega, np.log(omega * per_recruit) / (per_recruit * unfished))
