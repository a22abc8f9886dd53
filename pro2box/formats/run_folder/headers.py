"""Column headers are not read as data, but they say what the user takes each column to be."""

import re

from pro2box.core.errors import Findings
from pro2box.core.words import spans
from pro2box.formats.common.free_format import Line, counts_up

_CELL = r"""["']?[A-Za-z_]{0,5}([0-9]{1,5})\+?["']?"""
_BETWEEN = re.compile(r"[\s,;|]+")
_NEAR = 60  # years from the projection, beyond which a number is no year


def header_numbers(text: str) -> list[int]:
    """The whole numbers that end a line, such as its years. R writes them as X2025."""
    numbers = []
    for cell in reversed(_BETWEEN.split(text.strip("#*! \t,;|.…"))):
        if not (match := re.fullmatch(_CELL, cell)):
            break
        numbers.append(int(match[1]))
    return numbers[::-1]


def header_years(text: str, projected: range) -> list[int]:
    """Empty unless the line ends in a row of rising years."""
    years = header_numbers(text)
    is_near = all(abs(year - projected.start) < _NEAR + len(projected) for year in years)
    is_row = len(years) > 2 or (len(years) == 2 == len(projected) and counts_up(years))
    return years if projected and is_row and is_near and years == sorted(set(years)) else []


def year_mismatch(text: str, projected: range) -> str:
    """What is wrong with this header; empty if nothing is, or if it is no header of years."""
    years = header_years(text, projected)
    if years == list(range(projected.start, projected.start + len(years))):
        return ""
    return f"the header's years, {spans(years)}, are not the projected years, {spans(projected)}"


def require_projected_years(header: Line, projected: range) -> None:
    if cause := year_mismatch(header.source.text, projected):
        raise header.error(
            cause, f"Each row needs a value for every year from {projected.start}. Correct the columns."
        )


def check_ages(header: Line, first_age: int, findings: Findings) -> None:
    """R numbers its columns from X1 whatever they hold, so only bare numbers count."""
    ages = header_numbers(header.source.text)
    is_bare = re.search(r"[A-Za-z_][0-9]", header.source.text) is None
    if len(ages) > 2 and is_bare and counts_up(ages) and ages[0] != first_age and ages[0] < 20:
        findings.warn(
            f"{header.place}: the header starts at age {ages[0]}, but the first column is read as "
            f"age {first_age}, as the control file says."
        )
