"""Write a folder to start from."""

import os
from importlib.resources import files
from pathlib import Path

from pro2box.core.errors import refusal
from pro2box.formats.common.inputs import InputFiles, find_file, require_file
from pro2box.formats.common.staging import staged
from pro2box.formats.results.record import relative


def write_run_folder(folder: Path) -> Path:
    """Returns its control file."""
    template = files("pro2box.formats").joinpath("templates", "run-folder")
    _write_new(folder, {entry.name: entry.read_text(encoding="utf-8") for entry in template.iterdir()})
    return folder / "control.txt"


def write_study(folder: Path, report: Path) -> tuple[Path, tuple[str, ...]]:
    """Returns the study file, and any warnings about the Report."""
    from pro2box.formats.ss3.assessment import read_assessment
    from pro2box.formats.study_file.seasonal.template import study_text

    report = require_file(report)
    reading = read_assessment(report, InputFiles())
    _write_new(folder, {"study.toml": study_text(reading, relative(report, folder))})
    return folder / "study.toml", reading.warnings


def _write_new(folder: Path, texts: dict[str, str]) -> None:
    if taken := sorted(name for name in texts if find_file(folder, name)):
        raise refusal(
            f"this folder already has {', '.join(taken)}",
            "Choose a new folder; nothing was changed.",
            str(folder),
        )
    with staged(folder) as stage:
        for name, text in texts.items():
            stage.write(name, text.replace("\n", os.linesep).encode("utf-8"))
