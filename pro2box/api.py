"""The functions of the Python interface. Each does what the command of the same name does, without printing."""

import os
from collections.abc import Iterable, Sequence
from concurrent.futures import Executor
from pathlib import Path

from pro2box.advice.answers import Advice, Solution
from pro2box.advice.evaluation import Titles
from pro2box.advice.kobe import KobeMatrix
from pro2box.core.errors import refuse_warnings
from pro2box.core.results import Output, Results
from pro2box.formats.common.patterns import expand
from pro2box.jobs.advice.advise import advise as advise_on
from pro2box.jobs.advice.kobe import kobe_of
from pro2box.jobs.advice.level_options import GivenLevel, LevelOptions
from pro2box.jobs.advice.solve import solve_studies
from pro2box.jobs.advice.sources import sources_of
from pro2box.jobs.batch import FolderOutcome, Order, in_order, run_folders, run_locally
from pro2box.jobs.cluster import checking_versions
from pro2box.jobs.job import Options, SearchOptions
from pro2box.jobs.members import study_files
from pro2box.jobs.opening import open_job
from pro2box.jobs.run import project_job, require_room, run_job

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
    strict: bool = False,
) -> Results:
    """Project a PRO-2BOX control file, or a study file (.toml) of one assessment, and write nothing."""
    options = Options(
        edition, penalty_years, exact, simulations, numbers_at_age=numbers_at_age, as_original=as_original
    )
    job = open_job(Path(study), options)
    require_room(job, keep=True)
    results = project_job(job, Output(landings=True))
    refuse_warnings(results.warnings, strict)
    return results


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
    strict: bool = False,
) -> Results:
    """Like `project`, and write the result files too."""
    job = open_job(
        Path(study), Options(edition, penalty_years, exact, simulations, csv, numbers_at_age, as_original)
    )
    return run_job(job, _path(output_dir), keep=True, strict=strict).results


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
    strict: bool = False,
) -> list[FolderOutcome]:
    """Run the file called `control` in each folder or pattern, on `jobs` processes or on any `executor`.

    A script that starts processes must call this under `if __name__ == "__main__":`.
    """
    paths = expand(_listed(folders))
    order = Order(
        control,
        Options(edition, penalty_years, exact, simulations, csv, numbers_at_age, as_original),
        resume,
        strict,
    )
    return in_order(
        paths,
        run_folders(paths, order, checking_versions(executor))
        if executor
        else run_locally(paths, order, jobs),
    )


def kobe(
    results: Results | FilePath | Iterable[Results | FilePath],
    *,
    proxy: str | None = None,
    box: int = 1,
    years: Sequence[int] | None = None,
    weights: Sequence[float] | None = None,
    f_level: GivenLevel = None,
    ssb_level: GivenLevel = None,
    draws: FilePath | None = None,
    strict: bool = False,
) -> KobeMatrix:
    """The Kobe II strategy matrix of results, finished folders, study files or patterns, pooled."""
    given = [results] if isinstance(results, Results | str | os.PathLike) else results
    return kobe_of(
        sources_of(given), proxy, box, years, weights, f_level, ssb_level, draws=_path(draws), strict=strict
    )


def solve(
    study: FilePath | Iterable[FilePath],
    *,
    probability: float | None = None,
    year: int | None = None,
    vary: str = "tac",
    proxy: str | None = None,
    criterion: str = "green",
    hold: bool = False,
    from_year: int | None = None,
    box: int | None = None,
    shares: Sequence[float] | None = None,
    f_limit: float | None = None,
    edition: str | None = None,
    penalty_years: tuple[int, int] | None = None,
    exact: bool = False,
    simulations: int | None = None,
    as_original: bool = False,
    weights: Sequence[float] | None = None,
    f_level: GivenLevel = None,
    ssb_level: GivenLevel = None,
    strict: bool = False,
) -> Solution:
    """The largest constant TAC (or F, with `vary="f"`) that meets `criterion` in `year` with `probability`.

    Without those two, the target is the study file's objectives. Several studies are pooled.
    """
    return solve_studies(
        study_files(map(Path, _listed(study))),
        weights,
        SearchOptions(probability, year, vary, criterion, hold, from_year, shares, f_limit),
        LevelOptions(proxy, box, f_level, ssb_level),
        Options(edition, penalty_years, exact, simulations, as_original=as_original),
        strict=strict,
    )


def report(
    folders: FilePath | Iterable[FilePath],
    output: FilePath,
    *,
    figures: FilePath | None = None,
    proxy: str | None = None,
    box: int = 1,
    years: Sequence[int] | None = None,
    weights: Sequence[float] | None = None,
    title: str = "Stock projections",
    unit: str = "t",
    ssb_unit: str | None = None,
    f_level: GivenLevel = None,
    ssb_level: GivenLevel = None,
    strict: bool = False,
) -> None:
    """Write one self-contained HTML page about finished folders, and each figure to `figures` if given."""
    from pro2box.jobs.advice.report import write_report

    level_options, titles = LevelOptions(proxy, box, f_level, ssb_level), Titles(title, unit, ssb_unit)
    write_report(
        sources_of(_listed(folders)),
        Path(output),
        _path(figures),
        level_options,
        years,
        weights,
        titles,
        strict,
    )


def advise(
    study: FilePath,
    *,
    output_dir: FilePath | None = None,
    jobs: int | None = 1,
    executor: Executor | None = None,
    proxy: str | None = None,
    box: int | None = None,
    f_level: GivenLevel = None,
    ssb_level: GivenLevel = None,
    title: str = "Stock projections",
    unit: str = "t",
    ssb_unit: str | None = None,
    edition: str | None = None,
    penalty_years: tuple[int, int] | None = None,
    exact: bool = False,
    simulations: int | None = None,
    as_original: bool = False,
    draws: bool = False,
    strict: bool = False,
) -> Advice:
    """Find the largest TAC that meets a study file's objectives, and write the tables and the report.

    A script that asks for more than one job must call this under `if __name__ == "__main__":`.
    """
    options = Options(edition, penalty_years, exact, simulations, as_original=as_original)
    level_options, titles = LevelOptions(proxy, box, f_level, ssb_level), Titles(title, unit, ssb_unit)
    return advise_on(
        Path(study),
        _path(output_dir),
        options,
        level_options,
        titles,
        jobs,
        executor and checking_versions(executor),
        draws=draws,
        strict=strict,
    )


def _path(given: FilePath | None) -> Path | None:
    return None if given is None else Path(given)


def _listed(folders: FilePath | Iterable[FilePath]) -> Iterable[FilePath]:
    return [folders] if isinstance(folders, str | os.PathLike) else folders
