"""A seasonal study's scenarios, in words."""

from itertools import groupby

from pro2box.core.words import counted, figure
from pro2box.seasonal.scenario import Harvest, Target
from pro2box.seasonal.study import Study


def describe_scenarios(study: Study) -> list[str]:
    lines = []
    for scenario in study.scenarios:
        stretches, year = [], study.years.start
        for harvest, alike in groupby(scenario.harvests):
            count = len(list(alike))
            stretches.append(f"{_harvest(harvest, study)} in {year}" + f"-{year + count - 1}" * (count > 1))
            year += count
        lines.append(f"{scenario.name}: {'; '.join(stretches)}")
    return lines


def _harvest(harvest: Harvest, study: Study) -> str:
    names = study.structure.fleets

    def amounts(target: Target) -> str:
        who = f" for {names[target.fleets[0]]}" if len(target.fleets) < len(names) else ""
        return "/".join(map(figure, target.amounts)) + who

    targets = harvest.targets
    parts = [f"catch {amounts(target)}" for target in targets] + [
        f"cap {amounts(cap)}" for cap in harvest.caps
    ]
    if sum(len(target.fleets) for target in targets) < len(names):
        added = f" + {harvest.added_f:g}" if harvest.added_f else ""
        parts.append(f"{harvest.multiplier:g} x {harvest.benchmark or 'current'} F{added}")
    if rule := harvest.rule:
        on = "recruits" if rule.on_recruits else "SSB"
        parts.append(
            f"rule on {on} from {figure(rule.limit)} to {figure(rule.target)} every {counted(rule.interval, 'year')}"
        )
    return ", ".join(parts)
