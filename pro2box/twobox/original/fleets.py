"""D3: the original cuts fleets to their TACs in one pass, and does not look again."""

from dataclasses import replace

import numpy as np

from pro2box.core.arrays import Array, Mask, ratio
from pro2box.core.catch import mean_survival
from pro2box.core.solvers.fleet_limits import Fishery, multipliers_within_limits
from pro2box.twobox.outputs import THOUSAND, Outputs

_HIGHEST_GUESS = 2.0
_ON_LIMIT = 1e-6  # relative


def multipliers_in_one_pass(fishery: Fishery, last_year: Outputs, boxes: slice) -> tuple[Array, Mask]:
    """Each fleet's F (fleet, column), and whether each column converged.

    Fleets that pass their TAC when all are on their F limits are solved to land it. The rest stay on
    their F limit. If one of the first has a TAC of 0, each gets min(2, TAC/last year's biomass) instead.
    """
    over, survival = _over_tac_at_f_limits(fishery)
    uncut = np.where(over, 0.0, fishery.multiplier_limit)
    cut_fleets = replace(
        fishery,
        other_mortality=fishery.other_mortality + np.einsum("fr,fcr->cr", uncut, fishery.pattern),
        multiplier_limit=fishery.multiplier_limit - uncut,
    )
    solved, converged = multipliers_within_limits(cut_fleets, survival)
    guess = np.minimum(ratio(fishery.catch_limit / THOUSAND, _biomass(last_year, boxes)), _HIGHEST_GUESS)
    gives_up = _closed(fishery, over).any(axis=0)
    return np.where(over, np.where(gives_up, guess, solved), uncut), converged | gives_up


def _biomass(year: Outputs, boxes: slice) -> Array:
    """A stock's fishable biomass, or its total biomass where that is at most 1."""
    fishable, total = (year.by_box[name][boxes].sum(axis=0) for name in ("fishable_biomass", "biomass"))
    return np.where(fishable > 1, fishable, total)


def one_pass_misses_a_tac(fishery: Fishery, multipliers: Array) -> bool:
    """Whether one pass goes wrong, given the F (fleet, column) that either method found."""
    over, _ = _over_tac_at_f_limits(fishery)
    closed = _closed(fishery, over)
    if (closed.any(axis=0) & (over & ~closed).any(axis=0)).any():
        return True
    uncut = np.where(over, multipliers, fishery.multiplier_limit)
    return bool((~over & (_landings(fishery, uncut)[0] > fishery.catch_limit * (1 + _ON_LIMIT))).any())


def _landings(fishery: Fishery, multipliers: Array) -> tuple[Array, Array]:
    """Landings (fleet, column) in the weight unit, and mean survival (cell, column)."""
    survival = mean_survival(np.einsum("fr,fcr->cr", multipliers, fishery.pattern) + fishery.other_mortality)
    return multipliers * np.einsum("fcr,cr->fr", fishery.yield_per_f, survival), survival


def _over_tac_at_f_limits(fishery: Fishery) -> tuple[Mask, Array]:
    landings, survival = _landings(fishery, fishery.multiplier_limit)
    return landings > fishery.catch_limit, survival


def _closed(fishery: Fishery, over: Mask) -> Mask:
    return over & (fishery.catch_limit == 0)
