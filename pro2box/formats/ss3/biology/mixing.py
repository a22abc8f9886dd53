"""Movement between areas, and sex change."""

import numpy as np

from pro2box.core.arrays import Array
from pro2box.core.errors import refusal
from pro2box.formats.ss3.at_age import AtAge
from pro2box.formats.ss3.grid import gridded
from pro2box.formats.ss3.report import CUT_SHORT

_ROUNDING = 1e-4


def read_movement(at_age: AtAge) -> Array | None:
    """The share (season, from area, to area, morph, age) that is found there next season; None if nothing moves."""
    report = at_age.report
    if at_age.areas == 1 or report.find("MOVEMENT") is None:
        return None
    table = report.table("MOVEMENT", ["seas", "source_area", "dest_area", "0"])
    if not table.rows:
        return None
    areas, patterns = range(1, at_age.areas + 1), at_age.of_morphs("bio_pattern")
    distinct = sorted(set(patterns))
    axes = {"seas": at_age.seasons, "source_area": areas, "dest_area": areas}
    values = table.at_age(at_age.ages)
    if not (values >= 0).all():
        raise table.error("has a share that is negative, or not a number")
    shares = np.nan_to_num(
        gridded(table, values, False, **axes, **{"gp" if table.has("gp") else "gpattern": distinct})
    )
    # Where the row for staying is not listed, those that do not leave stay.
    for area in range(at_age.areas):
        staying = shares[:, area, area]
        unlisted = ~staying.any(axis=-1, keepdims=True)
        shares[:, area, area] = np.where(unlisted, np.maximum(1 - shares[:, area].sum(axis=1), 0), staying)
    if (np.abs(shares.sum(axis=2) - 1) > _ROUNDING).any():
        raise table.error("has shares of an area's fish that do not add up to 1")
    return shares[:, :, :, [distinct.index(pattern) for pattern in patterns]]


def sex_change_choices(at_age: AtAge) -> list[Array]:
    """The share (season, group, age) that changes sex: if it does so every season, and if in each single one.

    The Report does not say which. An age's Herma_Trans acts on the next age; the plus group never changes.
    """
    printed = at_age.last_biology("herma_trans", complete=False)
    half = len(at_age.morphs) // 2
    if printed is None or not np.isfinite(printed).any() or at_age.sexes != [0] * half + [1] * half:
        cause = "the model has hermaphrodites, but Biology_at_age_in_endyr has no Herma_Trans for two sexes"
        raise refusal(cause, CUT_SHORT, at_age.report.file)
    every_season = np.zeros(printed.shape)
    every_season[..., 1:-1] = np.clip(np.nan_to_num(printed[..., :-2]), 0, 1)
    single = np.eye(len(printed))[..., np.newaxis, np.newaxis] * every_season
    return [every_season, *single]
