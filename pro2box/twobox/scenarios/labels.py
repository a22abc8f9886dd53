"""What a scenario means, in a few words. Every scenario has both limits, but usually only one is meant."""

from collections import Counter
from collections.abc import Sequence
from itertools import groupby

import numpy as np

from pro2box.core.arrays import Array, Mask
from pro2box.core.words import figure
from pro2box.twobox.scenarios.limits import FRule, ScenarioLimits
from pro2box.twobox.study import Settings

_OUT_OF_REACH = 10  # times the largest landings on record
_SAFETY_CAP = 1.0  # an F limit from here up is only there to stop a runaway
_RULE_NAMES = {
    FRule.CURRENT: "current F",
    FRule.MSY: "Fmsy",
    FRule.FMAX: "Fmax",
    FRule.F01: "F0.1",
    FRule.YPR90: "F at 90% of best Y/R",
    FRule.FMAX75: "75% of Fmax",
}


def rule_name(rule: FRule, spr_targets: Sequence[float]) -> str:
    return _RULE_NAMES.get(rule) or f"F{100 * spr_targets[rule - FRule.SPR1]:g}%"


def tac_out_of_reach(scenario: ScenarioLimits, past_landings: Array) -> Mask:
    """`past_landings` (box, year) are run 0's, in TAC units."""
    return scenario.tac > _OUT_OF_REACH * past_landings.sum(axis=0).max()


def f_is_meant(scenario: ScenarioLimits) -> Mask:
    return (scenario.f_rule != FRule.NUMBER) | (scenario.f_limit < _SAFETY_CAP)


def tac_is_placeholder(scenario: ScenarioLimits, past_landings: Array) -> Mask:
    """Where a huge TAC is only there to let the F limit rule; or, in a study file, where it is only a cap."""
    if scenario.f_times is not None:
        return scenario.f_rule != FRule.NUMBER
    return tac_out_of_reach(scenario, past_landings) & f_is_meant(scenario) & _allows_fishing(scenario)


def _allows_fishing(scenario: ScenarioLimits) -> Mask:
    return (scenario.f_rule != FRule.NUMBER) | (scenario.f_limit > 0)


def years_alike(scenarios: Sequence[ScenarioLimits]) -> int:
    """For how many opening years the scenarios have the same limits, if they differ later.

    A catch that is already set counts as the same, even if a few scenarios put another F limit on it.
    """
    limits = np.array([[each.tac, each.f_limit, each.f_rule] for each in scenarios])
    if not limits.size:
        return 0
    differs = (limits != limits[:1]).any(axis=(0, 2, 3))
    by_f = np.mean([(f_is_meant(each) & (each.tac > 0)).any(axis=(0, 1)) for each in scenarios], axis=0)
    return int(np.argmax(differs[0] | (differs.any(axis=0) & ((by_f > 0.5) | ~differs[0].any()))))


def scenario_labels(
    scenarios: Sequence[ScenarioLimits], settings: Settings, past_landings: Array, name_stocks: bool = False
) -> tuple[tuple[str, ...], tuple[float | None, ...]]:
    """Each one's label, and its TAC if it has just one. Both leave out the opening years in which all are alike."""
    if not settings.projected_years:
        return ("no projection",) * len(scenarios), ()
    by_year = [_yearly_labels(scenario, settings, past_landings, name_stocks) for scenario in scenarios]
    first = next((year for year, labels in enumerate(zip(*by_year, strict=True)) if len(set(labels)) > 1), 0)
    start = max(first, years_alike(scenarios))
    usual_opening = Counter(tuple(yearly[:start]) for yearly in by_year).most_common(1)[0][0]
    endings = Counter(tuple(yearly[start:]) for yearly in by_year)
    labels, tacs = [], []
    for scenario, yearly in zip(scenarios, by_year, strict=True):
        # The opening stays in the label if nothing else tells this scenario from another.
        needs_opening = endings[tuple(yearly[start:])] > 1 and tuple(yearly[:start]) != usual_opening
        stretches = [
            (label, len(list(years))) for label, years in groupby(yearly[first if needs_opening else start :])
        ]
        last, length = stretches[-1]
        opening = {1: "", 2: f"{stretches[0][0]}, then "}.get(len(stretches), "varying, then ")
        labels.append(f"{opening}{last} from {settings.projected_years.stop - length}" if opening else last)
        tacs.append(None if opening else _last_tac(scenario, past_landings))
    return tuple(labels), tuple(tacs)


def _last_tac(scenario: ScenarioLimits, past_landings: Array) -> float | None:
    """That of the last year, if there is one stock and only TACs are meant to limit it."""
    fishes = ((scenario.tac > 0) & _allows_fishing(scenario))[..., -1]
    by_f = (f_is_meant(scenario) | tac_out_of_reach(scenario, past_landings))[..., -1]
    return None if len(fishes) > 1 or by_f[fishes].any() else float(scenario.tac[..., -1][fishes].sum())


def _yearly_labels(
    scenario: ScenarioLimits, settings: Settings, past_landings: Array, name_stocks: bool
) -> list[str]:
    unreachable, meant = tac_out_of_reach(scenario, past_landings), f_is_meant(scenario)
    fishes = (scenario.tac > 0) & _allows_fishing(scenario)
    limits = np.concatenate([scenario.tac, scenario.f_limit, scenario.f_rule])
    changes = np.concatenate([[True], (limits[..., 1:] != limits[..., :-1]).any(axis=(0, 1))])

    def for_stock(stock: int, year: int) -> str:
        fleets = [(stock, fleet, year) for fleet in np.flatnonzero(fishes[stock, :, year]).tolist()]
        rules = [
            rule_name(FRule(scenario.f_rule[at]), settings.spr_targets)
            if scenario.f_rule[at]
            else f"F {figure(scenario.f_limit[at], 6)}"
            for at in fleets
            if meant[at] or unreachable[at]
        ]
        f_text = "/".join(rules if len(set(rules)) > 1 else rules[:1])
        tacs = [scenario.tac[at] for at in fleets if not unreachable[at]]
        if rules and not tacs:
            return f_text
        joint = "up to" if len(tacs) == len(fleets) else "and"
        return f"TAC {figure(sum(tacs), 7)}" + (f" {joint} {f_text}" if rules else "")

    labels: list[str] = []
    for year, changed in enumerate(changes):
        labels.append(
            " | ".join(
                f"stock {s + 1}: " * name_stocks + for_stock(s, year) for s in range(len(scenario.tac))
            )
            if changed
            else labels[-1]
        )
    return labels
