"""Whether each run meets its own levels of F and SSB (docs/explanation/probabilities.md, "How runs are counted")."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from pro2box.core.arrays import Array, Mask
from pro2box.core.benchmark_names import f_series
from pro2box.core.digits import significant
from pro2box.core.errors import refusal
from pro2box.core.results import Results
from pro2box.core.summary import random_runs
from pro2box.management.levels import DYNAMIC_UNFISHED, UNFISHED, Level, ReferenceValues

CRITERIA = ("f", "ssb", "green")
# Relative. An F that is solved from a catch is only so exact, and must still tie with its benchmark.
TIE = 1e-7


@dataclass(frozen=True)
class Levels:
    """The most F and the least SSB that count as good, for one box. Either may be left open."""

    f: Level | None
    ssb: Level | None
    box: int = 1

    @classmethod
    def at(cls, benchmark: str, box: int) -> "Levels":
        return cls(Level(1.0, benchmark), Level(1.0, benchmark), box)

    @property
    def f_series(self) -> str:
        return f_series(self.f.of) if self.f and isinstance(self.f.of, str) else "f"

    @property
    def bases(self) -> set[str]:
        """The names of what the levels are multiples of, in lower case."""
        return {level.of.lower() for level in (self.f, self.ssb) if level and isinstance(level.of, str)}

    @property
    def needs_dynamic_unfished(self) -> bool:
        return self.ssb is not None and self.ssb.of == DYNAMIC_UNFISHED

    @property
    def benchmark(self) -> str | None:
        """The one benchmark that both levels are, if they are."""
        is_plain = self.f is not None and self.f == self.ssb and self.f.times == 1
        return self.f.of if is_plain and self.f and isinstance(self.f.of, str) else None

    def only(self, criterion: str) -> "Levels":
        return Levels(
            None if criterion == "ssb" else self.f, None if criterion == "f" else self.ssb, self.box
        )

    def names(self, spr_targets: Sequence[float], ssb: str = "SSB") -> tuple[str, str]:
        """Such as "Fmsy" and "0.4 x SSBmsy"."""
        f_name = self.f.f_name(spr_targets) if self.f else ""
        return f_name, self.ssb.ssb_name(spr_targets, ssb) if self.ssb else ""

    def text(self, spr_targets: Sequence[float], boxes: int = 1, noun: str = "box", ssb: str = "SSB") -> str:
        f_name, ssb_name = self.names(spr_targets, ssb)
        conditions = ((self.f, f"F <= {f_name}"), (self.ssb, f"{ssb} >= {ssb_name}"))
        stock = f" for {noun} {self.box}" if boxes > 1 else ""
        return " and ".join(words for level, words in conditions if level) + stock


@dataclass(frozen=True)
class ReferencePoint:
    """One box's levels, worked out for each run and for a range of years."""

    levels: Levels
    years: range
    f: Array | None  # (run,)
    ssb: Array | None  # (year, run), with one row if it does not move
    # The same, from benchmarks as the result files hold them.
    filed_f: Array | None
    filed_ssb: Array | None
    shared_f: bool
    digits: int | None

    def f_of(self, f: Array) -> Array:
        """From (..., box, year, run). Two sexes share a benchmark F, which is that of the more fished."""
        return f.max(axis=-3) if self.shared_f else f[..., self.levels.box - 1, :, :]

    def met(self, series: Mapping[str, Array]) -> dict[str, Mask]:
        """By criterion, from series (..., box, year, run) over `years`.

        Values are compared as the result files hold them, so that counting from those gives the same.
        """
        ssb = series["ssb"][..., self.levels.box - 1, :, :]
        f_met = ssb_met = np.ones(ssb.shape, dtype=bool)
        if self.f is not None and self.filed_f is not None:
            f = self.f_of(series[self.levels.f_series])
            filed = self._filed(f, self.filed_f)
            f_met = (filed <= self.filed_f * (1 + TIE)) | (np.abs(f - self.f) <= TIE * self.f)
        if self.ssb is not None and self.filed_ssb is not None:
            ssb_met = (self._filed(ssb, self.filed_ssb) >= self.filed_ssb * (1 - TIE)) & ~self.collapsed()
        # An extinct run has an F of 0, but meets nothing.
        alive = ~self.extinct(series)
        f_met, ssb_met = f_met & alive, ssb_met & alive
        return {"f": f_met, "ssb": ssb_met, "green": f_met & ssb_met}

    def met_in(self, results: Results) -> dict[str, Mask]:
        """By criterion: (scenario, year, run)."""
        return self.met(self.series_of(results))

    def series_of(self, results: Results) -> dict[str, Array]:
        """Those that `met` looks at: (scenario, box, year, run)."""
        names = {"ssb", self.levels.f_series} | ({"extinct"} & set(results.series))
        return {name: results.during(name, self.years) for name in names}

    def extinct(self, series: Mapping[str, Array]) -> Mask:
        if "extinct" in series:
            return series["extinct"][..., 0, :, :] == 1
        ssb = series["ssb"]
        return (ssb.sum(axis=-3) if self.shared_f else ssb[..., self.levels.box - 1, :, :]) <= 0

    def _filed(self, values: Array, level: Array) -> Array:
        """Rounding is slow, so it is left out for values too far from `level` for it to matter."""
        if self.digits is None:
            return values
        near = np.abs(values - level) <= level * 10.0 ** (1 - self.digits)
        filed = np.array(np.broadcast_to(values, near.shape), dtype=float)
        filed[near] = significant(filed[near], self.digits)
        return filed

    def collapsed(self) -> Mask:
        is_relative = self.levels.ssb is not None and self.levels.ssb.of is not None
        return self.ssb <= 0 if self.ssb is not None and is_relative else np.zeros((1, 1), dtype=bool)

    def collapse_note(self) -> str | None:
        collapsed = random_runs(self.collapsed().max(axis=0))
        if not collapsed.any():
            return None
        return (
            f"In {collapsed.sum():,} of {len(collapsed):,} runs the benchmark SSB is 0, because the stock collapses "
            "at the benchmark F. Those runs count as not meeting the SSB criterion, and so as not green."
        )


def reference_point(results: Results, levels: Levels, years: range) -> ReferencePoint:
    if levels.box not in range(1, results.boxes + 1):
        remedy = "The results have one box." if results.boxes == 1 else "Choose 1 or 2."
        raise refusal(f"there is no box {levels.box}", remedy)
    box, digits, exact = levels.box - 1, results.digits, _reference_values(results, levels)
    filed = exact if digits is None else exact.rounded(lambda values: significant(values, digits))
    f, filed_f = (
        np.broadcast_to(reference.f_level(levels.f)[box], results.runs) if levels.f else None
        for reference in (exact, filed)
    )
    ssb, filed_ssb = (
        _for_runs(reference.ssb_level(levels.ssb, years)[box], results.runs) if levels.ssb else None
        for reference in (exact, filed)
    )
    return ReferencePoint(levels, years, f, ssb, filed_f, filed_ssb, results.shared_f, digits)


def _for_runs(values: Array, runs: int) -> Array:
    return np.broadcast_to(values, (len(values), runs))


def _reference_values(results: Results, levels: Levels) -> ReferenceValues:
    ssb = {name: point["ssb"] for name, point in results.reference.items()}
    if results.unfished_ssb is not None:
        ssb[UNFISHED] = results.unfished_ssb
    past = results.series["ssb"].history
    needs_past = levels.ssb is not None and isinstance(levels.ssb.of, range)
    return ReferenceValues(
        f={name: point["f"] for name, point in results.reference.items()},
        ssb=ssb,
        past_years=range(results.years.start, results.first_projected_year),
        past_ssb=past if needs_past else past[:, :0],
        dynamic_unfished=results.dynamic_unfished_ssb,
    )
