"""The assessments that a study file names, with their weights and factors."""

from dataclasses import dataclass
from pathlib import Path

from pro2box.core.words import counted
from pro2box.formats.common.inputs import natural_order
from pro2box.formats.common.patterns import Match, identity, is_pattern, matching_files
from pro2box.formats.common.ranges import AMOUNT
from pro2box.formats.results.record import relative
from pro2box.formats.study_file.keys import Keys

GRID_KEYS = ("control", "report", "factors", "weights")
_MOST_LISTED = 40


@dataclass(frozen=True)
class Grid:
    """Its members are sorted by name."""

    files: tuple[Path, ...]  # each member's control file or Report
    names: tuple[str, ...]
    weights: tuple[float, ...]
    factors: dict[str, tuple[str, ...]]  # each member's value of each factor
    is_one_file: bool  # named as such, rather than by a pattern or a list


def read_grid(keys: Keys, key: str, folder: Path) -> Grid:
    """`key` is "control" or "report"."""
    patterns, matches = keys.texts(key), dict[str, Match]()
    for pattern in patterns:
        found = matching_files(folder, pattern)
        if not found:
            what = "no file matches" if is_pattern(pattern) else "there is no file"
            raise keys.error(
                key, f"{what} {pattern} in {folder.absolute()}", "Paths are relative to this file."
            )
        for match in found:
            matches.setdefault(identity(match.path), match)
    if not matches:
        raise keys.error(key, f"{key} names no file")
    stars = {match.path: match.stars for match in matches.values()}
    files = natural_order(stars)
    names = _short_names([relative(path, folder) for path in files])
    weights = _weights(keys, names)
    if len(set(weights)) > 1 and (files != list(stars) or names != sorted(names)):
        given = ", ".join(f"{name} {weight:g}" for name, weight in zip(names, weights, strict=True))
        keys.findings.warn(
            f"The weights go to the assessments sorted by name, with numbers by their value: {given}."
        )
    is_one_file = isinstance(keys.values[key], str) and len(files) == 1 and not stars[files[0]]
    return Grid(
        tuple(files), tuple(names), weights, _factors(keys, [stars[path] for path in files]), is_one_file
    )


def _short_names(paths: list[str]) -> list[str]:
    """The folders alone, where they tell the members apart."""
    folders = [path.rpartition("/")[0] for path in paths]
    return folders if all(folders) and len(set(folders)) == len(paths) else paths


def _weights(keys: Keys, names: list[str]) -> tuple[float, ...]:
    if "weights" not in keys:
        return (1.0,) * len(names)
    weights = keys.array("weights", AMOUNT).ravel().tolist()
    if len(weights) != len(names) or not any(weights):
        cause = f"weights has {counted(len(weights), 'number')}, but needs {len(names)}, not all 0"
        listed = ", ".join(names[:_MOST_LISTED]) + (" and more" if len(names) > _MOST_LISTED else "")
        raise keys.error("weights", cause, f"The assessments are, in order: {listed}.")
    return tuple(weights)


def _factors(keys: Keys, stars: list[tuple[str, ...]]) -> dict[str, tuple[str, ...]]:
    factors = keys.texts("factors")
    if not factors:
        return {}
    if len(set(factors)) < len(factors):
        raise keys.error("factors", "factors has a name twice")
    if wrong := [each for each in stars if len(each) != len(factors)]:
        cause = f"factors has {counted(len(factors), 'name')}, but the pattern has {len(wrong[0])} *"
        raise keys.error("factors", cause, "Give one name for each * of the pattern, from left to right.")
    return dict(zip(factors, zip(*stars, strict=True), strict=True))
