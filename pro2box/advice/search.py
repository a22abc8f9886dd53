"""The largest constant catch, or F, that meets every objective over a weighted grid."""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from pro2box.advice.leeway import leeway, likely_met
from pro2box.advice.objectives import ROUNDING, Objective
from pro2box.advice.pool import Pool
from pro2box.advice.status import ReferencePoint
from pro2box.core.arrays import Array, Mask

_DIGITS = 4
_MOST_HALVINGS = 40
_DOUBLINGS_BEFORE_THE_TOP = 4
_GUIDED_STEPS = 8


@dataclass(frozen=True)
class Trials:
    """A model's way to project one constant level. It may be sent to another process."""

    project: Callable[[float, int], Mapping[str, Array]]  # series (box, year, run), for so many years
    years: range  # projected
    first_year: int  # of the level
    guess: float
    highest: float  # beyond this, more changes nothing
    shares: dict[str, float]
    terms: str  # what else holds, in words


@dataclass(frozen=True)
class Trial:
    """One member's runs under one level."""

    met: list[Mask]  # by objective: (year, run)
    leeway: list[Array]  # the same
    short: Mask | None = None  # (run,): the catch could not be taken in some year that was projected


def judge(trials: Trials, points: Sequence[ReferencePoint], level: float) -> Trial:
    """Projects only as far as the objectives look."""
    start = trials.years.start
    series = trials.project(level, max(point.years.stop for point in points) - start)
    short = np.asarray(series["short"][:, trials.first_year - start :].any(axis=(0, 1)))
    return verdict_on(series, start, points, short)


def verdict_on(
    series: Mapping[str, Array], first_year: int, points: Sequence[ReferencePoint], short: Mask | None = None
) -> Trial:
    """From series (box, year, run) that begin in `first_year`."""
    verdict = Trial([], [], short)
    for point in points:
        rows = slice(point.years.start - first_year, point.years.stop - first_year)
        own = {name: values[:, rows] for name, values in series.items()}
        verdict.met.append(point.met(own)["green"])
        verdict.leeway.append(leeway(point, own))
    return verdict


@dataclass(frozen=True)
class Chance:
    """An objective's probability, and its Monte Carlo standard error."""

    name: str
    probability: float
    standard_error: float


@dataclass(frozen=True)
class LargestTac:
    level: float | None  # None: nothing is low enough, or nothing too high
    binding: Objective | None  # the one that more would miss, or that even no fishing misses
    chances: tuple[Chance, ...]  # at the level; without one, at the end of the search
    share_short: float = 0.0  # of the runs, at the level


class TacSearch:
    """Remembers each member's verdicts, so that searches over parts of the grid share their trials."""

    def __init__(
        self,
        pooled: Pool,
        objectives: Sequence[Objective],
        trials: Sequence[Trials],
        map_trials: Callable[..., Iterable[Trial]] = map,
    ) -> None:
        self._pool, self._objectives, self._trials, self._map = pooled, objectives, trials, map_trials
        by_objective = (pooled.reference_points(each.levels, each.years) for each in objectives)
        self._points = list(zip(*by_objective, strict=True))
        self._verdicts: list[dict[float, Trial]] = [{} for _ in trials]

    def remember(self, level: float, scenario: int) -> None:
        """A scenario with a constant level is a trial that has been made already."""
        years, names = self._pool.years, {"ssb", *(each.levels.f_series for each in self._objectives)}
        for known, points, results in zip(self._verdicts, self._points, self._pool.results, strict=True):
            series = {name: results.during(name, years)[scenario] for name in names}
            known[level] = verdict_on(series, years.start, points)

    def largest(self, members: Sequence[int] | None = None, with_shortfalls: bool = True) -> LargestTac:
        members = range(len(self._trials)) if members is None else members
        pooled, first = self._pool.part(members), self._trials[members[0]]
        chances: dict[float, tuple[Chance, ...]] = {}

        def margins(level: float) -> list[float]:
            if level not in chances:
                chances[level] = self._chances(pooled, self._at(level, members))
            pairs = zip(chances[level], self._objectives, strict=True)
            return [chance.probability - objective.probability + ROUNDING for chance, objective in pairs]

        def likely_margin(level: float) -> float:
            return min(
                float(each.chance(pooled, self._likely(level, members, index))[0])
                - each.probability
                + ROUNDING
                for index, each in enumerate(self._objectives)
            )

        tried = set.intersection(*(set(self._verdicts[member]) for member in members))
        good, bad = largest_level(
            lambda level: min(margins(level)), likely_margin, first.guess, first.highest, tried
        )
        binding = None if bad is None else self._objectives[margins(bad).index(min(margins(bad)))]
        shown = 0.0 if good is None else good
        margins(shown)
        if good is None or bad is None:
            return LargestTac(None, binding, chances[shown])
        if not with_shortfalls:
            return LargestTac(good, binding, chances[good])
        verdicts = self._at(good, members, with_shortfalls=True)
        short = pooled.share([each.short for each in verdicts if each.short is not None])[0]
        return LargestTac(good, binding, chances[good], float(short))

    def _at(self, level: float, members: Sequence[int], with_shortfalls: bool = False) -> list[Trial]:
        def is_known(member: int) -> bool:
            verdict = self._verdicts[member].get(level)
            return verdict is not None and not (with_shortfalls and verdict.short is None)

        new = [member for member in members if not is_known(member)]
        verdicts = self._map(
            judge, [self._trials[at] for at in new], [self._points[at] for at in new], [level] * len(new)
        )
        for member, verdict in zip(new, verdicts, strict=True):
            self._verdicts[member][level] = verdict
        return [self._verdicts[member][level] for member in members]

    def _likely(self, level: float, members: Sequence[int], objective: int) -> list[Mask]:
        return [
            likely_met(
                level, {tried: each.leeway[objective] for tried, each in self._verdicts[member].items()}
            )
            for member in members
        ]

    def _chances(self, pooled: Pool, verdicts: Sequence[Trial]) -> tuple[Chance, ...]:
        return tuple(
            Chance(
                objective.name, *map(float, objective.chance(pooled, [each.met[index] for each in verdicts]))
            )
            for index, objective in enumerate(self._objectives)
        )


def largest_level(
    margin: Callable[[float], float],
    likely_margin: Callable[[float], float],
    guess: float,
    highest: float,
    tried: Iterable[float] = (),
) -> tuple[float | None, float | None]:
    """The largest level whose `margin` is not negative, to a whole unit or four digits, and the next one up.

    The first is None if even 0 falls short, and the second if even `highest` does not. The margin is taken to
    fall as the level rises. It is cheap to ask for again, and at the levels that were `tried`. `likely_margin`
    is a cheap forecast of it, which only chooses the levels to try.
    """
    if margin(0.0) < 0:
        return None, 0.0
    high = min((level for level in tried if margin(level) < 0), default=math.inf)
    low = max((level for level in tried if level < high), default=0.0)
    doublings = 0
    while high == math.inf:
        if doublings == _DOUBLINGS_BEFORE_THE_TOP and margin(highest) >= 0:
            return highest, None
        level, doublings = min(max(guess, 2 * low), highest), doublings + 1
        low, high = (level, high) if margin(level) >= 0 else (low, level)
    for _ in range(_MOST_HALVINGS):
        if low > 0:
            return _narrowed(margin, likely_margin, low, high)
        low, high = (high / 2, high) if margin(high / 2) >= 0 else (0.0, high / 2)
    return 0.0, high


def _narrowed(
    margin: Callable[[float], float], likely_margin: Callable[[float], float], low: float, high: float
) -> tuple[float, float]:
    """Tries where the forecast puts the answer. If that is slow to close in, bisection takes over."""
    # Searching on the printed grid makes the printed answer the very one that was tried.
    scale = 10 ** max(_DIGITS - 1 - math.floor(math.log10(low)), 0)
    good, bad, steps = math.floor(low * scale), math.ceil(high * scale), 0
    while bad - good > 1:
        trial, steps = (good + bad) // 2, steps + 1
        if steps <= _GUIDED_STEPS:
            between = range(good + 1, bad)
            likely_good = bisect_left(between, True, key=lambda each: likely_margin(each / scale) < 0)
            trial = between[max(likely_good - 1, 0)]
        good, bad = (trial, bad) if margin(trial / scale) >= 0 else (good, trial)
    return good / scale, bad / scale
