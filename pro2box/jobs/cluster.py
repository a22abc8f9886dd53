"""Tasks on a Dask cluster, whose workers may have another version of pro2box, or none."""

import pickle
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future
from contextlib import contextmanager
from functools import partial
from importlib import import_module
from typing import Any, TypeVar

from pro2box.core.errors import Pro2boxError
from pro2box.core.version import VERSION

T = TypeVar("T")

_CONNECT_SECONDS = 10


@contextmanager
def cluster(address: str, note: Callable[[str], None]) -> Iterator[Executor]:
    try:
        from distributed import Client
    except ImportError:
        raise Pro2boxError(
            'A cluster needs Dask. In the pro2box folder, run: pip install ".[cluster]"'
        ) from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise Pro2boxError(f"No Dask scheduler answers at {address} ({error}).") from None
    with client:
        if not client.nthreads():
            note(f"The scheduler at {address} has no workers yet; waiting for them.")
        if faults := [fault for fault, _ in client.run(_on_worker(VERSION)).values() if fault]:
            raise _wrong_version(faults)
        yield checking_versions(client.get_executor(pure=False))


def checking_versions(executor: Executor) -> Executor:
    """If the executor is Dask's, a task then fails with a clear error on a worker of another version."""
    return _Checked(executor) if type(executor).__module__.startswith("distributed.") else executor


def _on_worker(version: str) -> Callable[..., tuple[str, Any]]:
    """A function that gives a worker's fault, or else the result of a pickled task.

    It needs no pro2box there: Dask sends the code of an inner function, and only the name of any other.
    """

    def do(task: bytes = b"", dask_worker: Any = None) -> tuple[str, Any]:
        from distributed import get_worker

        try:
            own = import_module("pro2box").__version__
        except ImportError:
            own = ""
        if own != version:
            has = f"pro2box {own}, not {version}" if own else f"no pro2box, and needs {version}"
            return f"The worker at {(dask_worker or get_worker()).address} has {has}.", None
        return "", pickle.loads(task)() if task else None

    return do


def _wrong_version(faults: list[str]) -> Pro2boxError:
    return Pro2boxError(" ".join([*sorted(faults), "Install the same version everywhere."]))


class _Checked(Executor):
    """For workers that join late. One that cannot unpack a task drops it, and Dask then waits for ever.

    So each task travels as plain bytes, and is unpacked only when the worker's version is known.
    """

    def __init__(self, executor: Executor) -> None:
        self._executor = executor

    def submit(self, fn: Callable[..., T], /, *args: Any, **kwargs: Any) -> Future[T]:
        sent = self._executor.submit(_on_worker(VERSION), pickle.dumps(partial(fn, *args, **kwargs)))
        outcome: Future[T] = Future()
        outcome.add_done_callback(lambda _: outcome.cancelled() and sent.cancel())
        sent.add_done_callback(lambda _: _hand_on(sent, outcome))
        return outcome


def _hand_on(sent: Future[tuple[str, T]], outcome: Future[T]) -> None:
    if not outcome.set_running_or_notify_cancel():
        return
    try:
        fault, result = sent.result()
        if fault:
            raise _wrong_version([fault])
        outcome.set_result(result)
    except Exception as error:
        outcome.set_exception(error)
