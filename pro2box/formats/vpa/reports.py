"""The point estimate, as VPA-2BOX prints it in its spreadsheet, estimates and results files."""

import re
from pathlib import Path

import numpy as np

from pro2box.core.arrays import Array
from pro2box.core.errors import refusal
from pro2box.formats.common.free_format import FreeFormat
from pro2box.formats.common.inputs import InputFiles
from pro2box.formats.common.ranges import AMOUNT
from pro2box.formats.common.text import text_lines
from pro2box.formats.vpa.data import VpaData

RUN_AGAIN = "The files may be from different runs. Run the assessment again."
_ESTIMATE_HEADINGS = {"M": r"natural mortality", "transfer": r"transfer|mixing"}


def spreadsheet_table(path: Path, title: str, data: VpaData) -> Array:
    """(year, box, age), from the table with this title in each zone."""
    reader, tables = FreeFormat(str(path), InputFiles().read(path)), []
    for line in reader.rest():
        if line.source.text.strip(' \t,;"').lower() == title.lower():
            tables.append([_spreadsheet_row(reader, title, year, len(data.ages)) for year in data.years])
    if len(tables) != len(data.zones):
        raise refusal(
            f"there are {len(tables)} tables of {title}, not one for each zone", RUN_AGAIN, str(path)
        )
    return np.array(tables).swapaxes(0, 1)


def _spreadsheet_row(reader: FreeFormat, title: str, year: int, ages: int) -> list[float]:
    row = reader.read(ages + 1, f"the row of {title} for {year}")
    if row.values[0] != year or row.surplus or not all(value in AMOUNT for value in row.values):
        raise row.line.error(f"this should be {title} for {year}: {ages} ages, none negative", RUN_AGAIN)
    return row.values[1:]


def estimates(path: Path, name: str, data: VpaData) -> tuple[Array, bool]:
    """M or transfer (box, age), and whether any of it was estimated."""
    blocks: list[list[list[float]]] = []
    is_inside = False
    for line in text_lines(InputFiles().read(path)):
        if line.text.lstrip().startswith("#"):
            is_inside = re.search(_ESTIMATE_HEADINGS[name], line.text, re.IGNORECASE) is not None
            if is_inside:
                blocks.append([])
        elif is_inside and line.text.strip():
            # Lower bound, estimate, upper bound, method.
            blocks[-1].append([as_number(word) for word in [*line.text.split(), "", "", ""][:4]])
    if [len(block) for block in blocks] != [len(data.ages)] * len(data.zones):
        raise refusal(f"it does not give {name} for each zone and age", RUN_AGAIN, str(path))
    values = np.array(blocks)
    if not AMOUNT.holds(values[..., 1]).all():
        raise refusal(f"{name} is not a number of at least 0 at every age", RUN_AGAIN, str(path))
    return values[..., 1], bool((values[..., 3] > 0).any())


def spawners_and_recruits(path: Path, data: VpaData) -> Array:
    """Table 4 of the results: (SSB or recruits, box, year). NaN where a value overflowed its column."""
    tables: list[dict[float, list[float]]] = []
    is_inside = False
    for line in text_lines(InputFiles().read(path)):
        words = line.text.split()
        if words[:1] == ["TABLE"]:
            is_inside = "SPAWNING" in line.text.upper() and "RECRUITMENT" in line.text.upper()
            if is_inside:
                tables.append({})
        elif is_inside and len(words) > 1 and words[0].isdecimal():
            pair = words[1:3] if len(words) > 2 else ["", ""]
            tables[-1].setdefault(as_number(words[0]), [as_number(word) for word in pair])
    if len(tables) != len(data.zones) or any(year not in table for table in tables for year in data.years):
        raise refusal(
            "it has no table of spawners and recruits for each zone and year of the data file",
            RUN_AGAIN,
            str(path),
        )
    return np.array([[table[year] for year in data.years] for table in tables]).transpose(2, 0, 1)


def as_number(word: str) -> float:
    """NaN for what Fortran writes in place of a number."""
    try:
        return float(word.upper().replace("D", "E"))
    except ValueError:
        return np.nan
