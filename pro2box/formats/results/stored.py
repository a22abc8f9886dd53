"""A finished folder of either model, read back as Results."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from pro2box.core.arrays import Array
from pro2box.core.errors import Findings, InputError, refusal
from pro2box.core.results import Basis, Results, Series, Shortfall, find_shortfalls
from pro2box.formats.common.free_format import FreeFormat
from pro2box.formats.common.staging import was_interrupted
from pro2box.formats.results.number_table import RERUN, file_bytes
from pro2box.formats.results.out_files.read import OutFiles, control_files, find_out_files
from pro2box.formats.results.read_csv import read_seasonal
from pro2box.formats.results.record import NAME, Record, read_record
from pro2box.formats.run_folder.quota import read_quotas
from pro2box.twobox.labels import scenario_labels, tac_is_placeholder
from pro2box.twobox.run import FILE_DIGITS
from pro2box.twobox.scenario import Scenario
from pro2box.twobox.study import Mixing, Settings

_PRINTED_PRECISION = 1e-3


@dataclass(frozen=True)
class StoredResults:
    results: Results  # a label is empty where it is not known
    record: Record | None  # if it describes these very files
    control: Path | None  # where there is no record: the control file that fits the results
    knows_first_projected_year: bool = True
    edition: str | None = None


def read_stored(folder: Path, names: Sequence[str]) -> StoredResults:
    """`names` are the series to read; "ssb" must be among them."""
    if not folder.is_dir():
        raise refusal("there is no such folder", "Name the folders that hold the results.", str(folder))
    if was_interrupted(folder, NAME):
        raise refusal(
            "a run was stopped while it replaced these results", "Run the projection again.", str(folder)
        )
    record = read_record(folder)
    if record and record.model == "seasonal":
        series, reference = read_seasonal(folder, record, names)
        years = range(record.first_year, record.first_projected_year + series["ssb"].future.shape[2])
        return StoredResults(_recorded(record, years, series, reference), record, None)
    return _two_box(find_out_files(folder, record), record, names)


def protected_files(folders: Sequence[Path]) -> list[Path]:
    """The inputs and results in these folders, which advice drawn from them must not overwrite."""
    paths = []
    for folder in folders:
        paths += [
            path for path in folder.iterdir() if path.suffix.upper() in (".OUT", ".STA") or path.name == NAME
        ]
        if record := read_record(folder):
            paths += [folder / name for name in record.outputs] + [
                folder / record.input_folder / name for name in record.inputs
            ]
        for path, control in control_files(folder):
            paths += [path, *control.existing_files(folder)]
    return [path for path in paths if path.is_file()]


def _recorded(
    record: Record, years: range, series: dict[str, Series], reference: dict[str, dict[str, Array]]
) -> Results:
    return Results(
        years=years,
        first_projected_year=record.first_projected_year,
        scenarios=tuple(map(str, record.scenarios)),
        notes=tuple(map(str, record.notes)),
        series=series,
        reference=reference,
        bootstrap=record.bootstrap_of_runs(),
        interval=record.interval,
        shortfalls=tuple(Shortfall(**each) for each in record.shortfalls),
        shared_f=record.two_sexes,
        basis=record.basis(),
    )


def _two_box(files: OutFiles, record: Record | None, names: Sequence[str]) -> StoredResults:
    reference = files.benchmarks()
    runs = reference["msy"]["f"].shape[-1]
    whole = {name: files.series(name, runs) for name in names}
    scenarios, _, year_count, _ = whole["ssb"].shape
    if any(values.shape != whole["ssb"].shape for values in whole.values()):
        raise refusal("the result files differ in their scenarios or years", RERUN, str(files.folder))
    if record and not (
        record.describes(files.path(files.ssb_stem))
        and (len(record.scenarios), record.runs) == (scenarios, runs)
    ):
        record = None

    def split(past: int) -> dict[str, Series]:
        return {name: Series(values[0, :, :past], values[:, :, past:]) for name, values in whole.items()}

    if record:
        span = range(record.first_year, record.first_year + year_count)
        results = _recorded(record, span, split(record.first_projected_year - span.start), reference)
        return StoredResults(replace(results, digits=FILE_DIGITS), record, None)

    summary = files.years_and_scenarios()
    if summary and (len(summary[0]), summary[1]) != (year_count, scenarios):
        raise refusal("the .OUT and .STA files differ in their scenarios or years", RERUN, str(files.folder))
    control, settings, quotas = _fitting_inputs(files, summary and summary[0], year_count, scenarios)
    years = settings.years if settings else summary[0] if summary else None
    if years is None:
        raise refusal(
            "neither a control file nor a .STA file says which years these are", RERUN, str(files.folder)
        )
    # Without a control file, the projection is taken to start where the scenarios first part.
    parts = np.flatnonzero((whole["f"] != whole["f"][:1]).any(axis=(0, 1, 3)))
    past = len(settings.data_years) if settings else int(parts[0]) if len(parts) else 0
    series, labels, shortfalls = split(past), ("",) * scenarios, tuple[Shortfall, ...]()
    landings = files.first_landings()
    if settings and quotas and landings is not None:
        labels = scenario_labels(quotas, settings, landings[:, :past])
        if "yield" in series:
            shortfalls = _shortfalls(quotas, series["yield"], landings[:, :past], years[past])
    results = Results(
        years=years,
        first_projected_year=years[past],
        scenarios=labels,
        notes=(),
        series=series,
        reference=reference,
        bootstrap=np.arange(runs),
        interval=settings.interval if settings else 80.0,
        shortfalls=shortfalls,
        shared_f=settings.mixing is Mixing.SEXES if settings else files.looks_like_sexes(reference),
        digits=FILE_DIGITS,
        basis=Basis(spr_targets=settings.spr_targets if settings else ()),
    )
    return StoredResults(
        results, None, control, knows_first_projected_year=settings is not None, edition=files.edition
    )


def _fitting_inputs(
    files: OutFiles, years: range | None, year_count: int, scenarios: int
) -> tuple[Path | None, Settings | None, tuple[Scenario, ...]]:
    """The control file and limits behind the results, as far as the folder leaves no doubt about them."""
    fitting = [
        (path, control)
        for path, control in control_files(files.folder)
        if len(control.settings.years) == year_count and years in (None, control.settings.years)
    ]
    if len({(control.settings.data_years, len(control.settings.boxes)) for _, control in fitting}) != 1:
        return None, None, ()
    path, control = fitting[0]
    if len(control.settings.boxes) != files.boxes:
        raise refusal(
            f"the results have {files.boxes} box(es), but {path.name} does not",
            "Remove the older results.",
            str(files.folder),
        )
    quotas: tuple[Scenario, ...] = ()
    with suppress(InputError):
        paths = {each.files["quota"].path(files.folder) for _, each in fitting}
        if len(paths) == 1:
            findings = Findings()
            found = read_quotas(FreeFormat("", file_bytes(paths.pop())), control.settings, findings)
            quotas = found if len(found) == scenarios and not findings.problems else ()
    return path if len(fitting) == 1 else None, control.settings, quotas


def _shortfalls(
    quotas: Sequence[Scenario], landings: Series, past: Array, first_year: int
) -> tuple[Shortfall, ...]:
    short = []
    for scenario, taken in zip(quotas, landings.future, strict=True):
        meant = np.where(tac_is_placeholder(scenario, past), 0, scenario.tac).sum(axis=1)[..., np.newaxis]
        taken = taken if len(meant) == len(taken) else taken.sum(axis=0)
        short.append((taken < meant * (1 - _PRINTED_PRECISION)).any(axis=0))
    return find_shortfalls(short, first_year)
