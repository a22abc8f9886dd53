"""What a change in selectivity by length does to the weight of the fish that are caught."""

import re

import numpy as np

from pro2box.core.arrays import Array, ratio
from pro2box.formats.ss3.biology.weights import StockWeights, factor_by_step
from pro2box.formats.ss3.factors import Factors
from pro2box.formats.ss3.model import Model

_SAME_SELECTIVITY = 1e-3


def heavier_than_in(model: Model, later: Array, past: range) -> Array | None:
    """(step of `past`, season, fleet, group, age): the weight of a caught fish, over that in `later`.

    `later` has a step for each step of the year. Growth is left out, so this is 1 unless the fleet selected
    other lengths then. None if it is 1 throughout.
    """
    if model.report.find("LEN_SELEX") is None or re.search(r"Empirical_wt_at_age\S* 1", model.report.text):
        return None
    steps, at_age = range(past.start, max(past.stop, later.max() + 1)), model.at_age
    then, now = np.arange(len(past)), np.resize(later - steps.start, len(past))
    selectivity = _length_selectivity(model, steps)
    differs = np.array(
        [(np.abs(each[then] - each[now]) > _SAME_SELECTIVITY).any(axis=1) for each in selectivity]
    )
    if not differs.any():
        return None
    weight = factor_by_step(at_age, "bodywt", steps)
    if (in_the_sea := StockWeights(at_age, steps).mean_body_weight) is not None:
        weight = ratio(weight, in_the_sea[:, :, np.newaxis])
    differs = differs.T[:, np.newaxis, :, np.newaxis, np.newaxis]
    return np.where(differs & (weight[then] > 0), ratio(weight[then], weight[now], 1.0), 1.0)


def _length_selectivity(model: Model, steps: range) -> list[Array]:
    """By fleet: (step, length), with the sexes side by side. Only the steps around a change are printed."""
    table = Factors(model.report, "LEN_SELEX", ["sex", "label"]).all_rows("Lsel")
    lengths = [table.numbers(column) for column in table.header[table.index("label") + 1 :]]
    values, years, sexes = np.transpose(lengths), table.integers("yr"), table.integers("sex")

    def by_step(rows: Array) -> Array:
        printed = np.flatnonzero(rows)[np.argsort(years[rows], kind="stable")]
        return values[printed[np.maximum(np.searchsorted(years[printed], steps, side="right") - 1, 0)]]

    of_fleets = [table.integers("fleet") == fleet for fleet in model.at_age.fleets]
    return [
        np.hstack([np.zeros((len(steps), 1)), *(by_step(rows & (sexes == sex)) for sex in set(sexes[rows]))])
        for rows in of_fleets
    ]
