"""Separators that may not be meant as such: a thousands mark, or the tabs around a spreadsheet's empty cell.

Either moves every later value to another year or age, and a row with values to spare hides that.
"""

import re
from dataclasses import dataclass
from itertools import groupby, pairwise

from pro2box.core.errors import Findings
from pro2box.formats.common.free_format import Line, Row

_NUMBER = re.compile(r"[-+.0-9][-+.0-9*eEdD]*")
_THOUSANDS = re.compile(r"(?:[0-9]+\*)?[1-9][0-9]{0,2}")
_GROUP = re.compile(r"[0-9]{3}(?:\.[0-9]*)?")
_WORTH_A_LOOK = re.compile(r"\t *\t|[ ,]0[0-9]{2}|^[^;\t,]*[;\t,].*[0-9] [0-9]{3}")
_MOST_GROUPS = 3  # in one number: hundreds of millions


@dataclass(frozen=True)
class _Gap:
    """What stands between two numbers on a line."""

    before: str
    text: str
    after: str

    @property
    def could_be_mark(self) -> bool:
        return (
            len(self.text) == 1
            and self.text not in ";\t"
            and _THOUSANDS.fullmatch(self.before) is not None
            and _GROUP.fullmatch(self.after) is not None
        )


def check_separators(row: Row, keys: int, findings: Findings) -> None:
    """`keys` is how many of the row's values say which row it is, such as box and fleet."""
    lines = [(row.line, keys)] if row.last_line is row.line else [(row.line, keys), (row.last_line, 0)]
    for line, start in lines:
        if row.surplus or not line.source.raw.isascii() or _WORTH_A_LOOK.search(line.source.text):
            gaps = _gaps(line)
            open_ended = any("*" in gap.after for gap in gaps)
            _check_thousands_marks(line, gaps[:start], gaps[start:], row.surplus, open_ended, findings)
            unused = row.surplus if line is row.last_line else 0
            _check_empty_cells(line, gaps[: len(gaps) - unused], start, row.surplus > 0, findings)


def _gaps(line: Line) -> list[_Gap]:
    text = next(line.source.spellings())
    numbers = list(_NUMBER.finditer(text))[: len(line.parsed.fields)]
    return [_Gap(a[0], text[a.end() : b.start()], b[0]) for a, b in pairwise(numbers)]


def _check_thousands_marks(
    line: Line, key_gaps: list[_Gap], gaps: list[_Gap], surplus: int, open_ended: bool, findings: Findings
) -> None:
    marks = [gap for gap in gaps if gap.could_be_mark]
    if not marks:
        return
    separators = {gap.text for gap in key_gaps} | {gap.text for gap in gaps if not gap.could_be_mark}
    longest = max(len(list(run)) for is_mark, run in groupby(gap.could_be_mark for gap in gaps) if is_mark)

    # No one writes fifty as 050.
    found = [gap for gap in marks if gap.after.startswith("0")]
    # 1;1;2 500;3 000: this character is used for nothing else.
    if separators and longest < _MOST_GROUPS:
        found += [
            gap
            for gap in marks
            if gap.text not in separators and (surplus or open_ended or not gap.text.isascii())
        ]
    # 1,1,2,500,2,500: short and three-digit numbers take turns, and the row is that much too long.
    turns = [gap for gap in marks if len(gap.before) < 3]
    if 2 <= len(turns) <= surplus and not any(re.match(r"[0-9]{4}(?![0-9]*\*)", gap.after) for gap in gaps):
        found += turns
    if not found:
        return
    mark = "," if found[0].text == "," else " "
    cause = f"{found[0].before}{mark}{found[0].after} could be two numbers, or one with a thousands mark"
    # PRO-2BOX cannot read the first two. In the third, every number of the row would be cut in two.
    is_unreadable = not all(gap.text.isascii() for gap in found) or ";" in "".join(separators)
    if is_unreadable or (len(gaps) > 2 and all(gap.could_be_mark for gap in gaps[::2]) and gaps[0] in found):
        raise line.error(cause, "Write numbers without thousands marks or leading zeros.")
    findings.warn(f"{cause}. It is read as two, as in PRO-2BOX.", line.place)


def _check_empty_cells(
    line: Line, gaps: list[_Gap], keys: int, has_surplus: bool, findings: Findings
) -> None:
    """Two tabs may also just line up columns: after the keys, or all along the row."""
    if not any(gap.text.count("\t") == 1 for gap in gaps[max(keys - 1, 0) :]) and not has_surplus:
        return
    if not any(gap.text.count("\t") == 1 for gap in gaps):
        return
    start = max(keys - 1, 0) if has_surplus else keys
    empty = next((gap for gap in gaps[start:] if gap.text.count("\t") > 1), None)
    if empty is None:
        return
    findings.warn(
        f"there is an empty cell between {empty.before} and {empty.after}. It is skipped, as in PRO-2BOX, "
        "and the later values move up. Check that each is in its column.",
        line.place,
    )
