"""A finished VPA-2BOX assessment, gathered from whichever of its files hold each part."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from pro2box.core.arrays import Array
from pro2box.core.catch import fraction_caught
from pro2box.core.errors import Findings, refusal
from pro2box.core.solvers.roots import falling_root
from pro2box.core.words import counted, spans
from pro2box.formats.common.free_format import FreeFormat
from pro2box.formats.common.inputs import InputFiles, find_file
from pro2box.formats.common.ranges import AMOUNT, FRACTION, RATE
from pro2box.formats.run_folder.binary import bad_records
from pro2box.formats.vpa.bootstraps import find_by_run, read_by_run
from pro2box.formats.vpa.control import VpaControl, read_vpa_control
from pro2box.formats.vpa.data import VpaData, read_vpa_data
from pro2box.formats.vpa.reports import estimates, spreadsheet_table
from pro2box.twobox.study import Mixing

_ALLOWED = {"NAA": AMOUNT, "FAA": RATE, "MAA": RATE, "TAA": FRACTION, "CAA": AMOUNT}
_PRINTED_F = 0.00051  # half the last decimal of F in the spreadsheet file


@dataclass(frozen=True)
class VpaAssessment:
    control: VpaControl
    data: VpaData
    # By the stem of VPA-2BOX's file: (good run, box, age, year), with one run where all share the values.
    by_run: dict[str, Array]

    @property
    def bootstraps(self) -> int:
        return len(self.by_run["NAA"]) - 1


def read_vpa(path: Path, findings: Findings) -> VpaAssessment:
    control = read_vpa_control(path)
    data = read_vpa_data(
        control.require("data", "the years, ages, catch and weights"), control.boxes, findings
    )
    by_run = _bootstrap_files(control, data, findings) if control.bootstraps else {}
    by_run.setdefault("CAA", np.array([[zone.catch.T for zone in data.zones]]))
    for stem, name in (("MAA", "M"), ("TAA", "transfer")):
        if stem not in by_run and (stem == "MAA" or control.mixing.two_stocks):
            values, is_estimated = estimates(control.require("estimates", name), name, data)
            by_run[stem] = np.repeat(values[np.newaxis, ..., np.newaxis], len(data.years), axis=-1)
            if is_estimated and control.bootstraps:
                findings.warn(f"{stem}.OUT is missing, so every run has the point estimate of {name}.")
    if not control.bootstraps:
        by_run |= _point_estimate(control, data, by_run)
        findings.warn(
            "The assessment has no bootstraps, so there is only run 0, and no probability. "
            "--simulations adds the uncertainty of future recruitment, but not that of the assessment."
        )
    # PRO-2BOX cannot leave runs out itself (D33), so the new folder holds only the good ones.
    bad = [record - 1 for record in _bad_records(control, by_run, findings)]
    good = {stem: np.delete(runs, bad, axis=0) if len(runs) > 1 else runs for stem, runs in by_run.items()}
    return VpaAssessment(control, data, good)


def _bootstrap_files(control: VpaControl, data: VpaData, findings: Findings) -> dict[str, Array]:
    folder, by_run = control.path.parent, {}
    for stem in _ALLOWED:
        path = find_by_run(folder, stem)
        if path is None and stem in ("NAA", "FAA"):
            raise refusal(
                f"it asks for {counted(control.bootstraps, 'bootstrap')}, but {stem}.OUT is not beside it",
                "Put the file there; or, to project the point estimate alone, set the number of bootstraps to 0.",
                str(control.path),
            )
        if path is not None and (stem != "TAA" or control.mixing.two_stocks):
            by_run[stem] = read_by_run(path, data)
    runs = min(control.bootstraps + 1, *map(len, by_run.values()))
    if any(len(values) != control.bootstraps + 1 for values in by_run.values()):
        held = ", ".join(f"{stem} {len(values) - 1}" for stem, values in by_run.items())
        findings.warn(
            f"The assessment asks for {counted(control.bootstraps, 'bootstrap')}, but its files hold other numbers "
            f"({held}), so the first {runs - 1} are used. Check that it ran to its end."
        )
    return {stem: values[:runs] for stem, values in by_run.items()}


def _bad_records(control: VpaControl, by_run: dict[str, Array], findings: Findings) -> frozenset[int]:
    runs, listed = len(by_run["NAA"]), set[int]()
    path = find_file(control.path.parent, "BAD.OUT")
    if path and runs > 1:
        listed = {
            record for record in bad_records(FreeFormat(str(path), InputFiles().read(path))) if record <= runs
        }
    elif runs > 1:
        findings.note("The assessment has no BAD.OUT, so it is not known whether any bootstrap failed.")
    impossible = set[int]()
    for stem, values in by_run.items():
        records = np.flatnonzero(~_ALLOWED[stem].holds(values).all(axis=(1, 2, 3))) + 1
        if 1 in records:
            cause = f"the point estimate in {stem}.OUT has values that are not {_ALLOWED[stem]}"
            raise refusal(cause, "Check the assessment.", str(control.path))
        impossible |= set(records.tolist())
    if 1 in listed:
        findings.warn("BAD.OUT lists the point estimate itself. It is kept as run 0: check the assessment.")
    if unlisted := impossible - listed:
        findings.warn(f"Record {spans(unlisted)} has impossible values, so it is left out.")
    bad = (listed | impossible) - {1}
    if bad and len(bad) == runs - 1:
        findings.warn("BAD.OUT lists every bootstrap, so there is only run 0, and no probability.")
    elif bad:
        findings.note(
            f"{len(bad)} of {counted(runs - 1, 'bootstrap')} are bad (record {spans(bad)}), and are left out. "
            "The others are numbered again."
        )
    return frozenset(bad)


def _point_estimate(control: VpaControl, data: VpaData, by_run: dict[str, Array]) -> dict[str, Array]:
    """N and F from the spreadsheet file. It has F to three decimals, so F is solved again from the catch."""
    path = control.require("spreadsheet", "N and F, when there are no bootstraps")

    def table(title: str) -> Array:
        return spreadsheet_table(path, title, data).transpose(1, 2, 0)

    printed, catch, natural = table("F"), by_run["CAA"][0], by_run["MAA"][0]
    numbers = in_zone = table("N by area")
    if control.mixing is Mixing.OVERLAP:
        numbers = table("N by stock")
    elif control.mixing is Mixing.DIFFUSION:
        numbers, in_zone = _before_and_after_mixing(numbers, by_run["TAA"][0], printed, natural, catch)
    low, high = np.maximum(printed - _PRINTED_F, 0), printed + _PRINTED_F
    fishing = low + falling_root(
        lambda more: catch - in_zone * fraction_caught(low + more, natural), high - low, 1e-16
    )
    return {"NAA": numbers[np.newaxis], "FAA": fishing[np.newaxis]}


def _before_and_after_mixing(
    numbers: Array, transfer: Array, fishing: Array, natural: Array, catch: Array
) -> tuple[Array, Array]:
    """Under diffusion the table may be of either moment. The catch, which is taken after mixing, tells which."""
    mixed = numbers * (1 - transfer) + (numbers * transfer)[::-1]
    misfits = [np.abs(each * fraction_caught(fishing, natural) - catch).sum() for each in (mixed, numbers)]
    staying = 1 - transfer.sum(axis=0)
    if misfits[0] <= misfits[1] or (np.abs(staying) < 1e-6).any():
        return numbers, mixed
    return np.maximum(numbers - transfer[::-1] * numbers.sum(axis=0), 0) / staying, numbers
