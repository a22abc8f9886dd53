"""The options that say by which levels runs are judged."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from pro2box.advice.objectives import Objective
from pro2box.advice.pool import Pool
from pro2box.advice.status import Levels
from pro2box.core.errors import refusal
from pro2box.formats.study_file.levels import given_level
from pro2box.management.levels import DYNAMIC_UNFISHED, UNFISHED, Level

GivenLevel = float | str | Mapping[str, Any] | None


@dataclass(frozen=True)
class LevelOptions:
    """`f_level` and `ssb_level` each take the place of the proxy's own."""

    proxy: str | None = None
    box: int | None = None
    f_level: GivenLevel = None
    ssb_level: GivenLevel = None

    @property
    def needs_unfished(self) -> bool:
        return self.ssb_level is not None and given_level(self.ssb_level).of in (UNFISHED, DYNAMIC_UNFISHED)

    @property
    def needs_dynamic_unfished(self) -> bool:
        return self.ssb_level is not None and given_level(self.ssb_level).of == DYNAMIC_UNFISHED

    def box_for(self, objectives: Sequence[Objective]) -> int:
        """By default, that of the objective whose benchmark is used, or else of the first."""
        judged = [each for each in objectives if each.levels.benchmark] or objectives
        return self.box if self.box is not None else judged[0].levels.box if judged else 1

    def levels(self, pooled: Pool, objectives: Sequence[Objective] = ()) -> Levels:
        """By default, the benchmark of the first objective that is one for F and SSB, or else the results' own."""
        green = next((each.levels for each in objectives if each.levels.benchmark), None)
        box = self.box_for(objectives)
        f, ssb = (None if given is None else given_level(given) for given in (self.f_level, self.ssb_level))
        if f is not None and isinstance(f.of, range):
            raise refusal(
                "a level of F cannot be a range of years", "Give a number, a benchmark or a multiple of one."
            )
        if f is None or ssb is None:
            proxy = Level(1.0, (self.proxy or (green and green.benchmark) or pooled.default_proxy).lower())
            return Levels(f or proxy, ssb or proxy, box)
        return Levels(f, ssb, box)
