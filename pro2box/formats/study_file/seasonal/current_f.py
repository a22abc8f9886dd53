"""The [current_f] table of a study file."""

from dataclasses import dataclass, replace

from pro2box.formats.common import size_limits
from pro2box.formats.common.ranges import Range
from pro2box.formats.ss3.assessment import Reading
from pro2box.formats.ss3.status.own_status import current_full_f
from pro2box.formats.study_file.fisheries import fleets_named, read_groups
from pro2box.formats.study_file.keys import Keys
from pro2box.seasonal.past.assessment import fit_from
from pro2box.seasonal.status.own import OwnStatus
from pro2box.seasonal.study import Fit, Structure


@dataclass(frozen=True)
class CurrentF:
    periods: list[range]  # the years to average; the second holds from `switch_year` on
    switch_year: int | None
    geometric: bool
    by_fleet: bool
    structure: Structure  # with its fixed fleets

    def fit(self, reading: Reading, own: OwnStatus | None, first_year: int) -> Fit:
        assessment = replace(reading.assessment, structure=self.structure)
        averaging = (self.periods, self.geometric, self.by_fleet)
        if own:
            own = replace(own, full_f=current_full_f(reading, own.measure, *averaging))
        return replace(fit_from(assessment, first_year, *averaging), own=own)

    def words(self) -> dict[str, str]:
        first, *later = (f"{years[0]}-{years[-1]}" for years in self.periods)
        parts = [f"{'geometric' if self.geometric else 'arithmetic'} mean of {first}"]
        parts += [f"and of {years} from {self.switch_year}" for years in later]
        if self.by_fleet:
            parts.append("fleet by fleet")
        words = {"Current F": ", ".join(parts)}
        if fixed := [self.structure.fleets[fleet] for fleet in self.structure.fixed_fleets]:
            words["Fixed at current F"] = ", ".join(fixed)
        return words


def read_current_f(keys: Keys, point: Reading, first_year: int) -> CurrentF:
    history = point.assessment.past.years
    periods, switch_year = [keys.span("years", history, "the assessment's years")], None
    if "later_years" in keys or "switch_year" in keys:
        periods.append(keys.span("later_years", history, "the assessment's years"))
        switch_year = keys.integer("switch_year", Range(first_year, size_limits.LATEST_YEAR))
    return CurrentF(
        periods=periods,
        switch_year=switch_year,
        geometric=keys.choice("mean", ["arithmetic", "geometric"], "arithmetic") == "geometric",
        by_fleet=keys.flag("by_fleet"),
        structure=replace(point.assessment.structure, fixed_fleets=_fixed_fleets(keys, point)),
    )


def _fixed_fleets(keys: Keys, point: Reading) -> tuple[int, ...]:
    names = point.assessment.structure.fleets
    numbers = {str(number): index for index, number in enumerate(point.fleet_numbers)}
    groups = read_groups(keys.root, names, numbers)
    fixed = sorted(
        {
            fleet
            for name in keys.texts("fixed")
            for fleet in fleets_named(name, names, numbers, groups, keys, "fixed")
        }
    )
    if len(fixed) == len(names):
        raise keys.error(
            "fixed", "every fleet is fixed, so no scenario could change F", "Leave at least one out."
        )
    return tuple(fixed)
