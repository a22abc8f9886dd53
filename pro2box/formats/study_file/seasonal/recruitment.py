"""The [recruitment] table of a study file."""

from dataclasses import replace

import numpy as np

from pro2box.core.arrays import Array
from pro2box.formats.common.ranges import AMOUNT, CORRELATION, FRACTION, POSITIVE, Range
from pro2box.formats.study_file.keys import Keys
from pro2box.formats.study_file.seasonal.source import Source, history_years
from pro2box.seasonal.study import Recruitment, RecruitModel, StockRecruit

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
_OPTION_KEYS = tuple(dict.fromkeys(key for keys in _MODEL_KEYS.values() for key in keys))
RECRUITMENT_KEYS = ("model", *_CURVE_KEYS, *_OPTION_KEYS, "hockey_stick", "hockey_stick_quantile")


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
    )
    return recruitment, _curve(keys, source, model)


def _curve(keys: Keys, source: Source, model: RecruitModel) -> StockRecruit:
    curve = source.fits.curve
    if not curve.known and source.curve_name:
        if model.needs_curve:
            cause = (
                f"the assessment's spawner-recruit curve is {source.curve_name}, which cannot be projected"
            )
            raise keys.error(
                "model",
                cause,
                'Only Beverton-Holt can. Under [recruitment], set model = "resampled" or "two_phase".',
            )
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
        keys.findings.note(
            "Without a Beverton-Holt curve, benchmarks take recruitment as constant at its mean."
        )
    return replace(curve, known=curve.known or must_give, **given)  # type: ignore[arg-type]


def _hockey_stick(keys: Keys, source: Source) -> Array | None:
    past, fits = source.fits.past, len(source.fits.last_recruits)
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
