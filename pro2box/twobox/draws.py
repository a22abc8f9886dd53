"""The random numbers of a job. Every scenario uses the same ones."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from pro2box.core.arrays import Array
from pro2box.core.streams import PolarStream
from pro2box.twobox.study import Study

_AGES_DRAWN = 101


@dataclass(frozen=True)
class Draws:
    normal: Array  # (year, 2, run), from the year before the patch to the last projected one
    uniform: Array
    numbers: Array | None  # (box, age, run): normals for the errors of the last year
    fishing: Array | None
    natural: Array | None  # (projected year, box, run): uniforms for M


def original_draws(study: Study, runs: int) -> Draws:
    """PRO-2BOX's own draws, in its order."""
    settings = study.settings
    stream = PolarStream(settings.edition.uniforms(settings.seed))
    years = len(settings.years)

    def block() -> tuple[Array, Array]:
        normal, uniform = stream.normals_and_uniforms(runs * years)
        return normal.reshape(runs, years, 2), uniform.reshape(runs, years, 2)

    def by_age() -> Array:
        return stream.normals(runs * _AGES_DRAWN).reshape(runs, _AGES_DRAWN, 2)

    return _arrange(study, block, by_age)


def independent_draws(study: Study, runs: int) -> Draws:
    """Draws from NumPy's generator, whose period is long enough for any job."""
    generator = np.random.default_rng(abs(study.settings.seed))
    shape = (runs, len(study.settings.years), 2)
    return _arrange(
        study,
        block=lambda: (generator.standard_normal(shape), generator.random(shape)),
        by_age=lambda: generator.standard_normal((runs, _AGES_DRAWN, 2)),
    )


def _arrange(study: Study, block: Callable[[], tuple[Array, Array]], by_age: Callable[[], Array]) -> Draws:
    settings, assessment = study.settings, study.assessment
    boxes, future = len(settings.boxes), len(settings.projected_years)
    ages = slice(settings.first_age, settings.first_age + max(settings.age_counts))

    def last_years(draws: Array, count: int) -> Array:
        return np.ascontiguousarray(draws[:, -count:].transpose(1, 2, 0))

    def for_errors(error: Array | None) -> Array | None:
        return None if error is None else by_age()[:, ages, :boxes].T

    normal, uniform = (last_years(draws, future + settings.patch + 1) for draws in block())
    if assessment.numbers_error is not None or assessment.fishing_error is not None or settings.m_spread > 0:
        block()  # the original draws one that it never uses
    numbers, fishing = for_errors(assessment.numbers_error), for_errors(assessment.fishing_error)
    natural = last_years(block()[1], future)[:, :boxes] if settings.m_spread > 0 else None
    return Draws(normal, uniform, numbers, fishing, natural)
