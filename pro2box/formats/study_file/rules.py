"""The two kinds of rule in a scenario: `rule`, which scales F, and `tac_rule`."""

import math

from pro2box.core.words import figure
from pro2box.formats.common.ranges import AMOUNT, Range
from pro2box.formats.study_file.fisheries import Fisheries
from pro2box.formats.study_file.keys import Keys
from pro2box.formats.study_file.levels import read_f_level, read_ssb_level
from pro2box.formats.study_file.sense import LOG_ERROR, MULTIPLE, RECRUITS, SSB, USUAL_CATCH
from pro2box.management.effort_rule import ControlRule
from pro2box.management.levels import ZERO
from pro2box.management.tac_rule import TacRule

_RAMP_KEYS = ("limit", "floor", "shape", "change_below_trigger")
_YEARS = Range(1, 1000)


def read_control_rule(keys: Keys, first_year: int) -> ControlRule:
    keys.allow("on", "limit", "target", "interval")
    on_recruits = keys.choice("on", ["ssb", "recruits"]) == "recruits"
    kind = RECRUITS if on_recruits else SSB
    limit, target = keys.number("limit", kind), keys.number("target", kind.above_zero())
    if limit >= target:
        raise keys.error("limit", f"the limit, {figure(limit)}, must be below the target, {figure(target)}")
    return ControlRule(on_recruits, limit, target, keys.integer("interval", _YEARS, 1), first_year)


def read_tac_rule(keys: Keys, first_year: int, fisheries: Fisheries) -> TacRule:
    keys.allow(
        "f", "trigger", *_RAMP_KEYS, "every", "lag", "error", "change", "previous_tac", "max", "tac_from"
    )
    if "trigger" not in keys:
        keys.refuse(_RAMP_KEYS, "has no effect without a trigger")
    benchmarks = [*fisheries.benchmarks, *({"current"} & set(fisheries.other_benchmarks))]
    trigger, limit = (
        read_ssb_level(keys, key, fisheries, benchmarks) if key in keys else None
        for key in ("trigger", "limit")
    )
    if (
        trigger
        and limit
        and (trigger.of, trigger.median) == (limit.of, limit.median)
        and limit.times > trigger.times
    ):
        raise keys.error(
            "limit", "the limit is above the trigger", "F falls from the trigger down to the limit."
        )
    f = read_f_level(keys, "f", benchmarks)
    floor = read_f_level(keys, "floor", benchmarks) if "floor" in keys else ZERO
    if floor.of == f.of and floor.times > f.times:
        raise keys.error(
            "floor", "the floor is above f", "The floor is the F of a stock at or below the limit."
        )
    from_ssb = keys.choice("tac_from", ["forecast", "ssb"], "forecast") == "ssb"
    if from_ssb and f.of is None:
        cause = 'with tac_from = "ssb", f must be a benchmark or a multiple of one, since the TAC comes from its yield'
        raise keys.error("f", cause, 'Write, for example, f = { times = 0.8, of = "msy" }.')
    return TacRule(
        first_year=first_year,
        f=f,
        trigger=trigger,
        limit=limit or ZERO,
        floor=floor,
        ramp_is_on_catch=keys.choice("shape", ["f", "catch"], "f") == "catch",
        every=keys.integer("every", _YEARS, 1),
        lag=_lag(keys, first_year, fisheries, reads_ssb=from_ssb or trigger is not None),
        error=float(keys.number("error", LOG_ERROR, 0.0)),
        change=_change(keys, first_year, fisheries),
        change_below_trigger=keys.flag("change_below_trigger", True),
        highest_tac=float(keys.number("max", USUAL_CATCH, math.inf)),
        previous_tac=keys.number("previous_tac", USUAL_CATCH, None),
        tac_is_from_ssb=from_ssb,
    )


def _lag(keys: Keys, first_year: int, fisheries: Fisheries, reads_ssb: bool) -> int:
    lag = keys.integer("lag", Range(0, 1000), 1)
    if lag == 0 and not fisheries.spawns_at_start_of_year:
        cause = "lag cannot be 0: this stock spawns after fishing has begun, so its SSB depends on the TAC"
        raise keys.error("lag", cause, "Use a lag of 1.")
    seen = first_year - lag
    if lag and "lag" in keys and not reads_ssb:
        keys.warn(
            "lag",
            "lag has no effect, since without a trigger this rule reads no SSB, and its TAC comes from the true stock "
            'of the same year. For a rule that knows nothing later than lag, add tac_from = "ssb".',
        )
    if reads_ssb and seen < fisheries.years.start and seen not in fisheries.years_with_ssb:
        raise keys.error(
            "lag",
            f"the rule needs the SSB of {seen}, which is not known",
            "Use a shorter lag, or give the history.",
        )
    return lag


def _change(keys: Keys, first_year: int, fisheries: Fisheries) -> tuple[float, float] | None:
    if "change" not in keys:
        keys.refuse(["change_below_trigger", "previous_tac"], "has no effect without change")
        return None
    least, most = keys.array("change", AMOUNT, {"multiples, the least and the most,": 2}).tolist()
    keys.declare("change", MULTIPLE, least, most)
    if not least <= 1 <= most:
        cause = f"change is [{least:g}, {most:g}], which does not allow the TAC to stay as it is"
        raise keys.error(
            "change", cause, "Give multiples of the last TAC: [0.8, 1.25] is 20% down or 25% up."
        )
    if first_year == fisheries.years.start and not fisheries.knows_last_catch and "previous_tac" not in keys:
        cause = f"change needs the catch of {first_year - 1}, which is not known"
        raise keys.error("change", cause, "Give previous_tac, the history of yield, or an [interim] year.")
    return least, most
