"""The uncertainty of an assessment's SSB, recruits, last F and benchmarks, from its covar.sso or ss.cor."""

from itertools import dropwhile
from pathlib import Path

import numpy as np

from pro2box.core.errors import InputError, refusal
from pro2box.formats.common.inputs import InputFiles, find_file
from pro2box.formats.ss3.covariance import Covariance, read_covariance
from pro2box.formats.ss3.status.benchmark import f_divisor, read_benchmark
from pro2box.formats.ss3.status.derived import Derived, plain_label
from pro2box.seasonal.past.uncertainty import JointNormal

_SAME_FIT = 2e-3
_HIGHEST_CV = 1e6  # only to keep its square finite
_USUAL_NAMES = ("covar.sso", "ss.cor", "ss3.cor")
_BENCHMARK_LABELS = {"ssb": "ssb_msy", "f": "annf_msy", "yield": "dead_catch_msy"}
_ANOTHER_FIT = "Use the covar.sso or ss.cor of the run that wrote this Report, with a Hessian."


def read_uncertainty(path: Path, inputs: InputFiles, derived: Derived, years: range) -> JointNormal:
    """`years` are the assessment's own, which may be quarters."""
    covariance = read_covariance(path, inputs)
    rows = _rows_of_cor(covariance, derived) if covariance.values else _rows_of_covar(covariance)
    wanted = ["ssb_virgin", "recr_virgin", f"f_{years[-1]}", f"ssb_{years.stop}"]
    wanted += [f"{quantity}_{year}" for quantity in ("ssb", "recr") for year in years]
    for label in ("ssb_virgin", "recr_virgin", f"ssb_{years[-1]}"):
        if label not in rows or label not in derived.values:
            lacking = "this file" if label in derived.values else "the Report's DERIVED_QUANTITIES"
            raise refusal(f"{lacking} has no {_shown(label)}", _ANOTHER_FIT, covariance.file)
    labels = [label for label in wanted if label in rows and label in derived.values]
    for label in labels:
        if difference := _difference(covariance, rows[label], derived, label):
            raise refusal(f"this file is of another fit: {difference}", _ANOTHER_FIT, covariance.file)
    if not covariance.sd[rows[f"ssb_{years[-1]}"]] > 0:
        raise refusal("the file holds no standard deviations", _ANOTHER_FIT, covariance.file)

    benchmark = _BENCHMARK_LABELS if read_benchmark(derived, 1, retained=False)[0] else {}
    # A benchmark that is not the Report's, as after a forecast with other settings, stays as it is.
    labels += [
        label
        for label in dict.fromkeys([*benchmark.values(), f_divisor(derived)])
        if label in rows and not _difference(covariance, rows[label], derived, label)
    ]
    # A quantity that was not estimated has no correlations.
    labels = [label for label in labels if covariance.sd[rows[label]] > 0]
    position = {label: index for index, label in enumerate(labels)}
    return JointNormal(
        log_sd=np.array([_log_sd(covariance.sd[rows[label]], derived, label) for label in labels]),
        correlation=covariance.correlation([rows[label] for label in labels]),
        virgin_ssb=position.get("ssb_virgin"),
        virgin_recruits=position.get("recr_virgin"),
        last_f=position.get(f"f_{years[-1]}"),
        f_divisor=position.get(f_divisor(derived)) if f"f_{years[-1]}" in position else None,
        benchmark={quantity: position[label] for quantity, label in benchmark.items() if label in position},
        ssb={
            year - years.start: position[f"ssb_{year}"]
            for year in (*years, years.stop)
            if f"ssb_{year}" in position
        },
        recruits={
            year - years.start: position[f"recr_{year}"] for year in years if f"recr_{year}" in position
        },
    )


def covariance_beside(report: Path, derived: Derived, years: range) -> tuple[Path | None, list[str]]:
    """The first file beside a Report that holds its covariance, and what is wrong with those that do not."""
    faults = []
    for name in _USUAL_NAMES:
        for path in filter(None, (find_file(report.parent, name + ending) for ending in ("", ".gz"))):
            try:
                read_uncertainty(path, InputFiles(), derived, years)
            except InputError as error:
                faults.append(f"{path.name}: {error.problems[0].cause}")
            else:
                return path, faults
    return None, faults


def _rows_of_covar(covariance: Covariance) -> dict[str, int]:
    return {plain_label(label): row for row, label in reversed(covariance.labels.items())}


def _rows_of_cor(covariance: Covariance, derived: Derived) -> dict[str, int]:
    """An ss.cor names only the kind of each row. Within a kind, rows are in the Report's order."""
    found: dict[str, int] = {}
    labels = {f"{quantity}_std": derived.time_series(quantity) for quantity in ("ssb", "recr", "f")}
    labels["mgmt_quant"] = list(dropwhile(lambda label: label != "ssb_unfished", derived.values))
    for name, in_order in labels.items():
        rows = [row for row, label in covariance.labels.items() if plain_label(label) == name]
        found |= dict(zip(in_order, rows, strict=False))
    return found


def _difference(covariance: Covariance, row: int, derived: Derived, label: str) -> str:
    """From the Report, in words. A covar.sso has no estimates, so its standard deviations must identify the fit."""
    if covariance.values:
        what, here, there = _shown(label), covariance.values[row], derived.values[label]
    else:
        what, here, there = f"the deviation of {_shown(label)}", covariance.sd[row], derived.sd[label]
    # The deviation of a fixed quantity is rounding noise.
    noise = 1e-9 * abs(derived.values[label])
    if abs(here - there) <= _SAME_FIT * abs(there) + noise and 0 <= covariance.sd[row] < 1e30:
        return ""
    return f"{what} is {here:.5g} here, but {there:.5g} in the Report"


def _log_sd(sd: float, derived: Derived, label: str) -> float:
    """The deviation of the logarithm: sqrt(ln(1 + CV^2))."""
    if label.startswith("f_") and ";log" in derived.f_basis:
        return sd
    value = derived.values[label]
    return float(np.sqrt(np.log1p(min(sd / value, _HIGHEST_CV) ** 2))) if value > 0 else 0.0


def _shown(label: str) -> str:
    return label.title().replace("Ssb", "SSB")
