"""pro2box-run.json: what made a folder's results. It holds no time and no absolute path, so equal runs are equal."""

import hashlib
import json
import os
import re
from dataclasses import asdict, dataclass, fields
from pathlib import Path
from typing import Any, get_origin

import numpy as np

from pro2box.core.arrays import IntArray
from pro2box.core.errors import refusal
from pro2box.core.results import Basis, ReportedStatus
from pro2box.formats.common.inputs import file_hash

NAME = "pro2box-run.json"
FORMAT = 2
_SAMPLE = 1 << 16


@dataclass(frozen=True)
class Record:
    version: str
    model: str  # "two-box" or "seasonal"
    edition: str | None
    input_folder: str  # from the results' folder
    control: str  # from the input folder, like the keys of `inputs`
    options: dict[str, Any]
    inputs: dict[str, str]  # SHA-256
    outputs: dict[str, str]  # fingerprints
    first_year: int
    first_projected_year: int
    runs: int
    runs_per_bootstrap: int
    interval: float
    two_sexes: bool
    scenarios: list[str]
    settings: dict[str, str]
    shortfalls: list[dict[str, Any]]
    notes: list[str]
    warnings: list[str]
    default_proxy: str
    spr_targets: list[float]
    reported_status: dict[str, float]  # empty if the assessment reports none
    assessment_f: str
    constant_tacs: list[float | None]

    def basis(self) -> Basis:
        status = ReportedStatus(**self.reported_status) if self.reported_status else None  # type: ignore[arg-type]
        return Basis(
            warnings=tuple(self.warnings),
            default_proxy=self.default_proxy,
            spr_targets=tuple(self.spr_targets),
            reported_status=status,
            assessment_f=self.assessment_f,
            constant_tacs=tuple(self.constant_tacs),
        )

    def bootstrap_of_runs(self) -> IntArray:
        return -(-np.arange(self.runs) // self.runs_per_bootstrap)

    def to_json(self) -> bytes:
        text = json.dumps({"format": FORMAT, **asdict(self)}, indent=2) + "\n"
        return text.replace("\n", os.linesep).encode("ascii")

    def inputs_unchanged(self, folder: Path) -> bool:
        try:
            return all(
                file_hash(folder / self.input_folder / name) == digest for name, digest in self.inputs.items()
            )
        except OSError:
            return False

    def inputs_were_edited(self, folder: Path) -> bool:
        """Unlike inputs that were merely left behind when the results were moved."""
        paths = {folder / self.input_folder / name: digest for name, digest in self.inputs.items()}
        return any(
            os.access(path, os.R_OK) and path.is_file() and file_hash(path) != digest
            for path, digest in paths.items()
        )

    def describes(self, path: Path) -> bool:
        """True if this file is the one that the recorded run wrote."""
        return path.name in self.outputs and path.is_file() and fingerprint(path) == self.outputs[path.name]


def fingerprint(path: Path) -> str:
    """A hash of a file's size, start and end: enough to tell one run's result from another's, at no cost."""
    with path.open("rb") as stream:
        size = stream.seek(0, os.SEEK_END)
        digest = hashlib.sha256(str(size).encode())
        for start in (0, max(size - _SAMPLE, 0)):
            stream.seek(start)
            digest.update(stream.read(_SAMPLE))
    return digest.hexdigest()[:16]


def relative(path: Path, start: Path) -> str:
    try:
        return Path(os.path.relpath(path.parent.resolve() / path.name, start.resolve())).as_posix()
    except ValueError:  # on another Windows drive
        return path.resolve().as_posix()


def _from_format_1(values: dict[str, Any]) -> dict[str, Any]:
    """Format 1 had its warnings among the notes, and its SPR targets in the settings' words."""
    settings = values["settings"]
    targets = settings.get("SPR targets") or settings.get("Benchmarks", "")
    return values | {
        "options": values["options"] | {"as_original": False},
        "warnings": [note for note in values["notes"] if "may not follow this model" in note],
        "default_proxy": "msy",
        "spr_targets": [float(number) / 100 for number in re.findall(r"([\d.]+)%", targets)],
        "reported_status": {},
        "assessment_f": "",
        "constant_tacs": [],
    }


def read_record(folder: Path) -> Record | None:
    path = folder / NAME
    if not path.is_file():
        return None
    damaged = refusal("the file is damaged", "Delete it, and run the projection again.", str(path))
    try:
        values = json.loads(path.read_bytes())
        if values["format"] > FORMAT:
            raise refusal("the results are from a later version of pro2box", "Update pro2box.", str(path))
        if values["format"] == 1:
            values = _from_format_1(values)
        record = Record(**{field.name: values[field.name] for field in fields(Record)})
        record.basis()
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        raise damaged from None
    kinds: dict[str, Any] = {field.name: get_origin(field.type) or field.type for field in fields(Record)}
    kinds["edition"] = str | None
    if (
        not all(isinstance(values[name], kind) for name, kind in kinds.items())
        or record.runs_per_bootstrap < 1
    ):
        raise damaged
    return record
