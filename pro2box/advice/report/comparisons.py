"""Figures that set the scenarios side by side."""

from collections.abc import Sequence
from dataclasses import dataclass

import matplotlib
import numpy as np
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

from pro2box.advice.answers import stated
from pro2box.advice.report.fans import top_of_f_scale
from pro2box.advice.report.style import (
    GREY,
    INK,
    LINE_COLOURS,
    VERMILION,
    WIDTH,
    axes_at,
    plain_ticks,
    shortened,
)
from pro2box.advice.search import LargestTac
from pro2box.core.arrays import Array

_MOST_KEYS = 18
_OTHER_COLOURS = (VERMILION, "#CC79A7", INK, "#E69F00", "#56B4E9", GREY)


@dataclass(frozen=True)
class Goal:
    name: str
    probability: Array  # (scenario,)
    target: float | None
    advised: float | None = None  # the probability at the advised TAC


def _colours(tacs: Sequence[float | None]) -> list[str]:
    """Constant TACs go from dark to light. Other scenarios stand apart."""
    ladder = sorted({tac for tac in tacs if tac is not None})
    shades = matplotlib.colormaps["viridis"](np.linspace(0, 0.88, len(ladder)))
    colours, others = [], 0
    for tac in tacs:
        colours.append(
            _OTHER_COLOURS[others % len(_OTHER_COLOURS)] if tac is None else to_hex(shades[ladder.index(tac)])
        )
        others += tac is None
    return colours


def probability_plot(
    tacs: Sequence[float | None], goals: Sequence[Goal], found: LargestTac | None, unit: str
) -> Figure:
    advised = found.level if found else None
    figure = Figure(figsize=(WIDTH, 3.8))
    axes = axes_at(figure, 0.7, 0.55, 5.3, 2.95)
    for index, goal in enumerate(goals):
        colour = LINE_COLOURS[index % len(LINE_COLOURS)]
        points = {
            tac: 100 * share for tac, share in zip(tacs, goal.probability, strict=True) if tac is not None
        }
        if advised is not None and goal.advised is not None:
            points[advised] = 100 * goal.advised
        x, y = np.transpose(sorted(points.items()))
        axes.plot(x, y, marker="o", markersize=4, color=colour, label=shortened(goal.name, 36), clip_on=False)
        if goal.target is not None:
            axes.axhline(
                100 * goal.target,
                color=colour,
                linestyle="--",
                linewidth=1,
                label=f" its target, {100 * goal.target:g}%",
            )
    if found and advised is not None:
        axes.axvspan(found.lower or 0, found.upper or axes.get_xlim()[1], color=GREY, alpha=0.25, linewidth=0)
        axes.axvline(advised, color=INK, linewidth=1.2)
        axes.annotate(
            f"{stated(advised, found.lower, found.upper)} {unit}",
            (advised, 100),
            xytext=(0, 6),
            textcoords="offset points",
            ha="center",
            weight="bold",
        )
    axes.set(ylim=(0, 100), xlabel=f"TAC ({unit})", ylabel="Probability (%)")
    plain_ticks(axes)
    axes.legend(loc="upper left", bbox_to_anchor=(1.02, 1))
    return figure


def medians_plot(
    years: range,
    first_projected: int,
    ssb: Array,
    f: Array,
    names: tuple[str, str],
    labels: Sequence[str],
    tacs: Sequence[float | None],
) -> Figure:
    """`ssb` and `f` (scenario, year) are ratios to their levels. `names` has the F ratio's first."""
    figure = Figure(figsize=(WIDTH, 3.8))
    past, colours = years.index(first_projected), _colours(tacs)
    joined = max(past - 1, 0)
    for left, values, title in ((0.5, ssb, names[1]), (3.95, f, names[0])):
        axes = axes_at(figure, left, 0.55, 2.95, 2.95)
        axes.plot(years[:past], values[0, :past], color=INK, linewidth=1.2)
        lines = [
            axes.plot(
                years[joined:],
                row[joined:],
                color=colour,
                linestyle="--" if tac is None else "-",
                linewidth=1.3,
            )[0]
            for row, colour, tac in zip(values, colours, tacs, strict=True)
        ]
        axes.axhline(1, color=INK, linewidth=0.7)
        axes.axvline(first_projected - 0.5, color=GREY, linewidth=0.7, linestyle=":")
        top = top_of_f_scale(f[0, :past], f, 1.0) if values is f else np.nanmax(values, initial=1)
        axes.set(title=title, xlabel="Year", ylim=(0, 1.05 * top))
        plain_ticks(axes, x_is_years=True)
    shown = np.unique(np.linspace(0, len(labels) - 1, min(len(labels), _MOST_KEYS)).round().astype(int))
    keys = [shortened(labels[at], 24) for at in shown]
    axes.legend(
        [lines[at] for at in shown],
        keys,
        loc="upper left",
        bbox_to_anchor=(1.02, 1.08),
        fontsize=8,
        labelspacing=0.35,
    )
    return figure


def risk_plot(
    catch: Array, goal: Goal, labels: Sequence[str], tacs: Sequence[float | None], unit: str
) -> Figure:
    """`catch` is each scenario's median of the mean catch."""
    figure = Figure(figsize=(WIDTH, 3.8))
    axes, risk = axes_at(figure, 0.7, 0.55, 5.3, 2.95), 100 * (1 - goal.probability)
    ladder = sorted((at for at, tac in enumerate(tacs) if tac is not None), key=lambda at: tacs[at] or 0)
    if ladder:
        axes.plot(
            catch[ladder],
            risk[ladder],
            color=GREY,
            linewidth=1,
            marker="o",
            markersize=3,
            label=" Constant TACs",
        )
    axes.scatter(catch, risk, c=_colours(tacs), s=28, zorder=3, clip_on=False)
    others = [at for at in range(len(tacs)) if at not in ladder]
    for at, colour in list(zip(others, _colours([None] * len(others)), strict=True))[:_MOST_KEYS]:
        label = shortened(f"{at + 1}. {labels[at]}", 36)
        axes.plot(
            catch[at], risk[at], "D", color=colour, markersize=6.5, label=label, clip_on=False, zorder=4
        )
    for at in range(len(tacs)) if len(tacs) <= 2 * _MOST_KEYS else ():
        axes.annotate(
            str(at + 1),
            (catch[at], risk[at]),
            xytext=(-4, 5),
            textcoords="offset points",
            fontsize=8,
            ha="right",
        )
    if goal.target is not None:
        axes.axhline(
            100 * (1 - goal.target), color=INK, linestyle="--", linewidth=1, label=" Most risk allowed"
        )
    axes.set(ylim=(0, 100), xlabel=f"Mean catch ({unit})", ylabel="Risk (%)")
    axes.set_xlim(left=0)
    plain_ticks(axes)
    axes.legend(loc="upper left", bbox_to_anchor=(1.02, 1), fontsize=8.5)
    return figure
