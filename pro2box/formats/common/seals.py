"""A page or a workbook carries a checksum of itself, so that one which somebody has edited is never replaced."""

import hashlib
import io
import re
import zipfile
import zlib
from pathlib import Path

_PAGE_SEAL = b"\n<!-- pro2box checksum %b -->\n"
_PROPERTIES, _END_OF_PROPERTIES = "docProps/core.xml", b"</cp:coreProperties>"
_WORKBOOK_SEAL = b"<dc:identifier>pro2box checksum %b</dc:identifier>"
_NO_DATE = (1980, 1, 1, 0, 0, 0)

# Releases 1.0.0 and 1.1.0 wrote no checksum. A browser or Word changes the start and the end of such a page.
_OLD_PAGE = re.compile(
    rb'<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n(?:<[^\n]*>\n){3,4}'
    rb'<title>([^<]*)</title>\n<style>[^<]*</style>\n</head>\n<body>\n<h1>\1</h1>\n<p class="quiet lead">.*'
    rb'<h2 id="notes">Notes</h2>\n(?:<ul>(?:<li>[^<]*</li>)+</ul>|<p>None\.</p>)\n'
    rb"<footer>Made with pro2box 1\.[01]\.0\.</footer>\n</body>\n</html>",
    re.DOTALL,
)
# A program that saves a workbook changes one of these, or the dates of its parts.
_OLD_PROPERTIES = (b"<cp:lastModifiedBy>pro2box<", b">2000-01-01T00:00:00Z</dcterms:modified>")
_COPYING_SECONDS = 30  # between two files of a folder that was copied without its dates


def sealed_page(html: str) -> bytes:
    page = _with_plain_line_ends(html.encode("utf-8", errors="replace"))
    return page + _PAGE_SEAL % _checksum(page)


def is_untouched_page(path: Path) -> bool:
    data = _with_plain_line_ends(path.read_bytes())
    page = data[: -len(_PAGE_SEAL % _checksum(b""))]
    if data == page + _PAGE_SEAL % _checksum(page):
        return True
    return bool(_OLD_PAGE.fullmatch(data)) and not _was_saved_later(path)


def _was_saved_later(path: Path) -> bool:
    """A text editor leaves no trace in a page without a checksum. But `advise` wrote all its files at once."""
    beside = path.with_name("advice.json")
    is_advice = path.name in ("report.html", "tables.xlsx") and beside.is_file()
    return is_advice and path.stat().st_mtime > beside.stat().st_mtime + _COPYING_SECONDS


def _with_plain_line_ends(data: bytes) -> bytes:
    """Git may change them, and that is no edit."""
    return re.sub(rb"\r+\n", b"\n", data)


def sealed_workbook(data: bytes) -> bytes:
    with zipfile.ZipFile(io.BytesIO(data)) as book:
        parts = {name: book.read(name) for name in book.namelist()}
    seal = _workbook_seal(parts)
    parts[_PROPERTIES] = parts[_PROPERTIES].replace(_END_OF_PROPERTIES, seal + _END_OF_PROPERTIES)
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as book:
        for name, part in parts.items():
            book.writestr(zipfile.ZipInfo(name, _NO_DATE), part, zipfile.ZIP_DEFLATED)
    return stream.getvalue()


def is_untouched_workbook(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as book:
            parts = {name: book.read(name) for name in book.namelist()}
            is_undated = all(part.date_time == _NO_DATE for part in book.infolist())
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError):
        return False
    properties = parts.get(_PROPERTIES, b"")
    if seal := re.search(_WORKBOOK_SEAL % rb"\w+", properties):
        return seal[0] == _workbook_seal(parts | {_PROPERTIES: properties.replace(seal[0], b"")})
    return is_undated and all(mark in properties for mark in _OLD_PROPERTIES) and not _was_saved_later(path)


def _workbook_seal(parts: dict[str, bytes]) -> bytes:
    return _WORKBOOK_SEAL % _checksum(b"".join(name.encode() + parts[name] for name in sorted(parts)))


def _checksum(data: bytes) -> bytes:
    return hashlib.sha256(data).hexdigest().encode()
