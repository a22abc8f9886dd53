"""The corrections to PRO-2BOX that apply to a folder's study, by code. None where the folder does not tell."""

import re
from contextlib import suppress
from pathlib import Path

from pro2box.core.errors import Pro2boxError
from pro2box.formats.results.out_files.read import control_files
from pro2box.formats.results.record import Record
from pro2box.formats.run_folder.folder import read_folder
from pro2box.twobox.run import faults_of

_FAULT = re.compile(r"\((D[0-9]+)\): (.*?)(?=; \(D[0-9]+\)|\.(?: This changes no advice\.)?$)")


def recorded_corrections(record: Record | None) -> dict[str, str] | None:
    """A run as the original gives only their codes, and so counts as no answer."""
    if record is None or record.options.get("as_original"):
        return None
    notes = [note for note in record.notes if note.startswith("Differs from PRO-2BOX")]
    return _by_code([(code, text) for note in notes for code, text in _FAULT.findall(note)])


def projected_corrections(folder: Path, record: Record | None) -> dict[str, str] | None:
    with suppress(Pro2boxError, TypeError, ValueError):
        if record and record.inputs_unchanged(folder):
            inputs = folder / record.input_folder
            read = read_folder(inputs / record.control, inputs, record.edition)
        else:
            ((control, _),) = control_files(folder)  # of several, any could be the one
            read = read_folder(control, folder)
        if read.needs_penalty_years:
            read = read.with_penalty_years(*((record and record.options.get("penalty_years")) or (-1, -1)))
        return _by_code([(f"D{fault.code}", fault.text) for fault in faults_of(read.study)])
    return None


def _by_code(faults: list[tuple[str, str]]) -> dict[str, str]:
    codes = sorted({code for code, _ in faults}, key=lambda code: int(code[1:]))
    return {code: "; ".join(text for each, text in faults if each == code) for code in codes}
