"""Pool results from wherever they are: finished folders, study files, or memory."""

import os
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from pro2box.advice.pool import Member, Pool, normalised_weights, pool
from pro2box.core.benchmark_names import ASSESSMENT_F
from pro2box.core.errors import Findings, InputError, refusal
from pro2box.core.results import Output, Results
from pro2box.formats.common.patterns import expand
from pro2box.formats.results.read_csv import has_series
from pro2box.formats.results.record import read_record
from pro2box.formats.results.stored import StoredResults, protected_files, read_stored
from pro2box.jobs.advice.level_options import LevelOptions
from pro2box.jobs.job import Job, Options
from pro2box.jobs.members import assessments_of, pool_studies, study_files
from pro2box.jobs.opening import is_study_file, open_job
from pro2box.jobs.run import project_job

Source = Path | Results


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


def not_to_overwrite(sources: Sequence[Source], pooled: Pool) -> list[Path]:
    return [
        *pooled.inputs,
        *protected_files([each for each in sources if isinstance(each, Path) and each.is_dir()]),
    ]


def pool_sources(
    sources: Sequence[Source],
    names: Sequence[str],
    weights: Sequence[float] | None,
    level_options: LevelOptions,
    with_curves: bool = False,
    jobs: int | None = 1,
) -> Pool:
    """`names` are the series that are needed."""
    studies = [each for each in sources if isinstance(each, Path) and is_study_file(each)]
    box = (level_options.box or 1) if with_curves else None
    if not studies:
        return _from_results(sources, names, weights, level_options, box)
    if len(studies) < len(sources):
        raise refusal(
            "study files and finished results cannot be pooled together",
            "Run the studies first, and name their folders.",
        )
    output = Output(dynamic_unfished=level_options.needs_dynamic_unfished)
    box_for = LevelOptions(box=box).box_for if box else None
    with pool_studies(assessments_of(studies, weights), Options(), output, None, box_for, jobs) as (
        pooled,
        _,
    ):
        return pooled


def _from_results(
    sources: Sequence[Source],
    names: Sequence[str],
    weights: Sequence[float] | None,
    level_options: LevelOptions,
    curves_of_box: int | None,
) -> Pool:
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
    members = []
    for title, source, stored in zip(titles, sources, read, strict=True):
        is_needed = curves_of_box or level_options.needs_unfished
        job = _job_behind(source, stored) if isinstance(source, Path) and is_needed else None
        is_edited = isinstance(source, Path) and stored.record and stored.record.inputs_were_edited(source)
        notes = {
            f"There is no control file, so the projection is taken to start in {start}.": not starts,
            "The inputs have changed since these results were written.": is_edited,
            "Without the quota file, the scenarios could only be counted, not compared.": len(read) > 1
            and not all(stored.results.scenarios),
            "The inputs behind these results are not at hand, so no curves are drawn.": curves_of_box
            and not job,
        }
        with np.errstate(all="ignore"):
            has_box = curves_of_box in range(1, stored.results.boxes + 1)
            member = Member(
                title,
                _completed(title, stored, job, start, level_options),
                notes=tuple(note for note, holds in notes.items() if holds),
                settings=stored.record.settings if stored.record else job.settings() if job else {},
                curves=job.curves(curves_of_box) if job and curves_of_box and has_box else None,
            )
        members.append(member)
    return pool(members, shares)


def _title(folder: Path) -> str:
    return folder.resolve().name if folder == Path() else str(folder)


def _read(folder: Path, names: Sequence[str]) -> StoredResults:
    record = read_record(folder)
    if record and not record.basis().model.recruits_unit:
        names = [name for name in names if name != "recruits"]
    also = {
        ASSESSMENT_F: record and record.assessment_f,
        "extinct": record and record.model == "seasonal",
        "tac": record and "yield" in names and has_series(folder, record, "tac"),
    }
    return read_stored(folder, [*names, *(name for name, is_there in also.items() if is_there)])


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
    fresh = project_job(job, Output(scenarios=1, dynamic_unfished=level_options.needs_dynamic_unfished))
    return replace(results, unfished_ssb=fresh.unfished_ssb, dynamic_unfished_ssb=fresh.dynamic_unfished_ssb)


def _job_behind(folder: Path, stored: StoredResults) -> Job | None:
    record = stored.record
    with suppress(InputError, TypeError):
        if record and record.inputs_unchanged(folder):
            inputs = folder / record.input_folder
            return open_job(inputs / record.control, Options(**record.options), working_folder=inputs)
        if stored.control:
            return open_job(stored.control, Options(edition=stored.edition), working_folder=folder)
    return None
