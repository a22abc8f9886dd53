"""Open a study of either model as a job."""

from pathlib import Path

from pro2box.core.errors import refusal
from pro2box.formats.common.inputs import require_file
from pro2box.jobs.job import AskYears, Job, Options


def open_job(path: Path, options: Options, working_folder: Path = Path(), ask: AskYears | None = None) -> Job:
    """Read and check a control file, or a seasonal study if the name ends in .toml."""
    path = require_file(path)
    if options.simulations is not None and options.simulations < 1:
        raise refusal("simulations must be at least 1")
    # Each model is imported only by the jobs that use it.
    if path.suffix.lower() == ".toml":
        from pro2box.jobs.models.seasonal import SeasonalJob

        return SeasonalJob(path, options)
    from pro2box.jobs.models.run_folder import TwoBoxJob

    return TwoBoxJob(path, options, working_folder, ask)
