"""The Reports' own status and uncertainty, as a study asks for them."""

from dataclasses import replace
from pathlib import Path

from pro2box.formats.common.inputs import InputFiles
from pro2box.formats.ss3.assessment import Reading
from pro2box.formats.ss3.status.uncertainty import read_uncertainty
from pro2box.formats.study_file.keys import Keys
from pro2box.formats.study_file.seasonal.side_files import named_file
from pro2box.seasonal.past.uncertainty import Uncertainty, fishing_leverage
from pro2box.seasonal.study import Fit

_WIDEST_LOG_SD = 0.8326  # sqrt(ln 2): a CV of 100%


def with_shared_status(keys: Keys, fits: dict[Path, Fit]) -> dict[Path, Fit]:
    """The fits, the point estimate first, with as much of their own status as all of them have."""
    owns = {path: fit.own for path, fit in fits.items()}
    point = next(iter(owns.values()))
    other = [path for path, own in owns.items() if not (point and own and own.measure == point.measure)]
    lacking = other or [path for path, own in owns.items() if own and not own.benchmark]
    if point and point.benchmark and lacking:
        what = "does not measure F as the point estimate does" if other else "has no benchmarks of its own"
        keys.findings.warn(
            f"The bootstrap {lacking[0]} {what}, so status cannot be judged as the assessment judges it."
        )
    if other:
        return {path: replace(fit, own=None) for path, fit in fits.items()}
    if lacking:
        return {
            path: replace(fit, own=fit.own and replace(fit.own, benchmark=None)) for path, fit in fits.items()
        }
    return fits


def read_start_uncertainty(
    root: Keys, point: Reading, first_year: int, folders: tuple[Path, ...], inputs: InputFiles
) -> Uncertainty:
    """The key `covariance` of [assessment]."""
    keys, assessment = root.table("assessment"), point.assessment
    path = named_file(keys, "covariance", keys.text("covariance"), *folders)
    steps = point.calendar.steps_of(assessment.past.years)
    normal = read_uncertainty(path, inputs, point.derived, steps)
    if normal.last_f is None:
        root.findings.warn(
            f"{path} has no deviation of the last year's F, so every run has the same current F."
        )
    first_step = (first_year - assessment.past.years.start) * assessment.structure.steps
    if first_step - 1 not in normal.recruits:
        root.findings.warn(
            f"{path} has no deviation of the recruits of {first_year - 1}, "
            f"so recent cohorts are surer than they should be."
        )
    stock = [place for place in (normal.virgin_ssb, normal.ssb[max(normal.ssb)]) if place is not None]
    if normal.log_sd[stock].max() > _WIDEST_LOG_SD:
        root.findings.warn(
            f"{path} gives the unfished or the latest SSB a CV above 100%, so the fit may not have converged, "
            f"and a lognormal may describe its uncertainty poorly."
        )
    rows = assessment.past.rows(range(first_year - 1, first_year))
    last_f = (assessment.total_mortality(rows) - assessment.natural[rows]).sum(axis=(0, 1))
    return Uncertainty(normal, fishing_leverage(last_f / assessment.structure.steps))
