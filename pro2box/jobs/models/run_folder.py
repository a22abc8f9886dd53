"""A PRO-2BOX run folder as a job."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from pro2box.core.errors import refusal
from pro2box.core.results import Output, Results, StockCurves
from pro2box.core.words import counted
from pro2box.formats.common import size_limits
from pro2box.formats.common.staging import Stage
from pro2box.formats.results.out_files.write import OutFileWriter
from pro2box.formats.run_folder.describe import describe, describe_files, describe_scenario
from pro2box.formats.run_folder.folder import RunFolder, read_folder
from pro2box.jobs.job import AskYears, Job, Options, SearchOptions, Writer
from pro2box.jobs.models.memory_needs import two_box_need
from pro2box.twobox.edition import EDITIONS
from pro2box.twobox.prepare import Prepared, prepare
from pro2box.twobox.run import TwoBoxResults, run_scenarios
from pro2box.twobox.scenarios.labels import years_alike

if TYPE_CHECKING:
    from pro2box.advice.pool import Trials

USUAL_F_LIMIT = 3.0


def check_options(options: Options) -> None:
    if options.edition not in (None, *EDITIONS):
        raise refusal(
            f"there is no edition {options.edition!r}",
            f"The editions are {' and '.join(map(repr, EDITIONS))}.",
        )
    if options.as_original and options.exact:
        raise refusal(
            "--as-original and --exact do not go together, since the original has no exact benchmarks",
            "Leave out one of them.",
        )


class RunFolderJob(Job):
    model = "two-box"

    def __init__(self, path: Path, read: RunFolder, options: Options, ask: AskYears | None) -> None:
        if options.as_original:
            read = replace(read, study=read.study.as_original())
        if read.needs_penalty_years:
            years = options.penalty_years or (ask() if ask else None)
            if years is None:
                cause = "spawner-recruit types 11 and 12 need the years that the penalty refers to"
                remedy = "Give them with --penalty-years FIRST LAST, or -1 -1 for the largest recruitment."
                raise refusal(cause, remedy, str(path))
            read, options = read.with_penalty_years(*years), replace(options, penalty_years=years)
        self.path, self.options, self.read, self.study = path, options, read, read.study
        self.folder, self.inputs, self.notes = read.folder, read.inputs, read.study.notes
        self.edition = read.study.settings.edition.name
        self.projected_years = read.study.settings.projected_years
        self.simulations = options.simulations
        self.writes_csv = options.csv or options.numbers_at_age

    @classmethod
    def open(cls, path: Path, options: Options, working_folder: Path, ask: AskYears | None) -> "RunFolderJob":
        check_options(options)
        job = cls(path, read_folder(path, working_folder, options.edition), options, ask)
        job.check_size()
        return job

    def check_size(self) -> None:
        file, settings = str(self.path), self.study.settings
        runs = max(self.study.bootstraps, 1) * (self.simulations or 1)
        size_limits.require_size(file, size_limits.MOST_BOOTSTRAPS, runs=runs)
        sizes = {"runs": runs, "boxes": len(settings.boxes), "years": len(settings.years)}
        size_limits.require_size(
            file, size_limits.MOST_RESULT_CELLS, scenarios=len(self.study.scenarios), **sizes
        )
        if self.simulations:
            size_limits.require_size(
                file, size_limits.MOST_DATA_CELLS, ages=max(settings.age_counts), **sizes
            )
        self._runs = 1 + (runs if self.simulations else self.study.bootstraps)
        self.size = self._runs * len(settings.boxes), len(settings.data_years), len(self.study.scenarios)

    @cached_property
    def prepared(self) -> Prepared:
        return prepare(self.study, self.options.exact, self.simulations)

    def settings(self, in_full: bool = False) -> dict[str, str]:
        words = describe(self.read)
        if self.simulations:
            words["Runs"] += f"; {counted(self.simulations, 'simulation')} each, from NumPy's generator"
        if self.options.exact:
            words["Benchmarks"] += "; solved exactly"
        if self.options.as_original:
            words["As original"] = "PRO-2BOX's own numbers, faults included"
        if in_full:
            words |= describe_files(self.read)
            for number, scenario in enumerate(() if self.plan else self.study.scenarios, 1):
                words[f"Scenario {number}"] = describe_scenario(scenario, self.study.settings)
        return words

    def memory(self, keep: bool) -> float:
        return two_box_need(self.study, self._runs, keep, self.writes_csv, self.options.numbers_at_age)

    def project(self, output: Output) -> Results:
        wanted = {"landings": output.landings or self.writes_csv, "numbers": self.options.numbers_at_age}
        study = replace(self.prepared.study, scenarios=self.prepared.study.scenarios[: output.scenarios])
        extras = frozenset(name for name, kept in wanted.items() if kept)
        results = run_scenarios(replace(self.prepared, study=study), extras, output)
        results = replace(results, basis=replace(results.basis, uncertainty=self.prepared.uncertainty()))
        if self.plan is None:
            words = tuple(describe_scenario(each, study.settings) for each in study.scenarios)
            results = replace(results, basis=replace(results.basis, descriptions=words))
        if not output.keep:
            return results
        return replace(results, unfished_ssb=self.prepared.unfished_ssb())

    def writers(self, stage: Stage, first: TwoBoxResults) -> Sequence[Writer]:
        if not self.writes_csv:
            return [OutFileWriter(stage, first)]
        from pro2box.formats.results import csv_files

        csv_files.write_benchmarks(stage, first)
        return [
            OutFileWriter(stage, first),
            csv_files.trajectories_file(stage, first, with_history=True),
            *(
                csv_files.detail_file(stage, first, name)
                for name in ("landings", "numbers")
                if name in first.series
            ),
        ]

    def trials(self, search: SearchOptions, results: Results) -> "Trials":
        from pro2box.advice.pool import Trials
        from pro2box.twobox.scenarios.constant_level import NO_TAC, constant_level, past_landings

        years, vary_f = self.projected_years, search.vary == "f"
        first_year, f_limit = search.from_year or years.start, search.f_limit or USUAL_F_LIMIT
        level = constant_level(self.prepared, vary_f, years.index(first_year), f_limit, search.shares)
        terms = "no TAC" if vary_f else f"an F limit of {f_limit:g}"
        return Trials(
            project=level.project,
            years=years,
            first_year=first_year,
            guess=0.2 if vary_f else float(past_landings(self.prepared.history)[:, -1].sum()) or 1.0,
            highest=100.0 if vary_f else NO_TAC,
            shares=level.shares,
            terms=f"{terms} and shares {level.shares_source}" if len(level.shares) > 1 else terms,
            years_alike=years[: years_alike(self.study.scenarios)],
        )

    def curves(self, box: int) -> StockCurves:
        from pro2box.twobox.benchmarks.curves import stock_curves

        return stock_curves(self.study, box - 1, self.options.exact)
