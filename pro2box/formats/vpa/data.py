"""VPA-2BOX's data file: years, ages, and each zone's maturity, catch and weights."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from pro2box.core.arrays import Array
from pro2box.core.errors import Findings
from pro2box.core.words import spans
from pro2box.formats.common import size_limits
from pro2box.formats.common.free_format import FreeFormat, Line
from pro2box.formats.common.inputs import InputFiles
from pro2box.formats.common.ranges import AMOUNT, ANY
from pro2box.formats.vpa.control import is_end, is_title

_NO_CATCH = 1.0  # what VPA-2BOX puts for a catch that is missing, zero or negative


@dataclass(frozen=True)
class Zone:
    spawning_month: float
    maturity: Array  # (age,)
    catch: Array  # (year, age)
    fecundity: Array  # (year, age): usually the spawners' weight
    index_weight: Array | None  # (year, age): the mean over the indices, from the nearest year that has any


@dataclass(frozen=True)
class VpaData:
    file: str
    years: range
    ages: range  # to the plus group
    zones: tuple[Zone, ...]


def read_vpa_data(path: Path, boxes: int, findings: Findings) -> VpaData:
    reader = FreeFormat(str(path), InputFiles().read(path))
    row = reader.read(2, "the line of first and last year", whole=2)
    first, last = map(int, row.values)
    if not 0 <= first < last <= min(first + size_limits.MOST_YEARS, size_limits.LATEST_YEAR):
        raise row.line.error("these cannot be the first and last year")
    row = reader.read(3, "the line of first age, last age and plus group", whole=3)
    youngest, oldest, plus = map(int, row.values)
    if not 0 <= youngest < plus <= oldest <= size_limits.OLDEST_AGE:
        raise row.line.error("the plus group must be above the first age, and no older than the last age")
    years, ages = range(first, last + 1), range(youngest, plus + 1)
    zones = tuple(_zone(reader, years, len(ages), oldest - youngest + 1, findings) for _ in range(boxes))
    return VpaData(str(path), years, ages, zones)


def _zone(reader: FreeFormat, years: range, ages: int, columns: int, findings: Findings) -> Zone:
    """The file has `columns` ages, of which those from the last of `ages` form the plus group."""
    indices = reader.read(1, "the number of indices", whole=1).values[0]
    month = reader.read(1, "the spawning season")
    whole_month = int(month.values[0]) if month.values[0] in ANY else month.values[0]
    if whole_month < 0:
        raise month.line.error(
            "spawners are averaged over the year, which a projection cannot do",
            "Give a spawning month from 0 to 12, and run the assessment again.",
        )
    if whole_month > 12:
        raise month.line.error("the spawning season must be from 0 to 12 months")
    if whole_month != month.values[0]:
        findings.note(
            f"VPA-2BOX takes the spawning season of {month.values[0]:g} months as {whole_month}, "
            "and so does the projection.",
            month.line.place,
        )
    maturity = reader.read(ages, "the fecundity modifier", begins_row=lambda line, needed: is_title(line))
    if not all(value in AMOUNT for value in maturity.values):
        raise maturity.line.error(f"the fecundity modifier must be {AMOUNT}")
    _skip_title(reader, years)

    given = _by_year(reader, "catch", years, columns)
    catch = np.array([given.get(year, np.zeros(columns)) for year in years])
    catch[catch <= 0] = _NO_CATCH
    index_rows = _index_weights(reader, indices > 0, columns)
    fecundity = _fecundity(reader, years, columns)
    index_weight = None
    if index_rows := {year: rows for year, rows in index_rows.items() if year in years}:
        known = np.array(list(index_rows))
        nearest = [index_rows[known[np.abs(known - year).argmin()]] for year in years]
        index_weight = _with_plus_group(np.array([np.mean(rows, axis=0) for rows in nearest]), catch, ages)
    return Zone(
        spawning_month=whole_month,
        maturity=np.array(maturity.values),
        catch=np.column_stack([catch[:, : ages - 1], catch[:, ages - 1 :].sum(axis=1)]),
        fecundity=_with_plus_group(fecundity, catch, ages),
        index_weight=index_weight,
    )


def _skip_title(reader: FreeFormat, years: range) -> None:
    """Also passes the rest of a wrapped fecundity modifier."""
    while (line := reader.peek()) is not None and (is_title(line) or line.values(1)[0] not in years):
        reader.skip()
        if is_title(line):
            return


def _with_plus_group(weight: Array, catch: Array, ages: int) -> Array:
    """The plus group's weight is sum(C w)/sum(C) over its ages."""
    if weight.shape[1] == ages:
        return weight
    plus = np.average(weight[:, ages - 1 :], weights=catch[:, ages - 1 :], axis=1)
    return np.column_stack([weight[:, : ages - 1], plus])


def _next_in_block(reader: FreeFormat) -> Line | None:
    """None once the block's closing line, which starts with a negative value, has been passed."""
    line = reader.peek()
    if line is None or is_end(line):
        return None
    if any(value < 0 for value in line.values(1)):
        reader.skip()
        return None
    return line


def _by_year(reader: FreeFormat, what: str, years: range, columns: int) -> dict[int, Array]:
    """As in VPA-2BOX, the last row for a year wins."""
    rows = {}
    while _next_in_block(reader) is not None:
        row = reader.read(columns + 1, f"a row of year and {what} at age", whole=1)
        if not all(value in ANY for value in row.values):
            raise row.line.error(f"{what} must be {ANY}")
        if row.values[0] in years:
            rows[int(row.values[0])] = np.array(row.values[1:])
    return rows


def _index_weights(reader: FreeFormat, has_indices: bool, columns: int) -> dict[int, list[list[float]]]:
    """Passes the four blocks of the indices. Returns, by year, the rows of the last that give every weight."""
    rows: dict[int, list[list[float]]] = {}
    for block in ("specifications", "values", "vulnerabilities", "weights"):
        line = reader.peek()
        if not has_indices and line is not None and line.count > columns and line.values(1) > [20]:
            break  # the fecundity already, since a file without indices may leave their blocks out
        while (line := _next_in_block(reader)) is not None:
            reader.skip()
            values = line.values(columns + 2)
            is_whole = len(values) == columns + 2 and all(0 < value <= ANY.high for value in values[1:])
            if block == "weights" and is_whole:
                rows.setdefault(int(values[1]), []).append(values[2:])
    return rows


def _fecundity(reader: FreeFormat, years: range, columns: int) -> Array:
    start = reader.peek() or reader.last_line
    assert start is not None
    rows = _by_year(reader, "fecundity", years, columns)
    if missing := [year for year in years if year not in rows or rows[year].min() < 0]:
        raise start.error(
            f"the block of fecundity (or weight) at age has no usable row for {spans(missing)}",
            "It comes last, after the catch and four blocks for the indices, each closed by -1.",
        )
    return np.array([rows[year] for year in years])
