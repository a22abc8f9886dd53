"""Large tables of numbers in result files."""

import io
import re
import warnings
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from pro2box.core.arrays import Array
from pro2box.core.errors import InputError, Problem, refusal
from pro2box.formats.common.inputs import unreadable

RERUN = "The run did not finish, or the file was changed. Run the projection again."
# Fortran leaves the E out of an exponent of three digits.
_BARE_EXPONENT = re.compile(rb"(?<=\d)(?=[+-]\d{3}\b)")


def file_bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise unreadable(path, error) from None


def read_numbers(path: Path, skip: int = 0, comma_columns: Sequence[int] | None = None) -> Array:
    """Finite numbers (row, column) after `skip` lines: all of a blank-separated file, or some columns of a CSV."""
    data = file_bytes(path)
    if not data.rstrip(b"\x1a").endswith(b"\n"):
        raise refusal("the file is empty or cut short", RERUN, str(path))
    delimiter = None if comma_columns is None else ","
    for mend in (False, True):
        text = _BARE_EXPONENT.sub(b"E", data.rstrip(b"\x1a")) if mend else data
        try:
            with warnings.catch_warnings(action="ignore"):
                values = np.loadtxt(
                    io.BytesIO(text),
                    delimiter=delimiter,
                    skiprows=skip,
                    usecols=comma_columns,
                    ndmin=2,
                    quotechar='"',
                    comments=None,
                )
        except ValueError:
            continue
        if np.isfinite(values).all() and values.size:
            return values
    raise _first_fault(path, text, skip, comma_columns)


def _first_fault(path: Path, data: bytes, skip: int, comma_columns: Sequence[int] | None) -> InputError:
    lines = data.decode("latin-1").splitlines()[skip:]
    for number, line in enumerate(lines, skip + 1):
        tokens = line.split(None if comma_columns is None else ",")
        try:
            whole = len(tokens) == len(lines[0].split(None if comma_columns is None else ","))
            good = (
                whole and np.isfinite([float(tokens[at]) for at in comma_columns or range(len(tokens))]).all()
            )
        except (ValueError, IndexError):
            good = False
        if not good:
            return InputError(
                Problem(
                    str(path),
                    number,
                    "this row is incomplete, or holds something other than numbers",
                    RERUN,
                    line.strip(),
                )
            )
    return refusal("the file holds no results", RERUN, str(path))


def by_scenario_and_run(path: Path, keys: Array, runs: int, rows_per_run: int = 1) -> int:
    """The number of scenarios, if `keys` (row, 2) count through every scenario and run in order."""
    scenarios = -(-len(keys) // (runs * rows_per_run))
    expected = np.indices((scenarios, runs, rows_per_run))[:2].reshape(2, -1).T + np.array([1, 0])
    if len(keys) != len(expected) or (keys != expected).any():
        raise refusal(
            f"its {len(keys):,} rows are not runs 0-{runs - 1} of each scenario in turn", RERUN, str(path)
        )
    return scenarios
