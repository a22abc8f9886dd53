"""A run folder, read and checked as a whole."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from pro2box.core.arrays import Array
from pro2box.core.errors import Findings, InputError, refusal
from pro2box.core.notes import Note
from pro2box.core.words import counted, figure, listed, spans
from pro2box.formats.common import size_limits
from pro2box.formats.common.free_format import FreeFormat
from pro2box.formats.common.inputs import InputFiles, find_file
from pro2box.formats.common.memory import require_memory
from pro2box.formats.common.ranges import AMOUNT, ANY, FRACTION, RATE
from pro2box.formats.run_folder.binary import Records, bad_records
from pro2box.formats.run_folder.control import Control, read_control
from pro2box.formats.run_folder.data_files import DataFiles
from pro2box.formats.run_folder.file_lines import Layout
from pro2box.formats.run_folder.quota import Quotas, check_comment, read_quota_file
from pro2box.formats.run_folder.recruitment import read_recruitment, without_odd_spans
from pro2box.formats.run_folder.sense import check_sense
from pro2box.twobox.known_faults import Fault
from pro2box.twobox.study import Assessment, FitMethod, Mixing, Study, Weights

_LEAST_CATCH = 0.1


@dataclass(frozen=True)
class RunFolder:
    study: Study
    control: Control
    folder: Path  # where the inputs were found, and where results go by default
    inputs: InputFiles

    @property
    def needs_penalty_years(self) -> bool:
        return any(
            each.fitted and each.method is FitMethod.PENALISED_LIKELIHOOD for each in self.study.recruitment
        )

    def with_penalty_years(self, first: int, last: int) -> "RunFolder":
        """Negative years refer the penalty to the largest recruitment."""
        if 0 <= last < first:
            raise refusal(
                f"the penalty years {first}-{last} are reversed", "Give the first year, then the last."
            )
        settings = replace(
            self.study.settings, penalty_years=None if min(first, last) < 0 else range(first, last + 1)
        )
        study, fitted = replace(self.study, settings=settings), settings.fitted_years
        if settings.penalty_years and fitted and (first not in fitted or last not in fitted):
            held = [min(max(year, fitted[0]), fitted[-1]) for year in (first, last)]
            text = (
                f"The penalty years {first}-{last} reach outside the years that are fitted, {spans(fitted)}, "
                f"so the penalty refers to {spans(range(held[0], held[1] + 1))}."
            )
            note = Note(text, is_warning=last < fitted[0] or first > fitted[-1])
            study = replace(study, notes=(*study.notes, note))
        return replace(self, study=study)


def input_folder(control: Control, control_path: Path, working_folder: Path) -> Path:
    """The working folder, as for the original; if the quota file is not there, the control file's."""
    return working_folder if control.files["quota"].find(working_folder) else control_path.parent


def read_folder(
    control_path: Path,
    working_folder: Path,
    edition: str | None = None,
    with_quotas: bool = True,
    last_year: int | None = None,
) -> RunFolder:
    """Raises one InputError with every fault that can be found.

    Without quotas, the study has no scenarios, and its inputs are those beside the control file.
    `last_year` replaces the control file's last projected year.
    """
    findings, inputs = Findings(), InputFiles()
    reader = FreeFormat(str(control_path), inputs.read(control_path))
    control = read_control(reader, findings, edition, last_year)
    settings = control.settings
    folder = input_folder(control, control_path, working_folder) if with_quotas else control_path.parent
    elsewhere = ""
    if not folder.samefile(control_path.parent):
        elsewhere = (
            "inputs are taken from the current folder, which has the quota file, not the control file's"
        )
        if control.files["quota"].find(control_path.parent):
            findings.note(f"The {elsewhere}.")
    sizes = {"runs": control.bootstraps + 1, "boxes": len(settings.boxes)}
    ages, years = max(settings.age_counts), len(settings.data_years)
    size_limits.require_size(str(control_path), size_limits.MOST_DATA_CELLS, **sizes, ages=ages, years=years)
    # Before the data are read: every run holds its N and F in full, whatever else the job needs.
    require_memory(
        16 * math.prod([*sizes.values(), ages, years]),
        str(control_path),
        "Use fewer bootstraps.",
        "the history alone",
    )

    records = _records(control, folder, inputs, findings)
    files = DataFiles(control, folder, records, inputs, findings)
    parts: dict[str, Any] = {}
    for name, read in _readers(files, with_quotas).items():
        with findings.collect():
            parts[name] = read()
        if name == "quotas" and name in parts:
            sizes |= {"scenarios": len(parts[name].scenarios), "years": len(settings.years)}
            size_limits.require_size(str(control_path), size_limits.MOST_RESULT_CELLS, **sizes)
    if "weight" in parts:
        _check_plus_weights(files, parts["weight"])
    if findings.problems and elsewhere:
        findings.add(
            [
                control.files["quota"].line.problem(
                    elsewhere, "If that is not meant, run from the control file's folder."
                )
            ]
        )
    findings.raise_problems()

    quotas, recruitment, multipliers = (
        parts.pop("quotas"),
        parts.pop("recruitment"),
        parts.pop("multipliers"),
    )
    assessment = Assessment(**parts)
    settings = without_odd_spans(files, recruitment)
    check_sense(files, assessment, quotas)
    _add_notes(files, assessment)
    inputs.unread += control.existing_files(folder)
    study = Study(
        settings,
        len(records.kept) - 1,
        assessment,
        recruitment,
        multipliers,
        quotas.scenarios,
        _each_once(findings.notes_within(folder)),
    )
    return RunFolder(study, control, folder, inputs)


def _each_once(notes: tuple[Note, ...]) -> tuple[Note, ...]:
    """What is true of several files is said once, after all their names."""
    places: dict[Note, list[str]] = {}
    for note in notes:
        places.setdefault(replace(note, place=""), []).append(note.place)
    return tuple(replace(note, place=listed(names, most=12)) for note, names in places.items())


def _records(control: Control, folder: Path, inputs: InputFiles, findings: Findings) -> Records:
    needed, bad = control.bootstraps + 1, set[int]()
    line = control.lines["the number of bootstraps"]
    with findings.collect():
        if control.culls_bad_runs:
            path = find_file(folder, "BAD.OUT")
            if path is None:
                cause = (
                    f"a negative number of bootstraps asks for BAD.OUT, which is not in {folder.absolute()}"
                )
                raise line.error(cause, "Put the file there, or make the number positive.")
            bad = bad_records(FreeFormat(str(path), inputs.read(path)))
            if 1 in bad:
                findings.note(
                    f"{path} lists record 1, the point estimate, so the first good bootstrap is run 0."
                )
        else:
            _note_bad_runs(control, folder, findings)
    kept = np.array([record for record in range(needed) if record + 1 not in bad], dtype=int)
    if not len(kept):
        raise line.error("BAD.OUT lists every run", "Remove the lines of the good runs from it.")
    return Records(kept, int(kept[-1]) + 1)


def _note_bad_runs(control: Control, folder: Path, findings: Findings) -> None:
    """BAD.OUT is not an input here, so nothing that is wrong with it stops the run."""
    abundance, bad = control.files["abundance"], set[int]()
    if abundance.layout is Layout.TEXT:
        return
    with suppress(InputError, OSError):
        if path := find_file(folder, "BAD.OUT") or find_file(abundance.path(folder).parent, "BAD.OUT"):
            bad = bad_records(FreeFormat(str(path), InputFiles().read(path)))
    if projected := [record for record in bad if record <= control.bootstraps + 1]:
        findings.warn(
            f"BAD.OUT lists {counted(len(projected), 'run')} (record {spans(projected)}) that the projection "
            f"still uses. To leave them out, give the number of bootstraps as -{control.bootstraps} in "
            f"{control.lines['the number of bootstraps'].place}, with BAD.OUT in the same folder as the inputs."
        )


def _readers(files: DataFiles, with_quotas: bool) -> dict[str, Callable[[], Any]]:
    settings, on = files.settings, files.control.files
    years, nothing = len(settings.data_years), files.filled(0.0, fleets=True)

    def optional(role: str, read: Callable[[], Array], otherwise: Array | None) -> Callable[[], Array | None]:
        return read if role in on else lambda: otherwise

    def catch() -> Array:
        values = files.by_fleet_and_year("catch", ANY)
        if values.min() < 0:
            text = f"a negative catch counts as {_LEAST_CATCH} fish, as in PRO-2BOX."
            files.findings.warn(text, str(files.path("catch")))
        too_small = values <= 0 if on["catch"].layout is Layout.TEXT else values < _LEAST_CATCH
        return np.where(too_small, files.filled(_LEAST_CATCH, fleets=True).astype(values.dtype), values)

    def transfer() -> Array:
        mixes = settings.mixing.two_stocks and "transfer" in on
        return files.by_age("transfer", FRACTION)[-1] if mixes else nothing[0]

    def weight() -> Array:
        if settings.weights is Weights.CURVE:
            return np.zeros((1, settings.most_fleets + 1, *nothing.shape[1:]))
        return files.by_fleet_and_year("weight", AMOUNT, first_fleet=0)

    def quotas() -> Quotas:
        if not with_quotas:
            return Quotas()
        reader = files.text("quota", lambda comment: check_comment(comment, settings, files.findings))
        return read_quota_file(reader, settings, files.findings)

    def multipliers() -> Array:
        if "recruitment multiplier" in on and settings.projected_years:
            return files.multipliers()
        return np.ones((len(settings.projected_years), len(settings.boxes), 1))

    return {
        "quotas": quotas,
        "numbers": lambda: files.by_year("abundance", AMOUNT),
        "fishing": lambda: files.by_year("fishing mortality", RATE),
        "weight": weight,
        "catch": catch,
        "natural": lambda: files.by_age("natural mortality", RATE),
        "vulnerability": optional("vulnerability", files.vulnerability, files.filled(1.0, fleets=True)),
        "recruitment": lambda: read_recruitment(files),
        "transfer": transfer,
        "discarded": optional(
            "discard",
            lambda: files.by_fleet_and_year("discard", FRACTION),
            np.broadcast_to(nothing, (years, *nothing.shape)),
        ),
        "multipliers": multipliers,
        "numbers_error": optional("abundance error", lambda: files.errors("abundance error"), None),
        "fishing_error": optional(
            "fishing mortality error", lambda: files.errors("fishing mortality error"), None
        ),
    }


def _check_plus_weights(files: DataFiles, weight: Array) -> None:
    settings = files.settings
    if settings.weights is not Weights.PLUS_GROUP_ON_CURVE:
        return
    for index, box in enumerate(settings.boxes):
        observed, largest = (
            weight[-1, 1, index, box.plus_age - settings.first_age, 0],
            box.growth[1].largest_weight,
        )
        if box.mean_plus_age < box.plus_age and observed >= largest:
            row = files.rows["weight"][index + 1, 1, settings.data_years[-1]]
            cause = (
                f"the plus group weighs {figure(observed)}, "
                f"but fleet 1's growth curve never reaches more than {figure(largest)}"
            )
            remedy = "Correct the weight or the curve, or give the plus group's mean age in the control file."
            files.findings.add([row.line.problem(cause, remedy)])


def _add_notes(files: DataFiles, assessment: Assessment) -> None:
    settings, on, note = files.settings, files.control.files, files.findings.note
    if on["catch"].layout is Layout.BINARY and settings.mixing is Mixing.ONE_STOCK:
        files.findings.say(Fault(12, "a binary catch file is read for one stock").note)
    if on["natural mortality"].layout is Layout.BINARY and settings.edition.name == "3.0":
        files.findings.say(Fault(12, "a binary M file is read in edition 3.0").note)
    if files.control.culls_bad_runs:
        files.findings.say(
            Fault(33, "a negative number of bootstraps projects the runs that BAD.OUT does not list").note
        )
    if any(
        line.layout is Layout.VPA_TEXT and line.find(files.folder) in files.inputs.hashes
        for line in on.values()
    ):
        files.findings.say(Fault(34, "files of type -1 (VPA-2BOX text) are read").note)
    plus_natural = [
        assessment.natural[-1, box, count - 1].min() for box, count in enumerate(settings.age_counts)
    ]
    if min(plus_natural) == 0:
        note(
            "M is zero in the plus group, so the unfished stock has no limit and the benchmarks mean little."
        )
    if settings.vulnerability_years is None:
        peaks = [assessment.vulnerability[:, boxes].max(axis=(1, 2, 3)) for boxes in settings.stocks]
        fleets = [
            fleet + 1 for row in peaks for fleet, peak in enumerate(row) if peak and abs(peak - 1) > 5e-4
        ]
        if fleets:
            note(
                f"The vulnerability of fleet {spans(fleets)} does not peak at 1, "
                f"so apical F will differ from the F limit."
            )
