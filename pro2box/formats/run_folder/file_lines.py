"""The `type name` lines of a control file."""

from dataclasses import dataclass
from enum import IntEnum
from pathlib import Path

from pro2box.core.errors import InputError
from pro2box.formats.common.free_format import Line
from pro2box.formats.common.grammar import parse_file_line
from pro2box.formats.common.inputs import find_file
from pro2box.formats.run_folder.items import SHIFTED


class Layout(IntEnum):
    TEXT = 0
    BINARY = 1
    VPA_TEXT = -1
    NONE = -9


_BY_RUN = (Layout.TEXT, Layout.BINARY, Layout.VPA_TEXT)
_OPTIONAL_TEXT = (Layout.TEXT, Layout.NONE)
_LAYOUTS = {
    "quota": (Layout.TEXT,),
    "abundance": _BY_RUN,
    "fishing mortality": _BY_RUN,
    "weight": (Layout.TEXT,),
    "catch": _BY_RUN,
    "natural mortality": _BY_RUN,
    "vulnerability": _OPTIONAL_TEXT,
    "spawner-recruit": (Layout.TEXT, Layout.BINARY, Layout.NONE),
    "transfer": (*_BY_RUN, Layout.NONE),
    "discard": _OPTIONAL_TEXT,
    "recruitment multiplier": _OPTIONAL_TEXT,
    "abundance error": _OPTIONAL_TEXT,
    "fishing mortality error": _OPTIONAL_TEXT,
}
BY_RUN_FILES = tuple(role for role, layouts in _LAYOUTS.items() if Layout.VPA_TEXT in layouts)
OLDER_FILES = tuple(_LAYOUTS)[:10]
NEWER_FILES = tuple(_LAYOUTS)[10:]
# What PRO-2BOX takes any other type for. With the other files it stops.
_OTHER_TYPES = {
    "quota": Layout.TEXT,
    **dict.fromkeys(("abundance", "fishing mortality"), Layout.BINARY),
    **dict.fromkeys(("vulnerability", "spawner-recruit", "transfer", "discard", *NEWER_FILES), Layout.NONE),
}
LAYOUT_NAMES = {
    Layout.TEXT: "text",
    Layout.BINARY: "binary",
    Layout.VPA_TEXT: "VPA-2BOX text",
    Layout.NONE: "none",
}


@dataclass(frozen=True)
class FileLine:
    role: str
    layout: Layout
    names: tuple[str, ...]  # what the line could mean, most likely first
    line: Line

    @property
    def is_on(self) -> bool:
        return self.layout is not Layout.NONE

    def find(self, folder: Path) -> Path | None:
        try:
            found = [path for name in self.names if (path := find_file(folder, name))]
        except InputError as error:
            raise self.line.error(error.problems[0].cause, error.problems[0].remedy) from None
        if len(set(found)) > 1:
            raise self.line.error(
                f"this could name {found[0].name} or {found[-1].name}", "Put the name in quotes."
            )
        return found[0] if found else None

    def path(self, folder: Path) -> Path:
        found = self.find(folder)
        if found is None:
            cause = f"the {self.role} file {self.names[0]} is not in {folder.absolute()}"
            raise self.line.error(cause, "Correct the name, or put the file there.")
        return found


def read_file_line(line: Line, role: str, is_read: bool = True) -> FileLine:
    """A file that the study does not read may have any type."""
    spellings = dict.fromkeys([*line.source.spellings(), line.source.text])
    readings = [parsed for text in spellings if (parsed := parse_file_line(text))]
    if not readings:
        raise line.error(
            f"the {role} file needs a type and a name", f"Write them as in: 0 data.txt. {SHIFTED}"
        )
    kind = readings[0][0]
    has_name = any(names for _, names in readings) and line.count == 1
    if (
        kind not in _LAYOUTS[role]
        and kind.is_integer()
        and has_name
        and (role in _OTHER_TYPES or not is_read)
    ):
        kind = _OTHER_TYPES.get(role, Layout.NONE)
    elif kind not in _LAYOUTS[role]:
        choices = ", ".join(f"{layout.value} ({LAYOUT_NAMES[layout]})" for layout in _LAYOUTS[role])
        raise line.error(f"the {role} file cannot have type {kind:g}", f"Its types are {choices}. {SHIFTED}")
    names = tuple(dict.fromkeys(name for _, names in readings for name in names))
    if kind != Layout.NONE and (not names or line.count > 2):
        raise line.error(f"the {role} file has no name", f"Write its type, then its name. {SHIFTED}")
    return FileLine(role, Layout(int(kind)), names, line)
