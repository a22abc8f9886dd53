"""Write a folder to start from."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from importlib.resources import files
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING

import numpy as np

from pro2box.core.errors import Findings, InputError, refusal, refuse_warnings
from pro2box.core.notes import Note, warning_texts
from pro2box.formats.common.inputs import find_file, natural_order, require_file
from pro2box.formats.common.staging import staged
from pro2box.formats.control_kind import ControlKind, control_kind
from pro2box.formats.production.template import is_production
from pro2box.jobs.init_study import Steps, new_study
from pro2box.jobs.members import study_files

if TYPE_CHECKING:
    from pro2box.twobox.prepare import Prepared

_RUN_FOLDER_NEWLINE = "\r\n"  # on every system, since PRO-2BOX is a Windows program


@dataclass(frozen=True)
class Started:
    path: Path  # the control file or study file
    notes: tuple[Note, ...] = ()
    checked: str = ""  # how the new files were found to agree with the assessment
    review: Mapping[str, str] = field(default_factory=dict)  # choices that are the user's, by subject
    command: str = ""  # that runs it


def start(
    folder: Path,
    patterns: Sequence[str],
    steps: Steps,
    tell: Callable[[str], None] = lambda text: None,
    strict: bool = False,
) -> Started:
    """`patterns` name the assessments. Without any, the stock is simulated. `tell` is told of slow steps."""
    files, by_kind = natural_order(map(require_file, study_files(patterns))), dict[str, list[Path]]()
    for path in files:
        by_kind.setdefault(_kind(path), []).append(path)
    if steps != Steps() and "report" not in by_kind:
        raise refusal("--steps-per-year and --calendar are for a Stock Synthesis Report")
    if not files:
        return Started(write_run_folder(folder))
    if "vpa" in by_kind:
        if len(files) > 1:
            remedy = "Make a run folder from each, and then a study from their control files."
            raise refusal("only one VPA-2BOX assessment can be turned into a run folder at a time", remedy)
        return write_from_vpa(folder, files[0], strict)
    _require_new(folder, ["study.toml"])
    study = new_study(patterns, by_kind, folder, steps, tell)
    refuse_warnings(warning_texts(study.notes), strict)
    _write_new(folder, study.files)
    return Started(folder / "study.toml", study.notes, command="advise")


def _kind(path: Path) -> str:
    """Its key under [assessment], or "vpa"."""
    if kind := control_kind(path):
        return "control" if kind is ControlKind.PROJECTION else "vpa"
    return "production" if is_production(path) else "report"


def write_run_folder(folder: Path) -> Path:
    """Returns its control file."""
    template = files("pro2box.formats").joinpath("templates", "run-folder")
    _write_new(
        folder,
        {entry.name: entry.read_text(encoding="utf-8") for entry in template.iterdir()},
        _RUN_FOLDER_NEWLINE,
    )
    return folder / "control.txt"


def write_from_vpa(folder: Path, vpa_control: Path, strict: bool = False) -> Started:
    """A run folder for a finished VPA-2BOX assessment. It is read back and checked before it is written."""
    from pro2box.formats.vpa.agreement import require_agreement
    from pro2box.formats.vpa.assessment import read_vpa
    from pro2box.formats.vpa.new_folder import CONTROL, new_folder

    if folder.exists() and folder.samefile(vpa_control.parent):
        raise refusal(
            "this is the assessment's own folder", "Choose a new folder; nothing was changed.", str(folder)
        )
    findings = Findings()
    assessment = read_vpa(vpa_control, findings)
    new = new_folder(assessment, findings)
    with TemporaryDirectory() as scratch:
        for name, content in new.files().items():
            Path(scratch, name).write_bytes(_encoded(content, _RUN_FOLDER_NEWLINE))
        run_0 = _run_0(Path(scratch, CONTROL), vpa_control)
    years = range(len(assessment.data.years))
    ssb = np.array([run_0.history.spawning_stock(year)[:, 0] for year in years]).T
    checked = require_agreement(assessment, ssb, run_0.history.recruits(slice(None))[..., 0].T)
    new = new.with_yields(run_0.benchmarks.points["f0.1"]["yield_per_recruit"][:, 0])
    notes = (*findings.notes, *(note for note in run_0.study.notes if note.is_warning))
    refuse_warnings(warning_texts(notes), strict)
    _write_new(folder, new.files(findings.notes), _RUN_FOLDER_NEWLINE)
    return Started(folder / CONTROL, notes, checked, new.review)


def _run_0(control: Path, source: Path) -> "Prepared":
    """As a projection of this folder will have it."""
    from pro2box.formats.run_folder.folder import read_folder
    from pro2box.twobox.prepare import prepare_run_0

    try:
        return prepare_run_0(read_folder(control, control.parent).study)
    except InputError as error:
        raise refusal(
            f"the assessment cannot be projected: {error.problems[0].cause}", file=str(source)
        ) from None


def _encoded(content: str | bytes, newline: str) -> bytes:
    return (
        content if isinstance(content, bytes) else content.replace("\n", newline).encode("utf-8", "replace")
    )


def _require_new(folder: Path, names: Iterable[str]) -> None:
    if taken := sorted(name for name in names if find_file(folder, name)):
        raise refusal(
            f"this folder already has {', '.join(taken)}",
            "Choose a new folder; nothing was changed.",
            str(folder),
        )


def _write_new(folder: Path, contents: Mapping[str, str | bytes], newline: str = os.linesep) -> None:
    _require_new(folder, contents)
    with staged(folder) as stage:
        for name, content in contents.items():
            stage.write(name, _encoded(content, newline))
