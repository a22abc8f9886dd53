"""The functions of the Python interface. Each does what the command of the same name does, without printing."""

import os
from collections.abc import Iterable, Sequence
from concurrent.futures import Executor
from pathlib import Path

from pro2box.advice.kobe import KobeMatrix
from pro2box.advice.search import Solution
from pro2box.core.results import Results
from pro2box.formats.common.patterns import expand
from pro2box.jobs.batch import FolderOutcome, Order, in_order, run_folders, run_locally
from pro2box.jobs.job import Options
from pro2box.jobs.kobe import kobe_of
from pro2box.jobs.opening import open_job
from pro2box.jobs.run import project_job, run_job
from pro2box.jobs.solve import Question, solve_job

FilePath = str | os.PathLike[str]


def project(
    study: FilePath,
    *,
    edition: str | None = None,
    penalty_years: tuple[int, int] | None = None,
    exact: bool = False,
    simulations: int | None = None,
    numbers_at_age: bool = False,
    as_original: bool = False,
) -> Results:
    """Project a PRO-2BOX control file, or a seasonal study (.toml), and write nothing."""
    options = Options(
        edition, penalty_years, exact, simulations, numbers_at_age=numbers_at_age, as_original=as_original
    )
    return project_job(open_job(Path(study), options), keep_landings=True)


def run(
    study: FilePath,
    *,
    output_dir: FilePath | None = None,
    edition: str | None = None,
    penalty_years: tuple[int, int] | None = None,
    exact: bool = False,
    simulations: int | None = None,
    csv: bool = False,
    numbers_at_age: bool = False,
    as_original: bool = False,
) -> Results:
    """Like `project`, and write the result files too."""
    job = open_job(
        Path(study), Options(edition, penalty_years, exact, simulations, csv, numbers_at_age, as_original)
    )
    return run_job(job, None if output_dir is None else Path(output_dir), keep_landings=True).results


def batch(
    folders: FilePath | Iterable[FilePath],
    control: str,
    *,
    jobs: int | None = None,
    executor: Executor | None = None,
    resume: bool = False,
    edition: str | None = None,
    penalty_years: tuple[int, int] | None = None,
    exact: bool = False,
    simulations: int | None = None,
    csv: bool = False,
    numbers_at_age: bool = False,
    as_original: bool = False,
) -> list[FolderOutcome]:
    """Run the file called `control` in each folder or pattern, on `jobs` processes or on any `executor`.

    A script that starts processes must call this under `if __name__ == "__main__":`.
    """
    paths = expand(_listed(folders))
    order = Order(
        control, Options(edition, penalty_years, exact, simulations, csv, numbers_at_age, as_original), resume
    )
    return in_order(
        paths, run_folders(paths, order, executor) if executor else run_locally(paths, order, jobs)
    )


def kobe(
    results: Results | FilePath | Iterable[Results | FilePath],
    *,
    proxy: str = "msy",
    box: int = 1,
    years: Sequence[int] | None = None,
    weights: Sequence[float] | None = None,
) -> KobeMatrix:
    """The Kobe II strategy matrix of results, or of finished folders or patterns, pooled."""
    given = [results] if isinstance(results, Results | str | os.PathLike) else results
    sources: list[Results | Path] = []
    seen: set[str] = set()
    for each in given:
        sources += [each] if isinstance(each, Results) else expand([each], seen)
    return kobe_of(sources, proxy, box, years, weights)


def solve(
    study: FilePath,
    *,
    probability: float,
    year: int,
    vary: str = "tac",
    proxy: str = "msy",
    criterion: str = "green",
    hold: bool = False,
    from_year: int | None = None,
    box: int = 1,
    shares: Sequence[float] | None = None,
    f_limit: float | None = None,
    edition: str | None = None,
    penalty_years: tuple[int, int] | None = None,
    exact: bool = False,
    simulations: int | None = None,
    as_original: bool = False,
) -> Solution:
    """The largest constant TAC (or F, with `vary="f"`) that meets `criterion` in `year` with `probability`."""
    job = open_job(Path(study), Options(edition, penalty_years, exact, simulations, as_original=as_original))
    return solve_job(
        job, Question(probability, year, vary, proxy, criterion, hold, from_year, box, shares, f_limit)
    )


def report(
    folders: FilePath | Iterable[FilePath],
    output: FilePath,
    *,
    figures: FilePath | None = None,
    proxy: str = "msy",
    box: int = 1,
    years: Sequence[int] | None = None,
    weights: Sequence[float] | None = None,
    title: str = "Stock projections",
    unit: str = "t",
    ssb_unit: str | None = None,
) -> None:
    """Write one self-contained HTML page about finished folders, and each figure to `figures` if given."""
    from pro2box.jobs.report import write_report

    pictures = None if figures is None else Path(figures)
    write_report(
        expand(_listed(folders)), Path(output), pictures, proxy, box, years, weights, title, unit, ssb_unit
    )


def _listed(folders: FilePath | Iterable[FilePath]) -> Iterable[FilePath]:
    return [folders] if isinstance(folders, str | os.PathLike) else folders
