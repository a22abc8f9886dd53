"""The report's figures. Colours are Okabe and Ito's, which readers with any colour vision can tell apart."""

import io
import math
import textwrap
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Rectangle
from matplotlib.ticker import FuncFormatter, MaxNLocator

from pro2box.advice.distributions import QUADRANTS, Phase
from pro2box.core.arrays import Array
from pro2box.core.curves import StockCurves
from pro2box.core.results import percent

BLUE, INK, GREY, VERMILION = "#0072B2", "#1a1a1a", "#6b6b6b", "#D55E00"
_QUADRANT_COLOURS = {"green": "#009E73", "orange": "#E69F00", "yellow": "#F0E442", "red": "#CC3311"}
_LINE_COLOURS = (BLUE, "#E69F00", "#009E73", "#CC79A7", "#56B4E9", VERMILION)
_WIDTH = 9.0  # inches
_MOST_POINTS = 4000
_STYLE = {
    "font.size": 9,
    "text.parse_math": False,  # labels come from users, and stay text
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": GREY,
    "axes.titlesize": 9,
    "figure.labelsize": 10,
    "legend.frameon": False,
    "svg.hashsalt": "pro2box",
    "pdf.fonttype": 42,
}


@contextmanager
def house_style() -> Iterator[None]:
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def rendered(figure: Figure, kind: str) -> bytes:
    """As "svg", "png" or "pdf", without a date, so that equal results give equal files."""
    stream = io.BytesIO()
    metadata = {"svg": {"Date": None, "Creator": None}, "pdf": {"CreationDate": None}}.get(kind)
    figure.savefig(stream, format=kind, dpi=300 if kind == "png" else 200, metadata=metadata)
    figure.set_layout_engine("none")
    return stream.getvalue()


def _tick(value: float, _: object) -> str:
    return f"{value:,.10g}" if abs(value) < 1e9 else f"{value:.2g}"


def _plain_ticks(axes: Axes, x: bool = False) -> None:
    for axis in (axes.yaxis, axes.xaxis)[: 1 + x]:
        axis.set_major_locator(MaxNLocator(5 if x else 4, steps=[1, 2, 2.5, 5, 10]))
        axis.set_major_formatter(FuncFormatter(_tick))
    axes.grid(color="#e6e6e6", linewidth=0.6)
    axes.set_axisbelow(True)


def fan_chart(
    years: range,
    first_projected: int,
    bands: Mapping[str, tuple[Array, Array]],
    interval: float,
    axis_label: str,
    benchmark: tuple[str, float] | None,
) -> Figure:
    """A panel for each title in `bands`, from its outer and its 50% limits, each (lower/median/upper, year)."""
    columns = len(bands) if len(bands) < 4 else 2 if len(bands) == 4 else 3 if len(bands) in (5, 6, 9) else 4
    rows = math.ceil(len(bands) / columns)
    figure = Figure(figsize=(_WIDTH, 0.8 + rows * (2.6 if rows == 1 else 1.75)), layout="constrained")
    grid = figure.subplots(rows, columns, sharex=True, sharey=True, squeeze=False).ravel()
    past = years.index(first_projected)
    for axes, (title, (outer, inner)) in zip(grid, bands.items(), strict=False):
        for limits, alpha in ((outer, 0.2), (inner, 0.3)):
            axes.fill_between(years, limits[0], limits[2], color=BLUE, alpha=alpha, linewidth=0)
        axes.plot(years[:past], outer[1, :past], color=INK, linewidth=1)
        axes.plot(
            years[max(past - 1, 0) :],
            outer[1, max(past - 1, 0) :],
            color=BLUE,
            linewidth=1.5,
            marker="." * (len(years) == 1),
        )
        axes.axvline(first_projected - 0.5, color=GREY, linewidth=0.7, linestyle=":")
        if benchmark:
            axes.axhline(benchmark[1], color=VERMILION, linewidth=1, linestyle="--")
        axes.set_title(textwrap.fill(title, 124 // columns, max_lines=2, placeholder=" ..."), loc="left")
        _plain_ticks(axes)
    for spare in range(len(bands), len(grid)):
        grid[spare].set_visible(False)
        grid[spare - columns].tick_params(labelbottom=True)
    grid[0].xaxis.set_major_locator(
        MaxNLocator(max(16 // columns, 4), steps=[1, 2, 2.5, 5, 10], integer=True)
    )
    grid[0].set_ylim(bottom=0)
    grid[0].margins(x=0.01)
    keys = [
        Line2D([], [], color=INK, linewidth=1, label="Assessment (median)"),
        Line2D([], [], color=BLUE, linewidth=1.5, label="Projection (median)"),
        Patch(color=BLUE, alpha=0.44, linewidth=0, label="50% of runs"),
        Patch(color=BLUE, alpha=0.2, linewidth=0, label=f"{interval:g}% of runs"),
    ]
    if benchmark:
        keys.append(
            Line2D([], [], color=VERMILION, linewidth=1, linestyle="--", label=f"{benchmark[0]} (median)")
        )
    figure.legend(handles=keys, loc="outside upper center", ncols=len(keys))
    figure.supxlabel("Year")
    figure.supylabel(axis_label)
    return figure


def phase_plot(phase: Phase, f_name: str, ssb_name: str) -> Figure:
    figure = Figure(figsize=(_WIDTH, 5.0), layout="constrained")
    axes, pie = figure.subplots(1, 2, width_ratios=[1.9, 1])
    right, top = (
        _reach(points, track) for points, track in zip((phase.ssb, phase.f), phase.track, strict=True)
    )
    corners = {
        "green": (1, 0, right - 1, 1),
        "orange": (1, 1, right - 1, top - 1),
        "yellow": (0, 0, 1, 1),
        "red": (0, 1, 1, top - 1),
    }
    for name, (x, y, width, height) in corners.items():
        axes.add_patch(
            Rectangle((x, y), width, height, color=_QUADRANT_COLOURS[name], alpha=0.55, linewidth=0)
        )
    axes.axhline(1, color=INK, linewidth=0.8)
    axes.axvline(1, color=INK, linewidth=0.8)
    step = math.ceil(len(phase.f) / _MOST_POINTS)
    shown = f"Runs in {phase.year}" + f" (one in {step})" * (step > 1)
    axes.scatter(
        phase.ssb[::step],
        phase.f[::step],
        s=9,
        color="white",
        edgecolor=GREY,
        linewidth=0.4,
        rasterized=True,
        label=shown,
    )
    years = phase.track_years
    axes.plot(
        *phase.track,
        color=INK,
        linewidth=1,
        marker="o",
        markersize=2.5,
        label=f"Median, {years[0]}-{years[-1]}",
    )
    for at, marker in ((0, "s"), (-1, "D")):
        if np.isfinite(phase.track[:, at]).all():
            axes.plot(*phase.track[:, at], marker, color=BLUE, markeredgecolor="white", markersize=7)
            box = {"boxstyle": "round,pad=0.15", "facecolor": "white", "alpha": 0.85, "linewidth": 0}
            axes.annotate(
                str(years[at]), tuple(phase.track[:, at]), xytext=(7, 6), textcoords="offset points", bbox=box
            )
    axes.set(xlim=(0, right), ylim=(0, top), xlabel=f"SSB / {ssb_name}", ylabel=f"F / {f_name}")
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=2)

    shares = [phase.shares[name] for name in QUADRANTS]
    texts = [percent(round(share, 9)) for share in shares]
    wedges = pie.pie(
        shares,
        colors=list(_QUADRANT_COLOURS.values()),
        startangle=90,
        counterclock=False,
        wedgeprops={"edgecolor": "white", "linewidth": 0.8 * (max(shares) < 0.999)},
    )[0]
    for wedge, share, text in zip(wedges, shares, texts, strict=True):
        if share >= 0.04:
            angle = np.deg2rad((wedge.theta1 + wedge.theta2) / 2)
            pie.text(1.18 * np.cos(angle), 1.18 * np.sin(angle), text, ha="center", va="center")
    labels = [f"{text} {name}: {words}" for text, (name, words) in zip(texts, QUADRANTS.items(), strict=True)]
    pie.legend(wedges, labels, loc="upper center", bbox_to_anchor=(0.5, 0), fontsize=8.5)
    pie.set_title(f"Share of runs in {phase.year}", fontsize=10)
    return figure


def _reach(points: Array, track: Array) -> float:
    """The end of an axis that shows all but a few stray runs."""
    points = points[np.isfinite(points)]
    return float(1.1 * max(np.quantile(points, 0.995) if len(points) else 0, *track[np.isfinite(track)], 1.8))


def curves_plot(curves: Mapping[str, StockCurves], labels: Sequence[str]) -> Figure:
    """`labels` are those of the axes of SSB, recruits, F and yield."""
    figure = Figure(figsize=(_WIDTH, 3.7), layout="constrained")
    recruits, landings = figure.subplots(1, 2)
    named = len(curves) <= len(_LINE_COLOURS)
    for index, (name, each) in enumerate(curves.items()):
        colour, alpha = (_LINE_COLOURS[index], 1.0) if named else (BLUE, 0.4)
        recruits.scatter(
            each.past_ssb, each.past_recruits, s=12, color=colour, alpha=0.6 * alpha, linewidth=0
        )
        recruits.plot(each.ssb, each.expected_recruits, color=colour, alpha=alpha)
        landings.plot(each.f, each.equilibrium_yield, color=colour, alpha=alpha, label=f" {name[-40:]}")
    recruits.set(xlabel=labels[0], ylabel=labels[1])
    landings.set(xlabel=labels[2], ylabel=labels[3])
    for axes, title in ((recruits, "Spawners and recruits"), (landings, "Equilibrium yield")):
        axes.set_title(title, loc="left", fontsize=10)
        axes.set_xlim(left=0)
        axes.set_ylim(bottom=0)
        _plain_ticks(axes, x=True)
    if named and len(curves) > 1:
        figure.legend(loc="outside lower center", ncols=3)
    return figure
