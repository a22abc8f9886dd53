"""A two-box study: checked values with real names.

Runs are the last axis of every array of data, with length 1 where all runs share the values. Ages and
fleets are padded to the larger box: padded cells hold no fish, no catch and no weight.
"""

from dataclasses import dataclass, replace
from enum import Enum, auto

import numpy as np

from pro2box.core.arrays import Array, take_runs
from pro2box.core.growth import GrowthCurve
from pro2box.core.notes import Note
from pro2box.core.recruitment import Shape
from pro2box.twobox.edition import Edition, Faults
from pro2box.twobox.scenarios.limits import ScenarioLimits


class Mixing(Enum):
    ONE_STOCK = "one stock"
    DIFFUSION = "two stocks with diffusion"
    OVERLAP = "two stocks with overlap"
    SEXES = "two sexes"

    @property
    def two_stocks(self) -> bool:
        return self in (Mixing.DIFFUSION, Mixing.OVERLAP)


class Weights(Enum):
    CURVE = "all from the growth curves"
    PLUS_GROUP_ON_CURVE = "observed, with the future plus group on the growth curve"
    OBSERVED = "observed, with the last year's in the future"


@dataclass(frozen=True)
class Box:
    plus_age: int
    mean_plus_age: float  # at the start of the last data year; below plus_age, it is derived from weight
    maturity: tuple[float, ...]
    growth: tuple[GrowthCurve, ...]  # spawners, then each fleet

    @property
    def fleets(self) -> int:
        return len(self.growth) - 1


@dataclass(frozen=True)
class Settings:
    edition: Edition
    mixing: Mixing
    boxes: tuple[Box, ...]
    interval: float  # percent
    seed: int
    patch: int
    yield_boxes: tuple[int, ...]  # indices of the boxes whose yield is maximised
    limiting_sexes: tuple[int, ...]  # indices of the sexes whose spawners set recruitment
    first_sex_share: float
    weights: Weights
    data_years: range
    projected_years: range
    first_age: int
    vulnerability_years: range | None  # None: vulnerability is given
    recruitment_years: range
    spawner_years: range
    lognormal: bool
    m_spread: float = -1.0  # off unless positive; the value is echoed in the results
    bias_correction: bool = False
    estimate_autocorrelation: bool = False
    spr_targets: tuple[float, ...] = (0.2, 0.3, 0.4)
    f_ratio: float | None = None
    penalty_years: range | None = None  # None: the penalty refers to the largest recruitment

    @property
    def faults(self) -> Faults:
        return self.edition.faults

    @property
    def years(self) -> range:
        return range(self.data_years.start, self.projected_years.stop)

    @property
    def age_counts(self) -> tuple[int, ...]:
        return tuple(box.plus_age - self.first_age + 1 for box in self.boxes)

    @property
    def most_fleets(self) -> int:
        return max(box.fleets for box in self.boxes)

    @property
    def stocks(self) -> tuple[slice, ...]:
        """The boxes that share each spawner-recruit curve and each set of limits."""
        return (slice(0, 1), slice(1, 2)) if self.mixing.two_stocks else (slice(0, len(self.boxes)),)

    @property
    def fitted_years(self) -> range:
        """The recruitment years whose spawners are in the data."""
        first = max(self.recruitment_years.start, self.data_years.start + self.first_age)
        return range(first, self.recruitment_years.stop)

    def rows(self, years: range) -> slice:
        """Where `years` lie on an axis that starts with the first data year."""
        return slice(years.start - self.data_years.start, years.stop - self.data_years.start)


@dataclass(frozen=True)
class Assessment:
    numbers: Array  # (year, box, age, run)
    fishing: Array  # (year, box, age, run)
    natural: Array  # (year, box, age, run)
    catch: Array  # (year, fleet, box, age, run)
    discarded: Array  # (year, fleet, box, age, 1)
    weight: Array  # (year, spawners and each fleet, box, age, 1)
    vulnerability: Array  # (fleet, box, age, 1): as given, or modifiers
    transfer: Array  # (box, age, run)
    numbers_error: Array | None = None  # (box, age, 1): standard errors in the last year
    fishing_error: Array | None = None


class FitMethod(Enum):
    LIKELIHOOD = auto()
    PENALISED_LIKELIHOOD = auto()
    SLOPE_TO_LARGEST_STOCK = auto()
    HINGE_AT_SMALLEST_STOCK = auto()
    HINGE_AT_MEAN_STOCK = auto()
    MEAN = auto()


@dataclass(frozen=True)
class RecruitmentInput:
    """One stock's spawner-recruit settings. Arrays are by run."""

    shape: Shape
    method: FitMethod
    fitted: bool
    by_steepness: bool  # the two parameters are unfished recruits and steepness
    first: Array
    second: Array
    deviation: Array
    autocorrelation: Array
    residual: Array  # in the last year that is not patched
    from_assessment: bool = False  # estimated with each run, so the deviation is that of the innovations


@dataclass(frozen=True, eq=False, repr=False)
class Study:
    settings: Settings
    bootstraps: int
    assessment: Assessment
    recruitment: tuple[RecruitmentInput, ...]  # by stock
    recruitment_multipliers: Array  # (projected year, box, 1)
    scenarios: tuple[ScenarioLimits, ...]
    notes: tuple[Note, ...] = ()  # from reading

    def as_original(self) -> "Study":
        """The same study, to be projected with the faults of its edition."""
        return replace(self, settings=replace(self.settings, edition=self.settings.edition.as_original()))

    def run_0(self) -> "Study":
        """The point estimate alone."""
        assessment, recruitment = take_runs((self.assessment, self.recruitment), np.zeros(1, dtype=int))
        return replace(self, bootstraps=0, assessment=assessment, recruitment=recruitment)

    def __repr__(self) -> str:
        return f"Study({self.settings.mixing.value}, {self.bootstraps} bootstraps, {len(self.scenarios)} scenarios)"
