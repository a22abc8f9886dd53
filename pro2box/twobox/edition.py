"""The table of conventions: what differs between PRO-2BOX's two editions, and the faults of each.

Each entry is read in one place. The faults are all off unless a run asks for the original's numbers.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from enum import Enum, auto

from pro2box.core.arrays import Array
from pro2box.core.streams import shuffled_congruential, xorshift_park_miller


class DiffusionSlip(Enum):
    """How the per-recruit sums go wrong from one age to the next."""

    IMMIGRANTS_AGED_TWICE = auto()
    EMIGRANTS_AGED_TWICE = auto()


@dataclass(frozen=True)
class Faults:
    """The original's faults that can be reproduced. The codes are those of docs/reference/differences.md."""

    middle_spr_rows_repeated: bool = False  # D1
    fleets_cut_in_one_pass: bool = False  # D3
    diffusion_slip: DiffusionSlip | None = None  # D5
    no_f90_for_two_stocks: bool = False  # D6
    patch_deviations_not_carried: bool = False  # D8
    text_deviations_restart: bool = False  # D8
    bias_factor_scales_equilibrium: bool = False  # D9
    fit_mismeasures_deviation: bool = False  # D10, D20, D21
    fit_drops_autocorrelation: bool = False  # D10
    two_line_likelihood_doubles_term: bool = False  # D10
    later_scenarios_use_printed_curve: bool = False  # D11
    negative_recruits: bool = False  # D13
    two_stock_fmsy_stock_by_stock: bool = False  # D14
    f01_follows_yield_box: bool = False  # D15
    flag_misstates_residual: bool = False  # D16
    resampling_takes_two_line_fmsy: bool = False  # D24
    spr_search_starts_low: bool = False  # D27
    later_patches_use_last_residual: bool = False  # D30


NO_FAULTS = Faults()
_IN_BOTH = Faults(
    fleets_cut_in_one_pass=True,
    no_f90_for_two_stocks=True,
    later_scenarios_use_printed_curve=True,
    negative_recruits=True,
    two_stock_fmsy_stock_by_stock=True,
    f01_follows_yield_box=True,
    resampling_takes_two_line_fmsy=True,
)
_ORIGINAL_FAULTS = {
    "2.01": replace(
        _IN_BOTH,
        diffusion_slip=DiffusionSlip.IMMIGRANTS_AGED_TWICE,
        patch_deviations_not_carried=True,
        fit_mismeasures_deviation=True,
        fit_drops_autocorrelation=True,
        spr_search_starts_low=True,
    ),
    "3.0": replace(
        _IN_BOTH,
        middle_spr_rows_repeated=True,
        diffusion_slip=DiffusionSlip.EMIGRANTS_AGED_TWICE,
        text_deviations_restart=True,
        bias_factor_scales_equilibrium=True,
        two_line_likelihood_doubles_term=True,
        flag_misstates_residual=True,
        later_patches_use_last_residual=True,
    ),
}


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
    prints_residual: bool  # in SR_PARMS.OUT
    faults: Faults = NO_FAULTS

    @property
    def is_as_original(self) -> bool:
        return self.faults != NO_FAULTS

    def as_original(self) -> "Edition":
        return replace(self, faults=_ORIGINAL_FAULTS[self.name])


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
            prints_residual=False,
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
            prints_residual=True,
        ),
    )
}
