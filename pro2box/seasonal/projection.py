"""The projected years of one scenario."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from pro2box.core.arrays import Array, for_every_run, take_runs
from pro2box.seasonal.fishing.annual_catch import Effort
from pro2box.seasonal.fishing.harvest import FishedYear, fish_year, plan_harvest
from pro2box.seasonal.prepare import Prepared, prepare
from pro2box.seasonal.scenario import ControlRule, Harvest
from pro2box.seasonal.year import Year, aged

__all__ = ["f_and_ssb", "prepare", "project_years"]


def project_years(prepared: Prepared, harvests: Sequence[Harvest], piece: slice) -> Iterator[FishedYear]:
    study, runs = prepared.study, np.arange(len(prepared.fit_of_run))[piece]
    fits = prepared.fit_of_run[runs]
    fit, recruiter = take_runs(study.fits, fits), take_runs(prepared.recruiter, runs)
    year = Year(
        structure=study.structure,
        numbers=for_every_run(take_runs(prepared.numbers, runs), len(runs)),
        last_recruits=fit.last_recruits,
        fecundity=fit.biology.fecundity.reshape(-1, fit.numbers.shape[-1]),
        entry=fit.biology.entry,
        recruiter=recruiter,
        extinction=study.extinction,
    )
    planned, effort = None, Effort.at(np.ones(len(runs)))
    for index, (now, harvest) in enumerate(zip(study.years, harvests, strict=False)):
        # A benchmark is a multiple of the last period's F, so it brings that pattern with it.
        period = study.period(study.years[-1] if harvest.benchmark else now)
        if planned != (harvest, period):
            scale = take_runs(prepared.multipliers[harvest.benchmark], fits) if harvest.benchmark else 1.0
            planned, plan = (harvest, period), plan_harvest(harvest, fit, period, scale)
        if harvest.rule and now == harvest.rule.first_year:
            effort = Effort.at(np.ones(len(runs)))
        fished, effort = fish_year(
            replace(year, recruiter=recruiter.in_year(index)), plan, effort, study.highest_multiplier
        )
        yield fished
        if harvest.rule:
            effort = _apply_rule(harvest.rule, now, fished, effort)
        year = replace(year, numbers=aged(fished.outcome.survivors), last_recruits=fished.outcome.recruits)


def _apply_rule(rule: ControlRule, year: int, fished: FishedYear, effort: Effort) -> Effort:
    """The effort for next year."""
    elapsed = year - rule.first_year
    if elapsed == 0 or elapsed % rule.interval:
        return effort
    indicator = fished.outcome.recruits if rule.on_recruits else fished.outcome.ssb
    return Effort.at(np.clip((indicator - rule.limit) / (rule.target - rule.limit), 0, 1))


def f_and_ssb(prepared: Prepared, harvests: Sequence[Harvest]) -> tuple[Array, Array]:
    """Both shaped (year, run), for searches that need nothing else."""
    f, ssb = np.empty((2, len(harvests), len(prepared.fit_of_run)))
    for piece in prepared.pieces():
        for year, fished in enumerate(project_years(prepared, harvests, piece)):
            f[year, piece], ssb[year, piece] = fished.apical_f, fished.outcome.ssb
    return f, ssb
