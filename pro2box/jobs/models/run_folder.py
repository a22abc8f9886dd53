"""A PRO-2BOX run folder as a job."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from pro2box.core.curves import StockCurves
from pro2box.core.errors import refusal
from pro2box.core.words import counted
from pro2box.formats.common import size_limits
from pro2box.formats.common.staging import Stage
from pro2box.formats.results import csv_files
from pro2box.formats.results.out_files.write import write_results
from pro2box.formats.run_folder.describe import describe, describe_files, describe_scenario
from pro2box.formats.run_folder.folder import read_folder
from pro2box.jobs.job import AskYears, LevelSearch, Options, Progress
from pro2box.twobox.edition import EDITIONS
from pro2box.twobox.prepare import prepare
from pro2box.twobox.run import FILE_DIGITS, TwoBoxResults, basis_of, notes_of, run_scenarios

USUAL_F_LIMIT = 3.0


class TwoBoxJob:
    model = "two-box"

    def __init__(self, path: Path, options: Options, working_folder: Path, ask: AskYears | None) -> None:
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
        read = read_folder(path, working_folder, options.edition)
        if options.as_original:
            read = replace(read, study=read.study.as_original())
        if read.needs_penalty_years:
            years = options.penalty_years or (ask() if ask else None)
            if years is None:
                remedy = "Give them with --penalty-years FIRST LAST, or -1 -1 for the largest recruitment."
                raise refusal(
                    "spawner-recruit types 11 and 12 need the years that the penalty refers to",
                    remedy,
                    str(path),
                )
            read, options = read.with_penalty_years(*years), replace(options, penalty_years=years)
        self.path, self.options, self.read, self.study = path, options, read, read.study
        self.folder, self.inputs, self.notes = read.folder, read.inputs, read.study.notes
        settings = read.study.settings
        self.edition: str | None = settings.edition.name
        self.projected_years = settings.projected_years
        self._writes_csv = options.csv or options.numbers_at_age

        runs = max(self.study.bootstraps, 1) * (options.simulations or 1)
        size_limits.require_size(str(path), size_limits.MOST_BOOTSTRAPS, runs=runs)
        sizes = {"runs": runs, "boxes": len(settings.boxes), "years": len(settings.years)}
        size_limits.require_size(
            str(path), size_limits.MOST_RESULT_CELLS, scenarios=len(self.study.scenarios), **sizes
        )
        if options.simulations:
            size_limits.require_size(
                str(path), size_limits.MOST_DATA_CELLS, ages=max(settings.age_counts), **sizes
            )

    def settings(self) -> dict[str, str]:
        words = describe(self.read)
        if self.options.simulations:
            words["Runs"] += (
                f"; {counted(self.options.simulations, 'simulation')} each, from NumPy's generator"
            )
        if self.options.exact:
            words["Benchmarks"] += "; solved exactly"
        if self.options.as_original:
            words["As original"] = "PRO-2BOX's own numbers, faults included"
        return words

    def details(self) -> dict[str, str]:
        scenarios = enumerate(self.study.scenarios, 1)
        return describe_files(self.read) | {
            f"Scenario {n}": describe_scenario(each, self.study.settings) for n, each in scenarios
        }

    def project(self, progress: Progress, keep_landings: bool) -> TwoBoxResults:
        wanted = {"landings": keep_landings or self._writes_csv, "numbers": self.options.numbers_at_age}
        prepared = prepare(self.study, self.options.exact, self.options.simulations)
        return run_scenarios(prepared, frozenset(name for name, kept in wanted.items() if kept), progress)

    def write(self, stage: Stage, results: TwoBoxResults, progress: Progress) -> None:
        write_results(stage, results, progress)
        if self._writes_csv:
            csv_files.write_trajectories(stage, results, with_history=True)
            csv_files.write_benchmarks(stage, results)
            for name in ("landings", "numbers"):
                if name in results.series:
                    csv_files.write_detail(stage, results, name)

    def search(
        self, vary_f: bool, start: int, f_limit: float | None, shares: Sequence[float] | None
    ) -> LevelSearch:
        from pro2box.advice.search import Trial
        from pro2box.twobox.scenarios.constant_level import NO_TAC, Trials

        prepared = prepare(self.study, self.options.exact, self.options.simulations)
        trials = Trials(prepared, vary_f, start, f_limit or USUAL_F_LIMIT, list(shares) if shares else None)
        terms = ["no TAC" if vary_f else f"an F limit of {trials.f_limit:g}"]
        if len(trials.fleets) > 1:
            terms.append(f"shares {trials.shares_source}")
        names = [f"box {stock + 1} fleet {fleet + 1}" for stock, fleet in trials.fleets]
        trial = Trial(
            project=trials.project,
            guess=0.2 if vary_f else float(trials.past_landings[:, -1].sum()) or 1.0,
            highest=100.0 if vary_f else NO_TAC,
            shares=dict(zip(names, trials.shares.tolist(), strict=True)),
            terms=" and ".join(terms),
        )
        notes = notes_of(prepared)
        settings = self.study.settings
        return LevelSearch(
            trial,
            prepared.benchmarks.points,
            prepared.bootstrap,
            notes,
            basis_of(prepared),
            len(settings.boxes) > len(settings.stocks),
            FILE_DIGITS,
        )

    def curves(self, box: int) -> StockCurves:
        from pro2box.twobox.benchmarks.curves import stock_curves

        return stock_curves(self.study, box - 1, self.options.exact)
