"""A seasonal model, from the tables of a study file. Its scenarios are read apart from it."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from pro2box.core.benchmark_names import ASSESSMENT
from pro2box.formats.common import size_limits
from pro2box.formats.common.inputs import InputFiles
from pro2box.formats.common.ranges import INNER_FRACTION, Range
from pro2box.formats.study_file.keys import Keys, nearest
from pro2box.formats.study_file.seasonal import given_biology
from pro2box.formats.study_file.seasonal.fssb import read_risk_target
from pro2box.formats.study_file.seasonal.initial_numbers import read_initial
from pro2box.formats.study_file.seasonal.recruitment import read_recruitment
from pro2box.formats.study_file.seasonal.side_files import side_folders
from pro2box.formats.study_file.seasonal.source import Source, source_from_reports
from pro2box.formats.study_file.sense import EFFORT_LIMIT, EXTINCTION
from pro2box.seasonal.study import Study

MOST_MULTIPLIER = EFFORT_LIMIT.high
_FIXED_BENCHMARKS = ("msy", "fmax", "f0.1")


@dataclass(frozen=True)
class SeasonalModel:
    study: Study  # as yet without scenarios and notes
    landings_by_run: bool
    source: Source


def read_seasonal_model(
    root: Keys, inputs: InputFiles, report: Path | None, side_folder: Path
) -> SeasonalModel:
    """From `report`, or without one from [biology].

    Other files that the study names are in `side_folder`, or else beside the Report.
    """
    findings = root.findings
    if report is None:
        source = given_biology.source_from_biology(root)
    else:
        source = source_from_reports(root, report, side_folder, inputs)
    if any(str(table.values.get("name")).lower() == ASSESSMENT for table in root.tables("fssb")):
        # An Fssb may have this name, and then takes the place of the Report's own benchmark.
        source = replace(source, fits=replace(source.fits, own=None))
    projection, output = root.table("projection"), root.table("output")
    first = source.first_year
    years = range(
        first, projection.integer("last_year", Range(first, first + size_limits.MOST_YEARS - 1)) + 1
    )

    parts: dict[str, Any] = {
        "fits": source.fits,
        "uncertainty": source.uncertainty,
        "is_chain": source.is_chain,
    }
    for read in (_general, _recruitment, _reference_points):
        with findings.collect():
            parts |= read(root, source, years, parts)
    if "initial_numbers" in root:
        with findings.collect():
            parts["initial"], numbers = read_initial(
                root.table("initial_numbers"), source, side_folders(side_folder, report), inputs
            )
            parts["fits"] = replace(parts["fits"], numbers=numbers)
    with findings.collect():
        parts["interval"] = output.number("interval", Range(0, 100), 80.0)
        if 0 < parts["interval"] < 1:
            cause = f"the interval is {parts['interval']:g}%"
            raise output.error("interval", cause, "Give it in percent, such as 80.")
        by_run = output.flag("landings_by_run", True)
    findings.raise_problems()

    study = Study(
        structure=source.structure, years=years, scenarios=(), switch_year=source.switch_year, **parts
    )
    return SeasonalModel(study, by_run, source)


def _general(root: Keys, source: Source, years: range, parts: dict[str, Any]) -> dict[str, Any]:
    keys = root.table("projection")
    return {
        "simulations": keys.integer("simulations", Range(0, size_limits.MOST_SEASONAL_RUNS), 0),
        "seed": keys.integer("seed", Range(0, 2**63), 1),
        "extinction": keys.number("extinction", EXTINCTION, 0.0),
        "highest_multiplier": float(
            keys.number("highest_multiplier", EFFORT_LIMIT, Study.highest_multiplier)
        ),
    }


def _recruitment(root: Keys, source: Source, years: range, parts: dict[str, Any]) -> dict[str, Any]:
    recruitment, curve = read_recruitment(root.table("recruitment"), source, years)
    return {"recruitment": recruitment, "fits": replace(parts["fits"], curve=curve)}


def _reference_points(root: Keys, source: Source, years: range, parts: dict[str, Any]) -> dict[str, Any]:
    keys, tables = root.table("reference_points"), root.tables("fssb")
    spr = (
        sorted(keys.array("spr", INNER_FRACTION).ravel().tolist())
        if "spr" in keys
        else list(Study.spr_targets)
    )
    taken = [*benchmark_names(source, len(spr)), "current"]
    targets, own_thresholds = [], {}
    for number, table in enumerate(tables, 1):
        target, lowest = read_risk_target(
            table, source, years, f"fssb{number}" if len(tables) > 1 else "fssb"
        )
        if target.name.lower() in taken:
            raise table.error("name", f'there is already a benchmark "{target.name}"')
        taken.append(target.name.lower())
        targets.append(target)
        if lowest:
            own_thresholds[target.name] = lowest
    return {
        "default_proxy": _default_proxy(keys, taken),
        "spr_targets": tuple(spr),
        "exact_plus_group": keys.flag("exact_plus_group"),
        "risk_targets": tuple(targets),
        "own_thresholds": own_thresholds,
    }


def _default_proxy(keys: Keys, names: list[str]) -> str:
    name = keys.text("default", "msy").lower()
    if name == ASSESSMENT and name not in names:
        cause = (
            'there is no benchmark "assessment": that needs usable benchmarks of their own in all the Reports'
        )
        raise keys.error("default", cause, f"Choose one of {', '.join(names)}.")
    if name not in names:
        raise keys.error("default", f'there is no benchmark "{name}"', nearest(name, names, "benchmarks"))
    return name


def benchmark_names(source: Source, spr_targets: int) -> list[str]:
    names = [*_FIXED_BENCHMARKS, *(f"spr{number + 1}" for number in range(spr_targets))]
    if source.fits.past.has_ssb_and_recruits:
        names.append("fmed")
    if source.fits.own and source.fits.own.benchmark:
        names.append(ASSESSMENT)
    return names


def check_size(study: Study, file: str) -> None:
    runs = max(study.bootstraps, 1) * max(study.simulations, 1)
    size_limits.require_size(file, size_limits.MOST_SEASONAL_RUNS, runs=runs)
    sizes = {"scenarios": len(study.scenarios), "runs": runs, "years": len(study.years)}
    size_limits.require_size(file, size_limits.MOST_RESULT_CELLS, **sizes)
    structure = study.structure
    size_limits.require_size(
        file,
        10 * size_limits.MOST_RESULT_CELLS,
        **sizes,
        seasons=structure.seasons,
        fleets=len(structure.fleets),
    )
