"""How much memory this process may use, so that a job which cannot fit is refused before it starts."""

import math
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

from pro2box.core.errors import refusal

ALWAYS_FITS = 250_000_000  # bytes; asking the system takes longer than a small job's start
# The memory that it takes to read a file, in times its size.
TEXT_GROWTH, BINARY_GROWTH = 6.0, 2.5
# Address space that threads reserve and never fill.
_THREADS_RESERVE = 250_000_000
_OWN_CGROUPS, _CGROUPS = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")


def gigabytes(size: float, rounding: Callable[[float], int] = round) -> str:
    """To two digits."""
    unit = 10.0 ** (math.floor(math.log10(max(size, 1))) - 1)
    return f"{rounding(size / unit) * unit / 1e9:,g} GB"


def in_use() -> int:
    import psutil

    return int(psutil.Process().memory_info().rss)


def _cgroup_limits() -> Iterator[int]:
    """Linux's limits on this process's group and on each above it. SLURM sets them on the job, above the task."""
    with suppress(OSError, ValueError):
        for line in _OWN_CGROUPS.read_text(encoding="utf-8").splitlines():
            _, controllers, place = line.split(":", 2)
            if controllers and "memory" not in controllers.split(","):
                continue
            # Version 1 has a tree for each controller. Version 2 has one tree, and names none.
            tree, name = ("memory", "memory.limit_in_bytes") if controllers else ("", "memory.max")
            group = PurePosixPath(place.lstrip("/"))
            for folder in (group, *group.parents):
                with suppress(OSError, ValueError):  # no limit here, or a container hides this level
                    yield int((_CGROUPS / tree / folder / name).read_bytes())


def machine_room() -> float:
    """Bytes that are free for all our processes together, with those that this one has."""
    import psutil

    return min([psutil.virtual_memory().available + in_use(), *_cgroup_limits()])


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
                room = min(room, max(limit - reserved, 0))
    return room


def require_memory(need: float, file: str, remedy: str, what: str = "this job") -> None:
    """`need` is the most that the whole process will hold, in bytes."""
    if need > ALWAYS_FITS and need > (room := process_room()):
        needed, free = gigabytes(need, math.ceil), gigabytes(room, math.floor)  # so that they always differ
        cause = f"{what} needs about {needed} of memory, and only {free} is available"
        raise refusal(cause, f"{remedy} Or close other programs.", file)


def require_memory_to_read(need: float, file: str) -> None:
    """`need` is in addition to what the process holds."""
    if need > ALWAYS_FITS / 2:
        require_memory(need + in_use(), file, "Use a smaller file.", "reading this file")
