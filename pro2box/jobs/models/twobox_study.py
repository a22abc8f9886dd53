"""A run folder as a job, with a study file in place of its quota file."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, cached_property, partial

import numpy as np

from pro2box.advice.pool import Trials
from pro2box.core.benchmark_names import ASSESSMENT
from pro2box.core.results import Output, Results
from pro2box.formats.common import size_limits
from pro2box.formats.common.ranges import Range
from pro2box.formats.results.record import relative
from pro2box.formats.run_folder.folder import read_folder
from pro2box.formats.study_file.fisheries import Fisheries
from pro2box.formats.study_file.models import read_default_proxy
from pro2box.formats.study_file.plan import ManagementPlan, read_plan
from pro2box.formats.study_file.reading import StudyFile
from pro2box.formats.study_file.sense import F_LIMIT
from pro2box.jobs.job import AskYears, Options, SearchOptions
from pro2box.jobs.models.planned import planned_trials
from pro2box.jobs.models.run_folder import USUAL_F_LIMIT, RunFolderJob, check_options
from pro2box.management import shares
from pro2box.management.tac_rule import RuleInputs
from pro2box.twobox.biology import biology_of
from pro2box.twobox.past.history import History
from pro2box.twobox.prepare import Prepared, prepare
from pro2box.twobox.scenarios.constant_level import fleets_of, landings_by_fleet, past_landings, projector_of
from pro2box.twobox.scenarios.from_harvests import RULE_OF_BENCHMARK, HarvestProjector, limits_of, rule_inputs
from pro2box.twobox.scenarios.limits import ScenarioLimits
from pro2box.twobox.study import Settings, Study


class TwoBoxStudyJob(RunFolderJob):
    plan: ManagementPlan

    def __init__(self, file: StudyFile, member: int, options: Options, ask: AskYears | None) -> None:
        check_options(options)
        assert file.grid is not None
        self._control, keys = file.grid.files[member], file.root.table("projection")
        last_year = keys.integer("last_year", Range(0, size_limits.LATEST_YEAR), None)
        simulations = keys.integer("simulations", Range(0, size_limits.MOST_BOOTSTRAPS), 0)
        self._f_limit = float(keys.number("f_limit", F_LIMIT, USUAL_F_LIMIT))
        read = read_folder(
            self._control, self._control.parent, options.edition, with_quotas=False, last_year=last_year
        )
        settings = replace(read.study.settings, seed=file.seed_of(member, read.study.settings.seed))
        read = replace(read, study=replace(read.study, settings=settings))
        super().__init__(file.path, read, options, ask)
        if not self.projected_years:
            raise keys.error(
                "last_year", f"{self._control} projects no year", "Give [projection] a later last_year."
            )

        first_run = self.study.run_0()
        prepared = cache(partial(prepare, first_run))
        # Beside other kinds of model, "assessment" is each member's own MSY.
        benchmarks = (*RULE_OF_BENCHMARK, *([ASSESSMENT] if file.is_mixed else []))
        self._default_proxy = file.is_mixed and read_default_proxy(file.root, benchmarks, "a PRO-2BOX folder")
        simulations = file.simulations_of(options.simulations or simulations, max(self.study.bootstraps, 1))
        self.plan = read_plan(
            file.root,
            _fisheries(first_run, prepared, benchmarks),
            lambda: _msy_of(prepared()),
            file.first_catch,
        )
        self.folder, findings = file.path.parent, file.root.findings
        self.inputs.hashes |= file.inputs.hashes
        self.notes = (*self.notes, *findings.notes_within(self.folder))
        self.study = replace(self.study, scenarios=self._limits(None), notes=self.notes)
        self.simulations = simulations or None
        self._has_rule = any(any(scenario.tac_rules) for scenario in self.plan.scenarios)
        # Only the CSV files have a place for the TACs that a rule sets.
        self.writes_csv |= self._has_rule
        self.check_size()

    def _limits(self, inputs: RuleInputs | None) -> tuple[ScenarioLimits, ...]:
        return tuple(
            limits_of(each.harvests, self.study.settings, self._f_limit, inputs)
            for each in self.plan.scenarios
        )

    @cached_property
    def prepared(self) -> Prepared:
        prepared = prepare(self.study, self.options.exact, self.simulations)
        if not self._has_rule:
            return prepared
        return replace(prepared, study=replace(prepared.study, scenarios=self._limits(rule_inputs(prepared))))

    def settings(self, in_full: bool = False) -> dict[str, str]:
        words = {"Assessment": relative(self._control, self.folder)} | super().settings(in_full)
        words |= {"F limit": f"{self._f_limit:g} under a TAC"} | self.plan.description
        return words | (self.plan.details() if in_full else {})

    def project(self, output: Output) -> Results:
        results = super().project(output)
        if not self._default_proxy:
            return results
        return replace(
            results,
            reference={**results.reference, ASSESSMENT: results.reference["msy"]},
            basis=replace(results.basis, default_proxy=self._default_proxy),
        )

    def trials(self, search: SearchOptions, results: Results) -> Trials:
        prepared, f_limit = self.prepared, search.f_limit or self._f_limit
        inputs = prepared.study.scenarios[0].rule_inputs if search.from_year else None
        project = HarvestProjector(projector_of(prepared), f_limit, inputs).series
        settings = self.study.settings
        guess = float(landings_by_fleet(prepared.history, settings, settings.data_years[-1:]).sum())
        return planned_trials(
            self.plan, search, project, guess, [f"an F limit of {f_limit:g}"], str(self.path)
        )


def _msy_of(prepared: Prepared) -> tuple[float, float, float]:
    fleets, msy = prepared.fleets, prepared.benchmarks.points["msy"]
    now = np.einsum("fbr,fbar->bar", fleets.current_f, fleets.vulnerability)
    return float(now.max()), float(msy["f"].max()), float(msy["yield"].sum())


def _fisheries(study: Study, prepared: Callable[[], Prepared], benchmarks: tuple[str, ...]) -> Fisheries:
    """Both are of run 0 alone."""
    settings = study.settings
    fleets = list(fleets_of(settings))
    if len(fleets) > 1:
        # The shares are those of run 0's landings after the patch, which is slow to work out.
        run_0 = prepared().history
    else:
        run_0 = History(study.assessment, biology_of(settings, study.assessment.transfer), 1)
    last = landings_by_fleet(run_0, settings, settings.data_years[-1:])
    recent = landings_by_fleet(run_0, settings, settings.vulnerability_years or settings.data_years[-1:])
    return Fisheries(
        model="a PRO-2BOX folder",
        fleets=tuple(fleets),
        aliases=_short_names(settings),
        boxes=len(settings.boxes),
        years=settings.projected_years,
        years_with_ssb=settings.data_years,
        benchmarks=benchmarks,
        fished=np.ones((len(settings.projected_years), 1, len(fleets)), dtype=bool),
        usual_shares=shares.by_fleet(dict(enumerate(last.tolist() if last.any() else [1.0] * len(fleets)))),
        recent_catch=recent[:, np.newaxis],
        past_ssb=np.hstack([run_0.spawning_stock(year) for year in range(len(settings.data_years))]),
        past_catch=dict(zip(settings.data_years, past_landings(run_0).sum(axis=0).tolist(), strict=True)),
        knows_last_catch=True,
        spawns_at_start_of_year=all(box.growth[0].month == 0 for box in settings.boxes),
        unknown_keys=("added_f", "rule"),
        spr_targets=settings.spr_targets,
        stock_of_fleet=tuple(stock for stock, _ in fleets_of(settings).values()),
    )


def _short_names(settings: Settings) -> dict[str, int]:
    """A number alone will do where it can only be a fleet's, or only a box's."""
    places = list(fleets_of(settings).values())
    if len(settings.stocks) == 1 or settings.most_fleets == 1:
        kind = "fleet" if len(settings.stocks) == 1 else "box"
        return {
            name: index for index in range(len(places)) for name in (f"{index + 1}", f"{kind} {index + 1}")
        }
    return {}
