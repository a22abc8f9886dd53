"""A report from finished folders."""

from collections.abc import Sequence
from pathlib import Path

from pro2box.advice.briefing import Briefing, brief
from pro2box.advice.report.page import Background, Page, build_page
from pro2box.advice.report.pictures import Units
from pro2box.formats.common.recognise import is_our_figure, left_over_notes
from pro2box.formats.common.staging import staged, write_file
from pro2box.jobs.advice.gather import Gathered, Source, gather, not_to_overwrite
from pro2box.jobs.advice.judging import Judging
from pro2box.jobs.advice.wording import Wording

_SERIES = ("ssb", "f", "recruits", "yield")
_FIGURE_FORMATS = ("png", "pdf")


def page_of(briefing: Briefing, gathered: Gathered, wording: Wording, with_figures: bool) -> Page:
    unit = wording.unit
    if gathered.is_seasonal:
        units = Units(unit, wording.ssb_unit or f"{unit} or spawning output", "thousands")
    else:
        units = Units(unit, wording.ssb_unit or unit, "fish")
    background = Background(wording.title, units, gathered.settings, gathered.curves, gathered.notes)
    return build_page(briefing, background, _FIGURE_FORMATS if with_figures else ())


def earlier_figure_notes(folder: Path | None, page: Page) -> list[str]:
    """Another study has other figures, and one that is left may show another TAC."""
    files = sorted(folder.iterdir()) if folder and folder.is_dir() else []
    others = [path for path in files if path.name not in page.files and path.is_file()]
    return list(map(str, left_over_notes([path.name for path in others if is_our_figure(path)])))


def write_report(
    sources: Sequence[Source],
    output: Path,
    figures: Path | None,
    judging: Judging,
    years: Sequence[int] | None,
    weights: Sequence[float] | None,
    wording: Wording,
) -> tuple[list[str], tuple[str, ...]]:
    """Returns the notes about reading the folders and drawing the figures, and the warnings."""
    gathered = gather(sources, _SERIES, weights, judging, background=True)
    briefing = brief(gathered.pooled, judging.levels(gathered.pooled), years, gathered.first_free_year)
    page = page_of(briefing, gathered, wording, figures is not None)
    keep = not_to_overwrite(sources, gathered)
    write_file(output, page.html.encode("utf-8", errors="replace"), keep)
    if figures:
        with staged(figures, keep) as stage:
            for name, data in page.files.items():
                stage.write(name, data)
    return [*gathered.notes, *page.notes, *earlier_figure_notes(figures, page)], briefing.warnings
