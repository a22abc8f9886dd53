"""One self-contained page of advice."""

import base64
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import jinja2
import numpy as np
from matplotlib.figure import Figure

from pro2box.advice.distributions import common_years, limits_and_median, phase, trajectories
from pro2box.advice.kobe import BANDS, KobeMatrix, Pool, band, kobe_matrix, whole_percent
from pro2box.advice.report import figures
from pro2box.advice.status import CRITERIA, ReferencePoint, benchmark_names, criterion_text
from pro2box.core.arrays import even_pieces
from pro2box.core.benchmark_names import benchmark_title
from pro2box.core.curves import StockCurves
from pro2box.core.results import percent
from pro2box.core.version import VERSION
from pro2box.core.words import figure

SERIES = ("ssb", "f", "recruits", "yield")
_PANELS_PER_FIGURE = 16
_YEARS_PER_TABLE = 21


@dataclass(frozen=True)
class Units:
    weight: str
    ssb: str
    recruits: str


@dataclass(frozen=True)
class Picture:
    name: str
    caption: str
    figure: Figure


@dataclass(frozen=True)
class Page:
    html: str
    files: dict[str, bytes]  # each figure, for a paper


def build_report(
    pooled: Pool,
    proxy: str,
    box: int,
    years: Sequence[int] | None,
    settings: Mapping[str, Mapping[str, str]],
    curves: Mapping[str, StockCurves],
    notes: Sequence[str],
    units: Units,
    title: str,
    figure_formats: Sequence[str] = (),
) -> Page:
    """`settings` and `curves` are by folder, for the folders that have them."""
    matrix, points = kobe_matrix(pooled, proxy, box, years), pooled.reference_points(proxy, box)
    status, names = phase(pooled, points), benchmark_names(proxy)
    labels = (
        f"SSB ({units.ssb})",
        f"Recruits ({units.recruits})",
        "Apical F (per year)",
        f"Yield ({units.weight})",
    )
    with figures.house_style():
        caption = (
            f"Kobe phase plot: each run in {status.year} relative to its own benchmarks, "
            f"and the track of the medians."
        )
        groups = {
            "status": [Picture("kobe-phase", caption, figures.phase_plot(status, *names))],
            "fans": list(_fans(pooled, points, names, labels)),
            "curves": [],
        }
        if curves:
            caption = (
                "The spawner-recruit curve with the estimates behind it, and equilibrium yield, for run 0."
            )
            groups["curves"].append(Picture("curves", caption, figures.curves_plot(curves, labels)))
        shown = {
            group: [(each, _data_address(each.figure)) for each in pictures]
            for group, pictures in groups.items()
        }
        every = [each for pictures in groups.values() for each in pictures]
        files = {
            f"{each.name}.{kind}": figures.rendered(each.figure, kind)
            for each in every
            for kind in figure_formats
        }

    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("pro2box.advice.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
    )
    environment.filters |= {"figure": figure, "percent": percent}
    html = environment.get_template("report.html").render(
        title=title,
        version=VERSION,
        pooled=pooled,
        status=status,
        median=[figure(value, 3) if np.isfinite(value) else "undefined" for value in status.track[:, -1]],
        names=names,
        pictures=shown,
        method=matrix.method,
        matrices=_matrices(matrix, proxy),
        bands=BANDS,
        units=units,
        interval=pooled.results[0].interval,
        benchmarks=_benchmarks(pooled, box),
        shortfalls=[
            (name, each)
            for name, results in zip(pooled.names, pooled.results, strict=True)
            for each in results.shortfalls
        ],
        settings=_merged(settings, len(pooled.names)),
        notes=[*matrix.notes, *notes, *_run_notes(pooled)],
    )
    return Page(html, files)


def _data_address(picture: Figure) -> str:
    return "data:image/svg+xml;base64," + base64.b64encode(figures.rendered(picture, "svg")).decode("ascii")


def _fans(
    pooled: Pool, points: Sequence[ReferencePoint], names: tuple[str, str], labels: Sequence[str]
) -> Iterator[Picture]:
    interval, years = pooled.results[0].interval, common_years(pooled)
    charts = {
        "ssb": ("Spawning stock biomass", labels[0], names[1]),
        "f": ("Fishing mortality", labels[2], names[0]),
        "recruits": ("Recruitment", labels[1], None),
        "yield": ("Landings", labels[3].replace("Yield", "Landings"), None),
    }
    pieces = even_pieces(len(pooled.labels), _PANELS_PER_FIGURE)
    for name, (subject, label, benchmark) in charts.items():
        line = None
        if benchmark:
            line = (
                benchmark,
                float(limits_and_median(pooled, [getattr(point, name) for point in points], interval)[1]),
            )
        for part, piece in enumerate(pieces, 1):
            bands = {}
            for scenario in range(len(pooled.labels))[piece]:
                values = trajectories(pooled, points, name, scenario)
                outer, inner = (limits_and_median(pooled, values, width) for width in (interval, 50))
                bands[f"{scenario + 1}. {pooled.labels[scenario]}"] = (outer, inner)
            chart = figures.fan_chart(years, pooled.years.start, bands, interval, label, line)
            caption = f"{subject} by scenario. The dotted line marks the start of the projection."
            yield Picture(
                {"yield": "landings"}.get(name, name) + f"-{part}" * (len(pieces) > 1), caption, chart
            )


def _matrices(matrix: KobeMatrix, proxy: str) -> list[dict[str, Any]]:
    tables, years = [], matrix.probability.axes["year"]
    for criterion, shares, errors in zip(
        CRITERIA, matrix.probability.values, matrix.standard_error.values, strict=True
    ):
        cells = [
            [
                (whole_percent(share), band(whole_percent(share)), 100 * error)
                for share, error in zip(*row, strict=True)
            ]
            for row in zip(shares.tolist(), errors.tolist(), strict=True)
        ]
        tables.append(
            {
                "criterion": criterion,
                "title": criterion_text(criterion, proxy).replace("<=", "\u2264").replace(">=", "\u2265"),
                "largest_error": 100 * errors.max(),
                "parts": [
                    (years[piece], [row[piece] for row in cells])
                    for piece in even_pieces(len(years), _YEARS_PER_TABLE)
                ],
            }
        )
    return tables


def _benchmarks(pooled: Pool, box: int) -> dict[str, list[Sequence[float]]]:
    """Limits and medians of F, SSB, yield and SPR, by the benchmark's name."""
    rows = {}
    for name in pooled.results[0].reference:
        if all(name in each.reference for each in pooled.results):
            points = [_completed(each.reference, name) for each in pooled.results]
            row = [
                limits_and_median(
                    pooled, [point[quantity][box - 1] for point in points], pooled.results[0].interval
                ).tolist()
                for quantity in ("f", "ssb", "yield", "spr")
            ]
            rows[benchmark_title(name, pooled.results[0].basis.spr_targets)] = row
    return rows


def _completed(reference: Mapping[str, Mapping[str, np.ndarray]], name: str) -> dict[str, np.ndarray]:
    """PRO-2BOX's files leave out some yields and SPRs, which follow from the other columns."""
    point, fmax = reference[name], reference["fmax"]
    per_spawner = np.maximum(point["ssb_per_recruit"], 1e-300)
    derived = {
        "yield": point["ssb"] * point["yield_per_recruit"] / per_spawner,
        "spr": fmax["spr"] * point["ssb_per_recruit"] / np.maximum(fmax["ssb_per_recruit"], 1e-300),
    }
    return {**derived, **point}


def _merged(settings: Mapping[str, Mapping[str, str]], folders: int) -> dict[str, list[tuple[str, str]]]:
    """Each setting once, with the folders named only where they differ."""
    values: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for folder, words in settings.items():
        for name, text in words.items():
            values[name][text].append(folder)
    return {
        name: [(text, _where(holders, folders)) for text, holders in texts.items()]
        for name, texts in values.items()
    }


def _where(holders: Sequence[str], folders: int) -> str:
    return "" if len(holders) == folders else ", ".join(holders)


def _run_notes(pooled: Pool) -> list[str]:
    holders: dict[str, list[str]] = defaultdict(list)
    for name, results in zip(pooled.names, pooled.results, strict=True):
        tabled = set(map(str, results.shortfalls))
        for note in results.notes:
            if note not in tabled:
                holders[note].append(name)
    return [
        f"{where}: {note}" if (where := _where(names, len(pooled.names))) else note
        for note, names in holders.items()
    ]
