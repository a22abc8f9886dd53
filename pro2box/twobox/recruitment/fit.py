"""Spawner-recruit curves for every run, as given or fitted to that run's own history (docs/explanation/two-box.md)."""

from dataclasses import dataclass, replace

import numpy as np

from pro2box.core.arrays import Array, Mask, for_every_run
from pro2box.core.recruitment import Curve, Shape, curve_from_steepness
from pro2box.core.solvers.nelder_mead import minimize
from pro2box.twobox.study import FitMethod, RecruitmentInput, Settings

_LEAST_RECRUITS = 1e-30  # keeps logarithms finite
# A curve whose bend is e^20 times larger or smaller than the data is a straight line for any purpose.
_WIDEST_LOG_BEND = 20.0
_WIDEST_CORRELATION = 6.0  # in atanh units


@dataclass(frozen=True)
class Relationship:
    """A stock's curve and its random deviations. Arrays are by run."""

    curve: Curve
    sigma: Array
    autocorrelation: Array
    residual: Array  # in the last year that is not patched
    residual_is_estimated: bool
    fitted_deviation: Array  # about the fitted curve, before any floor; 0 for a given curve
    deviation_sign: Array  # as it is echoed in the results
    converged: Mask
    at_bound: Mask


@dataclass(frozen=True)
class Observed:
    """One stock's history, each shaped (year, run)."""

    recruits: Array  # in the recruitment years that have spawners in the data
    parents: Array  # of those recruits
    spawners: Array  # in the spawner years


def relationship(
    given: RecruitmentInput, settings: Settings, observed: Observed, unfished: Array
) -> Relationship:
    """`unfished` is the SSB per recruit without fishing, by run."""
    runs = len(unfished)
    first, second, deviation, rho, residual = (
        for_every_run(values, runs)
        for values in (given.first, given.second, given.deviation, given.autocorrelation, given.residual)
    )
    edition = settings.edition
    curve, size = Curve(given.shape, first, second), np.abs(deviation)
    sign, fitted_deviation = np.where(deviation < 0, -1.0, 1.0), np.zeros(runs)
    converged, at_bound = np.ones(runs, dtype=bool), np.zeros(runs, dtype=bool)
    estimated = given.fitted and settings.estimate_autocorrelation and given.method is not FitMethod.MEAN

    if given.fitted:
        rho_in_fit = rho if edition.fit_allows_for_autocorrelation else np.zeros(runs)
        fit = _fit(given.method, curve, settings, observed, rho_in_fit)
        curve, fitted_deviation, converged, at_bound = fit.curve, fit.deviation, fit.converged, fit.at_bound
        if edition.given_deviation_rules_fit and given.method is FitMethod.MEAN:
            size, sign = fit.deviation, np.ones(runs)
        elif edition.given_deviation_rules_fit:
            size = np.where(deviation < 0, size, np.maximum(fit.deviation, size))
        else:
            size, sign = np.maximum(fit.deviation, -deviation), np.ones(runs)
        if estimated:
            rho, residual = fit.autocorrelation, _last_residual(curve, settings, observed)
    elif given.by_steepness:
        curve = curve_from_steepness(given.shape, first, second, unfished)

    if edition.deviation_is_total and not given.from_assessment:
        size = size * np.sqrt(1 - rho**2)
    return Relationship(
        curve,
        size,
        rho,
        residual,
        estimated or given.from_assessment,
        fitted_deviation,
        sign,
        converged,
        at_bound,
    )


def reported_parameters(given: RecruitmentInput, found: Relationship, unfished: Array) -> Array:
    """The curve's two parameters (2, run), in the form that the input has."""
    pair = (found.curve.omega, found.curve.beta)
    if given.by_steepness:
        pair = found.curve.steepness_form(unfished) if given.fitted else (given.first, given.second)
    return for_every_run(np.array(pair), len(unfished))


@dataclass(frozen=True)
class _Fit:
    curve: Curve
    autocorrelation: Array
    deviation: Array
    converged: Mask
    at_bound: Mask


@dataclass(frozen=True)
class _Likelihood:
    """The search's data. It looks for the curve, the autocorrelation, or both; the rest is held here."""

    curve: Curve
    autocorrelation: Array
    find_curve: bool
    find_autocorrelation: bool
    lognormal: bool
    parents: Array
    response: Array  # recruits, on the scale of the errors
    mean_parents: Array
    mean_recruits: Array
    penalty: tuple[Array, Array] | None  # reference level and variance
    first_year_weight: int  # of the term in ln(1 - rho^2): 1 in the likelihood

    def at(self, point: Array) -> tuple[Curve, Array]:
        """The curve and autocorrelation at a point of the search.

        The curve's coordinates are its height at the mean stock and its bend, which are nearly independent.
        """
        curve, rho = self.curve, self.autocorrelation
        if self.find_curve:
            height = self.mean_recruits * np.exp(np.clip(point[0], -50, 50))
            if curve.shape is Shape.BEVERTON_HOLT:
                bend = np.exp(np.clip(point[1], -_WIDEST_LOG_BEND, _WIDEST_LOG_BEND))
                curve = Curve(curve.shape, height * (1 + bend), bend * self.mean_parents)
            else:
                bend = np.exp(np.clip(point[1], -_WIDEST_LOG_BEND, 4.0))
                curve = Curve(
                    curve.shape, height * np.exp(bend) / self.mean_parents, bend / self.mean_parents
                )
        if self.find_autocorrelation:
            rho = np.tanh(np.clip(point[-1], -_WIDEST_CORRELATION, _WIDEST_CORRELATION))
        return curve, rho

    def variance(self, curve: Curve, rho: Array) -> Array:
        """RSS/n, with RSS = (1 - rho^2) e[1]^2 + sum of (e[y] - rho e[y-1])^2."""
        errors = self.response - on_error_scale(curve.recruits(self.parents), self.lognormal)
        innovations = errors[1:] - rho * errors[:-1]
        return ((1 - rho**2) * errors[0] ** 2 + np.einsum("yr,yr->r", innovations, innovations)) / len(errors)

    def negative_log(self, point: Array) -> Array:
        """(n/2) ln(RSS/n) - ln(1 - rho^2)/2, plus any penalty max(0, top - reference)^2/(2 variance)."""
        curve, rho = self.at(point)
        spread = np.log(np.maximum(self.variance(curve, rho), 1e-300))
        value = 0.5 * (len(self.response) * spread - self.first_year_weight * np.log1p(-(rho**2)))
        if self.penalty is not None:
            reference, variance = self.penalty
            top = curve.omega if curve.shape is Shape.BEVERTON_HOLT else curve.omega / (curve.beta * np.e)
            value += 0.5 * np.maximum(0, on_error_scale(top, self.lognormal) - reference) ** 2 / variance
        return value


def on_error_scale(recruits: Array, lognormal: bool) -> Array:
    return np.log(np.maximum(recruits, _LEAST_RECRUITS)) if lognormal else recruits


def _geometric_mean(values: Array) -> Array:
    return np.exp(on_error_scale(values, lognormal=True).mean(axis=0))


def _fit(method: FitMethod, given: Curve, settings: Settings, observed: Observed, rho: Array) -> _Fit:
    lognormal, runs = settings.lognormal, len(rho)
    converged, at_bound = np.ones(runs, dtype=bool), np.zeros(runs, dtype=bool)
    if method is FitMethod.MEAN:
        scaled = on_error_scale(observed.recruits, lognormal)
        deviation = scaled.std(axis=0, ddof=min(1, len(scaled) - 1))
        return _Fit(replace(given, omega=observed.recruits.mean(axis=0)), rho, deviation, converged, at_bound)

    two_line = given.shape is Shape.TWO_LINE
    likelihood = _Likelihood(
        curve=_two_line(method, settings, observed) if two_line else given,
        autocorrelation=rho,
        find_curve=not two_line,
        find_autocorrelation=settings.estimate_autocorrelation,
        lognormal=lognormal,
        parents=observed.parents,
        response=on_error_scale(observed.recruits, lognormal),
        mean_parents=observed.parents.mean(axis=0),
        mean_recruits=np.maximum(observed.recruits.mean(axis=0), _LEAST_RECRUITS),
        penalty=_penalty(settings, observed) if method is FitMethod.PENALISED_LIKELIHOOD else None,
        first_year_weight=2 if two_line and settings.faults.two_line_likelihood_doubles_term else 1,
    )
    curve_start = [0.0, -1.0] if likelihood.find_curve else []
    start = np.array([*curve_start, 0.0] if likelihood.find_autocorrelation else curve_start)
    if not len(start):
        count = len(observed.parents)
        variance = likelihood.variance(likelihood.curve, np.zeros(runs)) * count / max(count - 1, 1)
        return _Fit(likelihood.curve, rho, np.sqrt(variance), converged, at_bound)

    best = minimize(_Likelihood.negative_log, likelihood, for_every_run(start[:, np.newaxis], runs), step=0.5)
    curve, rho = likelihood.at(best.point)
    if likelihood.find_curve:
        at_bound = np.abs(best.point[1]) > _WIDEST_LOG_BEND / 2
    return _Fit(curve, rho, np.sqrt(likelihood.variance(curve, rho)), best.converged, at_bound)


def _two_line(method: FitMethod, settings: Settings, observed: Observed) -> Curve:
    """R = omega min(1, S/beta), with the hinge beta taken from the spawner years."""
    recruits, parents = observed.recruits, observed.parents
    if method is FitMethod.SLOPE_TO_LARGEST_STOCK:
        hinge = observed.spawners.max(axis=0)
        if settings.lognormal:
            return Curve(Shape.TWO_LINE, hinge * _geometric_mean(recruits / parents), hinge)
        return Curve(
            Shape.TWO_LINE, hinge * (recruits * parents).sum(axis=0) / (parents**2).sum(axis=0), hinge
        )
    smallest = method is FitMethod.HINGE_AT_SMALLEST_STOCK
    hinge = observed.spawners.min(axis=0) if smallest else observed.spawners.mean(axis=0)
    arithmetic = settings.edition.arithmetic_level_for_normal_errors and not settings.lognormal
    return Curve(Shape.TWO_LINE, recruits.mean(axis=0) if arithmetic else _geometric_mean(recruits), hinge)


def _penalty(settings: Settings, observed: Observed) -> tuple[Array, Array]:
    recruits, years = observed.recruits, settings.penalty_years
    if years is None:
        reference = recruits.max(axis=0)
    else:
        span = settings.fitted_years
        first, last = (min(max(year, span[0]), span[-1]) - span[0] for year in (years[0], years[-1]))
        reference = recruits[first : last + 1].mean(axis=0)
    variance = on_error_scale(recruits, settings.lognormal).var(axis=0)
    return on_error_scale(reference, settings.lognormal), np.maximum(variance, 1e-30)


def _last_residual(curve: Curve, settings: Settings, observed: Observed) -> Array:
    year = settings.data_years[-1] - settings.patch
    if year not in settings.fitted_years:
        return np.zeros_like(curve.omega)
    row = settings.fitted_years.index(year)
    expected = curve.recruits(observed.parents[row])
    return on_error_scale(observed.recruits[row], settings.lognormal) - on_error_scale(
        expected, settings.lognormal
    )
