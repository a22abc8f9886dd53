"""A projected year's fishing: the F of each fleet, and what it lands."""

from dataclasses import dataclass

import numpy as np

from pro2box.core.arrays import Array, IntArray, Mask, as_cells
from pro2box.core.results import Limit
from pro2box.core.solvers.fleet_limits import Fishery, multipliers_within_limits
from pro2box.twobox.original.fleets import multipliers_in_one_pass
from pro2box.twobox.outputs import THOUSAND, Outputs, total_yield
from pro2box.twobox.scenarios.managers import Limits, by_leader
from pro2box.twobox.stock import Stock
from pro2box.twobox.study import Settings

_ON_TAC = 1e-9  # relative


@dataclass(frozen=True)
class Fishing:
    f: Array  # (box, age, column): per year, of all fleets
    total: Array  # Z = F + M
    landing_rate: Array  # (fleet, box, age, column): F x landed share x weight
    converged: Mask  # (column,)
    solved: tuple[tuple[Fishery, Array], ...]  # by stock: the problem, and each fleet's F (fleet, column)


def fishing_within_limits(stock: Stock, limits: Limits, settings: Settings) -> Fishing:
    """Put each fleet g on its TAC or its F limit, and within the other (docs/explanation/two-box.md, "Limits").

    F[g] = min(F limit[g], TAC[g] / landings per unit of F[g]), and F at age = sum of F[g] x vulnerability[g].
    """
    landed_weight = stock.landed_vulnerability * stock.weights[1:]
    yield_per_f = landed_weight * stock.biology.in_zone(stock.numbers)
    columns = stock.numbers.shape[-1]
    fleet_f = np.empty((settings.most_fleets, len(settings.boxes), columns))
    converged = np.ones(columns, dtype=bool)
    solved = []
    for index, boxes in enumerate(settings.stocks):
        groups = None if limits.groups is None else limits.groups[:, :, index]
        fishery = Fishery(
            other_mortality=as_cells(stock.natural[boxes]),
            pattern=_as_one_fleet(as_cells(stock.vulnerability[:, boxes]), groups),
            yield_per_f=_as_one_fleet(as_cells(yield_per_f[:, boxes]), groups),
            catch_limit=limits.tac[:, index] * THOUSAND,
            multiplier_limit=limits.f[:, index],
        )
        if settings.faults.fleets_cut_in_one_pass:
            assert stock.last_outputs is not None
            multipliers, done = multipliers_in_one_pass(fishery, stock.last_outputs, boxes)
        else:
            multipliers, done = multipliers_within_limits(fishery, as_cells(stock.last_mean_survival[boxes]))
        solved.append((fishery, multipliers))
        if groups is not None:
            multipliers = np.einsum("lr,lfr->fr", multipliers, groups)
        fleet_f[:, boxes] = multipliers[:, np.newaxis]
        converged &= done
    f = np.einsum("fbr,fbar->bar", fleet_f, stock.vulnerability)
    return Fishing(f, f + stock.natural, landed_weight * fleet_f[:, :, np.newaxis], converged, tuple(solved))


def _as_one_fleet(per_f: Array, groups: Array | None) -> Array:
    """Values (fleet, cell, column) per unit of F, with each group in the place of its leader."""
    return per_f if groups is None else np.einsum("lfr,fcr->lcr", groups, per_f)


def settle_landings(outputs: Outputs, limits: Limits) -> tuple[IntArray, Mask]:
    """Which limit bound (stock, column), and which fleets fell short of their TAC (fleet, stock, column).

    Also clears the solver's last digits from the landings in `outputs` that are on their TAC.
    """
    tac = limits.tac
    sexes_share_tac = tac.shape != outputs.landings.shape
    taken = outputs.landings.sum(axis=1, keepdims=True) if sexes_share_tac else outputs.landings
    short = by_leader(taken, limits.groups) < tac * (1 - _ON_TAC)
    if not sexes_share_tac:
        np.copyto(outputs.landings, tac, where=np.abs(taken - tac) <= tac * _ON_TAC)
        outputs.by_box["yield"] = total_yield(outputs.landings)
    by_f, by_tac = short.any(axis=0), (~short & (tac > 0) & (limits.f > 0)).any(axis=0)
    return np.where(by_f, np.where(by_tac, Limit.BOTH, Limit.F), Limit.TAC), short
