"""What a Report says in lines of its own rather than in tables: seasons, fleets, parameters, the curve."""

import re
from dataclasses import dataclass

import numpy as np

from pro2box.core.arrays import Array
from pro2box.core.errors import refusal
from pro2box.formats.ss3.report import CUT_SHORT, Report, number
from pro2box.seasonal.study import StockRecruit

_BEVERTON_HOLT, _FLAT_TOP = 3, 6
_CURVE_NAMES = {
    2: "Ricker",
    4: "no curve",
    5: "hockey stick",
    7: "survivorship",
    8: "Shepherd",
    9: "Ricker power",
    10: "Beverton-Holt by a and b",
}


@dataclass(frozen=True)
class Definitions:
    durations: Array  # years
    spawning_time: float  # years into the season
    fleet_names: dict[int, str]
    parameters: dict[str, float]


def read_definitions(report: Report) -> Definitions:
    start = report.start("DEFINITIONS")
    lines = [line.strip() for line in report.block(start)]

    def after(*labels: str) -> list[str]:
        for line in lines:
            for label in labels:
                if line.lower().startswith(label):
                    return line[len(label) :].lstrip(":").split()
        return []

    if any(number(token) > 1 for token in after("n_areas")[:1]):
        raise several_areas(report)
    durations = np.array([number(token) for token in after("season_durations")])
    if not len(durations) or not ((durations > 0) & (durations <= 1)).all():
        raise report.error(start, "DEFINITIONS has no Season_Durations", CUT_SHORT)
    names = dict(enumerate(after("fleet_names", "fleet_name"), 1))
    table = next(
        (at for at, line in enumerate(lines) if line.lower().split()[:2] == ["fleet", "fleet_type"]),
        len(lines),
    )
    for row in (line.split() for line in lines[table + 1 :]):
        if not row[0].isdecimal():
            break
        names[int(row[0])] = row[-1]

    rows = [line.split() for line in report.block(report.header_at("PARAMETERS", ["label", "value"])[1])]
    parameters = {row[1]: number(row[2]) for row in rows[1:] if len(row) > 2}
    changes_sex = any(number(token) != 0 for token in after("hermaphro_option", "hermaphroditism")[:1])
    if changes_sex or any(label.lower().startswith("herm") for label in parameters):
        raise refusal(
            "the model has hermaphrodites, which cannot be projected",
            "Fish keep their sex here.",
            report.file,
        )
    timing = [number(token) for token in after("spawn_timing_in_season", "spawntiming as frac. of year")[:1]]
    return Definitions(durations, timing[0] if timing else 0.0, names, parameters)


def several_areas(report: Report) -> Exception:
    return refusal(
        "the model has several areas, which cannot be projected", "Only one area is supported.", report.file
    )


@dataclass(frozen=True)
class SpawnRecruit:
    curve: StockRecruit
    name: str  # of the kind of curve
    rows: dict[
        int, list[float]
    ]  # by year: SSB, expected, with regime, bias-adjusted and realised recruits, deviation


def read_spawn_recruit(report: Report, parameters: dict[str, float]) -> SpawnRecruit:
    start = report.start("SPAWN_RECRUIT")
    kind = re.search(r"Function:\s*(\d+)|(\d+)\s*#\s*SR_Function", "\n".join(report.lines(start, 3)))
    offset = report.header_at("SPAWN_RECRUIT", ["yr", "exp_recr", "pred_recr"])[1]
    rows = [line.split() for line in report.block(offset)[1:]]
    virgin = next(([number(token) for token in row[1:3]] for row in rows if row[0] == "Virg"), [])
    if kind is None or len(virgin) < 2 or not all(0 < value < 1e30 for value in virgin):
        raise report.error(start, "SPAWN_RECRUIT lacks the type of its curve or its Virg row", CUT_SHORT)
    code = int(kind[1] or kind[2])
    known = code in (_BEVERTON_HOLT, _FLAT_TOP)
    steepness = next(
        (parameters[label] for label in ("SR_BH_steep", "SR_BH_flat_steep") if label in parameters), np.nan
    )
    sigma = parameters.get("SR_sigmaR", np.nan)
    if known and not (0.2 < steepness <= 1 and 0 <= sigma <= 5):
        raise refusal("PARAMETERS lacks a usable SR_BH_steep or SR_sigmaR", CUT_SHORT, report.file)
    ssb0, r0, h, sd = np.array([*virgin, steepness, sigma])[:, np.newaxis]
    by_year = {
        int(row[0]): [number(token) for token in row[1:7]]
        for row in rows
        if row[0].isdecimal() and len(row) > 6
    }
    name = "Beverton-Holt" if known else f"type {code} ({_CURVE_NAMES.get(code, 'unknown')})"
    return SpawnRecruit(StockRecruit(r0, ssb0, h, sd, flat_top=code == _FLAT_TOP, known=known), name, by_year)
