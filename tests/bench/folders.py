"""Simulated folders of the size of ICCAT's 2010 eastern bluefin projection."""

from dataclasses import replace

from tests.support.simulate import NO_TAC, Scenario, Stock

_RUNS = 500
MANY_SCENARIOS = "10 x the scenarios"


def _scenarios(fleets=1):
    """Twelve TACs up to more than the stock can give, and three F rules."""
    ladder = [Scenario(f"9999*{500 * step / fleets:g}") for step in range(12)]
    others = {(1, fleet): "9999*0.03" for fleet in range(2, fleets + 1)}
    rules = [{(1, 1): f"9999*{code}", **others} if others else f"9999*{code}" for code in (-0.1, -2, -1)]
    return [*ladder, *(Scenario(NO_TAC, rule) for rule in rules)]


PLAIN = Stock(
    edition="2.01",
    bootstraps=_RUNS,
    first_year=1950,
    last_year=2009,
    end_year=2040,
    plus_age=10,
    patch=3,
    curves=("-7 600000 0.75 0.5 0 0", "-7 500000 0.75 0.5 0 0"),
    scenarios=_scenarios(),
)
# Each with the most that it may take, in times the plain folder.
VARIANTS = {
    "fitted curve": (replace(PLAIN, curves=("1 0 0 0.1 0 0",)), 4),
    "two stocks, overlap": (replace(PLAIN, model="overlap"), 4),
    "five fleets": (replace(PLAIN, fleets=5, scenarios=_scenarios(5)), 4),
    "10 x the runs": (replace(PLAIN, bootstraps=10 * _RUNS), 11),
    MANY_SCENARIOS: (replace(PLAIN, scenarios=10 * _scenarios()), 11),
    "20,000 runs": (replace(PLAIN, bootstraps=20_000), None),
}
