"""Which of the original's faults in recruitment a study meets."""

from collections.abc import Iterator

import numpy as np

from pro2box.core.arrays import Array, ratio
from pro2box.core.recruitment import Shape
from pro2box.twobox.known_faults import Fault
from pro2box.twobox.original.curves import HINGED, as_printed, has_small_parameter, misstates_residual
from pro2box.twobox.prepare import Prepared
from pro2box.twobox.recruitment.fit import Relationship, reported_parameters
from pro2box.twobox.recruitment.recruits import bias_factor
from pro2box.twobox.study import FitMethod, Mixing, RecruitmentInput, Settings

SEXES_MIXED_UP = Fault(4, "each sex's benchmark SSB and yield are its own")
_NO_CHANGE = 1e-9  # relative
_NO_CHANGE_IN_ADVICE = 1e-3


def recruitment_faults(prepared: Prepared) -> Iterator[Fault]:
    study, settings = prepared.study, prepared.study.settings
    # Only runs after run 0 have deviations, and only in patched and projected years.
    random = len(prepared.bootstrap) > 1 and bool(settings.patch or settings.projected_years)
    for given, found in zip(study.recruitment, prepared.relationships, strict=True):
        if given.fitted:
            yield from _in_fit(given, found, settings, random)
        if given.shape is not Shape.CONSTANT:
            yield from _in_deviations(given, found, settings, random, len(study.scenarios))
    if len(study.scenarios) > 1 and settings.projected_years:
        yield from _in_rounding(prepared)
    if settings.mixing is Mixing.SEXES:
        yield from _for_two_sexes(prepared, random)
    if settings.mixing.two_stocks:
        yield from _for_two_stocks(prepared)
    first = reported_parameters(study.recruitment[0], prepared.relationships[0], prepared.unfished[0])
    if settings.edition.name == "2.01" and len(settings.boxes) == 2 and has_small_parameter(first).any():
        yield Fault(36, "a spawner-recruit parameter below 0.01 does not stop a run with two boxes")


def _in_fit(
    given: RecruitmentInput, found: Relationship, settings: Settings, random: bool
) -> Iterator[Fault]:
    theirs, deviation = settings.edition.as_original().faults, float(given.deviation[0])
    deviates = random and given.shape is not Shape.CONSTANT
    if theirs.fit_drops_autocorrelation and given.autocorrelation.any():
        yield Fault(10, "the given autocorrelation is kept after a fit", deviates)
    if theirs.fit_mismeasures_deviation and given.method is not FitMethod.MEAN:
        if given.method in HINGED and deviation > 0:
            yield Fault(10, "the deviation of types 4 and 5 is measured about their own curve", deviates)
        if deviation == 0 and found.fitted_deviation.any():
            yield Fault(20, "a given deviation of 0 is replaced by the fitted one", deviates)
        if given.shape is Shape.TWO_LINE and (found.fitted_deviation < deviation).any():
            yield Fault(21, "the given deviation is a floor on the fitted one for types 3 to 5 too", deviates)
    if (
        theirs.two_line_likelihood_doubles_term
        and settings.estimate_autocorrelation
        and given.shape is Shape.TWO_LINE
    ):
        text = "the autocorrelation about a two-line curve is the maximum-likelihood estimate"
        yield Fault(10, text, deviates or settings.bias_correction)
    if given.method is FitMethod.SLOPE_TO_LARGEST_STOCK and not settings.lognormal:
        yield Fault(12, "a type 3 curve can be fitted with normal errors")


def _in_deviations(
    given: RecruitmentInput, found: Relationship, settings: Settings, random: bool, scenarios: int
) -> Iterator[Fault]:
    theirs, flag = settings.edition.as_original().faults, settings.estimate_autocorrelation
    if (
        theirs.bias_factor_scales_equilibrium
        and given.shape.is_smooth
        and (bias_factor(found, settings) > 1).any()
    ):
        yield Fault(9, "all benchmarks use the bias-corrected curve")

    rho_is_dropped = theirs.fit_drops_autocorrelation and given.fitted
    correlated = random and found.autocorrelation.any() and not rho_is_dropped
    residual = found.residual if given.fitted and flag else given.residual
    restarts = theirs.text_deviations_restart and not (given.from_assessment or flag)
    if (
        correlated
        and settings.patch
        and (theirs.patch_deviations_not_carried or restarts)
        and (found.sigma.any() or residual.any())
    ):
        yield Fault(8, "autocorrelated deviations run on through the patch into the projection")
    misstated = theirs.flag_misstates_residual and misstates_residual(given, settings) and residual.any()
    if misstated and (correlated or (given.fitted and not settings.patch)):
        text = (
            "autocorrelated deviations start from the last residual, as observed less predicted or as given"
        )
        yield Fault(16, text, bool(correlated))
    from_first_year = (
        settings.first_age == 0 and settings.recruitment_years.start == settings.data_years.start
    )
    if correlated and restarts and from_first_year and given.fitted and given.shape.is_smooth:
        yield Fault(29, "autocorrelated deviations start from the file's last residual, not the first year's")
    later_patches = settings.patch and scenarios > 1 and flag and theirs.later_patches_use_last_residual
    if correlated and later_patches and np.ptp(residual[1:] if len(residual) > 1 else residual) > 0:
        yield Fault(30, "in every scenario each run starts from its own last residual, not the last run's")


def _in_rounding(prepared: Prepared) -> Iterator[Fault]:
    study, full = prepared.study, prepared.relationships
    printed = as_printed(full, study.recruitment, study.settings, prepared.unfished)
    change = max(_change(*pair, study.settings) for pair in zip(full, printed, strict=True))
    if change > _NO_CHANGE:
        text = "later scenarios use the spawner-recruit parameters unrounded"
        yield Fault(11, text, changes_advice=change > _NO_CHANGE_IN_ADVICE)


def _change(full: Relationship, printed: Relationship, settings: Settings) -> float:
    """The most that rounding moves any parameter: the curve's in proportion, the others on their own scale."""

    def relative(before: Array, after: Array) -> Array:
        return ratio(np.abs(after - before), np.abs(before))

    changes = [relative(full.curve.omega, printed.curve.omega)]
    if full.curve.shape is not Shape.CONSTANT:
        scale = 1.0 if settings.lognormal else np.maximum(full.sigma, 1)
        changes += [
            relative(full.curve.beta, printed.curve.beta),
            np.abs(full.sigma - printed.sigma) / scale,
            np.abs(full.autocorrelation - printed.autocorrelation),
            np.abs((full.residual - printed.residual) * full.autocorrelation) / scale,
        ]
    return float(np.max(changes))


def _for_two_sexes(prepared: Prepared, random: bool) -> Iterator[Fault]:
    settings, given, found = prepared.study.settings, prepared.study.recruitment[0], prepared.relationships[0]
    newer, corrected = settings.edition.name == "3.0", (bias_factor(found, settings) > 1).any()
    if given.shape is Shape.CONSTANT:
        if not newer and not given.fitted:
            yield Fault(4, "SR_PARMS.OUT has run 0's values for sex 2 too", changes_advice=False)
        if random or settings.patch:
            yield Fault(17, "both sexes resample the same year's recruitment, and keep their shares")
    else:
        yield SEXES_MIXED_UP
        takes_logarithm = settings.lognormal and (not newer or settings.patch > 0)
        deviates = found.sigma.any() or (found.residual * found.autocorrelation).any()
        if (random and (deviates or takes_logarithm)) or corrected:
            yield Fault(2, "recruitment deviations, and any bias correction, apply to two sexes")
    if given.by_steepness:
        if settings.limiting_sexes == (0,):
            yield Fault(25, "SR_PARMS.OUT has R0 and steepness for sex 2 too", changes_advice=False)
        else:
            yield Fault(25, "steepness refers to the unfished S/R of the limiting sex, not of sex 1")
    if newer and prepared.patch.raised.any():
        yield Fault(31, "raising one sex's patched cohort adds no fish to the other", changes_advice=False)
    if corrected:
        yield Fault(32, "MSY has the bias correction for both sexes")


def _for_two_stocks(prepared: Prepared) -> Iterator[Fault]:
    first, second = prepared.study.recruitment
    if first.fitted != second.fitted or first.by_steepness != second.by_steepness:
        yield Fault(
            22, "each stock's own line says whether its curve is fitted, and whether it is given by steepness"
        )
    if first.fitted and first.by_steepness:
        text = "stock 2's fitted R0 and steepness are reported rightly, and it recruits in every scenario"
        yield Fault(26, text, changes_advice=len(prepared.study.scenarios) > 1)
