"""The simulated Stock Synthesis fit of examples/stock-synthesis: the small Report, with its true MSY, up to 2024."""

import math
from itertools import product
from unittest.mock import patch

from tests.support import small_estimates
from tests.support import small_report as small
from tests.support.small_report import AGES, DURATIONS, FLEETS, STEEPNESS

FIRST, LAST = 2007, 2024
R0 = 4800.0
_EFFORT = 0.47  # of the small Report's, which leaves the stock a little below SSBmsy
_CV = {
    "SSB_Virgin": 0.1,
    "Recr_Virgin": 0.1,
    "SSB": 0.15,
    "Recr": 0.3,
    "F": 0.15,
    "SSB_MSY": 0.1,
    "annF_MSY": 0.05,
}
_LOADING = {"SSB_MSY": 0.6, "annF_MSY": 0.2}


def _per_recruit(times):
    """Spawners' weight and yield over the life of a recruit, at `times` the last year's F."""
    spawned = landed = 0.0
    for sex in (0, 1):
        alive = 0.5
        for age, season in product((min(age, AGES[-1]) for age in range(100)), (0, 1)):
            spawned += alive * small.weight(0, age, 0) * (age >= 2 and sex == season == 0)
            f = {fleet: times * small.fishing(LAST, season, fleet, sex, age) for fleet in FLEETS}
            total = small.natural(sex, age) * DURATIONS[season] + sum(f.values())
            dead = alive * (1 - math.exp(-total))
            landed += sum(dead * f[fleet] / total * small.weight(sex, age, season, fleet) for fleet in FLEETS)
            alive -= dead
    return spawned, landed


def _equilibrium(times):
    """Yield, SPR, the share of R0, and `times`."""
    spawned, landed = _per_recruit(times)
    spr = spawned / _per_recruit(0)[0]
    recruits = (4 * STEEPNESS * spr - 1 + STEEPNESS) / ((5 * STEEPNESS - 1) * spr)
    return R0 * recruits * landed, spr, recruits, times


class _Fit(small_estimates.Estimated):
    def fecundity(self, age):
        """Scaled so that an unfished recruit gives SSB0/R0."""
        return super().fecundity(age) * 2.5 / _per_recruit(0)[0]

    def estimates(self):
        return super().estimates() | {"SSB_MSY": self.ssb_msy, "annF_MSY": self.fmsy}


def _scaled(fishing):
    return lambda *cell: _EFFORT * fishing(*cell)


def write(folder):
    years = {"FIRST": FIRST, "LAST": LAST}
    with (
        patch.multiple(small, **years, fishing=_scaled(small.fishing)),
        patch.object(small_estimates, "full_f", _scaled(small_estimates.full_f)),
        patch.multiple(small_estimates, **years, YEARS=range(FIRST, LAST + small.FORECAST + 1)),
        patch.dict(small_estimates.CV, _CV),
        patch.dict(small_estimates.LOADING, _LOADING),
    ):
        msy, spr, recruits, times = max(_equilibrium(step / 1000) for step in range(300, 1500))
        fit = _Fit(r0=R0, spr_msy=spr, ssb_msy=2.5 * R0 * recruits * spr, msy_basis="calculate_FMSY")
        fit.fmsy = times * fit.own_f(LAST)
        lines = fit.text().replace("written for tests", "simulated, not a real assessment").splitlines()
        covariance = fit.covar_sso()
    # The small Report lists the benchmarks again, with no deviation, and has a fixed MSY.
    lines = [line for line in lines if not (line.startswith(("SSB_MSY", "annF_MSY")) and line.endswith(" 0"))]
    lines = [f"{line.split()[0]} {msy:.6g} 0" if "_Catch_MSY" in line else line for line in lines]
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "Report.sso").write_text("\n".join(lines) + "\n", encoding="ascii")
    (folder / "covar.sso").write_text(covariance, encoding="ascii")
