"""All that a study file says about management, read for one assessment."""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from pro2box.advice.objectives import Count, Objective
from pro2box.advice.status import Levels
from pro2box.core.words import spans
from pro2box.formats.common import size_limits
from pro2box.formats.common.ranges import Range
from pro2box.formats.study_file.allocation import Allocation, read_allocation
from pro2box.formats.study_file.describe_scenarios import description_of
from pro2box.formats.study_file.fisheries import Fisheries, read_groups
from pro2box.formats.study_file.keys import Keys
from pro2box.formats.study_file.levels import read_f_level, read_ssb_level
from pro2box.formats.study_file.scenarios import ScenarioReader
from pro2box.formats.study_file.sense import PROBABILITY, StockSize
from pro2box.management.harvest import Scenario
from pro2box.management.overcatch import NO_OVERCATCH

OBJECTIVE_KEYS = ("name", "f", "ssb", "probability", "years", "count", "box")


@dataclass(frozen=True)
class ManagementPlan:
    fisheries: Fisheries
    allocation: Allocation
    first_free_year: int  # after the interim
    scenarios: tuple[Scenario, ...]
    objectives: tuple[Objective, ...]

    def shares_by_fleet(self) -> dict[str, float]:
        """Of a TAC; empty where the fleets keep their shares of F instead."""
        fisheries, targets = self.fisheries, self.allocation.shares.targets
        if len(targets) == 1 and len(targets[0].fleets) > 1:
            return {}
        return {
            fisheries.name_of(each.fleets) if len(each.fleets) > 1 else fisheries.fleets[each.fleets[0]]: sum(
                each.amounts
            )
            for each in targets
        }

    @property
    def description(self) -> dict[str, str]:
        """What all scenarios and searches share, as sentences by title."""
        fisheries, words = self.fisheries, {}
        if years := range(fisheries.years.start, self.first_free_year):
            words["Interim"] = description_of(self.scenarios[0].harvests[: len(years)], years, fisheries)
        if len(fisheries.fleets_in_tac) > 1:
            targets = self.allocation.shares.targets
            shares = ", ".join(
                f"{fisheries.name_of(each.fleets)} {sum(each.amounts):.1%}" for each in targets
            )
            words["Shares of a TAC"] = (
                f"A TAC is divided by {self.allocation.words}{f': {shares}' if len(targets) > 1 else ''}."
            )
        if fisheries.groups:
            words["Groups of fleets"] = (
                " ".join(
                    f"{name} has {', '.join(fisheries.fleets[fleet] for fleet in fleets)}."
                    for name, fleets in fisheries.groups.items()
                )
                + " Within a group, the fleets keep their shares of F."
            )
        if (overcatch := self.allocation.shares.overcatch) != NO_OVERCATCH:
            error = f" on average, with a lognormal error of standard deviation {overcatch.error:g}"
            tac = "its TAC" if fisheries.stocks > 1 else "the TAC"
            words["Overcatch"] = (
                f"From {self.first_free_year}, the catch{' of each stock' * (fisheries.stocks > 1)} is "
                f"{overcatch.factor:g} times {tac}{error if overcatch.error else ''}. "
                "Every TAC here is the TAC itself. Caps, and fishing at a given F, have no overcatch."
            )
        return words

    @property
    def uncertainty(self) -> dict[str, bool]:
        """Whether the runs differ in what the fleets do with a TAC."""
        return {"compliance with the TAC": self.allocation.shares.overcatch.error > 0}

    def details(self) -> dict[str, str]:
        """Each scenario and objective."""
        fisheries, words = self.fisheries, {}
        for number, scenario in enumerate(self.scenarios, 1):
            words[f"Scenario {number}"] = f"{scenario.name}: {scenario.description}"
        for number, each in enumerate(self.objectives, 1):
            text = each.text(fisheries.spr_targets, fisheries.boxes)
            words[f"Objective {number}"] = f"{each.name}: {text}, with a probability of {each.probability:g}"
        return words


def read_plan(
    root: Keys,
    fisheries: Fisheries,
    find_msy: Callable[[], tuple[float, float, float]],
    first_catch: Mapping[int, float] | None = None,
) -> ManagementPlan:
    """It also checks the sense of every number that has been read. `find_msy` gives run 0's current F, Fmsy and MSY."""
    findings = root.findings
    fisheries = replace(fisheries, groups=read_groups(root, fisheries.fleets, fisheries.aliases))
    reader = (
        ScenarioReader(fisheries, read_allocation(root, fisheries), first_catch or fisheries.past_catch)
        .with_interim(root)
        .with_overcatch(root)
    )
    scenarios: list[Scenario] = []
    for table in root.tables("scenario"):
        with findings.collect():
            scenarios += reader.scenarios(table)
        if len(scenarios) > size_limits.MOST_SCENARIOS:
            break
    objectives: list[Objective] = []
    for number, table in enumerate(root.tables("objective"), 1):
        with findings.collect():
            objective = _objective(table, number, fisheries)
            if objective.name in (each.name for each in objectives):
                raise table.error("name", f'there is already an objective "{objective.name}"')
            objectives.append(objective)
    findings.raise_problems()
    if not 1 <= len(scenarios) <= size_limits.MOST_SCENARIOS:
        cause = f"a study needs 1 to {size_limits.MOST_SCENARIOS:,} [[scenario]] tables"
        raise root.error("scenario", cause, "Split the study." if scenarios else "Add one, with a name.")
    catch = fisheries.recent_catch
    if catch is None or not catch.any():
        # With [biology], the last catch or else MSY gives the scale, and the fleets are taken as equal.
        last, parts = (
            fisheries.past_catch.get(fisheries.years.start - 1, np.nan),
            (len(fisheries.fleets), fisheries.seasons),
        )
        with np.errstate(all="ignore"):
            catch = np.full(parts, (last if last > 0 else find_msy()[2] or np.nan) / np.prod(parts))
    root.check_sense(StockSize(catch, fisheries.past_ssb, fisheries.recent_recruits, find_msy))
    return ManagementPlan(
        fisheries, reader.allocation, reader.years.start, _named(scenarios, root), tuple(objectives)
    )


def _named(scenarios: list[Scenario], root: Keys) -> tuple[Scenario, ...]:
    """One without a name is called by what it does, and by its number too if that does not tell it apart."""
    taken = Counter(each.name or each.summary for each in scenarios)
    named, numbers = [], dict[str, list[int]]()
    for number, each in enumerate(scenarios, 1):
        own = each.summary if taken[each.summary] == 1 else f"{each.summary} (scenario {number})"
        named.append(replace(each, name=each.name or own))
        numbers.setdefault(named[-1].name, []).append(number)
    for name, alike in numbers.items():
        if len(alike) > 1:
            root.findings.warn(
                f'Scenarios {spans(alike)} have the same name, "{name}", so their rows are easily confused. '
                "Give each a name of its own.",
                root.file,
            )
    return tuple(named)


def _objective(keys: Keys, number: int, fisheries: Fisheries) -> Objective:
    if "f" not in keys and "ssb" not in keys:
        raise keys.error(
            "f", "an objective needs f, ssb or both", 'For the green quadrant: f = "msy" and ssb = "msy".'
        )
    probability = keys.number("probability", PROBABILITY)
    if probability > 1:
        raise keys.error(
            "probability", f"probability is {probability:g}, but must be at most 1", "Write 60% as 0.6."
        )
    benchmarks = [*fisheries.benchmarks, *fisheries.other_benchmarks]
    box = keys.integer("box", Range(1, fisheries.boxes), 1)
    levels = Levels(
        f=read_f_level(keys, "f", benchmarks) if "f" in keys else None,
        ssb=read_ssb_level(keys, "ssb", fisheries, benchmarks, (box - 1,)) if "ssb" in keys else None,
        box=box,
    )
    return Objective(
        name=keys.text("name", "") or f"objective {number}",
        levels=levels,
        probability=float(probability),
        years=keys.span("years", fisheries.years, "the projected years"),
        count=Count(keys.choice("count", [count.value for count in Count], "each")),
    )
