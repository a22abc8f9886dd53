"""Two folders of PRO-2BOX's result files, number by number."""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from pro2box.core.arrays import Mask, ratio
from pro2box.core.benchmark_names import benchmark_title
from pro2box.core.words import counted
from pro2box.formats.results.out_files.allowances import TOLERANCE, Allowances, beyond
from pro2box.formats.results.out_files.known_files import KNOWN, Holds, KnownFile
from pro2box.formats.results.out_files.layout import LAYOUTS, Column
from pro2box.formats.results.out_files.printed import Cells, cells_of, printed_lines, series_cells

_STATISTICS = ("lower limit", "median", "upper limit", "mean", "run 0", "standard deviation")
_QUANTITIES = {
    "f": "F",
    "yield": "yield",
    "yield_per_recruit": "Y/R",
    "ssb_per_recruit": "S/R",
    "spr": "SPR",
    "ssb": "SSB",
}
_LAST_RESIDUALS = (4, 9)  # among the numbers on a line of SR_PARMS.OUT, in edition 3.0


@dataclass(frozen=True)
class FileComparison:
    name: str
    file: KnownFile
    first_difference: str = ""  # where, and the two values; empty if the files agree
    differing: int = 0  # numbers beyond the tolerance
    largest: float = 0.0  # their largest difference, as a share of the larger value
    near_ties: int = 0  # numbers that are off only because a search stopped one step apart
    columns: frozenset[Column] = field(default_factory=frozenset)  # of the benchmarks that differ
    last_scenario: int = 0  # that differs, in a file by scenario
    has_other_text: bool = False

    @property
    def agrees(self) -> bool:
        return not self.first_difference


def compare_files(
    old: dict[str, Path], new: dict[str, Path], allow_ties: bool = True
) -> list[FileComparison]:
    """The files that both folders have."""
    names = [name for name in old if name in new]
    first_year, allowances = _first_year(new) or _first_year(old), _allowances(new)
    for name in names:
        if KNOWN[name].holds is Holds.BENCHMARKS and not KNOWN[name].is_summary and allow_ties:
            allowances.find_ties(_cells(printed_lines(old[name]), printed_lines(new[name]), KNOWN[name]))
    found = {
        name: _compare(old[name], new[name], KNOWN[name], allowances, first_year)
        for name in sorted(names, key=lambda name: (KNOWN[name].is_summary, KNOWN[name].subject != "f"))
    }
    return [found[name] for name in names]


def _allowances(files: dict[str, Path]) -> Allowances:
    """The benchmarks' files tell the edition, and the number of runs."""
    runs, is_newer = 0, False
    for name, path in files.items():
        if KNOWN[name].holds is Holds.BENCHMARKS and (lines := printed_lines(path)):
            runs = runs if KNOWN[name].is_summary else len(lines) - 1
            is_newer |= b"_" in lines[0]
    return Allowances(runs, LAYOUTS["3.0" if is_newer else "2.01"].columns())


def _first_year(files: dict[str, Path]) -> int | None:
    for name, path in files.items():
        if KNOWN[name].is_summary and KNOWN[name].holds in (Holds.SERIES, Holds.RATIO):
            words = b" ".join(printed_lines(path)[1:2]).split()
            return int(words[1]) if len(words) > 1 and words[1].isdigit() and len(words[1]) < 6 else None
    return None


def _cells(before: list[bytes], after: list[bytes], file: KnownFile) -> Cells:
    rows = [row for row, (one, other) in enumerate(zip(before, after, strict=False)) if one != other]
    is_table = file.holds is Holds.SERIES and not file.is_summary
    return (is_table and series_cells(before, after, rows)) or cells_of(before, after, rows)


def _compare(
    old: Path, new: Path, file: KnownFile, allowances: Allowances, first_year: int | None
) -> FileComparison:
    before, after = printed_lines(old), printed_lines(new)
    if not before or not after:
        cause = f"the file is empty in {(new if before else old).parent}"
        return FileComparison(new.name, file, cause, has_other_text=True)
    if file.holds is Holds.SSB_AT_AGE:
        before, after = _without_age_zero(before, after)
    cells = _cells(before, after, file)
    wrong, ties = _judged(cells, before, file, allowances)

    # Each is (row, what differs there).
    found = [(row, _other_text(before[row], after[row])) for row in cells.unlike_rows[:1]]
    if len(before) != len(after):
        found.append((min(len(before), len(after)), f"{counted(len(before), 'line')}, now {len(after):,}"))
    has_other_text = bool(found)
    if wrong.any():
        at = int(wrong.argmax())
        row, column = int(cells.row[at]), int(cells.column[at])
        meaning = _meaning(before, row, column, file, allowances.columns, first_year)
        found.append((row, f"{meaning}: {cells.old[at]:.6g}, now {cells.new[at]:.6g}"))
    sizes = np.maximum(np.abs(cells.old[wrong]), np.abs(cells.new[wrong]))
    rows = [*np.unique(cells.row[wrong]).tolist(), *cells.unlike_rows]
    places = {row - 1 for row in rows} if file.is_summary else set(cells.column[wrong].tolist())
    key = before[max(rows)].split()[file.holds is Holds.SSB_AT_AGE :][:1] if rows else []
    return FileComparison(
        new.name,
        file,
        first_difference=f"line {min(found)[0] + 1}, {min(found)[1]}" if found else "",
        differing=int(wrong.sum()),
        largest=float(ratio(np.abs(cells.new - cells.old)[wrong], sizes).max(initial=0)),
        near_ties=int(ties.sum()),
        columns=frozenset(
            column
            for at, column in enumerate(allowances.columns)
            if at in places and file.holds is Holds.BENCHMARKS
        ),
        last_scenario=int(key[0]) if key and key[0].isdigit() and len(key[0]) < 9 else 0,
        has_other_text=has_other_text,
    )


def _judged(cells: Cells, lines: list[bytes], file: KnownFile, allowances: Allowances) -> tuple[Mask, Mask]:
    """The numbers that differ, and those that are off only through a near-tie."""
    if file.is_summary:
        off, wrong = (allowances.beyond_in_summary(file, cells, explained) for explained in (False, True))
        return wrong, off & ~wrong & bool(allowances.ties)
    off = beyond(cells, TOLERANCE)
    if b"Last Residual" in lines[0]:  # there the original may print what other work left in memory
        off &= ~np.isin(cells.column, _LAST_RESIDUALS)
    ties = off & allowances.near_ties(file, cells, lines)
    allowances.accept(file, cells, ties | ~off, lines)
    return off & ~ties, ties


def _without_age_zero(before: list[bytes], after: list[bytes]) -> tuple[list[bytes], list[bytes]]:
    """Where the first age has no spawners, the original may print unset memory in their place."""
    split = [[line.split() for line in lines[1:]] for lines in (before, after)]
    if not any(all(words[3:4] == [b"0.0000E+00"] for words in rows) for rows in split):
        return before, after
    one, other = ([b" ".join([*words[:3], b"0.0000E+00", *words[4:]]) for words in rows] for rows in split)
    return before[:1] + one, after[:1] + other


def _meaning(
    lines: list[bytes], row: int, column: int, file: KnownFile, columns: list[Column], first_year: int | None
) -> str:
    words = lines[row].decode("latin-1").split()
    if file.holds is Holds.SERIES and not file.is_summary and len(words) > 2:
        when = f"year number {column + 1}" if first_year is None else first_year + column
        return f"scenario {words[0]}, run {words[1]}, {when}"
    if file.holds is Holds.BENCHMARKS and not file.is_summary and column < len(columns):
        cell = columns[column]
        return f"run {words[0]}, {_QUANTITIES[cell.quantity]} at {benchmark_title(cell.benchmark)}"
    if file.is_summary and column < len(_STATISTICS) < len(words):
        keys = words[: -len(_STATISTICS)]
        subject = " ".join(keys)
        if len(keys) == 2 and keys[0].isdigit():
            subject = f"fleet {keys[1]}" if b"FLEET" in lines[0] else f"scenario {keys[0]}, {keys[1]}"
        return f"{subject}, {_STATISTICS[column]}"
    return f"number {column + 1}"


def _other_text(old: bytes, new: bytes) -> str:
    one, other = (line.decode("latin-1").split() for line in (old, new))
    pair = next((pair for pair in zip(one, other, strict=False) if _is_other_word(*pair)), None)
    return f"{pair[0][:20]}, now {pair[1][:20]}" if pair else f"{len(one)} columns, now {len(other)}"


def _is_other_word(one: str, other: str) -> bool:
    return one != other and not ("." in one and "." in other and one[-1].isdigit() and other[-1].isdigit())
