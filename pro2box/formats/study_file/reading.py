"""A study file as a whole."""

from dataclasses import dataclass, replace
from pathlib import Path

from pro2box.core.errors import Findings
from pro2box.formats.common import size_limits
from pro2box.formats.common.inputs import InputFiles
from pro2box.formats.common.ranges import Range
from pro2box.formats.study_file.keys import Keys, read_toml
from pro2box.formats.study_file.scenarios import HARVEST_KEYS, ScenarioReader
from pro2box.formats.study_file.seasonal.fssb import FSSB_KEYS
from pro2box.formats.study_file.seasonal.source import bootstrap_files, named_file
from pro2box.formats.study_file.seasonal.study import (
    TABLES,
    SeasonalModel,
    benchmark_names,
    check_size,
    read_seasonal_model,
)

FORMAT = 1


@dataclass(frozen=True)
class StudyFile:
    model: SeasonalModel
    folder: Path  # which paths are relative to, and where results go by default
    inputs: InputFiles


def read_study_file(path: Path) -> StudyFile:
    findings, inputs, folder = Findings(), InputFiles(), path.parent
    root = read_toml(str(path), inputs.read(path), findings)
    _check_keys(root)
    if ("assessment" in root) == ("biology" in root):
        raise root.error("biology", "a study needs either [assessment], with a Report, or [biology]")
    keys = root.table("assessment")
    report = named_file(keys, "report", keys.text("report"), folder) if "assessment" in root else None
    model = read_seasonal_model(root, inputs, report, folder)
    tables = root.tables("scenario")
    if not 1 <= len(tables) <= size_limits.MOST_SCENARIOS:
        raise root.error(
            "scenario",
            f"a study needs 1 to {size_limits.MOST_SCENARIOS:,} [[scenario]] tables",
            "Add one, with a name.",
        )
    study = model.study
    reader = ScenarioReader(model.source, study.years, benchmark_names(model.source, len(study.spr_targets)))
    scenarios = []
    for number, table in enumerate(tables, 1):
        with findings.collect():
            scenarios.append(reader.scenario(table, number))
    findings.raise_problems()
    study = replace(study, scenarios=tuple(scenarios))
    check_size(study, str(path))
    return StudyFile(replace(model, study=study), folder, inputs)


def bootstrap_reports(path: Path) -> list[Path]:
    root = read_toml(str(path), InputFiles().read(path), Findings())
    return bootstrap_files(root.table("assessment"), path.parent)


def _check_keys(root: Keys) -> None:
    """Every misspelling is reported before the slow work of reading Reports."""
    if root.integer("format", Range(1, 1e6), FORMAT) > FORMAT:
        raise root.error(
            "format", "this file is in a later format than this version reads", "Update pro2box."
        )
    root.allow("format", *TABLES, "fssb", "scenario")
    with root.findings.collect():
        for name, known in TABLES.items():
            root.table(name).allow(*known)
        for table in root.tables("fssb"):
            table.allow(*FSSB_KEYS)
        for scenario in root.tables("scenario"):
            for period in scenario.allow("name", "period", *HARVEST_KEYS).tables("period"):
                period.allow("years", *HARVEST_KEYS)
    root.findings.raise_problems()
