"""Real assessments of every kind, against Stock Synthesis's own forecasts and MSY."""

import re
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from pro2box.core.notes import warning_texts
from pro2box.seasonal.prepare import prepare

QUARTERLY = ["yellowfin-io", "yellowfin-io-1area", "yellowfin-io-4area", "bigeye-io", "bigeye-wcpo"]
# Their forecasts have recruits of their own, which a study follows only if it asks to.
OWN_RECRUITS = ["hake-chile-mod5", "herring-ss3om", "toothfish", "vermilion-3.30", "bluefin-atl-run82"]
# The others' MSY is at other years' biology, in another order of movement, or faulty.
WITH_MSY = [
    *("mako-atl-fc", "dogfish-bc", "var-ricker", "var-shepherd", "var-ricker-power", "var-bh-ab", "var-pope"),
    *("seabream-blackspot", "var-herm-male", "krill", "var-regime", "var-midspawn", "marlin-swpo"),
    "yellowfin-io-1area",
]
OTHERS = [
    *("simple-small", "vermilion-snapper", "albacore-io", "skipjack-io", "anchovy-cadiz", "swordfish-io"),
    *(
        "test-two-morph-areas-fc",
        "seabass-black",
        "var-hockey",
        "sablefish-2015",
        "widow-2015",
        "test-predator",
    ),
    *(
        "var-settle-age2",
        "sardine-pac-1981-fc",
        "test-growth-timevary-fc",
        "test-growth-timevary",
        "ssmse-sr-env",
    ),
    *("test-platoons", "var-female-fraction", "bluefin-pacific", "mako-atl", "simple-3.24"),
]


def assert_close(ours, theirs, tolerance):
    assert_allclose(ours, theirs, rtol=tolerance, atol=1e-6 * tolerance * theirs.max())


def assert_msy(theirs, study):
    prepared = prepare(study)
    state = prepared.equilibrium.state(prepared.multipliers["msy"])
    for ours, label in (
        (state["yield"] / study.structure.steps, "Dead_Catch_MSY"),
        (state["ssb"], "SSB_MSY"),
    ):
        assert_allclose(
            ours, float(re.search(rf"(?m)^ ?{label} (\S+)", theirs.model.report.text)[1]), rtol=2e-4
        )


@pytest.mark.parametrize("name", sorted({*QUARTERLY, *OWN_RECRUITS, *WITH_MSY, *OTHERS}))
def test_every_forecast_season(name, forecast):
    theirs = forecast(name, **({"steps_per_year": 4, "calendar": (1, 1950)} if name in QUARTERLY else {}))
    assert warning_texts(theirs.reading.notes) == ()

    numbers, ssb, yields = theirs.project(their_recruits=name in OWN_RECRUITS)
    assert_close(numbers, theirs.numbers, 3e-5)
    assert_close(ssb, theirs.ssb, 3e-5)
    # Where growth varies and discards survive, the dead fish's weight is printed for one year only.
    assert_close(yields, theirs.yields, 5e-4 if name == "seabass-black" else 3e-5)

    _, ssb, yields = theirs.project(to_catch=True, their_recruits=name in OWN_RECRUITS)
    assert_close(ssb, theirs.ssb, 2e-4)
    assert_close(yields, theirs.yields, 1e-8)

    if name in WITH_MSY:
        first_year = theirs.steps[: theirs.assessment.structure.steps]
        assert_msy(
            theirs,
            theirs.study([theirs.apical_f(step) * theirs.dead_selectivity(step) for step in first_year]),
        )


def test_retained_catch(forecast):
    theirs = forecast("vermilion-3.30", retained=True)
    assert warning_texts(theirs.reading.notes) == ()
    assert_close(theirs.project(their_recruits=True)[2], theirs.yields, 3e-5)


def test_msy_with_a_fixed_bycatch_fleet(forecast):
    theirs = forecast("vermilion-3.30")
    at_age, benchmark_row = theirs.model.at_age, theirs.model.history.start - 3
    apical = at_age.by_fleet("F", benchmark_row) / np.maximum(at_age.by_fleet("Asel2", benchmark_row), 1e-30)
    study = theirs.study([apical * theirs.dead_selectivity(theirs.steps[0])])
    assert_msy(theirs, replace(study, structure=replace(study.structure, fixed_fleets=(3,))))
