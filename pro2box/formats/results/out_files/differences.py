"""Two folders of PRO-2BOX's result files, number by number (docs/reference/compare.md, "What counts as agreement")."""

import os
from dataclasses import dataclass
from enum import Enum, auto
from itertools import product
from pathlib import Path

import numpy as np

from pro2box.core.arrays import Array, Mask, ratio
from pro2box.core.benchmark_names import benchmark_title
from pro2box.core.errors import refusal
from pro2box.core.words import counted
from pro2box.formats.common.inputs import fold
from pro2box.formats.results.out_files.layout import LAYOUTS, FileLayout
from pro2box.formats.results.out_files.printed import Cells, cells_of, printed_lines, series_cells

TOLERANCE = 1.1e-3  # a little over one unit in the fourth significant digit
_DEVIATION_SCALE = 0.2  # of the mean: a small deviation is a difference of nearly equal numbers
_STEP = 0.001  # by which the original searches for most benchmark F
_TIES_SHARE, _TIES_OFF = 0.01, 0.05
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


class Kind(Enum):
    SERIES = auto()
    BENCHMARKS = auto()
    STATISTICS = auto()
    OTHER = auto()


@dataclass(frozen=True)
class FileComparison:
    name: str
    first_difference: str = ""  # where, and the two values; empty if the files agree
    differing: int = 0  # numbers beyond the tolerance
    largest: float = 0.0  # their largest difference, as a share of the larger value
    near_ties: int = 0  # numbers that are off only because a search stopped one step apart

    @property
    def agrees(self) -> bool:
        return not self.first_difference


def _known_files() -> dict[str, Kind]:
    """By folded name, with the benchmarks first. Some names serve both editions."""
    known: dict[str, Kind] = {}
    for layout, (box, boxes) in product(LAYOUTS.values(), ((0, 1), (0, 2), (1, 2))):
        stems = [("BENCH", "OUT", Kind.BENCHMARKS), ("BENCH", "STA", Kind.STATISTICS)]
        for stem in layout.series.values():
            stems += [(stem, "OUT", Kind.SERIES), (stem, "STA", Kind.STATISTICS)]
        stems += [(stem, "STA", Kind.STATISTICS) for stem in layout.ratios.values()]
        stems += [("Fcurr", "OUT", Kind.OTHER), ("Fcurr", "STA", Kind.STATISTICS)]
        known |= {fold(layout.name(stem, box, boxes, end)): kind for stem, end, kind in stems}
    others = ("SR_PARMS.OUT", "sel.OUT", "SELECTIVITY.OUT", "SSbyage.OUT", "M_values.OUT")
    known |= {fold(name): Kind.OTHER for name in others}
    return dict(sorted(known.items(), key=lambda item: item[1] is not Kind.BENCHMARKS))


_KNOWN = _known_files()


def result_files(folder: Path) -> dict[str, Path]:
    """By name without letter case."""
    if not os.path.isdir(folder):  # noqa: PTH112 (Path.is_dir raises on odd names)
        raise refusal("there is no such folder", "Name two folders that hold results.", str(folder))
    found: dict[str, Path] = {}
    for path in sorted(folder.iterdir()):
        name = fold(path.name)
        if name in _KNOWN and path.is_file() and found.setdefault(name, path) != path:
            cause = f"it has both {found[name].name} and {path.name}"
            raise refusal(cause, "Remove the older one.", str(folder))
    if not found:
        raise refusal(
            "there are no result files of PRO-2BOX here, such as BENCH.OUT or SSBIO-1.STA",
            "Run the projection first. Only the results of run folders can be compared.",
            str(folder),
        )
    return {name: found[name] for name in _KNOWN if name in found}


def compare_files(old: dict[str, Path], new: dict[str, Path]) -> list[FileComparison]:
    """The files that both folders have."""
    first_year, tied_runs = _first_year(new) or _first_year(old), set[bytes]()
    return [
        _compare(old[name], new[name], _KNOWN[name], tied_runs, first_year) for name in old if name in new
    ]


def _first_year(files: dict[str, Path]) -> int | None:
    for name, path in files.items():
        if _KNOWN[name] is Kind.STATISTICS and not name.startswith(("fcurr", "bench")):
            words = b" ".join(printed_lines(path)[1:2]).split()
            return int(words[1]) if len(words) > 1 and words[1].isdigit() and len(words[1]) < 6 else None
    return None


def _compare(
    old: Path, new: Path, kind: Kind, tied_runs: set[bytes], first_year: int | None
) -> FileComparison:
    """A file of benchmarks adds to `tied_runs`, and the files that follow from it allow for them."""
    before, after = printed_lines(old), printed_lines(new)
    if not before or not after:
        return FileComparison(new.name, f"the file is empty in {(new if before else old).parent}")
    if fold(new.name) == "ssbyage.out":
        before, after = _without_age_zero(before, after)
    rows = [row for row, (one, other) in enumerate(zip(before, after, strict=False)) if one != other]
    cells = series_cells(before, after, rows) if kind is Kind.SERIES else None
    cells = cells or cells_of(before, after, rows)

    wrong = _beyond_tolerance(cells, kind, TOLERANCE)
    if b"Last Residual" in before[0]:  # there the original may print what other work left in memory
        wrong &= ~np.isin(cells.column, _LAST_RESIDUALS)
    ties = _near_ties(wrong, cells, before, kind, tied_runs)
    wrong &= ~ties

    # Each is (row, what differs there).
    found = [(row, _other_text(before[row], after[row])) for row in cells.unlike_rows[:1]]
    if len(before) != len(after):
        found.append((min(len(before), len(after)), f"{counted(len(before), 'line')}, now {len(after):,}"))
    if wrong.any():
        at = int(wrong.argmax())
        row, column = int(cells.row[at]), int(cells.column[at])
        meaning = _meaning(before, row, column, kind, cells, first_year)
        found.append((row, f"{meaning}: {cells.old[at]:.6g}, now {cells.new[at]:.6g}"))
    sizes = np.maximum(np.abs(cells.old[wrong]), np.abs(cells.new[wrong]))
    largest = float(ratio(np.abs(cells.new - cells.old)[wrong], sizes).max(initial=0))
    first = f"line {min(found)[0] + 1}, {min(found)[1]}" if found else ""
    return FileComparison(new.name, first, int(wrong.sum()), largest, int(ties.sum()))


def _near_ties(wrong: Mask, cells: Cells, lines: list[bytes], kind: Kind, tied_runs: set[bytes]) -> Mask:
    """In a few runs, rounding stops the search for a benchmark one step apart.

    That moves the benchmark, any scenario that fishes at it in those runs, and the odd percentile.
    """
    ties = np.zeros_like(wrong)
    if kind is Kind.OTHER or not wrong.any() or not (tied_runs or kind is Kind.BENCHMARKS):
        return ties
    if kind is Kind.BENCHMARKS:
        could_tie = _stepped_apart(cells)
    elif kind is Kind.SERIES:
        could_tie = np.array([b"".join(line.split(None, 2)[1:2]) in tied_runs for line in lines])[cells.row]
    else:
        could_tie = ~ties
    ties = wrong & could_tie & ~_beyond_tolerance(cells, kind, _TIES_OFF)
    if ties.sum() > _TIES_SHARE * len(lines) * (cells.column.max() + 1):
        return np.zeros_like(wrong)
    if kind is Kind.BENCHMARKS:
        tied_runs |= {lines[row].split()[0] for row in cells.row[ties]}
    return ties


def _without_age_zero(before: list[bytes], after: list[bytes]) -> tuple[list[bytes], list[bytes]]:
    """Where the first age has no spawners, the original may print unset memory in their place."""
    split = [[line.split() for line in lines[1:]] for lines in (before, after)]
    if not any(all(words[3:4] == [b"0.0000E+00"] for words in rows) for rows in split):
        return before, after
    one, other = ([b" ".join([*words[:3], b"0.0000E+00", *words[4:]]) for words in rows] for rows in split)
    return before[:1] + one, after[:1] + other


def _beyond_tolerance(cells: Cells, kind: Kind, tolerance: float) -> Mask:
    scale: Array = np.abs(cells.old)
    if kind is Kind.STATISTICS:
        deviations = np.flatnonzero(cells.column == _STATISTICS.index("standard deviation"))
        scale[deviations] = np.maximum(scale[deviations], _DEVIATION_SCALE * scale[deviations - 2])
    return ~(np.abs(cells.new - cells.old) <= np.maximum(tolerance * scale, cells.last_digit))


def _benchmark_layout(cells: Cells) -> FileLayout | None:
    width = cells.column.max(initial=0) + 1
    return next((layout for layout in LAYOUTS.values() if len(layout.columns()) == width), None)


def _stepped_apart(cells: Cells) -> Mask:
    """The numbers of those benchmarks whose F is one step of the search from the other folder's."""
    layout = _benchmark_layout(cells)
    if layout is None:
        return np.zeros(len(cells.old), dtype=bool)
    columns = layout.columns()
    names = [column.benchmark for column in columns]
    after_its_f = np.array([at - names.index(name) for at, name in enumerate(names)])[cells.column]
    apart = np.abs(cells.new - cells.old)[np.arange(len(cells.old)) - after_its_f]
    is_stepped = np.array([not name.startswith("fmax") for name in names])[cells.column]
    return is_stepped & (np.abs(apart - _STEP) < _STEP / 2)


def _meaning(
    lines: list[bytes], row: int, column: int, kind: Kind, cells: Cells, first_year: int | None
) -> str:
    words = lines[row].decode("latin-1").split()
    if kind is Kind.SERIES and len(words) > 2:
        when = f"year number {column + 1}" if first_year is None else first_year + column
        return f"scenario {words[0]}, run {words[1]}, {when}"
    if kind is Kind.BENCHMARKS and (layout := _benchmark_layout(cells)):
        cell = layout.columns()[column]
        return f"run {words[0]}, {_QUANTITIES[cell.quantity]} at {benchmark_title(cell.benchmark)}"
    if kind is Kind.STATISTICS and column < len(_STATISTICS) < len(words):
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
