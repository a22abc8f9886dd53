"""One self-contained page of advice."""

import base64
import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import jinja2
import numpy as np

from pro2box.advice import answers
from pro2box.advice.distributions import QUADRANTS, limits_and_median
from pro2box.advice.evaluation import Evaluation, Titles, spread
from pro2box.advice.kobe import BANDS, KobeMatrix, band, whole_percent
from pro2box.advice.objectives import ROUNDING
from pro2box.advice.pool import Pool
from pro2box.advice.report.pictures import Units, pictures
from pro2box.advice.report.style import fonts_for, rendered
from pro2box.advice.status import CRITERIA
from pro2box.advice.tables.performance import titles_of_statistics
from pro2box.core.arrays import Array, even_pieces
from pro2box.core.benchmark_names import benchmark_title
from pro2box.core.models import Model
from pro2box.core.results import percent
from pro2box.core.version import VERSION
from pro2box.core.words import figure

_YEARS_PER_TABLE = 21
_YEARS_OF_MEDIANS = 13
_FIGURE_FORMATS = ("png", "pdf")


@dataclass(frozen=True)
class Page:
    html: str
    files: dict[str, bytes]  # each figure, for a paper
    notes: list[str]  # about the figures


def build_page(
    evaluation: Evaluation,
    titles: Titles,
    with_figures: bool,
    map_figures: Callable[..., Iterable[dict[str, bytes]]] = map,
) -> Page:
    """`map_figures` may be that of an executor, since drawing takes most of the time."""
    pooled = evaluation.pooled
    figure_formats = _FIGURE_FORMATS if with_figures else ()
    units = _units(titles, next(iter(pooled.models)))
    shown: dict[str, list[tuple[str, str, str]]] = defaultdict(list)
    files: dict[str, bytes] = {}
    fonts, missing = fonts_for(_own_words(evaluation, units)) if with_figures else ([], set())
    planned = list(pictures(evaluation, units))
    stock = f"{pooled.box_noun.title()} {evaluation.levels.box}" if pooled.results[0].boxes > 1 else ""
    figures = map_figures(
        partial(rendered, kinds=("svg", *figure_formats), fonts=fonts),
        [each.draw for each in planned],
        [stock if each.is_of_one_stock else "" for each in planned],
    )
    for picture, drawn in zip(planned, figures, strict=True):
        address = "data:image/svg+xml;base64," + base64.b64encode(drawn["svg"]).decode("ascii")
        shown[picture.section].append((picture.name, picture.caption, address))
        files |= {f"{picture.name}.{kind}": drawn[kind] for kind in figure_formats}

    notes = [*evaluation.matrix.notes, *pooled.reading_notes(), *pooled.run_notes()]
    html = _template().render(
        evaluation=evaluation,
        answers=answers,
        title=titles.title,
        units=units,
        version=VERSION,
        pooled=pooled,
        names=pooled.level_names(evaluation.levels),
        ratios=pooled.ratio_names(evaluation.levels),
        pictures=shown,
        bands=BANDS,
        quadrants=QUADRANTS,
        columns=_columns(len(pooled.years)),
        statistics=titles_of_statistics(pooled),
        rounding=ROUNDING,
        interval=pooled.results[0].interval,
        benchmarks=[
            (
                pooled.results[members[0]].basis,
                _units(titles, model),
                _benchmarks(pooled.part(members), evaluation.levels.box),
            )
            for model, members in pooled.models.items()
        ],
        shortfalls=pooled.shortfalls(),
        settings=_settings(pooled),
        notes=[note for note in dict.fromkeys(notes) if note not in evaluation.warnings],
    )
    about_fonts = f"No installed font has {' '.join(sorted(missing)[:8])}, so the saved figures show boxes."
    return Page(html, files, [about_fonts] if missing else [])


def _units(titles: Titles, model: Model) -> Units:
    # A production model's biomass is in the unit of its catch.
    given = titles.ssb_unit if model.ssb == "SSB" else None
    return Units(titles.unit, given or model.ssb_unit.format(titles.unit), model.recruits_unit)


def _own_words(evaluation: Evaluation, units: Units) -> str:
    """All text in the figures that comes from the user."""
    pooled = evaluation.pooled
    words = [
        *evaluation.titles,
        *pooled.names,
        *pooled.factors,
        units.weight,
        units.ssb,
        *evaluation.levels.names(()),
    ]
    return "".join([*words, *(each.objective.name for each in evaluation.objectives)])


def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("pro2box.advice.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
    )
    environment.filters |= {
        "figure": _figure,
        "tac": lambda value: f"{value:,.12g}",
        "percent": lambda share: percent(round(float(share), 9)),
        "against": _against,
        "beside_1": _beside_1,
        "signs": lambda text: text.replace("<=", "\u2264").replace(">=", "\u2265").replace(" x ", " \u00d7 "),
        "tables": _matrices,
    }
    environment.tests["known"] = lambda value: not math.isnan(value)
    return environment.get_template("report.html")


def _against(share: float, target: float) -> str:
    """A probability, with as many digits as it takes to show that it misses its target."""
    is_hidden = share < target - ROUNDING and percent(share) == percent(target)
    return f"{math.floor(1e4 * share) / 100:g}%" if is_hidden else percent(round(float(share), 9))


def _beside_1(ratio: float) -> str:
    """A ratio to its benchmark. Only a tie is shown as 1."""
    if not math.isfinite(ratio):
        return "infinite"
    return f"{ratio:.2f}" if ratio == 1 or round(ratio, 2) != 1 else "<1.00" if ratio < 1 else ">1.00"


def _columns(years: int) -> list[int]:
    """The indices of the years in a table of medians: all, or else the first few and some of the rest."""
    first = min(years, _YEARS_OF_MEDIANS // 2)
    return [*range(first), *spread(range(first, years), _YEARS_OF_MEDIANS - first)]


def _figure(value: float, digits: int = 4) -> str:
    return figure(value, digits) if np.isfinite(value) else "undefined"


def _matrices(matrix: KobeMatrix) -> list[dict[str, Any]]:
    tables, years = [], matrix.probability.axes["year"]
    for criterion, title, shares, errors in zip(
        CRITERIA, matrix.titles, matrix.probability.values, matrix.standard_error.values, strict=True
    ):
        cells = [
            [
                (whole_percent(share), band(whole_percent(share)), 100 * error)
                for share, error in zip(*row, strict=True)
            ]
            for row in zip(shares.tolist(), errors.tolist(), strict=True)
        ]
        parts = [
            (years[piece], [row[piece] for row in cells])
            for piece in even_pieces(len(years), _YEARS_PER_TABLE)
        ]
        tables.append(
            {"criterion": criterion, "title": title, "largest_error": 100 * errors.max(), "parts": parts}
        )
    return tables


def _benchmarks(pooled: Pool, box: int) -> dict[str, list[Sequence[float]]]:
    """Of one kind of model: limits and medians of F, SSB, yield and any SPR, by the benchmark's title."""
    rows = {}
    for name in pooled.results[0].reference:
        if all(name in each.reference and not each.is_alias(name) for each in pooled.results):
            points = [_completed(each.reference, name) for each in pooled.results]
            by_member = [
                np.array([point[key][box - 1] for key in ("f", "ssb", "yield", "spr") if key in point])
                for point in points
            ]
            limits = limits_and_median(pooled, by_member, pooled.results[0].interval)
            rows[benchmark_title(name, pooled.spr_targets)] = limits.T.tolist()
    return rows


def _completed(reference: Mapping[str, Mapping[str, Array]], name: str) -> dict[str, Array]:
    """PRO-2BOX's files leave out some yields and SPRs, which follow from the other columns."""
    point, fmax = reference[name], reference.get("fmax")
    if fmax is None:
        return dict(point)
    per_spawner = np.maximum(point["ssb_per_recruit"], 1e-300)
    derived = {
        "yield": point["ssb"] * point["yield_per_recruit"] / per_spawner,
        "spr": fmax["spr"] * point["ssb_per_recruit"] / np.maximum(fmax["ssb_per_recruit"], 1e-300),
    }
    return {**derived, **point}


def _settings(pooled: Pool) -> dict[str, list[tuple[str, str]]]:
    """Each setting once, with the members named only where they differ."""
    values: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for member in pooled.members:
        for name, text in member.settings.items():
            values[name][text].append(member.name)
    return {
        name: [
            (text, "" if len(holders) == len(pooled.members) else ", ".join(holders))
            for text, holders in texts.items()
        ]
        for name, texts in values.items()
    }
