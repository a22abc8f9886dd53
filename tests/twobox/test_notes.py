"""What a run says on standard error."""

import pytest

import pro2box
from tests.support.files import edit
from tests.support.simulate import Scenario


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


@pytest.mark.parametrize(
    ("odd", "label"),
    [
        (Scenario("2*3000 99*4000", "2*0.9 99*3"), "TAC 4,000"),
        (Scenario("2*3000 99*1e9", "99*-0.1"), "F0.1"),
        (Scenario("2*3000 99*2000", "2*0.1 99*3"), "TAC 3,000 up to F 0.1, then TAC 2,000 from 2022"),
    ],
)
def test_an_opening_catch_is_shared_although_one_f_limit_differs(odd, label, folder):
    scenarios = [odd, Scenario("2*3000 99*2000"), Scenario("2*3000 99*1000")]
    assert pro2box.project(folder(scenarios=scenarios)).scenarios == (label, "TAC 2,000", "TAC 1,000")


def test_an_opening_at_different_f_is_not_shared(folder):
    scenarios = [Scenario("1e9 99*2000", "0.1 99*3"), Scenario("1e9 99*1000", "0.2 99*3")]
    assert pro2box.project(folder(scenarios=scenarios)).scenarios[0] == "F 0.1, then TAC 2,000 from 2021"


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
