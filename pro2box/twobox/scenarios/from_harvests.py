"""A study file's scenario as the limits that a quota file would give."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from pro2box.core.arrays import Array, for_every_run
from pro2box.core.benchmark_names import ASSESSMENT
from pro2box.management.harvest import Harvest
from pro2box.management.levels import UNFISHED, ReferenceValues
from pro2box.management.tac_rule import RuleInputs, assessment_errors
from pro2box.twobox.prepare import Prepared
from pro2box.twobox.scenarios.constant_level import NO_TAC, Projector, fleets_of
from pro2box.twobox.scenarios.limits import FRule, ScenarioLimits
from pro2box.twobox.study import Settings

RULE_OF_BENCHMARK = {rule.benchmark: rule for rule in FRule if rule > FRule.CURRENT}
# Beside other kinds of model in a grid, the "assessment" benchmark of a run folder is its MSY.
_RULES: dict[str | None, FRule] = {None: FRule.CURRENT, ASSESSMENT: FRule.MSY}
_RULES.update(RULE_OF_BENCHMARK.items())


def limits_of(
    harvests: Sequence[Harvest], settings: Settings, f_limit: float, inputs: RuleInputs | None
) -> ScenarioLimits:
    """A fleet with a catch has the F limit `f_limit`. Any other fishes at a multiple of F, up to its cap."""
    shape = (len(settings.stocks), settings.most_fleets, len(harvests))
    tac, f, f_times, f_rule = np.zeros(shape), np.zeros(shape), np.ones(shape), np.zeros(shape, dtype=int)
    places, alone = list(fleets_of(settings).values()), np.indices(shape)[1]
    leader = alone.copy()
    for year, harvest in enumerate(harvests):
        own_times = harvest.fleet_multipliers or (1.0,) * len(places)
        for place, times in zip(places, own_times, strict=True):
            at = (*place, year)
            tac[at], f_times[at], f_rule[at] = NO_TAC, times * harvest.multiplier, _RULES[harvest.benchmark]
        for limit in (*harvest.targets, *harvest.caps):
            stock, first = places[limit.fleets[0]]
            for index in limit.fleets:
                at = (*places[index], year)
                tac[at], leader[at] = 0.0, first
                if harvest.targets:
                    f[at], f_rule[at], f_times[at] = f_limit, FRule.NUMBER, own_times[index]
            tac[stock, first, year] = limit.amounts[0]
    rules = tuple(harvest.tac_rule for harvest in harvests)
    overcatch = tuple(
        partial(harvest.overcatch.multiples, settings.seed, year)
        for year, harvest in zip(settings.projected_years, harvests, strict=False)
    )
    leaders = leader if (leader != alone).any() else None
    return ScenarioLimits(tac, f, f_rule, f_times, rules, inputs if any(rules) else None, overcatch, leaders)


@dataclass(frozen=True)
class HarvestProjector:
    projector: Projector
    f_limit: float
    inputs: RuleInputs | None

    def series(self, harvests: Sequence[Harvest]) -> dict[str, Array]:
        scenario = limits_of(harvests, self.projector.settings, self.f_limit, self.inputs)
        return self.projector.series(scenario, len(harvests))


def rule_inputs(prepared: Prepared) -> RuleInputs:
    """By stock: two sexes share one F and one TAC, and a rule reads the SSB that sets their recruitment."""
    settings, history, runs = prepared.study.settings, prepared.history, len(prepared.bootstrap)
    by_stock, points = history.biology.by_stock, {**prepared.benchmarks.points}
    points[ASSESSMENT] = points["msy"]

    def together(landings: Array) -> Array:
        return np.array([landings[boxes].sum(axis=0) for boxes in settings.stocks])

    reference = ReferenceValues(
        f={name: point["f"][: len(settings.stocks)] for name, point in points.items()},
        ssb={name: by_stock(point["ssb"]) for name, point in points.items()}
        | {UNFISHED: by_stock(prepared.unfished_ssb())},
        past_years=settings.data_years,
        past_ssb=np.stack([history.spawning_stock(year) for year in range(len(settings.data_years))], axis=1),
    )
    return RuleInputs(
        reference,
        last_catch=for_every_run(together(history.observe(-1).by_box["yield"]), runs),
        errors=assessment_errors(settings.seed, len(settings.projected_years), runs),
        yields={name: together(point["yield"]) for name, point in points.items()},
    )
