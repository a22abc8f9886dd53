"""The blocks of a quota file: rows of box, fleet and a value per projected year, closed by -1."""

import re

from pro2box.core.errors import Findings, InputError, Problem
from pro2box.core.words import counted
from pro2box.formats.common.free_format import FreeFormat, Line, Row
from pro2box.formats.run_folder.headers import header_years, require_projected_years
from pro2box.formats.run_folder.separators import check_separators
from pro2box.twobox.study import Mixing, Settings

END_REMEDY = "End each block of TAC rows, and each block of F rows, with a line that holds -1."
_KEYS_REMEDY = "Start each row with its box and fleet."
# A repeat, or four numbers in a row.
_VALUES = re.compile(r"(?<![0-9.])[0-9]+\*-?[0-9.]|(?:[\s,;]+-?[0-9.]+(?:e[0-9]+)?(?![^\s,;])){4}")

Block = dict[tuple[int, int], Row]  # by the indices of stock and fleet


def ends_block(line: Line) -> bool:
    return line.count < 3 and any(value <= 0 for value in line.values(1))


class Blocks:
    def __init__(self, reader: FreeFormat, settings: Settings, findings: Findings) -> None:
        self.reader, self.settings, self.findings = reader, settings, findings
        self.years = settings.projected_years
        self.doubts: list[Problem] = []  # what PRO-2BOX runs; to blame if the file turns out not to add up
        self.wrapped_rows: list[Problem] = []  # likewise
        self.first_empty: Line | None = None  # the end of the first block without rows
        self.end: Line  # of the latest block
        self.has_second_sex = False  # the latest block has a row for box 2, which does not count
        self._worded_rows: list[Line] = []
        self._readings: set[str] = set()

    def doubt(self, line: Line, cause: str, reading: str, remedy: str = END_REMEDY) -> None:
        """Each `reading` gets one warning, at its first line."""
        if reading not in self._readings:
            self._readings.add(reading)
            self.doubts.append(line.problem(cause, remedy))
            self.findings.warn(f"{cause}. {reading}", line.place)

    def error(self, problem: Problem) -> InputError:
        return InputError(*self.wrapped_rows, *self.doubts, problem)

    def skip_headings(self) -> Line | None:
        """Returns the line that is then next. A bare row of years is a heading too."""
        while (line := self.reader.peek()) is not None:
            is_years = bool(header_years(line.source.text, self.years))
            if not is_years and not line.is_heading:
                break
            self.reader.skip()
            with self.findings.collect():
                require_projected_years(line, self.years)
            if not is_years and _VALUES.search(line.source.text):
                self._worded_rows.append(line)
        return line

    def _refuse_worded_rows(self, rows: Block) -> None:
        """A title that holds values, in a block that lacks a row, is likely to be that row."""
        if len(rows) < sum(box.fleets for box in self.settings.boxes[: len(self.settings.stocks)]):
            remedy = "Start the row with its box and fleet as bare numbers. Start a comment with #."
            self.findings.add(
                line.problem("this row starts with words", remedy) for line in self._worded_rows
            )
        self._worded_rows = []

    def read(self, scenario: int, kind: str) -> Block:
        rows: Block = {}
        self.has_second_sex = False
        while True:
            line = self.skip_headings()
            if line is None:
                cause = f"the file ends within the {kind} of scenario {scenario}"
                raise self.error(Problem(self.reader.file, self.reader.last_number, cause, END_REMEDY))
            if any(value <= 0 for value in line.values(1)):
                self.reader.skip()
                if line.count > len(self.years) + 1 and self._is_fleet(line.values(2)[-1]):
                    self.findings.note(f"{line.place}: ends a block, yet looks like a row.")
                if not rows:
                    self.first_empty = self.first_empty or line
                self._refuse_worded_rows(rows)
                self.end = line
                return rows
            with self.findings.collect():
                row = self._row(line, scenario, kind)
                key = self._key(row)
                if key in rows:
                    cause = f"scenario {scenario} has a second row of {kind} for box {key[0] + 1}, fleet {key[1] + 1}"
                    self.doubt(line, cause, "Of such rows the last is used, as in PRO-2BOX.")
                if key is not None:
                    rows[key] = row
            if self.findings.has_enough_of(self.reader.file):
                raise InputError()

    def _row(self, line: Line, scenario: int, kind: str) -> Row:
        years = self.years

        def too_few(found: int) -> tuple[str, str]:
            fleet = f" for fleet {line.values(2)[1]:g}" if line.values(2)[1:] else ""
            cause = (
                f"scenario {scenario} has {max(found - 2, 0)} {kind}{fleet}, "
                f"but {years.start}-{years.stop - 1} needs {len(years)}"
            )
            return (
                cause,
                f"Add values, or write a long repeat such as 100*{max(line.values(found)[-1:], default=0):g}.",
            )

        def begins_row(following: Line, needed: int) -> bool:
            if self._has_keys(following) and following.count > needed:
                return True
            if ends_block(following) and (following.remark or following.count < needed):
                return True
            if self._has_keys(following) or ends_block(following):
                self.wrapped_rows.append(line.problem(*too_few(len(years) + 2 - needed)))
            return False

        row = self.reader.read(
            len(years) + 2, f"the row of {kind} in scenario {scenario}", 2, begins_row, too_few
        )
        fields = row.last_line.parsed.fields
        if (
            len(fields) > 1
            and fields[-2].repeat > 1
            and fields[-2].joined
            and row.surplus
            and fields[-1].text.isdigit()
        ):
            raise row.last_line.error(
                f"{fields[-2].text},{fields[-1].text} has a decimal comma", "Use a decimal point."
            )
        check_separators(row, 2, self.findings)
        return row

    def _is_fleet(self, value: float) -> bool:
        return value in range(1, self.settings.most_fleets + 1)

    def _has_keys(self, line: Line) -> bool:
        keys = line.values(3)
        return (
            len(keys) == 3
            and keys[0] in (1, 2)
            and self._is_fleet(keys[1])
            and line.parsed.fields[0].repeat < 3
        )

    def _key(self, row: Row) -> tuple[int, int] | None:
        """The indices of the row's box and fleet; None if it does not count."""
        box, fleet = int(row.values[0]), int(row.values[1])
        if box > 2:
            self.doubt(
                row.line, f"there is no box {box}", "The rows of such boxes are ignored.", _KEYS_REMEDY
            )
            return None
        if box > len(self.settings.stocks):
            self.has_second_sex = True
            why = (
                "those of box 1 cover both sexes"
                if self.settings.mixing is Mixing.SEXES
                else "there is one stock"
            )
            self.findings.note(f"{row.line.file}: the rows of box 2 are ignored, since {why}.")
            return None
        if not 1 <= fleet <= self.settings.boxes[box - 1].fleets:
            cause = (
                f"box {box} has {counted(self.settings.boxes[box - 1].fleets, 'fleet')}, "
                f"so there is no fleet {fleet}"
            )
            self.doubt(row.line, cause, "The rows of such fleets are ignored.", _KEYS_REMEDY)
            return None
        return box - 1, fleet - 1
