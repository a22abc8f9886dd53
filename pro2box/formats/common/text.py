"""Text files as editors and spreadsheets save them: any common encoding, any line ends."""

import codecs
import re
from collections.abc import Iterator
from dataclasses import dataclass

# The UTF-32 marks come first, since one of them starts with a UTF-16 mark.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_CODE_PAGES = ("cp1252", "cp932", "cp850", "cp1251", "gbk", "cp949")
_LINE = re.compile(rb"(?!\Z)([^\r\n]*)(?:\r\n?|\n|\Z)")
_ODD_SPACE = re.compile(r"[^\S \t]|[\x00\u200b\ufeff]")
_ODD_MINUS = re.compile("[\u2010-\u2015\u2212\uff0d]")
_SHIFT_JIS_SIGNS = ((b"\x81\x40", b" "), (b"\x81\x7c", b"-"))  # 0x81 is no character in Windows-1252


@dataclass(frozen=True, slots=True)
class TextLine:
    number: int
    text: str  # with plain spaces and minus signs
    raw: bytes

    def spellings(self) -> Iterator[str]:
        """The line as written. Where its code page is unknown, every reading of it."""
        try:
            yield self.raw.decode("utf-8")
        except UnicodeDecodeError:
            yield from (self.raw.decode(page, errors="replace") for page in _CODE_PAGES)


def as_eight_bit(data: bytes) -> bytes:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data[len(mark) :].decode(encoding, errors="replace").encode()
    head = data[:400]
    for zeros, others, encoding in (
        (head[1::2], head[::2], "utf-16-le"),
        (head[::2], head[1::2], "utf-16-be"),
    ):
        if len(head) > 1 and zeros.count(0) > len(zeros) / 2 and 0 not in others:
            return data.decode(encoding, errors="replace").encode()
    return data.removeprefix(codecs.BOM_UTF8)


def looks_binary(data: bytes) -> bool:
    head = as_eight_bit(data[:2000]).rstrip(b"\0")
    return len(re.findall(rb"[\x00-\x08\x0e-\x19]", head)) > 3 + len(head) / 50


def text_lines(data: bytes) -> Iterator[TextLine]:
    # A DOS end-of-file mark closes the last line; anywhere else it is left for the reader to refuse.
    data = re.sub(rb"\x1a[\x1a\s\x00]*\Z", b"", as_eight_bit(data))
    for number, match in enumerate(_LINE.finditer(data), 1):
        raw = match[1]
        if raw.isascii():
            text = raw.decode("ascii")
            yield TextLine(number, text if text.isprintable() else _ODD_SPACE.sub(" ", text), raw)
        else:
            yield TextLine(number, _ODD_MINUS.sub("-", _ODD_SPACE.sub(" ", _decode(raw))), raw)


def _decode(raw: bytes) -> str:
    try:
        return raw.decode("utf-8")
    except UnicodeDecodeError:
        for sign, plain in _SHIFT_JIS_SIGNS:
            raw = raw.replace(sign, plain)
        return raw.decode("cp1252", errors="replace")


def decoded_text(data: bytes) -> str:
    """The whole file, for formats that have their own syntax."""
    return "".join(_decode(line.raw) + "\n" for line in text_lines(data))
