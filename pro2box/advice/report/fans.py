"""Fan charts: a small panel for each scenario."""

import math
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Polygon
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import Bbox, BboxTransform, TransformedBbox

from pro2box.advice.report.style import BLUE, GREY, GRID, INK, ROUND_STEPS, VERMILION, WIDTH, tick_text
from pro2box.core.arrays import Array
from pro2box.core.words import figure as number

_ROOM_ABOVE_BENCHMARK = 3.0
_GAP, _TITLE_ROOM, _TOP, _BOTTOM = 0.22, 0.42, 0.32, 0.52  # inches


@dataclass(frozen=True)
class Fans:
    years: range
    first_projected: int
    bands: Array  # (limit, scenario, year): lower, median and upper of the interval, then of 50%
    interval: float
    axis_label: str
    benchmark: tuple[str, float] | None
    top: float  # of the scale


def top_of_f_scale(past: Array, future: Array, benchmark: float) -> float:
    """F runs up to its limit in a scenario that collapses, and must not flatten the others."""
    usual = max(np.nanmax(past, initial=0), _ROOM_ABOVE_BENCHMARK * benchmark)
    highest = max(np.nanmax(past, initial=0), np.nanmax(future, initial=0), benchmark)
    return float(min(highest, usual) if usual > 0 else highest)


class _Panel:
    """Lines and areas drawn straight on the figure: a Matplotlib Axes for each would take ten times as long."""

    def __init__(self, figure: Figure, inches: Bbox, data: Bbox) -> None:
        self._figure, self._clip = figure, TransformedBbox(inches.padded(0.01), figure.dpi_scale_trans)
        self._transform = BboxTransform(data, inches) + figure.dpi_scale_trans

    def add(self, artist: Artist) -> None:
        artist.set_transform(self._transform)
        artist.set_clip_box(self._clip)
        self._figure.add_artist(artist)

    def line(self, x: Any, y: Any, colour: str, width: float, **style: Any) -> None:
        self.add(Line2D(x, y, color=colour, linewidth=width, **style))

    def band(self, x: Array, lower: Array, upper: Array, alpha: float) -> None:
        known = np.isfinite(lower + upper)
        if known.any():
            outline = np.column_stack(
                [np.r_[x[known], x[known][::-1]], np.r_[lower[known], upper[known][::-1]]]
            )
            self.add(Polygon(outline, facecolor=BLUE, alpha=alpha, linewidth=0, zorder=1.5))

    def text(self, x: float, y: float, text: str, **style: Any) -> None:
        self._figure.text(x, y, text, transform=self._transform, **style)


def fan_chart(fans: Fans, scenarios: Sequence[int], titles: Sequence[str]) -> Figure:
    columns = {1: 1, 2: 2, 3: 3, 4: 2, 5: 3, 6: 3, 9: 3}.get(len(scenarios), 4)
    rows = math.ceil(len(scenarios) / columns)
    height = 2.3 if rows == 1 else 1.3
    figure = Figure(figsize=(WIDTH, _TOP + rows * (height + _TITLE_ROOM) + _BOTTOM))
    data = Bbox.from_extents(fans.years[0] - 0.5, 0, fans.years[-1] + 0.5, 1.05 * fans.top or 1)
    x_ticks = _ticks(
        MaxNLocator(max(16 // columns, 4), steps=[1, 2, 2.5, 5, 10], integer=True), data.x0, data.x1
    )
    y_ticks = _ticks(MaxNLocator(4, steps=ROUND_STEPS), 0, data.y1)
    left = 0.45 + 0.075 * max(len(tick_text(tick)) for tick in y_ticks)
    width = (WIDTH - left) / columns - _GAP
    for place, (scenario, title) in enumerate(zip(scenarios, titles, strict=True)):
        row, column = divmod(place, columns)
        corner = (left + column * (width + _GAP), _BOTTOM + (rows - 1 - row) * (height + _TITLE_ROOM))
        panel = _Panel(figure, Bbox.from_bounds(*corner, width, height), data)
        _draw_frame(panel, data, x_ticks, y_ticks)
        _draw_scenario(panel, fans, scenario, data)
        wrapped = textwrap.fill(title, 112 // columns, max_lines=2, placeholder=" ...")
        panel.text(data.x0, 1.04 * data.y1, wrapped, va="bottom")
        for tick in y_ticks if column == 0 else ():
            panel.text(data.x0 - 0.05 * data.width / width, tick, tick_text(tick), ha="right", va="center")
        for tick in x_ticks if place + columns >= len(scenarios) else ():
            panel.text(tick, -0.05 * data.y1 / height, f"{tick:.0f}", ha="center", va="top")
    figure.legend(handles=_keys(fans), loc="upper center", ncols=5, borderaxespad=0.2, columnspacing=1.2)
    figure.text(0.5, 0.05 / figure.get_figheight(), "Year", ha="center", va="bottom", fontsize=10)
    figure.text(0.008, 0.5, fans.axis_label, rotation=90, va="center", fontsize=10)
    return figure


def _ticks(locator: MaxNLocator, low: float, high: float) -> list[float]:
    return [float(tick) for tick in locator.tick_values(low, high) if low <= tick <= high]


def _draw_frame(panel: _Panel, data: Bbox, x_ticks: list[float], y_ticks: list[float]) -> None:
    gap = (np.nan, np.nan)
    grid = [point for x in x_ticks for point in ((x, 0), (x, data.y1), gap)]
    grid += [point for y in y_ticks for point in ((data.x0, y), (data.x1, y), gap)]
    x, y = np.transpose(grid)
    panel.line(x, y, GRID, 0.6, zorder=1)
    panel.line([data.x0, data.x0, data.x1], [data.y1, 0, 0], GREY, 0.8)


def _draw_scenario(panel: _Panel, fans: Fans, scenario: int, data: Bbox) -> None:
    years, past = np.array(fans.years), fans.years.index(fans.first_projected)
    lower, median, upper, inner_lower, _, inner_upper = fans.bands[:, scenario]
    panel.band(years, lower, upper, 0.2)
    panel.band(years, inner_lower, inner_upper, 0.3)
    panel.line(years[:past], median[:past], INK, 1)
    joined = max(past - 1, 0)
    panel.line(years[joined:], median[joined:], BLUE, 1.5, marker="." if len(years) - joined == 1 else "")
    panel.line([fans.first_projected - 0.5] * 2, [0, data.y1], GREY, 0.7, linestyle=":")
    if fans.benchmark:
        panel.line([data.x0, data.x1], [fans.benchmark[1]] * 2, VERMILION, 1, linestyle="--")
    if (highest := np.nanmax(median, initial=0)) > data.y1:
        panel.text(
            data.x0 + 0.02 * data.width,
            0.97 * data.y1,
            f"median rises to {number(highest, 2)}",
            va="top",
            fontsize=8,
            color=GREY,
        )


def _keys(fans: Fans) -> list[Artist]:
    keys: list[Artist] = [
        Line2D([], [], color=INK, linewidth=1, label="Assessment (median)"),
        Line2D([], [], color=BLUE, linewidth=1.5, label="Projection (median)"),
        Patch(color=BLUE, alpha=0.44, linewidth=0, label="50% of runs"),
        Patch(color=BLUE, alpha=0.2, linewidth=0, label=f"{fans.interval:g}% of runs"),
    ]
    if fans.benchmark:
        keys.append(Line2D([], [], color=VERMILION, linewidth=1, linestyle="--", label=fans.benchmark[0]))
    return keys
