"""Every benchmark, for all runs at once."""

from dataclasses import dataclass, replace

import numpy as np

from pro2box.core.arrays import Array, Mask, ratio
from pro2box.core.benchmark_names import f_and_ssb_names
from pro2box.core.notes import Kind, Note, run_count_notes, warning
from pro2box.core.recruitment import Curve, Shape
from pro2box.core.words import figure
from pro2box.twobox.benchmarks.equilibrium import Equilibrium
from pro2box.twobox.benchmarks.maxima import find_fmax, find_fmsy, rules_for, zones_idle_for_fmax
from pro2box.twobox.benchmarks.peaks import SAME_PEAK, Measure, height, other_peak
from pro2box.twobox.benchmarks.per_recruit import PerRecruit
from pro2box.twobox.benchmarks.search import F_BOUND, BenchmarkSearch, maximise
from pro2box.twobox.benchmarks.stepped import STEP
from pro2box.twobox.original import benchmarks as original
from pro2box.twobox.past.vulnerability import Fleets
from pro2box.twobox.recruitment.fit import Relationship
from pro2box.twobox.recruitment.recruits import bias_factor
from pro2box.twobox.study import Settings

Point = dict[str, Array]  # by quantity: (box, run)
_NEARLY_AS_HIGH = 0.9


@dataclass(frozen=True)
class Benchmarks:
    points: dict[str, Point]
    notes: list[Note]
    fmax: Array  # as F multipliers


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
    boxes, two_stocks = len(settings.boxes), settings.mixing.two_stocks
    curves = tuple(_corrected_curve(each, settings, exact) for each in relationships)
    unfished = per_recruit.yield_and_ssb(np.zeros((boxes, 1)))[1]
    yield_boxes = np.isin(range(boxes), settings.yield_boxes).astype(float)[:, np.newaxis]
    zone_factors = _zone_factors(settings.f_ratio, fleets.overall_f) if two_stocks else np.ones((boxes, 1))
    slope_of_both = zone_factors is None and not settings.faults.f01_follows_yield_box
    hinged = [Shape.TWO_LINE]
    if settings.faults.resampling_takes_two_line_fmsy:
        hinged.append(Shape.CONSTANT)
    return BenchmarkSearch(
        equilibrium=Equilibrium(per_recruit, curves, unfished, joint=exact),
        zone_factors=zone_factors,
        held_f=np.zeros((boxes, 1)),
        yield_boxes=yield_boxes,
        slope_boxes=np.ones((boxes, 1)) if slope_of_both else yield_boxes,
        spr_boxes=yield_boxes if two_stocks else per_recruit.biology.limiting,
        needed_ssb=needed_ssb(relationships, settings, hinged),
        highest_f=F_BOUND if settings.edition.f_bound_is_hard else np.inf,
    )


def ssb_without_fishing(
    per_recruit: PerRecruit, relationships: tuple[Relationship, ...], settings: Settings
) -> Array:
    """The SSB (box, run) at which a projection with no fishing settles.

    PRO-2BOX's own equilibrium is another one for two stocks: it takes each alone, and counts old fish otherwise.
    """
    no_fishing = np.zeros((len(settings.boxes), len(relationships[0].sigma)))
    curves = tuple(_corrected_curve(each, settings, exact=True) for each in relationships)
    return Equilibrium(per_recruit.as_projected(), curves, no_fishing, joint=True).state(no_fishing)["ssb"]


def needed_ssb(relationships: tuple[Relationship, ...], settings: Settings, hinged: list[Shape]) -> Array:
    """k beta/omega (stock, run): the SSB per recruit that keeps a `hinged` curve on its flat; 0 for others."""
    margin = settings.edition.two_line_margin
    return np.array(
        [
            margin * ratio(np.maximum(curve.beta, 0), curve.omega)
            if curve.shape in hinged
            else np.zeros_like(curve.omega)
            for curve in (each.curve for each in relationships)
        ]
    )


def _corrected_curve(relationship: Relationship, settings: Settings, exact: bool) -> Curve:
    factor = bias_factor(relationship, settings)
    curve = relationship.curve.scaled(factor)
    if curve.shape is Shape.TWO_LINE and not exact:
        # PRO-2BOX tests for collapse on the uncorrected slope, omega/beta.
        return replace(curve, beta=curve.beta * factor)
    return curve


def _zone_factors(f_ratio: float | None, current_f: Array) -> Array | None:
    if f_ratio is None:
        return None
    if f_ratio < 0:
        return np.array([[1.0], [-f_ratio]])
    second = f_ratio * ratio(current_f[1], current_f[0])
    return np.array([np.ones_like(second), second])


def find_benchmarks(
    search: BenchmarkSearch, relationships: tuple[Relationship, ...], settings: Settings
) -> Benchmarks:
    fmax, converged = find_fmax(search)
    msy, msy_events = _msy(search, fmax, settings)
    events = {
        "The search for Fmax did not converge": ~converged,
        "Fmax ran into its bound of 3 (Y/R is still rising there)": fmax.max(axis=0) >= F_BOUND,
        **msy_events,
    }
    multipliers, start = _multipliers(search, fmax, settings), _spr_search_start(fmax, settings)
    for number, target in enumerate(settings.spr_targets, 1):
        found = multipliers[f"spr{number}"]
        own = found[0] if len(found) == 1 else np.array([pair[stock] for stock, pair in enumerate(found)])
        at_end = ((own > start - 1.5 * STEP) | (own < STEP)).any(axis=0)
        events[f"The F for {target:.0%} SPR is at an end of its search, and misses the target,"] = at_end

    if settings.faults.bias_factor_scales_equilibrium:
        factors = np.array([bias_factor(each, settings) for each in relationships])
        points = {
            name: original.scaled_after_equilibrium(search, factors, f) for name, f in multipliers.items()
        }
    else:
        points = {name: search.state(f) for name, f in multipliers.items()}
    if settings.faults.no_f90_for_two_stocks and settings.mixing.two_stocks:
        points["ypr90"] = {name: np.zeros_like(values) for name, values in points["ypr90"].items()}
    points = {"msy": msy, **points}
    return Benchmarks(points, [*run_count_notes(events), *_two_peaks(search, fmax, points, settings)], fmax)


def _multipliers(search: BenchmarkSearch, fmax: Array, settings: Settings) -> dict[str, list[Array]]:
    """Those of every benchmark but MSY. Each is sought from Fmax."""
    rules, start = rules_for(search, fmax), _spr_search_start(fmax, settings)
    return {
        "fmax": [fmax],
        "f0.1": rules.tenth_slope(),
        **{f"spr{number}": rules.spr(target, start) for number, target in enumerate(settings.spr_targets, 1)},
        "ypr90": rules.nine_tenths(),
        "fmax75": [0.75 * fmax],
    }


def _two_peaks(
    search: BenchmarkSearch, fmax: Array, points: dict[str, Point], settings: Settings
) -> list[Note]:
    """A warning for each benchmark that a second peak of yield would move, and so give quite another stock."""
    curves, lower = search.equilibrium.curves, _rival(search, BenchmarkSearch.yield_per_recruit, fmax)
    from_lower = {} if lower is None else _multipliers(search, lower, settings)
    others = {name: search.state(f) for name, f in from_lower.items()}
    if len(curves) == 1 and curves[0].shape.is_smooth:
        if (lower := _rival(search, BenchmarkSearch.uncut_yield, points["msy"]["f"][:1])) is not None:
            others["msy"] = search.state([lower])
    elif lower is not None and not any(curve.shape.is_smooth for curve in curves):
        others["msy"] = _msy(search, lower, settings)[0]
    notes = []
    for name, other in others.items():
        moved = np.abs(other["f"] - points[name]["f"])
        if (runs := moved.max(axis=0) > SAME_PEAK).any():
            run = int(runs.argmax())
            at = (moved[:, run].argmax(), run)
            used, unused = (
                f"SSB is {figure(point['ssb'][at], 3)} at an F of {point['f'][at]:.3g}"
                for point in (points[name], other)
            )
            f_name = f_and_ssb_names(name, settings.spr_targets)[0]
            (count,) = run_count_notes({f"{f_name} comes from the higher of two peaks of yield": runs})
            text = f"{count} In run {run}, equilibrium {used}; by the other peak, {unused}."
            notes.append(warning(text, kind=Kind.BENCHMARK, subject=name))
    return notes


def _rival(search: BenchmarkSearch, measure: Measure, peak: Array) -> Array | None:
    """A second peak counts if it is nearly as high, or if it spares more fish. None if no run has one."""
    other = other_peak(search, measure, peak)
    if other is peak:
        return None
    is_close = height(search, measure, other) > _NEARLY_AS_HIGH * height(search, measure, peak)
    return np.where(is_close | (other.sum(axis=0) < peak.sum(axis=0)), other, peak)


def _spr_search_start(fmax: Array, settings: Settings) -> Array:
    if settings.edition.spr_search_start is not None:
        return np.full_like(fmax, settings.edition.spr_search_start)
    return fmax + (original.SPR_START_ABOVE_FMAX if settings.faults.spr_search_starts_low else 1)


def _msy(search: BenchmarkSearch, fmax: Array, settings: Settings) -> tuple[Point, dict[str, Mask]]:
    smooth = [curve.shape.is_smooth for curve in search.equilibrium.curves]
    by_original_rule = settings.faults.two_stock_fmsy_stock_by_stock and search.f_by_zone
    if by_original_rule and not any(smooth):
        return original.stock_by_stock_msy(search, fmax), {}
    if by_original_rule and all(smooth) and not zones_idle_for_fmax(search).any():
        fmsy, converged = maximise(search, BenchmarkSearch.uncut_yield)
    else:
        fmsy, converged = find_fmsy(search, fmax)
    point = search.state([fmsy])
    events = {"The search for Fmsy did not converge": ~converged}
    if any(smooth) or search.f_by_zone:
        events["Fmsy ran into its bound of 3"] = fmsy.max(axis=0) >= F_BOUND
    return point, events
