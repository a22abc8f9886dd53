"""What a Report says in lines of its own rather than in tables: seasons, fleets and parameters."""

import re
from dataclasses import dataclass

import numpy as np

from pro2box.core.arrays import Array
from pro2box.formats.ss3.report import CUT_SHORT, Report, number

BYCATCH_FLEET, PREDATOR = 2, 4  # types of fleet
_OLDEST_VERSION = 3.24
_FIRST_WITH_SPAWNING_TIME = 15  # of the releases 3.30.xx


@dataclass(frozen=True)
class Definitions:
    durations: Array  # years
    spawning_time: float  # years into the season
    lacks_spawning_time: bool  # although this version can spawn within a season, and states when
    areas: int | None  # if stated
    fleet_names: dict[int, str]
    fleet_types: dict[int, int]  # empty in older versions
    parameters: dict[str, float]
    changes_sex: bool


def read_definitions(report: Report) -> Definitions:
    version = re.match(r"\W*(?:SS-)?V(\d\.\d\d)", report.text)
    if version and float(version[1]) < _OLDEST_VERSION and report.find("DEFINITIONS") is None:
        cause = f"this Report is from Stock Synthesis {version[1]}, which is too old to be read"
        raise report.error(0, cause, f"Run the model with version {_OLDEST_VERSION} or later.")
    start = report.start("DEFINITIONS")
    lines = [line.strip() for line in report.block(start)]

    def after(*labels: str) -> list[str]:
        for line in lines:
            for label in labels:
                if line.lower().startswith(label):
                    return line[len(label) :].lstrip(":").split()
        return []

    durations = np.array([number(token) for token in after("season_durations")])
    if not len(durations) or not ((durations > 0) & (durations <= 1)).all():
        raise report.error(start, "DEFINITIONS has no Season_Durations", CUT_SHORT)
    timing = [number(token) for token in after("spawn_timing_in_season", "spawntiming as frac. of year")[:1]]
    # Older versions give a share of the season, but use it as years. So it can exceed the season.
    if timing and not 0 <= timing[0] <= 1:
        raise report.error(start, f"DEFINITIONS has spawning {timing[0]:g} years into its season", CUT_SHORT)
    fleets = _fleet_table(lines)
    parameters = _parameters(report)
    changes_sex = any(number(token) != 0 for token in after("hermaphro_option", "hermaphroditism")[:1])
    return Definitions(
        durations=durations,
        spawning_time=timing[0] if timing else 0.0,
        lacks_spawning_time=not timing and (bool(after("spawn_month", "spawn_seas")) or _is_recent(report)),
        areas=next((int(token) for token in after("n_areas")[:1] if token.isdecimal()), None),
        fleet_names=dict(enumerate(after("fleet_names", "fleet_name"), 1))
        | {int(row[0]): row[-1] for row in fleets},
        fleet_types={int(row[0]): int(row[1]) for row in fleets if len(row) > 2 and row[1].isdecimal()},
        parameters=parameters,
        changes_sex=changes_sex or any(label.lower().startswith("herm") for label in parameters),
    )


def _fleet_table(lines: list[str]) -> list[list[str]]:
    header = next(
        (at for at, line in enumerate(lines) if line.lower().split()[:2] == ["fleet", "fleet_type"]),
        len(lines),
    )
    rows = []
    for row in (line.split() for line in lines[header + 1 :]):
        if not row[0].isdecimal():
            break
        rows.append(row)
    return rows


def _parameters(report: Report) -> dict[str, float]:
    rows = [line.split() for line in report.block(report.header_at("PARAMETERS", ["label", "value"])[1])]
    return {row[1]: number(row[2]) for row in rows[1:] if len(row) > 2}


def _is_recent(report: Report) -> bool:
    release = re.match(r"\s*#V3\.30\.(\d{1,3}|xx)", report.text)
    return release is not None and (release[1] == "xx" or int(release[1]) >= _FIRST_WITH_SPAWNING_TIME)
