"""What benchmarks are called in tables, figures and messages."""

import re
from collections.abc import Sequence

ASSESSMENT = "assessment"  # the Report's own benchmark, with F measured as the Report measures it
ASSESSMENT_F = "assessment_f"  # the series of that F

_TITLES = {
    "msy": "MSY",
    "fmax": "Fmax",
    "f0.1": "F0.1",
    "fmed": "Fmed",
    "ypr90": "90% of best Y/R",
    "fmax75": "75% of Fmax",
    "current": "Current F",
    ASSESSMENT: "The assessment's MSY",
}


def benchmark_title(name: str, spr_targets: Sequence[float] = ()) -> str:
    """The heading of a benchmark's row: "MSY", "F30%". One that the user named keeps that name."""
    spr = re.fullmatch(r"spr(\d+)", name)
    if spr and 1 <= int(spr[1]) <= len(spr_targets):
        return f"F{100 * spr_targets[int(spr[1]) - 1]:g}%"
    return _TITLES.get(name, name)


def f_and_ssb_names(name: str, spr_targets: Sequence[float] = (), ssb: str = "SSB") -> tuple[str, str]:
    """How F and SSB at a benchmark are written: "Fmsy" and "SSBmsy", or "F30%" and "SSB(F30%)"."""
    if name == "msy":
        return "Fmsy", f"{ssb}msy"
    if name == ASSESSMENT:
        return "Fmsy(assessment)", f"{ssb}msy(assessment)"
    title = benchmark_title(name, spr_targets)
    if title != name and title.startswith("F"):
        return title, f"{ssb}({title})"
    return f"F({name})", f"{ssb}({name})"


def f_series(benchmark: str) -> str:
    """The series of F that is in the same measure as this benchmark's."""
    return ASSESSMENT_F if benchmark.lower() == ASSESSMENT else "f"
