"""How the advice moves from one set of results to another."""

from dataclasses import dataclass

import numpy as np

from pro2box.core.arrays import Array, ratio
from pro2box.core.benchmark_names import benchmark_title
from pro2box.core.results import Results
from pro2box.core.summary import STATISTICS, summarise

_BENCHMARK_QUANTITIES = {"f": "F", "ssb": "SSB", "yield": "yield"}
_MEASURES = (
    ("median SSB", "ssb", "median"),
    ("lower SSB", "ssb", "lower"),
    ("median yield", "yield", "median"),
)
_KOBE_TITLES = {"f": "P(F)", "ssb": "P(SSB)", "green": "P(green)"}
_NEARLY_NOTHING = 0.01  # of a scenario's largest value: a change in a collapsed stock is judged against this


@dataclass(frozen=True)
class Change:
    """A quantity that moved. For a scenario, it is given in the year in which it moved most."""

    quantity: str  # such as "F at MSY", "lower SSB" or "P(green)"
    box: int
    old: float
    new: float
    scenario: int | None = None
    year: int | None = None
    benchmark: str = ""


def benchmark_changes(old: Results, new: Results, tolerance: float) -> list[Change]:
    """Of the medians over runs."""
    changes, targets = [], new.basis.spr_targets or old.basis.spr_targets
    for box in range(new.boxes):
        for name, point in new.reference.items():
            for quantity, word in _BENCHMARK_QUANTITIES.items():
                if quantity in point and quantity in old.reference.get(name, {}):
                    before, after = (
                        float(_statistic(each.reference[name][quantity][box], "median", new.interval))
                        for each in (old, new)
                    )
                    if abs(after - before) > tolerance * abs(before):
                        title = f"{word} at {benchmark_title(name, targets)}"
                        changes.append(Change(title, box + 1, before, after, benchmark=name))
    return changes


def series_changes(old: Results, new: Results, years: range, tolerance: float) -> list[Change]:
    """`years` are projected in both."""
    changes = []
    for title, name, statistic in _MEASURES:
        if name not in old.series or name not in new.series:
            continue
        before, after = (_statistic(each.during(name, years), statistic, new.interval) for each in (old, new))
        for scenario, box in np.ndindex(min(len(before), len(after)), new.boxes):
            one, other = before[scenario, box], after[scenario, box]
            floor = _NEARLY_NOTHING * max(np.abs(one).max(), np.abs(other).max())
            moved = ratio(np.abs(other - one), np.maximum(np.abs(one), floor))
            if moved[at := int(moved.argmax())] > tolerance:
                changes.append(
                    Change(title, box + 1, float(one[at]), float(other[at]), scenario + 1, years[at])
                )
    return changes


def kobe_changes(old: Array, new: Array, criteria: tuple[str, ...], box: int, years: range) -> list[Change]:
    """`old` and `new` are probabilities (criterion, scenario, year)."""
    changes = []
    for criterion, scenario in np.ndindex(len(criteria), min(old.shape[1], new.shape[1])):
        one, other = old[criterion, scenario], new[criterion, scenario]
        at = int(np.abs(other - one).argmax())
        if abs(other[at] - one[at]) > 1e-9:
            title = _KOBE_TITLES[criteria[criterion]]
            changes.append(Change(title, box, float(one[at]), float(other[at]), scenario + 1, years[at]))
    return changes


def _statistic(values: Array, name: str, interval: float) -> Array:
    return summarise(values, interval)[..., STATISTICS.index(name)]
