"""A rule that sets the TAC from the size of the stock (docs/reference/study-file.md, "TAC rules")."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from pro2box.core.arrays import Array, ratio
from pro2box.management.levels import ZERO, Level, ReferenceValues

_ERROR_STREAM = 101  # apart from the streams of either model


@dataclass(frozen=True)
class TacRule:
    first_year: int
    f: Level
    trigger: Level | None = None
    limit: Level = ZERO
    floor: Level = ZERO
    ramp_is_on_catch: bool = False  # as in the 40-10 rule; otherwise on F
    every: int = 1  # years between decisions
    lag: int = 1  # years by which the SSB is out of date
    error: float = 0.0  # standard deviation of the log of the perceived stock
    change: tuple[float, float] | None = None  # least and most, in times the previous TAC
    change_below_trigger: bool = True
    highest_tac: float = np.inf
    previous_tac: float | None = None  # from which the first change is measured; None for the last catch
    tac_is_from_ssb: bool = False  # as it is seen; otherwise from a forecast of this year's catch

    @property
    def reads_ssb(self) -> bool:
        return self.trigger is not None or self.tac_is_from_ssb

    @property
    def ssb_levels(self) -> tuple[Level, ...]:
        return (self.limit,) if self.trigger is None else (self.trigger, self.limit)


def f_on_ramp(ssb: Array, f: Array, floor: Array, trigger: Array, limit: Array, on_catch: bool) -> Array:
    """F = floor + (f - floor)(B - limit)/(trigger - limit) between the limit and the trigger, per year.

    With `on_catch`, F is there multiplied by trigger/B, so that it is the catch that falls in a line.
    """
    between = floor + (f - floor) * ratio(ssb - limit, trigger - limit)
    if on_catch:
        between = between * ratio(trigger, ssb)
    return np.where(ssb >= trigger, f, np.where(ssb <= limit, floor, between))


def within_change(tac: Array, previous: Array, change: tuple[float, float]) -> Array:
    """A fishery that was closed may reopen at any level."""
    return np.where(previous > 0, np.clip(tac, change[0] * previous, change[1] * previous), tac)


def assessment_errors(seed: int, years: int, runs: int) -> Array:
    """Standard normals (projected year, run) that all scenarios share. Run 0 sees the stock as it is."""
    errors = np.random.default_rng([abs(seed), _ERROR_STREAM]).standard_normal((runs, years))
    errors[0] = 0
    return errors.T


@dataclass(frozen=True)
class RuleInputs:
    """What a rule needs to know of each run. Two sexes are one box here, since they share a TAC."""

    reference: ReferenceValues
    last_catch: Array  # (box, run): in the year before the projection
    errors: Array  # from `assessment_errors`
    yields: Mapping[str, Array]  # (box, run), by benchmark: in equilibrium, of the fleets inside the TAC


class TacSetter:
    """Sets one scenario's TACs as the years come, and is told what each year brought."""

    def __init__(self, rules: Sequence[TacRule | None], inputs: RuleInputs) -> None:
        """`rules` has the rule in force in each projected year."""
        self._rules, self._reference, self._errors = rules, inputs.reference, inputs.errors
        self._ssb = list(inputs.reference.past_ssb.swapaxes(0, 1))
        self._yields = inputs.yields
        self._last_catch = self._tac = inputs.last_catch

    def tac(
        self, index: int, ssb_now: Callable[[], Array], catch_at: Callable[[Array], Array]
    ) -> Array | None:
        """The TAC (box, run) of the projected year at `index`, or None if no rule is in force.

        `ssb_now` gives the SSB at the start of this year, and `catch_at` this year's catch at an apical F.
        """
        rule, year = self._rules[index], self._reference.past_years.stop + index
        if rule is None:
            return None
        if (year - rule.first_year) % rule.every == 0:
            error = np.exp(rule.error * self._errors[index])
            perceived = np.zeros((len(self._last_catch), len(error)))
            if rule.reads_ssb:
                perceived = error * (self._ssb[-rule.lag] if rule.lag else ssb_now())
            f, below_trigger = self._f(rule, perceived, year - rule.lag)
            tac = self._from_ssb(rule, f, perceived) if rule.tac_is_from_ssb else error * catch_at(f)
            previous = self._before_first(rule) if year == rule.first_year else self._tac
            self._tac = _constrained(rule, tac, previous, below_trigger)
        return self._tac

    def record(self, ssb: Array, catch: Array) -> None:
        """Both are (box, run), of the year that has just been fished. The catch is without any overcatch."""
        self._ssb.append(ssb)
        self._last_catch = catch

    def _before_first(self, rule: TacRule) -> Array:
        """Two stocks divide a TAC that is given as they divided the last catch."""
        last = self._last_catch
        if rule.previous_tac is None:
            return last
        return rule.previous_tac * ratio(last, last.sum(axis=0), otherwise=1 / len(last))

    def _from_ssb(self, rule: TacRule, f: Array, perceived: Array) -> Array:
        """TAC = (F/Fref) x (B/SSBref) x the equilibrium yield at Fref, the benchmark of the rule's `f`."""
        name, reference = str(rule.f.of), self._reference
        return ratio(f, reference.f[name]) * ratio(perceived, reference.ssb[name]) * self._yields[name]

    def _f(self, rule: TacRule, perceived: Array, year: int) -> tuple[Array, Array]:
        f = self._reference.f_level(rule.f)
        if rule.trigger is None:
            return np.broadcast_to(f, perceived.shape), np.zeros(perceived.shape, dtype=bool)
        trigger, limit = (
            self._reference.ssb_level(level, range(year, year + 1))[:, 0] for level in rule.ssb_levels
        )
        floor = self._reference.f_level(rule.floor)
        return f_on_ramp(perceived, f, floor, trigger, limit, rule.ramp_is_on_catch), perceived < trigger


def _constrained(rule: TacRule, tac: Array, previous: Array, below_trigger: Array) -> Array:
    if rule.change is not None:
        held = within_change(tac, previous, rule.change)
        tac = held if rule.change_below_trigger else np.where(below_trigger, tac, held)
    # The cap is on the TAC of all boxes together.
    total = tac.sum(axis=0)
    return np.where(total > rule.highest_tac, ratio(tac, total) * np.minimum(total, rule.highest_tac), tac)
