"""Read a finished run folder's .OUT files, whether this program or the original wrote them."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from pro2box.core.arrays import Array
from pro2box.core.errors import Findings, InputError, refusal
from pro2box.formats.common.free_format import FreeFormat
from pro2box.formats.common.inputs import find_file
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

    @property
    def ssb_stem(self) -> str:
        return LAYOUTS[self.edition].series["ssb"]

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

    def series(self, name: str, runs: int) -> Array:
        """(scenario, box, year, run), with yield in TAC units."""
        by_box = []
        for box in range(self.boxes):
            path = self.path(LAYOUTS[self.edition].series[name], box)
            table = read_numbers(path)
            scenarios = by_scenario_and_run(path, table[:, :2], runs)
            by_box.append(table[:, 2:].reshape(scenarios, runs, -1).swapaxes(1, 2))
            if by_box[-1].shape != by_box[0].shape:
                raise refusal("the two boxes have different scenarios or years", RERUN, str(path))
        return np.stack(by_box, axis=1) / (THOUSAND if name == "yield" else 1)

    def first_landings(self) -> Array | None:
        """Run 0 of scenario 1, (box, year), without reading the whole files."""
        with suppress(InputError, OSError, ValueError):
            rows = []
            for box in range(self.boxes):
                with self.path("YIELD", box).open("rb") as stream:
                    rows.append([float(token) for token in stream.readline().split()[2:]])
            return np.array(rows) / THOUSAND
        return None

    def years_and_scenarios(self) -> tuple[range, int] | None:
        path = self.find(self.ssb_stem, extension="STA")
        if path is None:
            return None
        table = read_numbers(path, skip=1)
        if table.shape[1] < 2:
            raise refusal("this is not a .STA file", RERUN, str(path))
        return range(int(table[0, 1]), int(table[-1, 1]) + 1), int(table[-1, 0])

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
            "there are no results here (no SSBIO-1.OUT, SStot.OUT or trajectories.csv)",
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
