"""Each run's biomass, year by year (docs/explanation/production.md, "One year")."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from pro2box.core.arrays import Array
from pro2box.management.harvest import Harvest
from pro2box.management.tac_rule import RuleInputs, TacSetter
from pro2box.production.draws import Draws

LOWEST_DEPLETION = 0.005  # JABBA's floor on B/K, before the process error


def process_errors(draws: Draws, rho: float, normals: Array) -> Array:
    """e[y] = rho e[y - 1] + sqrt((1 - rho^2) s^2) z[y], from normals z (year, run). There is no -s^2/2."""
    errors, error = np.empty(normals.shape), draws.deviation
    for year, normal in enumerate(normals):
        errors[year] = error = rho * error + np.sqrt((1 - rho**2) * draws.variance) * normal
    return errors


@dataclass(frozen=True)
class Projector:
    """What all scenarios share, by run."""

    years: range
    draws: Draws
    errors: Array  # (year, run)
    benchmark_f: Mapping[str, Array]  # (1, run)
    rule_inputs: RuleInputs | None = None
    seed: int = 1  # of the overcatch

    def series(self, harvests: Sequence[Harvest]) -> dict[str, Array]:
        """(1, year, run), with a year for each harvest.

        As in JABBA, F is that of the whole catch sought, even if the stock collapses. The yield is what it can give.
        """
        draws, floor = self.draws, LOWEST_DEPLETION * self.draws.capacity
        rules = self.rule_inputs and TacSetter([each.tac_rule for each in harvests], self.rule_inputs)
        ssb, tac, sought, landed = np.full((4, len(harvests), 1, len(floor)), np.nan)
        biomass, effort = draws.past_biomass[-1:], np.ones(1)
        left = biomass + draws.surplus(biomass) - draws.past_f[-1] * biomass
        for at, (year, harvest) in enumerate(zip(self.years, harvests, strict=False)):
            ssb[at] = biomass = np.maximum(left, floor) * np.exp(self.errors[at])
            if rules and harvest.tac_rule:
                sought[at] = tac[at] = rules.tac(at, biomass.copy, partial(np.multiply, biomass))
            elif harvest.targets:
                sought[at] = sum(harvest.targets[0].amounts)
            else:
                f = harvest.multiplier * self.benchmark_f[harvest.benchmark or "current"] + harvest.added_f
                effort = effort if harvest.rule and year > harvest.rule.first_year else np.ones(1)
                sought[at] = effort * f * biomass
            overcatch = harvest.overcatch.multiples(self.seed, year, np.arange(len(floor)))
            sought[at] *= overcatch
            grown = biomass + draws.surplus(biomass)
            left, landed[at] = grown - sought[at], np.clip(grown - floor, 0, sought[at])
            if rules:
                rules.record(biomass, landed[at] / overcatch)
            if harvest.rule and harvest.rule.decides_in(year):
                effort = harvest.rule.f_multiplier(biomass, recruits=biomass)
        has_tac = np.array([bool(each.targets) for each in harvests])[:, np.newaxis, np.newaxis]
        series = {"ssb": ssb, "yield": landed, "f": sought / ssb, "shortfall": sought - landed, "tac": tac}
        series["short"] = has_tac & (landed < sought)
        return {name: values.swapaxes(0, 1) for name, values in series.items()}
