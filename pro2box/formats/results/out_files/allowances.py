"""What two right programs can differ by (docs/reference/compare.md, "What counts as agreement").

A .STA file is a summary of .OUT files, so it may differ by as much as the accepted differences in those explain.
"""

from dataclasses import dataclass, field

import numpy as np

from pro2box.core.arrays import Array, Mask, ratio
from pro2box.formats.results.out_files.known_files import Holds, KnownFile
from pro2box.formats.results.out_files.layout import Column
from pro2box.formats.results.out_files.printed import Cells

TOLERANCE = 1.1e-3  # a little over one unit in the fourth significant digit
_STEP = 0.001  # by which the original searches for most benchmark F
_TIE_EFFECT = 0.05  # relative: the most that one step moves anything, unless F is tiny
_FLAT_PEAK = 0.01  # relative: how far apart two searches may stop, if they print the same yield
_NO_F = 1e-6
_NEED_FISHING = ("f", "yield", "yield_per_recruit", "fishable_biomass")
_DEVIATION_SCALE = 0.2  # of the mean: a small deviation is a difference of nearly equal numbers
_MEAN, _DEVIATION = 3, 5  # columns of a .STA file


def beyond(cells: Cells, tolerance: Array | float) -> Mask:
    return ~(np.abs(cells.new - cells.old) <= np.maximum(tolerance * np.abs(cells.old), cells.last_digit))


def _shift(cells: Cells) -> Array:
    return ratio(np.abs(cells.new - cells.old), np.maximum(np.abs(cells.old), np.abs(cells.new)))


def _tied_benchmarks(columns: list[Column], old: Array, new: Array) -> dict[str, tuple[float, float]]:
    """Of one run: each benchmark's lower F, and how far the other is from it, where rounding explains that.

    It can stop a search one step apart, or elsewhere on a flat peak. The steps start from Fmax, and move with it.
    """
    at = {(column.benchmark, column.quantity): index for index, column in enumerate(columns)}
    apart, digit = np.abs(new - old), 10 ** (np.floor(np.log10(np.maximum(np.abs(old), _NO_F))) - 3)
    is_flat = {
        name: apart[at[name, "f"]] <= _FLAT_PEAK * old[at[name, "f"]]
        and apart[at[name, top]] <= TOLERANCE * old[at[name, top]]
        for name, top in (("fmax", "yield_per_recruit"), ("msy", "yield"))
    }
    inherited = apart[at["fmax", "f"]] + digit[at["fmax", "f"]] if is_flat["fmax"] else 0
    is_off, tied = apart > TOLERANCE * np.abs(old), {}
    for (name, quantity), f in at.items():
        if quantity == "f":
            is_step = not name.startswith("fmax") and _STEP / 2 < apart[f] < 1.5 * _STEP
            is_close = apart[f] > 0 and (is_flat.get(name) or apart[f] <= inherited + 1.1 * digit[f] + _NO_F)
            if is_step or (is_close and is_off[[each.benchmark == name for each in columns]].any()):
                tied[name] = (min(old[f], new[f]), apart[f])
    return tied


@dataclass
class Allowances:
    """Grows as files are compared: benchmarks first, then apical F, the other series, and the summaries."""

    runs: int  # 0 if no file tells
    columns: list[Column]  # of the BENCH files
    ties: dict[tuple[int, str], float] = field(default_factory=dict)  # by run and benchmark: F apart
    _effect: float = _TIE_EFFECT
    _unfished: set[int] = field(default_factory=set)  # runs with a tie at an F of 0
    _not_tied: set[tuple[int, int]] = field(default_factory=set)  # scenario and run
    _accepted: dict[tuple[Holds, str, int], dict[int, float]] = field(
        default_factory=dict
    )  # by row of the .STA

    def find_ties(self, cells: Cells) -> None:
        """In a BENCH.OUT file."""
        width = len(self.columns)
        if not len(cells.row) or len(cells.row) % width or cells.column.max() != width - 1:
            return
        for row, old, new in zip(
            cells.row[::width], cells.old.reshape(-1, width), cells.new.reshape(-1, width), strict=True
        ):
            for name, (f, apart) in _tied_benchmarks(self.columns, old, new).items():
                key = (int(row) - 1, name)
                self.ties[key] = max(self.ties.get(key, 0), apart)
                self._effect = max(self._effect, 2 * apart / max(f, _STEP))
                if f + apart < _NO_F:
                    self._unfished.add(key[0])

    def near_ties(self, file: KnownFile, cells: Cells, lines: list[bytes]) -> Mask:
        """The numbers of a .OUT file that a tie can move: its benchmark, and that run's series."""
        can_move = file.holds in (Holds.BENCHMARKS, Holds.SERIES, Holds.SSB_AT_AGE)
        if not (self.ties and can_move and len(cells.row)):
            return np.zeros(len(cells.row), dtype=bool)
        if file.holds is Holds.BENCHMARKS:
            runs = (cells.row - 1).tolist()
            columns = [self.columns[min(at, len(self.columns) - 1)] for at in cells.column]
            tied = np.array(
                [(run, each.benchmark) in self.ties for run, each in zip(runs, columns, strict=True)]
            )
            needs_f = np.array([each.quantity in _NEED_FISHING for each in columns])
        else:
            apart = dict[int, float]()
            for (run, _), amount in self.ties.items():
                apart[run] = max(apart.get(run, 0), amount)
            rows, which = np.unique(cells.row, return_inverse=True)
            keys = [
                _keys(lines[row]) if file.holds is Holds.SERIES else (_keys(lines[row])[1], 0) for row in rows
            ]
            if file.subject == "f":
                self._rule_out_by_f(cells, dict(zip(rows.tolist(), keys, strict=True)), apart)
            tied = np.array([key[1] in apart and key not in self._not_tied for key in keys])[which]
            runs, needs_f = [keys[at][1] for at in which], np.array(file.subject in _NEED_FISHING)
        # An F of 1e-9 has a yield and a fishable biomass, and an F of 0 has none.
        from_nothing = needs_f & np.isin(runs, list(self._unfished)) & (cells.old * cells.new == 0)
        return tied & (~beyond(cells, self._effect) | from_nothing)

    def _rule_out_by_f(self, cells: Cells, keys: dict[int, tuple[int, int]], apart: dict[int, float]) -> None:
        """A tie shows first as an F that is that far apart. If F first moves by more, the cause is another."""
        moved = np.abs(cells.new - cells.old)
        large = np.flatnonzero(moved > _STEP / 3)
        for at in large[np.unique(cells.row[large], return_index=True)[1]]:
            key = keys[int(cells.row[at])]
            if moved[at] > 1.5 * apart.get(key[1], 0) + TOLERANCE * cells.old[at]:
                self._not_tied.add(key)

    def accept(self, file: KnownFile, cells: Cells, accepted: Mask, lines: list[bytes]) -> None:
        """Keeps the largest accepted difference behind each row of the file's summary."""
        rows = cells.column
        if file.holds is Holds.SERIES:
            years = len(lines[0].split()) - 2
            rows = rows + years * (cells.row // (self.runs or len(lines)))
        largest = np.zeros(rows.max(initial=0) + 1)
        np.maximum.at(largest, rows[accepted], _shift(cells)[accepted])
        self._accepted[file.holds, file.subject, file.box] = dict(enumerate(largest.tolist()))

    def beyond_in_summary(self, file: KnownFile, cells: Cells, explained: bool) -> Mask:
        """If every run moves by a share r at most, so does each limit and mean, and a deviation by r x their size."""
        rows, which = np.unique(cells.row, return_inverse=True)
        slack = np.array([self._behind(file, row - 1) if explained else 0 for row in rows.tolist()])[which]
        size = np.maximum(np.abs(cells.old), np.abs(cells.new))
        allowed = TOLERANCE * np.abs(cells.old) + slack * size
        at = np.flatnonzero(cells.column == _DEVIATION)
        mean, deviation = np.abs(cells.old[at - _DEVIATION + _MEAN]), np.abs(cells.old[at])
        # The rounding that the .OUT file would show, had it been there to compare.
        scale = max(_DEVIATION_SCALE, 0 if self._has_source(file) else 1 / np.sqrt(max(self.runs - 2, 1)))
        allowed[at] = TOLERANCE * np.maximum(deviation, scale * mean)
        allowed[at] += np.sqrt(2) * slack[at] * np.hypot(size[at - _DEVIATION + _MEAN], size[at])
        return ~(np.abs(cells.new - cells.old) <= np.maximum(allowed, cells.last_digit))

    def _has_source(self, file: KnownFile) -> bool:
        source = (Holds.SERIES, "ssb") if file.holds is Holds.RATIO else (file.holds, file.subject)
        return (*source, file.box) in self._accepted

    def _behind(self, file: KnownFile, row: int) -> float:
        benchmarks = self._accepted.get((Holds.BENCHMARKS, "", file.box), {})

        def of_benchmark(name: str, quantity: str) -> float:
            # The original's summary has one SPR target's rows for all three (D1).
            return max(
                (
                    benchmarks.get(at, 0)
                    for at, column in enumerate(self.columns)
                    if column.quantity == quantity and column.benchmark in (name, name[:3] + "2")
                ),
                default=0,
            )

        if file.holds is Holds.BENCHMARKS:
            column = self.columns[min(row, len(self.columns) - 1)]
            return of_benchmark(column.benchmark, column.quantity)
        source = (Holds.SERIES, "ssb") if file.holds is Holds.RATIO else (file.holds, file.subject)
        unseen = max(benchmarks.values(), default=0) if self.ties and source[0] is Holds.SERIES else 0
        own = self._accepted[(*source, file.box)].get(row, 0) if self._has_source(file) else unseen
        return own + (of_benchmark(file.subject, "ssb") if file.holds is Holds.RATIO else 0)


def _keys(line: bytes) -> tuple[int, int]:
    first, second = (
        int(word) if word.isdigit() and len(word) < 9 else -1 for word in [*line.split(None, 2), b"", b""][:2]
    )
    return first, second
