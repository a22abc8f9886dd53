"""Replace the last, poorly estimated recruitments, and follow those cohorts through the observed catch."""

from dataclasses import dataclass, replace

import numpy as np

from pro2box.core.arrays import Array, Mask, ratio, take_runs
from pro2box.core.catch import fishing_that_catches, fraction_caught
from pro2box.twobox.biology import Biology
from pro2box.twobox.past.history import History
from pro2box.twobox.recruitment.recruits import Recruiter

HIGHEST_F = 3.0
_UNCAUGHT_TOLERANCE = 0.001  # fish
_PLAIN_RESTARTS = 300
_MOST_RESTARTS = 600


@dataclass(frozen=True)
class _Cohort:
    """A year class from recruitment to the last year of data; arrays are (box, age, run)."""

    biology: Biology
    catch: Array
    natural: Array
    may_be_absent: bool  # with no fish or fewer, it is neither fished nor raised


@dataclass(frozen=True)
class Patch:
    """What happened in each run."""

    unsupplied: Mask  # no recruitment could supply the catch
    raised: Mask  # a cohort had to be raised to supply it
    drew_no_fish: Mask  # a normal error was larger than the expected recruits


def apply_patch(history: History, recruiter: Recruiter) -> Patch:
    """Patch `history` in place (docs/explanation/two-box.md, "Recruitment")."""
    biology, years = history.biology, len(history.numbers)
    patched = range(years - len(recruiter.factor), years)
    for index, year in enumerate(patched):
        spawning_stock = history.spawning_stock(year - biology.first_age)
        history.numbers[year, :, 0] = recruiter.recruits(index, spawning_stock) * biology.recruit_share

    drawn = history.numbers[patched, :, 0]
    failed = np.zeros(history.numbers.shape[-1], dtype=bool)
    for year in patched:
        ages_and_years = list(enumerate(range(year, years)))
        cohort = _Cohort(
            biology,
            catch=np.stack([history.catch(then)[:, age] for age, then in ages_and_years], axis=1),
            natural=np.stack([history.natural(then)[:, age] for age, then in ages_and_years], axis=1),
            may_be_absent=recruiter.fewest < 0,
        )
        numbers, fishing, short = _supply_catch(cohort, history.numbers[year, :, 0].copy())
        for age, then in ages_and_years:
            history.numbers[then, :, age], history.fishing[then, :, age] = numbers[:, age], fishing[:, age]
        failed |= short
    raised: Mask = history.numbers[patched, :, 0] > drawn
    no_fish: Mask = (drawn <= 0) & (recruiter.term < 0)
    return Patch(failed, raised.sum(axis=(0, 1)) > 0, no_fish.sum(axis=(0, 1)) > 0)


def _supply_catch(cohort: _Cohort, recruits: Array) -> tuple[Array, Array, Mask]:
    """Raise the recruits until the cohort can give its catch at an F of at most HIGHEST_F."""
    numbers, fishing, missing = _follow(cohort, recruits, hurry=False)
    for restart in range(_MOST_RESTARTS):
        runs = np.flatnonzero(missing.any(axis=0))
        if not len(runs):
            break
        recruits[:, runs] += missing[:, runs]
        numbers[..., runs], fishing[..., runs], missing[:, runs] = _follow(
            take_runs(cohort, runs), recruits[:, runs], hurry=restart >= _PLAIN_RESTARTS
        )
    return numbers, fishing, missing.sum(axis=0) > 0


def _follow(cohort: _Cohort, recruits: Array, hurry: bool) -> tuple[Array, Array, Array]:
    """Numbers and F at age, and the recruits to add for the first age at which the catch cannot be taken.

    The original adds the uncaught fish themselves; to `hurry`, add those that die before that age too.
    """
    year_class = recruits[:, np.newaxis]
    numbers, fishing = [], []
    missing = np.zeros_like(year_class)
    for age in range(cohort.catch.shape[1]):
        now = slice(age, age + 1)
        biology = replace(cohort.biology, transfer=cohort.biology.transfer[:, now])
        catch, natural = cohort.catch[:, now], cohort.natural[:, now]
        present = biology.in_zone(year_class)
        most = fraction_caught(np.array(HIGHEST_F), natural)
        if cohort.may_be_absent:
            catch, present = np.where(present > 0, catch, 0.0), np.where(present > 0, present, 1.0)
        uncaught = catch - present * most
        earlier_natural = cohort.natural[:, : age if hurry else 0].sum(axis=1, keepdims=True)
        losses = np.exp(np.minimum(earlier_natural, 50))
        for zone in range(len(year_class)):
            fails = (uncaught[zone] > _UNCAUGHT_TOLERANCE) & ~missing.any(axis=0)
            own_share = ratio(year_class[zone] * (1 - biology.transfer[zone]), present[zone], otherwise=1.0)
            missing[zone] += np.where(fails, uncaught[zone] * own_share * losses[zone] + 1, 0)
            if biology.mixing.two_stocks:
                missing[1 - zone] += np.where(
                    fails, uncaught[zone] * (1 - own_share) * losses[1 - zone] + 1, 0
                )
        rate = fishing_that_catches(np.minimum(ratio(catch, present, otherwise=1.0), most), natural)
        numbers.append(year_class)
        fishing.append(rate)
        year_class = biology.survivors(year_class, np.exp(-rate - natural))
    return np.concatenate(numbers, axis=1), np.concatenate(fishing, axis=1), missing[:, 0]
