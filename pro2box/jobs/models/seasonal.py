"""A seasonal study as a job."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from pro2box.advice.search import Trial
from pro2box.core.arrays import Array
from pro2box.core.curves import StockCurves
from pro2box.core.errors import refusal
from pro2box.formats.common.staging import Stage
from pro2box.formats.results.write_seasonal import write_results
from pro2box.formats.study_file.describe_scenarios import describe_scenarios
from pro2box.formats.study_file.reading import read_study_file
from pro2box.formats.study_file.seasonal.describe import describe
from pro2box.formats.study_file.seasonal.study import check_size
from pro2box.jobs.job import LevelSearch, Options, Progress
from pro2box.seasonal.benchmarks.curves import stock_curves
from pro2box.seasonal.projection import f_and_ssb, prepare
from pro2box.seasonal.run import SeasonalResults, basis_of, doubt_notes, reference_points, run_scenarios
from pro2box.seasonal.scenario import Harvest, Target

_NO_CATCH_LIMIT = 1e15


class SeasonalJob:
    """Its benchmarks are always exact and its results always CSV, so those options change nothing."""

    model = "seasonal"
    edition: str | None = None

    def __init__(self, path: Path, options: Options) -> None:
        if options.edition or options.penalty_years or options.as_original:
            raise refusal(
                "an edition, penalty years and --as-original are for PRO-2BOX control files, "
                "not for a seasonal study",
                file=str(path),
            )
        file = read_study_file(path)
        read = file.model
        if options.simulations:
            read = replace(read, study=replace(read.study, simulations=options.simulations))
            check_size(read.study, str(path))
        self.path, self.options, self.read, self.study = path, options, read, read.study
        self.folder, self.inputs, self.notes = file.folder, file.inputs, read.study.notes
        self.projected_years = read.study.years

    def settings(self) -> dict[str, str]:
        return describe(self.read)

    def details(self) -> dict[str, str]:
        return {f"Scenario {number}": text for number, text in enumerate(describe_scenarios(self.study), 1)}

    def project(self, progress: Progress, keep_landings: bool) -> SeasonalResults:
        return run_scenarios(
            prepare(self.study), frozenset(["numbers"] * self.options.numbers_at_age), progress
        )

    def write(self, stage: Stage, results: SeasonalResults, progress: Progress) -> None:
        write_results(stage, results, self.read.landings_by_run, progress)

    def search(
        self, vary_f: bool, start: int, f_limit: float | None, shares: Sequence[float] | None
    ) -> LevelSearch:
        if f_limit or shares:
            remedy = "Its fleets keep their shares of current F, and highest_multiplier limits F."
            raise refusal("shares and an F limit are not for a seasonal study", remedy, str(self.path))
        study, prepared = self.study, prepare(self.study)
        fleets = tuple(range(len(study.structure.fleets)))

        def project(level: float, years: int) -> tuple[Array, Array]:
            later = Harvest(level) if vary_f else Harvest(annual_targets=(Target(fleets, (level,)),))
            f, ssb = f_and_ssb(prepared, [*study.scenarios[0].harvests[:start], *[later] * (years - start)])
            return f[np.newaxis], ssb[np.newaxis]

        reference = reference_points(prepared)[0]
        trial = Trial(
            project=project,
            guess=1.0 if vary_f else float(reference["msy"]["yield"][0, 0]) or 1.0,
            highest=1e3 if vary_f else _NO_CATCH_LIMIT,
            shares={},
            terms="F as a multiple of current F" if vary_f else "the fleets' shares of current F",
        )
        return LevelSearch(
            trial, reference, prepared.fit_of_run, (*self.notes, *doubt_notes(prepared)), basis_of(prepared)
        )

    def curves(self, box: int) -> StockCurves:
        return stock_curves(self.study)
