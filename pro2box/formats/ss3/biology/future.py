"""The biology that a projection takes from a Report, for each of some steps."""

from collections.abc import Callable
from functools import cache

import numpy as np

from pro2box.core.arrays import Array
from pro2box.core.errors import refusal
from pro2box.formats.ss3.biology.fecundity import FecundityReader, SpawningStock
from pro2box.formats.ss3.biology.weights import StockWeights, factor_by_step, weight_per_dead_fish
from pro2box.formats.ss3.model import Model
from pro2box.formats.ss3.report import CUT_SHORT
from pro2box.seasonal.past.reproduction import TOLERANCE, relative_errors
from pro2box.seasonal.study import Biology

_SAME_RETENTION = 0.01


def fecundity_reader(model: Model) -> FecundityReader:
    return FecundityReader(model.at_age, model.structure, _spawning_stock(model), model.remarks)


def read_biologies(
    model: Model,
    reader: FecundityReader,
    steps: range,
    retained: bool,
    from_file: Callable[[int], Array | None],
) -> dict[int, Biology]:
    """`from_file` gives a step's fecundity from wtatage.ss_new, if there is one."""
    rows = slice(model.row(steps.start), model.row(steps.stop))
    biomass = model.series.column("bio_all", steps, complete=False)[:, 0]
    start_weight = StockWeights(model.at_age, steps).giving(biomass, model.numbers[rows, 0], model.remarks)
    fecundity = reader.read(steps, model.last, _female_fraction(model), from_file)
    body_weight = factor_by_step(model.at_age, "bodywt", steps)
    dead_weight = _dead_weight(model, body_weight)
    catch_weight = _retained_weight(model, body_weight) if retained else dead_weight
    return {
        step: Biology(
            natural=model.natural[model.row(step), ..., np.newaxis],
            fecundity=fecundity[index, np.newaxis, ..., np.newaxis],
            start_weight=start_weight[index, :1, ..., np.newaxis],
            catch_weight=catch_weight[index, ..., np.newaxis],
            entry=model.entry[model.row(step), :, np.newaxis],
            dead_weight=dead_weight[index, ..., np.newaxis] if retained else None,
            sex_change=model.transitions.sex_change,
            movement=model.transitions.movement,
        )
        for index, step in enumerate(steps)
    }


def _female_fraction(model: Model) -> float:
    fractions = [
        value for label, value in model.definitions.parameters.items() if label.startswith("FracFemale")
    ]
    return fractions[0] if fractions and not any(model.at_age.sexes) else 1.0


def _spawning_stock(model: Model) -> Callable[[int], SpawningStock]:
    season, time = model.structure.spawning_season, model.structure.spawning_time
    males = _male_fecundity(model)

    @cache
    def stock(step: int) -> SpawningStock:
        row = model.row(step)
        total = model.total_mortality(step) if time else model.natural[row]
        if total is None:
            last = stock(model.last).total_mortality
            total_now, tolerance = last, TOLERANCE + time * last.max()
        else:
            total_now, tolerance = total[season], TOLERANCE
        return SpawningStock(
            model.recruits.ssb[row], model.numbers[row, season], total_now, tolerance, males[row]
        )

    return stock


def _male_fecundity(model: Model) -> Array:
    """By step: w x start-of-season weight, for hermaphrodites whose males count in SSB."""
    share = model.series.male_share_in_ssb() if model.definitions.changes_sex else 0.0
    if not share:
        return np.zeros(len(model.steps))
    weights = StockWeights(model.at_age, model.steps).mean_body_weight
    if weights is None:
        raise refusal(
            "males count in SSB, but MEAN_BODY_WT(Begin) does not give their weights",
            CUT_SHORT,
            model.report.file,
        )
    is_male = np.array([[group.sex == 1] for group in model.structure.groups])
    return np.where(is_male, share * weights[:, model.structure.spawning_season], 0.0)


def _last_yield_errors(model: Model, column: str, weight: Array) -> Array:
    """By fleet: how far the last step's catch at these weights is from the Report's yield."""
    reported = model.series.by_fleet(column, model.at_age.fleets, [model.last])[0]
    return relative_errors((model.catch[model.row(model.last)] * weight).sum(axis=(2, 3)), reported).max(
        axis=0
    )


def _dead_weight(model: Model, body_weight: Array) -> Array:
    """bodywt is the weight of the fish that are caught. Where some discards survive, the dead weigh otherwise."""
    at_age, remarks = model.at_age, model.remarks
    errors = _last_yield_errors(model, "dead(B)", at_age.by_fleet("bodywt", model.last))
    if errors.max() <= TOLERANCE:
        return body_weight
    dead_weight = weight_per_dead_fish(at_age, "dead*wt", model.steps[-1], body_weight)
    if dead_weight is not None:
        remarks.note("future catch weights are those of the dead fish, not bodywt")
        errors = errors * ~_some_discards_survive(model)
    if not errors.max() <= TOLERANCE:
        remarks.not_reproduced(f"the yield in {model.last}", errors.max())
    return body_weight if dead_weight is None else dead_weight


def _some_discards_survive(model: Model) -> Array:
    """By fleet, in the last step."""
    if not model.series.table.has(f"sel(B):_{model.at_age.fleets[0]}"):
        return np.zeros(len(model.at_age.fleets), dtype=bool)
    caught, dead = (
        model.series.by_fleet(name, model.at_age.fleets, [model.last]) for name in ("sel(B)", "dead(B)")
    )
    return (caught - dead).sum(axis=(0, 1)) > 0


def _retained_weight(model: Model, body_weight: Array) -> Array:
    """The weight that is kept, per dead fish."""
    at_age, step = model.at_age, model.steps[-1]
    weight = weight_per_dead_fish(at_age, "sel*ret*wt", step, body_weight)
    last = weight_per_dead_fish(at_age, "sel*ret*wt", step, at_age.by_fleet("bodywt", model.last))
    if weight is None or last is None:
        cause = (
            'catch = "retained" needs the factors sel*ret*wt and dead_nums of AGE_SELEX, which are missing'
        )
        raise refusal(cause, "Run Stock Synthesis with a forecast and full report detail.", model.report.file)
    errors = _last_yield_errors(model, "retain(B)", last)
    if not errors.max() <= _SAME_RETENTION:
        fleet = model.structure.fleets[int(np.argmax(errors))]
        model.remarks.warn(
            f"the forecast's retention is used, which does not give the retained catch of {fleet} in {model.last} "
            f"(off by {errors.max():.1%})"
        )
    return weight
