"""The assessment's measure of F in a projected year."""

from pro2box.core.arrays import Array
from pro2box.seasonal.fishing.harvest import FishedYear
from pro2box.seasonal.status.measures import YearAtAge, yearly_f
from pro2box.seasonal.status.own import OwnStatus


def projected_f(own: OwnStatus, fished: FishedYear) -> Array:
    """By run. `own` is that of the same runs."""
    outcome, full_f = fished.outcome, own.full_f[fished.plan.period]
    year = YearAtAge(
        numbers=[*outcome.numbers[:: fished.structure.seasons_per_step], outcome.next_numbers],
        natural=fished.biology.natural,
        start_weight=fished.biology.start_weight,
        dead_weight=lambda season: fished.dead_yield(season).sum(axis=0),
        dead_numbers=fished.dead_numbers,
        full_f=lambda season: (full_f[season] * fished.fleet_multiples(season)).sum(axis=0),
    )
    return yearly_f(own.measure, year) * ~outcome.extinct
