"""The simulated stocks behind examples/ and `pro2box init`. To write them again: python -m tests.support.examples"""

from tests.support import example_report, small_draws
from tests.support.places import ROOT
from tests.support.simulate import Scenario, Stock

_YEARS = {"first_year": 1995, "last_year": 2024, "end_year": 2040}
_TEXT = {
    "binary": False,
    "bootstraps": 200,
    "last_year_cv": 0.2,
    "first_year": 2005,
    "last_year": 2024,
    "end_year": 2040,
}
_STEEPNESS = ("-7 600000 0.8 0.4 0.3 0", "-7 440000 0.8 0.4 0.3 0")
_FREE = "100*1e9"


def _tac(tonnes):
    return Scenario(f"100*{tonnes}", "100*3", f"A constant TAC of {tonnes} t")


def _f(code, title):
    return Scenario(_FREE, f"100*{code}", f"{title}: the TAC is out of reach, so the F limit rules")


FOLDERS = {
    "pro2box/formats/templates/run-folder": Stock(
        **_TEXT, curves=_STEEPNESS, scenarios=[_tac(0), _tac(2500), _tac(3500), _f(-2, "Fmsy")]
    ),
    "examples/one-stock": Stock(
        **_YEARS,
        bootstraps=200,
        patch=2,
        curves=_STEEPNESS,
        scenarios=[*map(_tac, range(0, 5001, 1000)), _f(-0.1, "F0.1"), _f(-2, "Fmsy")],
    ),
    "examples/overlap": Stock(
        **_TEXT,
        model="overlap",
        curves=_STEEPNESS,
        scenarios=[
            Scenario({(1, 1): "100*3000", (2, 1): "100*1500"}, "100*3", "A TAC for each zone"),
            Scenario({(1, 1): "100*0", (2, 1): "100*2500"}, "100*3", "Zone 1 is closed"),
            _f(-2, "Fmsy in each zone"),
        ],
    ),
    "examples/two-sexes": Stock(
        **_TEXT,
        model="sexes",
        curves=_STEEPNESS,
        scenarios=[_tac(2000), _tac(3000), _f(-40, "40% SPR of sex 1")],
    ),
    "examples/several-fleets": Stock(
        **_TEXT,
        fleets=3,
        discards=0.3,
        curves=_STEEPNESS,
        scenarios=[
            _f(-999, "Current F of each fleet"),
            Scenario(
                {(1, 1): "100*2000", (1, 2): "100*600", (1, 3): "100*300"}, "100*3", "A TAC for each fleet"
            ),
            Scenario(
                {(1, 1): "100*2000", (1, 2): _FREE},
                {(1, 1): "100*3", (1, 2): "100*0.05"},
                "A TAC, an F and a closure",
            ),
        ],
    ),
}
for natural_name, natural in (("low", 0.17), ("high", 0.23)):
    for steepness in (0.7, 0.9):
        FOLDERS[f"examples/grid/m-{natural_name}/h-{steepness}"] = Stock(
            first_year=2005,
            last_year=2024,
            end_year=2040,
            bootstraps=100,
            natural=natural,
            curves=(f"-7 600000 {steepness} 0.4 0.3 0",),
            scenarios=[Scenario(f"3000 100*{tac}", "100*3", f"3000 t, then {tac} t") for tac in (2000, 4000)],
        )

# The catches of examples/stock-synthesis, from 2007.
_CATCHES = "3689 4080 4660 5107 5172 5506 5798 5674 5900 6083 5850 6033 6154 5859 6031 6113 5780 5958"


def write_draws(folder):
    catches = dict(enumerate(map(float, _CATCHES.split()), 2007))
    for seed, (name, shape) in enumerate({"fox": 1.001, "schaefer": 2}.items()):
        rows = small_draws.posterior(400, shape, seed, catches=catches, msy_near=5400)
        small_draws.write_draws(folder / f"{name}.csv", rows, digits=4)


if __name__ == "__main__":
    for name, stock in FOLDERS.items():
        stock.write(ROOT / name, for_original=True)
    example_report.write(ROOT / "examples" / "stock-synthesis")
    write_draws(ROOT / "examples" / "mixed-grid" / "jabba")
