"""Standard deviations and correlations, from covar.sso or ADMB's ss.cor."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path

import numpy as np

from pro2box.core.arrays import Array
from pro2box.core.errors import InputError, Problem, refusal
from pro2box.formats.common.inputs import InputFiles
from pro2box.formats.ss3.report import CUT_SHORT, number, read_output

_NUMBERS_LABEL = re.compile(r"NatAge_std_(?:\d+|All)_(Fem|Mal)_A_(\d+)")
_NO_HESSIAN = (
    "Run Stock Synthesis with a Hessian, and ask for numbers at age under its extra standard deviations."
)


@dataclass(frozen=True)
class Covariance:
    """Quantities by their index in the file, from 1."""

    file: str
    labels: dict[int, str]
    sd: dict[int, float]
    values: dict[int, float]  # ss.cor only
    _rows: dict[int, list[str]] | dict[int, dict[int, str]]  # correlations with each earlier quantity

    def correlation(self, indices: Sequence[int]) -> Array:
        matrix = np.eye(len(indices))
        for row, column in combinations(range(len(indices)), 2):
            later, earlier = sorted((indices[row], indices[column]), reverse=True)
            given = self._rows.get(later, {})
            value = number(given[earlier - 1] if isinstance(given, list) else given.get(earlier, ""))
            if not abs(value) <= 1.001:
                raise refusal(
                    f"there is no usable correlation of quantities {later} and {earlier}",
                    CUT_SHORT,
                    self.file,
                )
            matrix[row, column] = matrix[column, row] = value
        return matrix

    def labelled_numbers(self) -> dict[tuple[int, int], int]:
        """The index of each sex and age that is labelled as numbers at age."""
        found: dict[tuple[int, int], int] = {}
        for index, label in self.labels.items():
            if match := _NUMBERS_LABEL.fullmatch(label):
                found.setdefault((int(match[1] == "Mal"), int(match[2])), index)
        return found


def read_covariance(path: Path, inputs: InputFiles) -> Covariance:
    lines = read_output(path, inputs).split("\n")
    header = next((at for at, line in enumerate(lines[:50]) if line.lstrip().startswith("active-i")), None)
    if header is not None:
        found = _covar_sso(str(path), lines, header + 1)
    elif len(lines) > 1 and lines[1].split()[:2] == ["index", "name"]:
        found = _admb_cor(str(path), lines)
    else:
        raise refusal("this is neither a covar.sso nor an ss.cor", _NO_HESSIAN, str(path))
    if not found.sd:
        raise refusal("the file holds no standard deviations", _NO_HESSIAN, str(path))
    return found


def _bad_row(file: str, index: int, line: str) -> InputError:
    return InputError(Problem(file, index + 1, "this row is incomplete or damaged", CUT_SHORT, line.strip()))


def _covar_sso(file: str, lines: list[str], start: int) -> Covariance:
    labels, sd = {}, {}
    rows: dict[int, dict[int, str]] = {}
    for at in range(start, len(lines)):
        row = lines[at].split()
        if not row or not row[0].isdecimal():
            continue
        if len(row) < 9 or not row[1].isdecimal():
            raise _bad_row(file, at, lines[at])
        first, second = int(row[0]), int(row[1])
        if second == 0:
            labels[first], sd[first] = row[6], number(row[-1])
        else:
            rows.setdefault(max(first, second), {})[min(first, second)] = row[-1]
    return Covariance(file, labels, sd, {}, rows)


def _admb_cor(file: str, lines: list[str]) -> Covariance:
    labels: dict[int, str] = {}
    sd, values, rows = {}, {}, {}
    for at in range(2, len(lines)):
        if row := lines[at].split():
            index = len(labels) + 1
            if row[0] != str(index) or len(row) != 4 + index:
                raise _bad_row(file, at, lines[at])
            labels[index], values[index], sd[index], rows[index] = (
                row[1],
                number(row[2]),
                number(row[3]),
                row[4:],
            )
    return Covariance(file, labels, sd, values, rows)
