"""Annual catches for several fleets, TAC rules and the dynamic unfished SSB, on the engine itself."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from pro2box.jobs.job import Options
from pro2box.jobs.opening import open_job
from pro2box.management.harvest import Harvest, Scenario, Target
from pro2box.management.levels import DYNAMIC_UNFISHED, UNFISHED, Level
from pro2box.management.shares import by_fleet, by_fleet_and_season, by_shares_of_f
from pro2box.management.tac_rule import TacRule
from pro2box.seasonal.past.unfished import replay_without_fishing
from pro2box.seasonal.prepare import prepare
from pro2box.seasonal.reference_values import dynamic_unfished_ssb, reference_values
from pro2box.seasonal.run import reference_points, run_scenarios
from tests.support.varied_report import write_study
from tests.support.varied_stock import S0, Stock


@pytest.fixture
def prepared(tmp_path):
    def read(stock, projection="simulations = 30", **tables):
        return prepare(
            open_job(write_study(tmp_path, stock, projection=projection, **tables), Options()).study
        )

    return read


def project(prepared, *harvests):
    """Each series as (scenario, ..., year, run), with one harvest in all years of a scenario."""
    scenarios = tuple(Scenario("", (harvest,) * len(prepared.study.years)) for harvest in harvests)
    results = run_scenarios(replace(prepared, study=replace(prepared.study, scenarios=scenarios)))
    assert not any("full precision" in note for note in results.notes)
    return {name: series.future[:, 0] for name, series in results.series.items()}


def catches(*amounts):
    return Harvest(annual_targets=tuple(Target((fleet,), (amount,)) for fleet, amount in enumerate(amounts)))


@pytest.mark.parametrize(
    "kind", [{}, {"areas": 2, "spawning_time": 0.5, "settlement_age": 1}, {"pope": True}]
)
def test_annual_catches_of_several_fleets_are_met_together(kind, prepared):
    wanted = [(900, 2500, 30), (900, 0, 30), (1e6, 500, 0), (1500, 4500)]
    future = project(prepared(Stock(**kind)), *(catches(*each) for each in wanted))
    landed = future["landings"].sum(axis=2)  # scenario, fleet, year, run
    for scenario in (0, 1):
        assert_allclose(landed[scenario].T, np.broadcast_to(wanted[scenario], landed[0].T.shape), rtol=1e-8)
    assert_allclose(landed[3, :2, 0].T, [wanted[3]] * 31, rtol=1e-8)
    assert landed[3, 2].all()
    # A shortfall is not passed on.
    assert (landed[2, 1] <= 500 * (1 + 1e-8)).all()
    assert_allclose(future["shortfall"][2] + future["yield"][2], 1e6 + 500, rtol=1e-8)


def test_the_catches_that_current_f_takes_need_current_f(prepared):
    stock, study = Stock(areas=2), prepared(Stock(areas=2), projection="")
    amounts = [sum(stock.landings(2013, season, fleet) for season in (0, 1)) for fleet in (1, 2, 3)]
    future = project(study, catches(*amounts), Harvest())
    assert_allclose(future["landings"][0, ..., 0, :], future["landings"][1, ..., 0, :], rtol=3e-5)


@pytest.mark.parametrize("kind", [{}, {"growth": 0.05}, {"pope": True}])
def test_a_rule_of_fmsy_alone_is_fishing_at_fmsy(kind, prepared):
    rule = replace(by_shares_of_f(3), tac_rule=TacRule(2013, Level(1, "msy")))
    future = project(prepared(Stock(**kind), current_f='fixed = ["shrimp"]'), rule, Harvest(benchmark="msy"))
    for name in ("f", "ssb", "yield"):
        assert_allclose(future[name][0], future[name][1], rtol=1e-7)
    assert_allclose(future["tac"][0], future["landings"][0, :2].sum(axis=(0, 1)), rtol=1e-8)
    assert np.isnan(future["tac"][1]).all()


def test_a_rules_tac_is_shared_out_and_held_to_the_last_directed_catch(prepared):
    stock, rule = Stock(), TacRule(2013, Level(0.01), change=(0.8, 1.25), every=2, error=0.2)
    divisions = by_fleet({0: 0.25, 1: 0.75}), by_fleet_and_season(np.array([[1, 1], [2, 4]]), (0, 1))
    study = prepared(stock, current_f='fixed = ["shrimp"]')
    future = project(study, *(replace(each, tac_rule=rule) for each in divisions))
    last = sum(stock.landings(2012, season, fleet) for season in (0, 1) for fleet in (1, 2))
    assert_allclose(future["tac"][..., 5], [last * np.array([0.8, 0.8, 0.64, 0.64])] * 2, rtol=1e-5)
    assert_allclose(future["landings"][:, 1].sum(axis=1), 0.75 * future["tac"], rtol=1e-8)


def test_a_rule_that_closes_some_runs(prepared):
    study = prepared(Stock(), projection="simulations = 30\nlast_year = 2019")
    middle = float(np.median(project(study, Harvest())["ssb"][0, 3]))
    rule = TacRule(2013, Level(1, "current"), trigger=Level(middle), limit=Level(middle * (1 - 1e-12)), lag=0)
    future = project(study, replace(by_shares_of_f(3), tac_rule=rule))
    is_open = future["ssb"][0] >= middle
    assert 0 < is_open[-1].mean() < 1
    assert_allclose(future["f_multiplier"][0], is_open, atol=1e-7)


@pytest.mark.parametrize(
    "kind",
    [
        {"regime": -0.3},
        {"areas": 2, "predation": 0.2, "settlement_age": 2, "spawning_time": 0.5},
        {"sex_change_seasons": (0,), "male_share": 0.5, "curve": 2, "growth": 0.05},
    ],
)
@pytest.mark.parametrize("first_year", [2013, 2012])
def test_the_dynamic_unfished_ssb_is_the_stock_never_fished(kind, first_year, prepared):
    study = prepared(Stock(**kind), projection=f"first_year = {first_year}", current_f='fixed = ["shrimp"]')
    never_fished = Stock(**kind, fished=False)
    # An earlier start leaves out the deviation of 2012, which reaches SSB later.
    years = range(2001, 2017 if first_year == 2013 else 2013)
    ours = dynamic_unfished_ssb(study)[0, : len(years), 0]
    assert_allclose(
        ours, [never_fished.ssb[year] for year in years], rtol=1e-4 if first_year == 2013 else 0.06
    )
    assert_allclose(ours[:11], [never_fished.ssb[year] for year in years[:11]], rtol=1e-4)


def test_each_run_has_its_own_unfished_stock(prepared):
    study = prepared(Stock(curve=4), projection="simulations = 30\nlast_year = 2090")
    reference = reference_values(study, reference_points(study)[0], dynamic=True)
    assert_allclose(reference.ssb[UNFISHED], S0)
    assert_allclose(reference.dynamic_unfished[0, -1], project(study, Harvest(0.0))["ssb"][0, -1], rtol=1e-6)
    rule = TacRule(2013, Level(1, "current"), trigger=Level(1, DYNAMIC_UNFISHED), lag=0)
    future = project(study, replace(by_shares_of_f(3), tac_rule=rule))
    assert_allclose(
        future["f_multiplier"][0], future["ssb"][0] / reference.dynamic_unfished[0, 12:], rtol=1e-7
    )


@pytest.mark.parametrize(
    "name", ["albacore-io", "sardine-pac-2001", "test-two-morph-areas-fc", "ssmse-sr-env", "krill"]
)
def test_the_replay_gives_stock_synthesiss_dynamic_bzero(name, forecast):
    theirs = forecast(name)
    report = theirs.model.report
    rows = [line.split() for line in report.block(report.start("Spawning_Biomass_Report_1"))]
    expected = [sum(map(float, row[2:])) for row in rows if row[1] == "TIME"]
    ours = [outcome.ssb[0] for outcome in replay_without_fishing(theirs.assessment.history)]
    assert_allclose(ours, expected, rtol=2e-4)
