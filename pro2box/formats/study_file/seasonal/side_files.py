"""The files that a study names besides its Report: bootstraps and covariances."""

from pathlib import Path

from pro2box.formats.common.inputs import find_file
from pro2box.formats.common.patterns import identity, is_pattern, matching_files
from pro2box.formats.study_file.keys import Keys


def named_file(keys: Keys, key: str, name: str, *folders: Path) -> Path:
    """The file `name` in the first of `folders` that has it."""
    for folder in folders:
        if path := find_file(folder, name):
            return path
    places = " or ".join(dict.fromkeys(str(folder.absolute()) for folder in folders))
    raise keys.error(key, f"there is no file {name} in {places}", "Paths are relative to this file.")


def side_folders(folder: Path, report: Path | None) -> tuple[Path, ...]:
    """Where side files are looked for."""
    return (folder,) if report is None else (folder, report.parent)


def bootstrap_files(keys: Keys, folder: Path, report: Path | None = None) -> list[Path]:
    """`report` is the point estimate; by default, the one that `keys` name."""
    if report is None and isinstance(keys.values.get("report"), str):
        report = find_file(folder, keys.text("report"))
    folders, paths = side_folders(folder, report), []
    point = set() if report is None else {identity(report)}
    for name in keys.texts("bootstraps"):
        matches = next(filter(None, (matching_files(each, name) for each in folders)), [])
        # A name that is repeated is meant, but patterns overlap by accident.
        if not matches or not is_pattern(name) or any(find_file(each, name) for each in folders):
            paths.append(named_file(keys, "bootstraps", name, *folders))
            continue
        found = {identity(match.path): match.path for match in matches}
        if set(found) == point:
            keys.findings.warn(
                f'bootstraps = "{name}" matches only the point estimate, and so adds no bootstrap.'
            )
        listed = point | set(map(identity, paths))
        paths += [path for which, path in found.items() if which not in listed]
    return paths
