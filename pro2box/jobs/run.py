"""Project a study and write its results, with a record of how they were made."""

from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from pathlib import Path

import numpy as np

from pro2box.core.errors import InputError, Problem
from pro2box.core.results import Results
from pro2box.core.version import VERSION
from pro2box.formats.common.staging import staged
from pro2box.formats.results import record
from pro2box.formats.results.fingerprints import fingerprint
from pro2box.formats.results.record import Record
from pro2box.jobs.job import Job, Progress, no_progress

_PROJECTION_SHARE = 0.6  # of the time, for the progress bar


@dataclass(frozen=True)
class Written:
    results: Results
    folder: Path
    files: int


def project_job(job: Job, progress: Progress = no_progress, keep_landings: bool = False) -> Results:
    # An overflow is caught as a result that is not finite, with a better message than NumPy's.
    with np.errstate(all="ignore"):
        try:
            return job.project(progress, keep_landings)
        except InputError as error:
            problems = (
                Problem(each.file or str(job.path), each.line, each.cause, each.remedy)
                for each in error.problems
            )
            raise InputError(*problems) from None


def run_job(
    job: Job, output_dir: Path | None = None, progress: Progress = no_progress, keep_landings: bool = False
) -> Written:
    folder = job.folder if output_dir is None else output_dir
    results = project_job(job, lambda share: progress(_PROJECTION_SHARE * share), keep_landings)
    with staged(folder, job.inputs.paths) as stage:
        job.write(stage, results, lambda share: progress(_PROJECTION_SHARE + (1 - _PROJECTION_SHARE) * share))
        outputs = {path.name: fingerprint(path) for path in stage.written()}
        stale = _left_from_earlier_run(folder, outputs)
        # Last, so that a record never vouches for files that are not in place.
        stage.write(record.NAME, _record(job, results, folder, outputs).to_json())
    if stale:
        names = ", ".join(stale[:4]) + (f" and {len(stale) - 4} more" if len(stale) > 4 else "")
        results = replace(
            results,
            notes=(*results.notes, f"These files are from an earlier run, and were not replaced: {names}."),
        )
    return Written(results, folder, len(outputs) + 1)


def _left_from_earlier_run(folder: Path, outputs: dict[str, str]) -> list[str]:
    with suppress(InputError):
        if earlier := record.read_record(folder):
            return [name for name in earlier.outputs if name not in outputs and (folder / name).is_file()]
    return []


def _record(job: Job, results: Results, folder: Path, outputs: dict[str, str]) -> Record:
    basis = results.basis
    return Record(
        version=VERSION,
        model=job.model,
        edition=job.edition,
        input_folder=record.relative(job.folder.resolve(), folder),
        control=record.relative(job.path, job.folder),
        options=job.options.as_json(),
        inputs={record.relative(path, job.folder): digest for path, digest in job.inputs.hashes.items()},
        outputs=outputs,
        first_year=results.years.start,
        first_projected_year=results.first_projected_year,
        runs=results.runs,
        runs_per_bootstrap=max(int(np.count_nonzero(results.bootstrap[1:] == results.bootstrap[-1])), 1),
        interval=float(results.interval),
        two_sexes=results.shared_f,
        scenarios=list(results.scenarios),
        settings=job.settings(),
        shortfalls=[asdict(each) for each in results.shortfalls],
        notes=list(results.notes),
        warnings=list(basis.warnings),
        default_proxy=basis.default_proxy,
        spr_targets=list(basis.spr_targets),
        reported_status=asdict(basis.reported_status) if basis.reported_status else {},
        assessment_f=basis.assessment_f,
        constant_tacs=list(basis.constant_tacs),
    )
