"""Workers for tasks that run side by side on this machine's cores."""

import _thread
import multiprocessing
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, Executor, Future, ProcessPoolExecutor
from contextlib import contextmanager
from multiprocessing.connection import wait
from typing import Any, TypeVar

from pro2box.formats.common.memory import machine_room

T = TypeVar("T")

_TIDYING_SECONDS = 1.0  # that a worker has to clear its half-written files
_MOST_WINDOWS_WORKERS = 61


def worker_count(jobs: int | None, tasks: int) -> int:
    """`jobs`, by default one per core, but no more than there are tasks."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return max(min(jobs or cores, tasks, _MOST_WINDOWS_WORKERS), 1)


def workers_that_fit(need: float, reserved: float = 0.0) -> int:
    """How many processes of `need` bytes there is room for, besides `reserved`. One is always tried."""
    return max(int((machine_room() - reserved) // need), 1)


@contextmanager
def workers(tasks: int, jobs: int | None = None) -> Iterator[Executor]:
    """An executor for any number of rounds of at most `tasks` tasks. Leaving the block drops unfinished ones."""
    if (count := worker_count(jobs, tasks)) > 1:
        with processes(count) as executor:
            yield executor
    else:
        yield _ThisProcess()


class _ThisProcess(Executor):
    """Does each task at once, where Ctrl-C reaches it."""

    def submit(self, fn: Callable[..., T], /, *args: Any, **kwargs: Any) -> Future[T]:
        future: Future[T] = Future()
        try:
            future.set_result(fn(*args, **kwargs))
        except Exception as error:
            future.set_exception(error)
        return future

    def map(self, fn: Callable[..., T], *iterables: Iterable[Any], **options: Any) -> Iterator[T]:
        return map(fn, *iterables)


@contextmanager
def processes(count: int) -> Iterator[Executor]:
    """New processes that work only while this one holds their lifeline, a pipe, open.

    A signal would not do: on Windows it can only kill them, in the middle of whatever they write.
    """
    context = multiprocessing.get_context("spawn")
    their_end, our_end = context.Pipe(duplex=False)
    pool = _Pool(count, context, initializer=_start_worker, initargs=(their_end,))
    try:
        yield pool
    finally:
        our_end.close()
        pool.shutdown(cancel_futures=True)
        their_end.close()


class _Pool(ProcessPoolExecutor):
    def submit(self, fn: Callable[..., T], /, *args: Any, **kwargs: Any) -> Future[T]:
        with _ctrl_c_held_back():
            return super().submit(_Worker.do, fn, args, kwargs)


@contextmanager
def _ctrl_c_held_back() -> Iterator[None]:
    """A worker started in this block inherits that, and so prints no traceback if Ctrl-C comes while it loads."""
    if sys.platform == "win32":
        yield
    else:
        before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        try:
            yield
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, before)


class _Worker:
    """The state of a worker process."""

    is_busy = False
    is_dismissed = False

    @classmethod
    def do(cls, task: Callable[..., T], args: tuple[Any, ...], kwargs: dict[str, Any]) -> T:
        try:
            cls.is_busy = True
            if cls.is_dismissed:  # the pool hands out tasks ahead of time, and cannot take them back
                raise CancelledError
            return task(*args, **kwargs)
        finally:
            cls.is_busy = False

    @classmethod
    def interrupt(cls, *signal_and_frame: object) -> None:
        if cls.is_dismissed and cls.is_busy:
            cls.is_busy = False
            raise KeyboardInterrupt


def _start_worker(lifeline: Any) -> None:
    def watch() -> None:
        wait([lifeline])
        _Worker.is_dismissed = True
        _thread.interrupt_main()
        time.sleep(_TIDYING_SECONDS)
        os._exit(1)

    signal.signal(signal.SIGINT, _Worker.interrupt)
    _Worker.is_dismissed = bool(wait([lifeline], timeout=0))
    threading.Thread(target=watch, daemon=True).start()
