"""An assessment's history replayed without fishing (docs/explanation/seasonal.md, "Dynamic unfished SSB")."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from pro2box.core.arrays import Array, as_cells
from pro2box.seasonal.recruitment.recruits import Recruiter
from pro2box.seasonal.study import StockRecruit, Structure, UnfishedStock
from pro2box.seasonal.transitions import Transitions
from pro2box.seasonal.year import Outcome, Year


@dataclass(frozen=True)
class History:
    """What an assessment's steps were like, fishing apart."""

    structure: Structure  # of one step
    transitions: Transitions
    curve: StockRecruit
    numbers: Array  # (group, age, fit): before the first settlement, had there been no fishing before it
    first_recruits: Array  # (fit,): stands in for those spawned earlier
    natural: Array  # (step, season, group, age)
    fecundity: Array  # (step, group, age)
    entry: Array  # (step, group)
    recruit_factor: Array  # (step, fit): recruits over the curve's at the SSB that there was
    # Where the fits of a posterior differ from the above:
    natural_scale: Array | float = 1.0  # (group, 1, fit)
    fecundity_scale: Array | float = 1.0  # (fit,)


def replay_without_fishing(history: History) -> Iterator[Outcome]:
    """Each step in turn, with R = the curve at the unfished SSB x that step's factor."""
    structure, none = history.structure, np.zeros((1, 1, 1))
    numbers, recent_recruits = history.numbers, np.tile(history.first_recruits, (structure.longest_delay, 1))
    for step, factor in enumerate(history.recruit_factor):
        year = Year(
            structure=structure,
            numbers=numbers,
            recent_recruits=recent_recruits,
            natural=np.maximum(
                as_cells(history.natural[step, ..., np.newaxis] * history.natural_scale), 1e-300
            ),
            fecundity=history.fecundity[step].reshape(1, -1, 1) * history.fecundity_scale,
            entry=history.entry[step, :, np.newaxis],
            transitions=history.transitions,
            recruiter=Recruiter(history.curve, none + factor, none, none, np.full(1, np.inf), None),
            extinction=0.0,
        )
        outcome = year.run_without_fishing()
        yield outcome
        numbers, recent_recruits = outcome.next_numbers, outcome.recent_recruits


def unfished_stock(history: History, first_step: int, steps_per_year: int, years: int) -> UnfishedStock:
    """After `years` whole years, of which the first starts with the history's step at index `first_step`."""
    ssb = []
    for last in islice(replay_without_fishing(history), first_step + years * steps_per_year):
        ssb.append(last.ssb)
    return UnfishedStock(np.array(ssb[first_step::steps_per_year]), last.next_numbers, last.recent_recruits)
