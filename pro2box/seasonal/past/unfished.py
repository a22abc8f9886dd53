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
    """What an assessment's steps were like, fishing apart. Arrays at age end in (group, age)."""

    structure: Structure  # of one step
    transitions: Transitions
    curve: StockRecruit
    numbers: (
        Array  # at the start of the first step, had there been no fishing before it, and before settlement
    )
    first_recruits: float  # stands in for those spawned earlier
    natural: Array  # (step, season, group, age)
    fecundity: Array  # (step, group, age)
    entry: Array  # (step, group)
    recruit_factor: Array  # (step,): recruits over the curve's at the SSB that there was


def replay_without_fishing(history: History) -> Iterator[Outcome]:
    """Each step in turn, with R = the curve at the unfished SSB x that step's factor."""
    structure, none = history.structure, np.zeros((1, 1, 1))
    numbers = history.numbers[..., np.newaxis]
    recent_recruits = np.full((structure.longest_delay, 1), history.first_recruits)
    for step, factor in enumerate(history.recruit_factor):
        year = Year(
            structure=structure,
            numbers=numbers,
            recent_recruits=recent_recruits,
            natural=np.maximum(as_cells(history.natural[step, ..., np.newaxis]), 1e-300),
            fecundity=history.fecundity[step].reshape(1, -1, 1),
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
    outcomes = list(islice(replay_without_fishing(history), first_step + years * steps_per_year))
    ssb = np.array([outcome.ssb for outcome in outcomes[first_step::steps_per_year]])
    return UnfishedStock(ssb, outcomes[-1].next_numbers, outcomes[-1].recent_recruits)
