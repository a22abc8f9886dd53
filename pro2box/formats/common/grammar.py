"""The syntax of one line of Fortran list-directed input: values, then a remark."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import pyparsing as pp

_UNSIGNED = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eEdD][+-]?[0-9]+)?"
_VALUE = rf"(?:[0-9]{{1,18}}\*)?[+-]?{_UNSIGNED}"
_COMMENT = re.compile(r"""[ \t,;]*(?:["'][ \t]*)?(?:[#*!]|-(?![0-9.])|$)""")
_PLAIN = re.compile(r"[-+.0-9eEdD \t]*")
_QUOTED_CELL = re.compile(r"""\s*"(\s*[-+.0-9][^"\s]*\s+[^\s"](?:[^"]|"")*)"(.*)""")
_DECIMAL_COMMA = re.compile(
    r"(?:[0-9]+\*)?[+-]?(?:(?:[0-9]*|[0-9]{1,3}(?:\.[0-9]{3})+),[0-9]+(?:[eEdD][+-]?[0-9]+)?"
    r"|[0-9]{1,3}(?:,[0-9]{3})+(?:\.[0-9]*)?)"
)


class Field(NamedTuple):
    repeat: int
    value: float | None  # None: nothing stood between two commas
    text: str
    joined: bool = False  # to the next field, by a bare comma


@dataclass(frozen=True)
class Parsed:
    fields: Sequence[Field]
    remark: str


def is_comment(text: str) -> bool:
    """Also true of blank lines, and of the empty rows and quoted comments that spreadsheets write."""
    return _COMMENT.match(text) is not None


def without_cell_quotes(text: str) -> str:
    """A spreadsheet quotes a whole line that was pasted into one cell, if it has a comma."""
    match = _QUOTED_CELL.fullmatch(text)
    return match[1].replace('""', '"') + match[2] if match else text


def has_decimal_comma(text: str) -> bool:
    return _DECIMAL_COMMA.fullmatch(text) is not None


def plain_numbers(text: str) -> list[float] | None:
    """The values of a line that holds only plain numbers and blanks. A fast path around `parse_line`."""
    if _PLAIN.fullmatch(text):
        try:
            return list(map(float, text.lower().replace("d", "e").split()))
        except ValueError:
            pass
    return None


def _field(text: str, joined: bool) -> Field:
    repeat, _, number = text.rpartition("*")
    return Field(int(repeat or 1), float(number.lower().replace("d", "e")), text, joined)


def _line() -> pp.ParserElement:
    ends = pp.Regex(r"(?=[ \t,;#!]|/(?![0-9])|$)").leave_whitespace()
    bare = pp.Regex(_VALUE)("text") + ends
    quoted = pp.Regex(rf"""(?P<quote>["'])[ \t]*(?P<text>{_VALUE})[ \t]*(?P=quote)""") + ends
    bare_comma = pp.Regex(r",(?=[0-9])").leave_whitespace()("joined")
    separator = pp.Regex("[,;]")
    # The actions take all three arguments: pyparsing's trial of shorter lists is not safe across threads.
    value = ((bare + pp.Opt(bare_comma | separator)) | (quoted + pp.Opt(separator))).set_parse_action(
        lambda text, at, tokens: [_field(tokens["text"], "joined" in tokens)]
    )
    empty = separator.copy().set_parse_action(lambda text, at, tokens: [Field(1, None, "")])
    line = pp.Group(pp.ZeroOrMore(value | empty))("fields") + pp.Regex(".*")("remark")
    return line.parse_with_tabs().streamline()


def _file_line() -> pp.ParserElement:
    kind = pp.Regex(rf"""["']?(?P<kind>[+-]?{_UNSIGNED})["']?(?=[\s,;]|$)""")
    # A spreadsheet doubles the quotes of a quoted name, and quotes it again.
    quoted = pp.Regex(r'''"{1,3}(?P<quoted>[^"]+)"''') | pp.Regex(r"'(?P<quoted>[^']+)'")
    return (kind + pp.Regex(r"[\s,;]*") + pp.Opt(quoted | pp.Regex(r"(?P<bare>[^\t]+)"))).parse_with_tabs()


_LINE, _FILE_LINE = _line(), _file_line()


@lru_cache(maxsize=512)  # the members of a grid have most of their lines in common
def parse_line(text: str) -> Parsed:
    """Every line parses: whatever follows its last value is its remark."""
    tokens = _LINE.parse_string(text)
    fields = list(tokens["fields"])
    remark = tokens.remark.strip()
    while fields and fields[-1].value is None:
        fields.pop()
    return Parsed(fields, remark)


def parse_file_line(text: str) -> tuple[float, list[str]] | None:
    """The type on a `type name remark` line, and what the name could be, shortest first.

    Without quotes, only the folder can tell where a name with spaces ends and its remark begins.
    """
    try:
        tokens = _FILE_LINE.parse_string(
            without_cell_quotes(text).lstrip("\ufeff \u00a0\u3000").replace("\u2212", "-", 1)
        )
    except pp.ParseException:
        return None
    kind = float(tokens["kind"].lower().replace("d", "e"))
    if tokens.quoted:
        return kind, [tokens["quoted"].strip()]
    ends = [match.end() for match in re.finditer(r"[^\s,;\x00]+", tokens.bare)]
    return kind, [tokens.bare[:end] for end in ends[:12]]
