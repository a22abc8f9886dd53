"""Is the file that a result would replace an earlier result of the same kind, or something of the user's?"""

import codecs
import csv
import re
from collections.abc import Sequence
from itertools import dropwhile
from pathlib import Path

from pro2box.core.notes import Note
from pro2box.core.words import listed

MAKER = "pro2box"  # figures carry this in their properties
_HEAD = 1 << 14  # bytes
_LEADING_NAMES = 3
WORKBOOK_START, PAGE_START = b"PK\x03\x04", b"<"
# What R and pandas call the column of row numbers that they add, also after they have read it back.
_ROW_NUMBERS = re.compile(r"|X(\.\d+)?|\.\.\.\d+|Unnamed: [\d.]+")
# Figures from release 1.0.0 do not name their maker. They are 9 inches wide, at 300 dots an inch.
_PNG_RESOLUTION = b"pHYs\x00\x00\x2e\x23\x00\x00\x2e\x23"
_PNG_WIDTH = 2700


def may_replace(old: Path, after: bytes) -> bool:
    """True if `old` holds nothing, or is of the kind of a new file that starts with `after`.

    The contents decide, since users choose names.
    """
    before = head(old)
    if len(before) < _HEAD and after.replace(b"\r", b"").startswith(before.replace(b"\r", b"").strip()):
        return True  # empty, the same, or cut short
    if not before.strip(b"\0") and not old.read_bytes().strip(b"\0"):
        return True  # what a power cut can leave
    if after.startswith(b"\x89PNG"):
        return _is_our_png(before)
    if after.startswith(b"%PDF"):
        return before.startswith(b"%PDF") and _is_our_pdf(old)
    if after.startswith((WORKBOOK_START, PAGE_START)):
        from pro2box.formats.common.seals import is_untouched_page, is_untouched_workbook

        return is_untouched_page(old) if after.startswith(PAGE_START) else is_untouched_workbook(old)
    if after.startswith(b"{"):
        return before.startswith(b"{") and _same_first_keys(before, after)
    return _same_table(_columns(before), _columns(after))


def is_our_figure(path: Path) -> bool:
    if path.suffix == ".png":
        return _is_our_png(head(path))
    return path.suffix == ".pdf" and _is_our_pdf(path)


def left_over_notes(names: Sequence[str]) -> list[Note]:
    """About earlier results that a run has not replaced, and that could pass for its own."""
    text = f"These files are from an earlier run, and were not replaced: {listed(names, most=5)}."
    return [Note(text)] if names else []


def head(path: Path) -> bytes:
    with path.open("rb") as stream:
        return stream.read(_HEAD).removeprefix(codecs.BOM_UTF8)


def _columns(start: bytes) -> list[str]:
    """R or a spreadsheet may have saved the table again, with row numbers or with semicolons."""
    line = re.split(rb"[\r\n\0]", start, maxsplit=1)[0].decode("utf-8", errors="replace")
    names = next(csv.reader([line], delimiter=max(",;", key=line.count)))
    return list(dropwhile(_ROW_NUMBERS.fullmatch, names))


def _same_table(old: list[str], new: list[str]) -> bool:
    """Options and releases add and drop columns, so only the leading ones and half of the rest must agree."""
    if len(new) <= _LEADING_NAMES:
        return len(new) > 1 and old == new
    fewer, more = sorted((set(old[_LEADING_NAMES:]), set(new[_LEADING_NAMES:])), key=len)
    return old[:_LEADING_NAMES] == new[:_LEADING_NAMES] and len(fewer & more) >= max(len(fewer) / 2, 1)


def _same_first_keys(old: bytes, new: bytes) -> bool:
    """Of JSON, to which a release may add keys. Only a file that was cut short may have fewer."""
    old_keys, new_keys = (re.findall(rb'"([^"]*)"\s*:', text) for text in (old, new))
    leading, is_whole = old_keys[:_LEADING_NAMES], old.rstrip().endswith(b"}")
    if is_whole and len(leading) < min(len(new_keys), _LEADING_NAMES):
        return False
    return leading == [key for key in dict.fromkeys(new_keys) if key in leading]


def _is_our_png(start: bytes) -> bool:
    if f"tEXtSoftware\0{MAKER}".encode() in start:
        return True
    width = int.from_bytes(start[16:20])
    return b"tEXtSoftware\0Matplotlib" in start and _PNG_RESOLUTION in start and width == _PNG_WIDTH


def _is_our_pdf(path: Path) -> bool:
    data = path.read_bytes()
    # Release 1.0.0 left out the date, which Matplotlib otherwise writes.
    is_undated = b"/Creator (Matplotlib" in data and b"/CreationDate" not in data
    return is_undated or f"/Creator ({MAKER}".encode() in data
