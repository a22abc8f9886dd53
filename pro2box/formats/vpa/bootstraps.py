"""VPA-2BOX's files with one record per run, which may be binary or text whatever its control file says."""

import re
from itertools import product
from pathlib import Path

import numpy as np

from pro2box.core.arrays import Array
from pro2box.core.errors import refusal
from pro2box.formats.common import size_limits
from pro2box.formats.common.inputs import InputFiles, find_file
from pro2box.formats.common.memory import BINARY_GROWTH
from pro2box.formats.common.text import as_eight_bit
from pro2box.formats.run_folder.binary import BYTES, is_text
from pro2box.formats.vpa.data import VpaData
from pro2box.formats.vpa.reports import RUN_AGAIN, as_number

_KEYS = 3  # record, box, age
_REPEAT = re.compile(r"([0-9]{1,4})\*([^*]+)")


def find_by_run(folder: Path, stem: str) -> Path | None:
    """The user guide calls the files .bin; the program writes .OUT."""
    return find_file(folder, f"{stem}.OUT") or find_file(folder, f"{stem}.bin")


def read_by_run(path: Path, data: VpaData) -> Array:
    """(run, box, age, year), in single precision, as VPA-2BOX has them. A bad run may hold anything."""
    content = InputFiles().read(path, BYTES * size_limits.MOST_DATA_CELLS, BINARY_GROWTH)
    shape = (len(data.zones), len(data.ages), len(data.years))
    if is_text(as_eight_bit(content[:4000])):
        values = _from_text(as_eight_bit(content), data)
    elif len(content) % (BYTES * np.prod(shape)) == 0:
        values = np.frombuffer(content, "<f4")
    else:
        values = None
    if values is None or not values.size:
        cause = (
            f"its records are not of {shape[0]} x {shape[1]} ages x {shape[2]} years, as the data file says"
        )
        raise refusal(cause, RUN_AGAIN, str(path))
    return values.reshape(-1, *shape)


def _from_text(content: bytes, data: VpaData) -> Array | None:
    """Rows are record, box, age and each year. They may wrap, and some compilers write repeats such as 25*0.3."""
    words = (match[0].decode("latin-1") for match in re.finditer(rb"[^\s,\x1a]+", content))
    values = np.fromiter((value for word in words for value in _expanded(word)), float)
    cells = list(product(range(1, len(data.zones) + 1), data.ages))
    width = _KEYS + len(data.years)
    if len(values) % (width * len(cells)):
        return None
    rows = values.reshape(-1, len(cells), width)
    records = np.arange(1, len(rows) + 1)[:, np.newaxis]
    if (rows[..., 0] != records).any() or (rows[..., 1:_KEYS] != np.array(cells)).any():
        return None
    with np.errstate(over="ignore"):
        return rows[..., _KEYS:].astype("<f4")


def _expanded(word: str) -> list[float]:
    repeat = _REPEAT.fullmatch(word) if "*" in word else None
    return [as_number(repeat[2])] * int(repeat[1]) if repeat else [as_number(word)]
