"""The benchmark of the production model, at the size of a JABBA posterior."""

import sys
from functools import partial

from tests.bench.measure import cost, estimate, show, side_by_side, times
from tests.support.files import PRO2BOX
from tests.support.small_draws import posterior, without_past, write_draws

_DRAWS, _PAST_YEARS = 10_000, 66
_STUDY = """[assessment]
production = "{}.csv"
[projection]
last_year = 2039
[interim]
catch = {{ 2025 = 5200 }}
[[scenario]]
catch_range = [0, 10000, 1000]
"""


def production(scratch, repeats):
    catches = {2024 - back: 5400 - 60 * back for back in reversed(range(_PAST_YEARS))}
    rows = posterior(_DRAWS, catches=catches)
    for name, own, digits in (("plain", without_past(rows), 15), ("past", rows, 6)):
        write_draws(scratch / f"{name}.csv", own, digits)
        (scratch / f"{name}.toml").write_text(_STUDY.format(name), encoding="ascii")
    solve = [*PRO2BOX, "solve", "--probability", "0.6", "--year", "2039"]
    commands = {
        "floor": [sys.executable, "-c", "import numpy, click"],
        # Any search loads SciPy, which takes longer than the search itself.
        "floor, with SciPy": [sys.executable, "-c", "import numpy, click, scipy.optimize"],
        "solve": [*solve, "plain.toml"],
        f"solve, with {_PAST_YEARS} years of past": [*solve, "past.toml"],
    }
    found = side_by_side({name: partial(cost, each, scratch) for name, each in commands.items()}, 3 * repeats)
    print(f"A production model: {_DRAWS:,} draws, 15 years")
    for name, spent in found.items():
        floors = (
            times(spent, found["floor"], "the floor", 3),
            times(spent, found["floor, with SciPy"], "that with SciPy"),
        )
        show(name, spent, *(floors if name.startswith("solve") else ()))
    run = cost([*PRO2BOX, "run", "past.toml"], scratch)
    show("run, 11 TACs, with that past", run, estimate(scratch / "past.toml", run))
