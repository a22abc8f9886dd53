"""The Kobe II strategy matrix, from one set of results or several pooled."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pro2box.advice.status import CRITERIA, ReferencePoint, reference_point, share_and_variance
from pro2box.core.arrays import Array
from pro2box.core.errors import refusal
from pro2box.core.named import Label, NamedArray
from pro2box.core.results import Results
from pro2box.core.words import counted, spans

BANDS = (50, 60, 70, 80, 90)


@dataclass(frozen=True, eq=False)
class KobeMatrix:
    """`probability` and its Monte Carlo `standard_error` are by criterion ("f", "ssb", "green"), scenario and year."""

    probability: NamedArray
    standard_error: NamedArray
    labels: tuple[str, ...]  # by scenario
    method: str  # how runs were counted, in words
    notes: tuple[str, ...]


def whole_percent(share: float) -> int:
    return int(100 * share + 0.5 + 1e-9)


def band(percent: int) -> int:
    """0 below 50%, then 1 to 5."""
    return sum(percent >= lowest for lowest in BANDS)


@dataclass(frozen=True)
class Pool:
    """Results that describe the same scenarios and years."""

    names: tuple[str, ...]
    results: tuple[Results, ...]
    weights: Array  # summing to 1
    labels: tuple[str, ...]
    years: range  # projected

    def reference_points(self, proxy: str, box: int) -> list[ReferencePoint]:
        return [
            reference_point(each.reference, proxy, box, each.shared_f, each.digits) for each in self.results
        ]

    def about(self, name: str, note: str) -> str:
        return f"{name}: {note}" if len(self.names) > 1 else note


def pool(names: Sequence[str], results: Sequence[Results], weights: Sequence[float] | None) -> Pool:
    if not results:
        raise refusal("there are no results to count", "Name at least one folder.")
    shares = np.ones(len(results)) if weights is None else np.array(weights, dtype=float)
    if shares.shape != (len(results),) or not ((shares >= 0) & (shares < 1e300)).all() or not shares.any():
        cause = (
            f"the weights must be {counted(len(results), 'number')} of at least 0, "
            f"one for each folder, and not all 0"
        )
        raise refusal(cause, f"The folders are, in order: {', '.join(names)}.")
    first = next((at for at, each in enumerate(results) if all(each.scenarios)), 0)
    for name, each in zip(names, results, strict=True):
        if difference := _difference(each, results[first]):
            raise refusal(
                f"{difference} in {names[first]}",
                "Only results with the same scenarios and years can be pooled.",
                name,
            )
    labels = tuple(label or f"scenario {number}" for number, label in enumerate(results[first].scenarios, 1))
    return Pool(tuple(names), tuple(results), shares / shares.sum(), labels, results[first].projected_years)


def _difference(these: Results, those: Results) -> str:
    if len(these.scenarios) != len(those.scenarios):
        return f"the scenarios differ: there are {len(these.scenarios)} here, but {len(those.scenarios)}"
    if these.projected_years != those.projected_years:
        return (
            f"the projected years differ: they are {spans(these.projected_years)} here, "
            f"but {spans(those.projected_years)}"
        )
    if these.boxes != those.boxes:
        return f"the boxes differ: there are {these.boxes} here, but {those.boxes}"
    for number, (here, there) in enumerate(zip(these.scenarios, those.scenarios, strict=True), 1):
        if here and here != there:
            return f'the scenarios differ: number {number} is "{here}" here, but "{there}"'
    return ""


def kobe_matrix(pooled: Pool, proxy: str, box: int, years: Sequence[int] | None = None) -> KobeMatrix:
    chosen = sorted(set(pooled.years if years is None else years))
    if not chosen or not set(chosen) <= set(pooled.years):
        raise refusal(
            f"the years {spans(set(chosen) - set(pooled.years))} are not projected",
            f"Choose from {spans(pooled.years)}.",
        )
    columns = np.array(chosen) - pooled.years.start
    probability, variance = np.zeros((2, len(CRITERIA), len(pooled.labels), len(chosen)))
    notes = []
    for name, each, point, weight in zip(
        pooled.names, pooled.results, pooled.reference_points(proxy, box), pooled.weights, strict=True
    ):
        met = point.met(*(each.series[key].future[:, :, columns] for key in ("f", "ssb")))
        share, error = share_and_variance(np.array(list(met.values())), each.bootstrap)
        probability += weight * share
        variance += weight**2 * error
        if note := point.collapse_note():
            notes.append(pooled.about(name, note))
        if each.runs == 1:
            notes.append(pooled.about(name, "There is only run 0, so every probability is 0 or 1."))
    axes: dict[str, tuple[Label, ...]] = {
        "criterion": tuple(CRITERIA),
        "scenario": tuple(range(1, len(pooled.labels) + 1)),
        "year": tuple(chosen),
    }
    return KobeMatrix(
        NamedArray(np.minimum(probability, 1), axes),
        NamedArray(np.sqrt(variance), axes),
        pooled.labels,
        _method(pooled, box),
        tuple(notes),
    )


def _method(pooled: Pool, box: int) -> str:
    first, several = pooled.results[0], len(pooled.results) > 1
    runs = counted(sum(max(each.runs - 1, 1) for each in pooled.results), "run")
    weights = (
        "equal weights"
        if np.ptp(pooled.weights) == 0
        else "weights " + ", ".join(f"{share:.3g}" for share in pooled.weights)
    )
    precision = (
        f"the {first.digits} significant digits of the result files" if first.digits else "a relative 1e-9"
    )
    return (
        f"Counted over {runs}"
        + f" in {len(pooled.results)} folders with {weights}" * several
        + ", leaving out run 0" * (first.runs > 1)
        + f", for box {box}" * (first.boxes > 1)
        + f". F is apical F{' over both sexes' * first.shared_f}, and each run is compared with its own benchmark. "
        + f"A tie counts as met, within {precision}."
    )
