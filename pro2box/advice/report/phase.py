"""Kobe phase plots."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle

from pro2box.advice.distributions import QUADRANTS, Phase
from pro2box.advice.evaluation import FactorValue
from pro2box.advice.report.style import BLUE, GREY, INK, LINE_COLOURS, WIDTH, axes_at, shortened
from pro2box.core.arrays import Array, IntArray
from pro2box.core.results import percent

_QUADRANT_COLOURS = {"green": "#009E73", "orange": "#E69F00", "yellow": "#F0E442", "red": "#CC3311"}
_MARKERS = "osD^vP"
_MOST_POINTS, _FEWEST_POINTS = 4000, 200
_HEIGHT = 4.8


def phase_plot(phase: Phase, years: range, track: Array, names: tuple[str, str]) -> Figure:
    """`track` (SSB and F, year) has the medians of `years`. `names` are those of the F and the SSB ratio."""
    figure = Figure(figsize=(WIDTH, _HEIGHT))
    axes = _quadrants(figure, _reach(phase.ssb, track[0]), _reach(phase.f, track[1]), names, 0.55)
    runs = _sample(phase)
    shown = f"Runs in {phase.year}" if len(runs) == len(phase.f) else f"A sample of the runs in {phase.year}"
    axes.scatter(
        phase.ssb[runs],
        phase.f[runs],
        s=9,
        color="white",
        edgecolor=GREY,
        linewidth=0.4,
        rasterized=True,
        label=shown,
    )
    axes.plot(
        *track, color=INK, linewidth=1, marker="o", markersize=2.5, label=f"Median, {years[0]}-{years[-1]}"
    )
    for at, marker in ((0, "s"), (-1, "D")):
        if np.isfinite(track[:, at]).all():
            axes.plot(*track[:, at], marker, color=BLUE, markeredgecolor="white", markersize=7)
            box = {"boxstyle": "round,pad=0.15", "facecolor": "white", "alpha": 0.85, "linewidth": 0}
            axes.annotate(
                str(years[at]), tuple(track[:, at]), xytext=(7, 6), textcoords="offset points", bbox=box
            )
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=2)
    _pie(axes_at(figure, 6.35, 1.9, 2.3, 2.3), phase)
    return figure


def factor_plot(phase: Phase, factor: str, parts: Sequence[FactorValue], names: tuple[str, str]) -> Figure:
    figure = Figure(figsize=(WIDTH, _HEIGHT))
    medians = np.array([part.status.median for part in parts]).T
    axes = _quadrants(figure, _reach(phase.ssb, medians[0]), _reach(phase.f, medians[1]), names, 0.2)
    colours = np.zeros(len(phase.member), dtype=object)
    keys = []
    for index, part in enumerate(parts):
        turn, shade = divmod(index, len(LINE_COLOURS))
        colours[np.isin(phase.member, part.members)] = LINE_COLOURS[shade]
        style = {
            "marker": _MARKERS[(shade + turn) % len(_MARKERS)],
            "markersize": 9,
            "markeredgecolor": INK,
            "linestyle": "",
        }
        label = f"{shortened(part.value, 20)}: {percent(round(part.status.shares['green'], 9))} green"
        keys.append(Line2D(*medians[:, [index]], color=LINE_COLOURS[shade], label=label, zorder=3, **style))  # type: ignore[arg-type]
        axes.add_line(keys[-1])
    shown = [run for run in _sample(phase) if colours[run]]
    axes.scatter(
        phase.ssb[shown], phase.f[shown], s=6, c=list(colours[shown]), alpha=0.6, linewidth=0, rasterized=True
    )
    axes.legend(
        handles=keys,
        loc="upper left",
        bbox_to_anchor=(1.03, 1),
        title=shortened(factor, 30),
        alignment="left",
        labelspacing=0.9,
    )
    axes.set_title(f"Runs and medians in {phase.year}")
    return figure


def _sample(phase: Phase) -> IntArray:
    """As many runs of each member, and in a fixed random order, so that no member's runs hide another's."""
    counts, chance = np.bincount(phase.member), np.random.default_rng(0)
    most = min(math.ceil(_MOST_POINTS / len(counts)), max(counts.min(), _FEWEST_POINTS))
    by_member = [chance.permutation(np.flatnonzero(phase.member == at))[:most] for at in range(len(counts))]
    return chance.permutation(np.concatenate(by_member))


def _quadrants(figure: Figure, right: float, top: float, names: tuple[str, str], alpha: float) -> Axes:
    axes = axes_at(figure, 0.7, 0.55, 5.2, 3.85)
    corners = {
        "green": (1, 0, right - 1, 1),
        "orange": (1, 1, right - 1, top - 1),
        "yellow": (0, 0, 1, 1),
        "red": (0, 1, 1, top - 1),
    }
    for name, (x, y, width, height) in corners.items():
        axes.add_patch(
            Rectangle((x, y), width, height, color=_QUADRANT_COLOURS[name], alpha=alpha, linewidth=0)
        )
    axes.axhline(1, color=INK, linewidth=0.8)
    axes.axvline(1, color=INK, linewidth=0.8)
    axes.set(xlim=(0, right), ylim=(0, top), xlabel=names[1], ylabel=names[0])
    return axes


def _pie(axes: Axes, phase: Phase) -> None:
    shares = [phase.shares[name] for name in QUADRANTS]
    texts = [percent(round(share, 9)) for share in shares]
    wedges = axes.pie(
        shares,
        colors=list(_QUADRANT_COLOURS.values()),
        startangle=90,
        counterclock=False,
        wedgeprops={"edgecolor": "white", "linewidth": 0.8 if max(shares) < 0.999 else 0},
    )[0]
    for wedge, share, text in zip(wedges, shares, texts, strict=True):
        if share >= 0.04:
            angle = np.deg2rad((wedge.theta1 + wedge.theta2) / 2)
            axes.text(1.25 * np.cos(angle), 1.18 * np.sin(angle), text, ha="center", va="center")
    labels = [f"{text} {name}: {words}" for text, (name, words) in zip(texts, QUADRANTS.items(), strict=True)]
    axes.legend(wedges, labels, loc="upper center", bbox_to_anchor=(0.5, -0.03), fontsize=8, handlelength=1)
    axes.set_title(f"Share of runs in {phase.year}", loc="center", pad=12)


def _reach(points: Array, track: Array) -> float:
    """The end of an axis that shows all but a few stray runs."""
    points = points[np.isfinite(points)]
    return float(1.1 * max(np.quantile(points, 0.995) if len(points) else 0, *track[np.isfinite(track)], 1.8))
