"""The [recruitment] table of a study file."""

from dataclasses import replace

import numpy as np

from pro2box.core.arrays import Array
from pro2box.formats.common.ranges import AMOUNT, CORRELATION, FRACTION, POSITIVE, Range
from pro2box.formats.study_file.keys import Keys
from pro2box.formats.study_file.seasonal.source import Source, history_years
from pro2box.seasonal.recruitment.recruits import bias_correction
from pro2box.seasonal.study import CurveKind, Past, Recruitment, RecruitModel, StockRecruit

_CURVE_KEYS = {
    "r0": ("unfished_recruits", POSITIVE),
    "ssb0": ("unfished_ssb", POSITIVE),
    "steepness": ("steepness", Range(0.2, 1, open_low=True)),
    "sigma": ("sigma", Range(0, 5)),
}
_MODEL_KEYS = {
    RecruitModel.AR1: ("rho",),
    RecruitModel.COVARIATE: ("covariate", "coefficient"),
    RecruitModel.DEVIATIONS: ("years", "rescale"),
    RecruitModel.RESAMPLED: ("years",),
    RecruitModel.TWO_PHASE: ("years",),
}
_BIASED_DEVIATIONS = 0.05
_WORTH_A_NOTE, _WORTH_A_WARNING = 1e-3, 0.01  # relative, in recruits
_OPTION_KEYS = tuple(dict.fromkeys(key for keys in _MODEL_KEYS.values() for key in keys))
RECRUITMENT_KEYS = (
    "model",
    *_CURVE_KEYS,
    "multiplier",
    *_OPTION_KEYS,
    "hockey_stick",
    "hockey_stick_quantile",
)


def read_recruitment(keys: Keys, source: Source, years: range) -> tuple[Recruitment, StockRecruit]:
    model = RecruitModel(keys.choice("model", [each.value for each in RecruitModel], "lognormal"))
    own = _MODEL_KEYS.get(model, ())
    keys.refuse(
        [key for key in _OPTION_KEYS if key not in own], f'does not apply to the model "{model.value}"'
    )
    columns = {RecruitModel.DEVIATIONS: ["deviations"], RecruitModel.TWO_PHASE: ["recruits", "ssb"]}.get(
        model, ["recruits"]
    )
    effect = np.zeros(0)
    if model is RecruitModel.COVARIATE:
        effect = keys.number("coefficient", Range(-1e6, 1e6)) * keys.array(
            "covariate", Range(-1e6, 1e6), {"years": len(years)}
        )
        if np.abs(effect).max() > 20:
            raise keys.error(
                "covariate", "the coefficient times the covariate is beyond 20, on the log scale"
            )
    recruitment = Recruitment(
        model=model,
        years=history_years(keys, "years", source, *columns) if "years" in own else source.fits.past.years,
        autocorrelation=keys.number("rho", CORRELATION) if model is RecruitModel.AR1 else 0.0,
        covariate_effect=tuple(effect.tolist()),
        rescale_deviations=keys.flag("rescale"),
        hockey_stick=_hockey_stick(keys, source),
        hockey_stick_quantile=keys.number("hockey_stick_quantile", FRACTION, None),
        curve_factors=_curve_factors(keys, source, model, years),
    )
    curve = _curve(keys, source, model)
    _remark_on_half_a_scale(keys)
    if model is RecruitModel.DEVIATIONS and not recruitment.rescale_deviations:
        _remark_on_deviations(keys, source.fits.past, recruitment.years, curve)
    return recruitment, curve


def _remark_on_half_a_scale(keys: Keys) -> None:
    for given, other in (("r0", "ssb0"), ("ssb0", "r0")):
        if given in keys and other not in keys:
            keys.findings.warn(
                f"[recruitment] gives {given} without {other}, which changes the curve's shape and so Fmsy. "
                f"To change only its scale, give both, in the assessment's ratio."
            )


def _remark_on_deviations(keys: Keys, past: Past, years: range, curve: StockRecruit) -> None:
    """Of the point estimate."""
    factor = np.exp(past.step_deviations[past.rows(years), :, 0] - bias_correction(curve)[0]).mean()
    if abs(factor - 1) > _BIASED_DEVIATIONS:
        keys.findings.warn(
            f"The resampled deviations of {years[0]}-{years[-1]} put mean recruits at {factor:.2f} times the curve "
            f"that the benchmarks have. To make that 1, set rescale = true under [recruitment]."
        )


def _curve(keys: Keys, source: Source, model: RecruitModel) -> StockRecruit:
    curve = source.fits.curve
    is_other_kind = bool(source.curve_name) and not (curve.known and curve.kind is CurveKind.BEVERTON_HOLT)
    if is_other_kind and all(key in keys for key in ("r0", "ssb0", "steepness")):
        keys.findings.warn(
            f"The study's Beverton-Holt curve replaces the assessment's, which is {source.curve_name}."
        )
        curve = replace(curve, kind=CurveKind.BEVERTON_HOLT)
    elif is_other_kind and curve.known:
        keys.refuse(
            ["steepness"], f"is for a Beverton-Holt curve, but the assessment's is {source.curve_name}"
        )
    elif is_other_kind:
        if model.needs_curve:
            cause = (
                f"the spawner-recruit curve is {source.curve_name}, whose parameters are not in the Report"
            )
            remedy = "Under [recruitment], give a Beverton-Holt curve: r0, ssb0, steepness and sigma."
            raise keys.error("model", cause, remedy)
        keys.refuse(
            list(_CURVE_KEYS), f"is for a Beverton-Holt curve, but the assessment's is {source.curve_name}"
        )
    must_give = not curve.known and (model.needs_curve or any(key in keys for key in _CURVE_KEYS))
    given = {
        field: np.full(len(curve.sigma), float(keys.number(key, allowed)))
        for key, (field, allowed) in _CURVE_KEYS.items()
        if must_give or key in keys
    }
    if not curve.known and not must_give:
        say = keys.findings.warn if source.curve_name else keys.findings.note
        say("Without a spawner-recruit curve, benchmarks take recruitment as constant at its mean.")
    return replace(curve, known=curve.known or must_give, **given)  # type: ignore[arg-type]


def _curve_factors(keys: Keys, source: Source, model: RecruitModel, years: range) -> tuple[float, ...]:
    """The key `multiplier`, by projected step. Without it, says how the assessment's own recruits differ."""
    steps, forecast = len(years) * source.structure.steps, source.forecast_factors
    if not model.needs_curve:
        keys.refuse(["multiplier"], f'does not apply to the model "{model.value}"')
        return ()
    if "multiplier" not in keys:
        _remark_on_recruits(keys, float(source.fits.curve.regime[0]), forecast[:steps])
        return ()
    if not isinstance(keys.values["multiplier"], str):
        factors = (float(keys.number("multiplier", Range(0, 100, open_low=True))),) * steps
    elif keys.choice("multiplier", ["forecast"]) and not forecast:
        raise keys.error("multiplier", "there is no forecast to take the multiplier from", "Give a number.")
    else:
        factors = tuple(forecast[min(step, len(forecast) - 1)] for step in range(steps))
    if max(abs(factor - 1) for factor in factors) > _WORTH_A_WARNING:
        keys.findings.warn(
            f"Recruits are {_span(factors)} times the curve, but the benchmarks are those of the curve itself."
        )
    return factors


def _remark_on_recruits(keys: Keys, regime: float, forecast: tuple[float, ...]) -> None:
    findings = keys.findings
    if abs(regime - 1) > _WORTH_A_NOTE:
        say = findings.warn if abs(regime - 1) > _WORTH_A_WARNING else findings.note
        say(
            f"The assessment's recruitment regime goes on, at {regime:.3g} times the curve, but the benchmarks are "
            f"those of the curve itself. To end it, set multiplier = 1 under [recruitment]."
        )
    gap = max((abs(factor / regime - 1) for factor in forecast), default=0.0)
    if gap > _WORTH_A_NOTE:
        say = findings.warn if gap > _WORTH_A_WARNING else findings.note
        say(
            f"Stock Synthesis's own forecast has recruits at {_span(forecast)} times the curve, which this projection "
            f'does not follow. To follow it, set multiplier = "forecast" under [recruitment].'
        )


def _span(factors: tuple[float, ...]) -> str:
    """The first, and the range if the others differ from it."""
    first, low, high = (f"{factor:.3f}" for factor in (factors[0], min(factors), max(factors)))
    return first if low == high else f"{first} (in all years, {low} to {high})"


def _hockey_stick(keys: Keys, source: Source) -> Array | None:
    past, fits = source.fits.past, source.fits.numbers.shape[-1]
    if "hockey_stick" in keys:
        keys.refuse(["hockey_stick_quantile"], "cannot be given together with hockey_stick")
        given = keys.array(
            "hockey_stick", AMOUNT, {}, {"fits (the point estimate, then each bootstrap)": fits}
        )
        return np.broadcast_to(given, fits)
    if "hockey_stick_quantile" not in keys:
        return None
    ssb = past.ssb[past.rows(range(past.years.start, source.first_year))]
    if not len(ssb) or not np.isfinite(ssb).all():
        raise keys.error(
            "hockey_stick_quantile", "the history has no ssb", "Give it under [biology.history]."
        )
    return np.quantile(ssb, keys.number("hockey_stick_quantile", FRACTION), axis=0)
