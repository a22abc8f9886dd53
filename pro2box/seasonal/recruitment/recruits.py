"""Future recruitment. All random draws are made once, so every scenario and every trial sees the same."""

from dataclasses import dataclass

import numpy as np

from pro2box.core.arrays import Array, IntArray, Mask, ratio, take_runs
from pro2box.seasonal.recruitment.curves import expected_recruits
from pro2box.seasonal.study import CurveKind, RecruitModel, StockRecruit, Study

_RECRUITMENT_STREAM = 0
_NORMAL_MODELS = (RecruitModel.LOGNORMAL, RecruitModel.AR1, RecruitModel.COVARIATE)


@dataclass(frozen=True)
class Recruiter:
    """Recruits are the curve times a factor, plus a resampled number that depends on the phase."""

    curve: StockRecruit | None
    factor: Array  # (year, step, run)
    low_phase: Array  # (year, step, run)
    high_phase: Array
    phase_boundary: Array  # (run,)
    hockey_stick: Array | None

    def in_year(self, year: int) -> "Recruiter":
        now = slice(year, year + 1)
        parts = (self.factor[now], self.low_phase[now], self.high_phase[now])
        return Recruiter(self.curve, *parts, self.phase_boundary, self.hockey_stick)

    def recruits(self, ssb: Array, step: int = 0) -> Array:
        """In a step of the first of its years."""
        recruits = np.where(ssb > self.phase_boundary, self.high_phase[0, step], self.low_phase[0, step])
        if self.curve is not None:
            from_curve = expected_recruits(self.curve, ssb) * self.factor[0, step]
            if self.curve.kind is CurveKind.SURVIVORSHIP:
                from_curve = np.minimum(from_curve, ssb)  # no more can survive than were born
            recruits = recruits + from_curve
        if self.hockey_stick is not None:
            recruits = recruits * np.minimum(1, ratio(ssb, self.hockey_stick, otherwise=1.0))
        return recruits


def recruiter_for(study: Study, fit_of_run: IntArray) -> Recruiter:
    settings, model = study.recruitment, study.recruitment.model
    given = take_runs(study.fits.curve, fit_of_run)
    shape = (len(study.years) * study.structure.steps, len(fit_of_run))
    generator = np.random.default_rng([study.seed, _RECRUITMENT_STREAM])
    # Run by run, so that adding runs leaves the earlier ones as they were.
    draws = (generator.standard_normal if model in _NORMAL_MODELS else generator.random)(shape[::-1]).T
    random = np.arange(shape[1]) > 0 if study.simulations else np.zeros(shape[1], dtype=bool)

    low = high = np.zeros(shape)
    boundary = np.full(1, np.inf)
    if model.needs_curve:
        factor = np.where(random, _factors(study, given, draws, fit_of_run), 1.0)
    else:
        past = study.fits.past
        recruits, ssb = (_pool(study, values) for values in (past.step_recruits, past.step_ssb))
        on_curve = ~random & given.known
        factor = np.broadcast_to(on_curve.astype(float), shape)
        above = np.zeros(recruits.shape, dtype=bool)
        if model is RecruitModel.TWO_PHASE:
            median = np.median(ssb, axis=0)
            above, boundary = ssb > median, take_runs(median, fit_of_run)
        pools = (~above, np.where(above.any(axis=0), above, True))
        low, high = (_drawn(recruits, pool, draws, fit_of_run, random) * ~on_curve for pool in pools)

    factor = factor * (
        np.array(settings.curve_factors)[:, np.newaxis] if settings.curve_factors else given.regime
    )
    by_step = (len(study.years), study.structure.steps, -1)
    return Recruiter(
        curve=given if given.known else None,
        factor=np.ascontiguousarray(factor).reshape(by_step),
        low_phase=low.reshape(by_step),
        high_phase=high.reshape(by_step),
        phase_boundary=boundary,
        hockey_stick=take_runs(settings.hockey_stick, fit_of_run),
    )


def _pool(study: Study, by_step: Array) -> Array:
    """The past values (step, fit) to draw from."""
    return by_step[study.fits.past.rows(study.recruitment.years)].reshape(-1, by_step.shape[-1])


def bias_correction(curve: StockRecruit) -> Array:
    """sigma^2/2, by fit. Without a curve, Stock Synthesis makes none: R0 is then the median."""
    return 0 * curve.sigma if curve.kind is CurveKind.CONSTANT else curve.sigma**2 / 2


def _factors(study: Study, curve: StockRecruit, draws: Array, fit_of_run: IntArray) -> Array:
    """exp(covariate effect + deviation - sigma^2/2): (step, run)."""
    settings = study.recruitment
    if settings.model is RecruitModel.DETERMINISTIC:
        return np.ones(draws.shape)
    if settings.model is RecruitModel.DEVIATIONS:
        pool = np.exp(_pool(study, study.fits.past.step_deviations))
        pool /= (
            pool.mean(axis=0) if settings.rescale_deviations else np.exp(bias_correction(study.fits.curve))
        )
        return _drawn(pool, np.ones(pool.shape, dtype=bool), draws, fit_of_run, np.array(True))
    deviations, rho = curve.sigma * draws, settings.autocorrelation
    for step in range(1, len(deviations)):
        deviations[step] = rho * deviations[step - 1] + np.sqrt(1 - rho**2) * deviations[step]
    effect = (
        np.repeat(settings.covariate_effect, study.structure.steps) if settings.covariate_effect else [0.0]
    )
    return np.exp(np.array(effect)[:, np.newaxis] + deviations - bias_correction(curve))


def _drawn(values: Array, allowed: Mask, uniform: Array, fit_of_run: IntArray, random: Mask) -> Array:
    """Draws from the allowed `values` (step, fit) of each run's own fit; their mean in runs that are not random."""
    count = allowed.sum(axis=0)
    allowed_first = np.take_along_axis(values, np.argsort(~allowed, axis=0, kind="stable"), axis=0)
    picks = (uniform * count[fit_of_run]).astype(int)
    return np.where(
        random, allowed_first[picks, fit_of_run], ((values * allowed).sum(axis=0) / count)[fit_of_run]
    )
