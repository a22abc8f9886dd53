"""Warnings about a grid that may not be the one that was meant: a member is missing, or should not be there."""

import math
import os
import re
from collections.abc import Iterator, Sequence
from itertools import islice, product
from pathlib import Path

from pro2box.core.words import counted, listed
from pro2box.formats.common.patterns import Match, identity, is_pattern, matching_folders
from pro2box.formats.results.record import relative

_ADVICE_FILE = "advice.json"
_RESULT_FILES = (".out", ".sta", ".json", "trajectories.csv", "benchmarks.csv", "summary.csv", "landings.csv")
_MOST_LISTED = 6
# What file managers add to the name of a copy, in the languages of their users, and what people add.
_COPY = re.compile(
    r"^(?:copy|copia|cópia|copie|kopie) (?:of|de|von) "
    r"|(?:[\s_.-]+(?:copy|copia|cópia|copie|kopie|kopya|копия|복사본|backup|bak|old|orig)|[\s_-]*(?:の?コピー|副本|複製))"
    r"(?: ?\(?\d+\)?)?(?=\.\w+$|$)| \(\d+\)(?=\.\w+$|$)",
    re.IGNORECASE,
)


def grid_doubts(
    folder: Path, pattern: str, matches: Sequence[Match], members: Sequence[Path], is_crossed: bool
) -> Iterator[str]:
    """About the `matches` of one pattern. `members` are those of the whole grid, and `is_crossed` if it has factors."""
    lacking = _lacking(folder, pattern, matches, members)
    if lacking:
        names = listed(relative(each.path, folder) for each in lacking)
        yield (
            f"{names} {'has' if len(lacking) == 1 else 'have'} no {_parts(pattern)[1]}, so the advice is from the "
            "other assessments alone. Put the file there; or, if that is meant, move the folder or list the members."
        )
    strays = _strays(matches)
    if strays:
        yield (
            f"{listed(relative(each.path, folder) for each in strays)} may be a copy of another member, but counts "
            "as an assessment of its own. Move it away; or, if it is meant, give it another name."
        )
    present = [each.stars for each in matches if each not in strays]
    yield from _holes(pattern, present, [each.stars for each in lacking], is_crossed)


def _parts(pattern: str) -> tuple[str, str]:
    """Its folders and its file."""
    folders, _, file = pattern.replace("\\", "/").rpartition("/")
    return folders, file


def _lacking(folder: Path, pattern: str, matches: Sequence[Match], members: Sequence[Path]) -> list[Match]:
    """The folders that fit the pattern and could be members, but for its file."""
    folders = _parts(pattern)[0]
    if not is_pattern(folders):
        return []
    used = {identity(parent) for path in members for parent in path.absolute().parents}
    homes = {identity(each.path.parent.parent) for each in matches}
    usual_files = set.intersection(*(_names_in(each.path.parent) for each in matches))
    usual_files = {name for name in usual_files if not name.endswith(_RESULT_FILES)}
    lacking = []
    for each in matching_folders(folder, folders):
        names, home = _names_in(each.path), identity(each.path.parent)
        if identity(each.path) in used or _ADVICE_FILE in names:
            continue
        # Beside the study itself, `*` also fits folders that have nothing to do with the grid.
        could_be_anything = home == identity(folder) and not folders.strip("*./") and bool(names)
        if (home in homes and not could_be_anything) or (names & usual_files and "**" not in folders):
            lacking.append(each)
    return lacking


def _names_in(folder: Path) -> set[str]:
    try:
        return {name.lower() for name in os.listdir(folder) if not name.startswith(".")}  # noqa: PTH208
    except OSError:
        return set()


def _strays(matches: Sequence[Match]) -> list[Match]:
    """Those named like a copy of another."""
    paths = {each.path.parts for each in matches}
    originals = [tuple(_COPY.sub("", part) for part in each.path.parts) for each in matches]
    return [
        each
        for each, original in zip(matches, originals, strict=True)
        if original != each.path.parts and original in paths
    ]


def _holes(
    pattern: str, present: Sequence[tuple[str, ...]], known: Sequence[tuple[str, ...]], is_crossed: bool
) -> Iterator[str]:
    """The combinations of the values of its `*` that no member has. Those that are `known` have their own warning."""
    if len({len(stars) for stars in present}) > 1 or "**" in pattern:
        return
    # A `*` that only repeats another, as in "run-*/Prj*.ctl", is no factor of its own.
    columns, own = list(zip(*present, strict=True)), list[int]()
    for at, column in enumerate(columns):
        if not any(_go_together(column, columns[other]) for other in own):
            own.append(at)
    values = [list(dict.fromkeys(columns[at])) for at in own]
    size = math.prod(map(len, values))
    # Without factors, folders within folders need not be a crossing at all.
    if size == len(present) or (not is_crossed and 2 * len(present) <= size):
        return
    seen = {tuple(stars[at] for at in own) for stars in (*present, *known) if len(stars) == len(columns)}
    missing = list(islice((each for each in product(*values) if each not in seen), _MOST_LISTED))
    if missing:
        names = [
            _filled(pattern, each) if len(each) == pattern.count("*") else " with ".join(each)
            for each in missing
        ]
        more = " and others" if size - len(seen) > len(missing) else ""
        yield (
            f"the grid has {len(present):,} of the {counted(size, 'combination')} of its factors, so some values "
            f"count for more than others. It lacks {', '.join(names)}{more}. "
            "Add what is missing; or, if that is meant, list the members."
        )


def _go_together(one: Sequence[str], other: Sequence[str]) -> bool:
    return len(set(zip(one, other, strict=True))) == len(set(one)) == len(set(other))


def _filled(pattern: str, stars: Sequence[str]) -> str:
    values = iter(stars)
    return re.sub(r"\*", lambda _: next(values), pattern)
