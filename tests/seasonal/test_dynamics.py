"""The engine against the plain simulation that writes the small Report."""

from itertools import product

import numpy as np
import pytest
from numpy.testing import assert_allclose

from pro2box.seasonal import prepare
from tests.support.small_report import AGES, EVERY_OPTION, FLEETS, STATUS_QUO, Model, fishing

YEARS = range(2015, 2019)
TIMINGS = [
    Model(),
    Model(forecast=False),
    Model(sexes=1, female_fraction=0.4),
    Model(settlement_season=1, settlement_time=0.25),
    Model(spawning_season=1),
    Model(spawning_season=1, forecast=False),
    Model(spawning_season=1, spawning_time=0.3, settlement_age=1),
    Model(spawning_time=0.1, settlement_time=0.2),
    Model(spawning_season=1, spawning_time=0.5, settlement_season=1),
]


@pytest.mark.parametrize("model", TIMINGS)
def test_any_timing_follows_the_assessments_forecast(model, project):
    results, future = project(STATUS_QUO, model)
    assert not any("reproduced" in note or "Fecund" in note for note in results.notes)
    assert_allclose(future("ssb")[0], [model.ssb[year] for year in YEARS], rtol=3e-5)
    assert_allclose(future("recruits")[0], [model.recruits[year] for year in YEARS], rtol=3e-5)
    landings = [model.landings(year, season, fleet) for fleet, season, year in product(FLEETS, (0, 1), YEARS)]
    assert_allclose(future("landings")[0].ravel(), landings, rtol=3e-5)


@pytest.mark.parametrize("model", TIMINGS)
def test_a_long_run_settles_at_each_benchmark(model, project):
    names = ["msy", "f0.1", "spr3", "fmed"]
    scenarios = "".join(f'[[scenario]]\nf_multiplier = "{name}"\n' for name in names)
    results, future = project(
        f"[reference_points]\nexact_plus_group = true\n{scenarios}", model, last_year=2200, projection=""
    )
    for (scenario, name), quantity in product(enumerate(names, 1), ("f", "ssb", "yield")):
        expected = float(results.benchmarks.sel(benchmark=name, quantity=quantity, run=0, box=1))
        assert future(quantity, scenario)[0, -1] == pytest.approx(expected, rel=1e-6)
    ratios = [model.recruits[year] / model.ssb[year] for year in range(2001, 2015)]
    assert float(
        results.benchmarks.sel(benchmark="fmed", quantity="ssb_per_recruit", run=0, box=1)
    ) == pytest.approx(1 / np.median(ratios), rel=1e-5)


def test_an_earlier_start_draws_the_latest_recruits_anew(project):
    model = Model()
    results, future = project(
        STATUS_QUO, model, projection="first_year = 2013\nsimulations = 5", current_f="years = [2013, 2013]"
    )
    assert results.projected_years == range(2013, 2019)
    assert_allclose(future("ssb")[:, :2], [[model.ssb[2013], model.ssb[2014]]] * 6, rtol=3e-5)
    assert len(set(future("recruits")[:, 0])) == 6


def apical(years, mean):
    by_cell = [
        [sum(fishing(year, season, fleet, sex, age) for fleet in FLEETS) for year in years]
        for season, sex, age in product((0, 1), (0, 1), AGES)
    ]
    return mean(np.array(by_cell)).reshape(2, -1).sum(axis=0).max()


def test_current_f_by_either_mean_and_in_two_periods(project):
    arithmetic = project(current_f="years = [2001, 2014]")[1]("f")
    assert_allclose(arithmetic, apical(range(2001, 2015), lambda f: f.mean(axis=1)), rtol=1e-5)
    geometric = project(
        current_f='years = [2001, 2014]\nmean = "geometric"\nlater_years = [2003, 2003]\nswitch_year = 2017'
    )[1]("f")
    expected = [
        apical(years, lambda f: np.exp(np.log(f).mean(axis=1))) for years in (range(2001, 2015), [2003])
    ]
    assert_allclose(geometric[0], np.repeat(expected, 2), rtol=1e-5)


def test_extinction_is_for_good(project):
    harvest = '[recruitment]\nmodel = "resampled"\n[[scenario]]\nf_multiplier = 1.2\n'
    free = project(harvest, projection="simulations = 200", last_year=2030)[1]("ssb")
    threshold = np.median(free.min(axis=1))
    results, future = project(
        harvest, projection=f"simulations = 200\nextinction = {threshold}", last_year=2030
    )
    gone = np.logical_or.accumulate(free < threshold, axis=1)
    assert (future("extinct") == gone).all()
    assert not (
        future("recruits")[gone].any()
        or future("yield")[gone].any()
        or future("ssb")[:, 1:][gone[:, :-1]].any()
    )
    assert_allclose(future("ssb")[~gone], free[~gone])
    assert any("extinct by 2030 in" in note for note in results.notes)


def test_each_bootstrap_keeps_its_own_stock(project, tmp_path):
    for number, r0 in ((2, 10_000.0), (10, 20_000.0)):
        (tmp_path / f"boot{number}.sso").write_text(Model(r0=r0).text(), encoding="ascii")
    results, future = project(
        '[recruitment]\nmodel = "resampled"\n' + STATUS_QUO, assessment='bootstraps = "boot*.sso"'
    )
    scale = np.array([1, 2, 2, 2, 4, 4, 4])
    assert_allclose(future("ssb")[:, 0], scale * future("ssb")[0, 0], rtol=2e-5)
    msy = results.benchmarks.sel(benchmark="msy", quantity="yield", box=1).values
    assert_allclose(msy, scale * msy[0], rtol=5e-5)
    history = results["recruits"].sel(scenario=1, box=1).values[:, :14]
    assert all(set(drawn) <= set(own) for drawn, own in zip(future("recruits")[1:], history[1:], strict=True))


def test_the_same_seed_gives_the_same_numbers_however_the_runs_are_split(project, monkeypatch):
    whole = project(EVERY_OPTION, projection="simulations = 800")[0]
    monkeypatch.setattr(prepare, "_CELLS_AT_ONCE", 1)
    split = project(EVERY_OPTION, projection="simulations = 800")[0]
    for name in whole.names:
        assert whole[name].values.tobytes() == split[name].values.tobytes(), name
    fewer, reseeded = (
        project(EVERY_OPTION, projection=f"simulations = 20\nseed = {seed}")[1]("ssb") for seed in (1, 2)
    )
    assert (fewer == whole["ssb"].values[0, :21, 0, -4:]).all()
    assert (fewer[1:, -1] != reseeded[1:, -1]).all()
