"""VPA-2BOX's direct-access files: bare little-endian float32, one record per run."""

import re
from dataclasses import dataclass

import numpy as np

from pro2box.core.arrays import Array, IntArray
from pro2box.core.errors import Findings, InputError, refusal
from pro2box.core.words import counted, spans
from pro2box.formats.common.free_format import FreeFormat
from pro2box.twobox.study import Settings

BYTES = 4


@dataclass(frozen=True)
class Records:
    """The records that a job uses, from 0."""

    kept: IntArray
    needed: int

    def blame(self, runs: IntArray) -> tuple[str, str]:
        """Name the first of these runs, and say how to leave them out."""
        records = (self.kept[runs] + 1).tolist()
        others = f", and in {counted(len(records) - 1, 'more run')}" if len(records) > 1 else ""
        remedy = (
            "Run 0 is the point estimate: check the assessment."
            if records[0] == 1
            else f"To leave bad runs out, list their records ({spans(records)}) in BAD.OUT, one a line, "
            "and make the number of bootstraps negative."
        )
        return f"in run {records[0] - 1} (record {records[0]}){others}", remedy


def bad_records(reader: FreeFormat) -> set[int]:
    """The records, from 1, that BAD.OUT lists."""
    records = set()
    for line in reader.rest():
        if not re.match(r"""[\s"']*[-+.]?\d""", line.source.text):
            continue
        first = line.values(1)
        if not first or not first[0].is_integer() or first[0] < 1:
            raise line.error(
                "a line must start with a record number, from 1, or with text", "Record 1 is run 0."
            )
        records.add(int(first[0]))
    return records


def is_text(data: bytes) -> bool:
    """Printable bytes alone prove nothing: 0.175 is stored as the bytes 333>."""
    head = data[:2000]
    return bool(re.fullmatch(rb"[\t\n\r -~]*", head) and re.search(rb"\d[ \t,]+\d+[ \t,.*]", head))


def is_vpa_text(data: bytes, first_age: int) -> bool:
    """True if there are rows for the first two ages of record 1, box 1."""
    rows = (rb"(?m)^[ \t]*1[ \t,]+1[ \t,]+%d[ \t,]+[-.0-9]" % age for age in (first_age, first_age + 1))
    return all(re.search(row, data[:100_000]) for row in rows)


def read_records(
    file: str, data: bytes, length: int, records: Records, contents: str, hint: str = ""
) -> Array:
    """The kept records, shaped (run, value)."""
    held, rest = divmod(len(data), BYTES * length)
    if is_text(data):
        raise refusal("this is a text file, where binary is expected", "A text file has type 0.", file)
    sizes = f"a record of {contents} takes {BYTES * length:,} bytes"
    if rest:
        cause = (
            f"the file has {len(data):,} bytes, but {sizes}, "
            f"and {records.needed:,} runs take {BYTES * length * records.needed:,}"
        )
        raise refusal(cause, f"{hint} Check the control file, and that the file is complete.".strip(), file)
    if held < records.needed:
        cause = (
            f"the file holds {counted(held, 'run')} ({len(data):,} bytes; "
            f"{sizes}), but {records.needed:,} are needed"
        )
        fewer = (
            f"Ask for at most {counted(held - 1, 'bootstrap')}, or complete the file."
            if held
            else "Complete the file."
        )
        raise refusal(cause, f"{hint} {fewer}".strip(), file)
    values = np.frombuffer(data, dtype="<f4").reshape(held, length)
    return values[: records.needed] if len(records.kept) == records.needed else values[records.kept]


def read_by_age(
    file: str, data: bytes, settings: Settings, records: Records, years: int, findings: Findings
) -> Array:
    """Values (year, box, age, run), from records that hold so many `years`."""
    counts = settings.age_counts
    contents = f"{' + '.join(map(str, counts))} ages"
    if years > 1:
        contents = f"{counted(years, 'year')} x {contents}"
    hint = _fitting_dimensions(len(data), sum(counts), years, records.needed, len(counts))
    length = BYTES * sum(counts) * years
    if (
        len(data) > length * records.needed
        and len(data) % length
        and not _fits_near(len(data), counts, years)
    ):
        text = f"the file ends with {counted(len(data) % length, 'byte')} that make no whole record of {contents}."
        findings.warn(f"{text} They are ignored; check the years and ages. {hint}".strip(), file)
        data = data[: length * records.needed]
    flat = read_records(file, data, sum(counts) * years, records, contents, hint).reshape(
        -1, sum(counts), years
    )
    values = np.zeros((years, len(counts), max(counts), len(flat)), dtype=np.float32)
    for box, part in enumerate(np.split(flat, np.cumsum(counts)[:-1], axis=1)):
        values[:, box, : counts[box]] = part.T
    return values


def has_one_year(data: bytes, settings: Settings, records: Records, abundance_bytes: int | None) -> bool:
    """True of the short form of M and transfer, with one value per box and age.

    Its size must tell it from a long file that lacks runs. `abundance_bytes` is the size of a binary N file.
    """
    ages, years = sum(settings.age_counts), len(settings.data_years)
    if abundance_bytes == len(data) * years:
        return True
    if len(data) >= BYTES * ages * years * records.needed:
        return False
    if len(data) < BYTES * ages * years:
        return True
    # Values change less from year to year, or from run to run, than from age to age.
    with np.errstate(invalid="ignore"):
        first = np.frombuffer(data, dtype="<f4", count=ages * years).astype(float)
        across_years = np.abs(np.diff(first.reshape(ages, years), axis=1)).mean()
        across_runs = np.abs(np.diff(first.reshape(years, ages), axis=0)).mean()
    could_be_long = abundance_bytes is not None and len(data) % (BYTES * ages * years) == 0
    return bool(across_runs < across_years / 2 if could_be_long else not across_years < across_runs / 2)


def _fits_near(size: int, counts: tuple[int, ...], years: int) -> bool:
    """True if the file is whole with a few years or ages more or less. Then every value would be misplaced."""
    ages, steps = sum(counts), [step for step in range(-5, 6) if step]
    cells = [ages * (years + step) for step in steps] + [
        (ages + step * len(counts)) * years for step in steps
    ]
    return any(count > 0 and size % (BYTES * count) == 0 for count in cells)


def _fitting_dimensions(size: int, ages: int, years: int, runs: int, boxes: int) -> str:
    values, rest = divmod(size, BYTES)
    if rest or not values:
        return ""
    fits = []
    for by_years in range(max(years - 5, 1), years + 6):
        for by_ages in range(max(ages - 5 * boxes, boxes), ages + 5 * boxes + 1, boxes):
            held, rest = divmod(values, by_years * by_ages)
            if not rest and held >= runs:
                distance = abs(by_years - years) + abs(by_ages - ages) + (0 if held == runs else 5)
                fits.append((distance, f"{by_years} years x {by_ages} ages x {held:,} runs"))
    return f"The size would fit {' or '.join(text for _, text in sorted(fits)[:3])}." if fits else ""


def misfit(file: str, cause: str, runs: IntArray, records: Records) -> InputError:
    where, remedy = records.blame(runs)
    return refusal(f"{cause} {where}", remedy, file)
