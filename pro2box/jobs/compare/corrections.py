"""The corrections to PRO-2BOX that apply to a folder's study, by code. None where the folder does not tell."""

from contextlib import suppress
from pathlib import Path

from pro2box.core.errors import Pro2boxError
from pro2box.formats.results.out_files.read import control_files
from pro2box.formats.results.record import Record
from pro2box.formats.run_folder.folder import read_folder
from pro2box.twobox.prepare import prepare
from pro2box.twobox.run import run_scenarios


def recorded_corrections(record: Record | None) -> dict[str, str] | None:
    """A run as the original gives only their codes, and so counts as no answer."""
    return None if record is None or record.options.get("as_original") else record.corrections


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
        return dict(run_scenarios(prepare(read.study)).basis.corrections)
    return None
