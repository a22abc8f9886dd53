"""VPA-2BOX's control file: the names of its other files, the model, and the number of bootstraps."""

import re
from dataclasses import dataclass
from itertools import takewhile
from pathlib import Path

from pro2box.core.errors import refusal
from pro2box.formats.common import size_limits
from pro2box.formats.common.free_format import FreeFormat, Line
from pro2box.formats.common.inputs import InputFiles, find_file
from pro2box.twobox.study import Mixing

_FILES = ("data", "parameter", "results", "estimates", "spreadsheet", "tagging")
_TAGGING_VALUES = 14
_BEFORE_BOOTSTRAPS = 13  # lines between the tagging line and the bootstraps' line
_NAME = re.compile(r"""\s*(?:'([^']*)'|"([^"]*)"|([^\s,]+))""")


@dataclass(frozen=True)
class VpaControl:
    path: Path
    names: dict[str, Line]  # by role
    mixing: Mixing
    bootstraps: int

    @property
    def boxes(self) -> int:
        return 2 if self.mixing.two_stocks else 1

    def find(self, role: str) -> Path | None:
        """A path from the machine that ran the assessment is also tried by its last part."""
        names = [_name(text) for text in self.names[role].source.spellings()]
        names += [re.split(r"[\\/]", name)[-1] for name in names]
        return next((path for name in names if (path := find_file(self.path.parent, name))), None)

    def require(self, role: str, why: str) -> Path:
        path, line = self.find(role), self.names[role]
        if path is None:
            cause = f"the {role} file {_name(line.source.text)} is not in {self.path.parent.absolute()}"
            raise line.error(cause, f"It holds {why}. Put it there, or run the assessment again.")
        return path


def _name(text: str) -> str:
    match = _NAME.match(text)
    return (match[1] or match[2] or match[3] or "").strip() if match else ""


def is_end(line: Line) -> bool:
    return line.source.text.lstrip().startswith("@")


def is_title(line: Line) -> bool:
    return line.source.text.lstrip()[0] in "'\"" or not line.values(1)


def read_vpa_control(path: Path) -> VpaControl:
    reader = FreeFormat(str(path), InputFiles().read(path))
    lines = list(takewhile(lambda line: not is_end(line), reader.rest()))
    # The title is passed over, since it may look like a comment or a number.
    start = next((at for at in range(len(_FILES), len(lines)) if not is_title(lines[at])), len(lines))
    if start > len(_FILES) + 1 or len(lines) < start + 3:
        raise refusal(
            "this does not start with a title, six file names and the number of zones", file=str(path)
        )
    names = dict(zip(_FILES, lines[start - len(_FILES) : start], strict=True))
    zones, model, *rest = lines[start:]
    mixing = Mixing.ONE_STOCK
    if _choice(zones, "the number of zones") == 2:
        mixing = Mixing.DIFFUSION if _choice(model, "the model type") == 1 else Mixing.OVERLAP
    return VpaControl(path, names, mixing, _bootstraps(rest))


def _choice(line: Line, what: str) -> int:
    if line.values(1) not in ([1], [2]):
        raise line.error(f"{what} must be 1 or 2")
    return int(line.values(1)[0])


def _bootstraps(lines: list[Line]) -> int:
    """`lines` start with the tagging line. A negative number means parametric bootstraps."""
    lines = [line for line in lines if line.values(1)] or lines
    tagging, found = 1, lines[0].count
    # The monthly efforts may wrap. The seed that follows them is negative.
    while found < _TAGGING_VALUES and tagging < len(lines) and lines[tagging].values(1)[0] >= 0:
        if len(lines) - tagging <= _BEFORE_BOOTSTRAPS + 2:
            break
        tagging, found = tagging + 1, found + lines[tagging].count
    rest = lines[tagging + _BEFORE_BOOTSTRAPS :]
    if len(rest) not in (1, 2):
        raise lines[-1].error(
            f"there are {len(lines) - tagging} lines of values after the tagging line, "
            f"where VPA-2BOX 3 and 4 have {_BEFORE_BOOTSTRAPS + 2}, so the number of bootstraps cannot be found",
            "Compare the file with the one in the VPA-2BOX user guide.",
        )
    number = abs(rest[0].values(1)[0])
    if not number.is_integer() or number > size_limits.MOST_BOOTSTRAPS:
        raise rest[0].error(
            f"the number of bootstraps must be whole, and at most {size_limits.MOST_BOOTSTRAPS:,}"
        )
    return int(number)
