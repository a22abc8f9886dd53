"""What the commands need from a study, whichever model it is for."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol

from pro2box.core.notes import Note
from pro2box.formats.common.inputs import InputFiles

if TYPE_CHECKING:
    from pro2box.advice.pool import Trials
    from pro2box.core.results import Output, Results, StockCurves
    from pro2box.formats.common.staging import Stage
    from pro2box.formats.study_file.plan import ManagementPlan

Progress = Callable[[float], None]
# Asks the user for the first and last penalty year.
AskYears = Callable[[], tuple[int, int] | None]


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
class SearchOptions:
    """Without a probability and a year, a search is for the study file's objectives."""

    probability: float | None = None
    year: int | None = None
    vary: str = "tac"  # or "f"
    criterion: str = "green"
    hold: bool = False
    from_year: int | None = None  # earlier years keep the limits of scenario 1
    shares: Sequence[float] | None = None
    f_limit: float | None = None


class Writer(Protocol):
    def append(self, group: Any, /) -> None:
        """Add the results of these scenarios to those already written."""


class Job(ABC):
    """One assessment, read and checked. A model needs a reader, an engine and one of these."""

    model: str
    edition: str | None = None
    path: Path
    folder: Path  # of the inputs, and by default of the results
    inputs: InputFiles
    options: Options
    plan: "ManagementPlan | None" = None  # of a study file
    notes: tuple[Note, ...]  # from reading
    projected_years: range
    size: tuple[int, int, int]  # of the results: runs of all boxes together, past years and scenarios

    @abstractmethod
    def settings(self, in_full: bool = False) -> dict[str, str]:
        """How the study was read. `in_full` adds its files and scenarios."""

    @abstractmethod
    def memory(self, keep: bool) -> float:
        """The most bytes that the process will hold. To `keep` is to hold all scenarios at once."""

    @abstractmethod
    def project(self, output: "Output") -> "Results":
        """Results that are kept have their unfished SSB too."""

    @abstractmethod
    def writers(self, stage: "Stage", first: Any) -> Sequence[Writer]:
        """Writes what all scenarios share, from the first group of them."""

    @abstractmethod
    def trials(self, search: SearchOptions, results: "Results") -> "Trials":
        """They give "short" (of the TAC), "ssb", and each series of F that `results` have."""

    def curves(self, box: int) -> "StockCurves | None":
        return None

    @property
    def first_free_year(self) -> int:
        """The first projected year after any interim."""
        return self.plan.first_free_year if self.plan else self.projected_years.start
