"""A report from finished folders."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np

from pro2box.advice.report.page import SERIES, Units, build_report
from pro2box.core.errors import InputError
from pro2box.formats.common.staging import staged, write_file
from pro2box.formats.results.stored import StoredResults, protected_files
from pro2box.jobs.job import Job, Options
from pro2box.jobs.kobe import gather
from pro2box.jobs.opening import open_job

_FIGURE_FORMATS = ("png", "pdf")


def write_report(
    folders: Sequence[Path],
    output: Path,
    figures: Path | None,
    proxy: str,
    box: int,
    years: Sequence[int] | None,
    weights: Sequence[float] | None,
    title: str,
    unit: str,
    ssb_unit: str | None,
) -> list[str]:
    """Returns the notes about reading the folders."""
    pooled, read, notes = gather(folders, SERIES, weights)
    pooled.reference_points(proxy, box)
    settings, curves = {}, {}
    for name, folder, each in zip(pooled.names, folders, read, strict=True):
        job = _job_behind(folder, each)
        if each.record:
            settings[name] = each.record.settings
        elif job:
            settings[name] = job.settings()
        if job:
            with np.errstate(all="ignore"):
                curves[name] = job.curves(box)
        else:
            notes.append(
                pooled.about(name, "The inputs behind these results are not at hand, so no curves are drawn.")
            )

    seasonal = any(each.record and each.record.model == "seasonal" for each in read)
    units = Units(
        unit,
        ssb_unit or (f"{unit} or spawning output" if seasonal else unit),
        "thousands" if seasonal else "fish",
    )
    formats = _FIGURE_FORMATS if figures else ()
    report = build_report(pooled, proxy, box, years, settings, curves, notes, units, title, formats)
    keep = protected_files(folders)
    write_file(output, report.html.encode("utf-8", errors="replace"), keep)
    if figures:
        with staged(figures, keep) as stage:
            for name, data in report.files.items():
                stage.write(name, data)
    return notes


def _job_behind(folder: Path, finished: StoredResults) -> Job | None:
    record = finished.record
    with suppress(InputError, TypeError):
        if record and record.inputs_unchanged(folder):
            inputs = folder / record.input_folder
            return open_job(inputs / record.control, Options(**record.options), working_folder=inputs)
        if finished.control:
            return open_job(finished.control, Options(edition=finished.edition), working_folder=folder)
    return None
