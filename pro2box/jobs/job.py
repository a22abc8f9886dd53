"""What the commands need from a study, whichever model it is for."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol

from pro2box.formats.common.inputs import InputFiles

if TYPE_CHECKING:
    from pro2box.advice.search import Trial
    from pro2box.core.arrays import Array, IntArray
    from pro2box.core.curves import StockCurves
    from pro2box.core.results import Basis, Results
    from pro2box.formats.common.staging import Stage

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
class LevelSearch:
    """What `solve` varies, and what it judges the trials by."""

    trial: "Trial"
    reference: Mapping[str, Mapping[str, "Array"]]
    bootstrap: "IntArray"
    notes: tuple[str, ...]
    basis: "Basis"
    shared_f: bool = False
    digits: int | None = None


class Job(Protocol):
    path: Path
    folder: Path  # of the inputs, and by default of the results
    inputs: InputFiles
    options: Options
    model: str
    edition: str | None
    projected_years: range
    notes: tuple[str, ...]  # from reading

    def settings(self) -> dict[str, str]: ...

    def details(self) -> dict[str, str]:
        """Files and scenarios in words, beyond the settings."""

    def project(self, progress: Progress, keep_landings: bool) -> "Results": ...

    def write(self, stage: "Stage", results: Any, progress: Progress) -> None: ...

    def search(
        self, vary_f: bool, start: int, f_limit: float | None, shares: Sequence[float] | None
    ) -> LevelSearch:
        """`start` is the index of the first projected year to vary."""

    def curves(self, box: int) -> "StockCurves": ...
