"""The spawner-recruit and yield curves behind a projection."""

from collections.abc import Mapping, Sequence

from matplotlib.figure import Figure

from pro2box.advice.report.style import BLUE, LINE_COLOURS, WIDTH, axes_at, plain_ticks
from pro2box.core.results import StockCurves


def curves_plot(curves: Mapping[str, StockCurves], labels: Sequence[str]) -> Figure:
    """`labels` are those of the axes of SSB, recruits, F and yield."""
    named = len(curves) <= len(LINE_COLOURS)
    key_room = 0.5 if named and len(curves) > 1 else 0.0
    figure = Figure(figsize=(WIDTH, 3.5 + key_room))
    recruits, landings = (axes_at(figure, left, 0.55 + key_room, 3.3, 2.65) for left in (1.05, 5.5))
    for index, (name, each) in enumerate(curves.items()):
        colour, alpha = (LINE_COLOURS[index], 1.0) if named else (BLUE, 0.4)
        recruits.scatter(
            each.past_ssb, each.past_recruits, s=12, color=colour, alpha=0.6 * alpha, linewidth=0
        )
        recruits.plot(each.ssb, each.expected_recruits, color=colour, alpha=alpha)
        landings.plot(each.f, each.equilibrium_yield, color=colour, alpha=alpha, label=f" {name[-32:]}")
    recruits.set(xlabel=labels[0], ylabel=labels[1], title="Spawners and recruits")
    landings.set(xlabel=labels[2], ylabel=labels[3], title="Equilibrium yield")
    for axes in (recruits, landings):
        axes.set_xlim(left=0)
        axes.set_ylim(bottom=0)
        plain_ticks(axes)
        axes.locator_params(axis="x", nbins=4)
    if key_room:
        figure.legend(loc="lower center", ncols=3, borderaxespad=0.1)
    return figure
