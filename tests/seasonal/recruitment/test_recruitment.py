"""Each stochastic option, by its distribution."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.support.small_report import R0, SIGMA, STATUS_QUO, STEEPNESS, Model, deviation


@pytest.fixture
def draw(project):
    """Gives the random runs' recruits and SSB, and their recruits relative to the curve."""

    def run(settings, model=None, h=STEEPNESS, r0=R0, s0=12_500, harvest=""):
        future = project(
            f"[recruitment]\n{settings}\n{STATUS_QUO}{harvest}", model, projection="simulations = 5000"
        )[1]
        ssb, recruits = future("ssb"), future("recruits")
        capped = np.minimum(ssb, s0) if model and model.curve == 6 else ssb
        factor = recruits / (4 * h * r0 * capped / (s0 * (1 - h) + capped * (5 * h - 1)))
        return recruits[1:], ssb[1:], factor

    return run


def assert_normal(values, mean, sd):
    from scipy import stats

    assert stats.kstest(values.ravel(), stats.norm(mean, sd).cdf).pvalue > 0.001


def assert_uniform_over(values, pool):
    from scipy import stats

    found, counts = np.unique(values.round(6), return_counts=True)
    assert_allclose(found, np.sort(pool), rtol=2e-5)
    assert stats.chisquare(counts).pvalue > 0.001


def test_lognormal(draw):
    factor = draw("")[2]
    assert_allclose(factor[0], 1)
    assert_normal(np.log(factor[1:]), -(SIGMA**2) / 2, SIGMA)
    assert np.abs(np.corrcoef(factor[1:].T) - np.eye(4)).max() < 0.05


def test_overridden_parameters_and_the_flat_top(draw):
    assert_normal(
        np.log(draw("steepness = 0.5\nr0 = 900\nssb0 = 700\nsigma = 0.2", h=0.5, r0=900, s0=700)[2][1:]),
        -0.02,
        0.2,
    )
    assert_allclose(draw('model = "deterministic"\nssb0 = 700', Model(curve=6), s0=700)[0], R0)


def test_ar1(draw):
    logs = np.log(draw('model = "ar1"\nrho = 0.7')[2][1:])
    for year in range(4):
        assert_normal(logs[:, year], -(SIGMA**2) / 2, SIGMA)
    assert_allclose(np.corrcoef(logs.T)[0], 0.7 ** np.arange(4), atol=0.035)


def test_covariate(draw):
    factor = draw('model = "covariate"\ncoefficient = 0.3\ncovariate = [1, -2, 0, 4]')[2]
    assert_allclose(factor[0], 1)
    assert_normal(np.log(factor[1:]) - [0.3, -0.6, 0, 1.2], -(SIGMA**2) / 2, SIGMA)


@pytest.mark.parametrize("rescale", [False, True])
def test_resampled_deviations(rescale, draw):
    pool = np.exp([deviation(year) for year in range(2004, 2011)])
    factor = draw(f'model = "resampled_deviations"\nyears = [2004, 2010]\nrescale = {str(rescale).lower()}')[
        2
    ]
    assert_uniform_over(factor[1:], pool / (pool.mean() if rescale else np.exp(SIGMA**2 / 2)))


@pytest.mark.parametrize("curve", [3, 2])
def test_resampled(curve, draw):
    model = Model(curve=curve)
    assert_uniform_over(
        draw('model = "resampled"\nyears = [2003, 2008]', model)[0],
        [model.recruits[year] for year in range(2003, 2009)],
    )


def test_two_phase(draw):
    model, years = Model(), range(2008, 2015)
    recruits, ssb, _ = draw('model = "two_phase"\nyears = [2008, 2014]', model, harvest="f_multiplier = 0.3")
    median = float(f"{np.median([model.ssb[year] for year in years]):.6g}")
    for above in (False, True):
        pool = [model.recruits[year] for year in years if (model.ssb[year] > 1.00001 * median) == above]
        assert_uniform_over(recruits[(ssb > median) == above], pool)


@pytest.mark.parametrize("model", ["lognormal", "resampled"])
def test_hockey_stick(model, draw):
    past = Model().simulate().ssb
    for setting, hinge in (
        ("hockey_stick = 9000", 9000),
        ("hockey_stick_quantile = 0.9", np.quantile([past[y] for y in range(2001, 2015)], 0.9)),
    ):
        (bent, ssb, _), (plain, *_) = draw(f'model = "{model}"\n{setting}'), draw(f'model = "{model}"')
        assert ssb[0, 0] < hinge
        assert_allclose(bent[:, 0], plain[:, 0] * ssb[:, 0] / hinge, rtol=1e-5)


@pytest.mark.parametrize("file", ["ss.cor", "covar.sso"])
def test_initial_numbers(file, project, tmp_path):
    numbers = Model().simulate().numbers
    cells = [(0, 1), (0, 3), (1, 1), (1, 3)]
    mean = np.array([numbers[2015, 0, *cell] for cell in cells])
    correlation = np.array([[1, 0.5, 1, 0], [0.5, 1, 0.5, -0.3], [1, 0.5, 1, 0], [0, -0.3, 0, 1]])
    cor, covar = (
        ["The determinant", " index name value std.dev"],
        ["active-i active-j all-i all-j Par?-i Par?-j label-i label-j corr"],
    )
    for i, (sex, age) in enumerate(cells):
        cor.append(
            f"{i + 1} Extra_Std {mean[i]:.4e} {0.1 * mean[i]:.4e} {' '.join(map(str, correlation[i, : i + 1]))}"
        )
        covar.append(f"{i + 1} 0 9 9 Der Std NatAge_std_All_{('Fem', 'Mal')[sex]}_A_{age} _ {0.1 * mean[i]}")
        covar += [f"{i + 1} {j + 1} 9 9 Der Der a b {correlation[i, j]}" for j in range(i)]
    (tmp_path / file).write_text("\n".join(cor if file == "ss.cor" else covar) + "\n", encoding="ascii")

    future = project(
        f'[initial_numbers]\ncovariance = "{file}"\ncv_inflation = 0.05\n{STATUS_QUO}',
        projection="simulations = 5000",
    )[1]
    drawn = np.array([future("numbers")[:, sex, age, 0] for sex, age in cells])
    assert_allclose(drawn[:, 0], mean, rtol=1e-5)
    for values, centre in zip(drawn[:, 1:], mean, strict=True):
        assert_normal(values, centre, 0.15 * centre)
    assert_allclose(np.corrcoef(drawn[:, 1:]), correlation, atol=0.04)
