"""An assessment's history at age, and the little of it that a projection starts from."""

from dataclasses import dataclass, replace

import numpy as np

from pro2box.core.arrays import Array, ratio
from pro2box.core.catch import fishing_that_catches
from pro2box.seasonal.past.unfished import History, unfished_stock
from pro2box.seasonal.study import Biology, Conditions, Fit, Past, StockRecruit, Structure
from pro2box.seasonal.transitions import Transitions

# Rounding to six digits can make a printed catch exceed the printed numbers. Any nearer to 1, F is lost in rounding.
_MOST_CAUGHT = 1 - 1e-6


def fishing_from_catch(catch: Array, numbers: Array, natural: Array, pope: bool) -> Array:
    """Solves C = N (F/Z)(1 - e^-Z) for F; under Pope's method, C = U N e^(-M/2) for U. Rates are per season."""
    if pope:
        return np.minimum(ratio(catch, numbers * np.exp(-natural / 2)), _MOST_CAUGHT)
    return fishing_that_catches(np.minimum(ratio(catch, numbers), _MOST_CAUGHT), natural)


def total_mortality(fishing: Array, natural: Array, pope: bool) -> Array:
    """Z = M + F; under Pope's method, M - ln(1 - U)."""
    return natural - np.log1p(-fishing) if pope else natural + fishing


@dataclass(frozen=True)
class ChangingSelectivity:
    """Of the fleets whose selectivity at age goes on changing in the forecast, as the fish grow differently."""

    fleets: tuple[int, ...]
    past: Array  # (year, season, these fleets, group, age)
    future: Array  # the same, by year of `Assessment.biologies`


@dataclass(frozen=True)
class Assessment:
    """Arrays at age end in (group, age), and have no axis of fits. Years are calendar years."""

    structure: Structure
    biologies: tuple[Biology, ...]  # by year after the history; the last holds from then on
    curve: StockRecruit
    past: Past  # its F is filled in by `fit_from`
    numbers: Array  # (year, season, group, age): at the season's start, with its recruits
    natural: Array  # (year, season, group, age)
    catch: Array  # (year, season, fleet, group, age): dead, in numbers
    yields: Array  # (year, season, fleet): dead or retained, as the study counts catch
    next_numbers: Array | None  # (group, age): at the start of the year after, if the assessment has them
    selectivity: ChangingSelectivity | None = None
    # Like `catch`: the weight of a caught fish over that in `biologies`, where a fleet selected other lengths.
    heavier: Array | None = None
    history: History | None = None  # to replay without fishing
    first_step: int = 0  # of that history, with which the first whole year starts

    @property
    def biology(self) -> Biology:
        """Of the first year after the history."""
        return self.biologies[0]

    def fishing(self, years: slice = slice(None)) -> Array:
        """The F (year, season, group, age) that takes the catch of all fleets."""
        catch = self.catch[years].sum(axis=2)
        return fishing_from_catch(catch, self.numbers[years], self.natural[years], self.structure.pope)

    def total_mortality(self, years: slice = slice(None)) -> Array:
        """Z (year, season, group, age)."""
        return total_mortality(self.fishing(years), self.natural[years], self.structure.pope)

    def fleet_f(self, years: slice = slice(None)) -> Array:
        """F[f] = F x C[f]/C: (year, season, fleet, group, age)."""
        catch = self.catch[years]
        return self.fishing(years)[:, :, np.newaxis] * ratio(catch, catch.sum(axis=2, keepdims=True))

    def apical_f(self) -> Array:
        """By year: the directed fleets' F, summed over seasons, on the group and age where it is highest."""
        if self.structure.fixed_fleets:
            fishing = self.fleet_f()[:, :, list(self.structure.directed_fleets)].sum(axis=2)
        else:
            fishing = self.fishing()
        return fishing.sum(axis=1).max(axis=(1, 2))

    def numbers_in(self, year: int) -> Array:
        """(group, age) at the start of a year of history or of the one after, before any settlement."""
        row = year - self.past.years.start
        if row < len(self.past.years):
            numbers = self.numbers[row, 0].copy()
        elif self.next_numbers is not None:
            numbers = self.next_numbers.copy()
        else:
            survivors = self.numbers[-1, -1] * np.exp(-self.total_mortality(slice(-1, None))[0, -1])
            transitions = Transitions.of(self.structure, self.biology)
            numbers = transitions.after(self.structure.seasons - 1, survivors[..., np.newaxis])[..., 0]
        for index, group in enumerate(self.structure.groups):
            numbers[index, : group.age + 1] = 0
        return numbers


def _mean(fishing: Array, geometric: bool) -> Array:
    return np.prod(fishing ** (1 / len(fishing)), axis=0) if geometric else fishing.mean(axis=0)


def _mean_where_fish_were(fishing: Array, numbers: Array, geometric: bool) -> Array:
    """Of F (year, season, fleet, group, age). A year in which an age is empty says nothing of its F."""
    present = (numbers > 0)[:, :, np.newaxis]
    years = present.sum(axis=0)
    if geometric:
        return np.where(years > 0, np.prod(fishing ** ratio(present, years), axis=0), 0.0)
    return ratio(fishing.sum(axis=0), years)


def current_f(assessment: Assessment, years: range, geometric: bool, by_fleet: bool = False) -> Array:
    """Each fleet's F (season, fleet, group, age) from its mean over `years`.

    That is the mean of its own F if `by_fleet`; otherwise, the mean F of all times its mean share of the catch.
    """
    rows = assessment.past.rows(years)
    if by_fleet:
        return _mean_where_fish_were(assessment.fleet_f(rows), assessment.numbers[rows], geometric)
    return _mean(assessment.fishing(rows), geometric)[:, np.newaxis] * _mean_share(assessment, years)


def _mean_share(assessment: Assessment, years: range) -> Array:
    catch = assessment.catch[assessment.past.rows(years)]
    total = catch.sum(axis=2, keepdims=True)
    return ratio(ratio(catch, total).sum(axis=0), (total > 0).sum(axis=0))


def _current_f_by_year(assessment: Assessment, years: range, geometric: bool, by_fleet: bool) -> Array:
    """(year of `biologies`, season, fleet, group, age). A changing fleet has mean(F/selectivity) x that year's."""
    mean = current_f(assessment, years, geometric, by_fleet)
    by_year = np.repeat(mean[np.newaxis], len(assessment.biologies), axis=0)
    if changing := assessment.selectivity:
        rows, fleets = assessment.past.rows(years), list(changing.fleets)
        effort = ratio(assessment.fleet_f(rows)[:, :, fleets], changing.past[rows])
        by_year[:, :, fleets] = (
            _mean_where_fish_were(effort, assessment.numbers[rows], geometric) * changing.future
        )
    return by_year


def _weight_factor(assessment: Assessment, years: range) -> Array:
    """On the catch weights of `biologies`: the F of `years` selects the lengths that it selected then."""
    factor = np.ones(assessment.catch.shape[1:])
    if assessment.heavier is not None:
        rows = assessment.past.rows(years)
        fishing = assessment.fleet_f(rows)
        factor = ratio((fishing * assessment.heavier[rows]).sum(axis=0), fishing.sum(axis=0), otherwise=1.0)
    if assessment.selectivity:  # these fleets take the forecast's selectivity, and so its weights
        factor[:, list(assessment.selectivity.fleets)] = 1
    return factor[..., np.newaxis]


def fit_from(
    assessment: Assessment, first_year: int, periods: list[range], geometric: bool, by_fleet: bool = False
) -> Fit:
    past = assessment.past
    by_year = np.stack(
        [_current_f_by_year(assessment, years, geometric, by_fleet) for years in periods], axis=1
    )
    factor, *later = (_weight_factor(assessment, years) for years in periods)
    biologies = [biology.with_heavier_catch(factor) for biology in assessment.biologies]
    *changing, lasting = map(Conditions, biologies, by_year[..., np.newaxis])
    if by_fleet:
        share = ratio(by_year[0], by_year[0].sum(axis=2, keepdims=True))
    else:
        share = np.array([_mean_share(assessment, years) for years in periods])

    earlier = past.step_recruits[: first_year - past.years.start].reshape(-1, 1)
    # Spawnings before the history are taken to be like its first.
    steps_back = np.minimum(np.arange(assessment.structure.longest_delay), len(earlier) - 1)
    # Years of history that are projected anew have the conditions of the first year after it.
    redrawn = changing[:1] * (past.years.stop - first_year)
    last_yields = assessment.yields[first_year - past.years.start - 1]
    unfished = None
    if assessment.history:
        years = first_year - past.years.start
        unfished = unfished_stock(
            assessment.history, assessment.first_step, assessment.structure.steps, years
        )
    return Fit(
        biology=lasting.biology,
        curve=assessment.curve,
        past=replace(past, f=assessment.apical_f()[:, np.newaxis]),
        numbers=assessment.numbers_in(first_year)[..., np.newaxis],
        recent_recruits=earlier[::-1][steps_back],
        current_f=lasting.current_f,
        fleet_share=share[..., np.newaxis],
        later_weight=later[0] / factor if later else None,
        early=(*redrawn, *changing),
        unfished=unfished,
        last_catch=last_yields[:, list(assessment.structure.directed_fleets)].sum().reshape(1),
    )
