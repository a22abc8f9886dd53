"""Models that count quarters as years."""

from itertools import product

import numpy as np
import pytest
from numpy.testing import assert_allclose

import pro2box
from tests.support.varied_stock import FLEETS, Stock

QUARTERLY = {"durations": (0.25,), "first": 1, "last": 24, "forecast": 8, "cycle": 4}
CALENDAR = "steps_per_year = 4\ncalendar = [1, 2001]"


@pytest.fixture
def project(project_stock):
    def run(stock, rest="[[scenario]]\n", assessment=CALENDAR, last_year=2008, projection=""):
        projection = f"last_year = {last_year}\n{projection}"
        return project_stock(
            stock, rest, assessment=assessment, projection=projection, current_f="years = 2006"
        )

    return run


def by_quarter(values, first, years):
    return np.reshape([values[step] for step in range(first, first + 4 * years)], (years, 4))


@pytest.mark.parametrize(
    "kind",
    [
        {},
        {"areas": 4},
        {"durations": (1.0,), "curve": 2},
        {"durations": (0.125, 0.125), "pope": True, "sex_change_seasons": (0,)},
        {"settlement_age": 2, "spawning_time": 0.5, "areas": 2},
        {"growth": 0.02},
    ],
)
def test_a_year_is_four_steps(kind, project):
    stock = Stock(**QUARTERLY | kind)
    results, future = project(stock, '[[scenario]]\n[[scenario]]\nf_multiplier = "msy"\n', last_year=2060)
    assert not any("Report.sso" in warning for warning in results.warnings)
    assert results.years == range(2001, 2061)
    ssb, recruits, yields = (
        results[name].sel(scenario=1, run=0, box=1).values[:8] for name in ("ssb", "recruits", "yield")
    )
    assert_allclose(ssb, by_quarter(stock.ssb, 1, 8)[:, 0], rtol=3e-5)
    assert_allclose(recruits, by_quarter(stock.recruits, 1, 8).sum(axis=1), rtol=3e-5)
    landed = {
        step: sum(stock.landings(step, *each) for each in product(stock.seasons, FLEETS))
        for step in stock.steps
    }
    assert_allclose(yields, by_quarter(landed, 1, 8).sum(axis=1), rtol=3e-5)
    for (scenario, name), quantity in product([(1, "current"), (2, "msy")], ("f", "ssb", "yield")):
        expected = float(results.benchmarks.sel(benchmark=name, quantity=quantity, run=0, box=1))
        assert future(quantity, scenario)[0, -1] == pytest.approx(expected, rel=1e-4)


def test_catches_and_caps_are_for_the_calendar_year(project):
    harvests = ["catch = 5000", "catch = [500, 1000, 1500, 2000]", "caps = { longline = 900 }"]
    scenarios = "".join(f"[[scenario]]\n{harvest}\n" for harvest in harvests)
    future = project(Stock(**QUARTERLY, areas=2), scenarios, projection="simulations = 20")[1]
    assert_allclose(future("landings", 1).sum(axis=(1, 2)), 5000, rtol=1e-8)
    assert_allclose(future("landings", 2).sum(axis=1)[..., 0], [[500, 1000, 1500, 2000]] * 21, rtol=1e-8)
    assert_allclose(future("landings", 3)[:, 1].sum(axis=1), 900, rtol=1e-8)


def test_each_step_has_its_own_deviation(project):
    recruits = project(Stock(**QUARTERLY, curve=4), projection="simulations = 2000")[1]("recruits")[1:, 0]
    assert recruits.std() / recruits.mean() == pytest.approx(np.sqrt(np.expm1(0.5**2) / 4), rel=0.06)


@pytest.mark.parametrize(
    ("durations", "warning"), [((0.25,), "steps of 0.25 years"), ((1.0,), "may be quarters or other steps")]
)
def test_without_the_keys_the_study_runs_in_steps_with_a_warning(durations, warning, project_stock):
    stock = Stock(**QUARTERLY | {"durations": durations, "cycle": 1})
    results, future = project_stock(stock)
    assert any(warning in each for each in results.warnings)
    assert_allclose(future("ssb")[0], [stock.ssb[step] for step in range(25, 29)], rtol=3e-5)


def test_without_a_calendar_the_years_are_counted(project_stock):
    settings = {"assessment": "steps_per_year = 4", "projection": "last_year = 8", "current_f": "years = 6"}
    results = project_stock(Stock(**QUARTERLY), **settings)[0]
    assert (results.years, results.first_projected_year) == (range(1, 9), 7)
    assert any("not calendar years" in warning for warning in results.warnings)


def test_a_history_that_starts_and_ends_within_a_year(project):
    stock = Stock(**QUARTERLY | {"first": 3, "last": 26})
    results, future = project(stock)
    assert (results.years, results.first_projected_year) == (range(2002, 2009), 2007)
    assert future("ssb")[0, 0] == pytest.approx(stock.ssb[25], rel=1e-5)
    assert any("part-way through 2007" in warning for warning in results.warnings)


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ("steps_per_year = 2", "2 of them do not make a year"),
        ("steps_per_year = 4\ncalendar = [2001, 1]", "do not cover two whole years"),
        ("calendar = [1.5, 2001]", "two whole numbers"),
    ],
)
def test_a_calendar_that_cannot_be_right(keys, cause, project):
    with pytest.raises(pro2box.InputError, match=cause):
        project(Stock(**QUARTERLY), assessment=keys)
