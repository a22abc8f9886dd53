"""The fits that a study starts from, read from Stock Synthesis Reports."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from pro2box.core.arrays import Array, join_runs
from pro2box.core.words import spans
from pro2box.formats.common import size_limits
from pro2box.formats.common.inputs import InputFiles
from pro2box.formats.common.ranges import Range
from pro2box.formats.results.record import relative
from pro2box.formats.ss3.assessment import Reading, ReportOptions, read_assessment
from pro2box.formats.ss3.status.own_status import current_full_f, with_own_status
from pro2box.formats.study_file.keys import Keys, nearest
from pro2box.formats.study_file.seasonal.own_status import read_start_uncertainty, with_shared_status
from pro2box.formats.study_file.seasonal.side_files import bootstrap_files, named_file, side_folders
from pro2box.seasonal.past.assessment import fit_from
from pro2box.seasonal.past.uncertainty import Uncertainty
from pro2box.seasonal.study import Conditions, Fit, Structure

__all__ = ["YEAR", "Source", "bootstrap_files", "history_years", "named_file", "source_from_reports"]

YEAR = Range(0, size_limits.LATEST_YEAR)
_MOST_WARNINGS = 6  # about bootstraps
_MOST_STEPS = 52  # in a year


@dataclass(frozen=True)
class Source:
    structure: Structure
    fits: Fit
    first_year: int
    switch_year: int | None
    fleet_numbers: tuple[int, ...]
    curve_name: str
    words: dict[str, str]  # the settings, for people
    recent_catch: Array | None = None  # (fleet, season): the point estimate's mean in the years of current F
    forecast_factors: tuple[
        float, ...
    ] = ()  # by projected step: the Report's forecast recruits over its curve
    uncertainty: Uncertainty | None = None


def history_years(keys: Keys, key: str, source: Source, *columns: str) -> range:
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


def report_options(root: Keys) -> ReportOptions:
    keys, calendar = root.table("assessment"), None
    if "calendar" in keys:
        given = keys.array("calendar", YEAR, {"numbers, a step and the year that it starts": 2})
        if (given % 1).any():
            raise keys.error("calendar", "calendar must be two whole numbers, [step, year]")
        calendar = (int(given[0]), int(given[1]))
    return ReportOptions(
        biology_year=keys.integer("biology_year", YEAR, None),
        steps_per_year=keys.integer("steps_per_year", Range(1, _MOST_STEPS), None),
        calendar=calendar,
        retained=root.table("projection").choice("catch", ["dead", "retained"], "dead") == "retained",
        own_curve=all(key in root.table("recruitment") for key in ("r0", "ssb0", "steepness")),
    )


def source_from_reports(root: Keys, report: Path, folder: Path, inputs: InputFiles) -> Source:
    keys, current = root.table("assessment"), root.table("current_f")
    paths, options = [report, *bootstrap_files(keys, folder, report)], report_options(root)
    point, own = with_own_status(read_assessment(report, inputs, options), options.retained)
    history = point.assessment.past.years
    structure = replace(point.assessment.structure, fixed_fleets=_fixed_fleets(current, point))

    first_year = root.table("projection").integer("first_year", Range(history[1], history.stop), history.stop)
    periods = [current.span("years", history, "the assessment's years")]
    switch_year = None
    if "later_years" in current or "switch_year" in current:
        periods.append(current.span("later_years", history, "the assessment's years"))
        switch_year = current.integer("switch_year", Range(first_year, size_limits.LATEST_YEAR))
    mean = current.choice("mean", ["arithmetic", "geometric"], "arithmetic")
    by_fleet = current.flag("by_fleet")
    averaging = (periods, mean == "geometric", by_fleet)

    fits: dict[Path, Fit] = {}
    doubts: list[str] = []
    for path in dict.fromkeys(paths):
        with root.findings.collect():
            reading = point
            if fits:
                reading, own = with_own_status(read_assessment(path, inputs, options), options.retained)
            if difference := _difference(point, reading):
                raise keys.error("bootstraps", f"{path} differs from {paths[0]} in its {difference}")
            assessment = replace(reading.assessment, structure=structure)
            if own:
                own = replace(own, full_f=current_full_f(reading, own.measure, *averaging))
            fits[path] = replace(fit_from(assessment, first_year, *averaging), own=own)
            if reading is not point:
                doubts += _new_warnings(point, reading)
    root.findings.raise_problems()
    _pass_on_remarks(root, point, doubts)
    fits, uncertainty = with_shared_status(keys, fits), None
    if "covariance" in keys:
        uncertainty = read_start_uncertainty(root, point, first_year, side_folders(folder, report), inputs)

    ranges = [f"{years[0]}-{years[-1]}" for years in periods]
    words = {
        "Assessment": f"{relative(report, Path(root.file).parent)}, {history[0]}-{history[-1]}",
        "Current F": f"{mean} mean of {ranges[0]}"
        + (f", and of {ranges[1]} from {switch_year}" if switch_year else "")
        + (", fleet by fleet" if by_fleet else ""),
    }
    if structure.fixed_fleets:
        words["Fixed at current F"] = ", ".join(structure.fleets[fleet] for fleet in structure.fixed_fleets)
    if options.retained:
        words["Catch"] = "retained; discards die as well"
    redrawn = point.forecast_factors[:1] * ((history.stop - first_year) * structure.steps)
    return Source(
        structure=structure,
        fits=_joined([fits[path] for path in paths]),
        first_year=first_year,
        switch_year=switch_year,
        fleet_numbers=point.fleet_numbers,
        curve_name=point.curve_name,
        words=words,
        recent_catch=point.assessment.yields[point.assessment.past.rows(periods[0])].mean(axis=0).T,
        forecast_factors=redrawn + point.forecast_factors,
        uncertainty=uncertainty,
    )


def _fixed_fleets(keys: Keys, point: Reading) -> tuple[int, ...]:
    names = point.assessment.structure.fleets
    known = {str(number): index for index, number in enumerate(point.fleet_numbers)}
    known |= {name: index for index, name in enumerate(names)}
    for name in keys.texts("fixed"):
        if name not in known:
            raise keys.error("fixed", f'there is no fishing fleet "{name}"', nearest(name, names, "fleets"))
    fixed = sorted({known[name] for name in keys.texts("fixed")})
    if len(fixed) == len(names):
        raise keys.error(
            "fixed", "every fleet is fixed, so no scenario could change F", "Leave at least one out."
        )
    return tuple(fixed)


def _new_warnings(point: Reading, other: Reading) -> list[str]:
    """Those about a bootstrap that do not just repeat the point estimate's."""
    said = {warning.removeprefix(point.report.file) for warning in point.warnings}
    return [warning for warning in other.warnings if warning.removeprefix(other.report.file) not in said]


def _pass_on_remarks(root: Keys, point: Reading, about_bootstraps: list[str]) -> None:
    for note in point.notes:
        root.findings.note(note)
    for warning in (*point.warnings, *about_bootstraps[:_MOST_WARNINGS]):
        root.findings.warn(warning)
    if (more := len(about_bootstraps) - _MOST_WARNINGS) > 0:
        root.findings.warn(f"There are {more} more such warnings about the bootstraps.")


def _joined(fits: list[Fit]) -> Fit:
    """One Fit with a last axis of fits."""
    early = [
        join_runs([Conditions(fit.in_year(index).biology, fit.in_year(index).current_f) for fit in fits])
        for index in range(max(len(fit.early) for fit in fits))
    ]
    return replace(join_runs(fits), early=tuple(early))


def _difference(point: Reading, other: Reading) -> str:
    one, two = point.assessment, other.assessment
    alike = {
        "years": one.past.years == two.past.years,
        "seasons, areas, morphs, fleets or ages": one.structure == two.structure,
        "movement": (one.biology.movement is None) == (two.biology.movement is None),
        "sex change": (one.biology.sex_change is None) == (two.biology.sex_change is None),
        "spawner-recruit curve": (point.curve_name, one.curve.flat_top)
        == (other.curve_name, two.curve.flat_top),
    }
    return next((what for what, same in alike.items() if not same), "")
