"""Projections under one constant TAC or F, for a search that tries many."""

import numpy as np

from pro2box.core.arrays import Array
from pro2box.core.errors import refusal
from pro2box.twobox.labels import tac_out_of_reach
from pro2box.twobox.prepare import Prepared
from pro2box.twobox.projection import project_years
from pro2box.twobox.scenario import FRule, Scenario

NO_TAC = 1e15


class Trials:
    """From the year at index `start` on, a level is divided among stocks and fleets by `shares`."""

    def __init__(
        self, prepared: Prepared, vary_f: bool, start: int, f_limit: float, shares: list[float] | None
    ) -> None:
        self.prepared, self.vary_f, self.start, self.f_limit = prepared, vary_f, start, f_limit
        settings = self.settings = prepared.study.settings
        self.fleets = [
            (stock, fleet)
            for stock in range(len(settings.stocks))
            for fleet in range(settings.boxes[stock].fleets)
        ]
        history = prepared.history
        self.past_landings = np.array(
            [history.observe(y).by_box["yield"][:, 0] for y in range(len(history.numbers))]
        ).T
        weights, self.shares_source = (np.array(shares), "as given") if shares else self._usual_shares()
        if (
            len(weights) != len(self.fleets)
            or not np.isfinite(weights).all()
            or weights.min() < 0
            or not weights.any()
        ):
            order = ", ".join(f"box {stock + 1} fleet {fleet + 1}" for stock, fleet in self.fleets)
            raise refusal(
                f"the shares must be {len(self.fleets)} numbers of at least 0, not all 0",
                f"Their order is {order}.",
            )
        self.shares = weights / weights.sum()

    def _usual_shares(self) -> tuple[Array, str]:
        first, at = self.prepared.study.scenarios[0], tuple(np.transpose(self.fleets))
        if self.vary_f:
            return self.prepared.fleets.current_f[..., 0].T[at], "those of current F"
        tacs = first.tac[..., self.start][at]
        if tacs.any() and not tac_out_of_reach(first, self.past_landings)[..., self.start].any():
            return tacs, f"those of scenario 1's TACs in {self.settings.projected_years[self.start]}"
        landings = self.prepared.history.observe(-1).landings[..., 0]
        by_stock = np.array([landings[:, boxes].sum(axis=1) for boxes in self.settings.stocks])
        return by_stock[at], f"those of the landings in {self.settings.data_years[-1]}"

    def scenario(self, level: float) -> Scenario:
        first = self.prepared.study.scenarios[0]
        tac, f_limit, f_rule = first.tac.copy(), first.f_limit.copy(), first.f_rule.copy()
        for (stock, fleet), share in zip(self.fleets, self.shares, strict=True):
            later = (stock, fleet, slice(self.start, None))
            tac[later], f_limit[later] = (
                (NO_TAC, level * share) if self.vary_f else (level * share, self.f_limit)
            )
            f_rule[later] = FRule.NUMBER
        return Scenario(tac, f_limit, f_rule)

    def project(self, level: float, years: int) -> tuple[Array, Array]:
        """F and SSB (box, year, run) over the first `years` projected years."""
        runs = np.arange(len(self.prepared.bootstrap))
        steps = project_years(self.prepared.initial_state, self.settings, [self.scenario(level)], runs)
        outputs = [now.outputs.by_box for _, now in zip(range(years), steps, strict=False)]
        return np.stack([each["f"] for each in outputs], axis=1), np.stack(
            [each["ssb"] for each in outputs], axis=1
        )
