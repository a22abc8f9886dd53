"""How long an assessed stock needs to rebuild, so that a new study looks far enough ahead to find a TAC."""

import numpy as np

from pro2box.management.harvest import Harvest
from pro2box.seasonal.past.assessment import Assessment, fit_from
from pro2box.seasonal.prepare import prepare
from pro2box.seasonal.projection import project_years
from pro2box.seasonal.status.own import OwnBenchmark
from pro2box.seasonal.study import Recruitment, RecruitModel, Study

_MOST_YEARS = 200
_RUNS = 100
_CLEARLY_REBUILT = (
    0.85  # share of the runs; it leaves room for the assessment's uncertainty, and for some catch
)
_CLEARLY_HEALTHY = 1.5  # SSB over the benchmark's


def years_to_rebuild(assessment: Assessment, benchmark: OwnBenchmark | None, proxy: str, least: int) -> int:
    """With one more year at the last F, and then no fishing: at least `least`, and also that if it never rebuilds.

    The level is the SSB of the Report's own `benchmark`, or without one that of `proxy`.
    """
    past = assessment.past
    if benchmark and past.ssb[-1, 0] > _CLEARLY_HEALTHY * benchmark.ssb[0]:
        return least
    fit = fit_from(assessment, past.years.stop, [past.years[-1:]], geometric=False, by_fleet=True)
    model = RecruitModel.LOGNORMAL if assessment.curve.known else RecruitModel.RESAMPLED
    years = range(past.years.stop, past.years.stop + _MOST_YEARS)
    recruitment = Recruitment(model, past.years)
    study = Study(assessment.structure, fit, years, (), recruitment, simulations=_RUNS, exact_plus_group=True)
    with np.errstate(all="ignore"):
        prepared = prepare(study)
        level = benchmark.ssb[0] if benchmark else prepared.benchmark(proxy)["ssb"][0, 0]
        closed = project_years(prepared, [Harvest(), *[Harvest(0.0)] * _MOST_YEARS], slice(None))
        rebuilt = ((year.outcome.ssb >= level).mean() >= _CLEARLY_REBUILT for year in closed)
        # A stock can still fall for some years after the fishery has closed.
        return next((count for count, is_so in enumerate(rebuilt, 1) if is_so and count >= least), least)
