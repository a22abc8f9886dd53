"""What a Report's history was like apart from its fishing, so that it can be replayed without."""

import numpy as np

from pro2box.core.arrays import Array, ratio
from pro2box.formats.ss3.biology.settlement import printed_entry
from pro2box.formats.ss3.grid import gridded
from pro2box.formats.ss3.model import Model
from pro2box.formats.ss3.spawn_recruit import with_offset
from pro2box.seasonal.past.reproduction import TOLERANCE
from pro2box.seasonal.past.unfished import History
from pro2box.seasonal.recruitment.curves import expected_recruits
from pro2box.seasonal.study import StockRecruit


def read_history(model: Model, curve: StockRecruit, fecundity: Array) -> History:
    """`fecundity` is (step of history, group, age)."""
    curve = with_offset(curve)
    past, groups, steps = model.past_recruits, model.structure.groups, np.arange(len(model.history))
    numbers = model.numbers[0, 0] * _without_initial_fishing(model)
    for index, group in enumerate(groups):
        numbers[index, : group.age + 1] = 0
    return History(
        structure=model.structure,
        transitions=model.transitions,
        curve=curve,
        numbers=numbers[..., np.newaxis],
        first_recruits=past.realised[:1],
        natural=model.natural[steps],
        fecundity=fecundity,
        entry=printed_entry(groups, model.numbers[steps], past.realised),
        recruit_factor=ratio(past.realised, expected_recruits(curve, past.ssb))[:, np.newaxis],
    )


def _without_initial_fishing(model: Model) -> Array:
    """(group, age): the factor that takes the fishing of the initial equilibrium out of the first numbers."""
    start = model.history.start
    virgin, initial = model.at_age.numbers([start - 2, start - 1], complete=False)[:, 0]
    # That equilibrium may have fewer recruits than the virgin one for other reasons, which are kept.
    factor = np.nan_to_num(
        ratio(virgin * model.recruitment.initial_regime(), initial, otherwise=1.0), nan=1.0
    )
    if np.allclose(factor, 1, rtol=TOLERANCE):
        return np.ones(factor.shape)
    # Most Reports print the answer, which is also right where the equilibrium had other M or recruits.
    unfished, fished = (_first_annual_numbers(model, f"NUMBERS_AT_AGE_Annual_{number}") for number in (1, 2))
    return factor if unfished is None or fished is None else ratio(unfished, fished, otherwise=1.0)


def _first_annual_numbers(model: Model, section: str) -> Array | None:
    """For each group, the first step's numbers at age of its pattern and sex, if the Report has them."""
    at_age = model.at_age
    if model.report.find(section) is None:
        return None
    table = model.report.table(section, ["bio_pattern", "sex", "yr", "0"], ragged=True)
    table = table.where("yr", str(model.history.start))
    patterns = np.array(at_age.of_morphs("bio_pattern"))
    grid = gridded(table, table.at_age(at_age.ages), False, bio_pattern=range(patterns.max() + 1), sex=(1, 2))
    numbers = at_age.in_every_area(grid[patterns, at_age.sexes])
    return numbers if (numbers >= 0).all() else None
