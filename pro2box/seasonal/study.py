"""A seasonal study: checked values with real names.

A fit is one assessment: the point estimate, or a bootstrap. Fits are the last axis of their arrays.
Seasons, groups and fleets are indices from 0, and mortality is per season.
"""

from dataclasses import dataclass
from enum import Enum

import numpy as np

from pro2box.core.arrays import Array
from pro2box.seasonal.scenario import Scenario


@dataclass(frozen=True)
class Group:
    """Fish of one sex that settle together: a Stock Synthesis morph."""

    sex: int
    season: int
    age: int = 0
    year_after_spawning: bool = False


@dataclass(frozen=True)
class Structure:
    """What all fits of a study share."""

    seasons: int
    spawning_season: int
    spawning_time: float  # share of that season gone at spawning
    groups: tuple[Group, ...]
    fleets: tuple[str, ...]
    ages: int  # from 0 to the plus group


@dataclass(frozen=True)
class Biology:
    natural: Array  # (season, group, age, fit)
    fecundity: Array  # (group, age, fit)
    start_weight: Array  # (group, age, fit): at the start of the year
    catch_weight: Array  # (season, fleet, group, age, fit)
    entry: Array  # (group, fit): fish at the start of the settlement season, per recruit


@dataclass(frozen=True)
class StockRecruit:
    """A Beverton-Holt curve, by fit."""

    unfished_recruits: Array
    unfished_ssb: Array
    steepness: Array
    sigma: Array
    flat_top: bool = False  # no more recruits above the unfished SSB
    known: bool = True  # false if the assessment has a curve of another kind


@dataclass(frozen=True)
class Past:
    """Yearly values (year, fit); NaN where they are not known."""

    years: range
    ssb: Array
    recruits: Array  # by year of spawning
    deviations: Array
    yields: Array
    f: Array
    biomass: Array

    @property
    def has_ssb_and_recruits(self) -> bool:
        return len(self.years) > 0 and bool(np.isfinite(self.ssb + self.recruits).all())

    def rows(self, years: range) -> slice:
        return slice(years.start - self.years.start, years.stop - self.years.start)


@dataclass(frozen=True)
class Fit:
    biology: Biology
    curve: StockRecruit
    past: Past
    numbers: Array  # (group, age, fit): at the start of the first projected year, before any settlement
    last_recruits: Array  # (fit,): spawned the year before, for groups that settle a year later
    current_f: Array  # (period, season, fleet, group, age, fit)
    fleet_share: Array  # the same shape


class RecruitModel(Enum):
    LOGNORMAL = "lognormal"
    AR1 = "ar1"
    COVARIATE = "covariate"
    DEVIATIONS = "resampled_deviations"
    RESAMPLED = "resampled"
    TWO_PHASE = "two_phase"
    DETERMINISTIC = "deterministic"

    @property
    def needs_curve(self) -> bool:
        return self not in (RecruitModel.RESAMPLED, RecruitModel.TWO_PHASE)


@dataclass(frozen=True)
class Recruitment:
    model: RecruitModel
    years: range  # to draw from
    autocorrelation: float = 0.0
    covariate_effect: tuple[float, ...] = ()  # coefficient times covariate, by projected year
    rescale_deviations: bool = False  # to a mean factor of 1, in place of the usual bias correction
    hockey_stick: Array | None = None  # (fit,): the SSB below which recruitment falls in proportion


@dataclass(frozen=True)
class InitialUncertainty:
    """A multivariate normal on the first year's numbers."""

    cells: tuple[tuple[int, int], ...]  # sex and age
    sd: Array
    correlation: Array
    cv_inflation: float


@dataclass(frozen=True)
class RiskTarget:
    """Defines an Fssb: the largest F at which SSB falls below a threshold with at most this probability."""

    name: str
    probability: float
    years: range  # the lowest SSB in these counts
    threshold: Array  # (fit,)


@dataclass(frozen=True, eq=False, repr=False)
class Study:
    structure: Structure
    fits: Fit  # the point estimate first, then any bootstraps
    years: range  # projected
    scenarios: tuple[Scenario, ...]
    recruitment: Recruitment
    switch_year: int | None = None  # from which the second period's current F holds
    simulations: int = 0
    seed: int = 1
    extinction: float = 0.0
    highest_multiplier: float = 10.0
    initial: InitialUncertainty | None = None
    spr_targets: tuple[float, ...] = (0.2, 0.3, 0.4)
    exact_plus_group: bool = False
    risk_targets: tuple[RiskTarget, ...] = ()
    interval: float = 80.0
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()  # those notes that cast doubt on the advice

    @property
    def bootstraps(self) -> int:
        return self.fits.numbers.shape[-1] - 1

    def period(self, year: int) -> int:
        return int(self.switch_year is not None and year >= self.switch_year)

    def __repr__(self) -> str:
        return f"Study(seasonal, {self.years[0]}-{self.years[-1]}, {len(self.scenarios)} scenarios)"
