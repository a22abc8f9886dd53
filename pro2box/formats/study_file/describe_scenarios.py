"""A study's scenarios, in words."""

from collections.abc import Sequence
from itertools import groupby

from pro2box.advice.status import Levels
from pro2box.core.words import counted, figure, spans
from pro2box.formats.study_file.fisheries import Fisheries
from pro2box.formats.study_file.plan import ManagementPlan
from pro2box.management.harvest import Harvest, Target
from pro2box.management.tac_rule import TacRule


def describe_plan(plan: ManagementPlan, spr_targets: Sequence[float]) -> dict[str, str]:
    words = {}
    for number, scenario in enumerate(plan.scenarios, 1):
        stretches = _stretches(scenario.harvests, plan.fisheries, spr_targets)
        words[f"Scenario {number}"] = f"{scenario.name}: {stretches}"
    for number, each in enumerate(plan.objectives, 1):
        words[f"Objective {number}"] = (
            f"{each.name}: {each.text(spr_targets, plan.fisheries.boxes)}, with a probability of {each.probability:g}"
        )
    return words


def describe_management(plan: ManagementPlan) -> dict[str, str]:
    """What all scenarios share."""
    fisheries, words = plan.fisheries, {}
    if interim := plan.scenarios[0].harvests[: plan.first_free_year - fisheries.years.start]:
        words["Interim"] = _stretches(interim, fisheries, ())
    if len(plan.allocation.shares.targets) > 1:
        shares = ", ".join(f"{name} {share:.1%}" for name, share in plan.shares_by_fleet().items())
        words["Shares of a TAC"] = f"{plan.allocation.words}: {shares}"
    return words


def _stretches(harvests: Sequence[Harvest], fisheries: Fisheries, spr_targets: Sequence[float]) -> str:
    stretches, year = [], fisheries.years.start
    for harvest, alike in groupby(harvests):
        years = range(year, year + len(list(alike)))
        stretches.append(f"{_harvest(harvest, fisheries, spr_targets)} in {spans(years)}")
        year = years.stop
    return "; ".join(stretches)


def _harvest(harvest: Harvest, fisheries: Fisheries, spr_targets: Sequence[float]) -> str:
    if harvest.tac_rule:
        return _tac_rule(harvest.tac_rule, spr_targets)
    names = fisheries.fleets

    def amounts(target: Target) -> str:
        who = f" for {names[target.fleets[0]]}" if len(target.fleets) < len(names) else ""
        return "/".join(map(figure, target.amounts)) + who

    parts = [f"catch {amounts(target)}" for target in harvest.targets]
    parts += [f"cap {amounts(cap)}" for cap in harvest.caps]
    if sum(len(target.fleets) for target in harvest.targets) < len(fisheries.fleets_in_tac):
        added = f" + {harvest.added_f:g}" if harvest.added_f else ""
        parts.append(f"{harvest.multiplier:g} x {harvest.benchmark or 'current'} F{added}")
    if rule := harvest.rule:
        on = "recruits" if rule.on_recruits else "SSB"
        parts.append(
            f"rule on {on} from {figure(rule.limit)} to {figure(rule.target)} every {counted(rule.interval, 'year')}"
        )
    return ", ".join(parts)


def _tac_rule(rule: TacRule, spr_targets: Sequence[float]) -> str:
    f, trigger = Levels(rule.f, rule.trigger).names(spr_targets)
    floor, limit = Levels(rule.floor, rule.limit).names(spr_targets)
    parts = [f"a TAC every {counted(rule.every, 'year')} at an F of {f}"]
    if rule.trigger:
        falling = "catch" if rule.ramp_is_on_catch else "F"
        parts.append(
            f"{falling} falling from an SSB of {trigger} to an F of {floor} at {limit} (lag {rule.lag})"
        )
    if rule.error:
        parts.append(f"error {rule.error:g}")
    if rule.change:
        where = "" if rule.change_below_trigger else " above the trigger"
        parts.append(f"{rule.change[0]:g} to {rule.change[1]:g} times the last{where}")
    if rule.highest_tac < float("inf"):
        parts.append(f"at most {figure(rule.highest_tac)}")
    return ", ".join(parts)
