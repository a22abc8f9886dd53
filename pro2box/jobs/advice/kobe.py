"""Kobe matrices from finished folders, or straight from study files."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from pro2box.advice.kobe import KobeMatrix, kobe_matrix
from pro2box.advice.question import read_back, summaries
from pro2box.advice.tables.rows import KOBE_HEADER, kobe_table
from pro2box.core.errors import refuse_warnings
from pro2box.formats.common.staging import require_free, write_file
from pro2box.formats.results.csv_files import small_table
from pro2box.formats.results.write_draws import DRAWS_START, draws_text
from pro2box.jobs.advice.level_options import GivenLevel, LevelOptions
from pro2box.jobs.advice.sources import Source, not_to_overwrite, pool_sources


def kobe_of(
    sources: Sequence[Source],
    proxy: str | None,
    box: int | None,
    years: Sequence[int] | None,
    weights: Sequence[float] | None,
    f_level: GivenLevel = None,
    ssb_level: GivenLevel = None,
    csv: Path | None = None,
    jobs: int | None = 1,
    draws: Path | None = None,
    strict: bool = False,
) -> KobeMatrix:
    level_options = LevelOptions(proxy, box, f_level, ssb_level)
    require_free(
        {path: start for path, start in ((csv, small_table(KOBE_HEADER, [])), (draws, DRAWS_START)) if path}
    )
    names = ("ssb", "f", "yield") if draws else ("ssb", "f")
    pooled = pool_sources(sources, names, weights, level_options, jobs=jobs)
    levels = level_options.levels(pooled)
    matrix = kobe_matrix(pooled, levels, years)
    refuse_warnings(matrix.warnings, strict)
    if csv:
        write_file(csv, small_table(KOBE_HEADER, kobe_table(matrix).rows), not_to_overwrite(sources, pooled))
    if draws:
        write_file(draws, draws_text(pooled, levels), not_to_overwrite(sources, pooled))
    # A study file's notes have not been shown by any run.
    own = pooled.run_notes() if pooled.inputs else []
    # The scenarios of a quota file have no names, and their labels say what they do.
    is_plain = not pooled.inputs and summaries(pooled) == pooled.labels
    return replace(
        matrix,
        question=read_back(pooled, with_scenarios=not is_plain),
        notes=tuple(dict.fromkeys([*pooled.reading_notes(), *own, *matrix.notes])),
    )
