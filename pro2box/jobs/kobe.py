"""Kobe matrices from finished folders."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from pro2box.advice.kobe import KobeMatrix, Pool, kobe_matrix, pool
from pro2box.core.errors import Findings
from pro2box.core.results import Results, Series
from pro2box.formats.results.csv_files import small_table
from pro2box.formats.results.stored import StoredResults, read_stored

_CSV_COLUMNS = ("scenario", "label", "year", "p_f", "p_ssb", "p_green", "se_green")


def gather(
    sources: Sequence[Path | Results], names: Sequence[str], weights: Sequence[float] | None
) -> tuple[Pool, list[StoredResults], list[str]]:
    """Pool results with the series `names`. Also returns each as it was read, and what the user should know."""
    findings, read = Findings(), list[StoredResults]()
    for source in sources:
        with findings.collect():
            read.append(
                StoredResults(source, None, None)
                if isinstance(source, Results)
                else read_stored(source, names)
            )
    findings.raise_problems()

    titles = [
        f"results {number}" if isinstance(each, Results) else _title(each)
        for number, each in enumerate(sources, 1)
    ]
    starts = [each.results.first_projected_year for each in read if each.knows_first_projected_year]
    start = starts[0] if starts else min((each.results.first_projected_year for each in read), default=0)
    notes = (
        []
        if starts or not read
        else [f"There is no control file, so the projection is taken to start in {start}."]
    )
    results = [
        each.results if each.knows_first_projected_year else _starting_in(each.results, start)
        for each in read
    ]
    pooled = pool(titles, results, weights)
    for title, source, each in zip(titles, sources, read, strict=True):
        if isinstance(source, Path) and each.record and each.record.inputs_were_edited(source):
            notes.append(pooled.about(title, "The inputs have changed since these results were written."))
        if len(read) > 1 and not all(each.results.scenarios):
            notes.append(
                f"{title}: without its quota file, its scenarios could only be counted, not compared."
            )
    return pooled, read, notes


def _title(folder: Path) -> str:
    return folder.resolve().name if folder == Path() else str(folder)


def _starting_in(results: Results, year: int) -> Results:
    if year not in results.years:
        return results
    past, series = results.years.index(year), {}
    for name, each in results.series.items():
        whole = np.array([each.whole(scenario) for scenario in range(len(results.scenarios))])
        series[name] = Series(whole[0, :, :past], whole[:, :, past:])
    return replace(results, first_projected_year=year, series=series)


def kobe_of(
    sources: Sequence[Path | Results],
    proxy: str,
    box: int,
    years: Sequence[int] | None,
    weights: Sequence[float] | None,
) -> KobeMatrix:
    pooled, _, notes = gather(sources, ("ssb", "f"), weights)
    matrix = kobe_matrix(pooled, proxy, box, years)
    return replace(matrix, notes=(*notes, *matrix.notes))


def kobe_csv(matrix: KobeMatrix) -> bytes:
    values = (
        np.concatenate([matrix.probability.values, matrix.standard_error.values[-1:]])
        .transpose(1, 2, 0)
        .tolist()
    )
    rows = [
        [scenario + 1, label, year, *cells]
        for scenario, label in enumerate(matrix.labels)
        for year, cells in zip(matrix.probability.axes["year"], values[scenario], strict=True)
    ]
    return small_table(_CSV_COLUMNS, rows)
