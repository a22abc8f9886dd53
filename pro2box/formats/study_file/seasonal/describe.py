"""A seasonal study's settings, in words."""

from pro2box.core.results import percent
from pro2box.core.words import counted, figure, spans
from pro2box.formats.study_file.seasonal.study import SeasonalModel
from pro2box.seasonal.study import CurveKind, Recruitment, RecruitModel, Regime, Structure

_MODELS = {
    RecruitModel.LOGNORMAL: "the curve with lognormal deviations",
    RecruitModel.AR1: "the curve with lognormal deviations, autocorrelation {rho:g}",
    RecruitModel.COVARIATE: "the curve with a covariate and lognormal deviations",
    RecruitModel.DEVIATIONS: "the curve with deviations resampled from {years}",
    RecruitModel.RESAMPLED: "resampled from {years}",
    RecruitModel.TWO_PHASE: "resampled from {years}, above or below the median SSB",
    RecruitModel.DETERMINISTIC: "the curve, without deviations",
}


def _model(structure: Structure) -> str:
    parts = [
        counted(structure.seasons_per_step, "season"),
        counted(len(structure.groups) // structure.areas, "group"),
        f"ages 0-{structure.ages - 1}",
    ]
    if structure.areas > 1:
        parts.insert(0, counted(structure.areas, "area"))
    text = f"seasonal: {', '.join(parts)}; spawning in season {structure.spawning_season + 1}"
    if structure.steps > 1:
        text += f"; {structure.steps} such steps a year, with ages in steps and the SSB of the first"
    return f"{text}; Pope's method" if structure.pope else text


def _recruits(how: Recruitment | Regime, usual: Recruitment) -> str:
    text = _MODELS[how.model].format(
        rho=usual.autocorrelation, years=f"{how.years.start}-{how.years.stop - 1}"
    )
    if how.model is RecruitModel.AR1 and usual.last_deviation is not None:
        text += f", from the last deviation, {usual.last_deviation[0]:.3g}"
    if isinstance(how, Regime) and how.sigma is not None:
        text += f", sigma {how.sigma:g}"
    if how.curve_factors:
        low, high = min(how.curve_factors), max(how.curve_factors)
        text += f", times {low:.3g}" if low == high else f", times {low:.3g} to {high:.3g}"
    return text


def _regimes(recruitment: Recruitment) -> dict[str, str]:
    words = {}
    for number, regime in enumerate(recruitment.regimes, 1):
        totals = [sum(each.weight for each in recruitment.in_force(year)) for year in regime.in_force]
        shares = " or ".join(dict.fromkeys(percent(regime.weight / total) for total in totals))
        chance = f", with a chance of {shares} in each year" if set(totals) - {regime.weight} else ""
        when = spans(regime.in_force) or "no projected year"
        words[f"Regime {number}"] = f"in {when}{chance}: {_recruits(regime, recruitment)}"
    return words


def describe(read: SeasonalModel) -> dict[str, str]:
    study, structure, curve = read.study, read.study.structure, read.study.fits.curve
    recruitment = _recruits(study.recruitment, study.recruitment)
    if study.recruitment.hockey_stick is not None:
        recruitment += f"; in proportion to SSB below {figure(study.recruitment.hockey_stick[0])}"
    words = {
        "Model": _model(structure),
        **read.source.words,
        "Fleets": ", ".join(structure.fleets),
        "Years": f"{study.years[0]}-{study.years[-1]}",
        "Runs": (
            f"run 0, {counted(study.bootstraps, 'MCMC draw' if study.is_chain else 'bootstrap')}, "
            f"{counted(study.simulations, 'simulation')} each; seed {study.seed}"
        ),
        "Recruitment": recruitment,
        **_regimes(study.recruitment),
    }
    if curve.known:
        top = ", flat above unfished SSB" if curve.flat_top else ""
        shape = f"steepness {curve.steepness[0]:g}, " if curve.kind is CurveKind.BEVERTON_HOLT else ""
        words["Curve"] = (
            f"{curve.kind.value}{top}: R0 {figure(curve.unfished_recruits[0])}, "
            f"SSB0 {figure(curve.unfished_ssb[0])}, {shape}sigma {curve.sigma[0]:g}"
        )
    if study.initial:
        cells = counted(len(study.initial.cells), "sex and age", "sexes and ages")
        words["Initial numbers"] = (
            f"multivariate normal on {cells}, CV raised by {study.initial.cv_inflation:g}"
        )
    if study.uncertainty:
        words["Starting stock"] = (
            "each run's own, with its past and benchmarks, from the assessment's covariance"
        )
    if study.fits.own:
        words["Assessment's F"] = str(study.fits.own.measure)
    if study.default_proxy != "msy":
        words["Default benchmark"] = study.default_proxy
    if study.extinction:
        words["Extinction"] = f"below an SSB of {figure(study.extinction)}"
    words["SPR targets"] = ", ".join(f"{target:.0%}" for target in study.spr_targets)
    return words
