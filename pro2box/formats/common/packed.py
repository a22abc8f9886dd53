"""Text files that may be gzipped."""

import zlib
from collections.abc import Iterator
from pathlib import Path

from pro2box.core.errors import refusal
from pro2box.formats.common.inputs import InputFiles
from pro2box.formats.common.memory import TEXT_GROWTH, require_memory_to_read

_GZIP_MARK = b"\x1f\x8b"
_PIECE, _KEPT_UNCOUNTED = 4_000_000, 64_000_000  # bytes
COPIED_WHOLE = "Check that the file was written and copied whole."


def read_unpacked(path: Path, inputs: InputFiles, most_bytes: int, growth: float = TEXT_GROWTH) -> bytes:
    data = inputs.read(path, most_bytes, growth)
    return _unpacked(data, str(path), most_bytes, growth) if data.startswith(_GZIP_MARK) else data


def _unpacked(packed: bytes, file: str, most_bytes: int, growth: float) -> bytes:
    """A large file is first unpacked without being kept, so that one beyond the limit never fills the memory."""
    kept, size = [], 0
    for piece in _pieces(packed, file):
        size += len(piece)
        if size > most_bytes:
            cause = f"the gzip file unpacks to more than the limit of {most_bytes:,} bytes"
            raise refusal(cause, "Check that it is the right file.", file)
        if size <= _KEPT_UNCOUNTED:
            kept.append(piece)
    require_memory_to_read(growth * size, file)
    return b"".join(kept if size <= _KEPT_UNCOUNTED else _pieces(packed, file))


def _pieces(packed: bytes, file: str) -> Iterator[bytes]:
    unpacker = zlib.decompressobj(wbits=31)
    try:
        for start in range(0, len(packed), _PIECE):
            waiting = packed[start : start + _PIECE]
            while waiting:
                if unpacker.eof:
                    # Files that were joined follow one another. Anything else is padding.
                    if not waiting.startswith(_GZIP_MARK[: len(waiting)]):
                        return
                    unpacker = zlib.decompressobj(wbits=31)
                yield unpacker.decompress(waiting, _PIECE)
                waiting = unpacker.unused_data if unpacker.eof else unpacker.unconsumed_tail
    except zlib.error:
        raise refusal("the gzip file is damaged", COPIED_WHOLE, file) from None
    if not unpacker.eof:
        raise refusal("the gzip file is truncated", COPIED_WHOLE, file)
