"""Tell the file that a run read or wrote from any other. Line ends do not count, since git and FTP change them."""

import hashlib
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

import xxhash

_WHOLE = "xxh3:"
_CHUNK = 1 << 20  # bytes
_SAMPLE = 1 << 16

Digest = Callable[[Iterable[bytes]], str]


def fingerprint(path: Path) -> str:
    return _of_whole(_chunks(path))


def has_fingerprint(path: Path, recorded: str) -> bool:
    return _matches(path, _of_whole if recorded.startswith(_WHOLE) else _of_ends, recorded)


def has_sha256(path: Path, recorded: str) -> bool:
    return _matches(path, _sha256, recorded)


def _matches(path: Path, digest: Digest, recorded: str) -> bool:
    if digest(_chunks(path)) == recorded:
        return True
    is_binary = b"\0" in next(_chunks(path), b"")
    return not is_binary and any(digest(_with_line_ends(path, end)) == recorded for end in (b"\n", b"\r\n"))


def _chunks(path: Path) -> Iterator[bytes]:
    with path.open("rb") as stream:
        while chunk := stream.read(_CHUNK):
            # A CR LF is never cut in two.
            yield chunk + stream.read(1) if chunk.endswith(b"\r") else chunk


def _with_line_ends(path: Path, end: bytes) -> Iterator[bytes]:
    return (chunk.replace(b"\r\n", b"\n").replace(b"\n", end) for chunk in _chunks(path))


def _of_whole(chunks: Iterable[bytes]) -> str:
    """XXH3 is ten times as quick as SHA-256, and results need guarding against accidents only."""
    digest = xxhash.xxh3_64()
    for chunk in chunks:
        digest.update(chunk)
    return _WHOLE + digest.hexdigest()


def _of_ends(chunks: Iterable[bytes]) -> str:
    """The fingerprint in records of format 1: of the size, the start and the end."""
    size, start, end = 0, b"", b""
    for chunk in chunks:
        size, start, end = size + len(chunk), start or chunk[:_SAMPLE], (end + chunk)[-_SAMPLE:]
    return hashlib.sha256(str(size).encode() + start + end).hexdigest()[:16]


def _sha256(chunks: Iterable[bytes]) -> str:
    digest = hashlib.sha256()
    for chunk in chunks:
        digest.update(chunk)
    return digest.hexdigest()
