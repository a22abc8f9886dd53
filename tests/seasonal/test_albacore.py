"""Ijima's (2020) worked example, against an independent implementation and Stock Synthesis."""

import pytest
from numpy.testing import assert_allclose

import pro2box
from tests.support.places import ROOT

# Stock Synthesis's own forecast of SSB for 2016-2045.
FORECAST = [
    *(76229.4, 67309.4, 66062.0, 71964.7, 75955.1, 77765.6, 78578.0, 78858.1, 79067.0, 79301.0),
    *(79503.9, 79653.4, 79753.2, 79816.1, 79856.7, 79884.3, 79903.7, 79917.4, 79927.0, 79933.6),
    *(79938.1, 79941.2, 79943.3, 79944.7, 79945.7, 79946.4, 79946.9, 79947.2, 79947.4, 79947.5),
]


@pytest.fixture(scope="module")
def results():
    return pro2box.project(ROOT / "examples" / "albacore" / "study.toml")


def test_constant_f_follows_stock_synthesis(results):
    error = abs(results["ssb"].sel(scenario=1, run=0, box=1).values[-30:] / FORECAST - 1)
    assert error.max() < 4.94e-3
    assert (error.argmax(), error[0] < 2e-7, error[-1] < 5.4e-5) == (3, True, True)


@pytest.mark.parametrize(
    ("scenario", "expected"),
    [
        (1, [79254.234, 79951.702, 93180.270, 1]),
        (2, [89456.596, 93847.250, 80000, 0.779388]),
        (3, [94289.357, 90181.063, 83749.980, 0.836377]),
        (4, [88603.157, 89759.383, 83970.239, 0.840732]),
    ],
)
def test_each_harvest(results, scenario, expected):
    asked = [("ssb", 2025), ("ssb", 2045), ("yield", 2045), ("f_multiplier", 2045)]
    assert_allclose(
        [float(results[name].sel(scenario=scenario, run=0, box=1, year=year)) for name, year in asked],
        expected,
        rtol=1e-6,
    )


@pytest.mark.parametrize(
    ("benchmark", "quantity", "expected", "tolerance"),
    [
        ("current", "ssb_per_recruit", 0.3703099, 1e-6),
        ("current", "spr", 0.3703099 / 0.7597122, 1e-6),
        ("current", "yield_per_recruit", 0.4315793, 1e-6),
        ("spr3", "f_multiplier", 1.293045, 1e-6),
        ("spr1", "f_multiplier", 2.368361, 1e-6),
        ("f0.1", "f_multiplier", 2.97528, 1e-5),
        ("msy", "f_multiplier", 2.65147, 1e-5),
        ("msy", "yield", 130780, 1e-5),
    ],
)
def test_reference_points(results, benchmark, quantity, expected, tolerance):
    assert float(
        results.benchmarks.sel(benchmark=benchmark, quantity=quantity, run=0, box=1)
    ) == pytest.approx(expected, rel=tolerance)
