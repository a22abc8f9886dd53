"""The quota file: each scenario's limits on landings and on F."""

import numpy as np

from pro2box.core.errors import Findings, InputError, Problem
from pro2box.core.words import counted, spans
from pro2box.formats.common import size_limits
from pro2box.formats.common.free_format import FreeFormat, Line, Row
from pro2box.twobox.scenario import FRule, Scenario
from pro2box.twobox.study import Mixing, Settings

F_CODES = {
    -0.1: FRule.F01,
    -0.75: FRule.FMAX75,
    -0.9: FRule.YPR90,
    -1.0: FRule.FMAX,
    -2.0: FRule.MSY,
    -20.0: FRule.SPR1,
    -30.0: FRule.SPR2,
    -40.0: FRule.SPR3,
    -9.0: FRule.CURRENT,
    -999.0: FRule.CURRENT,
}
_HIGHEST_F_LIMIT = 1e9  # any higher limit is the same as none
_END_REMEDY = "End each block of TAC rows, and each block of F rows, with a line that holds -1."


def read_quotas(reader: FreeFormat, settings: Settings, findings: Findings) -> tuple[Scenario, ...]:
    reader.skip_headings()
    row = reader.read(1, "the number of scenarios", whole=1)
    count = int(row.values[0])
    if row.surplus > 1:
        raise row.line.error(
            "the file must start with the number of scenarios", "Add a line with that number alone."
        )
    if not 1 <= count <= size_limits.MOST_SCENARIOS:
        raise row.line.error(
            f"the number of scenarios is {count}, but must be from 1 to {size_limits.MOST_SCENARIOS:,}"
        )
    sizes = {"scenarios": count, "fleets": settings.most_fleets, "years": len(settings.projected_years)}
    size_limits.require_size(reader.file, size_limits.MOST_RESULT_CELLS // 10, **sizes)

    blocks = _Blocks(reader, settings, findings)
    scenarios = []
    for number in range(1, count + 1):
        if reader.skip_headings() is None:
            cause = f"the file declares {counted(count, 'scenario')}, but holds {number - 1}"
            raise InputError(*blocks.doubts, row.line.problem(cause, f"Correct the number. {_END_REMEDY}"))
        scenarios.append(blocks.scenario(number))
    for doubt in blocks.doubts:
        findings.note(
            f"{doubt.file}, line {doubt.line}: this row wraps onto a line that could also stand alone."
        )
    ends = sum(_ends_block(line) for line in reader.lines[reader.position :])
    if ends % 2 and blocks.first_empty:
        cause = "this ends a block with no rows, and the file then has a block left over"
        raise blocks.first_empty.error(cause, f"Remove this line if it is doubled. {_END_REMEDY}")
    if ends > 1:
        more = f"declares {counted(count, 'scenario')} and holds {ends // 2} more"
        findings.note(f"{reader.file} {more}, which are not run.")
    if blocks.without_tac:
        findings.note(
            f"{reader.file}: in scenario {spans(blocks.without_tac)}, a fleet has an F limit but no row of TACs. "
            "A missing row is all zero, so it does not fish."
        )
    return tuple(scenarios)


def _ends_block(line: Line) -> bool:
    return line.count < 3 and any(value <= 0 for value in line.values(1))


class _Blocks:
    def __init__(self, reader: FreeFormat, settings: Settings, findings: Findings) -> None:
        self.reader, self.settings, self.findings = reader, settings, findings
        self.years = settings.projected_years
        self.shape = (len(settings.stocks), settings.most_fleets, len(self.years))
        self.doubts: list[Problem] = []  # wrapped rows, to blame if the file turns out not to add up
        self.first_empty: Line | None = None  # the end of the first block without rows
        self.without_tac: list[int] = []

    def scenario(self, number: int) -> Scenario:
        tac, f_limit, f_rule = np.zeros(self.shape), np.zeros(self.shape), np.zeros(self.shape, dtype=np.int8)
        tac_rows = self._block(number, "TACs")
        for (box, fleet), row in tac_rows.items():
            tac[box, fleet] = np.minimum(row.values[2:], size_limits.LARGEST_VALUE)
            if tac[box, fleet].min() < 0:
                at = int(np.argmax(tac[box, fleet] < 0))
                cause = f"scenario {number} has a TAC of {tac[box, fleet, at]:g} in {self.years[at]}"
                self.findings.add([row.line.problem(cause, f"Codes belong in the F rows. {_END_REMEDY}")])
        for (box, fleet), row in self._block(number, "F limits").items():
            f_limit[box, fleet] = np.clip(row.values[2:], 0, _HIGHEST_F_LIMIT)
            if (box, fleet) not in tac_rows and any(row.values[2:]):
                self.without_tac.append(number)
            with self.findings.collect():
                f_rule[box, fleet] = [_rule(value, fleet, row.line, number) for value in row.values[2:]]
        return Scenario(tac, f_limit, f_rule)

    def _block(self, scenario: int, kind: str) -> dict[tuple[int, int], Row]:
        rows: dict[tuple[int, int], Row] = {}
        while True:
            line = self.reader.skip_headings()
            if line is None:
                cause = f"the file ends within the {kind} of scenario {scenario}"
                raise InputError(
                    *self.doubts, Problem(self.reader.file, self.reader.last_number, cause, _END_REMEDY)
                )
            if any(value <= 0 for value in line.values(1)):
                self.reader.skip()
                if line.count > len(self.years) + 1 and self._is_fleet(line.values(2)[-1]):
                    self.findings.note(
                        f"{line.file}, line {line.source.number}: ends a block, yet looks like a row."
                    )
                if not rows:
                    self.first_empty = self.first_empty or line
                return rows
            with self.findings.collect():
                row = self._row(line, scenario, kind)
                key = self._key(row)
                if key in rows:
                    cause = f"scenario {scenario} has a second row of {kind} for box {key[0] + 1}, fleet {key[1] + 1}"
                    self.findings.add([*self.doubts, line.problem(cause, _END_REMEDY)])
                elif key is not None:
                    rows[key] = row
            if self.findings.has_enough_of(self.reader.file):
                raise InputError()

    def _row(self, line: Line, scenario: int, kind: str) -> Row:
        years = self.years

        def too_few(found: int) -> tuple[str, str]:
            fleet = f" for fleet {line.values(2)[1]:g}" if line.values(2)[1:] else ""
            cause = (
                f"scenario {scenario} has {max(found - 2, 0)} {kind}{fleet}, "
                f"but {years[0]}-{years[-1]} needs {len(years)}"
            )
            return (
                cause,
                f"Add values, or write a long repeat such as 100*{max(line.values(found)[-1:], default=0):g}.",
            )

        def begins_row(following: Line, needed: int) -> bool:
            if self._has_keys(following) and following.count > needed:
                return True
            if _ends_block(following) and (following.remark or following.count < needed):
                return True
            if self._has_keys(following) or _ends_block(following):
                self.doubts.append(line.problem(*too_few(len(years) + 2 - needed)))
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
            raise row.line.error(f"there is no box {box}", "Start each row with its box and fleet.")
        if box > len(self.settings.stocks):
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
            raise row.line.error(cause, "Start each row with its box and fleet.")
        return box - 1, fleet - 1


def _rule(value: float, fleet: int, line: Line, scenario: int) -> FRule:
    if value >= 0:
        return FRule.NUMBER
    if value not in F_CODES:
        codes = ", ".join(f"{code:g}" for code in F_CODES)
        raise line.error(f"scenario {scenario} has the unknown F code {value:g}", f"The codes are {codes}.")
    if fleet and F_CODES[value] is not FRule.CURRENT:
        cause = f"scenario {scenario} gives fleet {fleet + 1} the benchmark code {value:g}"
        raise line.error(cause, "Benchmark codes are for fleet 1 only. Give a number, or -999 for current F.")
    return F_CODES[value]
