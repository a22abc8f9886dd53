"""The [recruitment] table of a study file."""

from dataclasses import replace

import numpy as np

from pro2box.core.arrays import Array
from pro2box.core.words import spans
from pro2box.formats.common.ranges import CORRELATION, FRACTION, POSITIVE, Range
from pro2box.formats.study_file.keys import Keys
from pro2box.formats.study_file.seasonal.source import YEAR, Source, history_years
from pro2box.formats.study_file.sense import MULTIPLE, RECRUITS, SIGMA, SSB, weights_doubt
from pro2box.seasonal.recruitment.recruits import bias_correction, carried_factors
from pro2box.seasonal.study import CurveKind, Past, Recruitment, RecruitModel, Regime, StockRecruit

_CURVE_KEYS = {
    "r0": ("unfished_recruits", RECRUITS.above_zero()),
    "ssb0": ("unfished_ssb", SSB.above_zero()),
    "steepness": ("steepness", Range(0.2, 1, open_low=True)),
    "sigma": ("sigma", SIGMA),
}
_MODEL_KEYS = {
    RecruitModel.AR1: ("rho", "from_last_deviation"),
    RecruitModel.COVARIATE: ("covariate", "coefficient"),
    RecruitModel.DEVIATIONS: ("years", "rescale"),
    RecruitModel.RESAMPLED: ("years",),
    RecruitModel.TWO_PHASE: ("years",),
}
_BIASED_DEVIATIONS = 0.05
_ROUNDING = 1e-5  # a deviation that no data inform is 0 only within the tolerance of the fit
_WORTH_A_NOTE, _WORTH_A_WARNING = 1e-3, 0.01  # relative, in recruits
_SETTLED = 1.05  # a forecast's last factor can stand for later years if it is this near the one before
_OPTION_KEYS = tuple(dict.fromkeys(key for keys in _MODEL_KEYS.values() for key in keys))
_REGIME_KEYS = ("from", "until", "weight", "model", "years", "multiplier", "sigma")


def read_recruitment(keys: Keys, source: Source, years: range) -> tuple[Recruitment, StockRecruit]:
    model, tables = _model(keys, RecruitModel.LOGNORMAL), keys.tables("regime")
    # A regime takes from [recruitment] what it does not give itself.
    models = [model, *(_model(table.allow(*_REGIME_KEYS), model) for table in tables)]
    allowed = {key for each in models for key in _MODEL_KEYS.get(each, ())}
    keys.refuse(
        [key for key in _OPTION_KEYS if key not in allowed], f'does not apply to the model "{model.value}"'
    )
    if not any(each.needs_curve for each in models):
        keys.refuse(["multiplier"], f'does not apply to the model "{model.value}"')
    curve = _curve(keys, source, any(each.needs_curve for each in models))
    has_deviations = (np.abs(source.fits.past.step_deviations) > _ROUNDING).any()
    usual = Recruitment(
        model=model,
        years=_pool_years(keys, source, model),
        autocorrelation=keys.number("rho", CORRELATION) if RecruitModel.AR1 in models else 0.0,
        covariate_effect=_covariate_effect(keys, years) if RecruitModel.COVARIATE in models else (),
        rescale_deviations=keys.flag("rescale"),
        hockey_stick=_hockey_stick(keys, source),
        hockey_stick_quantile=keys.number("hockey_stick_quantile", FRACTION, None),
        last_deviation=_last_deviation(keys, source) if keys.flag("from_last_deviation") else None,
        has_placeholder_sigma=bool(source.curve_name) and "sigma" not in keys and not has_deviations,
    )
    regimes = [_regime(table, keys, usual, source, years) for table in tables]
    recruitment = replace(
        usual,
        curve_factors=_curve_factors(keys, source, usual, years) if model.needs_curve else (),
        regimes=tuple(regimes),
    )

    _remark_on_half_a_scale(keys)
    _remark_on_regimes(tables, recruitment, years)
    # A regime that gives only a weight or a sigma has the usual recruits too.
    usual_years = [
        year
        for year in years
        for each in recruitment.in_force(year) or (recruitment,)
        if (each.model, each.curve_factors) == (model, recruitment.curve_factors)
    ]
    if usual_years and model.needs_curve:
        _remark_on_recruits(keys, source, recruitment, range(years.start, usual_years[-1] + 1))
    for each in recruitment.used_in(years):
        if each.model is RecruitModel.DEVIATIONS and not recruitment.rescale_deviations:
            sigma = getattr(each, "sigma", None)
            own = curve if sigma is None else replace(curve, sigma=np.array([sigma]))
            _remark_on_deviations(keys, source.fits.past, each.years, own)
    return recruitment, curve


def _model(keys: Keys, default: RecruitModel) -> RecruitModel:
    return RecruitModel(keys.choice("model", [each.value for each in RecruitModel], default.value))


def _pool_years(keys: Keys, source: Source, model: RecruitModel) -> range:
    if "years" not in _MODEL_KEYS.get(model, ()):
        return source.fits.past.years
    columns = {RecruitModel.DEVIATIONS: ["deviations"], RecruitModel.TWO_PHASE: ["recruits", "ssb"]}
    return history_years(keys, "years", source, *columns.get(model, ["recruits"]))


def _covariate_effect(keys: Keys, years: range) -> tuple[float, ...]:
    effect = keys.number("coefficient", Range(-1e6, 1e6)) * keys.array(
        "covariate", Range(-1e6, 1e6), {"years": len(years)}
    )
    if np.abs(effect).max() > 20:
        raise keys.error("covariate", "the coefficient times the covariate is beyond 20, on the log scale")
    return tuple(effect.tolist())


def _last_deviation(keys: Keys, source: Source) -> Array:
    """By fit, in the step before the projection. A Report prints none where it estimated none."""
    past, year = source.fits.past, source.first_year - 1
    last = past.step_deviations[past.years.index(year), -1] if year in past.years else np.full(1, np.nan)
    if not source.curve_name and not np.isfinite(last).all():
        cause = f"the history has no recruitment deviation for {year}"
        raise keys.error("from_last_deviation", cause, "Give it under [biology.history].")
    return np.nan_to_num(last)


def _regime(keys: Keys, above: Keys, usual: Recruitment, source: Source, years: range) -> Regime:
    """`above` is [recruitment]."""
    model = _model(keys, usual.model)
    unused = {
        "years": "years" not in _MODEL_KEYS.get(model, ()),
        "sigma": not (model.is_normal or model is RecruitModel.DEVIATIONS),
    }
    keys.refuse([key for key in unused if unused[key]], f'does not apply to the model "{model.value}"')
    first, last = keys.integer("from", YEAR, YEAR.low), keys.integer("until", YEAR, YEAR.high)
    if first > last:
        raise keys.error("until", f"until is {last}, which is before from, {first}")
    # The usual multiplier is on the curve, and so not on resampled recruits.
    multiplied = above if "multiplier" not in keys and model.needs_curve else keys
    return Regime(
        in_force=range(max(int(first), years.start), min(int(last) + 1, years.stop)),
        weight=float(keys.number("weight", POSITIVE, 1.0)),
        model=model,
        years=_pool_years(keys if "years" in keys or "years" not in above else above, source, model),
        curve_factors=_curve_factors(multiplied, source, replace(usual, model=model), years),
        sigma=keys.number("sigma", SIGMA, None),
    )


def _remark_on_regimes(tables: list[Keys], recruitment: Recruitment, years: range) -> None:
    if doubt := weights_doubt(regime.weight for regime in recruitment.regimes):
        tables[0].warn("weight", doubt)
    for keys, regime in zip(tables, recruitment.regimes, strict=True):
        alone = [year for year in regime.in_force if len(recruitment.in_force(year)) == 1]
        if not regime.in_force:
            keys.warn(
                "from" if "from" in keys else "until",
                f"this regime is in force in none of the projected years, {years[0]}-{years[-1]}.",
            )
        elif regime.weight != 1 and len(alone) == len(regime.in_force):
            keys.warn(
                "weight",
                f"this is the only regime in {spans(alone)}, so it holds in every run whatever its weight. "
                f"To mix it with the usual recruitment, add a regime with the same years and only a weight.",
            )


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


def _curve(keys: Keys, source: Source, is_needed: bool) -> StockRecruit:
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
        if is_needed:
            cause = (
                f"the spawner-recruit curve is {source.curve_name}, whose parameters are not in the Report"
            )
            remedy = "Under [recruitment], give a Beverton-Holt curve: r0, ssb0, steepness and sigma."
            raise keys.error("model", cause, remedy)
        keys.refuse(
            list(_CURVE_KEYS), f"is for a Beverton-Holt curve, but the assessment's is {source.curve_name}"
        )
    must_give = not curve.known and (is_needed or any(key in keys for key in _CURVE_KEYS))
    given = {
        field: np.full(len(curve.sigma), float(keys.number(key, allowed)))
        for key, (field, allowed) in _CURVE_KEYS.items()
        if must_give or key in keys
    }
    if not curve.known and not must_give:
        say = keys.findings.warn if source.curve_name else keys.findings.note
        say("Without a spawner-recruit curve, benchmarks take recruitment as constant at its mean.")
    return replace(curve, known=curve.known or must_give, **given)  # type: ignore[arg-type]


def _curve_factors(keys: Keys, source: Source, recruitment: Recruitment, years: range) -> tuple[float, ...]:
    """The key `multiplier`, by projected step."""
    steps = len(years) * source.structure.steps
    if "multiplier" not in keys:
        return ()
    if not isinstance(keys.values["multiplier"], str):
        return (float(keys.number("multiplier", replace(MULTIPLE, high=100).above_zero())),) * steps
    keys.choice("multiplier", ["forecast"])
    if not recruitment.model.needs_curve:
        raise keys.error("multiplier", "the forecast's multiplier is for a curve", "Give a number.")
    if not (forecast := _forecast_factors(source, recruitment)):
        raise keys.error("multiplier", "there is no forecast to take the multiplier from", "Give a number.")
    return tuple(forecast[min(step, len(forecast) - 1)] for step in range(steps))


def _forecast_factors(source: Source, recruitment: Recruitment) -> tuple[float, ...]:
    """Without what the projection carries on from the last deviation anyway."""
    factors = np.array(source.forecast_factors)
    if recruitment.model is RecruitModel.AR1 and recruitment.last_deviation is not None:
        factors /= carried_factors(recruitment.last_deviation, recruitment.autocorrelation, len(factors))[
            :, 0
        ]
    return tuple(factors.tolist())


def _remark_on_recruits(keys: Keys, source: Source, recruitment: Recruitment, years: range) -> None:
    """How the recruits of these years differ from the benchmarks', or from the assessment's own."""
    findings, steps = keys.findings, len(years) * source.structure.steps
    if factors := recruitment.curve_factors[:steps]:
        if max(abs(factor - 1) for factor in factors) > _WORTH_A_WARNING:
            findings.warn(
                f"Recruits are {_span(factors)} times the curve, but the benchmarks are those of the curve itself."
            )
        return
    regime = float(source.fits.curve.regime[0])
    if abs(regime - 1) > _WORTH_A_NOTE:
        say = findings.warn if abs(regime - 1) > _WORTH_A_WARNING else findings.note
        say(
            f"The assessment's recruitment regime goes on, at {regime:.3g} times the curve, but the benchmarks are "
            f"those of the curve itself. To end it, set multiplier = 1 under [recruitment]."
        )

    def gap(recruitment: Recruitment) -> float:
        factors = _forecast_factors(source, recruitment)[:steps]
        return max((abs(factor / regime - 1) for factor in factors), default=0.0)

    if gap(recruitment) <= _WORTH_A_NOTE:
        return
    forecast, remedy = source.forecast_factors[:steps], ""
    carried = replace(
        recruitment,
        model=RecruitModel.AR1,
        autocorrelation=source.autocorrelation,
        last_deviation=_last_deviation(keys, source),
    )
    if gap(carried) <= _WORTH_A_NOTE:
        remedy = f'model = "ar1", rho = {source.autocorrelation:g} and from_last_deviation = true'
    elif len(forecast) == steps or max(forecast[-2:]) < _SETTLED * min(forecast[-2:]):
        remedy = 'multiplier = "forecast"'
    say = findings.warn if gap(recruitment) > _WORTH_A_WARNING else findings.note
    say(
        f"Stock Synthesis's own forecast has recruits at {_span(forecast)} times the curve, which this projection "
        f"does not follow.{remedy and f' To follow it, set {remedy} under [recruitment].'}"
    )


def _span(factors: tuple[float, ...]) -> str:
    """The first, and the range if the others differ from it."""
    first, low, high = (f"{factor:.3f}" for factor in (factors[0], min(factors), max(factors)))
    return first if low == high else f"{first} (in all years, {low} to {high})"


def _hockey_stick(keys: Keys, source: Source) -> Array | None:
    past, fits = source.fits.past, source.fits.numbers.shape[-1]
    if "hockey_stick" in keys:
        keys.refuse(["hockey_stick_quantile"], "cannot be given together with hockey_stick")
        given = keys.array("hockey_stick", SSB, {}, {"fits (the point estimate, then each bootstrap)": fits})
        return np.broadcast_to(given, fits)
    if "hockey_stick_quantile" not in keys:
        return None
    ssb = past.ssb[past.rows(range(past.years.start, source.first_year))]
    if not len(ssb) or not np.isfinite(ssb).all():
        raise keys.error(
            "hockey_stick_quantile", "the history has no ssb", "Give it under [biology.history]."
        )
    return np.quantile(ssb, keys.number("hockey_stick_quantile", FRACTION), axis=0)
