"""Many run folders side by side, on this machine's cores or on a cluster."""

import math
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor, as_completed
from dataclasses import dataclass, field, replace
from pathlib import Path

from pro2box.core.errors import InputError, Pro2boxError, Problem, failure_text, refusal
from pro2box.core.version import VERSION
from pro2box.formats.common.inputs import find_file, fold
from pro2box.formats.common.memory import machine_room
from pro2box.formats.common.staging import was_interrupted
from pro2box.formats.results.record import NAME, Record, read_record, relative
from pro2box.jobs.job import Options
from pro2box.jobs.opening import is_study_file, open_job
from pro2box.jobs.run import run_job
from pro2box.jobs.workers import processes, worker_count, workers_that_fit


@dataclass(frozen=True)
class FolderOutcome:
    """`status` is "done", "skipped", "bad input" or "failed"; `message` says why it was not done."""

    folder: Path
    status: str
    message: str = ""
    notes: tuple[str, ...] = ()
    problems: tuple[Problem, ...] = field(default=(), repr=False)  # of bad input


@dataclass(frozen=True)
class Order:
    """What to do in each folder."""

    control: str
    options: Options
    resume: bool
    strict: bool = False
    version: str = VERSION
    memory_share: float = math.inf  # bytes; a folder that needs more is put off


@dataclass(frozen=True)
class _PutOff(FolderOutcome):
    """The folder needs more than its share of the memory, and must wait until fewer run at a time."""

    need: float = 0.0


def run_folder(folder: Path, order: Order) -> FolderOutcome:
    """Runs in a worker, and so reports every failure instead of raising it."""
    try:
        if order.version != VERSION:
            raise Pro2boxError(
                f"the worker has pro2box {VERSION}, not {order.version}. Install the same version everywhere."
            )
        control = find_file(folder, order.control)
        if control is None:
            raise refusal(
                f"there is no {order.control} here" if folder.is_dir() else "there is no such folder",
                file=str(folder),
            )
        if order.resume and (notes := _notes_if_current(folder, control, order)) is not None:
            return FolderOutcome(folder, "skipped", "the inputs have not changed", notes)
        job = open_job(control, order.options, working_folder=folder)
        if (need := job.memory(keep=False)) > order.memory_share:
            return _PutOff(folder, "failed", need=need)
        return FolderOutcome(folder, "done", notes=run_job(job, folder, strict=order.strict).results.notes)
    except InputError as error:
        return FolderOutcome(folder, "bad input", str(error), problems=error.problems)
    except Exception as error:
        return FolderOutcome(folder, "failed", failure_text(error))


def _notes_if_current(folder: Path, control: Path, order: Order) -> tuple[str, ...] | None:
    try:
        record = read_record(folder)
    except InputError:
        return None
    current = (
        record is not None
        and not was_interrupted(folder, NAME)
        and (record.version, record.options) == (VERSION, order.options.as_json())
        and not (order.strict and record.warnings)
        and fold(relative(control, folder / record.input_folder)) == fold(record.control)
        and record.inputs_unchanged(folder)
        and all(record.describes(folder / name) for name in record.outputs)
        and not _has_new_assessments(control, record)
    )
    return tuple(record.notes) if record and current else None


def _has_new_assessments(control: Path, record: Record) -> bool:
    """A study file may name its assessments by a pattern, which matches more files than it did."""
    if not is_study_file(control):
        return False
    from pro2box.formats.study_file.reading import assessment_files

    return any(relative(path, control.parent) not in record.inputs for path in assessment_files(control))


def run_folders(folders: Sequence[Path], order: Order, executor: Executor) -> Iterator[FolderOutcome]:
    """Outcomes as they come. If the executor breaks, the folders that it had not finished are left out."""
    # Workers have a working folder of their own.
    futures = {executor.submit(run_folder, folder.absolute(), order): folder for folder in folders}
    try:
        for future in as_completed(futures):
            try:
                yield replace(future.result(), folder=futures[future])
            except BrokenExecutor:
                continue
            except Pro2boxError as error:
                yield FolderOutcome(futures[future], "failed", str(error))
            except Exception as error:
                yield FolderOutcome(
                    futures[future], "failed", f"the worker was lost ({type(error).__name__}: {error})"
                )
    finally:
        for future in futures:
            future.cancel()


def in_order(folders: Sequence[Path], outcomes: Iterable[FolderOutcome]) -> list[FolderOutcome]:
    """An outcome for every folder, with a failure for each that a broken executor never finished."""
    done = {outcome.folder: outcome for outcome in outcomes}
    return [
        done.get(folder) or FolderOutcome(folder, "failed", "the workers were lost") for folder in folders
    ]


def run_locally(folders: Sequence[Path], order: Order, jobs: int | None) -> Iterator[FolderOutcome]:
    """With as many workers as there is memory for. Only a worker that has read a folder knows what it needs."""
    workers = worker_count(jobs, len(folders))
    if workers == 1:
        yield from (replace(run_folder(folder.absolute(), order), folder=folder) for folder in folders)
        return
    large = {}
    for outcome in _run_in_processes(folders, replace(order, memory_share=machine_room() / workers), workers):
        if isinstance(outcome, _PutOff):
            large[outcome.folder] = outcome.need
        else:
            yield outcome
    if large:
        fewer = min(workers_that_fit(max(large.values())), workers - 1, len(large))
        yield from _run_in_processes(list(large), order, fewer)


def _run_in_processes(folders: Sequence[Path], order: Order, workers: int) -> Iterator[FolderOutcome]:
    waiting = dict.fromkeys(folders)
    while waiting:
        with processes(workers) as pool:
            for outcome in run_folders(list(waiting), order, pool):
                del waiting[outcome.folder]
                yield outcome
        # A worker that dies takes the pool with it. Those that were running are tried alone, to find the cause.
        for folder in list(waiting)[:workers]:
            del waiting[folder]
            with processes(1) as pool:
                outcomes = list(run_folders([folder], order, pool))
            yield (
                outcomes[0]
                if outcomes
                else FolderOutcome(folder, "failed", "its worker was killed, perhaps for lack of memory")
            )
