"""Large tables of numbers in result files."""

import io
import re
import warnings
from pathlib import Path

import numpy as np

from pro2box.core.arrays import Array
from pro2box.core.errors import InputError, Problem, refusal
from pro2box.formats.common.inputs import unreadable

RERUN = "The run did not finish, or the file was changed. Run the projection again."
_LARGEST = 1e100  # no program writes more in two digits of exponent
# Fortran leaves the E out of an exponent of three digits.
_BARE_EXPONENT = re.compile(rb"(?<=\d)(?=[+-]\d{3}\b)")


def file_bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise unreadable(path, error) from None


def read_numbers(path: Path, skip: int = 0) -> Array:
    """Finite numbers (row, column) with blanks between, after `skip` lines."""
    data = file_bytes(path).rstrip(b"\x1a")
    if not data.endswith(b"\n"):
        raise refusal("the file is empty or cut short", RERUN, str(path))
    for mend in (False, True):
        text = _BARE_EXPONENT.sub(b"E", data) if mend else data
        try:
            with warnings.catch_warnings(action="ignore"):
                values = np.loadtxt(io.BytesIO(text), skiprows=skip, ndmin=2, comments=None)
        except ValueError:
            continue
        if values.size and (np.abs(values) < _LARGEST).all():
            return values
    raise _first_fault(path, text, skip)


def _first_fault(path: Path, data: bytes, skip: int) -> InputError:
    lines = data.decode("latin-1").splitlines()[skip:]
    for number, line in enumerate(lines, skip + 1):
        words = line.split()
        try:
            good = len(words) == len(lines[0].split()) and all(abs(float(word)) < _LARGEST for word in words)
        except ValueError:
            good = False
        if not good:
            cause = "this row is incomplete, or holds something other than numbers"
            return InputError(Problem(str(path), number, cause, RERUN, line.strip()))
    return refusal("the file holds no results", RERUN, str(path))


def by_scenario_and_run(path: Path, keys: Array, runs: int) -> int:
    """The number of scenarios, if `keys` (row, 2) count through every scenario and run in order."""
    scenarios = -(-len(keys) // runs)
    expected = np.indices((scenarios, runs)).reshape(2, -1).T + np.array([1, 0])
    if len(keys) != len(expected) or (keys != expected).any():
        raise refusal(
            f"its {len(keys):,} rows are not runs 0-{runs - 1} of each scenario in turn", RERUN, str(path)
        )
    return scenarios
