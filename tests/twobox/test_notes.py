"""What a run says on standard error."""

import re

import pytest

import pro2box
from tests.support.files import edit
from tests.support.simulate import Scenario

OLD = {"edition": "2.01"}
TWO_LINES = ("-3 500000 18000 0.3 0 0", "-3 400000 9000 0.3 0 0")


@pytest.mark.parametrize(
    ("changes", "codes"),
    [
        (OLD, set()),
        ({}, {1}),
        ({**OLD, "model": "sexes"}, {2, 4}),
        ({**OLD, "fleets": 2, "scenarios": [Scenario("99*900")]}, {3}),
        ({**OLD, "fleets": 2, "scenarios": [Scenario(f="99*0.1")]}, set()),
        ({**OLD, "model": "diffusion", "weights": 2}, {5, 6, 7}),
        ({**OLD, "patch": 2, "curves": ("-1 620000 2500 0.5 0.6 0",)}, {8}),
        ({"bias_correction": 1}, {1, 9}),
        ({**OLD, "curves": ("4 0 0 0.1 0 0",)}, {10, 11}),
        ({**OLD, "errors": 2, "curves": ("3 0 0 -900000 0 0",)}, {11, 12, 13}),
        ({**OLD, "model": "overlap", "curves": TWO_LINES, "yield_box": 1}, {6, 14, 15}),
        ({"model": "sexes", "curves": ("-6 500000 0 0 0 0",)}, {1, 4, 17}),
        (
            {"model": "overlap", "f_ratio": -1, "curves": ("-1 620000 2500 0.3 0 0", TWO_LINES[1])},
            {1, 6, 18, 19},
        ),
    ],
)
def test_known_faults_are_named_once_each(folder, changes, codes):
    notes = "\n".join(pro2box.project(folder(**changes)).notes)
    assert sorted(map(int, re.findall(r"\(D(\d+)\)", notes))) == sorted(codes)


def test_an_estimated_residual_is_observed_less_predicted(folder):
    control = folder(curves=("4 0 0 0 0 0",))
    edit(control, "^0 0  ", "0 1  ")
    edit(control, "^2002 2016", "2002 2019")
    results = pro2box.run(control)
    level, residual = map(
        float, (control.parent / "SR_PARMS.OUT").read_text("ascii").splitlines()[1].split()[2::4]
    )
    last = float(results["recruits"].sel(scenario=1, run=0, box=1, year=2019))
    assert (residual > 0) == (last > level)
    assert any("(D16)" in note for note in results.notes)


def test_a_tac_that_cannot_be_taken_is_reported_but_a_placeholder_is_not(folder):
    scenarios = [
        Scenario("99*1000"),
        Scenario("2*1000 99*25000", "99*0.5"),
        Scenario(f="99*-0.1"),
        Scenario("99*1000", "99*0"),
    ]
    notes = [note for note in pro2box.project(folder(scenarios=scenarios)).notes if "TAC" in note]
    assert [note[:59] for note in notes] == [
        "Scenario 2: the TAC could not be taken from 2022, in 100% o",
        "Scenario 4: the TAC could not be taken from 2020, in 100% o",
    ]


def test_bounds_and_doubtful_fits_are_reported(folder):
    assert any(
        note.startswith("Fmax ran into its bound") for note in pro2box.project(folder(natural=1.0)).notes
    )
    control = folder("fit", curves=("1 0 0 0 0 0",), bootstraps=30)
    edit(control, "^2002 2016", "2002 2005")
    assert any("straight line" in note for note in pro2box.project(control).notes)


def test_labels_leave_out_what_all_scenarios_share(folder):
    scenarios = [
        Scenario("3000 99*2000"),
        Scenario("3000 99*1e9", "3 99*-0.1"),
        Scenario("3000 2*1000 99*2500.5"),
        Scenario("3000 99*2000", "3 99*-30"),
        Scenario("3000 99*1e9", "3 99*0.15"),
    ]
    assert pro2box.project(folder(scenarios=scenarios)).scenarios == (
        "TAC 2,000",
        "F0.1",
        "TAC 1,000, then TAC 2,500.5 from 2023",
        "TAC 2,000 up to F30%",
        "F 0.15",
    )
