"""Each of the original's faults is named when a run meets it, and only then."""

import re

import pytest

import pro2box
from pro2box.twobox.known_faults import REPRODUCED
from tests.support.files import edit, set_item
from tests.support.simulate import NO_TAC, Scenario

OLD, OVERLAP, SEXES = {"edition": "2.01"}, {"model": "overlap"}, {"model": "sexes"}
FLAG = {"items": {"correct lognormal bias": "0 1"}}
CORRELATED = {"curves": ("-1 620000 2500 0.5 0.6 0.2",)}
FITTED = {"curves": ("1 0 0 0.1 0.5 0",)}
TWO_LINES = {"curves": ("-3 500000 18000 0.3 0 0", "-3 400000 9000 0.3 0 0")}
STEEP = {"curves": ("-7 600000 0.8 0.3 0 0",) * 2}
ONE_SCENARIO = {"scenarios": [Scenario("99*2000")]}
TO_THE_LAST_YEAR = {"recruitment years": "2002 2019 2001 2015"}
AGE_ZERO = {"first_age": 0, **FITTED}


def curves(*lines):
    return {"curves": lines}


def targets(text):
    return {"items": {"SPR targets": text}}


def tacs(first, second, f="99*0.4"):
    return {"scenarios": [Scenario({(1, 1): first, (1, 2): second}, f)]}


# The code; a study that meets it; and changes to that study, each of which avoids it.
FAULTS = [
    (1, {}, [OLD]),
    (2, SEXES, [{"bootstraps": 0}, curves("-1 620000 2500 0 0 0"), curves("-6 500000 0 0.3 0 0")]),
    (2, SEXES | {"patch": 2} | curves("-1 620000 2500 0 0 0"), [{"errors": 2}]),
    (2, SEXES | {"bootstraps": 0, "bias_correction": 1}, []),
    (3, {"fleets": 2} | tacs("99*0", "99*300"), [tacs("99*900", "99*300"), tacs("99*0", NO_TAC)]),
    (
        3,
        {"fleets": 2} | tacs("99*200", "99*3000", {(1, 1): "99*3", (1, 2): "99*0.4"}),
        [tacs(NO_TAC, NO_TAC)],
    ),
    (4, SEXES, [OVERLAP, curves("-6 500000 0 0 0 0")]),
    (4, SEXES | curves("-6 500000 18000 0 0 0"), [curves("-6 500000 100 0 0 0")]),
    (5, {"model": "diffusion"}, [{"transfer": (0, 0)}, OVERLAP]),
    (6, OVERLAP, [SEXES]),
    (7, OVERLAP | {"weights": 2}, [{"weights": 1}, {"model": "one"}]),
    (8, CORRELATED | {"patch": 2}, [{"patch": 0}, {"bootstraps": 0}, FLAG]),
    (8, OLD | CORRELATED | {"patch": 2}, [curves("-1 620000 2500 0.5 0 0.2")]),
    (9, {"bias_correction": 1}, [TWO_LINES, {"errors": 2}]),
    (10, OLD | FITTED, [CORRELATED, curves("1 0 0 0.1 0 0"), {"edition": "3.0"}]),
    (10, OLD | curves("4 0 0 0.1 0 0"), [curves("4 0 0 -0.1 0 0")]),
    (10, FLAG | curves("4 0 0 0 0 0"), [{"items": {}}, FITTED]),
    (11, FITTED, [ONE_SCENARIO, CORRELATED]),
    (11, curves("-2 70.1234 5.1e-5 0.3 0 0"), [curves("-2 70.123 5.1e-5 0.3 0 0")]),
    (12, {"errors": 2} | curves("3 0 0 0 0 0"), [{"errors": 1}]),
    (13, {"errors": 2} | curves("-1 620000 2500 900000 0 0"), [curves("-1 620000 2500 9000 0 0")]),
    (14, OVERLAP | TWO_LINES, [{"transfer": (0, 0)}, STEEP]),
    (15, OVERLAP | {"yield_box": 1}, [{"yield_box": 3}]),
    (16, FLAG | CORRELATED, [{"items": {}}, curves("-1 620000 2500 0.5 0.6 0")]),
    (16, FITTED | {"items": FLAG["items"] | TO_THE_LAST_YEAR}, [curves("4 0 0 0 0 0")]),
    (17, SEXES | curves("-6 500000 0 0 0 0"), [{"bootstraps": 0}, {"model": "one"}]),
    (17, OLD | SEXES | {"bootstraps": 0, "patch": 2} | curves("-6 500000 0 0 0 0"), []),
    (18, OVERLAP | {"f_ratio": -1}, [{"f_ratio": -999}]),
    (19, OVERLAP | curves("-1 620000 2500 0.3 0 0", "-3 400000 9000 0.3 0 0"), [TWO_LINES]),
    (20, OLD | curves("1 0 0 0 0 0"), [FITTED, curves("6 0 0 0 0 0"), {"edition": "3.0"}]),
    (21, OLD | curves("3 0 0 2 0 0"), [curves("3 0 0 0.01 0 0"), curves("1 0 0 2 0 0")]),
    (22, OVERLAP | curves("-1 620000 2500 0.3 0 0", "1 0 0 0 0 0"), [curves("1 0 0 0 0 0", "1 0 0 0 0 0")]),
    (22, OVERLAP | curves("-1 620000 2500 0.3 0 0", STEEP["curves"][0]), [STEEP]),
    (23, SEXES | {"scenarios": [Scenario("99*1000", "99*-2")]}, [ONE_SCENARIO]),
    (24, curves("-6 500000 18000 0 0 0"), [curves("-6 500000 10 0 0 0")]),
    (25, SEXES | STEEP | {"limiting_sex": 2}, [CORRELATED]),
    (26, OVERLAP | curves("7 0 0 0 0 0", "7 0 0 0 0 0"), [STEEP]),
    (27, OLD | {"vulnerability": "6*0 2*1"}, [{"edition": "3.0"}, {"vulnerability": "4*0 4*1"}]),
    (28, targets("0.2 0.29 0.4"), [targets("0.2 0.28 0.4")]),
    (28, targets("0.2 0.4 0.4"), []),
    (29, AGE_ZERO | {"items": {"recruitment years": "2000 2016 2001 2015"}}, [{"items": {}}, OLD]),
    (30, FITTED | {"patch": 3} | FLAG, [ONE_SCENARIO, {"patch": 0}]),
    (31, SEXES | {"patch": 3} | curves("-3 1000 1 0.3 0 0"), [curves("-3 900000 1 0.1 0 0")]),
    (32, SEXES | {"bias_correction": 1}, [{"bias_correction": 0}]),
    (
        36,
        OLD | OVERLAP | curves("-2 70 5e-5 0.3 0 0", "-2 70 5e-5 0.3 0 0"),
        [{"edition": "3.0"}, {"model": "one"}],
    ),
]


def codes(notes):
    return {int(code) for code in re.findall(r"\(D(\d+)\)", "\n".join(notes))}


@pytest.fixture
def project(folder):
    def run(changes, **options):
        changes = {"bootstraps": 3, "end_year": 2024} | changes
        items = changes.pop("items", {})
        vulnerability = changes.pop("vulnerability", None)
        control = folder(**changes)
        if vulnerability:
            edit(control.parent / "vulnerability.txt", r"8\*1", vulnerability)
        for remark, value in items.items():
            set_item(control, remark, value)
        return pro2box.project(control, **options)

    return run


@pytest.mark.parametrize(("code", "meets", "avoids"), FAULTS, ids=[f"D{row[0]}" for row in FAULTS])
def test_a_fault_is_named_when_met_and_only_then(project, code, meets, avoids):
    assert code in codes(project(meets).notes)
    for changes in avoids:
        assert code not in codes(project(meets | changes).notes), changes

    original = project(meets, as_original=True)
    assert (code in codes(original.warnings)) == (code not in REPRODUCED)
    assert set(original.warnings) <= set(original.notes)
    assert not any(note.startswith("Differs") for note in original.notes)


@pytest.mark.parametrize(
    ("meets", "avoids", "words"),
    [
        (curves("-1 620000 400000 0.3 0 0"), CORRELATED, "SSB or yield at MSY is 0"),
        (curves("-1 620000 2500 3000000 0 0"), curves("-1 620000 2500 9000 0 0"), "negative recruitments"),
    ],
)
def test_as_original_says_where_it_may_not_match(meets, avoids, words, project):
    errors = {"errors": 2, "end_year": 2030}
    said = [" ".join(project(errors | each, as_original=True).warnings) for each in (meets, avoids)]
    assert (f"may not match PRO-2BOX: {words}" in said[0], "may not match" in said[1]) == (True, False)


def test_an_ordinary_run_meets_nothing_and_warns_of_nothing(project):
    results = project(OLD)
    assert (codes(results.notes), results.warnings) == (set(), ())


def test_faults_that_change_no_advice_share_a_line(project):
    assert [codes([note]) for note in project(FITTED).notes if "Differs" in note] == [{1, 11}]


def test_rounding_that_wipes_out_a_parameter_has_a_line_of_its_own(project):
    notes = project(OVERLAP | curves("-1 620000 2500 0.3 0 0", "-2 70 4e-5 0.3 0 0")).notes
    assert {11} in [codes([note]) for note in notes if "no advice" not in note]


@pytest.mark.parametrize(
    ("name", "code"),
    [
        ("v3-sexes-code-tac", 23),
        ("v3-sexes-patch", 2),
        ("v3-sexes-steepness", 25),
        ("v3-sexes-type6-patch", 17),
        ("v3-two-stock-fitted-steepness", 26),
        ("v2-fit-first-only", 22),
    ],
)
def test_a_folder_far_from_the_original_says_why(shared, name, code):
    notes = pro2box.project(shared / "faults" / name / "control.txt").notes
    assert any(note.startswith(f"Differs from PRO-2BOX (D{code}): ") for note in notes)


def test_as_original_stands_beside_the_advice_and_in_the_record(folder, cli):
    control = folder(**OLD)
    assert "faults included" in cli("run", control, "--as-original").stderr
    assert "faults included" in (control.parent / "pro2box-run.json").read_text(encoding="utf-8")
    refused = cli("run", control, "--as-original", "--exact")
    assert refused.exit_code == 2
    assert "do not go together" in refused.stderr


def test_solve_uses_the_faults(folder, cli):
    control = folder(**OLD, bootstraps=30, curves=("1 0 0 0 0 0",))  # D20: no deviations
    right, original = (
        cli("solve", control, "--probability", 0.6, "--year", 2030, *flag) for flag in ([], ["--as-original"])
    )
    assert "faults included" in original.output
    assert re.findall(r"[\d,]{5}", right.stdout) != re.findall(r"[\d,]{5}", original.stdout)


def test_later_scenarios_have_their_own_patched_history(project):
    recruits = (
        project(FITTED | {"patch": 3} | FLAG, as_original=True)["recruits"].sel(box=1, year=2017).values
    )
    assert abs(recruits[1, 1] / recruits[0, 1] - 1) > 1e-3  # D30
    assert recruits[1, -1] == pytest.approx(recruits[0, -1], rel=1e-3)


def test_negative_recruits_are_written_and_read_back(folder):
    control = folder(errors=2, curves=("-1 620000 2500 900000 0 0",))
    edit(control, "^0 +patch", "2  patch")
    results = pro2box.run(control, as_original=True)
    rows = [line.split()[2:] for line in (control.parent / "RECRT.OUT").read_text("ascii").splitlines()]
    expected = results["recruits"].sel(box=1).values.ravel()
    assert expected.min() < 0
    assert [float(cell) for row in rows for cell in row] == pytest.approx(expected, rel=1e-3)


def test_a_zone_that_the_original_leaves_arbitrary_is_not_claimed_as_reproduced(project):
    results = project(OVERLAP | {"yield_box": 1, "transfer": (0, 0.2)}, as_original=True)
    assert codes(results.warnings) == {15}


@pytest.mark.parametrize("changes", [{}, OLD, OVERLAP | {"patch": 2, "errors": 2}])
@pytest.mark.parametrize("as_original", [False, True])
def test_a_run_with_no_projected_years_writes_its_history(folder, changes, as_original):
    control = folder(end_year=2019, **changes)
    results = pro2box.run(control, as_original=as_original)
    row = next(control.parent.glob("YIELD*.OUT")).read_text("ascii").splitlines()[-1]
    assert len(row.split()) == 2 + len(results.years) == 22
