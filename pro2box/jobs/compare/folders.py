"""Compare the results of two run folders, written by either program."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from pro2box.advice.changes import Change, benchmark_changes, kobe_changes, series_changes
from pro2box.core.errors import InputError
from pro2box.core.notes import Note, concerning, warning
from pro2box.core.results import Results
from pro2box.formats.results.out_files.allowances import TOLERANCE
from pro2box.formats.results.out_files.differences import FileComparison, compare_files
from pro2box.formats.results.out_files.known_files import KNOWN, result_files
from pro2box.formats.results.record import Record, read_record
from pro2box.formats.results.stored import StoredResults, read_stored
from pro2box.jobs.advice.kobe import kobe_of
from pro2box.jobs.compare.corrections import corrections_between, explaining

_OPTIONS = ("edition", "penalty_years", "exact", "simulations")


@dataclass(frozen=True)
class Comparison:
    """How the results in two folders differ. The changes in advice are empty where no file differs."""

    files: tuple[FileComparison, ...]  # those in both folders
    only_old: tuple[str, ...]
    only_new: tuple[str, ...]
    proxy: str
    benchmarks: tuple[Change, ...] = ()
    projections: tuple[Change, ...] = ()  # of median and lower SSB, and median yield
    kobe: tuple[Change, ...] = ()  # of probabilities, from 0 to 1
    kobe_titles: tuple[str, ...] = ()  # what P(F), P(SSB) and P(green) are; empty if advice was not compared
    scenarios: tuple[str, ...] = ()
    corrections: Mapping[str, str] = field(default_factory=dict)  # what pro2box does, by code such as "D8"
    unexplained: tuple[str, ...] = ()  # files that differ, and that no correction can reach
    notes: tuple[Note, ...] = ()

    @property
    def agrees(self) -> bool:
        """Every file of the old folder is in the new one, within the tolerance. An archive may lack files."""
        return not self.only_old and all(file.agrees for file in self.files)


def compare_folders(old: Path, new: Path, proxy: str | None = None) -> Comparison:
    """`proxy` is the benchmark of the Kobe matrices."""
    old_files, new_files = result_files(old), result_files(new)
    records = [_record(old, old_files), _record(new, new_files)]
    # Exact benchmarks are within a step of the stepped ones, yet that is no accident of rounding.
    same_rules = len({bool(record and record.options.get("exact")) for record in records}) == 1
    found = Comparison(
        files=tuple(compare_files(old_files, new_files, allow_ties=same_rules)),
        only_old=tuple(path.name for name, path in old_files.items() if name not in new_files),
        only_new=tuple(path.name for name, path in new_files.items() if name not in old_files),
        proxy=(proxy or "msy").lower(),
    )
    notes = ["These are one and the same folder."] if old.samefile(new) else _record_notes(*records)
    if not found.files or not all(file.agrees for file in found.files):
        if all(_has_ssb_by_run(files) for files in (old_files, new_files)):
            found = _with_advice(found, old, new, proxy)
        else:
            notes.append(
                "The advice cannot be compared without each folder's SSB by run (SSBIO-1.OUT or SStot.OUT)."
            )
        made = corrections_between(old, new, records)
        if made is None:
            notes.append("Neither folder has a record or inputs that say which corrections apply.")
        else:
            corrections, unexplained = explaining(made, found.files)
            found = replace(found, corrections=corrections, unexplained=tuple(unexplained))
    warnings = [
        warning(str(note), str(folder))
        for folder, record in zip((old, new), records, strict=True)
        for note in concerning(record.noted() if record else (), [found.proxy])
        if note.is_warning
    ]
    return replace(found, notes=(*map(Note, notes), *found.notes, *warnings))


def _has_ssb_by_run(files: dict[str, Path]) -> bool:
    return any(KNOWN[name].subject == "ssb" and not KNOWN[name].is_summary for name in files)


def _record(folder: Path, files: dict[str, Path]) -> Record | None:
    """The folder's record, unless it is damaged or the original has written over the results since."""
    with suppress(InputError):
        record = read_record(folder)
        if record and sum(map(record.describes, files.values())) > len(files) / 2:
            return record
    return None


def _record_notes(old: Record | None, new: Record | None) -> list[str]:
    """Reasons for a difference that are no correction."""
    options = [record.options if record else {} for record in (old, new)]
    notes = [
        f"The two were not run with the same --{name.replace('_', '-')}."
        for name in (_OPTIONS if old and new else ("exact", "simulations"))
        if (options[0].get(name) or None) != (options[1].get(name) or None)
    ]
    if old and new:
        changed = [name for name, digest in new.inputs.items() if digest not in old.inputs.values()]
        if changed:
            notes.append(f"The two were not run on the same inputs: {', '.join(changed)}.")
    return notes


def _with_advice(found: Comparison, old_folder: Path, new_folder: Path, proxy: str | None) -> Comparison:
    try:
        old, new = _aligned(_stored(old_folder), _stored(new_folder))
    except InputError as error:
        problem = error.problems[0]
        return replace(
            found, notes=(Note(f"The advice cannot be compared. {problem.file}: {problem.cause}."),)
        )
    years = range(new.first_projected_year, min(old.years.stop, new.years.stop))
    if old.boxes != new.boxes or old.first_projected_year != new.first_projected_year or not years:
        return replace(
            found, notes=(Note("The advice cannot be compared: the boxes or the years of data differ."),)
        )
    sizes = {"scenarios": (len(old.scenarios), len(new.scenarios)), "runs": (old.runs, new.runs)}
    notes = [
        f"The old results have {before:,} {name}, and the new ones {after:,}."
        for name, (before, after) in sizes.items()
        if before != after
    ]
    kobe: list[Change] = []
    for box in range(1, new.boxes + 1):
        before, after = (kobe_of([each], proxy, box, years, None) for each in (old, new))
        criteria = tuple(map(str, after.probability.axes["criterion"]))
        kobe += kobe_changes(before.probability.values, after.probability.values, criteria, box, years)
    return replace(
        found,
        benchmarks=tuple(benchmark_changes(old, new, TOLERANCE)),
        projections=tuple(series_changes(old, new, years, TOLERANCE)),
        kobe=tuple(kobe),
        kobe_titles=after.titles,
        scenarios=new.scenarios if all(new.scenarios) else old.scenarios,
        notes=tuple(map(Note, notes)),
    )


def _stored(folder: Path) -> StoredResults:
    try:
        return read_stored(folder, ("ssb", "f", "yield"))
    except InputError:
        return read_stored(folder, ("ssb", "f"))


def _aligned(old: StoredResults, new: StoredResults) -> tuple[Results, Results]:
    """Results without their inputs take the first projected year and the interval from the others."""
    if old.knows_first_projected_year and new.knows_first_projected_year:
        return old.results, new.results
    guide = old.results if old.knows_first_projected_year else new.results
    return _like(old.results, guide), _like(new.results, guide)


def _like(results: Results, guide: Results) -> Results:
    if results is guide or guide.first_projected_year not in results.years:
        return results
    return replace(results.starting_in(guide.first_projected_year), interval=guide.interval)
