"""pro2box-run.json: what made a folder's results. It holds no time and no absolute path, so equal runs are equal."""

import json
import math
import os
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import asdict, dataclass, fields
from pathlib import Path
from types import UnionType
from typing import Any, get_args, get_origin

import numpy as np

from pro2box.core.arrays import IntArray
from pro2box.core.errors import InputError, Problem, refusal
from pro2box.core.models import MODELS
from pro2box.core.notes import Kind, Note
from pro2box.core.results import Basis, ReportedStatus, Shortfall
from pro2box.formats.common.inputs import as_on_disk, fold, unreadable
from pro2box.formats.common.size_limits import LATEST_YEAR
from pro2box.formats.results.fingerprints import has_fingerprint, has_sha256
from pro2box.formats.results.old_records import migrated

NAME = "pro2box-run.json"
FORMAT = 3


@dataclass(frozen=True)
class Record:
    version: str
    model: str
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
    is_chain: bool
    interval: float
    two_sexes: bool
    scenarios: list[str]
    settings: dict[str, str]
    shortfalls: list[dict[str, Any]]
    notes: list[str]
    warnings: list[str]
    note_kinds: list[list[str]]  # of each note: its kind, and the benchmark that it is about
    corrections: dict[str, str]
    default_proxy: str
    spr_targets: list[float]
    reported_status: dict[str, float]  # empty if the assessment reports none
    assessment_f: str
    constant_tacs: list[float | None]
    with_fleet_multipliers: list[int]
    summaries: list[str]
    descriptions: list[str]
    management: dict[str, str]
    uncertainty: dict[str, bool]

    def basis(self) -> Basis:
        status = ReportedStatus(**self.reported_status) if self.reported_status else None  # type: ignore[arg-type]
        return Basis(
            model=MODELS[self.model],
            is_chain=self.is_chain,
            default_proxy=self.default_proxy,
            spr_targets=tuple(self.spr_targets),
            reported_status=status,
            assessment_f=self.assessment_f,
            constant_tacs=tuple(self.constant_tacs),
            with_fleet_multipliers=tuple(self.with_fleet_multipliers),
            summaries=tuple(self.summaries),
            descriptions=tuple(self.descriptions),
            management=self.management,
            uncertainty=self.uncertainty,
            corrections=self.corrections,
        )

    def noted(self) -> tuple[Note, ...]:
        return tuple(
            Note(text, text in self.warnings, kind=Kind(kind), subject=benchmark or None)
            for text, (kind, benchmark) in zip(self.notes, self.note_kinds, strict=True)
        )

    def bootstrap_of_runs(self) -> IntArray:
        return -(-np.arange(self.runs) // self.runs_per_bootstrap)

    def to_json(self) -> bytes:
        text = json.dumps({"format": FORMAT, **asdict(self)}, indent=2) + "\n"
        return text.replace("\n", os.linesep).encode("ascii")

    def input_paths(self, folder: Path) -> dict[Path, str]:
        """With the SHA-256 that each had. `folder` is that of the results."""
        return {folder / self.input_folder / name: digest for name, digest in self.inputs.items()}

    def inputs_unchanged(self, folder: Path) -> bool:
        try:
            return all(has_sha256(path, digest) for path, digest in self.input_paths(folder).items())
        except (OSError, ValueError):
            return False

    def inputs_were_edited(self, folder: Path) -> bool:
        """Unlike inputs that were merely left behind when the results were moved."""
        for path, digest in self.input_paths(folder).items():
            with suppress(OSError, ValueError):
                if path.is_file() and not has_sha256(path, digest):
                    return True
        return False

    def describes(self, path: Path) -> bool:
        """True if this file is the one that the recorded run wrote."""
        recorded = {fold(name): digest for name, digest in self.outputs.items()}.get(fold(path.name))
        try:
            return recorded is not None and path.is_file() and has_fingerprint(path, recorded)
        except OSError as error:
            raise unreadable(path, error) from None

    def require_own(self, paths: Iterable[Path], hint: str = "") -> None:
        """Refuse, by name, each of these files that the recorded run did not write."""
        cause = (
            f"this is not the file that the run in {NAME} wrote; it was changed, or comes from another run"
        )
        remedy = "Put the right file back, or run the projection again." + hint
        if problems := [
            Problem(str(path), None, cause, remedy) for path in paths if not self.describes(path)
        ]:
            raise InputError(*problems)


def relative(path: Path, start: Path) -> str:
    """In the letter case that is on disk, whatever was typed. A link keeps its own name."""
    whole = path.parent.resolve() / path.name if path.is_symlink() else path.resolve()
    try:
        return Path(os.path.relpath(as_on_disk(whole), as_on_disk(start.resolve()))).as_posix()
    except ValueError:  # on another Windows drive
        return whole.as_posix()


def read_record(folder: Path) -> Record | None:
    path = folder / NAME
    if not path.is_file():
        return None
    damaged = refusal("the file is damaged", "Delete it, and run the projection again.", str(path))
    try:
        values = json.loads(path.read_bytes())
        if values["format"] > FORMAT:
            raise refusal("the results are from a later version of pro2box", "Update pro2box.", str(path))
        values = migrated(values)
        record = Record(**{field.name: values[field.name] for field in fields(Record)})
        is_sound = all(_is_a(values[field.name], field.type) for field in fields(Record)) and _adds_up(record)
    except (OSError, ValueError, KeyError, TypeError, AttributeError, RecursionError, OverflowError):
        raise damaged from None
    if not is_sound:
        raise damaged
    return record


def _is_a(value: object, kind: Any) -> bool:
    """True if a value from JSON has the annotated type. Numbers must be finite."""
    origin, parts = get_origin(kind), get_args(kind)
    if origin is UnionType:
        return any(_is_a(value, part) for part in parts)
    if origin is list:
        return isinstance(value, list) and all(_is_a(each, parts[0]) for each in value)
    if origin is dict:
        return isinstance(value, dict) and all(_is_a(each, parts[1]) for each in value.values())
    if kind is float:
        return isinstance(value, int | float) and math.isfinite(value)
    return kind is Any or type(value) is kind


def _adds_up(record: Record) -> bool:
    record.basis()
    record.noted()
    shortfalls = [Shortfall(**each) for each in record.shortfalls]
    return (
        0 <= record.first_year <= record.first_projected_year <= LATEST_YEAR
        and 1 <= record.runs_per_bootstrap <= record.runs
        and 0 <= record.interval <= 100
        and all(
            len(each) in (0, len(record.scenarios))
            for each in (record.constant_tacs, record.summaries, record.descriptions)
        )
        and all(_is_a(each, dict[str, float]) for each in record.shortfalls)
        and all(each.scenario in range(1, len(record.scenarios) + 1) for each in shortfalls)
        and not any(
            "\0" in name for name in (record.input_folder, record.control, *record.inputs, *record.outputs)
        )
    )
