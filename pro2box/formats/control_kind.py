"""Tell the control files of PRO-2BOX and VPA-2BOX apart by their content, since their names follow no rule."""

from enum import Enum
from pathlib import Path

from pro2box.core.errors import InputError
from pro2box.formats.common.free_format import FreeFormat, Line

_LARGEST_CONTROL_FILE = 200_000  # bytes


class ControlKind(Enum):
    PROJECTION = "a PRO-2BOX control file"
    ASSESSMENT = "a VPA-2BOX control file"


def control_kind(path: Path) -> ControlKind | None:
    """None for any other file, or one that cannot be read. A control file with a wrong item is still known."""
    try:
        if path.stat().st_size > _LARGEST_CONTROL_FILE:
            return None
        reader = FreeFormat(str(path), path.read_bytes())
        lines = reader.look_ahead(60)
    except (OSError, InputError):
        return None
    start = next((index for index, line in enumerate(lines) if _names_zones(lines[index:])), None)
    if start is None:
        return None
    # VPA-2BOX opens with a title and six file names; PRO-2BOX with ten single values and then its years.
    if any(_is_years(line) for line in lines[start + 8 : start + 13]):
        return ControlKind.PROJECTION
    if 5 <= start <= 8 and sum(bool(line.values(1)) for line in lines[start:]) >= 12:
        return ControlKind.ASSESSMENT
    return None


def _names_zones(lines: list[Line]) -> bool:
    """Both kinds give the model and the number of boxes as their first two numbers."""
    return len(lines) > 1 and all(line.count == 1 and abs(line.values(1)[0]) < 10 for line in lines[:2])


def _is_years(line: Line) -> bool:
    years = line.values(3)
    return line.count == len(years) == 3 and 10 < years[0] < years[1] <= years[2]
