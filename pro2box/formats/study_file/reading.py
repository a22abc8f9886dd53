"""A study file as a whole: which model it is for, which assessments it names, and whether its keys are known."""

import copy
import hashlib
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from pro2box.core.errors import Findings
from pro2box.formats.common.inputs import InputFiles
from pro2box.formats.common.ranges import Range
from pro2box.formats.results.record import relative
from pro2box.formats.study_file.grid import GRID_KEYS, Grid, read_grid
from pro2box.formats.study_file.keys import Keys, read_toml
from pro2box.formats.study_file.plan import OBJECTIVE_KEYS
from pro2box.formats.study_file.scenarios import HARVEST_KEYS, INTERIM_KEYS
from pro2box.formats.study_file.seasonal.fssb import FSSB_KEYS
from pro2box.formats.study_file.seasonal.side_files import bootstrap_files
from pro2box.formats.study_file.seasonal.study import TABLES as SEASONAL_TABLES

FORMAT = 3
_LARGEST_SEED = 2**31 - 2  # that PRO-2BOX's generators take
_SHARED_TABLES = {
    "assessment": GRID_KEYS,
    "interim": INTERIM_KEYS,
    "allocation": ("shares",),
    "projection": ("independent",),
}
_TWO_BOX_TABLES = {"projection": ("last_year", "simulations", "f_limit")}


@dataclass(frozen=True)
class StudyFile:
    """No assessment has been read yet. It may be sent to another process."""

    path: Path
    root: Keys
    inputs: InputFiles
    is_two_box: bool
    grid: Grid | None  # None: the file gives the biology itself

    @property
    def members(self) -> int:
        return len(self.grid.files) if self.grid else 1

    def fresh(self) -> "StudyFile":
        """A copy in which to read one member, with findings and inputs of its own."""
        return replace(self, root=self.root.fresh(), inputs=copy.deepcopy(self.inputs))

    def seed_of(self, member: int, seed: int) -> int:
        """With `independent`, one that follows from the member's name, and so not from the rest of the grid."""
        if not self.root.table("projection").flag("independent") or self.grid is None:
            return seed
        name = unicodedata.normalize("NFC", relative(self.grid.files[member], self.path.parent))
        digest = hashlib.sha256(f"{seed} {name}".encode(errors="replace")).digest()
        return 1 + int.from_bytes(digest) % _LARGEST_SEED

    def side_folder(self, member: int) -> Path:
        """Where a member's bootstraps and covariance are: in a grid, each has its own beside it."""
        return self.grid.files[member].parent if self.grid and not self.grid.is_one_file else self.path.parent


def read_study_file(path: Path) -> StudyFile:
    inputs = InputFiles()
    root = read_toml(str(path), inputs.read(path), Findings())
    if root.integer("format", Range(1, 1e6), FORMAT) > FORMAT:
        raise root.error(
            "format", "this file is in a later format than this version reads", "Update pro2box."
        )
    _check_keys(root)
    keys = root.table("assessment")
    if ("assessment" in root) == ("biology" in root):
        raise root.error(
            "biology", "a study needs either [assessment], with a Report or a control file, or [biology]"
        )
    if "assessment" in root and ("control" in keys) == ("report" in keys):
        remedy = 'Give report = "Report.sso" for Stock Synthesis, or control = "control.txt" for PRO-2BOX.'
        raise keys.error("control", "[assessment] needs either report or control", remedy)
    is_two_box = "control" in keys
    _refuse_other_model(root, is_two_box)
    grid = (
        read_grid(keys, ["control" if is_two_box else "report"], path.parent)
        if "assessment" in root
        else None
    )
    return StudyFile(path, root, inputs, is_two_box, grid)


def assessment_files(path: Path) -> list[Path]:
    """The control files, Reports and bootstraps that a study's patterns match now."""
    file = read_study_file(path)
    members, keys = file.grid.files if file.grid else (), file.root.table("assessment")
    return [
        *members,
        *(
            each
            for at, member in enumerate(members)
            for each in bootstrap_files(keys, file.side_folder(at), member)
        ),
    ]


def _keys_of(*models: Mapping[str, Sequence[str]]) -> dict[str, list[str]]:
    known: dict[str, list[str]] = {}
    for tables in (*models, _SHARED_TABLES):
        for name, keys in tables.items():
            known[name] = list(dict.fromkeys([*known.get(name, ()), *keys]))
    return known


def _check_keys(root: Keys) -> None:
    """Every misspelling is reported before the slow work of reading assessments."""
    tables = _keys_of(SEASONAL_TABLES, _TWO_BOX_TABLES)
    root.allow("format", *tables, "fssb", "scenario", "objective")
    with root.findings.collect():
        for name, known in tables.items():
            root.table(name).allow(*known)
        for name, keys in (("fssb", FSSB_KEYS), ("objective", OBJECTIVE_KEYS)):
            for table in root.tables(name):
                table.allow(*keys)
        for scenario in root.tables("scenario"):
            for period in scenario.allow("name", "period", "catch_range", *HARVEST_KEYS).tables("period"):
                period.allow("years", *HARVEST_KEYS)
    root.findings.raise_problems()


def _refuse_other_model(root: Keys, is_two_box: bool) -> None:
    own = _keys_of(_TWO_BOX_TABLES if is_two_box else SEASONAL_TABLES)
    if is_two_box:
        why = "is for a seasonal study; with control, the run folder settles that"
    else:
        why = "is for a PRO-2BOX folder; in a seasonal study, highest_multiplier limits F"
    for name in root.values:
        with root.findings.collect():
            if name in own:
                root.table(name).refuse([key for key in root.table(name).values if key not in own[name]], why)
            elif is_two_box and name in (*SEASONAL_TABLES, "fssb"):
                root.refuse([name], why)
    root.findings.raise_problems()
