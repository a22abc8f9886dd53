"""A run folder's settings, in words."""

from pro2box.core.recruitment import Shape
from pro2box.core.words import counted, figure
from pro2box.formats.run_folder.file_lines import LAYOUT_NAMES
from pro2box.formats.run_folder.folder import RunFolder
from pro2box.twobox.scenarios.labels import rule_name
from pro2box.twobox.scenarios.limits import FRule, ScenarioLimits
from pro2box.twobox.study import FitMethod, Mixing, RecruitmentInput, Settings

_FITS = {
    FitMethod.LIKELIHOOD: "fitted to each run's {recruits}",
    FitMethod.PENALISED_LIKELIHOOD: "fitted to each run's {recruits}, with a penalty on its top",
    FitMethod.SLOPE_TO_LARGEST_STOCK: "with its slope from {recruits} and its hinge at the largest SSB of {spawners}",
    FitMethod.HINGE_AT_SMALLEST_STOCK: "with its level from {recruits} and its hinge at the smallest SSB of {spawners}",
    FitMethod.HINGE_AT_MEAN_STOCK: "with its level from {recruits} and its hinge at the mean SSB of {spawners}",
    FitMethod.MEAN: "at the mean of {recruits}",
}


def _span(years: range) -> str:
    return f"{years[0]}-{years[-1]}" if years else "none"


def describe(read: RunFolder) -> dict[str, str]:
    study, settings = read.study, read.study.settings
    culled = read.control.bootstraps - study.bootstraps
    years = settings.vulnerability_years
    left_out = f" ({culled} left out by BAD.OUT)" if culled else ""
    words = {
        "Model": f"{settings.mixing.value}, PRO-2BOX edition {settings.edition.name}",
        "Years": f"data {_span(settings.data_years)}, projected {_span(settings.projected_years)}",
        "Runs": f"run 0 and {counted(study.bootstraps, 'bootstrap')}{left_out}"
        f"; seed {settings.seed}; {settings.interval:g}% intervals",
    }
    for number, box in enumerate(settings.boxes, 1):
        mean_age = (
            f"mean age {box.mean_plus_age:g}"
            if box.mean_plus_age >= box.plus_age
            else "mean age from its weight"
        )
        words[f"Box {number}"] = (
            f"ages {settings.first_age}-{box.plus_age}+ (plus group's {mean_age}), {counted(box.fleets, 'fleet')}, "
            f"spawning at month {box.growth[0].month:g}, maturity {' '.join(f'{share:g}' for share in box.maturity)}"
        )
    if settings.mixing is Mixing.SEXES:
        limiting = " and ".join(str(sex + 1) for sex in settings.limiting_sexes)
        words["Sexes"] = (
            f"{settings.first_sex_share:.1%} of recruits are of sex 1; spawners of sex {limiting} set recruitment"
        )
    words["Weights"] = settings.weights.value
    words["Vulnerability"] = "from its file" if years is None else f"geometric mean F of {_span(years)}"
    for stock, given in enumerate(study.recruitment, 1):
        title = f"Recruitment {stock}" if settings.mixing.two_stocks else "Recruitment"
        words[title] = _recruitment(given, settings)
    words["Patch"] = (
        f"the last {counted(settings.patch, 'recruitment')} replaced" if settings.patch else "none"
    )
    words["Benchmarks"] = "SPR targets " + ", ".join(f"{100 * target:g}%" for target in settings.spr_targets)
    if len(settings.boxes) > 1:
        words["Benchmarks"] += (
            f"; the yield of box {' and '.join(str(box + 1) for box in settings.yield_boxes)} is maximised"
        )
    options = {
        f"M varies by up to {settings.m_spread:.0%}": settings.m_spread > 0,
        "bias correction": settings.bias_correction,
        "autocorrelation is estimated": settings.estimate_autocorrelation,
        f"F ratio {settings.f_ratio}": settings.f_ratio is not None,
        "recruitment multipliers": "recruitment multiplier" in read.control.files,
        "errors in the last year's N": study.assessment.numbers_error is not None,
        "errors in the last year's F": study.assessment.fishing_error is not None,
    }
    words["Options"] = ", ".join(name for name, on in options.items() if on) or "none"
    return words


def describe_files(read: RunFolder) -> dict[str, str]:
    used = {
        line.role: path
        for line in read.control.files.values()
        if (path := line.find(read.folder)) in read.inputs.hashes
    }
    return {
        f"{role.capitalize()} file": f"{path} ({LAYOUT_NAMES[read.control.files[role].layout]})"
        for role, path in used.items()
    }


def _recruitment(given: RecruitmentInput, settings: Settings) -> str:
    if given.fitted:
        how = _FITS[given.method].format(
            recruits=_span(settings.fitted_years), spawners=_span(settings.spawner_years)
        )
    elif given.from_assessment:
        how = "with each run's parameters from the assessment"
    else:
        names = ("R0", "steepness") if given.by_steepness else ("omega", "beta")
        how = f"with {names[0]} {figure(given.first[0])} and {names[1]} {figure(given.second[0])}"
    if given.shape is Shape.CONSTANT:
        return f"constant {how}; bootstraps resample {_span(settings.recruitment_years)}"
    errors = "lognormal errors" if settings.lognormal else "normal errors"
    if not given.fitted:
        errors += (
            f" (deviation {figure(abs(given.deviation[0]))}, autocorrelation {given.autocorrelation[0]:.3g})"
        )
    return f"{given.shape.value} {how}; {errors}"


def describe_scenario(scenario: ScenarioLimits, settings: Settings) -> str:
    """Every limit, with the year from which it holds."""
    if not settings.projected_years:
        return "no projection"
    parts = []
    for stock in range(len(settings.stocks)):
        for fleet in range(settings.boxes[stock].fleets):
            rules = zip(scenario.f_rule[stock, fleet], scenario.f_limit[stock, fleet], strict=True)
            f_limits = [
                rule_name(FRule(rule), settings.spr_targets) if rule else figure(limit, 6)
                for rule, limit in rules
            ]
            tacs = [figure(tac, 7) for tac in scenario.tac[stock, fleet]]
            who = f"box {stock + 1} fleet {fleet + 1}: " if scenario.tac[..., 0].size > 1 else ""
            parts.append(f"{who}TAC {_changes(tacs, settings)}; F limit {_changes(f_limits, settings)}")
    return " | ".join(parts)


def _changes(values: list[str], settings: Settings) -> str:
    steps = zip(settings.projected_years[1:], values, values[1:], strict=False)
    return ", ".join(
        [values[0], *(f"{value} from {year}" for year, before, value in steps if value != before)]
    )
