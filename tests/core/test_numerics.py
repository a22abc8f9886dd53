import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pro2box.core.catch import fishing_that_catches, fraction_caught, mean_survival, mean_survival_decline
from pro2box.core.growth import GrowthCurve, GrowthForm
from pro2box.core.recruitment import Shape, curve_from_steepness
from pro2box.core.solvers.fleet_limits import Fishery, multipliers_within_limits
from pro2box.core.solvers.nelder_mead import minimize
from pro2box.core.solvers.roots import falling_root, first_step
from pro2box.core.summary import summarise


def test_catch_equation_at_known_points():
    assert fraction_caught(np.array(0.3), np.array(0.2)) == pytest.approx(0.6 * (1 - np.exp(-0.5)))
    assert mean_survival(np.zeros(1)) == 1
    total = np.array([0.0, 1e-7, 1.0])
    assert mean_survival_decline(total, mean_survival(total)) == pytest.approx(
        [0.5, 0.5, 1 - 2 / np.e], rel=1e-6
    )


@given(st.floats(0, 8), st.floats(0, 3))
def test_catch_equation_inverts(fishing, natural):
    caught = fraction_caught(np.array([fishing]), np.array([natural]))
    assert fishing_that_catches(caught, np.array([natural])) == pytest.approx(fishing, rel=1e-8, abs=1e-12)


@pytest.mark.parametrize("fleets", [1, 2, 5])
@pytest.mark.parametrize("highest", [0.5, 3, 1e4])
def test_every_fleet_ends_on_one_limit_and_within_the_other(fleets, highest):
    random, shape = np.random.default_rng(fleets), (fleets, 9, 4000)
    pattern = random.random(shape) ** 4
    worth = pattern * random.lognormal(0, 2, shape[1:]) * random.lognormal(0, 0.3, shape)
    catch_limit = worth.sum(axis=1) * random.lognormal(-1, 2, shape[::2]) * (random.random(shape[::2]) > 0.1)
    f_limit = highest * random.random(shape[::2]) * (random.random(shape[::2]) > 0.1)
    natural = random.random(shape[1:]) * (random.random(shape[2]) > 0.1)

    found, converged = multipliers_within_limits(
        Fishery(natural, pattern, worth, catch_limit, f_limit), np.ones(shape[1:])
    )

    total = natural + (found[:, None] * pattern).sum(axis=0) + 1e-200
    catch = found * (worth * -np.expm1(-total) / total).sum(axis=1)
    assert converged.all()
    assert (found <= f_limit).all()
    assert (catch <= catch_limit * (1 + 1e-9)).all()
    assert ((found == f_limit) | (catch >= catch_limit * (1 - 1e-9))).all()


def rosenbrock(shift, point):
    return (shift - point[0]) ** 2 + 100 * (point[1] - point[0] ** 2) ** 2


@pytest.mark.parametrize("steps", [7, 40])
def test_nelder_mead_takes_scipys_steps(steps):
    from scipy import optimize

    shifts, start = np.linspace(-1, 2, 9), np.array([-1.2, 1.0])
    ours = minimize(rosenbrock, shifts, np.tile(start[:, None], 9), step=0.3, most_steps=steps)
    for run, shift in enumerate(shifts):
        options = {
            "initial_simplex": start + 0.3 * np.eye(3, 2, k=-1),
            "maxiter": steps + 1,
            "xatol": 0,
            "fatol": 0,
        }
        theirs = optimize.minimize(
            lambda x, s=shift: rosenbrock(s, x), start, method="Nelder-Mead", options=options
        )
        assert ours.point[:, run] == pytest.approx(theirs.x, abs=1e-9)
    assert not ours.converged.any()


def test_nelder_mead_finds_each_runs_minimum():
    shifts = np.linspace(-1, 2, 50)
    found = minimize(rosenbrock, shifts, np.zeros((2, 50)), step=0.5)
    assert found.converged.all()
    assert found.point == pytest.approx(np.array([shifts, shifts**2]), abs=1e-6)


def test_searches_stop_at_their_ends():
    levels = np.array([-5, 0, 3, 10, 99])
    assert first_step(lambda step: step >= levels, 1, np.full(5, 10)).tolist() == [1, 1, 3, 10, 10]
    assert falling_root(lambda x: levels - x**2, np.full(5, 4.0)) == pytest.approx([0, 0, 3**0.5, 10**0.5, 4])


@pytest.mark.parametrize("shape", [Shape.BEVERTON_HOLT, Shape.RICKER])
def test_steepness_means_what_it_says(shape):
    curve = curve_from_steepness(shape, np.array(1000.0), np.array(0.7), np.array(2.0))
    assert curve.recruits(np.array([2000.0, 400.0])) == pytest.approx([1000, 700])
    settled = curve.equilibrium(np.array(0.9))
    assert curve.recruits(0.9 * settled) == pytest.approx(settled)


@pytest.mark.parametrize(
    ("curve", "at_five"),
    [
        (GrowthCurve(GrowthForm.RICHARDS, 200, 0.2, -0.5, 1, 1e-5, 3, 6, 0), 80 * (1 - np.exp(-1.2)) ** 3),
        (GrowthCurve(GrowthForm.RICHARDS, 200, 0.2, 0, -2, 1e-5, 3, 3, 3), 80 * (1 + 2 / np.e) ** -1.5),
        (GrowthCurve(GrowthForm.GOMPERTZ, 150, 0.3, 5, 1, 1, 1, 4, 4), 150 / np.e),
    ],
)
def test_growth_and_its_inverse(curve, at_five):
    assert curve.weight(np.array(5.0)) == pytest.approx(at_five)
    assert curve.age(at_five) == pytest.approx(5)


def test_summary_leaves_out_run_zero_and_ranks_as_the_original():
    values = np.concatenate([[999.0], np.arange(100.0, 0, -1)])
    assert summarise(values, 80) == pytest.approx([10, 50.5, 91, 50.5, 999, np.sqrt(100 * 101 / 12)])
    assert summarise(np.array([7.0]), 80).tolist() == [7, 7, 7, 7, 7, 0]
