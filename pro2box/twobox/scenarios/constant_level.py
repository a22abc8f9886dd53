"""Projections of a quota file's first scenario, turned into one constant TAC or F, for a search that tries many."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np

from pro2box.core.arrays import Array
from pro2box.core.errors import refusal
from pro2box.twobox.past.history import History
from pro2box.twobox.prepare import Prepared
from pro2box.twobox.projection import project_years
from pro2box.twobox.scenarios.labels import tac_out_of_reach
from pro2box.twobox.scenarios.limits import FRule, ScenarioLimits
from pro2box.twobox.stock import InitialState
from pro2box.twobox.study import Settings

NO_TAC = 1e15


def fleets_of(settings: Settings) -> dict[str, tuple[int, int]]:
    """Each fleet's name, and the indices of its stock and of itself. Two sexes have the same fleets."""
    return {
        f"box {stock + 1} fleet {fleet + 1}": (stock, fleet)
        for stock in range(len(settings.stocks))
        for fleet in range(settings.boxes[stock].fleets)
    }


def past_landings(history: History) -> Array:
    """Run 0's (box, year), in TAC units."""
    return np.array([history.observe(year).by_box["yield"][:, 0] for year in range(len(history.numbers))]).T


def landings_by_fleet(history: History, settings: Settings, years: range) -> Array:
    """Run 0's mean over these years of data, in the order of `fleets_of`."""
    landings = np.mean(
        [history.observe(settings.data_years.index(year)).landings[..., 0] for year in years], axis=0
    )
    return np.array(
        [landings[fleet, settings.stocks[stock]].sum() for stock, fleet in fleets_of(settings).values()]
    )


@dataclass(frozen=True)
class Projector:
    """All that it takes to project one more scenario: little enough to send to another process."""

    initial_state: InitialState
    settings: Settings
    runs: int

    def series(self, scenario: ScenarioLimits, years: int) -> dict[str, Array]:
        """F, SSB and whether a TAC fell short (box, year, run), over the first `years` projected years."""
        every_year = project_years(self.initial_state, self.settings, [scenario], np.arange(self.runs))
        is_tac = scenario.tac.T[..., np.newaxis] < NO_TAC
        rows = [
            (now.outputs.by_box["f"], now.outputs.by_box["ssb"], (now.short & is_tac[year]).any(axis=0))
            for year, now in enumerate(islice(every_year, years))
        ]
        return {
            name: np.stack(values, axis=1)
            for name, values in zip(("f", "ssb", "short"), zip(*rows, strict=True), strict=True)
        }


def projector_of(prepared: Prepared) -> Projector:
    return Projector(prepared.initial_state, prepared.study.settings, len(prepared.bootstrap))


@dataclass(frozen=True)
class ConstantLevel:
    """From the year at index `start` on, a level is divided among stocks and fleets by `shares`."""

    projector: Projector
    first: ScenarioLimits
    vary_f: bool
    start: int
    f_limit: float
    shares: dict[str, float]  # by the fleet's name
    shares_source: str

    def project(self, level: float, years: int) -> dict[str, Array]:
        tac, f_limit, f_rule = self.first.tac.copy(), self.first.f_limit.copy(), self.first.f_rule.copy()
        for name, (stock, fleet) in fleets_of(self.projector.settings).items():
            later, part = (stock, fleet, slice(self.start, None)), level * self.shares[name]
            tac[later], f_limit[later] = (NO_TAC, part) if self.vary_f else (part, self.f_limit)
            f_rule[later] = FRule.NUMBER
        return self.projector.series(ScenarioLimits(tac, f_limit, f_rule), years)


def constant_level(
    prepared: Prepared, vary_f: bool, start: int, f_limit: float, shares: Sequence[float] | None
) -> ConstantLevel:
    fleets = fleets_of(prepared.study.settings)
    weights, source = (np.array(shares), "as given") if shares else _usual_shares(prepared, vary_f, start)
    if (
        len(weights) != len(fleets)
        or not np.isfinite(weights).all()
        or weights.min() < 0
        or not weights.any()
    ):
        raise refusal(
            f"the shares must be {len(fleets)} numbers of at least 0, not all 0",
            f"Their order is {', '.join(fleets)}.",
        )
    by_name = dict(zip(fleets, (weights / weights.sum()).tolist(), strict=True))
    return ConstantLevel(
        projector_of(prepared), prepared.study.scenarios[0], vary_f, start, f_limit, by_name, source
    )


def _usual_shares(prepared: Prepared, vary_f: bool, start: int) -> tuple[Array, str]:
    first, settings = prepared.study.scenarios[0], prepared.study.settings
    at = tuple(np.transpose(list(fleets_of(settings).values())))
    if vary_f:
        return prepared.fleets.current_f[..., 0].T[at], "those of current F"
    tacs = first.tac[..., start][at]
    if tacs.any() and not tac_out_of_reach(first, past_landings(prepared.history))[..., start].any():
        return tacs, f"those of scenario 1's TACs in {settings.projected_years[start]}"
    landings = landings_by_fleet(prepared.history, settings, settings.data_years[-1:])
    return landings, f"those of the landings in {settings.data_years[-1]}"
