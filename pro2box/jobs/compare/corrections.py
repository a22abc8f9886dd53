"""The corrections to PRO-2BOX that were made in one folder and not in the other, and that can explain a difference."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from enum import Flag, auto
from functools import reduce
from operator import or_
from pathlib import Path

from pro2box.core.errors import Pro2boxError
from pro2box.formats.results.out_files.differences import FileComparison
from pro2box.formats.results.out_files.known_files import Holds
from pro2box.formats.results.out_files.layout import Column
from pro2box.formats.results.out_files.read import control_files
from pro2box.formats.results.record import Record
from pro2box.formats.run_folder.folder import read_folder
from pro2box.twobox.prepare import prepare
from pro2box.twobox.run import run_scenarios


class Part(Flag):
    """Of the results."""

    NONE = 0
    CURVE = auto()
    MSY = auto()
    FMAX = auto()
    TENTH = auto()
    SPR = auto()
    NINE_TENTHS = auto()
    SPR_SUMMARY = auto()  # the rows of BENCH.STA that D1 repeats
    LABELS = auto()
    FIRST_SCENARIO = auto()
    LATER_SCENARIOS = auto()
    FLEETS = auto()  # vulnerability and current F
    RATIOS = auto()
    BENCHMARKS = MSY | FMAX | TENTH | SPR | NINE_TENTHS
    SCENARIOS = FIRST_SCENARIO | LATER_SCENARIOS
    ALL = CURVE | BENCHMARKS | SPR_SUMMARY | LABELS | SCENARIOS | FLEETS | RATIOS


_BENCHMARKS = {"msy": Part.MSY, "f0.1": Part.TENTH, "ypr90": Part.NINE_TENTHS} | dict.fromkeys(
    ("fmax", "fmax75"), Part.FMAX
)
_FISHED_AT = Part.SCENARIOS | Part.RATIOS
_PATCHED = Part.ALL & ~Part.LABELS  # other recruits in the patch give another F at age
# The codes; where they show first; and what else can then follow. Any other code can reach everything.
_REACH = {
    f"D{code}": (first, following)
    for codes, first, following in (
        ((1,), Part.SPR_SUMMARY, Part.NONE),
        ((28,), Part.LABELS | Part.SPR, _FISHED_AT),
        ((3, 23, 35), Part.SCENARIOS, Part.RATIOS),
        ((11, 30), Part.LATER_SCENARIOS, Part.RATIOS),
        ((2, 8, 13, 17, 29, 31), Part.SCENARIOS, _PATCHED),
        ((10, 16, 20, 21), Part.CURVE | Part.SCENARIOS, _PATCHED),
        ((22, 25, 26), Part.CURVE | Part.SCENARIOS | Part.BENCHMARKS, _PATCHED),
        ((4,), Part.CURVE | Part.BENCHMARKS, Part.RATIOS),
        ((9,), Part.BENCHMARKS & ~Part.MSY, Part.RATIOS),
        ((5, 7, 15, 18, 19), Part.BENCHMARKS, _PATCHED),
        ((6,), Part.NINE_TENTHS, _FISHED_AT),
        ((14, 24, 32), Part.MSY, _FISHED_AT),
        ((27,), Part.SPR, _FISHED_AT),
    )
    for code in codes
}


def explaining(
    corrections: Mapping[str, str], files: Sequence[FileComparison]
) -> tuple[dict[str, str], list[str]]:
    """The corrections that can reach what differs, and the names of the files that none of them can."""
    differing = reduce(or_, map(_differing_parts, files), Part.NONE)
    unseen = ~reduce(or_, map(_parts_shown, files), Part.NONE)
    kept, reached = {}, Part.NONE
    for code, text in corrections.items():
        first, following = _REACH.get(code, (Part.ALL, Part.NONE))
        # What follows needs the first effect, or no file that could show it.
        reach = first | following if first & (differing | unseen) else Part.NONE
        if reach & differing:
            kept[code], reached = text, reached | reach
    reached |= Part.SPR_SUMMARY if Part.SPR in reached else Part.NONE
    return kept, [file.name for file in files if not file.agrees and not _differing_parts(file) & reached]


def _parts_shown(file: FileComparison) -> Part:
    return {
        Holds.BENCHMARKS: Part.BENCHMARKS
        | Part.LABELS
        | (Part.SPR_SUMMARY if file.file.is_summary else Part.NONE),
        Holds.SERIES: Part.SCENARIOS,
        Holds.CURVE: Part.CURVE,
    }.get(file.file.holds, Part.NONE)


def _differing_parts(file: FileComparison) -> Part:
    holds = file.file.holds
    if file.agrees or holds is Holds.NATURAL:
        return Part.NONE
    if holds is Holds.BENCHMARKS:
        parts = [_part_of(column, file.file.is_summary) for column in file.columns]
        return reduce(or_, parts, Part.LABELS | Part.BENCHMARKS if file.has_other_text else Part.NONE)
    if holds in (Holds.SERIES, Holds.SSB_AT_AGE):
        return Part.FIRST_SCENARIO if file.last_scenario == 1 else Part.SCENARIOS
    return {Holds.CURVE: Part.CURVE, Holds.RATIO: Part.RATIOS}.get(holds, Part.FLEETS)


def _part_of(column: Column, is_summary: bool) -> Part:
    is_repeated = column.benchmark in ("spr1", "spr3") and column.quantity not in ("f", "yield")
    return Part.SPR_SUMMARY if is_summary and is_repeated else _BENCHMARKS.get(column.benchmark, Part.SPR)


def corrections_between(old: Path, new: Path, records: Sequence[Record | None]) -> dict[str, str] | None:
    """By code. A folder without a record is taken for the original's. None if nothing tells."""
    if not any(records):
        found = _projected(new, None)
        return _projected(old, None) if found is None else found
    before, after = (
        _made(folder, record) if record else {} for folder, record in zip((old, new), records, strict=True)
    )
    both = before | after
    return {
        code: both[code] for code in sorted(before.keys() ^ after.keys(), key=lambda code: (len(code), code))
    }


def _made(folder: Path, record: Record) -> dict[str, str]:
    """Release 1.1.0 did not record those of a run as the original."""
    is_known = record.corrections or not (record.options.get("as_original") and record.version == "1.1.0")
    return record.corrections if is_known else _projected(folder, record) or {}


def _projected(folder: Path, record: Record | None) -> dict[str, str] | None:
    with suppress(Pro2boxError, TypeError, ValueError):
        if record and record.inputs_unchanged(folder):
            inputs = folder / record.input_folder
            read = read_folder(inputs / record.control, inputs, record.edition)
        else:
            ((control, _),) = control_files(folder)  # of several, any could be the one
            read = read_folder(control, folder)
        if read.needs_penalty_years:
            read = read.with_penalty_years(*((record and record.options.get("penalty_years")) or (-1, -1)))
        study = read.study.as_original() if record else read.study
        return dict(run_scenarios(prepare(study)).basis.corrections)
    return None
