"""The largest constant catch, or F, that meets every objective over a weighted grid.

A probability moves in steps as the catch rises, but each run's SSB and F move smoothly. So the runs' margins
forecast where to try next. The answer itself is always counted from a projection.
"""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from pro2box.advice.objectives import ROUNDING, Objective
from pro2box.advice.pool import Pool, Trials
from pro2box.advice.status import TIE, ReferencePoint
from pro2box.core.arrays import Array, Mask, ratio

_DIGITS = 4
_MOST_HALVINGS = 40
_DOUBLINGS_BEFORE_THE_TOP = 3
_GUIDED_STEPS = 8
Z_95 = 1.96  # standard errors


@dataclass(frozen=True)
class Trial:
    """One member's runs under one level."""

    met: list[Mask]  # by objective: (year, run)
    margins: list[Array]  # the same
    short: Mask | None = None  # (run,): the catch could not be taken in some year that was projected


def judge(trials: Trials, points: Sequence[ReferencePoint], level: float) -> Trial:
    """Projects only as far as the objectives look."""
    start = trials.years.start
    series = trials.project(level, max(point.years.stop for point in points) - start)
    short = np.asarray(series["short"][:, trials.first_year - start :].any(axis=(0, 1)))
    rows = [slice(point.years.start - start, point.years.stop - start) for point in points]
    return _judged(points, [{name: each[:, own] for name, each in series.items()} for own in rows], short)


def _judged(
    points: Sequence[ReferencePoint], series: Sequence[Mapping[str, Array]], short: Mask | None = None
) -> Trial:
    """From series (box, year, run) over each point's years."""
    pairs = list(zip(points, series, strict=True))
    return Trial(
        [point.met(own)["green"] for point, own in pairs], [_margins(*pair) for pair in pairs], short
    )


def _margins(point: ReferencePoint, series: Mapping[str, Array]) -> Array:
    """By how much each run meets its levels: (year, run), from -1 to 1, and negative where it does not."""
    ssb = series["ssb"][point.levels.box - 1]
    least = np.ones(ssb.shape)
    if point.filed_f is not None:
        f, most_f = point.f_of(series[point.levels.f_series]), _edge(point.filed_f, point.digits, side=1)
        least = ratio(most_f - f, most_f + f)
    if point.filed_ssb is not None:
        least_ssb = _edge(point.filed_ssb, point.digits, side=-1)
        least = np.minimum(least, np.where(point.collapsed(), -1, ratio(ssb - least_ssb, ssb + least_ssb)))
    return np.where(point.extinct(series), -1, least).astype(np.float32)


def _edge(level: Array, digits: int | None, side: int) -> Array:
    """The value beyond `level`, above it for a `side` of 1 and below for -1, that still rounds to a tie."""
    level = level * (1 + side * TIE)
    if digits is None:
        return level
    last_digit = 10 ** (np.floor(np.log10(np.where(level > 0, level, 1e-30))) - digits + 1)
    return side * (np.floor(side * level / last_digit) + 0.5) * last_digit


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
    # The rest is worked out for the whole grid only.
    share_short: float = 0.0  # of the runs, at the level
    lower: float | None = None  # of the level's 95% Monte Carlo interval
    upper: float | None = None  # None also if the runs cannot rule out any higher level

    @property
    def no_tac(self) -> str | None:
        """Why there is no level."""
        if self.level is not None:
            return None
        return "none is low enough" if self.binding else "none is too high"


class TacSearch:
    """Remembers each member's trials, so that searches over parts of the grid share them."""

    def __init__(
        self, pooled: Pool, objectives: Sequence[Objective], map_trials: Callable[..., Iterable[Trial]] = map
    ) -> None:
        self.pooled, self.objectives, self._map = pooled, objectives, map_trials
        self.trials = [each.trials for each in pooled.members if each.trials]
        self.first_year = self.trials[0].first_year
        by_objective = (pooled.reference_points(each.levels, each.years) for each in objectives)
        self._points = list(zip(*by_objective, strict=True))
        self._tried: list[dict[float, Trial]] = [{} for _ in self.trials]

    def remember(self, level: float, scenario: int) -> None:
        """A scenario with a constant level is a trial that has been made already."""
        for known, points, results in zip(self._tried, self._points, self.pooled.results, strict=True):
            by_point = [
                {name: each[scenario] for name, each in point.series_of(results).items()} for point in points
            ]
            known[level] = _judged(points, by_point)

    def largest(self, part: Sequence[int] | None = None) -> LargestTac:
        """Over the whole grid, or over the members of a `part`."""
        members = range(len(self.trials)) if part is None else part
        pooled, first = self.pooled.part(members), self.trials[members[0]]
        targets = np.array([each.probability for each in self.objectives]) - ROUNDING

        def counted(met: Sequence[Sequence[Mask]]) -> Array:
            """From masks by member and objective, to (probability and standard error, objective)."""
            return np.transpose(
                [pooled.chance(*pair) for pair in zip(self.objectives, zip(*met, strict=True), strict=True)]
            )

        @cache
        def chances(level: float) -> Array:
            return counted([each.met for each in self._at(level, members)])

        def search(errors: float) -> tuple[float | None, float | None]:
            """With each probability so many standard errors higher."""
            return largest_level(
                lambda level: min((1, errors) @ chances(level) - targets),
                lambda level: min(
                    (1, errors) @ counted([self._forecast(level, at) for at in members]) - targets
                ),
                first.guess,
                first.highest,
                set.intersection(*(set(self._tried[member]) for member in members)),
            )

        good, bad = search(0)
        binding = None if bad is None else self.objectives[int(np.argmin(chances(bad)[0] - targets))]
        at_end = zip(self.objectives, *chances(good or 0.0).tolist(), strict=True)
        found = LargestTac(
            None if bad is None else good, binding, tuple(Chance(each.name, *rest) for each, *rest in at_end)
        )
        if found.level is None or part is not None:
            return found
        trials = self._at(found.level, members, with_shortfalls=True)
        short = float(pooled.share([each.short for each in trials if each.short is not None])[0])
        (lower, _), (upper, beyond) = search(-Z_95), search(Z_95)
        return replace(found, share_short=short, lower=lower or 0.0, upper=None if beyond is None else upper)

    def _at(self, level: float, members: Sequence[int], with_shortfalls: bool = False) -> list[Trial]:
        def is_known(member: int) -> bool:
            trial = self._tried[member].get(level)
            return trial is not None and not (with_shortfalls and trial.short is None)

        new = [member for member in members if not is_known(member)]
        trials = self._map(
            judge, [self.trials[at] for at in new], [self._points[at] for at in new], [level] * len(new)
        )
        for member, trial in zip(new, trials, strict=True):
            self._tried[member][level] = trial
        return [self._tried[member][level] for member in members]

    def _forecast(self, level: float, member: int) -> list[Mask]:
        """Which runs will meet each objective, on the line through the margins of the two nearest trials."""
        tried = self._tried[member]
        near, far = sorted(tried, key=lambda each: abs(each - level))[:2]
        way = (level - near) / (far - near)
        return [
            here + (there - here) * way >= 0
            for here, there in zip(tried[near].margins, tried[far].margins, strict=True)
        ]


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
    from scipy.optimize.elementwise import bracket_root

    if margin(0.0) < 0:
        return None, 0.0
    side = np.vectorize(lambda level: 1.0 if margin(min(float(level), highest)) >= 0 else -1.0, cache=True)
    high = min((level for level in tried if margin(level) < 0), default=math.inf)
    low = max((level for level in tried if level < high), default=0.0)
    if high == math.inf:
        start = min(max(guess, 2 * low), highest)
        if (
            not bracket_root(side, 0, start, xmin=0, maxiter=_DOUBLINGS_BEFORE_THE_TOP).success
            and margin(highest) >= 0
        ):
            return highest, None
        doubled = bracket_root(side, 0, start, xmin=0).bracket
        low, high = max(low, float(doubled[0])), min(float(doubled[1]), highest)
    if low == 0:
        halved = bracket_root(side, high / 2, high, xmin=0, xmax=high, maxiter=_MOST_HALVINGS)
        if not halved.success:
            return 0.0, float(halved.bracket[0])
        low, high = map(float, halved.bracket)
    # Searching on the printed grid makes the printed answer the very one that was tried.
    scale = 10 ** max(_DIGITS - 1 - math.floor(math.log10(low)), 0)
    good, bad = math.floor(low * scale), math.ceil(high * scale)
    for _ in range(_GUIDED_STEPS):
        if bad - good > 1:
            trial = max(_last_met(likely_margin, good, bad, scale), good + 1)
            good, bad = (trial, bad) if margin(trial / scale) >= 0 else (good, trial)
    good = _last_met(margin, good, bad, scale)
    return good / scale, (good + 1) / scale


def _last_met(margin: Callable[[float], float], good: int, bad: int, scale: int) -> int:
    """The last of the steps, of 1/`scale`, from `good` to before `bad`, whose margin is not negative."""
    from scipy.optimize import bisect

    def side(at: float) -> int:
        step = math.floor(at)
        return 1 if step <= good or (step < bad and margin(step / scale) >= 0) else -1

    return round(bisect(side, good, bad, xtol=0.4)) - 1
