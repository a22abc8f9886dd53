"""What the commands need from a study, whichever model it is for."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol

from pro2box.core.notes import Note
from pro2box.formats.common.inputs import InputFiles

if TYPE_CHECKING:
    from pro2box.advice.search import Trials
    from pro2box.core.curves import StockCurves
    from pro2box.core.results import Delivery, Results
    from pro2box.formats.common.staging import Stage
    from pro2box.formats.study_file.plan import ManagementPlan

Progress = Callable[[float], None]
# Asks the user for the first and last penalty year.
AskYears = Callable[[], tuple[int, int] | None]


def no_progress(share: float) -> None:
    pass


@dataclass(frozen=True)
class Options:
    edition: str | None = None
    penalty_years: tuple[int, int] | None = None
    exact: bool = False
    simulations: int | None = None
    csv: bool = False
    numbers_at_age: bool = False
    as_original: bool = False

    def as_json(self) -> dict[str, Any]:
        return {
            name: list(value) if isinstance(value, tuple) else value for name, value in asdict(self).items()
        }


@dataclass(frozen=True)
class Variation:
    """What a search varies: a constant TAC, or a constant F."""

    vary_f: bool = False
    from_year: int | None = None  # earlier years keep the limits of scenario 1
    f_limit: float | None = None
    shares: Sequence[float] | None = None


@dataclass(frozen=True)
class Purpose:
    """What a projection is for, as far as its memory depends on that."""

    writes: bool = True
    keeps: bool = False  # all scenarios' results at once


class Writer(Protocol):
    def append(self, group: Any, /) -> None:
        """Add the results of these scenarios to those already written."""


class Job(Protocol):
    path: Path
    folder: Path  # of the inputs, and by default of the results
    inputs: InputFiles
    options: Options
    model: str
    edition: str | None
    projected_years: range
    notes: tuple[Note, ...]  # from reading

    @property
    def plan(self) -> "ManagementPlan | None":
        """Of a study file."""

    def settings(self) -> dict[str, str]: ...

    def details(self) -> dict[str, str]:
        """Files and scenarios in words, beyond the settings."""

    def extent(self) -> tuple[int, int, int]:
        """How many runs of all boxes together, past years and scenarios the results will have."""

    def memory(self, purpose: Purpose) -> float:
        """The most bytes that the process will hold."""

    def project(self, delivery: "Delivery", keep_landings: bool) -> "Results": ...

    def project_first_scenario(self) -> "Results": ...

    def with_unfished(self, results: "Results", dynamic: bool) -> "Results":
        """This job's results with their unfished SSB, and its dynamic form if that is asked for and known."""

    def writers(self, stage: "Stage", first: Any) -> Sequence[Writer]:
        """Writes what all scenarios share, from the first group of them."""

    def opening_years(self) -> range:
        """The first projected years, if several scenarios are alike in those and differ later."""

    def trials(self, variation: Variation, f_series: Sequence[str]) -> "Trials":
        """They give "ssb", "short" (of the TAC) and each of `f_series`."""

    def curves(self, box: int) -> "StockCurves": ...
