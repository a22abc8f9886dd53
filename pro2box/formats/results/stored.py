"""A finished folder of either model, read back as Results."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from pro2box.core.arrays import Array
from pro2box.core.errors import refusal
from pro2box.core.results import Basis, Results, Series, Shortfall
from pro2box.formats.common.staging import was_interrupted
from pro2box.formats.results import read_csv
from pro2box.formats.results.number_table import RERUN
from pro2box.formats.results.out_files.agreement import require_agreement
from pro2box.formats.results.out_files.read import OutFiles, control_files, find_out_files
from pro2box.formats.results.out_files.without_record import checked_labels, fitting_inputs
from pro2box.formats.results.record import NAME, Record, read_record
from pro2box.twobox.run import FILE_DIGITS
from pro2box.twobox.study import Mixing

_USUAL_INTERVAL = 80.0
_STOCK_SIZES = ("ssb", "spawners", "biomass", "fishable_biomass")


@dataclass(frozen=True)
class StoredResults:
    results: Results  # a label is empty where it is not known
    record: Record | None  # if it describes these very files
    control: Path | None  # where there is no record: the control file that fits the results
    knows_first_projected_year: bool = True
    edition: str | None = None


def read_stored(folder: Path, names: Sequence[str]) -> StoredResults:
    """`names` are the series to read, by their columns in trajectories.csv; "ssb" must be among them."""
    if not folder.is_dir():
        raise refusal("there is no such folder", "Name the folders that hold the results.", str(folder))
    if was_interrupted(folder, NAME):
        raise refusal(
            "a run was stopped while it replaced these results", "Run the projection again.", str(folder)
        )
    record = read_record(folder)
    if record and not any(name.endswith(".OUT") for name in record.outputs):
        *paths, benchmarks = read_csv.vouched_files(
            folder, record, (*read_csv.series_files(record), "benchmarks.csv")
        )
        series = read_csv.read_series(paths, record, names)
        return StoredResults(
            _recorded(record, series, read_csv.read_benchmarks(benchmarks, record)), record, None
        )

    files = find_out_files(folder, record)
    if record:
        printed = [name for name in names if name in files.stems]
        stems = ("BENCH", *(files.stems[name] for name in printed))
        changed = [path for path in files.paths(stems) if not record.describes(path)]
        if not changed:
            return StoredResults(_with_record(files, record, names), record, None)
        if not _was_run_again(files, record):
            record.require_own(changed, f" If PRO-2BOX itself wrote all these results, delete {NAME}.")
    return _without_record(files, names)


def protected_files(folders: Sequence[Path]) -> list[Path]:
    """The inputs and results in these folders, which advice drawn from them must not overwrite."""
    paths = []
    for folder in folders:
        paths += [
            path for path in folder.iterdir() if path.suffix.upper() in (".OUT", ".STA") or path.name == NAME
        ]
        if record := read_record(folder):
            paths += [folder / name for name in record.outputs] + list(record.input_paths(folder))
        for path, control in control_files(folder):
            paths += [path, *control.existing_files(folder)]
    return [path for path in paths if os.path.isfile(path)]  # noqa: PTH113 (Path.is_file raises on odd names)


def _was_run_again(files: OutFiles, record: Record) -> bool:
    """True if the original has replaced all that the recorded run wrote, and not somebody a few of the files.

    It may write some files just as we did, and copying a folder can reset its times, so either sign will do.
    """
    sizes = [files.find(files.stems[name], box) for name in _STOCK_SIZES for box in range(files.boxes)]
    if all(path and not record.describes(path) for path in sizes):
        return True
    record_path = files.folder / NAME
    return all(
        path.stat().st_mtime_ns > record_path.stat().st_mtime_ns
        or _has_windows_line_ends(path) > _has_windows_line_ends(record_path)
        or not record.describes(path)
        for path in files.folder.iterdir()
        if path.name in record.outputs and path.suffix in (".OUT", ".STA")
    )


def _has_windows_line_ends(path: Path) -> bool:
    with path.open("rb") as stream:
        return stream.readline().endswith(b"\r\n")


def _recorded(record: Record, series: dict[str, Series], reference: dict[str, dict[str, Array]]) -> Results:
    return Results(
        years=range(record.first_year, record.first_projected_year + series["ssb"].future.shape[2]),
        first_projected_year=record.first_projected_year,
        scenarios=tuple(record.scenarios),
        noted=record.noted(),
        series=series,
        reference=reference,
        bootstrap=record.bootstrap_of_runs(),
        interval=record.interval,
        shortfalls=tuple(Shortfall(**each) for each in record.shortfalls),
        shared_f=record.two_sexes,
        basis=record.basis(),
    )


def _split(whole: dict[str, Array], past: int) -> dict[str, Series]:
    return {name: Series(values[0, :, :past], values[:, :, past:]) for name, values in whole.items()}


def _require_projection(files: OutFiles, past: int, years: int) -> None:
    if past == years:
        remedy = "Give a later last year in the control file."
        raise refusal("these results have no projected years", remedy, str(files.folder))


def _with_record(files: OutFiles, record: Record, names: Sequence[str]) -> Results:
    reference = files.benchmarks()
    whole = files.read_series([name for name in names if name in files.stems], reference)
    scenarios, _, years, runs = whole["ssb"].shape
    past = record.first_projected_year - record.first_year
    if (scenarios, runs) != (len(record.scenarios), record.runs) or past > years:
        raise refusal("the file does not describe these results", RERUN, str(files.folder / NAME))
    _require_projection(files, past, years)
    series = _split(whole, past)
    if others := [name for name in names if name not in series]:
        paths = read_csv.vouched_files(files.folder, record, read_csv.series_files(record))
        series |= read_csv.read_series(paths, record, others)
    return replace(_recorded(record, series, reference), digits=FILE_DIGITS)


def _without_record(files: OutFiles, names: Sequence[str]) -> StoredResults:
    if missing := [name for name in names if name not in files.stems]:
        raise refusal(f"these results have no {missing[0]}", file=str(files.folder))
    reference = files.benchmarks()
    for_labels = ("f", "yield") if files.find(files.stems["yield"]) else ("f",)
    whole = files.read_series(list(dict.fromkeys([*names, *for_labels])), reference)
    require_agreement(files, whole, reference)

    _, _, year_count, runs = whole["ssb"].shape
    years = files.years(year_count)
    inputs = fitting_inputs(files, years, year_count)
    settings = inputs.settings if inputs else None
    years = settings.years if settings else years
    if years is None:
        raise refusal(
            "neither a control file nor a .STA file says which years these are", RERUN, str(files.folder)
        )
    # Without a control file, the projection is taken to start where the scenarios first part.
    parts = np.flatnonzero((whole["f"] != whole["f"][:1]).any(axis=(0, 1, 3)))
    past = len(settings.data_years) if settings else int(parts[0]) if len(parts) else 0
    _require_projection(files, past, year_count)
    labels = checked_labels(files, inputs, whole, reference)
    results = Results(
        years=years,
        first_projected_year=years[past],
        scenarios=labels.texts,
        noted=labels.notes,
        series=_split({name: whole[name] for name in names}, past),
        reference=reference,
        bootstrap=np.arange(runs),
        interval=settings.interval if settings else _USUAL_INTERVAL,
        shortfalls=labels.shortfalls if "yield" in names else (),
        shared_f=settings.mixing is Mixing.SEXES if settings else files.looks_like_sexes(reference),
        digits=FILE_DIGITS,
        basis=Basis(constant_tacs=labels.tacs, spr_targets=settings.spr_targets if settings else ()),
    )
    return StoredResults(results, None, inputs.control if inputs else None, inputs is not None, files.edition)
