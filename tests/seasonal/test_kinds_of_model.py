"""Areas, sex change, Pope's method, curves and the like, against the plain simulation that writes their Report."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from numpy.testing import assert_allclose

import pro2box
from tests.support.varied_stock import AGES, CURVES, FLEETS, R0, SIGMA, Stock

YEARS = range(2013, 2017)
EXACT = "[reference_points]\nexact_plus_group = true\n"
KINDS = {
    "areas": {"areas": 3},
    "pope": {"pope": True},
    "pope, areas, late spawning": {"pope": True, "areas": 2, "spawning_time": 0.5, "settlement_age": 1},
    "sex change": {"sex_change_seasons": (0, 1)},
    "sex change in one season": {"sex_change_seasons": (0,), "areas": 2},
    "males in SSB": {"sex_change_seasons": (1,), "male_share": 0.5},
    "predators": {"predation": 0.3, "areas": 2},
    "settling at age 2": {"settlement_age": 2},
    "settling late, at another M": {"settlement_age": 1, "later_settlement": 1.05},
    "settling at age 3, with areas": {"settlement_age": 3, "areas": 2},
    "spawning after its season": {"spawning_time": 1.4, "settlement_age": 1},
    "discards": {"discards": True},
    "growth": {"growth": 0.05, "discards": True},
    "a new R0": {"later_r0": 1.3},
    "a new R0 under Ricker": {"later_r0": 0.8, "curve": 2},
    **{f"curve {code}": {"curve": code} for code in CURVES},
}


def assert_follows(future, stock, years=YEARS, retained=False):
    assert_allclose(future("ssb")[0], [stock.ssb[year] for year in years], rtol=3e-5)
    assert_allclose(future("recruits")[0], [stock.recruits[year] for year in years], rtol=3e-5)
    landings = [
        stock.landings(year, *where[::-1], retained) for *where, year in product(FLEETS, (0, 1), years)
    ]
    assert_allclose(future("landings")[0].ravel(), landings, rtol=3e-5)


def benchmark(results, name, quantity):
    return float(results.benchmarks.sel(benchmark=name, quantity=quantity, run=0, box=1))


def warned(results, text):
    return any(text in warning for warning in results.warnings)


@pytest.mark.parametrize("kind", KINDS)
def test_the_forecast_is_followed_and_a_long_run_settles_at_the_benchmarks(kind, project_stock):
    stock = Stock(**KINDS[kind])
    scenarios = '[[scenario]]\n[[scenario]]\nf_multiplier = "spr3"\n[[scenario]]\nf_multiplier = "msy"\n'
    results, future = project_stock(stock, EXACT + scenarios, projection="last_year = 2160")
    assert not any("Report.sso" in warning for warning in results.warnings)
    assert_follows(lambda name: future(name)[..., :4], stock)
    biomass = sum(stock.numbers[2014, 0, cell] * stock.weight(2014, 0, *cell[1:]) for cell in stock.cells)
    assert future("biomass")[0, 1] == pytest.approx(biomass, rel=3e-5)
    # The 0.1 that a projection adds to SSB is not in the benchmarks.
    for (scenario, name), quantity in product([(2, "spr3"), (3, "msy")], ("f", "ssb", "yield")):
        assert future(quantity, scenario)[0, -1] == pytest.approx(
            benchmark(results, name, quantity), rel=2e-3
        )
    assert benchmark(results, "msy", "yield") >= max(
        benchmark(results, name, "yield") for name in ("spr1", "spr3")
    )


@pytest.mark.parametrize(
    "kind", ["areas", "pope", "sex change in one season", "settling at age 2", "a new R0"]
)
def test_a_report_without_a_forecast(kind, project_stock):
    assert_follows(project_stock(Stock(**KINDS[kind], forecast=0))[1], Stock(**KINDS[kind]))


def test_a_reduced_report(project_stock):
    stock = Stock(areas=2)
    results, future = project_stock(stock, without=["Biology_at_age_in_endyr", "MEAN_BODY_WT(Begin)"])
    assert_follows(future, stock)
    assert any("biomass is given as 0" in note for note in results.notes)


@pytest.mark.parametrize(
    ("stock", "without", "cause"),
    [
        ({"sex_change_seasons": (0,)}, "Biology_at_age_in_endyr", "hermaphrodites"),
        ({"sex_change_seasons": (0,), "male_share": 0.5}, "MEAN_BODY_WT(Begin)", "males count in SSB"),
        ({"predation": 0.2}, "Natural_Mortality", "predators"),
        ({"later_steepness": 0.1}, "", "curve varies in time"),
        ({"later_steepness": 0.1, "later_r0": 1.2, "forecast": 0}, "", "curve varies in time"),
    ],
)
def test_what_cannot_be_projected_is_refused_by_its_name(stock, without, cause, project_stock):
    with pytest.raises(pro2box.InputError, match=cause):
        project_stock(Stock(**stock), without=[without])


def test_a_study_may_replace_a_curve_that_varies(project_stock):
    stock = Stock(later_steepness=0.1)
    curve = "[recruitment]\nr0 = 5000\nssb0 = 9000\nsteepness = 0.85\n[[scenario]]\n"
    assert_follows(project_stock(stock, curve)[1], stock)


@pytest.mark.parametrize(
    ("stock", "settings", "warning"),
    [
        ({"areas": 2}, {"without": ["MOVEMENT"]}, "survival or movement in 2012 is not reproduced"),
        ({"areas": 2, "later_movement": 0.5}, {}, "movement in the forecast"),
        ({"growth": 0.05}, {"assessment": "biology_year = 2013"}, "biology_year keeps those of 2013"),
    ],
)
def test_doubts_are_warnings(stock, settings, warning, project_stock):
    assert warned(project_stock(Stock(**stock), **settings)[0], warning)


def test_a_regime_lasts_but_is_not_in_the_benchmarks(project_stock):
    stock = Stock(regime=-0.4)
    results, future = project_stock(stock)
    assert_follows(future, stock)
    assert warned(results, "0.67 times the curve")
    plain = project_stock(Stock())[0]
    assert benchmark(results, "msy", "yield") == pytest.approx(benchmark(plain, "msy", "yield"), rel=1e-4)
    ended = project_stock(stock, "[recruitment]\nmultiplier = 1\n[[scenario]]\n")[1]
    assert ended("recruits")[0, 0] == pytest.approx(stock.expected[2013], rel=3e-5)


def test_the_forecasts_own_recruits_are_offered(project_stock):
    stock = Stock(forecast_factor=0.8)
    results, future = project_stock(stock)
    assert_follows(future, Stock())
    assert warned(results, "recruits at 0.800 times the curve")
    assert_follows(project_stock(stock, '[recruitment]\nmultiplier = "forecast"\n[[scenario]]\n')[1], stock)


def test_no_more_survive_than_were_born(project_stock):
    future = project_stock(Stock(curve=7), projection="simulations = 300")[1]
    assert (future("recruits") / future("ssb")).max() == 1


def test_constant_recruits_have_no_bias_adjustment(project_stock):
    recruits = project_stock(Stock(curve=4), projection="simulations = 2000")[1]("recruits")[1:]
    assert np.log(recruits / R0).mean() == pytest.approx(0, abs=SIGMA**2 / 8)


def test_retained_catch(project_stock):
    stock = Stock(discards=True, growth=0.05)
    results, future = project_stock(
        stock, "[[scenario]]\n[[scenario]]\ncatch = 3000\n", projection='catch = "retained"'
    )
    assert_follows(future, stock, retained=True)
    assert_allclose(future("yield", 2), 3000, rtol=1e-8)
    kept = sum(stock.landings(2012, season, fleet, True) for season, fleet in product((0, 1), FLEETS))
    assert float(results["yield"].sel(scenario=1, box=1, run=0, year=2012)) == pytest.approx(kept, rel=1e-5)
    dead = project_stock(stock, "[[scenario]]\ncatch = 3000\n")[1]
    assert (future("ssb", 2)[0, 1:] < dead("ssb")[0, 1:]).all()


def test_each_fleet_keeps_its_own_mean_f(project_stock):
    stock = Stock(forecast=1)
    future = project_stock(stock, current_f="years = [2001, 2012]\nby_fleet = true")[1]

    class AtMeanEffort(Stock):
        def effort(self, step, season, fleet):
            steps = range(2001, 2013) if step > 2012 else [step]
            return np.mean([Stock.effort(self, each, season, fleet) for each in steps])

    assert_follows(future, AtMeanEffort())


@pytest.mark.parametrize("mean", ["arithmetic", "geometric"])
def test_an_empty_cohort_does_not_lower_a_fleets_mean_f(mean, project_stock):
    class WithFailedCohort(Stock):
        def effort(self, step, season, fleet):
            return super().effort(2012, season, fleet)

        def aged(self, alive):
            failed = len(self.ssb) == 8
            return super().aged({cell: 0.0 if failed and cell[2] == 0 else n for cell, n in alive.items()})

    stock = WithFailedCohort()
    future = project_stock(stock, current_f=f'years = [2010, 2012]\nby_fleet = true\nmean = "{mean}"')[1]
    assert_follows(future, stock)


@pytest.mark.parametrize("pope", [False, True])
def test_a_fixed_fleet_stays_at_current_f_outside_the_tac(pope, project_stock):
    class Halved(Stock):
        def effort(self, step, season, fleet):
            return super().effort(step, season, fleet) * (0.5 if step > 2012 and fleet != 3 else 1)

    harvests = [
        "f_multiplier = 0.5",
        "catch = 2000",
        "catch = [500, 900]",
        "catch = 0",
        'f_multiplier = "msy"',
    ]
    results, future = project_stock(
        Stock(pope=pope),
        EXACT + "".join(f"[[scenario]]\n{harvest}\n" for harvest in harvests),
        current_f='fixed = ["shrimp"]',
        projection="last_year = 2160",
    )
    stock = Halved(pope=pope)
    assert_follows(lambda name: future(name)[..., :4], stock)
    directed = max(
        sum(stock.fishing(2013, *each, (0, 0, age)) for each in product((0, 1), (1, 2))) for age in AGES
    )
    assert future("f")[0, 0] == pytest.approx(directed, rel=3e-5)
    for scenario, tac in ((2, 2000), (3, 1400), (4, 0)):
        landings = future("landings", scenario)[0].sum(axis=1)
        assert_allclose(landings[:2].sum(axis=0), tac, rtol=1e-8)
        assert landings[2].all()
    assert future("yield", 5)[0, -1] == pytest.approx(benchmark(results, "msy", "yield"), rel=1e-4)
    free = project_stock(replace(Stock(), pope=pope), EXACT + "[[scenario]]\n")[0]
    assert benchmark(results, "current", "spr") == pytest.approx(benchmark(free, "current", "spr"))


def test_popes_harvest_rate_has_a_limit(project_stock):
    harvests = ["catch = 1e6", "catch = [1e6, 1e6]", "f_multiplier = 50", "caps = { trawl = 100 }"]
    future = project_stock(Stock(pope=True), "".join(f"[[scenario]]\n{each}\n" for each in harvests))[1]
    for scenario in (1, 2, 3):
        assert_allclose(future("f", scenario), 2 * 0.95)
        assert (future("ssb", scenario) > 0).all()
    assert_allclose(future("shortfall") + future("yield"), 1e6)
    assert_allclose(future("landings", 4)[0, 0].sum(axis=0), 100)
