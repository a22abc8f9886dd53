"""The three files in which Stock Synthesis writes a posterior. They are large, so few columns are kept."""

import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from pro2box.core.arrays import Array
from pro2box.core.errors import InputError, Problem, refusal
from pro2box.core.words import counted
from pro2box.formats.common.inputs import InputFiles, find_file
from pro2box.formats.common.packed import read_unpacked
from pro2box.formats.common.size_limits import MOST_BOOTSTRAPS, MOST_REPORT_BYTES
from pro2box.formats.ss3.report import floats, number
from pro2box.formats.ss3.status.derived import plain_label

FILES = ("posteriors.sso", "derived_posteriors.sso", "posterior_vectors.sso")
WHAT_IT_IS = f"A posterior is the files {', '.join(FILES)}, which Stock Synthesis writes with -mceval."
_PARAMETERS = re.compile(r"NatM_|SR_|\w+_RecrDev_\d")
_DERIVED = re.compile(r"(ssb|spb|recr|f|annf|fstd|spr)_|\w+_msy$", re.IGNORECASE)
_GROWTH = 2.5  # the memory that reading takes, in times a file's size
_WAIT = "Wait until Stock Synthesis has finished its -mceval, and copy all three files whole."
_ONE_CHAIN = "Use the three files that one -mceval wrote, with the same rows in each."

Rows = dict[int, Array]  # by iteration: the objective function, and then the values


@dataclass(frozen=True)
class Chain:
    """Draws are the last axis, in the order of their iterations."""

    folder: str
    parameters_file: str
    derived_file: str
    numbers_file: str
    iterations: tuple[int, ...]
    estimated: tuple[str, ...]  # the labels of all parameters
    parameters: dict[str, Array]  # M, the spawner-recruit curve and the recruitment deviations
    derived: dict[str, Array]  # by plain label
    first_step: float  # after the history; NaN if the file does not say
    numbers: Array  # (area, sex, age, draw): at the start of that step


def chain_folder(name: str, *parents: Path) -> Path | None:
    """The folder `name`, in the first of `parents` in which it has some file of a posterior."""
    files = (each for parent in parents for each in _files(parent, name))
    return next((path.parent for path in files if path), None)


def has_all_files(folder: Path) -> bool:
    return all(_files(folder))


def _files(parent: Path, name: str = ".") -> list[Path | None]:
    return [find_file(parent, f"{name}/{each}") or find_file(parent, f"{name}/{each}.gz") for each in FILES]


def read_chain(folder: Path, inputs: InputFiles) -> Chain | None:
    """None if the files hold only iteration 0, which every ordinary fit writes."""
    found = _files(folder)
    paths = [path for path in found if path]
    if len(paths) < len(FILES):
        raise refusal(f"this folder has no {FILES[found.index(None)]}", WHAT_IT_IS, str(folder))
    estimated, parameter_labels, parameters = _table(paths[0], inputs, _PARAMETERS)
    _, derived_labels, derived = _table(paths[1], inputs, _DERIVED)
    first_step, by_cell = _vectors(paths[2], inputs)
    if not (parameters or derived or by_cell):
        return None
    areas, sexes = (max((cell[axis] for cell in by_cell), default=1) for axis in (0, 1))
    if by_cell and len(by_cell) != areas * sexes:
        raise refusal("the numbers at age lack some areas or sexes", _WAIT, str(paths[2]))
    numbers = [by_cell[cell] for cell in sorted(by_cell)] or [{}]
    for path, rows in ((paths[1], derived), *((paths[2], each) for each in numbers)):
        _require_one_chain(paths[0], parameters, path, rows)

    def columns(rows: Rows) -> Array:
        return np.array([rows[iteration][1:] for iteration in sorted(rows)]).T

    return Chain(
        folder=str(folder),
        parameters_file=str(paths[0]),
        derived_file=str(paths[1]),
        numbers_file=str(paths[2]),
        iterations=tuple(sorted(parameters)),
        estimated=tuple(estimated),
        parameters=dict(zip(parameter_labels, columns(parameters), strict=True)),
        derived=dict(zip(map(plain_label, derived_labels), columns(derived), strict=True)),
        first_step=first_step,
        numbers=np.reshape([columns(each) for each in numbers], (areas, sexes, -1, len(parameters))),
    )


def _lines(path: Path, inputs: InputFiles) -> Iterator[tuple[int, list[str]]]:
    """The number and the words of each line that has any."""
    text = io.TextIOWrapper(io.BytesIO(read_unpacked(path, inputs, MOST_REPORT_BYTES, _GROWTH)), "latin-1")
    return ((at, row) for at, line in enumerate(text, 1) if (row := line.split()))


def _cut_short(path: Path, line: int, row: list[str]) -> InputError:
    cause = "this row is cut short or damaged, as when the chain is still running"
    return InputError(Problem(str(path), line, cause, _WAIT, " ".join(row[:20])))


def _is_count(token: str) -> bool:
    return token.isdecimal() and len(token) < 10


def _table(path: Path, inputs: InputFiles, wanted: re.Pattern[str]) -> tuple[list[str], list[str], Rows]:
    """All labels, the wanted ones, and the rows of the last evaluation that has any draws."""
    header: list[str] = []
    labels, kept, is_new = header, [1], False
    rows: Rows = {}
    for line, row in _lines(path, inputs):
        if row[0].lower() == "iter":
            header, is_new = row, True
        elif row[0] == "0":
            continue
        elif not header:
            cause = "this file does not start with the header of a posterior, Iter Objective_function"
            raise InputError(Problem(str(path), line, cause, _ONE_CHAIN, " ".join(row[:20])))
        else:
            if is_new:
                labels, rows, is_new = header, {}, False
                kept = [1, *(at for at, label in enumerate(header) if wanted.match(label))]
            # Implementation errors that are not estimated are written as 0, after our columns, with no label.
            unlabelled = len(row) - len(header)
            if unlabelled > row[max(kept) + 1 :].count("0"):
                cause = f"this row has {len(row):,} values, but the header has {len(header):,} labels"
                raise InputError(Problem(str(path), line, cause, _ONE_CHAIN, " ".join(row[:20])))
            if unlabelled < 0 or len(row) < 2 or not _is_count(row[0]):
                raise _cut_short(path, line, row)
            _keep(rows, row[0], [row[at] for at in kept], path)
    return labels[2:], [labels[at] for at in kept[1:]], rows


def _vectors(path: Path, inputs: InputFiles) -> tuple[float, dict[tuple[int, int], Rows]]:
    """The step that the numbers at age are for, and those of the last evaluation by area and sex."""
    first_step = stated = np.nan
    run, widths = None, dict[str, int]()
    by_cell: dict[tuple[int, int], Rows] = {}
    for line, row in _lines(path, inputs):
        if row[0].startswith("Endyr+1"):
            stated, run = number(row[-1]), None
        elif row[0].isdecimal() and row[1:2] != ["0"]:
            if row[0] != run:  # the file grows with every evaluation
                first_step, run, widths, by_cell = stated, row[0], {}, {}
            if len(row) < 4 or len(row) != widths.setdefault(row[3], len(row)) or not _is_count(row[1]):
                raise _cut_short(path, line, row)
            if row[3] == "N_at_Age":
                if len(row) < 8 or not all(_is_count(each) and int(each) for each in row[4:6]):
                    raise _cut_short(path, line, row)
                _keep(by_cell.setdefault((int(row[4]), int(row[5])), {}), row[1], [row[2], *row[6:]], path)
    return first_step, by_cell


def _keep(rows: Rows, iteration: str, values: list[str], path: Path) -> None:
    if int(iteration) in rows:
        raise refusal(f"iteration {iteration} is there twice", _ONE_CHAIN, str(path))
    if len(rows) == MOST_BOOTSTRAPS:
        raise refusal(f"there are more than {MOST_BOOTSTRAPS:,} draws", "Thin the chain.", str(path))
    rows[int(iteration)] = floats(values)


def _require_one_chain(first: Path, expected: Rows, path: Path, rows: Rows) -> None:
    if len(rows) != len(expected):
        cause = f"this file has {counted(len(rows), 'draw')}, but {first.name} has {len(expected):,}"
        raise refusal(cause, f"The chain may still be running. {_ONE_CHAIN}", str(path))
    for iteration, values in expected.items():
        objective = values[0]
        if iteration not in rows:
            raise refusal(f"this file lacks iteration {iteration} of {first.name}", _ONE_CHAIN, str(path))
        if abs(rows[iteration][0] - objective) > 1e-4 * abs(objective):
            cause = (
                f"this file is of another fit or chain than {first.name}: in iteration {iteration}, "
                f"the objective function is {rows[iteration][0]:g} here, but {objective:g} there"
            )
            raise refusal(cause, _ONE_CHAIN, str(path))
