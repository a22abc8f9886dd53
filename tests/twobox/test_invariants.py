"""What must hold whatever the numbers are."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import pro2box
from tests.support.simulate import NO_TAC, Scenario, Stock

CODES = {
    "msy": -2,
    "fmax": -1,
    "f0.1": -0.1,
    "spr1": -20,
    "spr2": -30,
    "spr3": -40,
    "ypr90": -0.9,
    "fmax75": -0.75,
}
SETTLED = 2200
AT_BENCHMARKS = {
    "bootstraps": 0,
    "end_year": SETTLED,
    "scenarios": [Scenario(f=f"9999*{code}") for code in CODES.values()],
}
STEADY = ("-1 620000 2500 0 0 0", "-1 450000 1800 0 0 0")
SERIES = ("ssb", "yield", "f", "recruits", "biomass", "fishable_biomass", "spawners")


def assert_settles(results):
    for scenario, benchmark in enumerate(CODES, 1):
        for quantity in ("ssb", "yield"):
            expected = results.benchmarks.sel(benchmark=benchmark, quantity=quantity, run=0)
            assert (expected.values > 0).all()
            assert_allclose(
                results[quantity].sel(scenario=scenario, run=0, year=SETTLED), expected, rtol=1e-6
            )


@pytest.mark.parametrize("model", ["one", "sexes"])
@pytest.mark.parametrize("edition", ["2.01", "3.0"])
@pytest.mark.parametrize("weights", [0, 1, 2])
def test_long_run_settles_at_each_benchmark(folder, model, edition, weights):
    assert_settles(
        pro2box.project(folder(model=model, edition=edition, weights=weights, discards=0.3, **AT_BENCHMARKS))
    )


@pytest.mark.parametrize("model", ["one", "sexes", "overlap", "diffusion"])
@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"edition": "2.01", "weights": 2, "limiting_sex": 3},
        {"first_age": 0, "bias_correction": 1, "f_ratio": -0.6},
        {"curves": ("-8 600000 1.5 0.3 0 0", "-3 450000 3000 0.3 0 0"), "weights": 0},
    ],
)
def test_exact_benchmarks_settle_in_every_model(folder, model, changes):
    assert_settles(pro2box.project(folder(model=model, **changes, **AT_BENCHMARKS), exact=True))


def test_a_zone_that_lives_on_immigrants_settles(folder):
    control = folder(
        model="diffusion", curves=("-3 620000 3000 0 0 0", "-3 450000 40000 0 0 0"), **AT_BENCHMARKS
    )
    results = pro2box.project(control, exact=True)
    expected = results.benchmarks.sel(benchmark="spr3", quantity="ssb", run=0)
    assert 0 < expected.values[1] < 40000
    assert_allclose(results["ssb"].sel(scenario=6, run=0, year=SETTLED), expected, rtol=1e-6)


@pytest.mark.parametrize("model", ["one", "overlap", "diffusion"])
def test_exact_spr_meets_its_target_and_msy_is_a_maximum(folder, model):
    points = pro2box.project(folder(model=model), exact=True).benchmarks
    for name, target in (("spr1", 0.2), ("spr2", 0.3), ("spr3", 0.4)):
        assert_allclose(points.sel(benchmark=name, quantity="spr"), target, rtol=1e-8)
    total = points.sel(quantity="yield").values.sum(axis=-1)
    assert (total.argmax(axis=0) == 0).all()


def test_exact_and_stepped_benchmarks_differ_by_little_more_than_a_step(folder):
    stepped, exact = (
        pro2box.project(folder(), exact=choice).benchmarks.sel(quantity="f").values
        for choice in (False, True)
    )
    assert 0 < np.abs(stepped - exact).max() < 0.003


def test_without_fishing_numbers_decay_by_natural_mortality(folder):
    results = pro2box.project(folder(scenarios=[Scenario(tac="99*0")]), numbers_at_age=True)
    numbers = results["numbers"].sel(scenario=1, box=1).values[:, :, -11:]
    survivors = numbers[:, :, :-1] * np.exp(-Stock().natural_mortality())[:, None]
    assert_allclose(numbers[:, 1:-1, 1:], survivors[:, :-2], rtol=1e-12)
    assert_allclose(numbers[:, -1, 1:], survivors[:, -2:].sum(axis=1), rtol=1e-12)


@pytest.mark.parametrize("model", ["overlap", "diffusion"])
def test_two_stocks_without_transfer_are_two_separate_runs(folder, model):
    common = {"curves": STEADY, "patch": 2, "scenarios": [Scenario("99*2000"), Scenario(f="99*-999")]}
    together = pro2box.project(folder(model=model, transfer=(0, 0), **common), exact=True)
    for box in (1, 2):
        alone = pro2box.project(folder(f"box{box}", biology=(box - 1,), **common), exact=True)
        for name in SERIES:
            assert_allclose(together[name].sel(box=box), alone[name].sel(box=1), rtol=1e-9)
        for benchmark in ("msy", "fmax", "f0.1", "spr2"):
            assert_allclose(
                *(
                    each.benchmarks.sel(benchmark=benchmark, box=at)
                    for each, at in ((together, box), (alone, 1))
                ),
                rtol=1e-5,
            )


def test_two_identical_sexes_add_up_to_one_stock(folder):
    sexes = pro2box.project(folder("sexes", model="sexes", biology=(0, 0), limiting_sex=3))
    one = pro2box.project(folder())
    for name in SERIES:
        by_sex = sexes[name].values
        assert_allclose(
            by_sex.max(axis=2) if name == "f" else by_sex.sum(axis=2), one[name].sel(box=1), rtol=1e-5
        )


@pytest.mark.parametrize("model", ["one", "overlap"])
def test_landings_equal_the_tac_unless_the_f_limit_binds(folder, model):
    scenarios = [Scenario(f"99*{tac}", "99*0.8") for tac in (1500, 7000)]
    results = pro2box.project(folder(model=model, bootstraps=40, discards=0.4, scenarios=scenarios))
    landings, f, limit = (results[name].values[..., -11:] for name in ("yield", "f", "limit"))
    tac = np.broadcast_to(np.array([1500, 7000])[:, None, None, None], f.shape)
    capped = np.isclose(f, 0.8, rtol=1e-12)
    assert capped.any()
    assert not capped.all()
    assert_allclose(landings[~capped], tac[~capped], rtol=1e-9)
    assert (landings[capped] < tac[capped]).all()
    assert (limit == np.where(capped, 2, 1)).all()


def test_no_fleet_lands_more_than_its_tac(folder):
    limits = Scenario(
        {(1, 1): "99*1500", (1, 2): "99*300", (1, 3): NO_TAC},
        {(1, 1): "99*3", (1, 2): "99*3", (1, 3): "99*0.05"},
    )
    results = pro2box.project(folder(fleets=3, model="sexes", scenarios=[limits]))
    by_fleet = results["landings"].values[0, ..., -11:].sum(axis=1)
    assert_allclose(by_fleet[:, :2], np.broadcast_to([[1500], [300]], by_fleet[:, :2].shape), rtol=1e-9)
    assert (results["limit"].values[..., -11:] == 3).all()


@pytest.mark.parametrize("model", ["overlap", "diffusion"])
def test_mixing_loses_no_fish(folder, model):
    control = folder(model=model, natural=0.0, transfer=(0.3, 0.6), scenarios=[Scenario(tac="99*0")])
    numbers = pro2box.project(control, numbers_at_age=True)["numbers"].values[0, ..., -11:].sum(axis=1)
    assert_allclose(numbers[:, 1:, 1:].sum(axis=1), numbers[:, :, :-1].sum(axis=1), rtol=1e-12)


@pytest.mark.parametrize(("ratio", "expected"), [(-0.5, 0.5), (2, None)])
def test_the_f_ratio_ties_the_zones(folder, ratio, expected):
    results = pro2box.project(folder(model="overlap", f_ratio=ratio, scenarios=[Scenario(f="99*-999")]))
    current = results["f"].sel(scenario=1, year=2025).values
    f = results.benchmarks.sel(quantity="f").values
    assert_allclose(
        f[..., 1] / f[..., 0], np.broadcast_to(expected or 2 * current[:, 1] / current[:, 0], f.shape[:2])
    )


def test_a_stock_that_is_not_maximised_and_does_not_mix_gets_its_own_fmax(folder):
    only_first, both = (
        pro2box.project(folder(model="overlap", transfer=(0, 0), yield_box=box)) for box in (1, 3)
    )
    assert_allclose(*(each.benchmarks.sel(benchmark="fmax") for each in (only_first, both)), rtol=1e-5)


def test_simulations_are_independent_by_run_and_shared_by_scenarios(folder):
    control = folder(bootstraps=4, curves=("-3 500000 1 0.5 0 0",))
    results = pro2box.project(control, simulations=500)
    deviations = np.log(results["recruits"].sel(box=1).values[:, 1:, -11:] / 500000)
    assert deviations.shape == (2, 2000, 11)
    assert (deviations[0] == deviations[1]).all()
    assert deviations.std() == pytest.approx(0.5, rel=0.02)
    assert abs(np.corrcoef(deviations[0, :-1].ravel(), deviations[0, 1:].ravel())[0, 1]) < 0.02
    history = results["ssb"].sel(scenario=1, box=1, year=2015).values
    assert_allclose(
        history[1:],
        np.repeat(pro2box.project(control)["ssb"].sel(scenario=1, box=1, year=2015).values[1:], 500),
    )


def test_a_scenario_does_not_depend_on_its_neighbours(folder):
    many = [Scenario(f"99*{tac}") for tac in range(0, 6000, 200)]
    crowd, alone = (
        pro2box.project(folder(bootstraps=700, scenarios=scenarios)) for scenarios in (many, many[17:18])
    )
    assert (crowd["ssb"].sel(scenario=18).values == alone["ssb"].sel(scenario=1).values).all()


def test_a_patched_cohort_gives_the_observed_catch(folder):
    short_lived = {"natural": 1.0, "first_year": 2012, "scale": 100, "curves": ("-3 10 1 0.3 0 0",)}
    patched, estimated = (pro2box.project(folder(patch=patch, **short_lived)) for patch in (6, 0))
    assert_allclose(
        *(each["yield"].sel(scenario=1, run=0).values[:, :8] for each in (patched, estimated)), rtol=1e-4
    )
    assert patched["f"].values[..., :8].max() == pytest.approx(3, rel=0.05)
