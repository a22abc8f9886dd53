"""The stock as a projection carries it from year to year."""

from dataclasses import dataclass

from pro2box.core.arrays import Array
from pro2box.twobox.biology import Biology
from pro2box.twobox.outputs import Outputs
from pro2box.twobox.recruitment.recruits import Recruiter


@dataclass(frozen=True)
class InitialState:
    """The state at the start of the first projected year, and what stays fixed from then on."""

    biology: Biology
    numbers: Array  # (box, age, run), without recruits
    extra_age: Array  # (box, run): years by which the plus group's mean age exceeds its first
    parents: tuple[Array, ...]  # (stock, run): the SSB behind the next recruitments
    natural: Array  # (box, age, run)
    natural_factor: Array  # (year, box, run)
    weights: Array  # (spawners and each fleet, box, age, 1)
    vulnerability: Array  # (fleet, box, age, run)
    landed: Array
    f_by_rule: Array  # (rule, fleet, box, run)
    recruiter: Recruiter
    recruitment_multipliers: Array  # (year, box, 1)
    last_outputs: Outputs | None  # of the last year of data, if the fleets are cut in one pass


@dataclass(frozen=True)
class Stock:
    """The stock at the start of a projected year. A column is one run of one scenario."""

    biology: Biology
    numbers: Array  # (box, age, column)
    extra_age: Array  # (box, column): of the plus group
    parents: tuple[Array, ...]  # (stock, column): the SSB behind the next recruitments
    natural: Array  # (box, age, column): M, per year
    weights: Array  # (spawners and each fleet, box, age, column)
    vulnerability: Array  # (fleet, box, age, column)
    landed_vulnerability: Array  # the same, times the share of the catch that is landed
    last_mean_survival: Array  # (box, age, column): last year's, where the search for F starts
    last_outputs: Outputs | None
