"""A Report's model in its own steps: the history and forecast at age, checked against this package's dynamics."""

from dataclasses import replace

import numpy as np

from pro2box.core.arrays import Array
from pro2box.core.words import spans
from pro2box.formats.ss3.at_age import AtAge
from pro2box.formats.ss3.biology.mixing import read_movement, sex_change_choices
from pro2box.formats.ss3.biology.natural_mortality import read_natural_mortality
from pro2box.formats.ss3.biology.settlement import entry_per_recruit, read_groups
from pro2box.formats.ss3.definitions import read_definitions
from pro2box.formats.ss3.remarks import Remarks
from pro2box.formats.ss3.report import Report
from pro2box.formats.ss3.spawn_recruit import SpawnRecruit
from pro2box.formats.ss3.time_series import TimeSeries
from pro2box.seasonal.past.assessment import fishing_from_catch, total_mortality
from pro2box.seasonal.past.reproduction import TOLERANCE, survival_error
from pro2box.seasonal.study import Structure
from pro2box.seasonal.transitions import Transitions


class Model:
    """Arrays by step start with the history, and go on through the forecast."""

    def __init__(self, report: Report) -> None:
        self.report, self.remarks = report, Remarks(report.file)
        self.definitions = definitions = read_definitions(report)
        self.series = TimeSeries(report, len(definitions.durations))
        self.recruitment = SpawnRecruit(report, definitions.parameters)
        self.at_age = at_age = AtAge(report, definitions)
        if self.series.areas != at_age.areas:
            raise self.series.table.error(
                f"has {self.series.areas} areas, but NUMBERS_AT_AGE has {at_age.areas}"
            )
        self.history, self.last = self.series.history, self.series.history[-1]
        self.past_recruits = self.recruitment.history(self.history)

        ahead = at_age.numbers(self.series.forecast, complete=False)
        printed = np.logical_and.accumulate((ahead >= 0).all(axis=(1, 2, 3)))
        self.forecast = self.series.forecast[: int(printed.sum())]
        self.steps = range(self.history.start, self.last + 1 + len(self.forecast))
        self.numbers = np.concatenate([at_age.numbers(self.history), ahead[printed]])
        self.catch = np.concatenate([at_age.catch(self.history), at_age.catch(self.forecast, complete=False)])
        self.natural = read_natural_mortality(at_age, self.steps, definitions.durations)
        self.recruits = self.recruitment.rows(self.steps)
        self._check_catches()

        self.structure = self._structure()
        self.entry = entry_per_recruit(
            self.structure.groups, self.numbers, self.recruits.realised, self.row(self.last)
        )
        self.transitions = self._transitions()
        if definitions.lacks_spawning_time:
            self.remarks.warn(
                "DEFINITIONS does not state the spawning time, so it is taken as the start of its season"
            )

    def row(self, step: int) -> int:
        return step - self.history.start

    def total_mortality(self, step: int) -> Array | None:
        """Z (season, group, age). Forecasts print no catch at age in 3.24, nor under Pope's method."""
        row, pope = self.row(step), self.series.pope
        catch = self.catch[row].sum(axis=1)
        if step > self.last and (pope or not (catch >= 0).all()):
            return None
        fishing = fishing_from_catch(catch, self.numbers[row], self.natural[row], pope)
        return total_mortality(fishing, self.natural[row], pope)

    def _check_catches(self) -> None:
        """No F takes more fish than there are. Only the last year's survival would show that otherwise."""
        numbers, catch = self.numbers[: len(self.history)], self.catch[: len(self.history)].sum(axis=2)
        too_many = catch - numbers > TOLERANCE * numbers + 1e-9 * numbers.max()
        if too_many.any():
            steps = spans(self.history[row] for row in np.flatnonzero(too_many.any(axis=(1, 2, 3))))
            self.remarks.warn(
                f"CATCH_AT_AGE has more fish than NUMBERS_AT_AGE in {steps}, so F is not known there"
            )

    def _structure(self) -> Structure:
        definitions, fleets, season = self.definitions, self.at_age.fleets, self.series.spawning_season()
        names = [definitions.fleet_names.get(fleet, str(fleet)) for fleet in fleets]
        names = [
            name if names.count(name) == 1 else f"{name}_{fleet}"
            for name, fleet in zip(names, fleets, strict=True)
        ]
        return Structure(
            seasons=len(definitions.durations),
            spawning_season=season,
            spawning_time=float(definitions.spawning_time / definitions.durations[season]),
            groups=read_groups(
                self.at_age, self.numbers[: len(self.history)], season, definitions.spawning_time
            ),
            fleets=tuple(names),
            ages=self.at_age.ages,
            pope=self.series.pope,
        )

    def _transitions(self) -> Transitions:
        """With the season of sex change that fits best. Warns unless they carry the last year into the next."""
        structure, movement = self.structure, read_movement(self.at_age)
        plain = Transitions(
            structure.seasons, structure.areas, None, None if movement is None else movement[..., np.newaxis]
        )
        choices = [plain]
        if self.definitions.changes_sex:
            choices = [
                replace(plain, sex_change=share[..., np.newaxis]) for share in sex_change_choices(self.at_age)
            ]
        # Only the last year's movement is printed, so the year before is no test of it unless there is no other.
        seasons = [
            (self.last, season)
            for season in range(structure.seasons if self.forecast else structure.seasons - 1)
        ]
        if movement is None or not self.forecast:
            seasons.append((self.last - 1, structure.seasons - 1))
        errors = [self._survival_error(choice, seasons) for choice in choices]
        best = choices[int(np.argmin(errors))]
        what = "survival" if structure.areas == 1 else "survival or movement"
        if not min(errors) <= TOLERANCE:
            self.remarks.not_reproduced(f"{what} in {self.last}", min(errors))
        elif movement is not None and len(self.forecast) > 1:
            error = self._survival_error(
                best, [(self.last + 1, season) for season in range(structure.seasons)]
            )
            if not error <= TOLERANCE:
                self.remarks.not_reproduced(
                    f"movement in the forecast, which is not that of {self.last},", error
                )
        return best

    def _survival_error(self, transitions: Transitions, seasons: list[tuple[int, int]]) -> float:
        """The largest relative error in the numbers that follow these steps and seasons."""
        errors = [0.0]
        for step, season in seasons:
            if (total := self.total_mortality(step)) is not None:
                later, following = divmod(season + 1, self.structure.seasons)
                survivors = self.numbers[self.row(step), season] * np.exp(-total[season])
                reported = self.numbers[self.row(step) + later, following]
                errors.append(survival_error(self.structure, transitions, season, survivors, reported))
        return float(np.max(errors))
