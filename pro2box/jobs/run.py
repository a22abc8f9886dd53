"""Project a study and write its results, with a record of how they were made."""

from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from pathlib import Path

import numpy as np

from pro2box.core.errors import InputError, refuse_warnings
from pro2box.core.models import MODELS
from pro2box.core.notes import Note, warning, warning_texts
from pro2box.core.results import COMMON_SHARE, Output, Results, no_progress
from pro2box.core.version import VERSION
from pro2box.formats.common.memory import require_memory
from pro2box.formats.common.recognise import left_over_notes
from pro2box.formats.common.staging import Stage, staged
from pro2box.formats.results import record
from pro2box.formats.results.fingerprints import fingerprint
from pro2box.formats.results.record import Record
from pro2box.jobs.job import Job, Progress, Writer

_PROJECTION_SHARE = 0.9  # of the time, for the progress bar; most of the writing overlaps it


@dataclass(frozen=True)
class Written:
    results: Results
    folder: Path
    files: int


def require_room(job: Job, keep: bool) -> None:
    remedy = "Use fewer runs, scenarios or years" if keep else "Use fewer runs or years"
    if job.options.numbers_at_age:
        remedy += ", or leave out --numbers-at-age"
    require_memory(job.memory(keep), str(job.path), f"{remedy}.")


def project_job(job: Job, output: Output) -> Results:
    # An overflow is caught as a result that is not finite, with a better message than NumPy's.
    with np.errstate(all="ignore"):
        try:
            results = job.project(output)
        except InputError as error:
            problems = (replace(each, file=each.file or str(job.path)) for each in error.problems)
            raise InputError(*problems) from None
    if job.plan is None:
        return results
    scenarios = job.plan.scenarios[: output.scenarios]
    basis = replace(
        results.basis,
        model=MODELS[job.model],
        constant_tacs=tuple(scenario.tac for scenario in scenarios),
        with_fleet_multipliers=tuple(
            at for at, each in enumerate(scenarios) if any(own.fleet_multipliers for own in each.harvests)
        ),
        summaries=tuple(scenario.summary for scenario in scenarios),
        descriptions=tuple(scenario.description for scenario in scenarios),
        management=job.plan.description,
        uncertainty={**results.basis.uncertainty, **job.plan.uncertainty},
    )
    noted = (*results.noted, *_interim_doubts(results, job.first_free_year))
    return replace(
        results, scenarios=tuple(scenario.name for scenario in scenarios), basis=basis, noted=noted
    )


def _interim_doubts(results: Results, first_free_year: int) -> list[Note]:
    """All scenarios have the same interim, so they give at most one year."""
    return [
        warning(
            f"The [interim] catch of {year} cannot be taken in {COMMON_SHARE:.0%} of the runs or more. Those runs "
            "land less, and every scenario starts from what is left. Check that catch."
        )
        for year in {each.common_from for each in results.shortfalls}
        if 0 < year < first_free_year
    ]


class _Writing:
    """Writes each group of scenarios in a second thread, while the next is projected."""

    def __init__(self, job: Job, stage: Stage, thread: ThreadPoolExecutor) -> None:
        self._job, self._stage, self._thread = job, stage, thread
        self._writers: Sequence[Writer] = ()
        self._last: Future[None] | None = None

    def write(self, group: Results) -> None:
        # Waiting for the last group keeps no more than two in memory.
        self.wait()
        self._last = self._thread.submit(self._write, group)

    def wait(self) -> None:
        # In short waits, since Ctrl-C cannot end a long one on Windows.
        while self._last is not None:
            with suppress(TimeoutError):
                self._last = self._last.result(timeout=0.1)

    @np.errstate(all="ignore")
    def _write(self, group: Results) -> None:
        self._writers = self._writers or self._job.writers(self._stage, group)
        for writer in self._writers:
            writer.append(group)


def run_job(
    job: Job,
    output_dir: Path | None = None,
    progress: Progress = no_progress,
    keep: bool = False,
    strict: bool = False,
) -> Written:
    """Unless they are to `keep`, the results' series have no future, and memory follows one group of scenarios."""
    folder = job.folder if output_dir is None else output_dir
    require_room(job, keep)
    with staged(folder, job.inputs.paths) as stage, ThreadPoolExecutor(1) as thread:
        writing = _Writing(job, stage, thread)
        try:
            output = Output(
                keep, writing.write, lambda share: progress(_PROJECTION_SHARE * share), landings=keep
            )
            results = project_job(job, output)
            writing.wait()
            refuse_warnings(results.warnings, strict)
        except BaseException:
            stage.abandon()
            raise
        outputs = {path.name: fingerprint(path) for path in stage.written()}
        stale = _left_from_earlier_run(folder, outputs)
        # Last, so that a record never vouches for files that are not in place.
        stage.write(record.NAME, _record(job, results, folder, outputs).to_json())
    progress(1.0)
    results = replace(results, noted=(*results.noted, *left_over_notes(stale)))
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
        is_chain=basis.is_chain,
        interval=float(results.interval),
        two_sexes=results.shared_f,
        scenarios=list(results.scenarios),
        settings=job.settings(),
        shortfalls=[asdict(each) for each in results.shortfalls],
        notes=list(map(str, results.noted)),
        warnings=list(warning_texts(results.noted)),
        note_kinds=[
            [note.kind.value, note.subject if isinstance(note.subject, str) else ""] for note in results.noted
        ],
        corrections=dict(basis.corrections),
        default_proxy=basis.default_proxy,
        spr_targets=list(basis.spr_targets),
        reported_status=asdict(basis.reported_status) if basis.reported_status else {},
        assessment_f=basis.assessment_f,
        constant_tacs=list(basis.constant_tacs),
        with_fleet_multipliers=list(basis.with_fleet_multipliers),
        summaries=list(basis.summaries),
        descriptions=list(basis.descriptions),
        management=dict(basis.management),
        uncertainty=dict(basis.uncertainty),
    )
