"""What a real Report says of its own forecast, and the engine's projection of the same."""

from dataclasses import replace
from unittest import mock

import numpy as np

from pro2box.formats.common.inputs import InputFiles
from pro2box.formats.ss3.assessment import ReportOptions, read_assessment
from pro2box.formats.ss3.biology.weights import dead_share
from pro2box.management.harvest import Harvest, Target
from pro2box.seasonal.past.assessment import fit_from
from pro2box.seasonal.prepare import prepare
from pro2box.seasonal.projection import project_years
from pro2box.seasonal.recruitment.recruits import bias_correction
from pro2box.seasonal.study import Conditions, Recruitment, RecruitModel, Study


class Forecast:
    """Arrays are by step of the forecast."""

    def __init__(self, path, **options):
        self.reading = read_assessment(path, InputFiles(), ReportOptions(**options))
        self.assessment, self.model = self.reading.assessment, self.reading.model
        self.steps, ahead = self.model.forecast, slice(len(self.model.history), None)
        self.numbers, self.ssb = self.model.numbers[ahead], self.model.recruits.ssb[ahead]
        self.yields = self.by_fleet("retain(B)" if options.get("retained") else "dead(B)", self.steps)

    def their_recruits(self):
        """By step, over the curve. Unlike a study's, they keep the forecast's bias adjustment."""
        bias = self.model.recruits.bias_share[len(self.model.history) :] * bias_correction(
            self.assessment.curve
        )
        return tuple(self.reading.forecast_factors * np.exp(-bias))

    def by_fleet(self, column, steps):
        return self.model.series.by_fleet(column, self.model.at_age.fleets, steps)

    def selected_f(self, step):
        """(season, fleet, group, age), per season, with any discards that survive."""
        return self.apical_f(step) * self.model.at_age.by_fleet("Asel2", step)

    def apical_f(self, step):
        model = self.model
        if model.series.pope:
            apical = self.by_fleet("Hrate", [step])[0]
        else:
            apical = self.by_fleet("F", [step])[0] * model.definitions.durations[:, None]
        return apical[..., None, None] * model.at_age.fishing_grounds

    def dead_selectivity(self, step):
        at_age = self.model.at_age
        return at_age.by_fleet("Asel2", step) * dead_share(at_age, step, self.steps[-1])

    def study(self, fishing, **settings):
        """`fishing` is by step. The last year's is the current F that lasts."""
        assessment, past = self.assessment, self.assessment.past.years
        # The F is the forecast's, so the catch weights are too.
        fit = fit_from(replace(assessment, heavier=None), past.stop, [past[-1:]], geometric=False)
        by_year = np.reshape(fishing, (-1, 1, assessment.structure.seasons, *fishing[0].shape[1:], 1))
        early = tuple(Conditions(fit.in_year(index).biology, each) for index, each in enumerate(by_year))
        recruitment = Recruitment(RecruitModel.DETERMINISTIC, past, **settings)
        years = range(past.stop, past.stop + len(by_year))
        fit = replace(fit, current_f=by_year[-1], early=early)
        return Study(assessment.structure, fit, years, (), recruitment, exact_plus_group=True)

    def project(self, to_catch=False, their_recruits=False):
        """Numbers, SSB and yields: at the Report's F, or with its catches by fleet and season as targets."""
        effort = [
            0.01 * self.model.at_age.fishing_grounds if to_catch else self.apical_f(step)
            for step in self.steps
        ]
        fishing = [each * self.dead_selectivity(step) for each, step in zip(effort, self.steps, strict=True)]
        study = self.study(fishing, curve_factors=self.their_recruits() if their_recruits else ())
        catches = self.yields.reshape(len(study.years), -1, self.yields.shape[-1])
        harvests = [
            Harvest(season_targets=tuple(Target((fleet,), tuple(each)) for fleet, each in enumerate(catch.T)))
            if to_catch
            else Harvest()
            for catch in catches
        ]
        # The benchmarks would take most of the time.
        with mock.patch("pro2box.seasonal.prepare.find_multipliers", return_value=({}, {})):
            prepared = prepare(replace(study, highest_multiplier=1e4))
        years = list(project_years(prepared, harvests, slice(None)))
        return (
            np.reshape([year.outcome.numbers for year in years], self.numbers.shape),
            np.ravel([year.outcome.step_ssb for year in years]),
            np.reshape([year.landings[..., 0].T for year in years], self.yields.shape),
        )
