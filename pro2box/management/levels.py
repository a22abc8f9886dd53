"""Levels of SSB and F, which each run works out from its own benchmarks (docs/reference/study-file.md, "Levels")."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from pro2box.core.arrays import Array
from pro2box.core.benchmark_names import f_and_ssb_names
from pro2box.core.errors import refusal
from pro2box.core.words import figure, spans

UNFISHED = "unfished"
DYNAMIC_UNFISHED = "dynamic_unfished"
CURRENT = "current"
_UNFISHED_NAMES: dict[str | None, str] = {UNFISHED: "unfished", DYNAMIC_UNFISHED: "dynamic unfished"}


@dataclass(frozen=True)
class Level:
    """`times` a benchmark, an unfished stock, or the mean or median SSB of a range of past years."""

    times: float
    of: str | range | None = None  # None: `times` is the level itself
    median: bool = False  # of the years

    def f_name(self, spr_targets: Sequence[float] = ()) -> str:
        """Such as "0.8 x Fmsy"."""
        return self._name(
            "current F" if self.of == CURRENT else f_and_ssb_names(str(self.of), spr_targets)[0]
        )

    def ssb_name(self, spr_targets: Sequence[float] = (), ssb: str = "SSB") -> str:
        """`ssb` is the model's own symbol for its biomass."""
        if isinstance(self.of, range):
            return self._name(f"{'median' if self.median else 'mean'} {ssb} of {spans(self.of)}")
        if self.of in _UNFISHED_NAMES:
            return self._name(f"{_UNFISHED_NAMES[self.of]} {ssb}")
        return self._name(f_and_ssb_names(str(self.of), spr_targets, ssb)[1])

    def _name(self, base: str) -> str:
        if self.of is None:
            return figure(self.times, 6)
        return base if self.times == 1 else f"{self.times:g} x {base}"


ZERO = Level(0.0)


@dataclass(frozen=True)
class ReferenceValues:
    """What levels are relative to. F is apical, unless the benchmark has a measure of its own."""

    f: Mapping[str, Array]  # (box, run), by benchmark
    ssb: Mapping[str, Array]  # (box, run), by benchmark and for UNFISHED
    past_years: range
    past_ssb: Array  # (box, past year, run)
    dynamic_unfished: Array | None = None  # (box, past and projected year, run)

    def f_level(self, level: Level) -> Array:
        """(box, run), per year."""
        if level.of is None:
            return np.full((len(self.past_ssb), 1), level.times)
        return level.times * _named(self.f, level.of)

    def ssb_level(self, level: Level, years: range) -> Array:
        """(box, year, run), with one row for all of `years` unless the level moves."""
        if level.of is None:
            return np.full((len(self.past_ssb), 1, 1), level.times)
        if isinstance(level.of, range):
            average = np.median if level.median else np.mean
            return level.times * average(self._past(level.of), axis=1, keepdims=True)
        if level.of != DYNAMIC_UNFISHED:
            return level.times * _named(self.ssb, level.of)[:, np.newaxis]
        if self.dynamic_unfished is None:
            raise refusal(
                "the dynamic unfished SSB is not known for these results",
                "It needs a Stock Synthesis Report. Name the study file in place of its results.",
            )
        return level.times * self.dynamic_unfished[:, self._rows(years)]

    def rounded(self, as_filed: Callable[[Array], Array]) -> "ReferenceValues":
        """With the values as the result files hold them."""
        return ReferenceValues(
            {name: as_filed(values) for name, values in self.f.items()},
            {name: as_filed(values) for name, values in self.ssb.items()},
            self.past_years,
            as_filed(self.past_ssb),
            self.dynamic_unfished,
        )

    def _rows(self, years: range) -> slice:
        return slice(years.start - self.past_years.start, years.stop - self.past_years.start)

    def _past(self, years: range) -> Array:
        known = years[0] in self.past_years and years[-1] in self.past_years
        if not known or not np.isfinite(self.past_ssb[:, self._rows(years)]).all():
            raise refusal(
                f"the SSB of {spans(years)} is not known",
                f"The years of the assessment are {spans(self.past_years) or 'not given'}.",
            )
        return self.past_ssb[:, self._rows(years)]


def _named(by_name: Mapping[str, Array], name: str | range) -> Array:
    values = {each.lower(): values for each, values in by_name.items()}.get(str(name).lower())
    if values is None:
        raise refusal(f'there is no benchmark "{name}"', f"The benchmarks are {', '.join(by_name)}.")
    return values
