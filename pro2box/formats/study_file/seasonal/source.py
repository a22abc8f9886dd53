"""The fits that a study starts from, read from Stock Synthesis Reports."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from pro2box.core.arrays import Array, join_runs
from pro2box.core.notes import Note
from pro2box.core.words import spans
from pro2box.formats.common import size_limits
from pro2box.formats.common.inputs import InputFiles
from pro2box.formats.common.ranges import Range
from pro2box.formats.results.record import relative
from pro2box.formats.ss3.assessment import Reading, ReportOptions, read_assessment
from pro2box.formats.ss3.status.own_status import with_own_status
from pro2box.formats.study_file.keys import Keys
from pro2box.formats.study_file.seasonal.current_f import read_current_f
from pro2box.formats.study_file.seasonal.mcmc import read_posterior
from pro2box.formats.study_file.seasonal.own_status import read_start_uncertainty, with_shared_status
from pro2box.formats.study_file.seasonal.side_files import bootstrap_files, side_folders
from pro2box.seasonal.past.uncertainty import Uncertainty
from pro2box.seasonal.status.own import OwnStatus
from pro2box.seasonal.study import Conditions, Fit, Structure

YEAR = Range(0, size_limits.LATEST_YEAR)
_MOST_WARNINGS = 6  # about bootstraps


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
    fixed_catch: Array | float = 0.0  # by past year: the point estimate's, of the fleets outside the TAC
    # By projected step: the Report's forecast recruits over its curve.
    forecast_factors: tuple[float, ...] = ()
    autocorrelation: float = 0.0  # of the assessment's recruitment deviations
    uncertainty: Uncertainty | None = None
    is_chain: bool = False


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
        steps_per_year=keys.integer("steps_per_year", Range(1, size_limits.MOST_STEPS_PER_YEAR), None),
        calendar=calendar,
        retained=root.table("projection").choice("catch", ["dead", "retained"], "dead") == "retained",
        own_curve=all(key in root.table("recruitment") for key in ("r0", "ssb0", "steepness")),
    )


def source_from_reports(root: Keys, report: Path, folder: Path, inputs: InputFiles) -> Source:
    keys, options = root.table("assessment"), report_options(root)
    _require_one_uncertainty(root)
    paths = [report, *bootstrap_files(keys, folder, report)]

    def read(path: Path) -> tuple[Reading, OwnStatus | None]:
        return with_own_status(read_assessment(path, inputs, options), options.retained)

    point, own = read(report)
    history = point.assessment.past.years
    first_year = root.table("projection").integer("first_year", Range(history[1], history.stop), history.stop)
    current = read_current_f(root.table("current_f"), point, first_year)

    fits, doubts = {report: current.fit(point, own, first_year)}, []
    for path in list(dict.fromkeys(paths))[1:]:
        with root.findings.collect():
            reading, own = read(path)
            if difference := _difference(point, reading):
                raise keys.error("bootstraps", f"{path} differs from {report} in its {difference}")
            fits[path] = current.fit(reading, own, first_year)
            doubts += _new_warnings(point, reading)
    root.findings.raise_problems()
    _pass_on_remarks(root, point, doubts)
    fits, uncertainty, folders = with_shared_status(keys, fits), None, side_folders(folder, report)
    if "covariance" in keys:
        uncertainty = read_start_uncertainty(root, point, first_year, folders, inputs)
    joined = _joined([fits[path] for path in paths])
    if "mcmc" in keys:
        joined = read_posterior(root, point, joined, options.retained, folders, inputs)

    words = {"Assessment": f"{relative(report, Path(root.file).parent)}, {history[0]}-{history[-1]}"}
    words |= current.words()
    if options.retained:
        words["Catch"] = "retained; discards die as well"
    redrawn = point.forecast_factors[:1] * ((history.stop - first_year) * current.structure.steps)
    return Source(
        structure=current.structure,
        fits=joined,
        first_year=first_year,
        switch_year=current.switch_year,
        fleet_numbers=point.fleet_numbers,
        curve_name=point.curve_name,
        words=words,
        recent_catch=point.assessment.yields[point.assessment.past.rows(current.periods[0])].mean(axis=0).T,
        fixed_catch=point.assessment.yields[..., list(current.structure.fixed_fleets)].sum(axis=(1, 2)),
        forecast_factors=redrawn + point.forecast_factors,
        autocorrelation=point.autocorrelation,
        uncertainty=uncertainty,
        is_chain="mcmc" in keys,
    )


def _require_one_uncertainty(root: Keys) -> None:
    keys = root.table("assessment")
    given = [key for key in ("mcmc", "covariance") if key in keys]
    others = {"bootstraps": keys.texts("bootstraps"), "[initial_numbers]": "initial_numbers" in root}
    if given and (also := [*given[1:], *filter(others.get, others)]):
        cause = f"{given[0]} cannot be given together with {also[0]}, which would count the uncertainty twice"
        raise keys.error(given[0], cause, "Choose one of the two.")


def _new_warnings(point: Reading, other: Reading) -> list[Note]:
    """Those about a bootstrap that do not just repeat the point estimate's."""
    said = {note.text for note in point.notes}
    return [note for note in other.notes if note.is_warning and note.text not in said]


def _pass_on_remarks(root: Keys, point: Reading, about_bootstraps: list[Note]) -> None:
    root.findings.say(*point.notes, *about_bootstraps[:_MOST_WARNINGS])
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
