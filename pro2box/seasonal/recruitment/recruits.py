"""Future recruitment. All random draws are made once, so every scenario and every trial sees the same."""

from dataclasses import dataclass, replace

import numpy as np

from pro2box.core.arrays import Array, IntArray, Mask, ratio, take_runs
from pro2box.seasonal.recruitment.curves import expected_recruits
from pro2box.seasonal.study import CurveKind, RecruitModel, Regime, StockRecruit, Study

_RECRUITMENT_STREAM, _REGIME_STREAM, _OTHER_KIND_STREAM = 0, 2, 3


@dataclass(frozen=True)
class Recruiter:
    """Recruits are the curve times a factor, plus a resampled number that depends on the phase."""

    curve: StockRecruit | None
    factor: Array  # (year, step, run)
    low_phase: Array  # (year, step, run)
    high_phase: Array
    phase_boundary: Array  # (run,)
    hockey_stick: Array | None
    # Each regime's recruiter, with its share (year, run). These take the place of that share of the above.
    regimes: tuple[tuple["Recruiter", Array], ...] = ()

    def in_year(self, year: int) -> "Recruiter":
        now = slice(year, year + 1)
        parts = (self.factor[now], self.low_phase[now], self.high_phase[now])
        regimes = tuple((each.in_year(year), share[now]) for each, share in self.regimes if share[now].any())
        return Recruiter(self.curve, *parts, self.phase_boundary, self.hockey_stick, regimes)

    def recruits(self, ssb: Array, step: int = 0) -> Array:
        """In a step of the first of its years."""
        recruits = np.where(ssb > self.phase_boundary, self.high_phase[0, step], self.low_phase[0, step])
        if self.curve is not None:
            from_curve = expected_recruits(self.curve, ssb) * self.factor[0, step]
            if self.curve.kind is CurveKind.SURVIVORSHIP:
                from_curve = np.minimum(from_curve, ssb)  # no more can survive than were born
            recruits = recruits + from_curve
        if self.regimes:
            recruits = recruits * (1 - sum(share[0] for _, share in self.regimes))
            for regime, share in self.regimes:
                recruits = recruits + share[0] * regime.recruits(ssb, step)
        if self.hockey_stick is not None:
            recruits = recruits * np.minimum(1, ratio(ssb, self.hockey_stick, otherwise=1.0))
        return recruits


def recruiter_for(study: Study, fit_of_run: IntArray) -> Recruiter:
    settings, runs = study.recruitment, len(fit_of_run)
    random = np.arange(runs) > 0 if study.simulations else np.zeros(runs, dtype=bool)
    first_model = settings.used_in(study.years[:1])[0].model

    def recruiter(study: Study) -> Recruiter:
        # Regimes share their draws with each other, so that a trial differs only by what it changes.
        is_normal = study.recruitment.model.is_normal
        stream = _RECRUITMENT_STREAM if is_normal == first_model.is_normal else _OTHER_KIND_STREAM
        generator = np.random.default_rng([study.seed, stream])
        # Run by run, so that adding runs leaves the earlier ones as they were.
        shape = (runs, len(study.years) * study.structure.steps)
        draws = (generator.standard_normal if is_normal else generator.random)(shape).T
        return _one_model(study, fit_of_run, draws, random)

    regimes = [recruiter(_under(regime, study)) for regime in settings.regimes]
    return replace(
        recruiter(study),
        hockey_stick=take_runs(settings.hockey_stick, fit_of_run),
        regimes=tuple(zip(regimes, _regime_shares(study, random), strict=True)) if regimes else (),
    )


def _under(regime: Regime, study: Study) -> Study:
    curve = study.fits.curve
    if regime.sigma is not None:
        curve = replace(curve, sigma=np.full(curve.sigma.shape, regime.sigma))
    recruitment = replace(
        study.recruitment, model=regime.model, years=regime.years, curve_factors=regime.curve_factors
    )
    return replace(study, fits=replace(study.fits, curve=curve), recruitment=recruitment)


def _regime_shares(study: Study, random: Mask) -> Array:
    """(regime, year, run): 1 for the one that a random run draws, by weight. Other runs take the weighted mean."""
    weights = np.array(
        [
            [each.weight * (year in each.in_force) for year in study.years]
            for each in study.recruitment.regimes
        ]
    )[..., np.newaxis]
    so_far = ratio(weights.cumsum(axis=0), weights.cumsum(axis=0)[-1])
    uniform = np.random.default_rng([study.seed, _REGIME_STREAM]).random((len(random), len(study.years))).T
    return np.diff(np.where(random, uniform < so_far, so_far), axis=0, prepend=0)


def _one_model(study: Study, fit_of_run: IntArray, draws: Array, random: Mask) -> Recruiter:
    """`draws` are (step, run): normal or uniform, as the model needs."""
    settings, model = study.recruitment, study.recruitment.model
    given, shape = take_runs(study.fits.curve, fit_of_run), draws.shape
    multiplier = np.array(settings.curve_factors or [1.0])[:, np.newaxis]

    low = high = np.zeros(shape)
    boundary = np.full(1, np.inf)
    if model.needs_curve:
        factor = np.where(random, _factors(study, given, draws, fit_of_run), 1.0)
        if model is RecruitModel.AR1 and settings.last_deviation is not None:
            last = take_runs(settings.last_deviation, fit_of_run)
            factor = factor * carried_factors(last, settings.autocorrelation, len(draws))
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
        low, high = (
            _drawn(recruits, pool, draws, fit_of_run, random) * ~on_curve * multiplier for pool in pools
        )

    factor = factor * (multiplier if settings.curve_factors else given.regime)
    by_step = (len(study.years), study.structure.steps, -1)
    return Recruiter(
        curve=given if given.known else None,
        factor=np.ascontiguousarray(factor).reshape(by_step),
        low_phase=low.reshape(by_step),
        high_phase=high.reshape(by_step),
        phase_boundary=boundary,
        hockey_stick=None,
    )


def carried_factors(last_deviation: Array, rho: float, steps: int) -> Array:
    """(step, fit): e^(rho^k d), which is what the last deviation d leaves in the recruits k steps later."""
    return np.exp(rho ** np.arange(1, steps + 1)[:, np.newaxis] * last_deviation)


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
    deviations = curve.sigma * draws
    rho = settings.autocorrelation if settings.model is RecruitModel.AR1 else 0.0
    if settings.last_deviation is not None:  # the first step then has only its innovation, as the others do
        deviations[0] *= np.sqrt(1 - rho**2)
    for step in range(1, len(deviations)):
        deviations[step] = rho * deviations[step - 1] + np.sqrt(1 - rho**2) * deviations[step]
    if settings.model is RecruitModel.COVARIATE:
        deviations += np.repeat(settings.covariate_effect, study.structure.steps)[:, np.newaxis]
    return np.exp(deviations - bias_correction(curve))


def _drawn(values: Array, allowed: Mask, uniform: Array, fit_of_run: IntArray, random: Mask) -> Array:
    """Draws from the allowed `values` (step, fit) of each run's own fit; their mean in runs that are not random."""
    count = allowed.sum(axis=0)
    allowed_first = np.take_along_axis(values, np.argsort(~allowed, axis=0, kind="stable"), axis=0)
    picks = (uniform * count[fit_of_run]).astype(int)
    return np.where(
        random, allowed_first[picks, fit_of_run], ((values * allowed).sum(axis=0) / count)[fit_of_run]
    )
