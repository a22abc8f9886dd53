"""Future recruitment. All random draws are made once, so every scenario and every trial sees the same."""

from dataclasses import dataclass

import numpy as np

from pro2box.core.arrays import Array, IntArray, Mask, ratio, take_runs
from pro2box.core.recruitment import Curve, Shape, curve_from_steepness
from pro2box.seasonal.study import RecruitModel, StockRecruit, Study

_RECRUITMENT_STREAM = 0


def beverton_holt(curve: StockRecruit) -> Curve:
    per_recruit = curve.unfished_ssb / curve.unfished_recruits
    return curve_from_steepness(Shape.BEVERTON_HOLT, curve.unfished_recruits, curve.steepness, per_recruit)


@dataclass(frozen=True)
class Recruiter:
    """Recruits are the curve times a factor, plus a resampled number that depends on the phase."""

    curve: Curve | None
    ceiling: Array  # (run,): the SSB above which the curve is flat
    factor: Array  # (year, run)
    low_phase: Array  # (year, run)
    high_phase: Array
    phase_boundary: Array  # (run,)
    hockey_stick: Array | None

    def in_year(self, year: int) -> "Recruiter":
        now = slice(year, year + 1)
        parts = (self.factor[now], self.low_phase[now], self.high_phase[now])
        return Recruiter(self.curve, self.ceiling, *parts, self.phase_boundary, self.hockey_stick)

    def recruits(self, ssb: Array) -> Array:
        """In the first of its years."""
        recruits = np.where(ssb > self.phase_boundary, self.high_phase[0], self.low_phase[0])
        if self.curve is not None:
            recruits = recruits + self.curve.recruits(np.minimum(ssb, self.ceiling)) * self.factor[0]
        if self.hockey_stick is not None:
            recruits = recruits * np.minimum(1, ratio(ssb, self.hockey_stick, otherwise=1.0))
        return recruits


def recruiter_for(study: Study, fit_of_run: IntArray) -> Recruiter:
    settings, model = study.recruitment, study.recruitment.model
    given = take_runs(study.fits.curve, fit_of_run)
    shape = (len(study.years), len(fit_of_run))
    generator = np.random.default_rng([study.seed, _RECRUITMENT_STREAM])
    # Run by run, so that adding runs leaves the earlier ones as they were.
    draws = (generator.standard_normal if model in _NORMAL_MODELS else generator.random)(shape[::-1]).T
    random = np.arange(shape[1]) > 0 if study.simulations else np.zeros(shape[1], dtype=bool)

    low = high = np.zeros(shape)
    boundary = np.full(1, np.inf)
    if model.needs_curve:
        factor = np.where(random, _factors(study, given.sigma, draws, fit_of_run), 1.0)
    else:
        past = study.fits.past
        recruits, ssb = (values[past.rows(settings.years)] for values in (past.recruits, past.ssb))
        on_curve = ~random & given.known
        factor = np.broadcast_to(on_curve * 1.0, shape)
        above = np.zeros(recruits.shape, dtype=bool)
        if model is RecruitModel.TWO_PHASE:
            median = np.median(ssb, axis=0)
            above, boundary = ssb > median, take_runs(median, fit_of_run)
        pools = (~above, np.where(above.any(axis=0), above, True))
        low, high = (_drawn(recruits, pool, draws, fit_of_run, random) * ~on_curve for pool in pools)

    return Recruiter(
        curve=beverton_holt(given) if given.known else None,
        ceiling=given.unfished_ssb if given.flat_top else np.full(1, np.inf),
        factor=np.ascontiguousarray(factor),
        low_phase=low,
        high_phase=high,
        phase_boundary=boundary,
        hockey_stick=take_runs(settings.hockey_stick, fit_of_run),
    )


_NORMAL_MODELS = (RecruitModel.LOGNORMAL, RecruitModel.AR1, RecruitModel.COVARIATE)


def _factors(study: Study, sigma: Array, draws: Array, fit_of_run: IntArray) -> Array:
    settings = study.recruitment
    if settings.model is RecruitModel.DETERMINISTIC:
        return np.ones(draws.shape)
    if settings.model is RecruitModel.DEVIATIONS:
        past = study.fits.past
        pool = np.exp(past.deviations[past.rows(settings.years)])
        pool /= pool.mean(axis=0) if settings.rescale_deviations else np.exp(study.fits.curve.sigma**2 / 2)
        return _drawn(pool, np.ones(pool.shape, dtype=bool), draws, fit_of_run, np.array(True))
    deviations, rho = sigma * draws, settings.autocorrelation
    for year in range(1, len(deviations)):
        deviations[year] = rho * deviations[year - 1] + np.sqrt(1 - rho**2) * deviations[year]
    effect = np.array(settings.covariate_effect or [0.0])[:, np.newaxis]
    return np.exp(effect + deviations - sigma**2 / 2)


def _drawn(values: Array, allowed: Mask, uniform: Array, fit_of_run: IntArray, random: Mask) -> Array:
    """Draws from the allowed `values` (year, fit) of each run's own fit; their mean in runs that are not random."""
    count = allowed.sum(axis=0)
    allowed_first = np.take_along_axis(values, np.argsort(~allowed, axis=0, kind="stable"), axis=0)
    picks = (uniform * count[fit_of_run]).astype(int)
    return np.where(
        random, allowed_first[picks, fit_of_run], ((values * allowed).sum(axis=0) / count)[fit_of_run]
    )
