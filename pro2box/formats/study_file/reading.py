"""A study file as a whole: which model it is for, which assessments it names, and whether its keys are known."""

import copy
import hashlib
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from pro2box.core.errors import Findings
from pro2box.core.models import PRODUCTION, SEASONAL, Model
from pro2box.formats.common.inputs import InputFiles
from pro2box.formats.common.ranges import Range
from pro2box.formats.results.record import relative
from pro2box.formats.study_file.grid import GRID_KEYS, Grid, read_grid
from pro2box.formats.study_file.keys import Keys, read_toml
from pro2box.formats.study_file.models import (
    MODEL_OF_KEY,
    TABLES,
    check_models,
    known_keys,
    simulations_in_a_mixture,
    without_others_rho,
)
from pro2box.formats.study_file.plan import OBJECTIVE_KEYS
from pro2box.formats.study_file.scenarios import HARVEST_KEYS, INTERIM_KEYS
from pro2box.formats.study_file.seasonal.side_files import bootstrap_files
from pro2box.formats.study_file.seasonal.tables import FSSB_KEYS

FORMAT = 3
_LARGEST_SEED = 2**31 - 2  # that PRO-2BOX's generators take
_SHARED_TABLES = {
    "assessment": GRID_KEYS,
    "interim": INTERIM_KEYS,
    "allocation": ("shares",),
    "implementation": ("factor", "error"),
    "projection": ("independent",),
}


@dataclass(frozen=True)
class StudyFile:
    """No assessment has been read yet. It may be sent to another process."""

    path: Path
    root: Keys
    inputs: InputFiles
    grid: Grid | None  # None: the file gives the biology itself
    # The past catch of the grid's first member, from which all take their TACs in percent.
    first_catch: Mapping[int, float] | None = None

    @property
    def members(self) -> int:
        return len(self.grid.files) if self.grid else 1

    @property
    def models(self) -> list[Model]:
        """By member."""
        return [MODEL_OF_KEY[key] for key in self.grid.kinds] if self.grid else [SEASONAL]

    @property
    def is_mixed(self) -> bool:
        return len(set(self.models)) > 1

    @property
    def has_tacs_in_percent(self) -> bool:
        return any(isinstance(each.values.get("catch_range"), dict) for each in self.root.tables("scenario"))

    def fresh(self, member: int) -> "StudyFile":
        """A copy in which to read one member, with findings and inputs of its own."""
        root = self.root.fresh()
        if self.models[member] == SEASONAL and PRODUCTION in self.models:
            without_others_rho(root)
        return replace(self, root=root, inputs=copy.deepcopy(self.inputs))

    def simulations_of(self, asked: int, draws: int) -> int:
        """For each of a member's draws or bootstraps."""
        return simulations_in_a_mixture(self.root, asked, draws) if self.is_mixed else asked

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
            "biology", "a study needs either [assessment], with the files of a fit, or [biology]"
        )
    # In the order of the file, which is the one that the author of a list of weights has in mind.
    kinds = [key for key in keys.values if key in MODEL_OF_KEY]
    if "assessment" in root and not kinds:
        remedy = (
            'Give report = "Report.sso" for Stock Synthesis, control = "control.txt" for PRO-2BOX, '
            'or production = "draws.csv" for JABBA.'
        )
        raise keys.error("control", "[assessment] needs report, control or production", remedy)
    check_models(root, _SHARED_TABLES, [MODEL_OF_KEY[key] for key in kinds] or [SEASONAL])
    return StudyFile(path, root, inputs, read_grid(keys, kinds, path.parent) if kinds else None)


def assessment_files(path: Path) -> list[Path]:
    """The control files, Reports and bootstraps that a study's patterns match now."""
    file = read_study_file(path)
    members, keys = file.grid.files if file.grid else (), file.root.table("assessment")
    return [
        *members,
        *(
            each
            for at, member in enumerate(members)
            if file.models[at] == SEASONAL
            for each in bootstrap_files(keys, file.side_folder(at), member)
        ),
    ]


def _check_keys(root: Keys) -> None:
    """Every misspelling is reported before the slow work of reading assessments."""
    tables = known_keys(*TABLES.values(), _SHARED_TABLES)
    root.allow("format", *tables, "fleet_groups", "fssb", "scenario", "objective")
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
