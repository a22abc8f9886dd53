"""Pool results from wherever they are: finished folders, study files, or memory."""

import os
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from pro2box.advice.pool import Pool, normalised_weights, pool
from pro2box.core.benchmark_names import ASSESSMENT_F
from pro2box.core.curves import StockCurves
from pro2box.core.errors import Findings, InputError, refusal
from pro2box.core.results import Results
from pro2box.formats.common.patterns import expand
from pro2box.formats.results.stored import StoredResults, protected_files, read_stored, stored_basis
from pro2box.jobs.advice.level_options import LevelOptions
from pro2box.jobs.job import Job, Options
from pro2box.jobs.members import (
    Member,
    Wanted,
    assessments_of,
    pool_members,
    project_members,
    study_files,
    workers_for,
)
from pro2box.jobs.opening import is_study_file, open_job

Source = Path | Results


@dataclass(frozen=True)
class Gathered:
    pooled: Pool
    notes: list[str]  # about reading them
    is_seasonal: bool
    inputs: list[Path] = field(default_factory=list)  # of study files
    first_free_year: int | None = None
    # These two are by member, and only if they were asked for.
    settings: dict[str, dict[str, str]] = field(default_factory=dict)
    curves: dict[str, StockCurves] = field(default_factory=dict)


def sources_of(given: Iterable[str | os.PathLike[str] | Results]) -> list[Source]:
    """With patterns expanded, and each folder once."""
    sources: list[Source] = []
    seen: set[str] = set()
    for each in given:
        if isinstance(each, Results):
            sources.append(each)
        else:
            sources += study_files([Path(each)]) if is_study_file(Path(each)) else expand([each], seen)
    return sources


def not_to_overwrite(sources: Sequence[Source], gathered: Gathered) -> list[Path]:
    return [
        *gathered.inputs,
        *protected_files([each for each in sources if isinstance(each, Path) and each.is_dir()]),
    ]


def gather(
    sources: Sequence[Source],
    names: Sequence[str],
    weights: Sequence[float] | None,
    level_options: LevelOptions,
    background: bool = False,
    jobs: int | None = 1,
) -> Gathered:
    """`names` are the series that are needed. With `background`, the settings and curves are gathered too."""
    studies = [each for each in sources if isinstance(each, Path) and is_study_file(each)]
    if not studies:
        return _from_results(sources, names, weights, level_options, background)
    if len(studies) < len(sources):
        raise refusal(
            "study files and finished results cannot be pooled together",
            "Run the studies first, and name their folders.",
        )
    assessments = assessments_of(studies, weights)
    wanted = Wanted(
        Options(),
        dynamic_unfished=level_options.needs_dynamic_unfished,
        curves_of_box=(level_options.box or 1) if background else None,
    )
    with workers_for(assessments, wanted, jobs) as executor:
        members = project_members(assessments, wanted, executor)
    return from_members(
        pool_members(assessments, members, [each.first_free_year for each in members]), members
    )


def from_members(pooled: Pool, members: Sequence[Member]) -> Gathered:
    named = list(zip(pooled.names, members, strict=True))
    return Gathered(
        pooled,
        notes=[],
        is_seasonal=pooled.results[0].digits is None,
        inputs=[path for each in members for path in each.inputs],
        first_free_year=members[0].first_free_year,
        settings={name: each.settings for name, each in named},
        curves={name: each.curves for name, each in named if each.curves},
    )


def _from_results(
    sources: Sequence[Source],
    names: Sequence[str],
    weights: Sequence[float] | None,
    level_options: LevelOptions,
    background: bool,
) -> Gathered:
    titles = [
        f"results {number}" if isinstance(each, Results) else _title(each)
        for number, each in enumerate(sources, 1)
    ]
    findings, read = Findings(), list[StoredResults]()
    for source in sources:
        with findings.collect():
            read.append(
                StoredResults(source, None, None) if isinstance(source, Results) else _read(source, names)
            )
    findings.raise_problems()
    shares = normalised_weights(titles, weights)

    starts = [each.results.first_projected_year for each in read if each.knows_first_projected_year]
    start = starts[0] if starts else min(each.results.first_projected_year for each in read)
    notes = [] if starts else [f"There is no control file, so the projection is taken to start in {start}."]
    jobs = [
        _job_behind(source, each)
        if isinstance(source, Path) and (background or level_options.needs_unfished)
        else None
        for source, each in zip(sources, read, strict=True)
    ]
    results = [_completed(*each, start, level_options) for each in zip(titles, read, jobs, strict=True)]
    pooled = pool(titles, results, shares)
    notes += pooled.about(_notes(*each, len(read) > 1) for each in zip(sources, read, strict=True))
    gathered = Gathered(pooled, notes, any(each.digits is None for each in results))
    return _with_background(gathered, read, jobs, level_options.box or 1) if background else gathered


def _title(folder: Path) -> str:
    return folder.resolve().name if folder == Path() else str(folder)


def _read(folder: Path, names: Sequence[str]) -> StoredResults:
    return read_stored(folder, [*names, ASSESSMENT_F] if stored_basis(folder).assessment_f else names)


def _completed(
    title: str, stored: StoredResults, job: Job | None, start: int, level_options: LevelOptions
) -> Results:
    results = stored.results
    if not stored.knows_first_projected_year and start in results.years:
        results = results.starting_in(start)
    if not level_options.needs_unfished or results.unfished_ssb is not None:
        return results
    if job is None:
        cause = "result files do not hold the unfished SSB, and the inputs behind these are not at hand or have changed"
        raise refusal(cause, "Run the projection again, and keep its inputs.", title)
    with np.errstate(all="ignore"):
        return job.with_unfished(results, level_options.needs_dynamic_unfished)


def _notes(source: Source, stored: StoredResults, is_one_of_several: bool) -> Iterable[str]:
    if isinstance(source, Path) and stored.record and stored.record.inputs_were_edited(source):
        yield "The inputs have changed since these results were written."
    if is_one_of_several and not all(stored.results.scenarios):
        yield "Without the quota file, the scenarios could only be counted, not compared."


def _with_background(
    gathered: Gathered, read: Sequence[StoredResults], jobs: Sequence[Job | None], box: int
) -> Gathered:
    pooled, settings, curves = gathered.pooled, {}, {}
    for name, stored, job in zip(pooled.names, read, jobs, strict=True):
        if stored.record:
            settings[name] = stored.record.settings
        elif job:
            settings[name] = job.settings()
        if job and 1 <= box <= stored.results.boxes:
            with np.errstate(all="ignore"):
                curves[name] = job.curves(box)
    note = "The inputs behind these results are not at hand, so no curves are drawn."
    notes = [*gathered.notes, *pooled.about([] if job else [note] for job in jobs)]
    return replace(gathered, notes=notes, settings=settings, curves=curves)


def _job_behind(folder: Path, stored: StoredResults) -> Job | None:
    record = stored.record
    with suppress(InputError, TypeError):
        if record and record.inputs_unchanged(folder):
            inputs = folder / record.input_folder
            return open_job(inputs / record.control, Options(**record.options), working_folder=inputs)
        if stored.control:
            return open_job(stored.control, Options(edition=stored.edition), working_folder=folder)
    return None
