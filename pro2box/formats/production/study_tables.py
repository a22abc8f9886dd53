"""A production model from a study file (docs/reference/study-file.md, "With a production model")."""

from pathlib import Path

import numpy as np

from pro2box.core.benchmark_names import ASSESSMENT
from pro2box.core.words import counted, figure, spans
from pro2box.formats.common import size_limits
from pro2box.formats.common.inputs import InputFiles
from pro2box.formats.common.ranges import CORRELATION, Range
from pro2box.formats.production.draws_file import read_draws
from pro2box.formats.study_file.fisheries import Fisheries
from pro2box.formats.study_file.keys import Keys
from pro2box.formats.study_file.models import read_default_proxy
from pro2box.management import shares
from pro2box.production.study import Study

_BENCHMARKS = ("msy", ASSESSMENT)


def read_production_model(root: Keys, inputs: InputFiles, path: Path) -> Study:
    """As yet without scenarios."""
    findings, keys, recruitment = root.findings, root.table("projection"), root.table("recruitment")
    draws, past_years = read_draws(path, inputs, findings)
    first = past_years.stop
    study = Study(
        draws=draws,
        past_years=past_years,
        years=range(first, keys.integer("last_year", Range(first, first + size_limits.MOST_YEARS - 1)) + 1),
        simulations=keys.integer("simulations", Range(0, size_limits.MOST_SEASONAL_RUNS), 1),
        rho=float(recruitment.number("rho", CORRELATION, 0.0)),
        seed=keys.integer("seed", Range(0, 2**63), 1),
        interval=root.table("output").number("interval", Range(1, 100), 80.0),
        default_proxy=read_default_proxy(root, [*_BENCHMARKS, "current"], "a production model"),
    )
    if draws.plim.any():
        findings.note(
            f"Production falls faster below a Plim of {draws.plim[0]:g} K, as in the fit. JABBA's own fw_jabba "
            "leaves Plim out, so its risks can be lower than these."
        )
    if study.rho and not draws.deviation.any():
        findings.note("The draws have no column deviation, so the autocorrelated errors start from 0.")
    return study


def fisheries_of(study: Study) -> Fisheries:
    draws, years = study.draws, study.past_years
    # A year of which only the median is known cannot give a run its own level.
    known = years[int(np.flatnonzero(np.isnan(draws.stock).any(axis=1)).max(initial=-1)) + 1 :]
    return Fisheries(
        model="a production model",
        fleets=("all fleets",),
        has_fleets=False,
        aliases={},
        boxes=1,
        years=study.years,
        years_with_ssb=known,
        benchmarks=_BENCHMARKS,
        other_benchmarks=("current",),
        fished=np.ones((len(study.years), 1, 1), dtype=bool),
        usual_shares=shares.by_shares_of_f(1),
        recent_catch=draws.catch[-1:, :1],
        past_ssb=draws.past_biomass[np.newaxis, -len(known) :, 0],
        past_catch=dict(zip(years, draws.catch[:, 0].tolist(), strict=True)),
        knows_last_catch=True,
        spawns_at_start_of_year=True,
    )


def describe(study: Study, name: str) -> dict[str, str]:
    draws, years = study.draws, study.past_years
    plim = f", Plim {draws.plim[0]:g}" if draws.plim.any() else ", no Plim"
    rho = f", autocorrelation {study.rho:g}" if study.rho else ""
    runs = f"{counted(draws.count, 'draw')}, {counted(study.simulations, 'simulation')} each"
    error = f"median standard deviation {draws.variance[0] ** 0.5:.3g}{rho}"
    return {
        "Model": "surplus production: SSB stands for the biomass B, and F is the harvest rate, catch/B",
        "Assessment": f"{name}, {spans(years)}",
        "Status": f"median B/Bmsy {draws.stock[-1, 0]:.3g} and F/Fmsy {draws.harvest[-1, 0]:.3g} in {years[-1]}",
        "Medians": f"K {figure(draws.capacity[0])}, r {draws.r[0]:.3g}, m {draws.shape[0]:.4g}{plim}",
        "Years": spans(study.years),
        "Runs": f"run 0, {runs}; seed {study.seed}",
        "Process error": error if study.simulations else "none",
    }
