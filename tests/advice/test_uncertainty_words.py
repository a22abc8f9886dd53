"""The sentence on which uncertainties the probabilities carry."""

import pytest

import pro2box
from tests.seasonal.past.test_uncertainty import study as with_covariance
from tests.support.places import ROOT
from tests.support.small_estimates import Estimated
from tests.support.small_report import STATUS_QUO, write_study


def carried(results):
    return [name for name, is_carried in results.basis.uncertainty.items() if is_carried]


def test_a_seasonal_study_carries_what_it_draws(tmp_path):
    rest = f"[implementation]\nerror = 0.1\n{STATUS_QUO}"
    assert carried(pro2box.project(write_study(tmp_path, rest))) == [
        "future recruitment",
        "compliance with the TAC",
    ]
    model = Estimated(uncertain_benchmarks=True)  # its MSY is a proxy, which leaves our Fmsy as it is
    assert carried(pro2box.project(with_covariance(tmp_path, model=model, runs=3))) == [
        "the starting stock",
        "SSBmsy",
    ]


@pytest.mark.parametrize(
    ("bootstraps", "expected"),
    [
        (0, ["future recruitment"]),
        (
            3,
            [
                "the starting stock",
                "the benchmarks",
                "future recruitment",
                "selectivity",
            ],
        ),
    ],
)
def test_a_run_folder_carries_what_its_bootstraps_vary(bootstraps, expected, folder):
    assert carried(pro2box.project(folder(bootstraps=bootstraps), simulations=3)) == expected


def test_the_record_keeps_it_and_the_page_says_it(cli, tmp_path, monkeypatch):
    monkeypatch.setattr("pro2box.advice.report.page.pictures", lambda *given: [])
    cli(
        "run",
        ROOT / "examples" / "stock-synthesis" / "study.toml",
        "--output-dir",
        tmp_path,
        "--simulations",
        3,
    )
    cli("report", tmp_path, "--output", tmp_path / "report.html")
    sentence = (
        "The probabilities carry the uncertainty of the starting stock, SSBmsy(assessment), Fmsy(assessment) and "
        "future recruitment, and hold fixed the shape of the spawner-recruit curve, M, selectivity, growth and "
        "compliance with the TAC."
    )
    assert sentence in (tmp_path / "report.html").read_text(encoding="utf-8")
