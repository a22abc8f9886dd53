"""All that the model does differently in PRO-2BOX's two editions."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from pro2box.core.arrays import Array
from pro2box.core.streams import shuffled_congruential, xorshift_park_miller


@dataclass(frozen=True)
class Edition:
    name: str
    uniforms: Callable[[int], Iterator[Array]]
    deviation_is_total: bool  # the given deviation includes autocorrelation
    given_deviation_rules_fit: bool  # it is a floor on the estimate, and replaces it when negative
    arithmetic_level_for_normal_errors: bool  # of a two-line curve
    fit_allows_for_autocorrelation: bool
    f_bound_is_hard: bool  # Fmax and Fmsy stop at 3, rather than being penalised above it
    spr_search_start: float | None  # None: Fmax + 1
    two_line_margin: float
    oldest_age: int  # in per-recruit sums for two stocks
    per_recruit_by_birthplace: bool  # under diffusion


EDITIONS = {
    edition.name: edition
    for edition in (
        Edition(
            name="2.01",
            uniforms=shuffled_congruential,
            deviation_is_total=True,
            given_deviation_rules_fit=True,
            arithmetic_level_for_normal_errors=False,
            fit_allows_for_autocorrelation=False,
            f_bound_is_hard=True,
            spr_search_start=None,
            two_line_margin=1.0,
            oldest_age=40,
            per_recruit_by_birthplace=False,
        ),
        Edition(
            name="3.0",
            uniforms=xorshift_park_miller,
            deviation_is_total=False,
            given_deviation_rules_fit=False,
            arithmetic_level_for_normal_errors=True,
            fit_allows_for_autocorrelation=True,
            f_bound_is_hard=False,
            spr_search_start=3.0,
            two_line_margin=1.01,
            oldest_age=100,
            per_recruit_by_birthplace=True,
        ),
    )
}
