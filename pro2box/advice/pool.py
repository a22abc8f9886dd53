"""Several sets of results, weighed as one: the members of a grid, or finished folders."""

import math
import posixpath
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np

from pro2box.advice.objectives import ROUNDING, Count, Objective
from pro2box.advice.status import Levels, ReferencePoint, reference_point
from pro2box.core.arrays import Array, IntArray, Mask, even_pieces
from pro2box.core.errors import InputError, refusal
from pro2box.core.models import NO_SSB_IN_TONNES, Model
from pro2box.core.notes import Kind, Note, merged
from pro2box.core.results import Results, Shortfall, StockCurves
from pro2box.core.summary import random_runs
from pro2box.core.words import counted, spans

_FEWEST_BATCHES = 20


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
    years_alike: range  # after any interim: the scenarios are alike in these, and differ later


@dataclass(frozen=True)
class Member:
    """One assessment's results, and whatever else is known of it."""

    name: str
    results: Results
    notes: tuple[str, ...] = ()  # from reading stored results
    settings: Mapping[str, str] = field(default_factory=dict)
    curves: StockCurves | None = None
    # The rest is known only of a study.
    inputs: Sequence[Path] = ()
    first_free_year: int | None = None  # after the interim
    objectives: tuple[Objective, ...] = ()
    trials: Trials | None = None


@dataclass(frozen=True)
class Pool:
    """Members that describe the same scenarios and years."""

    members: tuple[Member, ...]
    weights: Array  # above 0, and summing to 1
    labels: tuple[str, ...]
    years: range  # projected
    factors: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # each member's value of each factor
    left_out: tuple[Member, ...] = ()  # for their weight of 0

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(each.name for each in self.members)

    @cached_property
    def far_folder(self) -> str:
        """That holds all members, if it is outside the study's own. It is too long to repeat."""
        is_far = len(self.names) > 1 and all(name.startswith("../") for name in self.names)
        return posixpath.commonpath([posixpath.dirname(name) for name in self.names]) if is_far else ""

    @cached_property
    def short_names(self) -> tuple[str, ...]:
        return tuple(
            name.removeprefix(f"{self.far_folder}/") if self.far_folder else name for name in self.names
        )

    @cached_property
    def results(self) -> tuple[Results, ...]:
        return tuple(each.results for each in self.members)

    @property
    def inputs(self) -> list[Path]:
        return [path for each in (*self.members, *self.left_out) for path in each.inputs]

    @property
    def models(self) -> dict[Model, list[int]]:
        """The members of each kind."""
        kinds = [each.basis.model for each in self.results]
        return {kind: [at for at, each in enumerate(kinds) if each == kind] for kind in dict.fromkeys(kinds)}

    @property
    def mixes_models(self) -> bool:
        """If so, SSB and F mean different things in its members, and only their ratios may be pooled."""
        return len(self.models) > 1

    @property
    def ssb(self) -> str:
        """What to call the series "ssb". It is an SSB only if it is one in every member."""
        return "SSB" if all(model.ssb == "SSB" for model in self.models) else "B"

    @property
    def short_because(self) -> str:
        return " or ".join(dict.fromkeys(model.short_because for model in self.models))

    @property
    def spr_targets(self) -> tuple[float, ...]:
        """Empty if the members differ in them."""
        known = {each.basis.spr_targets for each in self.results} - {()}
        return known.pop() if len(known) == 1 else ()

    @property
    def default_proxy(self) -> str:
        proxies = {each.basis.default_proxy for each in self.results}
        if len(proxies) > 1:
            cause = f"these results have different default benchmarks: {', '.join(sorted(proxies))}"
            raise refusal(cause, "Choose one for all of them with --proxy.")
        return proxies.pop()

    @property
    def box_noun(self) -> str:
        return "sex" if self.results[0].shared_f else "stock"

    def of_stock(self, box: int) -> str:
        """Such as " of stock 2", where there are two."""
        return f" of {self.box_noun} {box}" if self.results[0].boxes > 1 else ""

    @property
    def of_both(self) -> str:
        return (
            f" for both {'sexes' if self.results[0].shared_f else 'stocks'} together"
            if self.results[0].boxes > 1
            else ""
        )

    def text(self, aim: Levels | Objective) -> str:
        return aim.text(self.spr_targets, self.results[0].boxes, self.box_noun, self.ssb)

    def level_names(self, levels: Levels) -> tuple[str, str]:
        """Such as "Fmsy" and "SSBmsy"."""
        return levels.names(self.spr_targets, self.ssb)

    def ratio_names(self, levels: Levels) -> tuple[str, str]:
        """Such as "F / Fmsy" and "SSB / SSBmsy"."""
        f_name, ssb_name = self.level_names(levels)
        return f"F / {f_name}", f"{self.ssb} / {ssb_name}"

    def reference_points(self, levels: Levels, years: range) -> list[ReferencePoint]:
        # Finished results of two age-structured models both have an SSB, and could always be judged by one.
        is_mixed = self.mixes_models and (self.ssb != "SSB" or self.factors)
        if is_mixed and levels.ssb and levels.ssb.of is None and levels.ssb.times:
            raise refusal(*NO_SSB_IN_TONNES)
        points = []
        for name, each in zip(self.names, self.results, strict=True):
            try:
                points.append(reference_point(each, levels, years))
            except InputError as error:
                file = name if len(self.names) > 1 else ""
                raise InputError(*(replace(problem, file=file) for problem in error.problems)) from None
        return points

    def share(self, scores: Sequence[Array]) -> tuple[Array, Array]:
        """The weighted mean of each member's scores (..., run), and its Monte Carlo standard error.

        Run 0 is left out unless it is the only one. Members with the same bootstraps usually have the same
        draws too, so their runs are paired: the error comes from the spread of each run's weighted mean. That
        is right whether or not they do. Members of different kinds are independent.
        """
        share: Array = np.zeros(1)
        paired: dict[tuple[Model, bool, int, int], Array] = {}
        for score, each, weight in zip(scores, self.results, self.weights, strict=True):
            mean, by_bootstrap = random_runs(score).mean(axis=-1), _by_bootstrap(score, each.bootstrap)
            share = share + weight * mean
            kind = (each.basis.model, each.basis.is_chain, each.runs, by_bootstrap.shape[-1])
            paired[kind] = paired.get(kind, 0) + weight * (by_bootstrap - mean[..., np.newaxis])
        variance = sum(_variance(offsets, is_chain) for (_, is_chain, *_), offsets in paired.items())
        return tidy(share).reshape(np.shape(variance)), np.sqrt(variance)

    def chance(self, objective: Objective, met: Sequence[Mask]) -> tuple[Array, Array]:
        """Its probability and standard error, from each member's mask (..., year, run) over its years."""
        if objective.count is Count.ALL:
            return self.share([np.asarray(mask.all(axis=-2)) for mask in met])
        if objective.count is Count.MEAN:
            return self.share([mask.mean(axis=-2) for mask in met])
        share, error = self.share(met)
        worst = share.argmin(axis=-1)[..., np.newaxis]
        return np.take_along_axis(share, worst, -1)[..., 0], np.take_along_axis(error, worst, -1)[..., 0]

    def about(self, notes: Iterable[Iterable[Note | str | None]]) -> list[str]:
        """From each member's notes."""
        return merged(zip(self.short_names, notes, strict=True))

    def reading_notes(self) -> list[str]:
        return self.about(each.notes for each in self.members)

    def run_notes(self) -> list[str]:
        """Shortfalls have a table of their own, and a benchmark in use has its notes among the warnings."""
        left_out = (Kind.SHORTFALL, Kind.BENCHMARK)
        return self.about([note for note in each.noted if note.kind not in left_out] for each in self.results)

    def shortfalls(self) -> list[Shortfall]:
        """By scenario, over all members."""
        by_scenario: dict[int, list[tuple[float, Shortfall]]] = defaultdict(list)
        for weight, each in zip(self.weights.tolist(), self.results, strict=True):
            for shortfall in each.shortfalls:
                by_scenario[shortfall.scenario].append((weight, shortfall))
        pooled = []
        for scenario, weighted in sorted(by_scenario.items()):
            year = min(each.first_year for _, each in weighted)
            at_first = sum(
                weight * each.share_in_first_year for weight, each in weighted if each.first_year == year
            )
            pooled.append(
                Shortfall(
                    scenario, year, at_first, sum(weight * each.share_ever for weight, each in weighted)
                )
            )
        return pooled

    def by_factor(self) -> dict[str, dict[str, list[int]]]:
        """The indices of the members that have each value of each factor."""
        groups: dict[str, dict[str, list[int]]] = {factor: {} for factor in self.factors}
        for factor, values in self.factors.items():
            for member, value in enumerate(values):
                groups[factor].setdefault(value, []).append(member)
            if self.mixes_models:  # a factor may be of only one kind
                groups[factor].pop("", None)
        return groups

    def part(self, members: Sequence[int]) -> "Pool":
        weights = self.weights[list(members)]
        return Pool(
            tuple(self.members[at] for at in members), weights / weights.sum(), self.labels, self.years
        )


def tidy(share: Array) -> Array:
    """Sums of weights are not exact, and 0.8999999999999999 would seem to miss a target of 0.9."""
    short = np.round(share, 9)
    return np.where(np.abs(share - short) < ROUNDING, short, share)


def _by_bootstrap(score: Array, bootstrap: IntArray) -> Array:
    """Runs from one bootstrap are not independent, so the bootstrap is the unit, unless there is only one."""
    score, bootstraps = random_runs(score), 1 + np.count_nonzero(np.diff(random_runs(bootstrap)))
    return score.reshape(*score.shape[:-1], bootstraps if bootstraps > 1 else score.shape[-1], -1).mean(
        axis=-1
    )


def _variance(offsets: Array, is_chain: bool) -> Array:
    """Of a mean, from the n offsets from it. A chain's are autocorrelated, but the sums of sqrt(n) batches hardly."""
    count = offsets.shape[-1]
    independent = (offsets**2).mean(axis=-1) / count
    if not is_chain or count <= _FEWEST_BATCHES:
        return independent
    pieces = even_pieces(count, count // max(math.isqrt(count), _FEWEST_BATCHES))
    sums = np.add.reduceat(offsets, [piece.start for piece in pieces], axis=-1)
    # So few batches can agree by chance, and a chain is not better than independent draws.
    return np.maximum((sums**2).sum(axis=-1) / count**2 * len(pieces) / (len(pieces) - 1), independent)


def normalised_weights(names: Sequence[str], weights: Sequence[float] | None, what: str = "folder") -> Array:
    if not names:
        raise refusal("there are no results to count", f"Name at least one {what}.")
    shares = np.ones(len(names)) if weights is None else np.array(weights, dtype=float)
    if shares.shape != (len(names),) or not ((shares >= 0) & (shares < 1e300)).all() or not shares.any():
        cause = f"the weights must be {counted(len(names), 'number')} of at least 0, one for each {what}, and not all 0"
        raise refusal(cause, f"They are, in order: {', '.join(names)}.")
    return shares / shares.sum()


class Shape(NamedTuple):
    """What members must share to be pooled."""

    scenarios: tuple[str, ...]  # their names, which are empty if they are not known
    years: range  # projected
    boxes: int


def pool(
    members: Sequence[Member], weights: Array, factors: Mapping[str, Sequence[str]] | None = None
) -> Pool:
    shapes = [
        Shape(each.results.scenarios, each.results.projected_years, each.results.boxes) for each in members
    ]
    shape = common_shape([each.name for each in members], shapes)
    labels = tuple(label or f"scenario {number}" for number, label in enumerate(shape.scenarios, 1))
    kept = np.flatnonzero(weights).tolist()
    return Pool(
        tuple(members[at] for at in kept),
        weights[kept],
        labels,
        shape.years,
        factors={name: tuple(values[at] for at in kept) for name, values in (factors or {}).items()},
        left_out=tuple(each for each, weight in zip(members, weights, strict=True) if not weight),
    )


def common_shape(names: Sequence[str], shapes: Sequence[Shape]) -> Shape:
    first = next((at for at, each in enumerate(shapes) if all(each.scenarios)), 0)
    for name, each in zip(names, shapes, strict=True):
        if not each.years:
            raise refusal(
                "these results have no projected year", "Give the control file a later last year.", name
            )
        if difference := _difference(each, shapes[first]):
            raise refusal(
                f"{difference} in {names[first]}",
                "Only results with the same scenarios, years and boxes can be pooled.",
                name,
            )
    return shapes[first]


def _difference(these: Shape, those: Shape) -> str:
    if len(these.scenarios) != len(those.scenarios):
        return f"the scenarios differ: there are {len(these.scenarios)} here, but {len(those.scenarios)}"
    if these.years != those.years:
        return f"the projected years differ: they are {spans(these.years)} here, but {spans(those.years)}"
    if these.boxes != those.boxes:
        return f"the boxes differ: there are {these.boxes} here, but {those.boxes}"
    for number, (here, there) in enumerate(zip(these.scenarios, those.scenarios, strict=True), 1):
        if here and here != there:
            return f'the scenarios differ: number {number} is "{here}" here, but "{there}"'
    return ""
