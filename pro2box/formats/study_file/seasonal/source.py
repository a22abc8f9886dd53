"""The fits that a study starts from, read from Stock Synthesis Reports."""

import glob
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from pro2box.core.arrays import join_runs
from pro2box.core.words import spans
from pro2box.formats.common import size_limits
from pro2box.formats.common.inputs import InputFiles, find_file, natural_order
from pro2box.formats.common.ranges import Range
from pro2box.formats.results.record import relative
from pro2box.formats.ss3.assessment import Reading, read_assessment
from pro2box.formats.study_file.keys import Keys
from pro2box.seasonal.past.assessment import fit_from
from pro2box.seasonal.study import Fit, Structure

YEAR = Range(0, size_limits.LATEST_YEAR)
_MOST_WARNINGS = 6


@dataclass(frozen=True)
class Source:
    structure: Structure
    fits: Fit
    first_year: int
    switch_year: int | None
    fleet_numbers: tuple[int, ...]
    curve_name: str
    words: dict[str, str]  # the settings, for people


def named_file(keys: Keys, key: str, name: str, folder: Path) -> Path:
    path = find_file(folder, name)
    if path is None:
        raise keys.error(
            key, f"there is no file {name} in {folder.absolute()}", "Paths are relative to this file."
        )
    return path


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


def bootstrap_files(keys: Keys, folder: Path) -> list[Path]:
    paths: list[Path] = []
    for name in keys.texts("bootstraps"):
        found = [] if "\0" in name else glob.glob(name.replace("\\", "/"), root_dir=folder)  # noqa: PTH207
        matches = natural_order(folder / each for each in found) or [
            named_file(keys, "bootstraps", name, folder)
        ]
        # A name that is repeated is meant, but patterns overlap by accident.
        listed = set(paths) if glob.escape(name) != name else set()
        paths += [path for path in matches if path not in listed]
    return paths


def source_from_reports(root: Keys, report: Path, folder: Path, inputs: InputFiles) -> Source:
    keys, current = root.table("assessment"), root.table("current_f")
    paths = [report, *bootstrap_files(keys, folder)]
    biology_year = keys.integer("biology_year", YEAR, None)
    point = read_assessment(paths[0], inputs, biology_year)
    history = point.assessment.past.years

    first_year = root.table("projection").integer("first_year", Range(history[1], history.stop), history.stop)
    periods = [current.span("years", history, "the assessment's years")]
    switch_year = None
    if "later_years" in current or "switch_year" in current:
        periods.append(current.span("later_years", history, "the assessment's years"))
        switch_year = current.integer("switch_year", Range(first_year, size_limits.LATEST_YEAR))
    mean = current.choice("mean", ["arithmetic", "geometric"], "arithmetic")

    fits: dict[Path, Fit] = {}
    warnings: list[str] = []
    for path in dict.fromkeys(paths):
        with root.findings.collect():
            reading = read_assessment(path, inputs, biology_year) if fits else point
            if difference := _difference(point, reading):
                raise keys.error("bootstraps", f"{path} differs from {paths[0]} in its {difference}")
            fits[path] = fit_from(reading.assessment, first_year, periods, mean == "geometric")
            warnings += reading.warnings
    root.findings.raise_problems()
    for warning in warnings[:_MOST_WARNINGS]:
        root.findings.note(warning)
    if len(warnings) > _MOST_WARNINGS:
        root.findings.note(
            f"There are {len(warnings) - _MOST_WARNINGS} more such warnings about the bootstraps."
        )

    ranges = [f"{years[0]}-{years[-1]}" for years in periods]
    words = {
        "Assessment": f"{relative(report, Path(root.file).parent)}, {history[0]}-{history[-1]}",
        "Current F": f"{mean} mean of {ranges[0]}"
        + (f", and of {ranges[1]} from {switch_year}" if switch_year else ""),
    }
    joined = join_runs([fits[path] for path in paths])
    return Source(
        point.assessment.structure,
        joined,
        first_year,
        switch_year,
        point.fleet_numbers,
        point.curve_name,
        words,
    )


def _difference(point: Reading, other: Reading) -> str:
    one, two = point.assessment, other.assessment
    alike = {
        "years": one.past.years == two.past.years,
        "seasons, morphs, fleets or ages": one.structure == two.structure,
        "spawner-recruit curve": (point.curve_name, one.curve.flat_top)
        == (other.curve_name, two.curve.flat_top),
    }
    return next((what for what, same in alike.items() if not same), "")
