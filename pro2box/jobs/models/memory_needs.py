"""The most memory that a job will hold, in bytes: its few large arrays, times one margin.

`make bench` sets each estimate beside the measured peak.
"""

from dataclasses import fields, is_dataclass
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from pro2box.seasonal.study import Study as SeasonalStudy
    from pro2box.twobox.study import Study as TwoBoxStudy

_PROGRAM = 120e6  # Python, its libraries, and the small arrays
_MARGIN = 2  # for the temporary copies that arithmetic and writing make
_NUMBER = 8
_SERIES, _PAST_SERIES = 8, 5  # SSB, yield, F, recruits and the like


def held(data: object) -> int:
    """By the arrays in a dataclass or tuple. An axis that is only repeated takes no room."""
    if isinstance(data, np.ndarray):
        return data.itemsize * int(
            np.prod([size for size, step in zip(data.shape, data.strides, strict=True) if step])
        )
    if is_dataclass(data):
        return sum(held(getattr(data, field.name)) for field in fields(data))
    return sum(map(held, data)) if isinstance(data, tuple) else 0


def two_box_need(study: "TwoBoxStudy", runs: int, keep: bool, csv: bool, numbers_at_age: bool) -> float:
    settings = study.settings
    ages, fleets = max(settings.age_counts), settings.most_fleets
    past, future = len(settings.data_years), len(settings.projected_years)
    series = _SERIES + (fleets if csv or keep else 0) + (ages if numbers_at_age else 0)

    past_numbers_and_f = 2 * ages * past
    vulnerability_and_weights = 2 * fleets * ages
    results = series * (past + future * (len(study.scenarios) if keep else 1))
    by_run = len(settings.boxes) * (past_numbers_and_f + vulnerability_and_weights + results)
    return _PROGRAM + _MARGIN * (held(study.assessment) + _NUMBER * runs * by_run)


def seasonal_need(study: "SeasonalStudy", keep: bool, numbers_at_age: bool) -> float:
    from pro2box.seasonal.prepare import pieces_of
    from pro2box.seasonal.run import threads_for

    structure, years, pieces = study.structure, len(study.years), pieces_of(study)
    cells, by_fleet = len(structure.groups) * structure.ages, len(structure.fleets) * structure.seasons
    series = _SERIES + by_fleet + (cells if numbers_at_age else 0)

    past = _PAST_SERIES * len(study.fits.past.years)
    # The draws of SSB and recruits in every step, and what follows from them, are as large again.
    drawn_start = 2 * (past * structure.steps + cells) if study.uncertainty else cells
    results = series * years * (len(study.scenarios) if keep else 1)
    # Only some runs are projected at a time. With bootstraps, each has its own F and weights by fleet.
    at_a_time = study.runs / len(pieces) * threads_for(len(pieces))
    year_at_age = cells * (_SERIES * structure.seasons + (2 * by_fleet if study.bootstraps else 0))
    numbers = study.runs * (past + drawn_start + results) + at_a_time * year_at_age
    return _PROGRAM + _MARGIN * (held(study.fits) + _NUMBER * numbers)


def production_need(runs: int, past: int, future: int, scenarios_kept: int) -> float:
    """One more scenario is being projected."""
    return _PROGRAM + _MARGIN * _NUMBER * runs * _PAST_SERIES * (past + future * (scenarios_kept + 1))
