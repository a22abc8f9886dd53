"""Names with `*`, `?`, `[...]` and `**`, expanded alike on every system, on the command line and in study files.

Either slash will do and letter case is overlooked. Wildcards pass over hidden files and folders. Brackets
stand for themselves where something has them in its name, as in "ICCAT [2024]/r*".
"""

import os
import re
import stat
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from pro2box.formats.common.inputs import find_entry, natural_order

_ANY_DEPTH = "**"
_TOKEN = re.compile(r"\*+|\[!?+.[^\]]*\]|.", re.DOTALL)


@dataclass(frozen=True)
class Match:
    path: Path
    stars: tuple[str, ...]  # what each `*` or `**` stood for; `**` gives "a/b", or "" for no folder


def is_pattern(name: str) -> bool:
    return any(sign in name for sign in "*?[")


def matching_files(folder: Path, pattern: str) -> list[Match]:
    """The files that `pattern` names from `folder`, each once and in natural order."""
    return _matches(folder, pattern, os.path.isfile)


def matching_folders(folder: Path, pattern: str) -> list[Match]:
    return _matches(folder, pattern, os.path.isdir)


def identity(path: Path) -> str:
    """Equal for two ways to one file."""
    return os.path.normcase(os.path.realpath(path))


def expand(patterns: Iterable[str | os.PathLike[str]], seen: set[str] | None = None) -> list[Path]:
    """Folders from the command line, which Windows shells do not expand: each once, also over calls that share `seen`.

    A pattern that matches nothing is kept, for the caller to report.
    """
    folders, seen = [], set() if seen is None else seen
    for pattern in [os.fspath(each) for each in patterns]:
        is_literal = os.path.isdir(pattern)  # noqa: PTH112 (Path.is_dir raises on names that Windows forbids)
        matches = [] if is_literal else matching_folders(Path(), pattern)
        for folder in [match.path for match in matches] or [Path(pattern)]:
            if identity(folder) not in seen:
                seen.add(identity(folder))
                folders.append(folder)
    return folders


def _matches(folder: Path, pattern: str, is_wanted: Callable[[Path], bool]) -> list[Match]:
    if not pattern or "\0" in pattern:
        return []
    path = Path(pattern.replace("\\", "/"))
    parts = path.parts[1:] if path.anchor else path.parts
    found = {each.path: each for each in _walk(Match(folder / path.anchor, ()), parts)}
    once: dict[str, Match] = {}
    for each in natural_order(filter(is_wanted, found)):
        once.setdefault(identity(each), found[each])
    return list(once.values())


def _walk(start: Match, parts: Sequence[str]) -> Iterator[Match]:
    if not parts:
        yield start
        return
    if parts[0] == _ANY_DEPTH:
        below = _descendants(start.path, set())
        steps = [Match(path, ("/".join(path.relative_to(start.path).parts),)) for path in below]
    else:
        steps = _children(start.path, parts[0])
    for step in steps:
        yield from _walk(Match(step.path, start.stars + step.stars), parts[1:])


def _descendants(path: Path, above: set[str]) -> Iterator[Path]:
    """`path` and all that lies below it. Links are followed, but not round in a circle."""
    if (place := identity(path)) not in above:
        yield path
        for entry in _entries(path):
            if not _is_hidden(entry):
                yield from _descendants(path / entry.name, above | {place})


def _children(folder: Path, part: str) -> list[Match]:
    if named := find_entry(folder, part):
        return [Match(named, ())]
    if not is_pattern(part):
        return []
    names = [entry.name for entry in _entries(folder) if not _is_hidden(entry)]
    for brackets_are_sets in (False, True):
        shape = _expression(part, brackets_are_sets)
        fits = {name: shape.fullmatch(unicodedata.normalize("NFC", name)) for name in names}
        if matches := [Match(folder / name, fit.groups()) for name, fit in fits.items() if fit]:
            return matches
    return []


def _expression(part: str, brackets_are_sets: bool) -> re.Pattern[str]:
    part, pieces = unicodedata.normalize("NFC", part), []
    for token in _TOKEN.findall(part) if brackets_are_sets else re.findall(r"\*+|.", part, re.DOTALL):
        if token.startswith("*"):
            pieces.append("(.*?)")
        elif token == "?":
            pieces.append(".")
        elif len(token) > 1:
            pieces.append(_character_set(token[1:-1]))
        else:
            pieces.append(re.escape(token))
    return re.compile("".join(pieces), re.IGNORECASE | re.DOTALL)


def _character_set(members: str) -> str:
    """What lies between the brackets: "abc", "1-3", or "!abc" for any other."""
    spans = re.findall(r"(.)(?:-(.))?", members.removeprefix("!"), re.DOTALL)
    listed = "|".join(
        f"[{re.escape(first)}-{re.escape(last or first)}]"
        for first, last in spans
        if first <= (last or first)
    )
    one_of = f"(?:{listed or '(?!)'})"
    return f"(?!{one_of})." if members.startswith("!") else one_of


def _entries(folder: Path) -> list[os.DirEntry[str]]:
    try:
        with os.scandir(folder) as entries:
            return list(entries)
    except (OSError, ValueError):
        return []


def _is_hidden(entry: os.DirEntry[str]) -> bool:
    """The folder in which results are staged is one of these."""
    attributes = getattr(entry.stat(follow_symlinks=False), "st_file_attributes", 0) if os.name == "nt" else 0
    return entry.name.startswith(".") or bool(attributes & stat.FILE_ATTRIBUTE_HIDDEN)
