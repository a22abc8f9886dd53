"""The files of draws that a new study names, and its tables for a production model."""

import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from pro2box.core.errors import Findings
from pro2box.core.notes import Note
from pro2box.formats.common.inputs import InputFiles, fold
from pro2box.formats.production.draws_file import R_SUFFIXES, draws_from, draws_text, read_draws
from pro2box.formats.production.jabba import read_fit

_SECONDS_OF_SILENCE = 10
RECRUITMENT = """\
[recruitment]
rho = 0   # the autocorrelation of the process errors; JABBA fits them as independent
"""


@dataclass(frozen=True)
class Fit:
    path: Path  # of its file of draws
    content: bytes | None  # of that file, if it is still to be written
    past_catch: dict[int, float]
    notes: tuple[Note, ...]


def is_production(path: Path) -> bool:
    return path.name.lower().endswith((*R_SUFFIXES, ".csv", ".csv.gz"))


def read_fits(paths: Sequence[Path], folder: Path, tell: Callable[[str], None]) -> list[Fit]:
    """A fit of R gets a file of draws in `folder`, so that R's slow format is read only once."""
    of_r = [path for path in paths if path.name.lower().endswith(R_SUFFIXES)]
    names, fits = dict(zip(of_r, _names(of_r), strict=True)), []
    for path in paths:
        findings, content = Findings(), None
        if path in names:
            count = f" ({of_r.index(path) + 1} of {len(of_r)})" if len(of_r) > 1 else ""
            tell(f"Reading {path}{count}. A large fit can take a minute.")
            with _signs_of_life(tell):
                content = draws_text(read_fit(path))
            draws, years = draws_from(str(path), content, findings)
        else:
            draws, years = read_draws(path, InputFiles(), findings)
        catch = dict(zip(years, draws.catch[:, 0].tolist(), strict=True))
        fits.append(Fit(folder / names[path] if content else path, content, catch, tuple(findings.notes)))
    return fits


@contextmanager
def _signs_of_life(tell: Callable[[str], None]) -> Iterator[None]:
    """The library rdata does not say how far it has come."""
    done, started = threading.Event(), time.monotonic()

    def wait() -> None:
        while not done.wait(_SECONDS_OF_SILENCE):
            tell(f"  still reading, after {time.monotonic() - started:.0f} s")

    threading.Thread(target=wait, daemon=True).start()
    try:
        yield
    finally:
        done.set()


def _names(paths: Sequence[Path]) -> list[str]:
    """By what tells the fits apart: their own names, their folders, or else numbers."""
    if len(paths) < 2:
        return ["draws.csv"] * len(paths)
    choices = (
        [path.stem for path in paths],
        [path.resolve().parent.name for path in paths],
        [f"{number}-{path.stem}" for number, path in enumerate(paths, 1)],
    )
    names = next(each for each in choices if len(set(map(fold, each))) == len(paths))
    return [f"draws-{name}.csv" for name in names]
