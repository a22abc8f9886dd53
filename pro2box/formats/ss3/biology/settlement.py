"""When each morph of a Report settles, and each group's share of the recruits."""

import numpy as np

from pro2box.core.arrays import Array, ratio
from pro2box.formats.ss3.at_age import AtAge
from pro2box.formats.ss3.report import Report
from pro2box.seasonal.past.reproduction import TOLERANCE
from pro2box.seasonal.study import Group


def read_groups(
    at_age: AtAge, numbers: Array, spawning_season: int, spawning_time: float
) -> tuple[Group, ...]:
    """From the history's numbers (step, season, group, age), which every version prints alike."""
    times, morphs = _settlement_times(at_age.report), len(at_age.morphs)
    timings = []
    for morph in range(morphs):
        # The first year is left out: its older ages were set up, not settled.
        present = np.argwhere(numbers[1:, :, morph::morphs].any(axis=(0, 2)).T)
        age, season = (int(value) for value in present[0]) if len(present) else (0, spawning_season)
        before_spawning = (season, times.get(season, spawning_time) + 1e-4) < (spawning_season, spawning_time)
        timings.append((season, age, max(age, int(before_spawning))))
    if any(age == at_age.ages - 1 for _, age, _ in timings):
        raise at_age.numbers_table.error(
            "shows fish that settle in the plus group", "That cannot be projected."
        )
    return tuple(
        Group(sex, *timing, area)
        for area in range(at_age.areas)
        for sex, timing in zip(at_age.sexes, timings, strict=True)
    )


def printed_entry(groups: tuple[Group, ...], numbers: Array, recruits: Array) -> Array:
    """(step, group): the fish that each group holds when it settles, over the recruits that they came from."""
    steps = np.arange(len(numbers))
    by_group = [
        ratio(numbers[steps, group.season, index, group.age], recruits[np.maximum(steps - group.delay, 0)])
        for index, group in enumerate(groups)
    ]
    return np.array(by_group).T


def entry_per_recruit(groups: tuple[Group, ...], numbers: Array, recruits: Array, last: int) -> Array:
    """Like `printed_entry`, but for a projection. `last` is the index of the last step of history.

    Shares can vary in time, so they are the forecast's, if there is one.
    """
    printed, is_late = (
        printed_entry(groups, numbers, recruits),
        np.array([group.delay > 0 for group in groups]),
    )
    entry = np.tile(printed[last], (len(printed), 1))
    for step, now in enumerate(printed[last + 1 :], last + 1):
        if not (np.isfinite(now).all() and now.any()):
            break
        differs = ~np.isclose(now, entry[step], rtol=TOLERANCE, atol=0)
        if step == last + 1:
            entry[:] = np.where(differs.any() | is_late, now, entry)
        else:
            # The forecast's first late settlers were spawned in the history, and have met its M.
            entry[step:] = np.where(differs & is_late, now, entry[step:])
    return entry


def _settlement_times(report: Report) -> dict[int, float]:
    """Years into the season, by the season's index. Version 3.24 has no such table."""
    start = report.find("RECRUITMENT_DIST")
    if start is None or not any("Time_w/in_seas" in line for line in report.lines(start, 3)):
        return {}
    table = report.table("RECRUITMENT_DIST", ["seas", "time_w/in_seas"], ragged=True)
    return dict(
        zip((table.integers("seas") - 1).tolist(), table.numbers("time_w/in_seas").tolist(), strict=True)
    )
