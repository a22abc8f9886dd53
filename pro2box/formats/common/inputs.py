"""Find input files as Windows would, read them, and remember what was read."""

import hashlib
import os
import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from pro2box.core.errors import InputError, refusal
from pro2box.formats.common.memory import TEXT_GROWTH, require_memory_to_read
from pro2box.formats.common.size_limits import MOST_TEXT_BYTES


def fold(name: str) -> str:
    """A name without the differences that Windows and macOS overlook."""
    return unicodedata.normalize("NFC", name).casefold()


def find_entry(folder: Path, name: str) -> Path | None:
    """The file or folder called `name` directly in `folder`, in any letter case. An exact match wins."""
    try:
        if os.path.exists(folder / name):  # noqa: PTH110 (Path.exists raises on names that Windows forbids)
            return folder / name
        matches = sorted(entry.name for entry in folder.iterdir() if fold(entry.name) == fold(name))
    except (OSError, UnicodeError):
        return None
    if len(matches) > 1:
        raise refusal(f"{name} could be any of {', '.join(matches)}", "Spell the name as the file does.")
    return folder / matches[0] if matches else None


def find_file(folder: Path, name: str) -> Path | None:
    """The file called `name`, in any letter case and with either kind of slash."""
    if not name or "\0" in name:
        return None
    path = Path(name.replace("\\", "/"))
    found = folder / path.anchor
    for part in path.parts[1:] if path.anchor else path.parts:
        entry = find_entry(found, part)
        if entry is None:
            return None
        found = entry
    return found if os.path.isfile(found) else None  # noqa: PTH113


def require_file(path: Path) -> Path:
    """The file that the user named, give or take letter case."""
    found = find_file(Path(), str(path))
    if found is None:
        cause = "this is a folder, not a file" if os.path.isdir(path) else "there is no such file"  # noqa: PTH112
        raise refusal(cause, file=str(path))
    return found


def natural_order(paths: Iterable[Path]) -> list[Path]:
    """Sorted with numbers by value, so that boot2 comes before boot10."""
    return sorted(
        paths, key=lambda path: re.sub(r"\d+", lambda digits: digits[0].zfill(20), fold(path.as_posix()))
    )


def as_on_disk(path: Path) -> Path:
    """An absolute path in the letter case that is on disk. Windows and macOS open it in any."""
    found = Path(path.anchor)
    for part in path.parts[1:]:
        other_case = found / part.swapcase()
        if other_case.name != part and os.path.lexists(other_case):
            with suppress(OSError):
                names = [entry.name for entry in found.iterdir() if fold(entry.name) == fold(part)]
                part = names[0] if len(names) == 1 else part
        found /= part
    return found


class InputFiles:
    """Reads a job's files, and keeps the hash of each so that the result can be traced."""

    def __init__(self) -> None:
        self.hashes: dict[Path, str] = {}
        self.unread: list[Path] = []  # named as input, and so not to be overwritten either

    @property
    def paths(self) -> list[Path]:
        return [*self.hashes, *self.unread]

    def read(self, path: Path, most_bytes: int = MOST_TEXT_BYTES, growth: float = TEXT_GROWTH) -> bytes:
        """`growth` is the memory that it takes to parse the file, in times its size."""
        try:
            size = path.stat().st_size
            if size > most_bytes:
                raise refusal(
                    f"the file has {size:,} bytes, above the limit of {most_bytes:,}", file=str(path)
                )
            require_memory_to_read(growth * size, str(path))
            data = path.read_bytes()
        except OSError as error:
            raise unreadable(path, error) from None
        self.hashes[path] = hashlib.sha256(data).hexdigest()
        return data


def unreadable(path: Path, error: OSError) -> InputError:
    cause = f"the file cannot be read ({error.strerror})"
    return refusal(cause, "Close any program that holds it open, and check its permissions.", str(path))
