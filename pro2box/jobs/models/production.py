"""The posterior draws of a production model as a job."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

from pro2box.advice.pool import Trials
from pro2box.core.errors import refusal
from pro2box.core.results import Output, Results
from pro2box.formats.common import size_limits
from pro2box.formats.common.staging import Stage
from pro2box.formats.production.study_tables import describe, fisheries_of, read_production_model
from pro2box.formats.results.csv_files import StudyFiles
from pro2box.formats.results.record import relative
from pro2box.formats.study_file.plan import ManagementPlan, read_plan
from pro2box.formats.study_file.reading import StudyFile
from pro2box.jobs.job import Job, Options, SearchOptions, Writer
from pro2box.jobs.models.memory_needs import production_need
from pro2box.jobs.models.planned import planned_trials
from pro2box.production.projection import Projector
from pro2box.production.run import prepare, run_scenarios


class ProductionJob(Job):
    """Its benchmarks are always exact and its results always CSV, so those options change nothing."""

    model = "production"
    plan: ManagementPlan

    def __init__(self, file: StudyFile, member: int, options: Options) -> None:
        if options.edition or options.penalty_years or options.as_original or options.numbers_at_age:
            cause = (
                "an edition, penalty years, --as-original and --numbers-at-age are not for a production model"
            )
            raise refusal(cause, file=str(file.path))
        assert file.grid is not None
        self.path, self.options, self.folder, self.inputs = file.path, options, file.path.parent, file.inputs
        self._name, findings = relative(file.grid.files[member], self.folder), file.root.findings
        study = read_production_model(file.root, file.inputs, file.grid.files[member])
        draws = study.draws
        study = replace(
            study,
            seed=file.seed_of(member, study.seed),
            simulations=file.simulations_of(options.simulations or study.simulations, draws.count),
        )
        if not study.simulations:
            findings.warn(
                "With simulations = 0 there is no process error, so the probabilities are overconfident."
            )
        self.plan = read_plan(
            file.root,
            fisheries_of(study),
            lambda: (draws.past_f[-1, 0], draws.fmsy[0], draws.msy[0]),
            file.first_catch,
        )
        self.notes = findings.notes_within(self.folder)
        self.study = study = replace(study, scenarios=self.plan.scenarios, notes=self.notes)
        self.projected_years, self.size = (
            study.years,
            (study.runs, len(study.past_years), len(study.scenarios)),
        )
        size_limits.require_size(
            str(self.path), size_limits.MOST_SEASONAL_RUNS, draws=draws.count, simulations=study.simulations
        )
        sizes = {"scenarios": len(study.scenarios), "runs": study.runs, "years": len(study.years)}
        size_limits.require_size(str(self.path), size_limits.MOST_RESULT_CELLS, **sizes)

    @cached_property
    def projector(self) -> Projector:
        return prepare(self.study)

    def settings(self, in_full: bool = False) -> dict[str, str]:
        return (
            describe(self.study, self._name)
            | self.plan.description
            | (self.plan.details() if in_full else {})
        )

    def memory(self, keep: bool) -> float:
        return production_need(*self.size[:2], len(self.projected_years), self.size[2] if keep else 1)

    def project(self, output: Output) -> Results:
        return run_scenarios(self.study, self.projector, output)

    def writers(self, stage: Stage, first: Results) -> Sequence[Writer]:
        return [StudyFiles(stage, first)]

    def trials(self, search: SearchOptions, results: Results) -> Trials:
        if search.f_limit:
            raise refusal("a production model has no limit on F", "Leave out --f-limit.", str(self.path))
        guess = float(self.study.draws.msy[0])
        trials = planned_trials(
            self.plan, search, self.projector.series, guess, ["no limit on F"], str(self.path)
        )
        return replace(trials, shares={})
