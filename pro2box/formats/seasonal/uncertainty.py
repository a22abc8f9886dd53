"""The [recruitment], [initial_numbers] and [[fssb]] tables of a study file."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from pro2box.core.arrays import Array
from pro2box.core.words import spans
from pro2box.formats.inputs import InputFiles
from pro2box.formats.ranges import AMOUNT, CORRELATION, FRACTION, POSITIVE, Range
from pro2box.formats.seasonal.keys import Keys
from pro2box.formats.seasonal.source import Source, named_file
from pro2box.formats.ss3.covariance import Covariance, read_covariance
from pro2box.seasonal.initial import by_sex
from pro2box.seasonal.study import InitialUncertainty, Recruitment, RecruitModel, RiskTarget, StockRecruit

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
INITIAL_KEYS = ("covariance", "rows", "ages", "use_file_means", "cv_inflation")
FSSB_KEYS = ("name", "probability", "years", "threshold", "threshold_years", "threshold_from")
_SAME_VALUE = 1e-4  # ss.cor has five digits


def _history(keys: Keys, key: str, source: Source, *columns: str) -> range:
    """The years under `key`; by default, those before the projection in which all of `columns` are known."""
    past = source.fits.past
    known = np.isfinite(sum(getattr(past, column) for column in columns)).all(axis=-1)
    usable = [year for year, good in zip(past.years, known, strict=True) if good and year < source.first_year]
    years = keys.span(
        key, past.years, "the assessment's years", range(usable[0], usable[-1] + 1) if usable else range(0)
    )
    if not years or not known[past.rows(years)].all():
        gaps = f" for {spans(year for year in years if not known[past.years.index(year)])}" if years else ""
        raise keys.error(
            key,
            f"the history has no {' and '.join(columns)}{gaps}",
            "Choose other years, or give the history.",
        )
    return years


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
        years=_history(keys, "years", source, *columns) if "years" in own else source.fits.past.years,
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


def read_risk_target(keys: Keys, source: Source, years: range, name: str) -> RiskTarget:
    past, fits = source.fits.past, len(source.fits.last_recruits)
    if isinstance(keys.values.get("threshold", "lowest"), str):
        count = {"lowest": 1, "ten_lowest": 10}[keys.choice("threshold", ["lowest", "ten_lowest"], "lowest")]
        ssb = past.ssb[past.rows(_history(keys, "threshold_years", source, "ssb"))]
        if len(ssb) < count:
            raise keys.error("threshold", f"the ten lowest SSB need ten years, but there are {len(ssb)}")
        threshold = np.sort(ssb, axis=0)[:count].mean(axis=0)
        if keys.choice("threshold_from", ["bootstrap", "point_estimate"], "bootstrap") == "point_estimate":
            threshold = np.full(fits, threshold[0])
    else:
        keys.refuse(["threshold_years", "threshold_from"], "does not apply to a threshold that is a number")
        threshold = np.full(fits, float(keys.number("threshold", POSITIVE)))
    span = keys.span("years", years, "the projected years", years)
    return RiskTarget(keys.text("name", name), keys.number("probability", FRACTION), span, threshold)


def read_initial(
    keys: Keys, source: Source, folder: Path, inputs: InputFiles
) -> tuple[InitialUncertainty, Array]:
    """Also returns the mean numbers (group, age, 1), which the file may replace."""
    structure, numbers = source.structure, source.fits.numbers.copy()
    if numbers.shape[-1] > 1:
        raise keys.error(
            "covariance", "initial numbers cannot be drawn together with bootstraps", "Choose one of the two."
        )
    covariance = read_covariance(named_file(keys, "covariance", keys.text("covariance"), folder), inputs)
    sexes = sorted({group.sex for group in structure.groups})
    every = [(sex, age) for sex in sexes for age in range(structure.ages)]
    means = dict(zip(every, by_sex(numbers[..., 0], structure, tuple(every)).tolist(), strict=True))
    found = _identify(keys, covariance, source, means)
    # Age 0 is left out: the projection draws those fish as recruits.
    indices = {cell: index for cell, index in found.items() if means.get(cell, 0) > 0}
    if not indices:
        remedy = "Ask Stock Synthesis for their standard deviations, or give rows and ages."
        raise keys.error(
            "covariance", f"{covariance.file} has no numbers at age for {source.first_year}", remedy
        )

    use_file = keys.flag("use_file_means")
    if use_file and not covariance.values:
        raise keys.error("use_file_means", "a covar.sso holds no means")
    for (sex, age), index in indices.items():
        factor = covariance.values.get(index, means[sex, age]) / means[sex, age]
        if use_file and factor in POSITIVE:
            numbers[[group.sex == sex for group in structure.groups], age] *= factor
        elif not abs(factor - 1) <= 10 * _SAME_VALUE:
            cause = f"row {index} of {covariance.file} is {factor:.4g} times the study's numbers of sex {sex + 1}, age {age}"
            raise keys.error(
                "rows",
                cause,
                "Check rows and ages. To start from the file's values, set use_file_means = true.",
            )
    for sex in sexes:
        if absent := [
            age for age in range(structure.ages) if means[sex, age] > 0 and (sex, age) not in indices
        ]:
            who = ("females", "males")[sex] if len(sexes) > 1 else "fish"
            keys.findings.note(
                f"{covariance.file} lacks {who} of age {spans(absent)}; they stay at their estimates."
            )
    sd = np.array([covariance.sd[index] for index in indices.values()])
    if not AMOUNT.holds(sd).all():
        raise keys.error("covariance", f"{covariance.file} has a standard deviation that is not a number")
    inflation = keys.number("cv_inflation", Range(0, 10), 0.0)
    return InitialUncertainty(
        tuple(indices), sd, covariance.correlation(list(indices.values())), inflation
    ), numbers


def _identify(
    keys: Keys, covariance: Covariance, source: Source, means: dict[tuple[int, int], float]
) -> dict[tuple[int, int], int]:
    """The file's index for each sex and age that it holds."""
    if "rows" in keys or "ages" in keys:
        rows = keys.span("rows", range(1, max(covariance.sd) + 1), "the file's rows")
        ages = keys.span("ages", range(source.structure.ages), "the ages")
        cells = [cell for cell in means if cell[1] in ages]
        if len(cells) != len(rows) or not set(rows) <= set(covariance.sd):
            raise keys.error(
                "rows", f"there are {len(rows)} rows, but these ages of each sex need {len(cells)}"
            )
        return dict(zip(cells, rows, strict=True))
    if not covariance.values:
        if source.first_year != source.fits.past.years.stop:
            cause = f"the numbers at age in a covar.sso are taken as those of {source.fits.past.years.stop}, but first_year is earlier"
            raise keys.error(
                "covariance", cause, "Use the ss.cor, whose values show which year they are for."
            )
        return covariance.labelled_numbers()
    found: dict[tuple[int, int], int] = {}
    # Females come first, so where the sexes are alike the first match is theirs.
    for index, value in covariance.values.items():
        matches = [
            cell
            for cell, mean in means.items()
            if cell not in found and abs(value - mean) < _SAME_VALUE * mean
        ]
        if (
            covariance.labels[index].startswith("Extra_Std")
            and matches
            and not _repeats(covariance, index, found)
        ):
            found[matches[0]] = index
    return found


def _repeats(covariance: Covariance, index: int, found: dict[tuple[int, int], int]) -> bool:
    """True of a row that asks again for the age just before it."""
    return (
        index - 1 in found.values()
        and covariance.values[index - 1] == covariance.values[index]
        and len(found) > 1
    )
