"""Run 0's spawner-recruit and yield curves."""

import numpy as np

from pro2box.core.arrays import ratio
from pro2box.core.results import StockCurves
from pro2box.twobox.prepare import prepare_run_0
from pro2box.twobox.study import Study

_POINTS = 150


def stock_curves(study: Study, box: int, exact: bool) -> StockCurves:
    """`box` counts from 0. Two zones keep the ratio of F that they have at MSY."""
    prepared = prepare_run_0(study, exact)
    settings, history = study.settings, prepared.history
    stock, lag = min(box, len(settings.stocks) - 1), settings.first_age

    estimated = len(settings.data_years) - settings.patch
    past_ssb = np.array([history.spawning_stock(year)[stock, 0] for year in range(max(estimated - lag, 0))])
    points = {name: point["f"][:, 0] for name, point in prepared.benchmarks.points.items()}
    ssb = np.linspace(
        0, 1.3 * max(past_ssb.max(initial=0), prepared.benchmarks.points["f0.1"]["ssb"][box, 0]), _POINTS
    )
    f = np.linspace(0, 2.5 * max(points["msy"][box], points["f0.1"][box], 0.02), _POINTS)
    apical = ratio(points["msy"], points["msy"][box], otherwise=1.0)[:, np.newaxis] * f
    return StockCurves(
        ssb=ssb,
        expected_recruits=prepared.relationships[stock].curve.recruits(ssb),
        past_ssb=past_ssb,
        past_recruits=history.recruits(slice(lag, lag + len(past_ssb)))[:, stock, 0],
        f=f,
        equilibrium_yield=prepared.search.equilibrium.state(apical)["yield"][box],
    )
