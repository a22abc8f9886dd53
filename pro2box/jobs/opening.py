"""Open a study of any model as a job. Each model is imported only by the jobs that use it."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from pro2box.core.errors import refusal
from pro2box.core.models import PRODUCTION, TWO_BOX
from pro2box.formats.common.inputs import require_file
from pro2box.jobs.job import AskYears, Job, Options

if TYPE_CHECKING:
    from pro2box.formats.study_file.reading import StudyFile


def is_study_file(path: Path) -> bool:
    return path.suffix.lower() == ".toml" and not path.is_dir()


def open_job(path: Path, options: Options, working_folder: Path = Path(), ask: AskYears | None = None) -> Job:
    """Read and check a control file, or a study file of one assessment if the name ends in .toml."""
    path = require_file(path)
    if not is_study_file(path):
        from pro2box.jobs.models.run_folder import RunFolderJob

        return RunFolderJob.open(path, _checked(options), working_folder, ask)
    from pro2box.formats.study_file.reading import read_study_file

    file = read_study_file(path)
    if file.members > 1:
        raise file.root.error(
            "assessment",
            f"this study is a grid of {file.members} assessments, and only one can be run at a time",
            "For the grid, use pro2box advise, kobe or solve.",
        )
    return open_member(file, 0, options, ask)


def open_member(file: "StudyFile", member: int, options: Options, ask: AskYears | None = None) -> Job:
    if member and file.has_tacs_in_percent and (plan := open_member(file, 0, options, ask).plan):
        file = replace(file, first_catch=plan.fisheries.past_catch)
    model, file, options = file.models[member], file.fresh(member), _checked(options)
    if model == PRODUCTION:
        from pro2box.jobs.models.production import ProductionJob

        return ProductionJob(file, member, options)
    if model == TWO_BOX:
        from pro2box.jobs.models.twobox_study import TwoBoxStudyJob

        return TwoBoxStudyJob(file, member, options, ask)
    from pro2box.jobs.models.seasonal import SeasonalJob

    return SeasonalJob(file, member, options)


def _checked(options: Options) -> Options:
    if options.simulations is not None and options.simulations < 1:
        raise refusal("simulations must be at least 1")
    return options
