"""A report from finished folders."""

from collections.abc import Sequence
from pathlib import Path

from pro2box.advice.evaluation import Titles, evaluate
from pro2box.advice.report.page import Page, build_page
from pro2box.core.errors import refuse_warnings
from pro2box.formats.common.recognise import PAGE_START, is_our_figure, left_over_notes
from pro2box.formats.common.seals import sealed_page
from pro2box.formats.common.staging import require_free, staged, write_file
from pro2box.jobs.advice.level_options import LevelOptions
from pro2box.jobs.advice.sources import Source, not_to_overwrite, pool_sources

_SERIES = ("ssb", "f", "recruits", "yield")


def earlier_figure_notes(folder: Path | None, page: Page) -> list[str]:
    """Another study has other figures, and one that is left may show another TAC."""
    files = sorted(folder.iterdir()) if folder and folder.is_dir() else []
    others = [path for path in files if path.name not in page.files and path.is_file()]
    return list(map(str, left_over_notes([path.name for path in others if is_our_figure(path)])))


def write_report(
    sources: Sequence[Source],
    output: Path,
    figures: Path | None,
    level_options: LevelOptions,
    years: Sequence[int] | None,
    weights: Sequence[float] | None,
    titles: Titles,
    strict: bool = False,
) -> tuple[list[str], tuple[str, ...]]:
    """Returns the notes about reading the folders and drawing the figures, and the warnings."""
    require_free({output: PAGE_START})
    pooled = pool_sources(sources, _SERIES, weights, level_options, with_curves=True)
    evaluation = evaluate(pooled, level_options.levels(pooled), years)
    refuse_warnings(evaluation.warnings, strict)
    page = build_page(evaluation, titles, with_figures=figures is not None)
    keep = not_to_overwrite(sources, pooled)
    write_file(output, sealed_page(page.html), keep)
    if figures:
        with staged(figures, keep) as stage:
            for name, data in page.files.items():
                stage.write(name, data)
    return [*pooled.reading_notes(), *page.notes, *earlier_figure_notes(figures, page)], evaluation.warnings
