"""When each morph of a Report settles, and its share of the recruits."""

import numpy as np

from pro2box.core.arrays import Array, ratio
from pro2box.formats.ss3.at_age import AtAge
from pro2box.formats.ss3.report import Report
from pro2box.seasonal.study import Group


def read_groups(
    report: Report, at_age: AtAge, numbers: Array, recruits: Array, spawning_season: int, spawning_time: float
) -> tuple[tuple[Group, ...], Array]:
    """The groups, and the fish that each holds when it settles, per recruit.

    Both are read from the numbers at age, which every version prints alike.
    """
    following = at_age.numbers(range(at_age.years.stop, at_age.years.stop + 1), complete=False)
    times = _settlement_times(report)
    groups, entry = [], []
    for index, sex in enumerate(at_age.sexes):
        # The first year is left out: its older ages were set up, not settled.
        present = np.argwhere(numbers[1:, :, index].any(axis=0).T)
        age, season = (int(value) for value in present[0]) if len(present) else (0, spawning_season)
        if age > 1:
            cause = f"shows morph {at_age.morphs[index]} settling at age {age}"
            raise at_age.numbers_table.error(cause, "Only settlement at age 0 or 1 can be projected.")
        before_spawning = (season, times.get(season, spawning_time) + 1e-4) < (spawning_season, spawning_time)
        late = age == 1 or before_spawning
        groups.append(Group(sex, season, age, late))
        if late and following[0, season, index, age] >= 0:
            entry.append(ratio(following[0, season, index, age], recruits[-1]))
        else:
            entry.append(ratio(numbers[-1, season, index, age], recruits[-1 - late]))
    return tuple(groups), np.array(entry)


def _settlement_times(report: Report) -> dict[int, float]:
    """Years into the season, by the season's index. Version 3.24 has no such table."""
    start = report.find("RECRUITMENT_DIST")
    if start is None or not any("Time_w/in_seas" in line for line in report.lines(start, 3)):
        return {}
    table = report.table("RECRUITMENT_DIST", ["seas", "time_w/in_seas"], ragged=True)
    return dict(
        zip((table.integers("seas") - 1).tolist(), table.numbers("time_w/in_seas").tolist(), strict=True)
    )
