"""The rows of AGE_SELEX and LEN_SELEX, by factor and year."""

import re
from collections.abc import Sequence

from pro2box.formats.ss3.report import Report, Table


class Factors:
    """A table that holds many factors. AGE_SELEX is the largest by far."""

    def __init__(
        self, report: Report, section: str = "AGE_SELEX", columns: Sequence[str] = ("seas", "morph", "0")
    ) -> None:
        self.report, self.section = report, section
        self.header, self.offset = report.header_at(section, ["factor", "fleet", "yr", *columns])
        self._end = report.block_end(self.offset)
        self._by_factor: dict[str, dict[int, list[str]]] = {}

    def _by_year(self, factor: str) -> dict[int, list[str]]:
        if factor not in self._by_factor:
            between = r"[ \t]+\S+" * (self.header.index("yr") - 1)
            row = re.compile(rf"\n( ?{re.escape(factor)}{between}[ \t]+(\d{{1,6}})[ \t].*)")
            found = self._by_factor[factor] = {}
            # Most factors keep together, so only the stretch that names this one is searched.
            text, last = self.report.text, self.report.text.rfind(factor, self.offset, self._end)
            start, end = text.find(factor, self.offset, self._end) - 2, text.find("\n", last)
            for line, year in row.findall(text, start, end if end >= 0 else self._end) if last >= 0 else ():
                found.setdefault(int(year), []).append(line)
        return self._by_factor[factor]

    def _lines_of(self, factor: str, year: int) -> list[str]:
        by_year = self._by_year(factor)
        latest = max((then for then in by_year if then <= year), default=None)
        return [] if latest is None else by_year[latest]

    def rows(self, factor: str, year: int) -> Table:
        """A factor's rows for `year`, or for the latest year before it that has any."""
        return self._table(factor, self._lines_of(factor, year))

    def all_rows(self, factor: str) -> Table:
        return self._table(factor, [line for lines in self._by_year(factor).values() for line in lines])

    def _table(self, factor: str, lines: list[str]) -> Table:
        rows = [line.split() for line in lines]
        return self.report.checked(
            Table(self.report, f"{self.section} (factor {factor})", self.header, rows, self.offset)
        )

    def changes(self, factor: str, years: Sequence[int]) -> bool:
        """Whether the factor's values are printed differently in some of these years."""
        first = self.header.index("0")
        printed = {
            tuple(line.split(None, first)[-1] for line in self._lines_of(factor, year)) for year in years
        }
        return len(printed) > 1
