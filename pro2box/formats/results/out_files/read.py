"""Read a finished run folder's .OUT files, whether this program or the original wrote them."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from pro2box.core.arrays import Array
from pro2box.core.errors import Findings, InputError, refusal
from pro2box.formats.common.free_format import FreeFormat
from pro2box.formats.common.inputs import find_file
from pro2box.formats.common.size_limits import LATEST_YEAR
from pro2box.formats.results.number_table import RERUN, by_scenario_and_run, file_bytes, read_numbers
from pro2box.formats.results.out_files.layout import LAYOUTS
from pro2box.formats.results.record import Record
from pro2box.formats.run_folder.control import Control, read_control
from pro2box.twobox.outputs import THOUSAND

_LARGEST_CONTROL_FILE = 100_000  # bytes


@dataclass(frozen=True)
class OutFiles:
    folder: Path
    edition: str
    boxes: int

    def find(self, stem: str, box: int = 0, extension: str = "OUT") -> Path | None:
        return find_file(self.folder, LAYOUTS[self.edition].name(stem, box, self.boxes, extension))

    def path(self, stem: str, box: int = 0, extension: str = "OUT") -> Path:
        path = self.find(stem, box, extension)
        if path is None:
            name = LAYOUTS[self.edition].name(stem, box, self.boxes, extension)
            raise refusal(f"the result file {name} is missing", RERUN, str(self.folder))
        return path

    def paths(self, stems: Iterable[str]) -> list[Path]:
        return [self.path(stem, box) for stem in stems for box in range(self.boxes)]

    @property
    def stems(self) -> dict[str, str]:
        """By series."""
        return LAYOUTS[self.edition].series

    @property
    def ssb_stem(self) -> str:
        return self.stems["ssb"]

    def benchmarks(self) -> dict[str, dict[str, Array]]:
        """By benchmark and quantity: (box, run)."""
        columns, tables = LAYOUTS[self.edition].columns(), list[Array]()
        for box in range(self.boxes):
            path = self.path("BENCH", box)
            table = read_numbers(path, skip=1)
            in_order = np.array_equal(table[:, 0], np.arange(len(tables[0] if tables else table)))
            if table.shape[1] != len(columns) + 1 or not in_order:
                raise refusal(f"this is not a whole BENCH file of edition {self.edition}", RERUN, str(path))
            tables.append(table[:, 1:])
        points: dict[str, dict[str, Array]] = {}
        for column, values in zip(columns, np.array(tables).transpose(2, 0, 1), strict=True):
            points.setdefault(column.benchmark, {})[column.quantity] = values
        return points

    def read_series(self, names: Sequence[str], benchmarks: dict[str, dict[str, Array]]) -> dict[str, Array]:
        """Each is (scenario, box, year, run), with yield in TAC units. They must have the runs of `benchmarks`."""
        runs, tables = benchmarks["msy"]["f"].shape[-1], []
        paths = self.paths(self.stems[name] for name in names)
        for path in paths:
            table = read_numbers(path)
            if table.shape[1] < 3 or table[:, 1].max() != runs - 1:
                cause = f"this file does not have the runs of {self.path('BENCH').name}"
                raise refusal(cause, RERUN, str(path))
            scenarios = by_scenario_and_run(path, table[:, :2], runs)
            tables.append(table[:, 2:].reshape(scenarios, runs, -1).swapaxes(1, 2))
            if tables[-1].shape != tables[0].shape:
                raise refusal(
                    f"this file and {paths[0].name} differ in their scenarios or years", RERUN, str(path)
                )
        return {
            name: np.stack(tables[at * self.boxes : (at + 1) * self.boxes], axis=1)
            / (THOUSAND if name == "yield" else 1)
            for at, name in enumerate(names)
        }

    def current_f(self, box: int) -> Array | None:
        """(fleet, run)."""
        with suppress(InputError):
            return read_numbers(self.path("Fcurr", box))[:, 2:].T
        return None

    def years(self, count: int) -> range | None:
        """The years of the series, which have `count`, if a .STA file gives them."""
        path = self.find(self.ssb_stem, extension="STA")
        if path is None:
            return None
        table = read_numbers(path, skip=1)
        years = table[:count, 1:2].ravel()
        if len(years) != count or (np.diff(years) != 1).any() or not 0 <= years[0] <= LATEST_YEAR:
            raise refusal("this file does not have the years of its .OUT file", RERUN, str(path))
        return range(int(years[0]), int(years[0]) + count)

    def looks_like_sexes(self, points: dict[str, dict[str, Array]]) -> bool:
        """Two sexes, unlike two stocks, share their current F and every benchmark F."""
        current = [self.find("Fcurr", box) for box in range(self.boxes)]
        if self.boxes == 1 or not all(np.array_equal(*point["f"]) for point in points.values()):
            return False
        return len({file_bytes(path) for path in current if path}) == 1


def find_out_files(folder: Path, record: Record | None) -> OutFiles:
    """Where runs of several kinds left results, the recorded one is taken; without a record that is an error."""
    kinds = [OutFiles(folder, edition, boxes) for edition in LAYOUTS for boxes in (2, 1)]
    found = [files for files in kinds if files.find(files.ssb_stem, files.boxes - 1)]
    if not found:
        raise refusal(
            "there are no results here (no SSBIO-1.OUT, SStot.OUT or pro2box-run.json)",
            "Run the projection first.",
            str(folder),
        )
    for files in found:
        if record and all(record.describes(files.path(files.ssb_stem, box)) for box in range(files.boxes)):
            newest = max(each.path(each.ssb_stem).stat().st_mtime for each in found)
            if files.path(files.ssb_stem).stat().st_mtime >= newest - 2:
                return files
    if len({files.path(files.ssb_stem) for files in found}) > 1:
        names = " and ".join(sorted({files.path(files.ssb_stem).name for files in found}))
        raise refusal(
            f"there are results of different runs here: {names}", "Remove the older files.", str(folder)
        )
    return found[0]


def control_files(folder: Path) -> Iterator[tuple[Path, Control]]:
    """Every control file in the folder."""
    for path in sorted(folder.iterdir()):
        with suppress(InputError, OSError):
            if (
                path.suffix.upper() not in (".OUT", ".STA", ".CSV")
                and path.stat().st_size < _LARGEST_CONTROL_FILE
            ):
                yield path, read_control(FreeFormat(str(path), path.read_bytes()), Findings())
