"""How much memory this process may use, so that a job which cannot fit is refused before it starts."""

import sys
from contextlib import suppress
from pathlib import Path

from pro2box.core.errors import refusal

ALWAYS_FITS = 250_000_000  # bytes; asking the system takes longer than a small job's start
# The memory that it takes to read a file, in times its size.
TEXT_GROWTH, BINARY_GROWTH = 6.0, 2.5
_MARGIN = 1.15  # for the error of an estimate
# Address space that threads reserve and never fill.
_THREADS_RESERVE = 250_000_000
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def gigabytes(size: float) -> str:
    return f"{size / 1e9:,.0f} GB" if size >= 99.5e9 else f"{size / 1e9:.2g} GB"


def in_use() -> int:
    import psutil

    return int(psutil.Process().memory_info().rss)


def machine_room() -> float:
    """Bytes that are free for all our processes together, with those that this one has."""
    import psutil

    room = psutil.virtual_memory().available + in_use()
    for name in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):
            room = min(room, int(Path(name).read_bytes()))
    return room / _MARGIN


def process_room() -> float:
    """The same for this process alone, which a cluster's scheduler or `ulimit` may hold to less."""
    room = machine_room()
    if sys.platform != "win32":
        import resource

        import psutil

        own = psutil.Process().memory_info()
        unfilled = {
            resource.RLIMIT_AS: own.vms - own.rss + _THREADS_RESERVE,
            resource.RLIMIT_DATA: _THREADS_RESERVE // 2,
        }
        for kind, reserved in unfilled.items():
            if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
                room = min(room, max(limit - reserved, 0) / _MARGIN)
    return room


def require_memory(need: float, file: str, remedy: str, what: str = "this job") -> None:
    """`need` is the most that the whole process will hold, in bytes."""
    if need > ALWAYS_FITS and need > (room := process_room()):
        cause = f"{what} needs about {gigabytes(need)} of memory, and only {gigabytes(room)} is available"
        raise refusal(cause, f"{remedy} Or close other programs.", file)


def require_memory_to_read(need: float, file: str) -> None:
    """`need` is in addition to what the process holds."""
    if need > ALWAYS_FITS / 2:
        require_memory(need + in_use(), file, "Use a smaller file.", "reading this file")
