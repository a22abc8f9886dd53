"""A seasonal study's settings, in words."""

from pro2box.core.words import counted, figure
from pro2box.formats.study_file.seasonal.study import SeasonalModel
from pro2box.seasonal.study import CurveKind, RecruitModel, Structure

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


def describe(read: SeasonalModel) -> dict[str, str]:
    study, structure, curve = read.study, read.study.structure, read.study.fits.curve
    pool = study.recruitment.years
    recruitment = _MODELS[study.recruitment.model].format(
        rho=study.recruitment.autocorrelation, years=f"{pool.start}-{pool.stop - 1}"
    )
    if study.recruitment.hockey_stick is not None:
        recruitment += f"; in proportion to SSB below {figure(study.recruitment.hockey_stick[0])}"
    words = {
        "Model": _model(structure),
        **read.source.words,
        "Fleets": ", ".join(structure.fleets),
        "Years": f"{study.years[0]}-{study.years[-1]}",
        "Runs": (
            f"run 0, {counted(study.bootstraps, 'bootstrap')}, "
            f"{counted(study.simulations, 'simulation')} each; seed {study.seed}"
        ),
        "Recruitment": recruitment,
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
