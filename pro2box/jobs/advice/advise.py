"""From a study file to the advice: the largest TAC that meets its objectives, with tables and a report."""

import json
import os
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Executor
from contextlib import nullcontext
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from pro2box.advice.answers import Advice
from pro2box.advice.evaluation import Evaluation, Titles, evaluate, with_objectives
from pro2box.advice.search import TacSearch, Trial
from pro2box.advice.tables import rows
from pro2box.core.errors import refusal, refuse_warnings
from pro2box.core.named import NamedArray
from pro2box.core.results import Output, no_progress
from pro2box.core.version import VERSION
from pro2box.formats.common.inputs import require_file
from pro2box.formats.common.recognise import PAGE_START, WORKBOOK_START, head, left_over_notes
from pro2box.formats.common.seals import sealed_page, sealed_workbook
from pro2box.formats.common.staging import require_free, staged
from pro2box.formats.results.csv_files import small_table
from pro2box.formats.results.write_draws import DRAWS_START, draws_text
from pro2box.jobs.advice.level_options import LevelOptions
from pro2box.jobs.job import Options, Progress, SearchOptions
from pro2box.jobs.members import PROGRAM_WITH_FIGURES, assessments_of, pool_studies
from pro2box.jobs.opening import is_study_file
from pro2box.jobs.workers import worker_count, workers, workers_that_fit

# Shares of the time, for the progress bar. The rest goes to the report.
_PROJECTING, _SEARCHING = 0.45, 0.35
_USUAL_TRIALS = 4  # of one search
_MOST_DRAWING, _WORTH_STARTING = 6, 2  # workers for the figures, and how many more than those of the grid
_DRAWS = "draws.csv"
# The files whose names the user may have taken, and how each starts.
_STARTS = {
    "report.html": PAGE_START,
    "tables.xlsx": WORKBOOK_START,
    "projections.csv": small_table(rows.PROJECTIONS_HEADER, []),
    "status.csv": small_table(rows.STATUS_HEADER, []),
    "risks.csv": small_table(rows.RISKS_HEADER, []),
    _DRAWS: DRAWS_START,
}


def advice_folder(study: Path, output_dir: Path | None) -> Path:
    return study.parent / "advice" if output_dir is None else output_dir


def advise(
    study: Path,
    output_dir: Path | None,
    options: Options,
    level_options: LevelOptions,
    titles: Titles,
    jobs: int | None = 1,
    executor: Executor | None = None,
    progress: Progress = no_progress,
    draws: bool = False,
    strict: bool = False,
) -> Advice:
    study = require_file(study)
    if not is_study_file(study):
        remedy = f'To make one, run: pro2box init DIR --from "{study}"'
        raise refusal("advice is drawn from a study file, whose name ends in .toml", remedy, str(study))
    folder = advice_folder(study, output_dir)
    require_free({folder / name: start for name, start in _STARTS.items() if draws or name != _DRAWS})
    # A cluster's workers have a current folder of their own.
    files = assessments_of([study.absolute() if executor else study])
    asked = SearchOptions() if files[0].file and files[0].file.root.tables("objective") else None
    output, box = Output(dynamic_unfished=level_options.needs_dynamic_unfished), level_options.box_for
    with pool_studies(
        files, options, output, asked, box, jobs, executor, lambda share: progress(_PROJECTING * share)
    ) as (pooled, working):
        objectives = pooled.members[0].objectives
        evaluation = evaluate(pooled, level_options.levels(pooled, objectives))
        if objectives:
            expected = _USUAL_TRIALS * len(files) * (1 + len(evaluation.factors))
            evaluation = with_objectives(
                evaluation, TacSearch(pooled, objectives, _counting(working, expected, progress))
            )
        refuse_warnings(evaluation.warnings, strict)
        progress(_PROJECTING + _SEARCHING)
        count = (
            0 if executor else min(worker_count(jobs, _MOST_DRAWING), workers_that_fit(PROGRAM_WITH_FIGURES))
        )
        # One assessment, or a few, leave most cores idle. New workers take a second to start.
        with (
            workers(count, count)
            if count >= len(files) + _WORTH_STARTING
            else nullcontext(working) as drawing
        ):
            advice = _write(folder, evaluation, titles, drawing, draws)
    progress(1.0)
    return advice


def _counting(executor: Executor, expected: int, progress: Progress) -> Callable[..., Iterable[Trial]]:
    done = 0

    def map_trials(judge: Callable[..., Trial], *arguments: Sequence[Any]) -> Iterable[Trial]:
        nonlocal done
        done += len(arguments[0])
        progress(_PROJECTING + _SEARCHING * min(done / expected, 1))
        return executor.map(judge, *arguments)

    return map_trials


def _advice(evaluation: Evaluation, notes: Sequence[str]) -> Advice:
    found, outlook = evaluation.found, evaluation.outlook
    status = np.array([each.status.values for each in evaluation.outlooks.values()])
    return Advice(
        tac=found.level if found else None,
        binding=found.binding.name if found and found.binding else None,
        objectives=found.chances if found else (),
        by_fleet=evaluation.by_fleet,
        by_factor={
            factor: {part.value: part.found.level if part.found else None for part in parts}
            for factor, parts in evaluation.factors.items()
        },
        message=evaluation.message or "The study has no [[objective]], so there is no TAC to advise.",
        kobe=evaluation.matrix,
        notes=tuple(dict.fromkeys([*evaluation.pooled.run_notes(), *notes, *evaluation.warnings])),
        warnings=evaluation.warnings,
        tac_lower=found.lower if found else None,
        tac_upper=found.upper if found else None,
        no_tac=found.no_tac if found else None,
        no_tac_by_factor={
            factor: {part.value: part.found.no_tac if part.found else None for part in parts}
            for factor, parts in evaluation.factors.items()
        },
        question=evaluation.question(),
        projections=outlook.projections,
        status=NamedArray(status, {"box": tuple(evaluation.outlooks), **outlook.status.axes}),
        risks=outlook.risks,
    )


def _write(folder: Path, evaluation: Evaluation, titles: Titles, executor: Executor, draws: bool) -> Advice:
    # Matplotlib is slow to load, and a study that is refused never needs it.
    from pro2box.advice.report.page import build_page
    from pro2box.advice.report.workbook import workbook
    from pro2box.jobs.advice.report import earlier_figure_notes

    page = build_page(evaluation, titles, with_figures=True, map_figures=executor.map)
    notes = [*page.notes, *earlier_figure_notes(folder / "figures", page)]
    if not draws and (folder / _DRAWS).is_file() and head(folder / _DRAWS).startswith(DRAWS_START.rstrip()):
        notes += map(str, left_over_notes([_DRAWS]))
    advice, labels = _advice(evaluation, notes), evaluation.pooled.labels
    by_name = {
        "objectives.csv": rows.objectives_table(evaluation),
        "performance.csv": rows.performance_table(evaluation),
        "projections.csv": rows.projections_table(evaluation.outlook, labels),
        "status.csv": rows.status_table(list(evaluation.outlooks.values())),
        "risks.csv": rows.risks_table(evaluation.outlook, labels),
    }
    # The figures get their names only once the other files have theirs, or not at all.
    with staged(folder / "figures", evaluation.pooled.inputs) as figures:
        for name, data in page.files.items():
            figures.write(name, data)
        figures.refuse_foreign(page.files)
        with staged(folder, evaluation.pooled.inputs) as stage:
            for name, table in by_name.items():
                stage.write(name, small_table(table.header, table.rows))
            if draws:
                stage.write(_DRAWS, draws_text(evaluation.pooled, evaluation.levels))
            stage.write("tables.xlsx", sealed_workbook(workbook(evaluation, titles.unit)))
            stage.write("report.html", sealed_page(page.html))
            stage.write("advice.json", _as_json(advice, evaluation))
    return advice


def _as_json(advice: Advice, evaluation: Evaluation) -> bytes:
    pooled = evaluation.pooled
    values = {
        "tac": advice.tac,
        "binding": advice.binding,
        "objectives": [asdict(each) for each in advice.objectives],
        "tac_lower": advice.tac_lower,
        "tac_upper": advice.tac_upper,
        "no_tac": advice.no_tac,
        "first_year": evaluation.scenario_years.start,
        "by_fleet": advice.by_fleet,
        "by_factor": advice.by_factor,
        "no_tac_by_factor": advice.no_tac_by_factor,
        "message": advice.message,
        "warnings": advice.warnings,
        "status": advice.kobe.status,
        "weights": dict(zip(pooled.names, pooled.weights.tolist(), strict=True))
        | {each.name: 0.0 for each in pooled.left_out},
        "question": advice.question,
        "version": VERSION,
    }
    return (json.dumps(values, indent=2) + "\n").replace("\n", os.linesep).encode("ascii")
