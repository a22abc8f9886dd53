"""The point estimate's spawner-recruit and yield curves."""

from dataclasses import replace

import numpy as np

from pro2box.core.arrays import take_runs
from pro2box.core.results import StockCurves
from pro2box.seasonal.prepare import prepare
from pro2box.seasonal.study import Study

_POINTS = 150


def stock_curves(study: Study) -> StockCurves:
    fits, recruitment = take_runs((study.fits, study.recruitment), np.zeros(1, dtype=int))
    recruitment = replace(recruitment, last_deviation=None, regimes=())
    prepared = prepare(replace(study, fits=fits, recruitment=recruitment, simulations=0))
    past_ssb, past_recruits = fits.past.step_ssb.ravel(), fits.past.step_recruits.ravel()
    known = np.isfinite(past_ssb + past_recruits)
    ssb = np.linspace(0, 1.1 * np.nanmax([*past_ssb, *fits.curve.unfished_ssb]), _POINTS)
    widest = 2.5 * max(prepared.multipliers["msy"][0], 1.0)
    state = prepared.equilibrium.state(np.linspace(0, min(widest, prepared.equilibrium.highest[0]), _POINTS))
    return StockCurves(
        ssb,
        prepared.recruiter.recruits(ssb),
        past_ssb[known],
        past_recruits[known],
        state["f"],
        state["yield"],
    )
