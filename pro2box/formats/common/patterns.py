"""Folder names and patterns from the command line, which Windows shells do not expand."""

import glob
import os
from collections.abc import Iterable
from pathlib import Path

from pro2box.formats.common.inputs import natural_order


def expand(patterns: Iterable[str | os.PathLike[str]], seen: set[str] | None = None) -> list[Path]:
    """Each folder once, also over calls that share `seen`.

    A pattern that matches nothing is kept, for the caller to report.
    """
    folders, seen = [], set() if seen is None else seen
    for pattern in [os.fspath(each) for each in patterns]:
        is_literal = os.path.isdir(pattern)  # noqa: PTH112 (Path.is_dir raises on names that Windows forbids)
        matches = [] if is_literal else map(Path, glob.glob(pattern, recursive=True))  # noqa: PTH207
        for folder in natural_order(match for match in matches if match.is_dir()) or [Path(pattern)]:
            if (place := os.path.normcase(os.path.realpath(folder))) not in seen:
                seen.add(place)
                folders.append(folder)
    return folders
