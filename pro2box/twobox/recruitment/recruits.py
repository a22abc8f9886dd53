"""Random recruitment. The deviations do not depend on the scenario, so they are worked out once."""

from dataclasses import dataclass

import numpy as np

from pro2box.core.arrays import Array
from pro2box.core.recruitment import Curve, Shape
from pro2box.twobox.draws import Draws
from pro2box.twobox.recruitment.fit import Relationship
from pro2box.twobox.study import Mixing, Settings


@dataclass(frozen=True)
class Recruiter:
    """Recruits for a stretch of years: the curve times a factor, plus a term."""

    curves: tuple[Curve, ...]  # by stock
    factor: Array  # (year, stock, run)
    term: Array
    last_residual: Array  # (stock, run): the deviation in the last of the years
    fewest: float  # recruits that a year can have

    def recruits(self, year: int, spawning_stock: Array) -> Array:
        """Recruits (stock, run) in the year at this index."""
        expected = np.array(
            [curve.recruits(ssb) for curve, ssb in zip(self.curves, spawning_stock, strict=True)]
        )
        return np.maximum(expected * self.factor[year] + self.term[year], self.fewest)


def bias_factor(relationship: Relationship, settings: Settings) -> Array:
    """exp(sigma^2/2), the mean of a lognormal deviation, where the settings ask to allow for it; else 1."""
    applies = (
        settings.bias_correction and settings.lognormal and relationship.curve.shape is not Shape.CONSTANT
    )
    return np.exp(relationship.sigma**2 / 2) if applies else np.ones_like(relationship.sigma)


def patch_recruiter(
    relationships: tuple[Relationship, ...], settings: Settings, draws: Draws, pool: Array
) -> Recruiter:
    """`pool` (year, stock, run) holds the recruitments that a constant curve resamples."""
    years = slice(1, settings.patch + 1)
    start = np.array([relationship.residual for relationship in relationships])
    first_year = settings.projected_years.start - settings.patch
    return _recruiter(
        relationships, settings, first_year, start, draws.normal[years], draws.uniform[years], pool
    )


def future_recruiter(
    relationships: tuple[Relationship, ...], settings: Settings, draws: Draws, pool: Array, start: Array
) -> Recruiter:
    # The original resamples a projected year with the uniform of the year before.
    normal, uniform = draws.normal[settings.patch + 1 :], draws.uniform[settings.patch : -1]
    return _recruiter(relationships, settings, settings.projected_years.start, start, normal, uniform, pool)


def _recruiter(
    relationships: tuple[Relationship, ...],
    settings: Settings,
    first_year: int,
    start: Array,
    normal: Array,
    uniform: Array,
    pool: Array,
) -> Recruiter:
    shape = (len(normal), *start.shape)
    first_row = first_year - settings.recruitment_years.start
    factor, term, last = np.ones(shape), np.zeros(shape), start.copy()
    in_patch = first_year < settings.projected_years.start
    carried = not (in_patch and settings.faults.patch_deviations_not_carried)
    for stock, relationship in enumerate(relationships):
        box = settings.limiting_sexes[0] if settings.mixing is Mixing.SEXES else stock
        if relationship.curve.shape is Shape.CONSTANT:
            factor[:, stock] = 0
            term[:, stock] = _resampled(pool[:, stock], uniform[:, box], first_row, relationship.curve.omega)
            last[stock] *= relationship.autocorrelation ** len(normal)  # only echoed in the results
        else:
            for year, draw in enumerate(normal[:, box]):
                before = last[stock] if carried else start[stock]
                last[stock] = relationship.autocorrelation * before + relationship.sigma * draw
                if settings.lognormal:
                    factor[year, stock] = np.exp(last[stock])
                else:
                    term[year, stock] = last[stock]
        factor[:, stock, 0], term[:, stock, 0] = bias_factor(relationship, settings)[0], 0
    last[:, 0] = 0
    fewest = -np.inf if settings.faults.negative_recruits else 0.0
    return Recruiter(tuple(relationship.curve for relationship in relationships), factor, term, last, fewest)


def _resampled(pool: Array, uniform: Array, first_row: int, mean: Array) -> Array:
    """Draws (year, run). The first year's row in the pool is `first_row`.

    A patched year that is in the pool holds the mean while it is drawn, and its new value afterwards.
    """
    pool, drawn, runs = pool.copy(), np.empty_like(uniform), np.arange(pool.shape[-1])
    for year, picks in enumerate(np.minimum((uniform * len(pool)).astype(int), len(pool) - 1)):
        own = slice(max(first_row + year, 0), max(first_row + year + 1, 0))
        pool[own] = mean
        pool[own] = drawn[year] = pool[picks, runs]
    return drawn
