"""Which figures a report has, and their captions."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
from matplotlib.figure import Figure

from pro2box.advice.distributions import RATIOS, bands, common_years, limits_and_median
from pro2box.advice.evaluation import Evaluation
from pro2box.advice.question import plain_tacs
from pro2box.advice.report.comparisons import Goal, medians_plot, probability_plot, risk_plot
from pro2box.advice.report.curves import curves_plot
from pro2box.advice.report.fans import Fans, fan_chart, top_of_f_scale
from pro2box.advice.report.phase import factor_plot, phase_plot
from pro2box.core.arrays import even_pieces
from pro2box.core.words import spans

_PANELS_PER_FIGURE = 16
_LEAST_YEARS_BEFORE = 10  # of the past, beside the scenarios' medians


@dataclass(frozen=True)
class Units:
    weight: str
    ssb: str
    recruits: str


@dataclass(frozen=True)
class Picture:
    section: str
    name: str
    caption: str
    draw: Callable[[], Figure]  # it holds only the numbers, so that it can be sent to another process
    is_of_one_stock: bool = True  # an objective may be of either


def pictures(evaluation: Evaluation, units: Units) -> Iterator[Picture]:
    pooled, levels, status = evaluation.pooled, evaluation.levels, evaluation.status
    years, names = common_years(pooled), pooled.ratio_names(levels)
    chosen, of_stock = evaluation.shown, pooled.of_stock(levels.box)
    medians = np.array([bands(pooled, levels, name, 50, scenarios=chosen)[1] for name in RATIOS])

    yield from _against_catch(evaluation, units)
    if len(pooled.labels) > 1:
        shown = slice(
            max(years.index(pooled.years.start) - max(len(pooled.years), _LEAST_YEARS_BEFORE), 0), None
        )
        ssb, f = medians[..., shown]
        keys, tacs = [evaluation.titles[at] for at in chosen], [evaluation.tacs[at] for at in chosen]
        chart = partial(medians_plot, years[shown], pooled.years.start, ssb, f, names, keys, tacs)
        caption = f"Median {pooled.ssb} and F{of_stock} by scenario, over their benchmarks. "
        caption += f"The aim is {pooled.ssb} above 1 and F below 1."
        yield Picture("choices", "medians", caption, chart)

    track = years.index(status.year) + 1
    caption = f"Kobe phase plot{of_stock}: each run in {status.year} over its own benchmarks, "
    caption += "and the track of the medians."
    yield Picture(
        "status",
        "kobe-phase",
        caption,
        partial(phase_plot, status, years[:track], medians[:, 0, :track], names),
    )
    for number, (factor, parts) in enumerate(evaluation.factors.items(), 1):
        caption = f"The phase plot{of_stock}, coloured by {factor}."
        yield Picture(
            f"factor-{number}",
            f"kobe-phase-factor-{number}",
            caption,
            partial(factor_plot, status, factor, parts, names),
        )

    yield from _fans(evaluation, units)
    curves = {each.name: each.curves for each in pooled.members if each.curves}
    if curves and not pooled.mixes_models:
        labels = (
            f"SSB ({units.ssb})",
            f"Recruits ({units.recruits})",
            "Apical F (per year)",
            f"Yield ({units.weight})",
        )
        caption = "The spawner-recruit curve with the estimates behind it, and equilibrium yield, for run 0."
        yield Picture("curves", "curves", caption, partial(curves_plot, curves, labels))


def _goals(evaluation: Evaluation) -> list[Goal]:
    """The objectives; without any, the green quadrant in the matrices' last year."""
    found, matrix = evaluation.found, evaluation.matrix.probability
    if found is None:
        return [Goal(f"green in {matrix.axes['year'][-1]}", matrix.values[-1, :, -1], None)]
    return [
        Goal(each.objective.name, each.probability, each.objective.probability, chance.probability)
        for each, chance in zip(evaluation.objectives, found.chances, strict=True)
    ]


def _against_catch(evaluation: Evaluation, units: Units) -> Iterator[Picture]:
    goals, found, tacs = _goals(evaluation), evaluation.found, plain_tacs(evaluation.pooled)
    advised = found.level if found else None
    if len({*tacs, advised} - {None}) > 1:
        what = "meeting each objective" if found else f"being {goals[0].name}"
        caption = f"The probability of {what}, against a constant TAC."
        if advised is not None:
            caption += " The upright line is the largest TAC that reaches every target, and the band is its interval."
        yield Picture(
            "choices",
            "probability",
            caption,
            partial(probability_plot, tacs, goals, found, units.weight),
            is_of_one_stock=not found,
        )
    if len(tacs) > 1:
        goal = next(
            (each for each in goals if found and found.binding and each.name == found.binding.name), goals[0]
        )
        caption = (
            f'Catch against the risk of missing "{goal.name}", by scenario number. The catch is the median of each '
            f"run's mean over {spans(evaluation.scenario_years)}. Lower and further right is better."
        )
        catch = evaluation.performance["mean_catch"][1]
        yield Picture(
            "choices",
            "catch-and-risk",
            caption,
            partial(risk_plot, catch, goal, evaluation.titles, tacs, units.weight),
            is_of_one_stock=not found,
        )


def _fans(evaluation: Evaluation, units: Units) -> Iterator[Picture]:
    pooled, levels, shown = evaluation.pooled, evaluation.levels, evaluation.shown
    model, (f_ratio, ssb_ratio) = next(iter(pooled.models)), pooled.ratio_names(levels)
    if pooled.mixes_models:
        charts = [
            ("ssb", "ssb_ratio", "Biomass over its benchmark", ssb_ratio),
            ("f", "f_ratio", "Fishing mortality over its benchmark", f_ratio),
        ]
    else:
        own_f = f"{model.f_title} (per year)"
        f_label = own_f if levels.f_series == "f" else "F, as the assessment measures it"
        biomass = "Spawning stock biomass" if model.ssb == "SSB" else "Biomass"
        charts = [
            ("ssb", "ssb", biomass, f"{model.ssb} ({units.ssb})"),
            ("f", levels.f_series, "Fishing mortality", f_label),
        ]
        if model.recruits_unit:
            charts.append(("recruits", "recruits", "Recruitment", f"Recruits ({units.recruits})"))
    charts.append(("landings", "yield", "Landings", f"Landings ({units.weight})"))
    of_stock = pooled.of_stock(levels.box)
    pieces = even_pieces(len(shown), _PANELS_PER_FIGURE)
    titles = [f"{at + 1}. {evaluation.titles[at]}" for at in shown]
    for name, series, subject, label in charts:
        fans = _fans_of(evaluation, series, label)
        caption = f"{subject}{of_stock} by scenario. The dotted line marks the start of the projection."
        for part, piece in enumerate(pieces, 1):
            chart = partial(fan_chart, fans, range(len(shown))[piece], titles[piece])
            yield Picture("fans", name if len(pieces) == 1 else f"{name}-{part}", caption, chart)


def _fans_of(evaluation: Evaluation, series: str, label: str) -> Fans:
    pooled, levels = evaluation.pooled, evaluation.levels
    years, interval = common_years(pooled), pooled.results[0].interval
    limits = bands(pooled, levels, series, interval, 50, scenarios=evaluation.shown)
    top, benchmark = float(np.nanmax(limits[2], initial=0)), None
    if series in ("ssb", levels.f_series, *RATIOS):
        is_f = not series.startswith("ssb")
        points = pooled.reference_points(levels, pooled.years[-1:])
        by_run = [
            values.ravel() for point in points if (values := point.f if is_f else point.ssb) is not None
        ]
        level = 1.0 if series in RATIOS else float(limits_and_median(pooled, by_run, interval)[1])
        benchmark = (pooled.level_names(levels)[0 if is_f else 1], level)
        past = limits[2, 0, : years.index(pooled.years.start)]
        top = top_of_f_scale(past, limits[2], level) if is_f else max(top, level)
    return Fans(years, pooled.years.start, limits, interval, label, benchmark, top)
