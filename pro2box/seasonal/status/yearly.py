"""The assessment's measure of F in equilibrium."""

from dataclasses import replace

import numpy as np

from pro2box.core.arrays import Array
from pro2box.core.solvers.roots import falling_root
from pro2box.seasonal.benchmarks.equilibrium import Equilibrium
from pro2box.seasonal.benchmarks.per_recruit import per_recruit
from pro2box.seasonal.status.measures import YearAtAge, yearly_f
from pro2box.seasonal.status.own import OwnStatus
from pro2box.seasonal.study import Study


def multiplier_at_own_fmsy(
    study: Study, equilibrium: Equilibrium, own: OwnStatus, fmsy: Array, scale: Array | None = None
) -> Array:
    """By fit: the multiple of current F whose equilibrium has `fmsy`, in the assessment's measure.

    With a `scale` on the one fit's `fmsy`, it is by run.
    """
    structure, period = study.structure, study.period(study.years[-1])
    biology, dead = study.fits.biology_in(period), equilibrium.life
    if biology.dead_weight is not None:
        with_discards = replace(biology, catch_weight=biology.dead_weight)
        dead = per_recruit(structure, with_discards, study.fits.current_f[period], study.exact_plus_group)
    directed = own.full_f[period][:, list(structure.directed_fleets)].sum(axis=1)
    fixed = own.full_f[period][:, list(structure.fixed_fleets)].sum(axis=1)

    def equilibrium_f(multiplier: Array) -> Array:
        life = dead.life(multiplier)
        numbers, mean_numbers = life.numbers.sum(axis=0), life.mean_numbers.sum(axis=0)
        weight = (mean_numbers * (dead.yield_per_fish * multiplier + dead.fixed_yield_per_fish)).sum(
            axis=(1, 2)
        )
        count = (mean_numbers * (dead.fishing * multiplier + dead.fixed_f)).sum(axis=(1, 2))
        year = YearAtAge(
            numbers=[*numbers[:: structure.seasons_per_step], numbers[0]],
            natural=biology.natural,
            start_weight=biology.start_weight,
            dead_weight=lambda season: weight[season],
            dead_numbers=lambda season: count[season],
            full_f=lambda season: directed[season] * multiplier + fixed[season],
        )
        return yearly_f(own.measure, year)

    found = falling_root(lambda multiplier: fmsy - equilibrium_f(multiplier), equilibrium.highest)
    if scale is None:
        return found
    # All runs share one curve of F against the multiplier, so it is read between points that are 3% apart.
    trials = np.minimum(found * 1.03 ** np.arange(-128, 129), equilibrium.highest)
    between = np.interp(fmsy * scale, np.maximum.accumulate(equilibrium_f(trials)), trials)
    return np.where(scale == 1, found, between)
