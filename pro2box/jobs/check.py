"""Read a study, or every member of a grid, and say how it was read."""

from dataclasses import dataclass
from pathlib import Path

from pro2box.advice.pool import Shape, common_shape
from pro2box.core.errors import InputError
from pro2box.core.notes import in_grid, merged
from pro2box.formats.common.memory import gigabytes
from pro2box.jobs.job import Options
from pro2box.jobs.members import (
    MemberFile,
    assessments_of,
    raise_for_members,
    require_one_start,
)
from pro2box.jobs.run import require_room


@dataclass(frozen=True)
class Checked:
    words: dict[str, str]  # of the first member
    notes: list[str]
    warnings: list[str]  # those of the notes
    members: list[list[str]]  # of a grid: a table of their names, weights and factors


def check_study(path: Path, options: Options) -> Checked:
    assessments = assessments_of([path])
    words: dict[str, str] = {}
    faults, noted, starts, shapes, need = {}, [], [], [], 0.0
    # The members of a grid are projected for advice, which keeps all their scenarios.
    keep = len(assessments) > 1
    for each in assessments:
        try:
            # The penalty years are not part of the folder, so they need not be given to check it.
            job = each.open(options, ask=lambda: (-1, -1))
            require_room(job, keep)
        except InputError as error:
            faults[error] = each.name
            continue
        need = max(need, job.memory(keep))
        words = words or job.settings(in_full=True)
        starts.append(job.first_free_year)
        noted.append(job.notes)
        if job.plan:
            names = tuple(scenario.name for scenario in job.plan.scenarios)
            shapes.append(Shape(names, job.projected_years, job.plan.fisheries.boxes))
    raise_for_members(faults, len(assessments))
    if len(assessments) > 1:
        require_one_start(assessments, starts)
        start = max(shape.years.start for shape in shapes)
        shapes = [shape._replace(years=range(start, shape.years.stop)) for shape in shapes]
        common_shape([each.name for each in assessments], shapes)
    words["Memory"] = f"about {gigabytes(need)}" + (" for the largest member" if len(assessments) > 1 else "")
    notes = [(each.name, own) for each, own in zip(assessments, in_grid(noted), strict=True)]
    warnings = merged((name, [note for note in own if note.is_warning]) for name, own in notes)
    return Checked(words, merged(notes), warnings, _members(assessments) if len(assessments) > 1 else [])


def _members(assessments: list[MemberFile]) -> list[list[str]]:
    file = assessments[0].file
    factors = file.grid.factors if file and file.grid else {}
    rows = [
        [each.name, f"{each.weight:.3g}", *(values[each.index] for values in factors.values())]
        for each in assessments
    ]
    return [["Assessment", "Weight", *factors], *rows]
