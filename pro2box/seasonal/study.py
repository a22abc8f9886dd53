"""A seasonal study: checked values with real names.

A fit is one assessment: the point estimate, or a bootstrap. Fits are the last axis of their arrays.
Seasons, groups and fleets are indices from 0, and mortality is per season. A step is the time from one
spawning and ageing to the next: a year in most models, a quarter in some.
"""

from dataclasses import dataclass, field, replace
from enum import Enum
from typing import ClassVar

import numpy as np

from pro2box.core.arrays import Array
from pro2box.core.benchmark_names import ASSESSMENT
from pro2box.core.notes import Note
from pro2box.management.fssb import RiskTarget
from pro2box.management.harvest import Scenario
from pro2box.seasonal.past.uncertainty import Uncertainty
from pro2box.seasonal.status.own import OwnStatus


@dataclass(frozen=True)
class Group:
    """Fish of one sex that settle together, in one area: a Stock Synthesis morph there."""

    sex: int
    season: int  # of settlement, within its step
    age: int = 0  # at settlement
    delay: int = 0  # steps from spawning to settlement
    area: int = 0


@dataclass(frozen=True)
class Structure:
    """What all fits of a study share."""

    has_runs: ClassVar[bool] = False  # spares the catch solvers a search through it whenever they drop runs

    seasons: int  # in a year, over all its steps
    spawning_season: int  # within each step
    spawning_time: float  # share of that season gone at spawning
    groups: tuple[Group, ...]  # area by area, with the same morphs in each, and females first
    fleets: tuple[str, ...]
    ages: int  # from 0 to the plus group, in steps
    steps: int = 1  # in a year
    pope: bool = False  # catch is taken at mid-season, and F stands for the harvest rate
    fixed_fleets: tuple[int, ...] = ()  # which stay at current F, outside any TAC

    @property
    def seasons_per_step(self) -> int:
        return self.seasons // self.steps

    @property
    def areas(self) -> int:
        return self.groups[-1].area + 1

    @property
    def directed_fleets(self) -> tuple[int, ...]:
        """All but the fixed ones."""
        return tuple(fleet for fleet in range(len(self.fleets)) if fleet not in self.fixed_fleets)

    @property
    def longest_delay(self) -> int:
        """How many past recruitments are kept."""
        return max(1, *(group.delay for group in self.groups))


@dataclass(frozen=True)
class Biology:
    natural: Array  # (season, group, age, fit)
    fecundity: Array  # (step, group, age, fit)
    start_weight: Array  # (step, group, age, fit): at the start of the step
    catch_weight: Array  # (season, fleet, group, age, fit): yield per dead fish
    entry: Array  # (group, fit): fish at the start of the settlement season, per recruit
    dead_weight: Array | None = None  # as catch_weight, where that leaves out the discards
    # Shares that act after each season of a step, at the ages that the fish then have:
    sex_change: Array | None = None  # (season, group, age, fit)
    movement: Array | None = None  # (season, from area, to area, morph, age, fit)

    def with_heavier_catch(self, factor: Array) -> "Biology":
        dead = None if self.dead_weight is None else self.dead_weight * factor
        return replace(self, catch_weight=self.catch_weight * factor, dead_weight=dead)


class CurveKind(Enum):
    BEVERTON_HOLT = "Beverton-Holt"
    RICKER = "Ricker"
    CONSTANT = "constant recruits"
    HOCKEY_STICK = "hockey stick"
    SURVIVORSHIP = "survivorship"
    SHEPHERD = "Shepherd"
    RICKER_POWER = "Ricker power"


@dataclass(frozen=True)
class StockRecruit:
    """A spawner-recruit curve for one step, by fit. It scales with its unfished recruits and SSB."""

    unfished_recruits: Array
    unfished_ssb: Array
    steepness: Array  # of a Beverton-Holt curve
    sigma: Array
    flat_top: bool = False  # no more recruits above the unfished SSB
    known: bool = True
    kind: CurveKind = CurveKind.BEVERTON_HOLT
    shape: Array = field(default_factory=lambda: np.zeros((2, 1)))  # (2, fit): u and v of the other kinds
    ssb_offset: Array = field(default_factory=lambda: np.zeros(1))  # added to SSB, as Stock Synthesis does
    regime: Array = field(
        default_factory=lambda: np.ones(1)
    )  # a factor in projections, but not in benchmarks


@dataclass(frozen=True)
class Past:
    """NaN where a value is not known."""

    years: range
    step_ssb: Array  # (year, step, fit)
    step_recruits: Array  # by step of spawning
    step_deviations: Array
    yields: Array  # (year, fit)
    f: Array
    biomass: Array

    @property
    def ssb(self) -> Array:
        """(year, fit): in the first step."""
        return self.step_ssb[:, 0]

    @property
    def recruits(self) -> Array:
        return self.step_recruits.sum(axis=1)

    @property
    def deviations(self) -> Array:
        return self.step_deviations.mean(axis=1)

    @property
    def has_ssb_and_recruits(self) -> bool:
        return len(self.years) > 0 and bool(np.isfinite(self.ssb + self.recruits).all())

    def rows(self, years: range) -> slice:
        return slice(years.start - self.years.start, years.stop - self.years.start)


@dataclass(frozen=True)
class Conditions:
    """A projected year in which growth is still changing."""

    biology: Biology
    current_f: Array


@dataclass(frozen=True)
class UnfishedStock:
    """What the stock would have been, had it never been fished."""

    ssb: Array  # (year, fit): up to the first projected year
    numbers: Array  # as in Fit
    recent_recruits: Array


@dataclass(frozen=True)
class Fit:
    biology: Biology  # that lasts, and that the benchmarks have
    curve: StockRecruit
    past: Past
    numbers: Array  # (group, age, fit): at the start of the first projected year, before any settlement
    recent_recruits: Array  # (steps back, fit): the latest first, for groups that settle after a delay
    current_f: Array  # (period, season, fleet, group, age, fit)
    fleet_share: Array  # the same shape
    later_weight: Array | None = (
        None  # (season, fleet, group, age, fit): on catch weights, in the second period
    )
    early: tuple[Conditions, ...] = ()  # of the first projected years, where they are not the lasting ones
    unfished: UnfishedStock | None = None  # if the history can be replayed
    last_catch: Array | None = None  # (fit,): of the directed fleets, in the year before the projection
    own: OwnStatus | None = None  # if the assessment says how it judges status
    # (fit,): a further factor on the directed fleets' current F, where all fits share one pattern of it
    f_scale: Array = field(default_factory=lambda: np.ones(1))

    def in_year(self, index: int) -> "Fit":
        """With the biology and current F of the projected year at `index`."""
        if index >= len(self.early):
            return self
        return replace(self, biology=self.early[index].biology, current_f=self.early[index].current_f)

    def biology_in(self, period: int) -> Biology:
        """With the catch weights that belong to that period's current F."""
        if period and self.later_weight is not None:
            return self.biology.with_heavier_catch(self.later_weight)
        return self.biology

    def apical_f(self, structure: Structure) -> Array:
        """(period, fit): the directed fleets' current F over a year, on the group and age where it is highest."""
        directed = (
            self.current_f[:, :, list(structure.directed_fleets)]
            if structure.fixed_fleets
            else self.current_f
        )
        return directed.sum(axis=(1, 2)).max(axis=(1, 2))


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

    @property
    def is_normal(self) -> bool:
        """Whether its deviations are normal, with the curve's sigma."""
        return self in (RecruitModel.LOGNORMAL, RecruitModel.AR1, RecruitModel.COVARIATE)


@dataclass(frozen=True)
class Regime:
    """What takes the place of the usual recruitment in some years."""

    in_force: range
    weight: float  # against the other regimes that are in force in a year
    model: RecruitModel
    years: range  # to draw from
    curve_factors: tuple[float, ...]  # as in Recruitment; on the recruits themselves if they are resampled
    sigma: float | None


@dataclass(frozen=True)
class Recruitment:
    model: RecruitModel
    years: range  # to draw from
    autocorrelation: float = 0.0
    covariate_effect: tuple[float, ...] = ()  # coefficient times covariate, by projected year
    rescale_deviations: bool = False  # to a mean factor of 1, in place of the usual bias correction
    hockey_stick: Array | None = None  # (fit,): the SSB below which recruitment falls in proportion
    hockey_stick_quantile: float | None = None  # of past SSB, if that is where it comes from
    curve_factors: tuple[float, ...] = ()  # by projected step, in place of the curve's regime
    last_deviation: Array | None = None  # (fit,): from which autocorrelated deviations go on
    has_placeholder_sigma: bool = False  # the assessment's, although it estimated no deviations
    regimes: tuple[Regime, ...] = ()

    def in_force(self, year: int) -> tuple[Regime, ...]:
        return tuple(regime for regime in self.regimes if year in regime.in_force)

    def used_in(self, years: range) -> list["Regime | Recruitment"]:
        """The regimes that these years have, and the usual recruitment for a year that has none; the earliest first."""
        return list({id(each): each for year in years for each in self.in_force(year) or (self,)}.values())


@dataclass(frozen=True)
class InitialUncertainty:
    """A multivariate normal on the first year's numbers."""

    cells: tuple[tuple[int, int], ...]  # sex and age
    sd: Array
    correlation: Array
    cv_inflation: float


@dataclass(frozen=True)
class LowestSsb:
    """A threshold: the mean of the `count` lowest SSB in these past years."""

    count: int
    years: range

    def of(self, past: Past) -> Array:
        return np.sort(past.ssb[past.rows(self.years)], axis=0)[: self.count].mean(axis=0)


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
    uncertainty: Uncertainty | None = None  # from the assessment's covariance
    is_chain: bool = False  # the bootstraps are the draws of a posterior, in order
    default_proxy: str = "msy"
    spr_targets: tuple[float, ...] = (0.2, 0.3, 0.4)
    exact_plus_group: bool = False
    risk_targets: tuple[RiskTarget, ...] = ()
    own_thresholds: dict[str, LowestSsb] = field(default_factory=dict)  # by Fssb, if each run has its own
    interval: float = 80.0
    notes: tuple[Note, ...] = ()

    @property
    def bootstraps(self) -> int:
        return self.fits.numbers.shape[-1] - 1

    @property
    def runs(self) -> int:
        """With run 0."""
        return 1 + (self.bootstraps * max(self.simulations, 1) if self.bootstraps else self.simulations)

    @property
    def estimated_benchmarks(self) -> tuple[str, ...]:
        """Those that take their uncertainty from the assessment's own SSBmsy, Fmsy and MSY."""
        benchmark = self.fits.own and self.fits.own.benchmark
        if not (benchmark and self.uncertainty and self.uncertainty.normal.benchmark):
            return ()
        return (ASSESSMENT,) if benchmark.is_proxy else (ASSESSMENT, "msy")

    def period(self, year: int) -> int:
        return int(self.switch_year is not None and year >= self.switch_year)

    def __repr__(self) -> str:
        return f"Study(seasonal, {self.years[0]}-{self.years[-1]}, {len(self.scenarios)} scenarios)"
