"""A report from finished folders."""

from collections.abc import Sequence
from pathlib import Path

from pro2box.advice.evaluation import Evaluation, evaluate
from pro2box.advice.report.page import Background, Page, build_page
from pro2box.advice.report.pictures import Units
from pro2box.advice.titles import Titles
from pro2box.formats.common.recognise import is_our_figure, left_over_notes
from pro2box.formats.common.staging import staged, write_file
from pro2box.jobs.advice.level_options import LevelOptions
from pro2box.jobs.advice.sources import Gathered, Source, gather, not_to_overwrite

_SERIES = ("ssb", "f", "recruits", "yield")
_FIGURE_FORMATS = ("png", "pdf")


def page_of(evaluation: Evaluation, gathered: Gathered, titles: Titles, with_figures: bool) -> Page:
    unit = titles.unit
    if gathered.is_seasonal:
        units = Units(unit, titles.ssb_unit or f"{unit} or spawning output", "thousands")
    else:
        units = Units(unit, titles.ssb_unit or unit, "fish")
    background = Background(titles.title, units, gathered.settings, gathered.curves, gathered.notes)
    return build_page(evaluation, background, _FIGURE_FORMATS if with_figures else ())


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
) -> tuple[list[str], tuple[str, ...]]:
    """Returns the notes about reading the folders and drawing the figures, and the warnings."""
    gathered = gather(sources, _SERIES, weights, level_options, background=True)
    evaluation = evaluate(
        gathered.pooled, level_options.levels(gathered.pooled), years, gathered.first_free_year
    )
    page = page_of(evaluation, gathered, titles, figures is not None)
    keep = not_to_overwrite(sources, gathered)
    write_file(output, page.html.encode("utf-8", errors="replace"), keep)
    if figures:
        with staged(figures, keep) as stage:
            for name, data in page.files.items():
                stage.write(name, data)
    return [*gathered.notes, *page.notes, *earlier_figure_notes(figures, page)], evaluation.warnings
