"""What any model returns."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from enum import IntEnum
from typing import Any

import numpy as np

from pro2box.core.arrays import Array, IntArray, Mask
from pro2box.core.benchmark_names import ASSESSMENT, ASSESSMENT_F
from pro2box.core.errors import refusal
from pro2box.core.models import SEASONAL, TWO_BOX, Model
from pro2box.core.named import Label, NamedArray, as_dataframe, as_dataset
from pro2box.core.notes import Kind, Note, concerning, texts, warning_texts
from pro2box.core.summary import random_runs

COMMON_SHARE = 0.1  # of the runs: from here on, a catch that is not taken gets a warning
_LARGEST_RESULT = 1e95  # the result files have two digits for an exponent


class Limit(IntEnum):
    """What held fishing back in a year."""

    NONE = 0  # a year of data
    TAC = 1
    F = 2
    BOTH = 3  # some fleets or seasons each


@dataclass(frozen=True)
class Series:
    """One quantity through time. History is the same in every scenario, so it is held once."""

    history: Array  # (box, *extra, year, run)
    future: Array  # (scenario, box, *extra, year, run)
    extra: Mapping[str, tuple[Label, ...]] = field(default_factory=dict)

    def whole(self, scenario: int) -> Array:
        """History and future of the scenario at this index."""
        return np.concatenate([self.history, self.future[scenario]], axis=-2)

    def room_for(self, scenarios: range) -> "Series":
        """These scenarios alone, to be filled in: in place if the future is kept, and else in an array of their own."""
        if len(self.future):
            return Series(self.history, self.future[scenarios.start : scenarios.stop], self.extra)
        return Series(
            self.history, np.empty((len(scenarios), *self.future.shape[1:]), self.future.dtype), self.extra
        )


@dataclass(frozen=True)
class Shortfall:
    """A catch that was asked for and could not be taken."""

    scenario: int  # from 1
    first_year: int
    share_in_first_year: float  # of the runs
    share_ever: float
    common_from: int = 0  # the first year with COMMON_SHARE of the runs or more, if there is one

    def note(self) -> Note:
        return Note(
            f"Scenario {self.scenario}: the TAC could not be taken from {self.first_year}, in "
            f"{percent(self.share_in_first_year)} of runs that year and {percent(self.share_ever)} in some year.",
            kind=Kind.SHORTFALL,
        )


def require_finite(arrays: Iterable[Array], remedy: str) -> None:
    """Refuse results that overflowed or are not numbers. `remedy` says which inputs to check."""
    if not all(values.max(initial=0) < _LARGEST_RESULT for values in arrays):
        raise refusal("the projection gives numbers too large to hold", remedy)


def percent(share: float) -> str:
    """A share as text, never rounded to none or all when it is neither."""
    if 0 < share < 0.001:
        return "under 0.1%"
    if 0.999 < share < 1:
        return "over 99.9%"
    return f"{100 * share:.3g}%"


def find_shortfalls(short: Iterable[Mask], first_year: int, first_scenario: int = 1) -> tuple[Shortfall, ...]:
    """Summarise each scenario's mask (year, run) of catches that fell short."""
    return tuple(
        _shortfall(number, mask, first_year)
        for number, mask in enumerate(short, first_scenario)
        if mask.any()
    )


def _shortfall(scenario: int, short: Mask, first_year: int) -> Shortfall:
    # Like every other share, this leaves out run 0, unless only run 0 fell short.
    counted = short[:, 1:] if short[:, 1:].any() else short
    year = int(np.argmax(counted.any(axis=1)))
    common = np.flatnonzero(random_runs(short).mean(axis=1) >= COMMON_SHARE)
    return Shortfall(
        scenario,
        first_year + year,
        float(counted[year].mean()),
        float(counted.any(axis=0).mean()),
        first_year + int(common[0]) if len(common) else 0,
    )


@dataclass(frozen=True)
class ReportedStatus:
    """The status in its last year that the assessment itself reports."""

    year: int
    ssb: float  # over the assessment's SSBmsy
    f: float  # over its Fmsy


@dataclass(frozen=True)
class Basis:
    """What advice must know about a projection, besides its numbers."""

    model: Model = TWO_BOX
    is_chain: bool = False  # the bootstraps are the draws of a Markov chain, in their order
    default_proxy: str = "msy"
    spr_targets: tuple[float, ...] = ()
    reported_status: ReportedStatus | None = None
    assessment_f: str = ""  # the assessment's own measure of F, in words
    constant_tacs: tuple[float | None, ...] = ()  # by scenario; None where there is no such TAC
    with_fleet_multipliers: tuple[int, ...] = ()  # the indices of those scenarios
    # What each scenario does, whatever its name: in a few words, and in full. Both are empty if that is not known.
    summaries: tuple[str, ...] = ()
    descriptions: tuple[str, ...] = ()
    management: Mapping[str, str] = field(default_factory=dict)  # what all scenarios share, by title
    # Whether the runs differ in each thing that is uncertain, such as "M". Empty if that is not known.
    uncertainty: Mapping[str, bool] = field(default_factory=dict)
    corrections: Mapping[str, str] = field(default_factory=dict)  # of PRO-2BOX's faults, by code such as "D8"


@dataclass(frozen=True, eq=False, repr=False)
class Results:
    """A finished projection.

    `results["ssb"]` is a NamedArray by scenario, run, box and year; `names` lists the other quantities.
    `benchmarks`, `scenarios`, `years`, `first_projected_year`, `notes`, `warnings`, `to_pandas` and `to_xarray`
    are public too; the rest is not.
    """

    years: range
    first_projected_year: int
    scenarios: tuple[str, ...]
    noted: tuple[Note, ...]
    series: Mapping[str, Series]
    reference: Mapping[str, Mapping[str, Array]]  # by benchmark and quantity: (box, run)
    bootstrap: IntArray  # (run,): the assessment fit that each run starts from
    interval: float  # percent
    shortfalls: tuple[Shortfall, ...] = ()
    shared_f: bool = False  # the boxes are sexes, fished by one apical F
    digits: int | None = None  # significant digits that the result files keep, if not all
    basis: Basis = field(default_factory=Basis)
    unfished_ssb: Array | None = None  # (box, run); result files hold neither this nor the next
    dynamic_unfished_ssb: Array | None = None  # (box, year, run)

    @property
    def notes(self) -> tuple[str, ...]:
        return texts(concerning(self.noted, [self.basis.default_proxy.lower()]))

    @property
    def warnings(self) -> tuple[str, ...]:
        """Those of `notes` that belong beside any probability or TAC."""
        return warning_texts(concerning(self.noted, [self.basis.default_proxy.lower()]))

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(self.series)

    @property
    def projected_years(self) -> range:
        return range(self.first_projected_year, self.years.stop)

    @property
    def boxes(self) -> int:
        return len(self.series["ssb"].history)

    @property
    def runs(self) -> int:
        return len(self.bootstrap)

    @property
    def counted_runs(self) -> int:
        """Run 0 counts only if it is the only one."""
        return max(self.runs - 1, 1)

    def __getitem__(self, name: str) -> NamedArray:
        if name not in self.series:
            raise KeyError(f"there is no series {name!r}; there are {', '.join(self.series)}")
        series = self.series[name]
        values = np.stack([series.whole(index) for index in range(len(self.scenarios))])
        axes = {
            "scenario": tuple(range(1, len(self.scenarios) + 1)),
            **self._run_and_box(),
            **series.extra,
            "year": tuple(self.years[-values.shape[-2] :]),
        }
        return NamedArray(np.moveaxis(values, -1, 1), axes)

    @property
    def benchmarks(self) -> NamedArray:
        """Reference points by benchmark, quantity, run and box."""
        quantities = tuple(next(iter(self.reference.values())))
        values = np.array(
            [[point[quantity].T for quantity in quantities] for point in self.reference.values()]
        )
        return NamedArray(
            values, {"benchmark": tuple(self.reference), "quantity": quantities, **self._run_and_box()}
        )

    def to_pandas(self) -> Any:
        """A DataFrame with the rows and columns of trajectories.csv, and each scenario's label."""
        return as_dataframe(
            {name: self._over_all_years(name) for name, each in self.series.items() if not each.extra},
            self.scenarios,
        )

    def to_xarray(self) -> Any:
        """A Dataset of every series, with each scenario's label as a coordinate."""
        return as_dataset({name: self._over_all_years(name) for name in self.series}, self.scenarios)

    def _over_all_years(self, name: str) -> NamedArray:
        """With NaN in the past, for a series that only the projection has."""
        series = self[name]
        if missing := len(self.years) - series.values.shape[-1]:
            past = np.full((*series.values.shape[:-1], missing), np.nan)
            return NamedArray(
                np.concatenate([past, series.values], axis=-1), {**series.axes, "year": tuple(self.years)}
            )
        return series

    def during(self, name: str, years: range) -> Array:
        """A series (scenario, box, year, run) in these years, past or projected."""
        # Without a measure of the assessment's own, a benchmark of that name is in apical F like the others.
        name = "f" if name == ASSESSMENT_F and not self.basis.assessment_f else name
        series, first = self.series[name], self.first_projected_year
        future = series.future[..., max(years.start - first, 0) : max(years.stop - first, 0), :]
        if years.start >= first:
            return future
        history = series.history
        if not history.shape[-2]:  # only the projection has this series
            history = np.broadcast_to(np.nan, (*history.shape[:-2], first - self.years.start, self.runs))
        past = history[..., years.start - self.years.start : years.stop - self.years.start, :]
        # A run that wrote its scenarios as it went has kept none of them, but still has its past.
        past = np.broadcast_to(past, (max(len(future), 1), *past.shape))
        return np.concatenate([past, future], axis=-2) if future.size else past

    def is_alias(self, benchmark: str) -> bool:
        """In a model that has only one MSY, "assessment" is another name for it."""
        return benchmark == ASSESSMENT and self.basis.model != SEASONAL

    def starting_in(self, year: int) -> "Results":
        """The same results, with the years before `year`, which all scenarios share, counted as past."""
        if year == self.first_projected_year:
            return self
        past, future = range(self.years.start, year), range(year, self.years.stop)
        series = {name: Series(self.during(name, past)[0], self.during(name, future)) for name in self.series}
        return replace(self, first_projected_year=year, series=series)

    def _run_and_box(self) -> dict[str, tuple[Label, ...]]:
        return {"run": tuple(range(self.runs)), "box": tuple(range(1, self.boxes + 1))}

    def __repr__(self) -> str:
        return (
            f"Results({len(self.scenarios)} scenarios, {self.runs} runs, {self.years[0]}-{self.years[-1]}: "
            f"{', '.join(self.series)})"
        )


@dataclass(frozen=True)
class StockCurves:
    """The curves behind a projection, for run 0, ready to draw."""

    ssb: Array
    expected_recruits: Array  # at `ssb`
    past_ssb: Array
    past_recruits: Array  # spawned by `past_ssb`
    f: Array
    equilibrium_yield: Array  # at `f`


def no_progress(share: float) -> None:
    pass


@dataclass(frozen=True)
class Output:
    """Which results a model is to make, and what it does with them, one group of scenarios at a time."""

    keep: bool = True  # if not, memory follows one group, and the whole's series have no future
    write: Callable[[Any], None] | None = None  # gets each group, as Results of its own
    progress: Callable[[float], None] = no_progress
    scenarios: int | None = None  # only the first so many
    landings: bool = False  # by fleet too
    dynamic_unfished: bool = False


KEEP_ALL = Output()
