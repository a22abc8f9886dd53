"""Project fish stocks under catch and effort limits. Only the names in `__all__` are public.

import pro2box
results = pro2box.run("demo/control.txt")
results["ssb"].sel(scenario=2, box=1, year=2030).values
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from pro2box.core.version import VERSION as __version__

if TYPE_CHECKING:
    from pro2box.advice.answers import Advice, Solution
    from pro2box.advice.kobe import KobeMatrix
    from pro2box.api import advise, batch, kobe, project, report, run, solve
    from pro2box.core.errors import InputError, Pro2boxError
    from pro2box.core.named import NamedArray
    from pro2box.core.results import Results
    from pro2box.jobs.batch import FolderOutcome

__all__ = [
    "Advice",
    "FolderOutcome",
    "InputError",
    "KobeMatrix",
    "NamedArray",
    "Pro2boxError",
    "Results",
    "Solution",
    "__version__",
    "advise",
    "batch",
    "kobe",
    "project",
    "report",
    "run",
    "solve",
]

_HOMES = {"InputError": "core.errors", "Pro2boxError": "core.errors", "NamedArray": "core.named"}


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that the command line starts without them.
    if name not in __all__:
        raise AttributeError(f"module 'pro2box' has no attribute {name!r}")
    return getattr(import_module(f"pro2box.{_HOMES.get(name, 'api')}"), name)


def __dir__() -> list[str]:
    return __all__
