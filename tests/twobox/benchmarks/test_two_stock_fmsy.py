"""Fmsy of two stocks, against a brute-force grid and against each stock alone."""

from functools import cache
from itertools import product
from types import SimpleNamespace

import numpy as np
import pytest
from numpy.testing import assert_allclose

import pro2box
from pro2box.formats.run_folder.folder import read_folder
from pro2box.twobox.benchmarks import reference_points
from pro2box.twobox.prepare import prepare
from tests.support.simulate import FISHING_MONTH, SPAWNING_MONTH, Scenario, Stock, curve_weight

QUICK = {"bootstraps": 0, "end_year": 2021, "weights": 2, "scenarios": [Scenario(f="99*-2")]}
# Type, omega and beta.
CURVES = {
    "beverton-holt": (1, 620000, 2500),
    "ricker": (2, 70, 5e-5),
    "two-line": (3, 450000, 16000),
    "constant": (6, 300000, 0),
}
SAFE_LINE = (3, 900000, 500)
WEAK, HOPELESS, HOPELESS_LINE = (1, 450000, 30000), (1, 450000, 400000), (3, 450000, 400000)
BEVERTON_HOLT, RICKER, TWO_LINE, CONSTANT = CURVES.values()


@pytest.fixture(autouse=True)
def only_the_maxima(monkeypatch):
    """F0.1, F90 and SPR are most of a run's cost, and are tested elsewhere: here they are all Fmax."""

    def rules(search, fmax):
        return SimpleNamespace(**dict.fromkeys(("tenth_slope", "nine_tenths", "spr"), lambda *_: [fmax]))

    monkeypatch.setattr(reference_points, "rules_for", rules)


def lines(*curves):
    return tuple(f"-{kind} {omega} {beta} 0 0 0" for kind, omega, beta in curves)


def msy(control, quantity, **options):
    return (
        pro2box.project(control, **options).benchmarks.sel(benchmark="msy", quantity=quantity, run=0).values
    )


def per_recruit(stock, f):
    """Y/R and S/R (stock, pair) in tonnes, age by age to 100, at pairs of F (zone, pair)."""
    moving = np.array(stock.transfer)
    shares = np.array([[1 - moving[0], moving[0]], [moving[1], 1 - moving[1]]])  # from, to
    pattern = stock.selectivity(0) / stock.selectivity(0).max()
    fish = np.eye(2)[..., None] * np.ones(f.shape[1])  # birthplace, box, pair
    landed, spawned = np.zeros((2, *f.shape))
    for age in range(1, 101):
        at = min(age, stock.plus_age) - 1
        size = at + 1 + (2.5 if age >= stock.plus_age else 0)
        total = f * pattern[at] + stock.natural_mortality()[at]
        caught = f * pattern[at] / total * (1 - np.exp(-total))
        rates = [caught, np.exp(-total * SPAWNING_MONTH / 12), np.exp(-total)]
        if stock.model == "diffusion":
            fish = np.einsum("cbp,bz->czp", fish, shares)
        else:
            rates = [shares @ rate for rate in rates]
        for box, kind in enumerate(stock.biology):
            landed += fish[:, box] * rates[0][box] * curve_weight(kind, size, FISHING_MONTH)
            mature = stock.maturity(box)[at] * curve_weight(kind, size, SPAWNING_MONTH)
            spawned += fish[:, box] * rates[1][box] * mature
        fish = fish * rates[2]
    return landed / 1000, spawned / 1000


def equilibrium(stock, curves, f):
    """Each stock's yield, and whether every two-line stock that can be sustained is."""
    landed, spawned = per_recruit(stock, f)
    unfished = per_recruit(stock, np.zeros((2, 1)))[1]
    sustained = np.ones(f.shape[1], dtype=bool)
    for box, (kind, omega, beta) in enumerate(curves):
        phi = spawned[box]
        if kind == 3 and unfished[box, 0] > 1.01 * beta / omega:
            sustained &= phi > 1.01 * beta / omega * (1 - 1e-5)
        if kind == 2:
            recruits = np.log(omega * phi) / (beta * phi)
        else:
            recruits = omega - beta / phi if kind == 1 else np.where(phi >= beta / omega, omega, 0)
        landed[box] *= np.maximum(recruits, 0)
    return landed, sustained


@pytest.mark.parametrize("model", ["overlap", "diffusion"])
@pytest.mark.parametrize(
    ("curves", "transfer", "yield_box"),
    [
        ((TWO_LINE, TWO_LINE), (0.08, 0.15), 3),
        ((SAFE_LINE, TWO_LINE), (0.3, 0.4), 1),
        ((BEVERTON_HOLT, TWO_LINE), (0.08, 0.15), 3),
        ((TWO_LINE, RICKER), (0.3, 0.05), 2),
        ((CONSTANT, BEVERTON_HOLT), (0.2, 0), 3),
        ((SAFE_LINE, CONSTANT), (0.2, 0.1), 3),
        ((BEVERTON_HOLT, WEAK), (0.1, 0.5), 3),
        ((BEVERTON_HOLT, HOPELESS), (0.1, 0.2), 3),
        ((TWO_LINE, HOPELESS_LINE), (0.1, 0.2), 3),
        ((BEVERTON_HOLT, TWO_LINE), (0, 0.2), 1),
    ],
)
def test_no_pair_on_a_grid_yields_more(tmp_path, model, curves, transfer, yield_box):
    stock = Stock(model=model, curves=lines(*curves), transfer=transfer, yield_box=yield_box, **QUICK)
    point = pro2box.project(stock.write(tmp_path)).benchmarks.sel(benchmark="msy", run=0)
    found = point.sel(quantity="f").values
    levels = np.concatenate([[0], np.geomspace(0.005, 3, 40)])
    nearby = np.maximum(found + np.array(list(product(np.linspace(-0.01, 0.01, 11), repeat=2))), 0)
    pairs = np.vstack([found, list(product(levels, repeat=2)), np.minimum(nearby, 3)]).T
    yields, sustained = equilibrium(stock, curves, pairs)
    total = yields.sum(axis=0) if yield_box == 3 else yields[yield_box - 1]
    assert sustained[0]
    assert total[0] >= total[sustained].max() * (1 - 1e-4) > 0
    assert_allclose(point.sel(quantity="yield"), yields[:, 0], rtol=1e-3)


@pytest.mark.parametrize("exact", [False, True])
def test_stocks_that_do_not_mix_get_their_own_answers(folder, exact):
    def benchmarks(**changes):
        results = pro2box.project(folder(**QUICK, **changes), exact=exact)
        return results.benchmarks.sel(benchmark="msy", run=0)

    @cache
    def alone(biology, curve):
        return benchmarks(biology=(biology,), curves=lines(curve, curve)).sel(box=1)

    seconds = zip((3, 1, 2, 3, 3), (*CURVES.values(), HOPELESS), strict=True)
    for first, (yield_box, second) in product(CURVES.values(), seconds):
        model = "diffusion" if second is RICKER else "overlap"
        together = benchmarks(model=model, transfer=(0, 0), curves=lines(first, second), yield_box=yield_box)
        for biology, curve in enumerate((first, second)):
            assert_allclose(
                together.sel(box=biology + 1),
                alone(biology, curve),
                rtol=1e-4,
                atol=1e-5,
                err_msg=f"{first}, {second}",
            )


@pytest.mark.parametrize("exact", [False, True])
def test_a_zone_that_the_yield_box_never_visits_takes_its_own_best(tmp_path, exact):
    curves = (BEVERTON_HOLT, BEVERTON_HOLT)
    stock = Stock(
        model="overlap", biology=(0, 0), curves=lines(*curves), transfer=(0, 0.2), yield_box=1, **QUICK
    )
    points = pro2box.project(stock.write(tmp_path), exact=exact).benchmarks.sel(quantity="f", run=0)
    second = np.linspace(0, 2, 2001)
    for name, measure in (
        ("msy", lambda f: equilibrium(stock, curves, f)),
        ("fmax", lambda f: per_recruit(stock, f)),
    ):
        found = points.sel(benchmark=name).values
        own_yield = measure(np.array([np.full_like(second, found[0]), second]))[0][1]
        assert found[1] == pytest.approx(second[own_yield.argmax()], abs=1e-3)


def test_exact_fmsy_on_the_edge_of_collapse_is_as_good_as_the_grid(tmp_path):
    curves = (BEVERTON_HOLT, TWO_LINE)
    stock = Stock(model="overlap", curves=lines(*curves), **QUICK)
    found = msy(stock.write(tmp_path), "f", exact=True)
    yields, sustained = equilibrium(
        stock, curves, np.vstack([found, list(product(np.linspace(0, 0.8, 60), repeat=2))]).T
    )
    assert sustained[0]
    assert yields[:, 0].sum() >= yields.sum(axis=0)[sustained].max()


def test_exact_fmsy_is_the_best_sustained_pair_when_a_zone_lives_on_immigrants(tmp_path):
    """Stock 1 collapses when its zone's SSB falls below the hinge, well before its own S/R says so."""
    pairs = list(product(np.linspace(0.025, 0.05, 6), np.linspace(0.01, 0.19, 10)))
    grid = [Scenario(f={(1, 1): f"999*{first:g}", (2, 1): f"999*{second:g}"}) for first, second in pairs]
    stock = Stock(
        model="diffusion",
        edition="2.01",
        curves=lines((3, 200000, 16000), (3, 450000, 135000)),
        transfer=(0.1, 0.4),
        yield_box=1,
        **QUICK | {"end_year": 2150, "scenarios": [Scenario(f="999*-2"), *grid]},
    )
    results = pro2box.project(stock.write(tmp_path), exact=True)
    found = results.benchmarks.sel(benchmark="msy", quantity="f", run=0).values
    sustained = results["ssb"].sel(run=0, year=2150, box=1).values > 16000 * (1 - 1e-4)
    yields = per_recruit(stock, np.vstack([found, pairs]).T)[0][0]  # recruits are omega wherever sustained
    assert sustained[0]
    assert not sustained.all()
    assert yields[0] == yields[sustained].max()


def test_exact_fmsy_keeps_the_margin_in_a_zone_that_loses_its_fish(folder):
    curves = lines((3, 200000, 5000), HOPELESS)
    control = folder(model="diffusion", curves=curves, transfer=(0.1, 0), yield_box=3, **QUICK)
    assert msy(control, "ssb", exact=True)[0] == pytest.approx(1.01 * 5000, rel=1e-6)


def test_one_f_for_both_zones_follows_both_curves(tmp_path):
    curves = (TWO_LINE, BEVERTON_HOLT)
    stock = Stock(model="overlap", curves=lines(*curves), f_ratio=-2, **QUICK)
    line = np.linspace(0, 1, 2001) * np.array([[1], [2]])
    yields, sustained = equilibrium(stock, curves, line)
    best = line[:, np.where(sustained, yields.sum(axis=0), 0).argmax()]
    assert_allclose(msy(stock.write(tmp_path), "f"), best, atol=1.1e-3)


def test_a_stock_that_collapses_at_fmsy_is_a_warning(folder):
    results = pro2box.project(folder(model="overlap", curves=lines(BEVERTON_HOLT, HOPELESS), **QUICK))
    assert any(text.startswith("Stock 2 cannot sustain itself") for text in results.warnings)
    assert set(results.warnings) <= set(results.notes)
    assert pro2box.project(folder(model="overlap", **QUICK)).warnings == ()


def test_known_folders(shared):
    mixed, types = (
        shared / "faults" / name / "control.txt" for name in ("v2-two-line-mixed", "v2-mixed-curve-types")
    )
    assert msy(mixed, "yield").sum() >= 7896
    assert (msy(mixed, "ssb") > 0).all()
    assert (msy(types, "f")[1], msy(types, "yield")[1]) == pytest.approx((0.184, 2008), rel=5e-4)


def test_one_way_overlap_gives_stock_2_its_best_long_run_yield(shared):
    control = shared / "faults" / "v2-one-way-overlap" / "control.txt"
    prepared = prepare(read_folder(control, control.parent).study)
    point = prepared.benchmarks.points["msy"]
    for second in np.linspace(0, 1, 101):
        pair = np.array([point["f"][0], np.full_like(point["f"][1], second)])
        assert (prepared.search.equilibrium.state(pair)["yield"][1] <= point["yield"][1]).all()
