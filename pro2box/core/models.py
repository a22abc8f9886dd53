"""The kinds of model, and the words that differ between them."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Model:
    name: str  # in the record of a run
    title: str
    f: str  # how it measures F
    ssb: str = "SSB"  # what its series "ssb" is
    ssb_unit: str = "{}"  # from the unit of weight
    recruits_unit: str = ""  # empty if it has no recruits
    short_because: str = "F reaches its limit"  # why a TAC is not taken

    @property
    def f_title(self) -> str:
        return self.f[0].upper() + self.f[1:]


TWO_BOX = Model("two-box", "PRO-2BOX", "apical F", recruits_unit="fish")
SEASONAL = Model("seasonal", "Stock Synthesis", "apical F", "SSB", "{} or spawning output", "thousands")
PRODUCTION = Model("production", "production model", "harvest rate", "B", short_because="the stock collapses")
MODELS = {each.name: each for each in (TWO_BOX, SEASONAL, PRODUCTION)}

TWO_MEASURES_OF_F = (
    "this F is a harvest rate in a production model, but an apical F in the other members. "
    'Give a multiple of each run\'s own benchmark, such as "0.8*msy".'
)
NO_SSB_IN_TONNES = (
    "an amount of SSB cannot be a level for several kinds of model, since each has its own measure of the stock",
    'Give a multiple of each run\'s own benchmark, such as "0.4*msy" or "0.2*unfished".',
)
