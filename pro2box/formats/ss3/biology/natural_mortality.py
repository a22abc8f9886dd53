"""Natural mortality, which each version prints in its own way."""

from collections.abc import Sequence

import numpy as np

from pro2box.core.arrays import Array
from pro2box.core.errors import refusal
from pro2box.formats.ss3.at_age import AtAge
from pro2box.formats.ss3.grid import gridded
from pro2box.formats.ss3.report import CUT_SHORT, Table

_SECTION = "Natural_Mortality"


def read_natural_mortality(at_age: AtAge, steps: Sequence[int], durations: Array) -> Array:
    """M per season (step, season, group, age), with predation. Older Reports give only the last year's."""
    report = at_age.report
    start = report.find(_SECTION)
    by_step = start is not None and any("Yr" in line.split() for line in report.lines(start, 4))
    if at_age.predators and not by_step:
        cause = f"the model has predators, but no {_SECTION} table by year that holds what they kill"
        raise refusal(cause, "Run it with a later version of Stock Synthesis.", report.file)
    last = at_age.last_biology("m")
    if by_step:
        natural = _by_step(at_age, steps)
        if last is not None and not at_age.predators:
            natural = np.where(natural >= 0, natural, last)
        for index in range(1, len(natural)):
            natural[index] = np.where(natural[index] >= 0, natural[index], natural[index - 1])
        if not (natural >= 0).all():
            raise report.error(
                report.start(_SECTION), f"{_SECTION} lacks rows for some morphs or years", CUT_SHORT
            )
    else:
        last = _by_pattern(at_age) if last is None else last
        natural = np.broadcast_to(last, (len(steps), *last.shape))
    return natural * durations[:, np.newaxis, np.newaxis]


def _by_step(at_age: AtAge, steps: Sequence[int]) -> Array:
    """NaN where there is no row."""
    table = at_age.report.table(_SECTION, ["morph", "yr", "seas", "0"])
    table = table.where("era", "TIME", "FORE") if table.has("era") else table
    if table.has("area"):
        # Area 0 is M without the predators.
        table = table.where("area", *(str(area + 1) for area in range(at_age.areas)))
    natural = at_age.by_group(table, table.at_age(at_age.ages), steps, complete=False)
    by_area = natural.reshape(*natural.shape[:2], at_age.areas, len(at_age.morphs), -1)
    # Only one platoon of each pattern, sex and settlement is listed.
    kinds = _kinds(at_age, _settlement_column(at_age.numbers_table))
    listed = [np.isfinite(by_area[:, :, :, morph]).any() for morph in range(len(kinds))]
    rows = {kind: index for index, kind in enumerate(kinds) if listed[index]}
    copied = [index if listed[index] else rows.get(kind, index) for index, kind in enumerate(kinds)]
    return by_area[:, :, :, copied].reshape(natural.shape)


def _by_pattern(at_age: AtAge) -> Array:
    """(season, group, age), from the table of older versions, which has neither years nor morphs."""
    report = at_age.report
    section = _SECTION if report.find(f"{_SECTION}_endyr") is None else f"{_SECTION}_endyr"
    table = report.table(section, ["bio_pattern", "sex", "seas", "0"])
    values, settlement = table.at_age(at_age.ages), _settlement_column(table)
    by_morph = [
        gridded(
            table, values, True, seas=at_age.seasons, bio_pattern=[pattern], sex=[sex], **{settlement: [when]}
        )
        for pattern, sex, when in _kinds(at_age, settlement)
    ]
    return at_age.in_every_area(np.stack(by_morph, axis=1)[:, :, 0, 0, 0])


def _settlement_column(table: Table) -> str:
    return "settlement" if table.has("settlement") else "birthseas"


def _kinds(at_age: AtAge, settlement: str) -> list[tuple[int, ...]]:
    return list(zip(*map(at_age.of_morphs, ("bio_pattern", "sex", settlement)), strict=True))
