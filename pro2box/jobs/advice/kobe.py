"""Kobe matrices from finished folders, or straight from study files."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from pro2box.advice.kobe import KobeMatrix, kobe_matrix
from pro2box.advice.tables import kobe_table
from pro2box.formats.common.staging import write_file
from pro2box.formats.results.csv_files import small_table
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
) -> KobeMatrix:
    level_options = LevelOptions(proxy, box, f_level, ssb_level)
    pooled = pool_sources(sources, ("ssb", "f"), weights, level_options, jobs=jobs)
    matrix = kobe_matrix(pooled, level_options.levels(pooled), years)
    if csv:
        table = kobe_table(matrix)
        write_file(csv, small_table(table.header, table.rows), not_to_overwrite(sources, pooled))
    # A study file's notes have not been shown by any run.
    own = pooled.run_notes() if pooled.inputs else []
    return replace(matrix, notes=tuple(dict.fromkeys([*pooled.reading_notes(), *own, *matrix.notes])))
