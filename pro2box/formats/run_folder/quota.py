"""The quota file: each scenario's limits on landings and on F."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from pro2box.core.errors import Findings
from pro2box.core.words import counted, spans
from pro2box.formats.common import size_limits
from pro2box.formats.common.free_format import FreeFormat, Line
from pro2box.formats.run_folder.headers import year_mismatch
from pro2box.formats.run_folder.quota_blocks import END_REMEDY, Block, Blocks, ends_block
from pro2box.twobox.known_faults import Fault
from pro2box.twobox.scenarios.limits import FRule, ScenarioLimits
from pro2box.twobox.study import Settings

F_CODES = {
    -0.1: FRule.F01,
    -0.75: FRule.FMAX75,
    -0.9: FRule.YPR90,
    -1.0: FRule.FMAX,
    -2.0: FRule.MSY,
    -20.0: FRule.SPR1,
    -30.0: FRule.SPR2,
    -40.0: FRule.SPR3,
    -11.0: FRule.SPR1,
    -12.0: FRule.SPR2,
    -13.0: FRule.SPR3,
    -9.0: FRule.CURRENT,
    -999.0: FRule.CURRENT,
}
_HIGHEST_F_LIMIT = 1e9  # any higher limit is the same as none
_UNREAD_CODES = (-9, -11, -12, -13)  # by the original, although its manual has them
_NO_ROWS = "a stock has no rows"
_SPLIT_REPEAT = re.compile(r"[0-9]+\*[1-9][0-9]{0,2} [0-9]{3}(?![0-9*])")


@dataclass(frozen=True)
class TacRow:
    scenario: int  # an index, like stock and fleet
    stock: int
    fleet: int
    line: Line


@dataclass(frozen=True)
class Quotas:
    scenarios: tuple[ScenarioLimits, ...] = ()
    tac_rows: tuple[TacRow, ...] = ()  # to point at from later checks
    first_sex_only: tuple[int, ...] = ()  # for two sexes: the scenarios with no F row for box 2


def read_quotas(reader: FreeFormat, settings: Settings, findings: Findings) -> tuple[ScenarioLimits, ...]:
    return read_quota_file(reader, settings, findings).scenarios


def read_quota_file(reader: FreeFormat, settings: Settings, findings: Findings) -> Quotas:
    blocks = Blocks(reader, settings, findings)
    blocks.skip_headings()
    row = reader.read(1, "the number of scenarios", whole=1)
    count = int(row.values[0])
    if row.surplus > 1:
        cause, remedy = "the file should start with the number of scenarios", "Give it a line of its own."
        blocks.doubt(
            row.line, cause, f"That is taken to be {count}, and the rest of the line is ignored.", remedy
        )
    if not 1 <= count <= size_limits.MOST_SCENARIOS:
        raise row.line.error(
            f"the number of scenarios is {count}, but must be from 1 to {size_limits.MOST_SCENARIOS:,}"
        )
    sizes = {"scenarios": count, "fleets": settings.most_fleets, "years": len(settings.projected_years)}
    size_limits.require_size(reader.file, size_limits.MOST_RESULT_CELLS // 10, **sizes)

    scenarios, tac_rows, first_sex_only = [], list[TacRow](), []
    closures: dict[str, list[tuple[int, str]]] = {}
    for number in range(1, count + 1):
        if blocks.skip_headings() is None:
            cause = f"the file declares {counted(count, 'scenario')}, but holds {number - 1}"
            raise blocks.error(row.line.problem(cause, f"Correct the number. {END_REMEDY}"))
        tacs = blocks.read(number, "TACs")
        limits = blocks.read(number, "F limits")
        scenarios.append(_scenario(number, tacs, limits, blocks))
        tac_rows += [TacRow(number - 1, *key, each.line) for key, each in tacs.items()]
        for lack, line in _missing_rows(tacs, limits, blocks):
            closures.setdefault(lack, []).append((number, line.place))
        _note_unread_codes(limits, findings)
        if not blocks.has_second_sex:
            first_sex_only.append(number - 1)
    for lack, cases in closures.items():
        # With no row of either kind, the closure is likely to be meant.
        say = findings.note if lack == _NO_ROWS else findings.warn
        say(
            f"{cases[0][1]}: in scenario {spans(number for number, _ in cases)}, {lack}. "
            "A missing row is all zero, so it closes that fishery."
        )
    _check_end(blocks, count)
    return Quotas(tuple(scenarios), tuple(tac_rows), tuple(first_sex_only))


def _check_end(blocks: Blocks, count: int) -> None:
    for doubt in blocks.wrapped_rows:
        blocks.findings.note(
            f"{doubt.file}, line {doubt.line}: this row wraps onto a line that could also stand alone."
        )
    ends = sum(ends_block(line) for line in blocks.reader.rest())
    if ends % 2 and blocks.first_empty:
        cause = "this ends a block with no rows, and the file then has a block left over"
        blocks.doubt(blocks.first_empty, cause, "If this line is doubled, every later block is misread.")
    if ends > 1:
        more = f"declares {counted(count, 'scenario')} and holds {ends // 2} more"
        blocks.findings.note(f"{blocks.reader.file} {more}, which are not run.")


def _scenario(number: int, tacs: Block, limits: Block, blocks: Blocks) -> ScenarioLimits:
    settings, findings = blocks.settings, blocks.findings
    years = settings.projected_years
    shape = (len(settings.stocks), settings.most_fleets, len(years))
    tac, f_limit, f_rule = np.zeros(shape), np.zeros(shape), np.zeros(shape, dtype=np.int8)
    for key, row in tacs.items():
        tac[key] = np.minimum(row.values[2:], size_limits.LARGEST_VALUE)
        if (tac[key] < 0).any():
            at = int(np.argmax(tac[key] < 0))
            cause = f"scenario {number} has a TAC of {tac[key][at]:g} in {years[at]}"
            blocks.doubt(row.line, cause, "A negative TAC closes the fishery; codes belong in the F rows.")
            tac[key] = np.maximum(tac[key], 0)
        if row.surplus and (split := _SPLIT_REPEAT.search(row.last_line.source.text)):
            findings.warn(
                f"{row.last_line.place}: in {split[0]}, the last number is ignored. "
                "If the space is a thousands mark, remove it."
            )
    for key, row in limits.items():
        f_limit[key] = np.clip(row.values[2:], 0, _HIGHEST_F_LIMIT)
        with findings.collect():
            f_rule[key] = [_rule(value, key[1], row.line, number) for value in row.values[2:]]
    return ScenarioLimits(tac, f_limit, f_rule)


def _missing_rows(tacs: Block, limits: Block, blocks: Blocks) -> Iterator[tuple[str, Line]]:
    for rows, others, lack in (
        (tacs, limits, "a fleet has a TAC but no row of F limits"),
        (limits, tacs, "a fleet has an F limit but no row of TACs"),
    ):
        yield from (
            (lack, row.line) for key, row in rows.items() if key not in others and any(row.values[2:])
        )
    if len({stock for stock, _ in (*tacs, *limits)}) < len(blocks.settings.stocks):
        yield _NO_ROWS, blocks.end


def _note_unread_codes(limits: Block, findings: Findings) -> None:
    if any(value in _UNREAD_CODES for row in limits.values() for value in row.values[2:]):
        findings.say(Fault(35, "the F codes -9, -11, -12 and -13 are read as codes, not as an F").note)


def check_comment(comment: Line, settings: Settings, findings: Findings) -> None:
    """A header in a comment may be merely out of date, so it is not refused."""
    if cause := year_mismatch(comment.source.text, settings.projected_years):
        findings.warn(
            f"{comment.place}: {cause}. The first value of each row is for {settings.projected_years.start}."
        )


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
