"""The assessments that a study file names, with their weights and factors."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from pro2box.core.words import counted, listed
from pro2box.formats.common.inputs import natural_order
from pro2box.formats.common.patterns import Match, identity, is_pattern, matching_files, matching_folders
from pro2box.formats.common.ranges import AMOUNT
from pro2box.formats.results.record import relative
from pro2box.formats.study_file.grid_sense import grid_doubts
from pro2box.formats.study_file.keys import Keys
from pro2box.formats.study_file.models import MODEL_OF_KEY
from pro2box.formats.study_file.sense import weights_doubt
from pro2box.formats.study_file.syntax import COMMA_HINT, has_inner_comma

GRID_KEYS = (*MODEL_OF_KEY, "factors", "weights")
_MOST_LISTED = 40


@dataclass(frozen=True)
class Grid:
    """Its members are sorted by name."""

    files: tuple[Path, ...]  # each member's control file, Report or file of draws
    kinds: tuple[str, ...]  # the key that names each
    names: tuple[str, ...]
    weights: tuple[float, ...]
    factors: dict[str, tuple[str, ...]]  # each member's value of each factor
    is_one_file: bool  # there is one Report, named as such, rather than by a pattern or a list


def read_grid(keys: Keys, kinds: Sequence[str], folder: Path) -> Grid:
    """`kinds` are the keys of [assessment] that name files, such as "control"."""
    found = {
        (key, pattern): _matches(keys, key, pattern, folder) for key in kinds for pattern in keys.texts(key)
    }
    if empty := [key for key in kinds if not keys.texts(key)]:
        raise keys.error(empty[0], f"{empty[0]} names no file")
    once: dict[str, tuple[str, Match]] = {}
    for (key, _), matches in found.items():
        for match in matches:
            once.setdefault(identity(match.path), (key, match))
    members = {match.path: (key, match.stars) for key, match in once.values()}
    files = natural_order(members)
    names, stars = (
        _short_names([relative(path, folder) for path in files]),
        [members[path][1] for path in files],
    )
    for (key, pattern), matches in found.items():
        for doubt in grid_doubts(
            folder, pattern, matches, files, is_crossed="factors" in keys and len(keys.texts(key)) == 1
        ):
            keys.warn(key, doubt)
    weights = _weights(keys, folder, files, names, is_as_listed=files == list(members))
    _check_weights(keys, weights, names)
    return Grid(
        files=tuple(files),
        kinds=tuple(members[path][0] for path in files),
        names=tuple(names),
        weights=weights,
        factors=_factors(keys, stars, [members[path][0] for path in files]),
        is_one_file=isinstance(keys.values.get("report"), str)
        and [each for key, each in members.values() if key == "report"] == [()],
    )


def _matches(keys: Keys, key: str, pattern: str, folder: Path) -> list[Match]:
    found = matching_files(folder, pattern)
    if not found:
        what = "no file matches" if is_pattern(pattern) else "there is no file"
        raise keys.error(key, f"{what} {pattern} in {folder.absolute()}", "Paths are relative to this file.")
    return found


def _short_names(paths: list[str]) -> list[str]:
    """The folders alone, where they tell the members apart."""
    folders = [path.rpartition("/")[0] for path in paths]
    return folders if all(each.strip("./") for each in folders) and len(set(folders)) == len(paths) else paths


def _weights(
    keys: Keys, folder: Path, files: list[Path], names: list[str], is_as_listed: bool
) -> tuple[float, ...]:
    if "weights" not in keys:
        return (1.0,) * len(names)
    if isinstance(keys.values["weights"], dict):
        return _weights_by_name(keys, folder, files, names)
    weights = keys.array("weights", AMOUNT).ravel().tolist()
    if len(weights) != len(names) or not any(weights):
        cause = f"weights has {counted(len(weights), 'number')}, but needs {len(names)}, not all 0"
        raise keys.error("weights", cause, f"The assessments are, in order: {listed(names, _MOST_LISTED)}.")
    if len(set(weights)) > 1 and (not is_as_listed or names != sorted(names)):
        given = ", ".join(f"{name} {weight:g}" for name, weight in zip(names, weights, strict=True))
        keys.warn(
            "weights",
            f"the weights go to the assessments sorted by name, with numbers by their value: {given}. "
            f'To be sure of them, give them by name: weights = {{ "{names[0]}" = ..., "{names[1]}" = ... }}.',
        )
    return tuple(weights)


def _weights_by_name(keys: Keys, folder: Path, files: list[Path], names: list[str]) -> tuple[float, ...]:
    """Each key's weight is divided equally among the members that it matches."""
    table, weights, key_of = keys.table("weights"), [0.0] * len(files), dict[int, str]()
    remedy = f"The assessments are {listed(names, _MOST_LISTED)}."
    # Both ways to the file count, since the study may reach it through ".." or through a link.
    ways = [(Path(os.path.abspath(path)), path.resolve()) for path in files]  # noqa: PTH100
    places = [{identity(each) for path in both for each in (path, *path.parents)} for both in ways]
    for key, value in table.values.items():
        if isinstance(value, dict):
            raise table.error(key, f"the name that starts with {key} has a point in it", "Put it in quotes.")
        weight = float(table.number(key, AMOUNT))
        named = {
            identity(each.path) for find in (matching_files, matching_folders) for each in find(folder, key)
        }
        members = [at for at, own in enumerate(places) if own & named]
        if not members:
            raise table.error(
                key,
                f'the weight of "{key}" matches no assessment',
                f"Names are relative to this file. {remedy}",
            )
        for at in members:
            if key_of.setdefault(at, key) != key:
                cause = f'{names[at]} has two weights, from "{key_of[at]}" and from "{key}"'
                raise table.error(key, cause, "Each assessment must be matched once.")
            weights[at] = weight / len(members)
    if without := [name for at, name in enumerate(names) if at not in key_of]:
        raise keys.error(
            "weights", f"there is no weight for {listed(without)}", "Give each assessment one. It may be 0."
        )
    if not any(weights):
        raise keys.error("weights", "the weights are all 0")
    return tuple(weights)


def _check_weights(keys: Keys, weights: Sequence[float], names: list[str]) -> None:
    given = keys.values.get("weights")
    without = [name for name, weight in zip(names, weights, strict=True) if not weight]
    if isinstance(given, list):
        is_halved = (
            len(given) > 2 and not any(given[::2]) and all(type(each) is int and each for each in given[1::2])
        )
        if is_halved or has_inner_comma(keys.quote("weights")):
            lost = f", so there is no weight for {listed(without)}" if without else ""
            keys.warn("weights", f"these are {len(given)} weights{lost}. {COMMA_HINT}")
    if doubt := weights_doubt(given.values() if isinstance(given, dict) else weights):
        keys.warn("weights", doubt)


def _factors(keys: Keys, stars: list[tuple[str, ...]], kinds: list[str]) -> dict[str, tuple[str, ...]]:
    """In a mixed grid, a kind whose pattern has another number of * has no value of them."""
    factors = keys.texts("factors")
    by_model = {"model": tuple(MODEL_OF_KEY[kind].title for kind in kinds)} if len(set(kinds)) > 1 else {}
    if not factors:
        return by_model
    if len({*factors, *by_model}) < len(factors) + len(by_model):
        remedy = 'The kind of model is already a factor, called "model".' if by_model else ""
        raise keys.error("factors", "factors has a name twice", remedy)
    misfits = {kind: each for kind, each in zip(kinds, stars, strict=True) if len(each) != len(factors)}
    if len(misfits) == len(set(kinds)):
        cause = f"factors has {counted(len(factors), 'name')}, but the pattern has {len(misfits[kinds[0]])} *"
        raise keys.error("factors", cause, "Give one name for each * of the pattern, from left to right.")
    values = [
        ("",) * len(factors) if kind in misfits else each for kind, each in zip(kinds, stars, strict=True)
    ]
    return by_model | dict(zip(factors, zip(*values, strict=True), strict=True))
