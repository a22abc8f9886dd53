"""How the catch differs from the TAC (docs/reference/study-file.md, "Overcatch")."""

from dataclasses import dataclass

import numpy as np

from pro2box.core.arrays import Array, IntArray

_STREAM = 102  # apart from the streams of the models and of a rule's error


@dataclass(frozen=True)
class Overcatch:
    factor: float = 1.0
    error: float = 0.0  # standard deviation of the log of the catch

    def multiples(self, seed: int, year: int, runs: IntArray) -> Array:
        """The catch that these runs seek, over the TAC: factor x exp(error z - error²/2), and in run 0 the factor."""
        if not self.error:
            return np.full(1, self.factor)
        chance = np.exp(self.error * _normals(seed, year, runs) - self.error**2 / 2)
        return self.factor * np.where(runs == 0, 1.0, chance)


NO_OVERCATCH = Overcatch()


def _normals(seed: int, year: int, runs: IntArray) -> Array:
    """By Box and Muller. Each run has two uniforms of its own, so it does not matter how the runs are split."""
    first = int(runs.min())
    stream = np.random.PCG64([abs(seed), _STREAM, year]).advance(2 * first)
    radius, angle = np.random.Generator(stream).random((runs.max() - first + 1, 2))[runs - first].T
    return np.sqrt(-2 * np.log1p(-radius)) * np.cos(2 * np.pi * angle)
