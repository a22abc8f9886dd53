"""A seasonal study as a job."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from pro2box.advice.pool import Trials
from pro2box.core.benchmark_names import ASSESSMENT_F
from pro2box.core.errors import refusal
from pro2box.core.notes import concerning
from pro2box.core.results import Output, Results, StockCurves
from pro2box.formats.common.staging import Stage
from pro2box.formats.results.write_seasonal import SeasonalFiles
from pro2box.formats.study_file.fisheries import Fisheries
from pro2box.formats.study_file.plan import ManagementPlan, read_plan
from pro2box.formats.study_file.reading import StudyFile
from pro2box.formats.study_file.seasonal.describe import describe
from pro2box.formats.study_file.seasonal.study import (
    SeasonalModel,
    benchmark_names,
    check_size,
    read_seasonal_model,
)
from pro2box.jobs.job import Job, Options, SearchOptions, Writer
from pro2box.jobs.models.memory_needs import seasonal_need
from pro2box.jobs.models.planned import planned_trials
from pro2box.management import shares
from pro2box.management.levels import UNFISHED
from pro2box.seasonal.benchmarks.curves import stock_curves
from pro2box.seasonal.doubts import setting_doubts, with_scenarios_benchmarks
from pro2box.seasonal.prepare import Prepared, prepare, prepare_run_0
from pro2box.seasonal.projection import series_for_search
from pro2box.seasonal.reference_values import reference_values, rule_inputs
from pro2box.seasonal.run import SeasonalResults, run_scenarios

_RECENT_YEARS = 10


class SeasonalJob(Job):
    """Its benchmarks are always exact and its results always CSV, so those options change nothing."""

    model = "seasonal"
    plan: ManagementPlan

    def __init__(self, file: StudyFile, member: int, options: Options) -> None:
        if options.edition or options.penalty_years or options.as_original:
            raise refusal(
                "an edition, penalty years and --as-original are for PRO-2BOX control files, not for a seasonal study",
                file=str(file.path),
            )
        report, findings = file.grid.files[member] if file.grid else None, file.root.findings
        read = read_seasonal_model(file.root, file.inputs, report, file.side_folder(member))
        read = replace(read, study=replace(read.study, seed=file.seed_of(member, read.study.seed)))
        self.plan = read_plan(
            file.root,
            _fisheries(read, from_report=report is not None),
            partial(_find_msy, read),
            file.first_catch,
        )
        self.path, self.options, self.folder, self.inputs = file.path, options, file.path.parent, file.inputs
        study = replace(
            read.study,
            scenarios=self.plan.scenarios,
            simulations=options.simulations or read.study.simulations,
        )
        self.study = replace(
            study, notes=with_scenarios_benchmarks(findings.notes_within(self.folder), study)
        )
        check_size(self.study, str(file.path))
        self.read, self.projected_years = replace(read, study=self.study), self.study.years
        doubts = with_scenarios_benchmarks(setting_doubts(self.study), self.study)
        in_use = {self.study.default_proxy}.union(*(each.levels.bases for each in self.plan.objectives))
        self.notes = tuple(concerning([*self.study.notes, *doubts], in_use))
        self.size = self.study.runs, len(self.study.fits.past.years), len(self.study.scenarios)

    @cached_property
    def prepared(self) -> Prepared:
        return prepare(self.study)

    def settings(self, in_full: bool = False) -> dict[str, str]:
        words = describe(self.read) | self.plan.description
        return words | (self.plan.details() if in_full else {})

    def memory(self, keep: bool) -> float:
        return seasonal_need(self.study, keep, self.options.numbers_at_age)

    def project(self, output: Output) -> Results:
        study = replace(self.prepared.study, scenarios=self.prepared.study.scenarios[: output.scenarios])
        extras = frozenset(["numbers"] if self.options.numbers_at_age else [])
        results = run_scenarios(replace(self.prepared, study=study), extras, output)
        if not output.keep:
            return results
        reference = reference_values(self.prepared, results.reference, output.dynamic_unfished)
        return replace(
            results, unfished_ssb=reference.ssb[UNFISHED], dynamic_unfished_ssb=reference.dynamic_unfished
        )

    def writers(self, stage: Stage, first: SeasonalResults) -> Sequence[Writer]:
        return [SeasonalFiles(stage, first, self.read.landings_by_run)]

    def trials(self, search: SearchOptions, results: Results) -> Trials:
        if search.f_limit:
            raise refusal(
                "an F limit is not for a seasonal study", "Its highest_multiplier limits F.", str(self.path)
            )
        guess = float(self.prepared.benchmark("msy")["yield"][0, 0])
        opening = self.plan.scenarios[0].harvests if search.from_year else ()
        inputs = rule_inputs(self.prepared, results.reference, opening) if opening else None
        project = partial(
            series_for_search,
            self.prepared,
            rule_inputs=inputs,
            with_assessment_f=ASSESSMENT_F in results.series,
        )
        return planned_trials(self.plan, search, project, guess, [], str(self.path))

    def curves(self, box: int) -> StockCurves:
        return stock_curves(self.study)


def _find_msy(read: SeasonalModel) -> tuple[float, float, float]:
    prepared = prepare_run_0(read.study)
    now, msy = prepared.reference_at_current(1.0), prepared.benchmark("msy")
    return float(now["f"][0, 0]), float(msy["f"][0, 0]), float(msy["yield"][0, 0])


def _fisheries(read: SeasonalModel, from_report: bool) -> Fisheries:
    study, source, structure = read.study, read.source, read.study.structure
    past = study.fits.past
    before = range(past.years.start, study.years.start)
    unknown = [year for year in before if not np.isfinite(past.ssb[before.index(year)]).all()]
    with_ssb = range(unknown[-1] + 1, before.stop) if unknown else before
    curve = study.fits.curve
    unfished = curve.unfished_ssb[np.newaxis, :1] if curve.known else np.empty((1, 0))
    fished = study.fits.current_f.sum(axis=(3, 4)).all(axis=-1)
    return Fisheries(
        model="a Stock Synthesis Report" if from_report else "a study with [biology]",
        fleets=structure.fleets,
        aliases={str(number): index for index, number in enumerate(source.fleet_numbers)},
        boxes=1,
        years=study.years,
        years_with_ssb=with_ssb,
        benchmarks=tuple(benchmark_names(source, len(study.spr_targets))),
        fished=fished[[study.period(year) for year in study.years]],
        usual_shares=shares.by_shares_of_f(len(structure.fleets)),
        recent_catch=source.recent_catch,
        fixed_fleets=tuple(structure.fixed_fleets),
        past_ssb=past.ssb[np.newaxis, past.rows(with_ssb), 0] if with_ssb else unfished,
        recent_recruits=float(past.recruits[: len(before), 0][-_RECENT_YEARS:].mean()) if before else np.nan,
        past_catch=dict(zip(before, (past.yields[:, 0] - source.fixed_catch).tolist(), strict=False)),
        knows_last_catch=bool(before) and bool(np.isfinite(past.yields[len(before) - 1]).all()),
        spawns_at_start_of_year=structure.spawning_season == 0 and structure.spawning_time == 0,
        spr_targets=study.spr_targets,
        has_dynamic_unfished=from_report,
        other_benchmarks=("current", *(target.name for target in study.risk_targets)),
    )
