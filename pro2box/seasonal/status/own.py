"""What an assessment says of its own status."""

from dataclasses import dataclass

from pro2box.core.arrays import Array
from pro2box.seasonal.status.measures import FMeasure


@dataclass(frozen=True)
class OwnBenchmark:
    """The assessment's MSY, or its proxy for it, by fit. F, yield and recruits are for a calendar year."""

    f: Array  # in the assessment's measure
    yields: Array
    ssb: Array
    recruits: Array
    spr: Array
    is_proxy: bool = False  # if the assessment did not look for the highest yield

    def state(self, steps: int) -> dict[str, Array]:
        """With the quantities of the other benchmarks. `steps` make a year."""
        return {
            "f": self.f,
            "yield": self.yields,
            "ssb": self.ssb,
            "yield_per_recruit": self.yields / self.recruits,
            "ssb_per_recruit": self.ssb * steps / self.recruits,
            "spr": self.spr,
        }


@dataclass(frozen=True)
class OwnStatus:
    measure: FMeasure
    past_f: Array  # (year, fit)
    full_f: Array  # (period, season, fleet, fit): each fleet's full F at current F
    benchmark: OwnBenchmark | None
