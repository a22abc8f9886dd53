"""What the original does to a spawner-recruit curve after fitting it, and between scenarios."""

from dataclasses import replace

import numpy as np

from pro2box.core.arrays import Array, Mask
from pro2box.core.digits import significant
from pro2box.core.recruitment import Curve, Shape, curve_from_steepness
from pro2box.twobox.recruitment.fit import Observed, Relationship, on_error_scale, reported_parameters
from pro2box.twobox.study import FitMethod, RecruitmentInput, Settings

HINGED = (FitMethod.HINGE_AT_SMALLEST_STOCK, FitMethod.HINGE_AT_MEAN_STOCK)
SMALL_PARAMETER = 0.01  # below this, SR_PARMS.OUT has exponents
_DECIMALS = 4
_DIGITS = 5


def with_faults(
    found: Relationship, given: RecruitmentInput, settings: Settings, observed: Observed
) -> Relationship:
    """`found` with those faults that the settings ask for."""
    faults = settings.faults
    if faults.fit_mismeasures_deviation and given.fitted:
        found = replace(found, sigma=_mismeasured_deviation(found, given, settings, observed))
    if faults.fit_drops_autocorrelation and given.fitted:
        found = replace(found, autocorrelation=np.zeros_like(found.autocorrelation))
    if faults.flag_misstates_residual and misstates_residual(given, settings):
        found = replace(found, residual=-found.residual if given.fitted else np.zeros_like(found.residual))
    return found


def misstates_residual(given: RecruitmentInput, settings: Settings) -> bool:
    """D16: with the flag on, a fitted smooth curve's residual has the wrong sign, and a given one is lost."""
    return (
        settings.estimate_autocorrelation
        and not given.from_assessment
        and (given.shape.is_smooth or not given.fitted)
    )


def _mismeasured_deviation(
    found: Relationship, given: RecruitmentInput, settings: Settings, observed: Observed
) -> Array:
    """D10, D20 and D21. With e the estimate and g = the given deviation x sqrt(1 - rho^2), sigma is

    e for type 6; else |g| if g <= 0; else e for two-line curves, and max(e, g) for the others.
    """
    estimate = found.fitted_deviation
    if given.method is FitMethod.MEAN:
        return estimate
    if given.method in HINGED:
        wrong_line = replace(found.curve, beta=observed.spawners.max(axis=0))
        recruits, expected = (
            on_error_scale(values, settings.lognormal)
            for values in (observed.recruits, wrong_line.recruits(observed.parents))
        )
        estimate = np.sqrt(((recruits - expected) ** 2).sum(axis=0) / max(len(recruits) - 1, 1))
    scaled = given.deviation * np.sqrt(1 - given.autocorrelation**2)
    if given.shape is not Shape.TWO_LINE:
        estimate = np.maximum(estimate, scaled)
    return np.where(scaled > 0, estimate, np.abs(scaled))


def has_small_parameter(parameters: Array) -> Mask:
    """By run, for one stock's parameters (2, run)."""
    return parameters.min(axis=0) < SMALL_PARAMETER


def as_printed(
    relationships: tuple[Relationship, ...],
    recruitment: tuple[RecruitmentInput, ...],
    settings: Settings,
    unfished: Array,
) -> tuple[Relationship, ...]:
    """D11: the curves as they read back from SR_PARMS.OUT. `unfished` is SSB per recruit (stock, run)."""
    stocks = list(zip(recruitment, relationships, unfished, strict=True))
    small = has_small_parameter(reported_parameters(*stocks[0]))
    printed = []
    for given, found, per_recruit in stocks:
        pair = reported_parameters(given, found, per_recruit)
        first, second = np.where(small, significant(pair, _DIGITS), _with_decimals(pair))
        curve = Curve(given.shape, first, second)
        if given.by_steepness:
            with np.errstate(all="ignore"):
                curve = curve_from_steepness(given.shape, first, second, per_recruit)
            # A fit that ran off to a straight line has no steepness to read back.
            usable = np.isfinite(curve.omega) & np.isfinite(curve.beta) & (first > 0) & (second > 0.2)
            curve = Curve(
                given.shape,
                np.where(usable, curve.omega, found.curve.omega),
                np.where(usable, curve.beta, found.curve.beta),
            )
        residual_is_printed = (
            found.residual_is_estimated and settings.edition.prints_residual and not settings.patch
        )
        printed.append(
            replace(
                found,
                curve=curve,
                sigma=_with_decimals(found.sigma),
                autocorrelation=_with_decimals(found.autocorrelation),
                residual=_with_decimals(found.residual) if residual_is_printed else found.residual,
            )
        )
    return tuple(printed)


def _with_decimals(values: Array) -> Array:
    """Through the printed text, since np.round takes 5e-05 to 0 where the file shows 0.0001."""
    return np.char.mod(f"%.{_DECIMALS}f", values).astype(float)


def with_last_residual(relationships: tuple[Relationship, ...]) -> tuple[Relationship, ...]:
    """D30: every run starts from the residual of the last run."""
    return tuple(
        replace(each, residual=np.full_like(each.residual, each.residual[-1])) for each in relationships
    )


def residual_after_patch(
    carried: Array,
    relationships: tuple[Relationship, ...],
    recruitment: tuple[RecruitmentInput, ...],
    settings: Settings,
) -> Array:
    """The deviation (stock, run) that the projection starts from: the one `carried` through the patch, but for D8."""
    faults, from_binary = settings.faults, recruitment[0].from_assessment
    before = np.array([each.residual for each in relationships])
    if faults.patch_deviations_not_carried and settings.patch:
        return before * [each.autocorrelation for each in relationships] if from_binary else before
    if faults.text_deviations_restart and not (from_binary or settings.estimate_autocorrelation):
        return before
    return carried
