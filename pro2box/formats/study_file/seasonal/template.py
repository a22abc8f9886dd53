"""A commented study file for a given Report."""

import json
from importlib.resources import files
from string import Template

from pro2box.formats.ss3.assessment import Reading

_YEARS_AHEAD = 10
_RECENT_YEARS = 3


def study_text(reading: Reading, report: str) -> str:
    """`report` is its path as the study file will name it."""
    assessment = reading.assessment
    years, structure = assessment.past.years, assessment.structure
    recent = years[-_RECENT_YEARS:]
    catch = float(f"{assessment.past.yields[-len(recent) :].mean():.2g}")
    busiest = structure.fleets[int(assessment.catch[-len(recent) :].sum(axis=(0, 1, 3, 4)).argmax())]
    text = files("pro2box.formats").joinpath("templates", "study.toml").read_text(encoding="utf-8")
    return Template(text).substitute(
        report=json.dumps(report, ensure_ascii=False),
        history=f"{years[0]}-{years[-1]}",
        history_span=f"[{years[0]}, {years[-1]}]",
        seasons=structure.seasons,
        fleets=", ".join(structure.fleets),
        fleet=json.dumps(busiest, ensure_ascii=False),
        first_year=years.stop,
        last_year=years[-1] + _YEARS_AHEAD,
        recent=f"[{recent[0]}, {recent[-1]}]",
        curve=reading.curve_name,
        model="lognormal" if assessment.curve.known else "resampled",
        catch=f"{catch:.10g}",
        catch_name=f"{catch:,.10g} t",
        by_season=f"[{', '.join([f'{catch / structure.seasons:.3g}'] * structure.seasons)}]",
        low_ssb=f"{0.1 * assessment.curve.unfished_ssb[0]:.2g}",
        high_ssb=f"{0.4 * assessment.curve.unfished_ssb[0]:.2g}",
    )
