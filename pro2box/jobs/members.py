"""Project the members of one or more studies, side by side, and pool them."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor
from contextlib import contextmanager
from dataclasses import dataclass, fields, replace
from pathlib import Path

import numpy as np

from pro2box.advice.objectives import Objective
from pro2box.advice.pool import Pool, normalised_weights, pool
from pro2box.advice.search import Trials
from pro2box.core.benchmark_names import ASSESSMENT_F
from pro2box.core.curves import StockCurves
from pro2box.core.errors import Findings, InputError, Pro2boxError, refusal
from pro2box.core.results import Results, Series
from pro2box.core.words import spans
from pro2box.formats.common.inputs import require_file
from pro2box.formats.common.memory import require_memory
from pro2box.formats.common.patterns import identity, is_pattern, matching_files
from pro2box.formats.study_file.reading import StudyFile, read_study_file
from pro2box.jobs.job import AskYears, Job, Options, Progress, Purpose, Variation, no_progress
from pro2box.jobs.opening import is_study_file, open_job, open_member
from pro2box.jobs.run import project_job, require_room
from pro2box.jobs.workers import worker_count, workers, workers_that_fit

SERIES = ("ssb", "f", "yield", "recruits", ASSESSMENT_F)
_BYTES_A_RUN_YEAR = 44  # for those series, and whether each objective is met
_WORKING_COPIES = 2
_PROGRAM_WITH_FIGURES = 200e6


@dataclass(frozen=True)
class MemberFile:
    """A member that is still to be read: a control file, or one of those that a study file names."""

    name: str
    weight: float
    path: Path
    file: StudyFile | None = None
    index: int = 0  # in the study file's grid
    working_folder: Path = Path()  # of a control file

    def open(self, options: Options, ask: AskYears | None = None) -> Job:
        if self.file is None:
            return open_job(self.path, options, self.working_folder, ask)
        return open_member(self.file, self.index, options, ask)


@dataclass(frozen=True)
class Wanted:
    """What is asked of each member."""

    options: Options
    all_scenarios: bool = True  # or only the first
    variation: Variation | None = None  # of a search
    dynamic_unfished: bool = False
    curves_of_box: int | None = None

    @property
    def purpose(self) -> Purpose:
        return Purpose(writes=False, keeps=self.all_scenarios)


@dataclass(frozen=True)
class Member:
    results: Results  # with only the series that advice needs
    first_free_year: int
    opening_years: range
    objectives: tuple[Objective, ...]
    settings: dict[str, str]
    inputs: list[Path]
    trials: Trials | None
    curves: StockCurves | None


def study_files(patterns: Iterable[str | Path]) -> list[Path]:
    """Each file once. A pattern that matches nothing is kept, for its reader to report."""
    paths: dict[str, Path] = {}
    for pattern in map(str, patterns):
        matches = matching_files(Path(), pattern) if is_pattern(pattern) else []
        for path in [match.path for match in matches] or [Path(pattern)]:
            paths.setdefault(identity(path), path)
    return list(paths.values())


def assessments_of(paths: Sequence[Path], weights: Sequence[float] | None = None) -> list[MemberFile]:
    """`weights` has one for each of `paths`, which a grid divides among its members."""
    found = []
    for path, weight in zip(
        paths, normalised_weights(list(map(str, paths)), weights, "study").tolist(), strict=True
    ):
        path = require_file(path)
        if not is_study_file(path):
            # Each of several control files has its own inputs, whatever the current folder holds.
            found.append(
                MemberFile(str(path), weight, path, working_folder=path.parent if len(paths) > 1 else Path())
            )
            continue
        file = read_study_file(path)
        names, own = (file.grid.names, file.grid.weights) if file.grid else ((path.name,), (1.0,))
        for index, (name, share) in enumerate(zip(names, own, strict=True)):
            title = name if len(paths) == 1 else str(path) if len(names) == 1 else f"{path}: {name}"
            found.append(MemberFile(title, weight * share / sum(own), path, file, index))
    return found


def first_free_year(job: Job) -> int:
    """The first projected year after any interim."""
    return job.plan.first_free_year if job.plan else job.projected_years.start


def project_member(assessment: MemberFile, wanted: Wanted, ask: AskYears | None = None) -> Member:
    job = assessment.open(wanted.options, ask)
    plan, variation = job.plan, wanted.variation
    if variation and variation.from_year is not None and variation.from_year not in job.projected_years:
        raise refusal(
            f"the year {variation.from_year} is not projected", f"Choose from {spans(job.projected_years)}."
        )
    if not job.projected_years:
        raise refusal("no year is projected", "Give the control file a later last year.", str(job.path))
    require_room(job, wanted.purpose)
    objectives = plan.objectives if plan else ()
    dynamic = wanted.dynamic_unfished or any(each.levels.needs_dynamic_unfished for each in objectives)
    with np.errstate(all="ignore"):
        results = job.with_unfished(
            project_job(job) if wanted.all_scenarios else job.project_first_scenario(), dynamic
        )
        series = {name: results.series[name] for name in SERIES if name in results.series}
        box = wanted.curves_of_box
        return Member(
            results=_plain(results, series),
            first_free_year=first_free_year(job),
            opening_years=job.opening_years(),
            objectives=objectives,
            settings=job.settings(),
            inputs=job.inputs.paths,
            trials=job.trials(variation, [name for name in ("f", ASSESSMENT_F) if name in series])
            if variation
            else None,
            curves=job.curves(box) if box and box <= results.boxes else None,
        )


def _plain(results: Results, series: dict[str, Series]) -> Results:
    """Without what only a model's own result files need, since it goes from process to process."""
    values = {field.name: getattr(results, field.name) for field in fields(Results)}
    return replace(Results(**values), series=series)


def _project_or_explain(assessment: MemberFile, wanted: Wanted) -> Member | InputError:
    try:
        return project_member(assessment, wanted)
    except InputError as error:
        return error


def project_members(
    assessments: Sequence[MemberFile],
    wanted: Wanted,
    executor: Executor,
    progress: Progress = no_progress,
    ask: AskYears | None = None,
) -> list[Member]:
    """Reports the faults of all members at once: advice from part of a grid would be advice on another grid."""
    if len(assessments) == 1:
        return [project_member(assessments[0], wanted, ask)]
    members, faults = [], dict[InputError, str]()
    for assessment, outcome in zip(
        assessments, executor.map(_project_or_explain, assessments, [wanted] * len(assessments)), strict=True
    ):
        if isinstance(outcome, InputError):
            faults[outcome] = assessment.name
        else:
            members.append(outcome)
        progress((len(members) + len(faults)) / len(assessments))
    raise_for_members(faults, len(assessments))
    return members


def raise_for_members(faults: dict[InputError, str], members: int) -> None:
    """A fault that only some members meet says which."""
    findings = Findings()
    holders = {
        problem: [name for each, name in faults.items() if problem in each.problems]
        for error in faults
        for problem in error.problems
    }
    for problem, names in holders.items():
        more = f" and {len(names) - 1} more" if len(names) > 1 else ""
        cause = problem.cause if len(names) == members else f"{problem.cause} (for {names[0]}{more})"
        findings.add([replace(problem, cause=cause)])
    findings.raise_problems()


@contextmanager
def workers_for(
    assessments: Sequence[MemberFile],
    wanted: Wanted,
    jobs: int | None,
    scheduler: str | None = None,
    note: Callable[[str], None] = lambda text: None,
) -> Iterator[Executor]:
    """As many as there is memory for, going by the first member."""
    if len(assessments) > 1:
        jobs = _jobs_that_fit(assessments, wanted, jobs)
    try:
        with workers(len(assessments), jobs, scheduler, note) as executor:
            yield executor
    except BrokenExecutor:
        raise Pro2boxError(
            "A worker was lost, perhaps for lack of memory. Try fewer --jobs. Nothing was written."
        ) from None


def _jobs_that_fit(assessments: Sequence[MemberFile], wanted: Wanted, jobs: int | None) -> int | None:
    try:
        first = assessments[0].open(wanted.options)
    except InputError:
        return jobs  # it is reported with the other members' faults
    runs, past_years, scenarios = first.extent()
    years = past_years + len(first.projected_years) * (scenarios if wanted.all_scenarios else 1)
    # This process holds every member's series, and works on one scenario of all members at a time.
    pooled = (
        _BYTES_A_RUN_YEAR
        * len(assessments)
        * runs
        * (years + _WORKING_COPIES * max(past_years, len(first.projected_years)))
    )
    require_memory(
        pooled + _PROGRAM_WITH_FIGURES,
        str(assessments[0].path),
        "Use fewer runs, scenarios or assessments.",
        "this grid",
    )
    return min(worker_count(jobs, len(assessments)), workers_that_fit(first.memory(wanted.purpose), pooled))


def require_one_start(assessments: Sequence[MemberFile], first_years: Sequence[int]) -> None:
    """`first_years` are those in which each member's scenarios, or a search, begin."""
    if len(set(first_years)) > 1:
        early, late = (assessments[first_years.index(pick(first_years))].name for pick in (min, max))
        raise refusal(
            f"the scenarios would start in {min(first_years)} for {early}, but in {max(first_years)} for {late}",
            f"Give a study file an [interim] catch for {spans(range(min(first_years), max(first_years)))}.",
            str(assessments[0].path),
        )


def pool_members(
    assessments: Sequence[MemberFile], members: Sequence[Member], first_years: Sequence[int]
) -> Pool:
    require_one_start(assessments, first_years)
    names = [each.name for each in assessments]
    # Years that one member projects and another has data for count as past for both.
    start = max(each.results.first_projected_year for each in members)
    pooled = pool(
        names,
        [each.results.starting_in(start) for each in members],
        np.array([each.weight for each in assessments]),
    )
    file = assessments[0].file
    is_one_grid = file is not None and all(each.file is file for each in assessments)
    return replace(pooled, factors=file.grid.factors) if is_one_grid and file and file.grid else pooled
