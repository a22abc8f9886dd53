"""A stock whose biology and F are written in the study file, as SSfuture C++ takes them."""

import numpy as np

from pro2box.core.arrays import Array, ratio
from pro2box.formats.common import size_limits
from pro2box.formats.common.ranges import AMOUNT, FRACTION, RATE, Range
from pro2box.formats.study_file.keys import Keys
from pro2box.formats.study_file.seasonal.source import YEAR, Source
from pro2box.seasonal.study import Biology, Fit, Group, Past, StockRecruit, Structure

_HISTORY = {"ssb": AMOUNT, "recruits": AMOUNT, "deviations": Range(-20, 20), "yield": AMOUNT, "f": RATE}


def source_from_biology(root: Keys) -> Source:
    keys = root.table("biology")
    root.refuse(["current_f"], "belongs with [assessment]; with [biology], each fleet gives its own F")
    root.table("projection").refuse(["catch"], "needs a Report, which says what is discarded")
    first_year = root.table("projection").integer("first_year", YEAR)
    lengths = keys.array("season_lengths", Range(0, 1, open_low=True)).ravel()
    if abs(lengths.sum() - 1) > 1e-3:
        raise keys.error("season_lengths", f"the seasons add up to {lengths.sum():g} years, not 1")
    numbers = keys.array("numbers", AMOUNT).copy()
    if numbers.ndim != 2 or not len(numbers) or not 2 <= numbers.shape[1] <= size_limits.OLDEST_AGE + 1:
        raise keys.error("numbers", "numbers needs a list for each group, with ages from 0 to the plus group")
    by_group = {"groups": len(numbers)}
    by_age = {**by_group, "ages": numbers.shape[1]}
    by_season = {"seasons": len(lengths), **by_age}

    def seasonal(table: Keys, key: str, allowed: Range) -> Array:
        return np.broadcast_to(table.array(key, allowed, by_season, by_age), tuple(by_season.values()))

    season_range = Range(1, len(lengths))
    spawning = keys.integer("spawning_season", season_range) - 1
    groups = _groups(
        keys, keys.array("settlement_season", season_range, {}, by_group), spawning, len(numbers)
    )
    share = keys.array("recruit_share", FRACTION, by_group)
    if abs(share.sum() - 1) > 1e-4:
        raise keys.error("recruit_share", f"the shares add up to {share.sum():g}, not 1")
    if numbers[:, 0].any():
        root.findings.note(
            f"{root.file}: the numbers at age 0 are ignored, since the projection settles its own recruits."
        )
    numbers[:, 0] = 0
    late = any(group.delay for group in groups)
    if not late:
        keys.refuse(["last_recruits"], "is only for groups that settle earlier in the year than spawning")

    fleets = [fleet.allow("name", "f_multiplier", "selectivity", "weight") for fleet in keys.tables("fleet")]
    names = tuple(fleet.text("name", f"fleet {number}") for number, fleet in enumerate(fleets, 1))
    if not 1 <= len(fleets) <= size_limits.MOST_FLEETS or len(set(names)) < len(names):
        raise keys.error(
            "fleet",
            f"[biology] needs 1 to {size_limits.MOST_FLEETS} [[biology.fleet]] tables, with different names",
        )
    fishing = np.stack(
        [each.number("f_multiplier", RATE, 1.0) * seasonal(each, "selectivity", RATE) for each in fleets],
        axis=1,
    )
    weight = np.stack([seasonal(fleet, "weight", AMOUNT) for fleet in fleets], axis=1)
    arrays = (
        seasonal(keys, "natural_mortality", RATE) * lengths[:, np.newaxis, np.newaxis],
        keys.array("fecundity", AMOUNT, by_age)[np.newaxis],
        (keys.array("start_weight", AMOUNT, by_age) if "start_weight" in keys else weight[0, 0])[np.newaxis],
        weight,
        share,
    )
    unknown = np.full(1, np.nan)
    fit = Fit(
        biology=Biology(*(values[..., np.newaxis] for values in arrays)),
        curve=StockRecruit(unknown, unknown, unknown, unknown, known=False),
        past=_past(keys.table("history"), first_year),
        numbers=numbers[..., np.newaxis],
        recent_recruits=np.full((1, 1), keys.number("last_recruits", AMOUNT) if late else 0.0, dtype=float),
        current_f=fishing[np.newaxis, ..., np.newaxis],
        fleet_share=ratio(fishing, fishing.sum(axis=1, keepdims=True))[np.newaxis, ..., np.newaxis],
    )
    structure = Structure(len(lengths), spawning, 0.0, groups, names, numbers.shape[1])
    words = {"Assessment": "biology and F given in the study file"}
    return Source(structure, fit, first_year, None, tuple(range(1, len(names) + 1)), "", words)


def _groups(keys: Keys, settlement: Array, spawning: int, count: int) -> tuple[Group, ...]:
    sexes = keys.texts("sex") or ["female", "male"][:count]
    if len(sexes) != count or not set(sexes) <= {"female", "male"}:
        raise keys.error("sex", f'sex needs "female" or "male" for each of the {count} groups')
    if (settlement % 1).any():
        raise keys.error("settlement_season", "settlement_season must be whole numbers")
    seasons = np.broadcast_to(settlement, count).astype(int).tolist()
    return tuple(
        Group(int(sex == "male"), season - 1, 0, int(season - 1 < spawning))
        for sex, season in zip(sexes, seasons, strict=True)
    )


def _past(keys: Keys, first_year: int) -> Past:
    keys.allow("first_year", *_HISTORY)
    start = (
        keys.integer("first_year", Range(first_year - size_limits.MOST_YEARS, first_year - 1))
        if keys.values
        else first_year
    )
    years = range(start, first_year)
    unknown = np.full((len(years), 1), np.nan)
    ssb, recruits, deviations, yields, f = [
        keys.array(key, allowed, {"years": len(years)})[:, np.newaxis] if key in keys else unknown
        for key, allowed in _HISTORY.items()
    ]
    return Past(
        years, ssb[:, np.newaxis], recruits[:, np.newaxis], deviations[:, np.newaxis], yields, f, unknown
    )
