"""The most memory that a job will hold, in bytes, from the sizes of its arrays.

The factors count a step's temporary arrays. `make bench` sets each estimate beside the measured peak.
"""

from dataclasses import fields, is_dataclass
from typing import TYPE_CHECKING

import numpy as np

from pro2box.core.arrays import take_runs
from pro2box.jobs.job import Purpose

if TYPE_CHECKING:
    from pro2box.seasonal.study import Study as SeasonalStudy
    from pro2box.twobox.study import Study as TwoBoxStudy

_PROGRAM = 50e6  # Python and its libraries
_READING_A_REPORT = 45e6  # a usual one; a large one is checked as it is read
_NUMBER = 8
_PRINTED_NUMBER = 13
_TWO_BOX_SERIES = 7
_SEASONAL_SERIES = 9
_CSV_NUMBER = 22
_CSV_FORMS = 50e6  # at most, for each file
_CSV_WORK = 15e6


def held(data: object) -> int:
    """By the arrays in a dataclass or tuple. An axis that is only repeated takes no room."""
    if isinstance(data, np.ndarray):
        return data.itemsize * int(
            np.prod([size for size, step in zip(data.shape, data.strides, strict=True) if step])
        )
    if is_dataclass(data):
        return sum(held(getattr(data, field.name)) for field in fields(data))
    return sum(map(held, data)) if isinstance(data, tuple) else 0


def two_box_need(
    study: "TwoBoxStudy", runs: int, purpose: Purpose, csv: bool, numbers_at_age: bool, exact: bool
) -> float:
    from pro2box.twobox.run import columns_at_once

    settings, scenarios = study.settings, len(study.scenarios)
    boxes, ages, fleets = len(settings.boxes), max(settings.age_counts), settings.most_fleets
    past, future = len(settings.data_years), len(settings.projected_years)
    by_run, columns = _NUMBER * runs * boxes, columns_at_once(settings)
    group = min(max(columns // runs, 1), scenarios)
    details = (fleets if csv or purpose.keeps else 0) + (ages if numbers_at_age else 0)
    series = _TWO_BOX_SERIES + details

    inputs: float = held(study.assessment)
    if runs > study.bootstraps + 1 > 1:  # each simulation gets a copy of its bootstrap's data
        inputs += (
            (inputs - held(take_runs(study.assessment, np.zeros(1, dtype=int)))) * runs / study.bootstraps
        )
    prepared = by_run * (2 * ages * past + 3 * future + (4 * fleets + 6) * ages + 10 * fleets + 60)
    draws = _NUMBER * runs * 6 * (past + future)
    oldest = settings.edition.oldest_age if settings.mixing.two_stocks and not exact else 0
    benchmarks = by_run * (16 * ages + 6 * oldest + 6 * past) * (2 if settings.mixing.two_stocks else 1)

    held_scenarios = scenarios if purpose.keeps else min(2 * group, scenarios)
    results = by_run * series * (past + held_scenarios * future)
    year = (
        _NUMBER
        * boxes
        * min(group * runs, columns)
        * (ages * (10 * fleets + 20) + 4 * fleets**2 + 3 * future)
    )
    text = 0.0
    if purpose.writes:
        text = runs * boxes * _TWO_BOX_SERIES * _PRINTED_NUMBER * (past + future) + _NUMBER * runs * 7 * max(
            past, future
        )
        text += runs * boxes * (fleets + 1) * (24 * ages + 150)  # the lines of vulnerability
    if purpose.writes and csv:
        rows = runs * boxes * (past + future)
        forms = [rows * (_TWO_BOX_SERIES + 1), rows * fleets * 2, rows * ages * 2 if numbers_at_age else 0]
        text += _CSV_WORK + sum(min(_CSV_NUMBER * each, _CSV_FORMS) for each in forms)
    return _PROGRAM + inputs + prepared + max(draws, benchmarks, results + year + text)


def seasonal_need(study: "SeasonalStudy", purpose: Purpose, numbers_at_age: bool) -> float:
    from pro2box.seasonal.prepare import pieces_of
    from pro2box.seasonal.run import threads_for

    structure, scenarios, years = study.structure, len(study.scenarios), len(study.years)
    cells, by_fleet = len(structure.groups) * structure.ages, len(structure.fleets) * structure.seasons
    runs, past = study.runs, len(study.fits.past.years)
    by_run = _NUMBER * runs
    drawn = study.uncertainty is not None and runs > 1
    own_start = drawn or study.bootstraps or study.initial is not None

    prepared = by_run * (
        3 * years * structure.steps
        + (cells if own_start else 0)
        + (6 * past * structure.steps if drawn else 0)
    )
    drawing = by_run * (
        3 * years * structure.steps + (6 * cells + 6 * past * structure.steps if drawn else 0)
    )
    series = _SEASONAL_SERIES + by_fleet + (cells if numbers_at_age else 0)
    results = by_run * (6 * past + 60 + series * years * (scenarios if purpose.keeps else min(scenarios, 2)))

    pieces = pieces_of(study)
    # With bootstraps, each run carries its own F and weights by fleet and season.
    arrays = 10 + 6 * structure.seasons + (6 * by_fleet if study.bootstraps else 0)
    year = _NUMBER * (runs / len(pieces)) * (cells * arrays + 3 * by_fleet) * threads_for(len(pieces))
    text = 0.0
    if purpose.writes:
        text = (
            _CSV_WORK + min(_CSV_NUMBER * runs * years, _CSV_FORMS) + 3 * by_run * structure.seasons * years
        )
    projecting = 2 * held(study.fits) + prepared + max(drawing, results + year + text)
    return _PROGRAM + max(projecting, _READING_A_REPORT)
