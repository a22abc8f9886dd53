"""A Report's own benchmark, and the measure in which it gives F."""

import re
from dataclasses import dataclass

import numpy as np

from pro2box.core.arrays import Array
from pro2box.formats.ss3.report import Report
from pro2box.formats.ss3.status.derived import Derived
from pro2box.seasonal.status.measures import FKind, FMeasure
from pro2box.seasonal.status.own import OwnBenchmark

LEAST_DEPLETION = 1e-4  # an SSBmsy below this share of unfished is a search that failed


def read_measure(report: Report, basis: str) -> FMeasure | None:
    """The measure that `basis` names, if it is a known one."""
    if ages := re.search(r"F=Z-M;_for_ages_(unweighted_)?(\d+)_(\d+)", basis):
        return FMeasure(FKind.MEAN if ages[1] else FKind.POOLED, int(ages[2]), int(ages[3]))
    if "F=sum(full_Fs)" in basis:
        return FMeasure(FKind.FULL_F)
    summary_age = re.search(r"BioSmry_age:_?(\d+)", report.lines(report.start("TIME_SERIES"), 1)[0])
    # A Report that gives no F by year still gives its benchmarks' F, as an exploitation rate.
    if summary_age and ("F=Exploit(bio)" in basis or "no_F_report" in basis):
        return FMeasure(FKind.BIOMASS, int(summary_age[1]))
    if summary_age and "F=Exploit(num)" in basis:
        return FMeasure(FKind.NUMBERS, int(summary_age[1]))
    return None


def printed_f(derived: Derived, years: range) -> Array:
    """The rows F_yyyy in the measure's own unit, with any division by a benchmark and any logarithm undone.

    NaN where there is no row, and throughout if the rows are means over several years.
    """
    values = np.array([derived.value(f"f_{year}") for year in years])
    if "multi" in derived.f_basis:
        return np.full(len(years), np.nan)
    if ";log" in derived.f_basis:
        values = np.exp(np.minimum(values, 50))
    if not derived.f_basis.startswith("_abs_F"):
        values = values * derived.value(f_divisor(derived))
    return np.where((values >= 0) & (values < 1e6), values, np.nan)


def f_divisor(derived: Derived) -> str:
    """The label of the benchmark by which the rows F_yyyy are divided, if there is one."""
    basis = derived.f_basis.partition(";")[0]
    # F0.1 takes the place of the biomass target's F where the modeller asked for it.
    labels = {"Fmsy": ["annf_msy"], "%SPR": ["annf_spr"], "F_at_B": ["annf_btgt", "annf_f01"]}
    found = [label for mark, names in labels.items() if mark in basis for label in names]
    return next((label for label in found if derived.value(label) > 0), "")


def read_benchmark(derived: Derived, steps_per_year: int, retained: bool) -> tuple[OwnBenchmark | None, str]:
    """The Report's MSY for a calendar year, or else why it has none that can be used."""
    catch = "ret_catch_msy" if retained else "dead_catch_msy"
    f, yields, ssb, spr, unfished_ssb, unfished_recruits = values = [
        derived.value(label)
        for label in ("annf_msy", catch, "ssb_msy", "spr_msy", "ssb_unfished", "recr_unfished")
    ]
    if not (ssb > 0 or f > 0):
        return None, ""
    if not (all(0 < value < 1e30 for value in values) and spr < 1 and ssb > LEAST_DEPLETION * unfished_ssb):
        return None, f"its search for MSY failed, with an SSB_MSY of {ssb:.4g} and an SPR of {spr:.4g}"
    recruits = ssb / (spr * unfished_ssb / unfished_recruits)
    yearly = np.array([f, yields, recruits])[:, np.newaxis] * steps_per_year
    return OwnBenchmark(yearly[0], yearly[1], np.array([ssb]), yearly[2], np.array([spr])), ""


@dataclass(frozen=True)
class MsyBasis:
    """What the Report's MSY stands for."""

    proxy: str = ""  # in words; empty if it is the highest yield
    spr: float | None = None  # if it is an SPR target


def read_msy_basis(report: Report, derived: Derived) -> MsyBasis:
    """Reduced Reports lack the line MSY_basis, but a proxy's F shows in the benchmarks too."""
    start = report.find("MSY_basis:", prefix=True)
    line = "" if start is None else report.lines(start, 1)[0]

    def is_at(target: str) -> bool:
        return f"=F{target}" in line or (
            not line and derived.value("annf_msy") == derived.value(f"annf_{target}")
        )

    if is_at("spr") and 0 < (spr := round(derived.value("spr_msy"), 3)) < 1:
        return MsyBasis(f"F{100 * spr:g}%", spr)
    if is_at("btgt") and derived.value("ssb_unfished") > 0:
        share = derived.value("ssb_msy") / derived.value("ssb_unfished")
        return MsyBasis(f"the F that leaves {share:.0%} of unfished SSB")
    if "=F0.1" in line:
        return MsyBasis("F0.1")
    if "input_Fmult" in line or "endyr" in line:
        return MsyBasis("an F that the modeller chose")
    return MsyBasis("the F of the highest profit" if "Fmey" in line else "")
