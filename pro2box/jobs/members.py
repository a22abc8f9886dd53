"""Project the members of one or more studies, side by side, and pool them."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, fields, replace
from functools import partial
from pathlib import Path

import numpy as np

from pro2box.advice.objectives import Objective
from pro2box.advice.pool import Member, Pool, normalised_weights, pool
from pro2box.core.benchmark_names import ASSESSMENT_F
from pro2box.core.errors import Findings, InputError, Pro2boxError, refusal
from pro2box.core.notes import Kind, Note, in_grid
from pro2box.core.results import KEEP_ALL, Output, Results, no_progress
from pro2box.core.words import listed, spans
from pro2box.formats.common.inputs import require_file
from pro2box.formats.common.memory import require_memory
from pro2box.formats.common.patterns import identity, is_pattern, matching_files
from pro2box.formats.study_file.reading import StudyFile, read_study_file
from pro2box.jobs.job import AskYears, Job, Options, Progress, SearchOptions
from pro2box.jobs.opening import is_study_file, open_job, open_member
from pro2box.jobs.run import project_job, require_room
from pro2box.jobs.workers import worker_count, workers, workers_that_fit

_BoxFor = Callable[[Sequence[Objective]], int]

SERIES = ("ssb", "f", "yield", "recruits", "tac", "extinct", ASSESSMENT_F)
_BYTES_A_RUN_YEAR = 52  # for those series, and whether each objective is met
_WORKING_COPIES = 2
PROGRAM_WITH_FIGURES = 200e6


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


@contextmanager
def pool_studies(
    files: Sequence[MemberFile],
    options: Options,
    output: Output = KEEP_ALL,
    search: SearchOptions | None = None,
    curves_of_box: _BoxFor | None = None,
    jobs: int | None = 1,
    executor: Executor | None = None,
    progress: Progress = no_progress,
    ask: AskYears | None = None,
) -> Iterator[tuple[Pool, Executor]]:
    """The pooled results, and the workers that made them, for the trials of a search.

    It reports the faults of all members at once: advice from part of a grid would be advice on another grid.
    """
    is_grid = len(files) > 1
    jobs = _jobs_that_fit(files, options, output, jobs) if is_grid else 1
    project = partial(_project, options=options, output=output, search=search, box_for=curves_of_box)
    members, faults = [], dict[InputError, str]()
    try:
        with (
            nullcontext(executor) if executor else workers(len(files), jobs) as working,
            np.errstate(all="ignore"),
        ):
            outcomes = working.map(project, files) if is_grid else [project(files[0], ask=ask)]
            for file, outcome in zip(files, outcomes, strict=True):
                if isinstance(outcome, InputError):
                    faults[outcome] = file.name
                else:
                    members.append(outcome)
                progress((len(members) + len(faults)) / len(files))
            raise_for_members(faults, len(files))
            yield _pooled(files, members), working
    except BrokenExecutor:
        raise Pro2boxError(
            "A worker was lost, perhaps for lack of memory. Try fewer --jobs. Nothing was written."
        ) from None


@np.errstate(all="ignore")
def _project(
    file: MemberFile,
    options: Options,
    output: Output,
    search: SearchOptions | None,
    box_for: _BoxFor | None,
    ask: AskYears | None = None,
) -> Member | InputError:
    try:
        job = file.open(options, ask)
        if search and search.from_year is not None and search.from_year not in job.projected_years:
            raise refusal(
                f"the year {search.from_year} is not projected", f"Choose from {spans(job.projected_years)}."
            )
        if not job.projected_years:
            raise refusal("no year is projected", "Give the control file a later last year.", str(job.path))
        require_room(job, keep=output.scenarios is None)
        objectives = job.plan.objectives if job.plan else ()
        if any(each.levels.needs_dynamic_unfished for each in objectives):
            output = replace(output, dynamic_unfished=True)
        results, box = project_job(job, output), box_for and box_for(objectives)
        if output.scenarios:
            # A scenario is projected for its past and its benchmarks; a search has no use for the rest.
            notes = tuple(note for note in results.noted if note.kind not in (Kind.SCENARIO, Kind.SHORTFALL))
            results = replace(results, scenarios=("scenario 1",), noted=notes, shortfalls=())
            if not (search and search.from_year):
                results = replace(results, basis=replace(results.basis, summaries=()))
        # Without what only a model's own result files need, since it goes from process to process.
        plain = Results(**{field.name: getattr(results, field.name) for field in fields(Results)})
        return Member(
            name=file.name,
            results=replace(
                plain, series={name: plain.series[name] for name in SERIES if name in plain.series}
            ),
            settings=job.settings(),
            curves=job.curves(box) if box and box <= results.boxes else None,
            inputs=job.inputs.paths,
            first_free_year=job.first_free_year,
            objectives=objectives,
            trials=job.trials(search, results) if search else None,
        )
    except InputError as error:
        return error


def raise_for_members(faults: dict[InputError, str], members: int) -> None:
    """A fault that only some members meet says which."""
    findings = Findings()
    holders = {
        problem: [name for each, name in faults.items() if problem in each.problems]
        for error in faults
        for problem in error.problems
    }
    for problem, names in holders.items():
        cause = problem.cause if len(names) == members else f"{problem.cause} (for {listed(names, most=2)})"
        findings.add([replace(problem, cause=cause)])
    findings.raise_problems()


def _jobs_that_fit(
    assessments: Sequence[MemberFile], options: Options, output: Output, jobs: int | None
) -> int | None:
    """As many as there is memory for, going by the first member of each kind of model."""
    kinds = [each.file and each.file.models[each.index] for each in assessments]
    pooled = largest = 0.0
    for kind in dict.fromkeys(kinds):
        try:
            first = assessments[kinds.index(kind)].open(options)
        except InputError:
            return jobs  # it is reported with the other members' faults
        (runs, past_years, scenarios), ahead = first.size, len(first.projected_years)
        # This process holds every member's series, and works on one scenario of all members at a time.
        years = (
            past_years + ahead * (output.scenarios or scenarios) + _WORKING_COPIES * max(past_years, ahead)
        )
        pooled += _BYTES_A_RUN_YEAR * kinds.count(kind) * runs * years
        largest = max(largest, first.memory(output.scenarios is None))
    remedy = "Use fewer runs, scenarios or assessments."
    require_memory(pooled + PROGRAM_WITH_FIGURES, str(assessments[0].path), remedy, "this grid")
    return min(worker_count(jobs, len(assessments)), workers_that_fit(largest, pooled))


def require_one_start(assessments: Sequence[MemberFile], first_years: Sequence[int]) -> None:
    """`first_years` are those in which each member's scenarios, or a search, begin."""
    if len(set(first_years)) > 1:
        early, late = (assessments[first_years.index(pick(first_years))].name for pick in (min, max))
        raise refusal(
            f"the scenarios would start in {min(first_years)} for {early}, but in {max(first_years)} for {late}",
            f"Give a study file an [interim] catch for {spans(range(min(first_years), max(first_years)))}.",
            str(assessments[0].path),
        )


def _pooled(assessments: Sequence[MemberFile], members: Sequence[Member]) -> Pool:
    require_one_start(
        assessments,
        [each.trials.first_year if each.trials else each.first_free_year or 0 for each in members],
    )
    # Years that one member projects and another has data for count as past for both.
    start = max(each.results.first_projected_year for each in members)
    notes = in_grid([each.results.noted for each in members])
    members = [
        replace(
            each, results=replace(each.results.starting_in(start), noted=(*noted, *_older_data(each, start)))
        )
        for each, noted in zip(members, notes, strict=True)
    ]
    file = assessments[0].file
    is_one_grid = file is not None and all(each.file is file for each in assessments)
    factors = file.grid.factors if is_one_grid and file and file.grid else None
    return pool(members, np.array([each.weight for each in assessments]), factors)


def _older_data(member: Member, start: int) -> list[Note]:
    last = member.results.first_projected_year - 1
    text = f"The data end in {last}, so what is shown as the past in {spans(range(last + 1, start))} is a projection."
    return [Note(text)] if last < start - 1 else []
