"""Read the items of a control file in order, and check each as it comes."""

from typing import TypeVar

from pro2box.core.errors import Findings, InputError, Problem
from pro2box.formats.common.free_format import FreeFormat, Line, Row
from pro2box.formats.common.ranges import ANY, Range
from pro2box.formats.run_folder.tables import SPARE_VALUES

Choice = TypeVar("Choice")
AGES = "the line of ages"
SHIFTED = "If this line is meant for another item, a line above it is missing or extra."
_MOST_CLOSING_LINES = 1000


class Items:
    """A wrong value is kept in `problems` and reading goes on, unless later lines would be misread."""

    def __init__(self, reader: FreeFormat, findings: Findings) -> None:
        self.reader, self.findings = reader, findings
        self.problems: list[Problem] = []
        self.doubts: list[Problem] = []  # only warnings, unless the file turns out to be wrong
        self.lines: dict[str, Line] = {}
        self.line: Line  # of the latest item

    def at_end(self) -> bool:
        """True if only words are left, such as a closing remark without its #."""
        return not any(line.values(1) for line in self.reader.look_ahead(_MOST_CLOSING_LINES))

    def next_is_at_most(self, most: float) -> bool:
        line = self.reader.peek()
        return line is not None and any(value <= most for value in line.values(1))

    def fault(self, cause: str, remedy: str = "") -> None:
        self.problems.append(self.line.problem(cause, remedy))

    def doubt(self, cause: str, reading: str) -> None:
        """A value that PRO-2BOX runs with, although its manual does not have it."""
        self.doubts.append(self.line.problem(cause, SHIFTED))
        self.findings.warn(f"{cause}. {reading}", self.line.place)

    def choice(self, what: str, choices: dict[int, Choice], otherwise: int) -> Choice:
        value = self.integer(what)
        if value not in choices:
            self.doubt(
                f"{what} is {value}, but should be from {min(choices)} to {max(choices)}",
                f"It is taken as {otherwise}, as in PRO-2BOX.",
            )
        return choices.get(value, choices[otherwise])

    def require(self, what: str, value: float, allowed: Range) -> bool:
        if value not in allowed:
            self.fault(f"{what} is {value:g}, but must be {allowed}")
        return value in allowed

    def real(self, what: str, allowed: Range) -> float:
        return self.reals(what, 1, allowed)[0]

    def reals(self, what: str, count: int, allowed: Range) -> list[float]:
        return self._read(what, count, 0, allowed, shapes_file=False).values

    def integer(self, what: str, allowed: Range = ANY, shapes_file: bool = False) -> int:
        return self.integers(what, 1, allowed, shapes_file)[0]

    def integers(self, what: str, count: int, allowed: Range = ANY, shapes_file: bool = False) -> list[int]:
        return [int(value) for value in self._read(what, count, count, allowed, shapes_file).values]

    def _refuse_glued_numbers(self, what: str, count: int, allowed: Range) -> None:
        """A short line would wrap, and some later line would get the blame."""
        line = self.reader.peek()
        if line is None or not 0 < line.count < count:
            return
        for field in line.parsed.fields:
            is_glued = field.text.isdigit() and len(field.text) > 1
            if is_glued and field.value is not None and field.value > allowed.high:
                raise line.error(
                    f"{what} needs {count} values, but has the {len(field.text)}-digit number {field.text}",
                    "If that is several numbers, put spaces between them.",
                )

    def _read(self, what: str, count: int, whole: int, allowed: Range, shapes_file: bool) -> Row:
        def begins_row(line: Line, needed: int) -> bool:
            # Maturity may wrap onto a line with values to spare. Most growth lines have values above 1.
            return line.written > needed and (bool(whole) or max(line.values(line.written), default=2) > 1)

        self._refuse_glued_numbers(what, count, allowed)
        try:
            row = self.reader.read(count, what, whole, begins_row)
        except InputError as error:
            found = error.problems[0]
            remedy = f"{found.remedy} {SHIFTED}".strip() if found.quote else found.remedy
            raise InputError(Problem(found.file, found.line, found.cause, remedy, found.quote)) from None
        self.line = self.lines[what] = row.line
        for value in row.values:
            if value not in allowed:
                cause = f"{what} {'is' if count == 1 else 'has'} {value:g}, but must be {allowed}"
                if shapes_file or row.surplus or value not in ANY:
                    raise row.line.error(cause, SHIFTED)
                self.fault(cause, SHIFTED)
                break
        # Beyond a lone value, a number is part of the remark; and one box may list a second plus group.
        if row.surplus and count > 1 and what != AGES:
            self.findings.note(SPARE_VALUES, row.line.place)
            if row.last_line is not row.line:  # it may have taken the next item's line
                cause = f"{what} needs {count} values, but this line has {row.line.count}"
                self.doubts.append(row.line.problem(cause, "Add the missing values."))
        return row
