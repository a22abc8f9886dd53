"""Every benchmark, for all runs at once."""

from dataclasses import dataclass, replace

import numpy as np

from pro2box.core.arrays import Array, Mask, ratio
from pro2box.core.recruitment import Shape
from pro2box.twobox.benchmarks.equilibrium import Equilibrium
from pro2box.twobox.benchmarks.exact import ExactRules
from pro2box.twobox.benchmarks.per_recruit import PerRecruit
from pro2box.twobox.benchmarks.search import F_BOUND, BenchmarkSearch, maximise
from pro2box.twobox.benchmarks.stepped import STEP, SteppedRules
from pro2box.twobox.past.vulnerability import Fleets
from pro2box.twobox.recruitment.fit import Relationship
from pro2box.twobox.recruitment.recruits import bias_factor
from pro2box.twobox.study import Settings


@dataclass(frozen=True)
class Benchmarks:
    points: dict[str, dict[str, Array]]  # by benchmark and quantity: (box, run)
    doubts: dict[str, Mask]  # runs to warn about, by what happened


def benchmark_search(
    per_recruit: PerRecruit,
    fleets: Fleets,
    relationships: tuple[Relationship, ...],
    settings: Settings,
    exact: bool,
) -> BenchmarkSearch:
    per_recruit = replace(
        per_recruit, vulnerability=fleets.overall_vulnerability, landed=fleets.overall_landed
    )
    if exact:
        per_recruit = per_recruit.as_projected()
    boxes = len(settings.boxes)
    curves = tuple(each.curve.scaled(bias_factor(each, settings)) for each in relationships)
    yield_boxes = np.isin(range(boxes), settings.yield_boxes).astype(float)[:, np.newaxis]
    two_stocks = settings.mixing.two_stocks
    return BenchmarkSearch(
        equilibrium=Equilibrium(
            per_recruit, curves, per_recruit.yield_and_ssb(np.zeros((boxes, 1)))[1], joint=exact
        ),
        plain_curves=tuple(each.curve for each in relationships),
        zone_factors=_zone_factors(settings.f_ratio, fleets.overall_f) if two_stocks else np.ones((boxes, 1)),
        yield_boxes=yield_boxes,
        spr_boxes=yield_boxes if two_stocks else per_recruit.biology.limiting,
        two_line_margin=settings.edition.two_line_margin,
        highest_f=F_BOUND if settings.edition.f_bound_is_hard else np.inf,
    )


def _zone_factors(f_ratio: float | None, current_f: Array) -> Array | None:
    if f_ratio is None:
        return None
    if f_ratio < 0:
        return np.array([[1.0], [-f_ratio]])
    second = f_ratio * ratio(current_f[1], current_f[0])
    return np.array([np.ones_like(second), second])


def find_benchmarks(search: BenchmarkSearch, settings: Settings) -> Benchmarks:
    fmax, converged = maximise(search, BenchmarkSearch.yield_per_recruit)
    doubts = {
        "The search for Fmax did not converge": ~converged,
        "Fmax ran into its bound of 3 (Y/R has no peak below it)": fmax.max(axis=0) >= F_BOUND,
    }
    rules = (ExactRules if search.equilibrium.joint else SteppedRules)(search, fmax)

    match search.plain_curves[0].shape:
        case Shape.CONSTANT:
            msy = [fmax]
        case Shape.TWO_LINE:
            msy = rules.two_line_msy()
        case _:
            fmsy, converged = maximise(search, BenchmarkSearch.sustainable_yield)
            msy = [fmsy]
            doubts["The search for Fmsy did not converge"] = ~converged
            doubts["Fmsy ran into its bound of 3"] = fmsy.max(axis=0) >= F_BOUND

    multipliers = {"msy": msy, "fmax": [fmax], "f0.1": rules.tenth_slope()}
    fixed_start = settings.edition.spr_search_start
    start = fmax + 1 if fixed_start is None else np.full_like(fmax, fixed_start)
    for number, target in enumerate(settings.spr_targets, 1):
        found = multipliers[f"spr{number}"] = rules.spr(target, start)
        own = found[0] if len(found) == 1 else np.array([pair[stock] for stock, pair in enumerate(found)])
        at_end = (own > start - 1.5 * STEP) | (own < STEP)
        doubts[f"The F for {target:.0%} SPR is at an end of its search, and misses the target,"] = at_end.any(
            axis=0
        )
    multipliers |= {"ypr90": rules.nine_tenths(), "fmax75": [0.75 * fmax]}
    return Benchmarks({name: _state(search, found) for name, found in multipliers.items()}, doubts)


def _state(search: BenchmarkSearch, multipliers: list[Array]) -> dict[str, Array]:
    states = [search.equilibrium.state(search.apical(each)) for each in multipliers]
    if len(states) == 1:
        return states[0]
    return {name: np.array([state[name][box] for box, state in enumerate(states)]) for name in states[0]}
