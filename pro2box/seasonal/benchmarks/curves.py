"""The point estimate's spawner-recruit and yield curves."""

import numpy as np

from pro2box.core.results import StockCurves
from pro2box.seasonal.prepare import prepare_run_0
from pro2box.seasonal.study import Study

_POINTS = 150


def stock_curves(study: Study) -> StockCurves:
    prepared = prepare_run_0(study)
    fits = prepared.study.fits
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
