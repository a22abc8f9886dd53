"""D5: the original's per-recruit sums under diffusion, which lose fish between one age and the next."""

from dataclasses import dataclass

import numpy as np

from pro2box.core.arrays import Array
from pro2box.twobox.benchmarks.per_recruit import PerRecruit
from pro2box.twobox.edition import DiffusionSlip
from pro2box.twobox.study import Mixing


@dataclass(frozen=True)
class SlippedDiffusion(PerRecruit):
    slip: DiffusionSlip

    def yield_and_ssb(self, apical: Array) -> tuple[Array, Array]:
        """Y/R and S/R (box, run), summed as usual over numbers that follow the slip."""
        biology = self.biology
        assert self.old_weights is not None  # two stocks are always summed to an oldest age
        plus = biology.plus_index[0]
        weights = np.concatenate([self.weights[:, :, :plus], self.old_weights], axis=2)
        ages = np.minimum(np.arange(weights.shape[2]), plus)
        total, landed = self.rates(apical)
        mature = np.exp(total * -biology.spawning_time) * biology.maturity
        follow = _by_zone if self.slip is DiffusionSlip.IMMIGRANTS_AGED_TWICE else _by_birthplace
        numbers = follow(np.exp(-total)[:, ages], biology.transfer[:, ages])
        return (
            np.einsum("czar,zar->cr", numbers, landed[:, ages] * weights[1]),
            np.einsum("czar,zar->cr", numbers, mature[:, ages] * weights[0]),
        )


def with_slip(per_recruit: PerRecruit, slip: DiffusionSlip | None) -> PerRecruit:
    if slip is None or per_recruit.biology.mixing is not Mixing.DIFFUSION:
        return per_recruit
    return SlippedDiffusion(**vars(per_recruit), slip=slip)


def _by_zone(survival: Array, transfer: Array) -> Array:
    """Numbers (box, zone, age, run) in edition 2.01, where a box is its zone.

    n1' = (n1 (1 - T1) + n2 T2) s1 is right, but n2' = (n2 (1 - T2) + n1' T1) s2 takes n1' for n1.
    """
    numbers = np.zeros((2, *survival.shape))
    first = second = np.ones(survival.shape[-1])
    for age in range(survival.shape[1]):
        (s1, s2), (t1, t2) = survival[:, age], transfer[:, age]
        numbers[0, 0, age] = first * (1 - t1) + second * t2
        numbers[1, 1, age] = second * (1 - t2) + first * t1
        first = numbers[0, 0, age] * s1
        second = (second * (1 - t2) + first * t1) * s2
    return numbers


def _by_birthplace(survival: Array, transfer: Array) -> Array:
    """Numbers (box, zone, age, run) in edition 3.0, where a box is the fish born in its zone.

    home' = home s[b] (1 - T[b]) + away s[o] T[o], and away' = home' s[b] T[b] + away s[o] (1 - T[o]),
    which takes home' for home. T is that of the age just finished.
    """
    at_home, abroad = np.zeros((2, *survival.shape))
    home, away = 1 - transfer[:, 0], transfer[:, 0]
    stay = 1 - transfer
    returning, remaining = (survival * transfer)[::-1], (survival * stay)[::-1]
    for age in range(survival.shape[1]):
        at_home[:, age], abroad[:, age], s = home, away, survival[:, age]
        home = home * s * stay[:, age] + away * returning[:, age]
        away = home * s * transfer[:, age] + away * remaining[:, age]
    return np.array([[at_home[0], abroad[0]], [abroad[1], at_home[1]]])
