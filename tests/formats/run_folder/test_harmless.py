"""What the original takes and does no harm is taken, and means what the plain form means."""

from pathlib import Path

import numpy as np
import pytest

from pro2box.core.errors import InputError
from pro2box.core.notes import warning_texts
from pro2box.formats.run_folder.folder import read_folder
from tests.support.files import edit, result_files, set_item, table
from tests.support.simulate import Scenario


def study_of(control):
    return read_folder(control, Path()).study


def test_the_manuals_other_codes_for_the_spr_targets(folder):
    other = study_of(folder(scenarios=[Scenario("99*1e9", "-11 -12 99*-13")]))
    usual = study_of(folder("usual", scenarios=[Scenario("99*1e9", "-20 -30 99*-40")]))
    assert np.array_equal(other.scenarios[0].f_rule, usual.scenarios[0].f_rule)
    assert ("(D35)" in other.notes[0].text, usual.notes) == (True, ())


@pytest.mark.parametrize(("tac", "differs"), [("99*1500", True), ("99*1e9", False)])
def test_a_code_for_two_sexes_differs_only_if_the_tac_is_in_reach(tac, differs, folder):
    notes = study_of(folder(model="sexes", scenarios=[Scenario(tac, "99*-999")])).notes
    assert any("(D23)" in note.text for note in notes) == differs


@pytest.mark.parametrize(("kind", "warnings"), [(-1, 0), (1, 1)])
def test_an_optional_file_of_any_type_but_0_is_off(kind, warnings, folder):
    control = folder()
    edit(control, r"^-9 none +multipliers", f"{kind} absent.txt  multipliers")
    study = study_of(control)
    assert (study.recruitment_multipliers == 1).all()
    assert ("multiplier file is off" in study.notes[0].text, len(warning_texts(study.notes))) == (
        True,
        warnings,
    )


def test_a_file_that_a_script_appended_to_itself(folder):
    control = folder(discards=0.1, last_year_cv=0.2)
    clean = study_of(control).assessment
    for name in ("discards.txt", "numbers-errors.txt"):
        (control.parent / name).write_bytes((control.parent / name).read_bytes() * 3)
    study = study_of(control)
    assert np.array_equal(study.assessment.discarded, clean.discarded)
    assert np.array_equal(study.assessment.numbers_error, clean.numbers_error)
    (note,) = study.notes
    assert (note.place, "taken once" in note.text) == ("discards.txt, numbers-errors.txt", True)


def test_a_fecundity_modifier_above_one_scales_ssb(folder, cli):
    ssb = []
    for modifier in (1, 4):
        control = folder(f"times {modifier}")
        set_item(control, "maturity", f"0 0 6*{modifier}")
        assert ("fecundity modifier" in cli(control).stderr) == (modifier > 1)
        ssb.append(table(control.parent / "SStot.OUT")[0, 2:22])
    assert ssb[1] == pytest.approx(4 * ssb[0], rel=1e-3)


@pytest.mark.parametrize(
    ("curve", "years"),
    [
        ("-1 620000 2500 0.3 0 0", "2002 2025 2001 2025"),
        ("-1 620000 2500 0.3 0 0", "0 0 -1 -9"),
        ("1 620000 2500 0.3 0 0", "2002 2016 0 0"),
        ("6 0 0 0 0 0", "2002 2016 2015 2001"),
    ],
)
def test_years_that_nothing_uses_may_be_anything(curve, years, folder, cli):
    clean, control = folder("clean", curves=(curve,)), folder(curves=(curve,))
    set_item(clean, "recruitment years", "2002 2016 2003 2014")
    set_item(control, "recruitment years", years)
    assert "nothing uses them" in cli(control).stderr
    assert cli(clean).exit_code == 0
    assert result_files(control.parent) == result_files(clean.parent)


@pytest.mark.parametrize(
    ("curve", "years", "cause"),
    [
        ("-6 5e5 0 0 0 0", "2002 2025 2001 2015", "recruitment years 2002-2025 are outside"),
        ("1 620000 2500 0.3 0 0", "2016 2002 2001 2015", "recruitment years 2016-2002 are reversed"),
        ("4 0 0 0 0 0", "2002 2016 1999 2010", "spawner years 1999-2010 are outside"),
    ],
)
def test_years_that_are_used_must_be_in_the_data(curve, years, cause, folder):
    control = folder(curves=(curve,))
    set_item(control, "recruitment years", years)
    with pytest.raises(InputError, match=cause):
        study_of(control)


def test_placeholders_for_what_is_not_used(folder):
    control = folder(curves=("1 0 0 999 0 -999",))
    set_item(control, "spread of", -9999)
    edit(control, r"^\S+ \S+(.*transfer between)", r"2 none\1")
    assert study_of(control).notes == ()


def test_a_projection_that_ends_with_the_data_gives_history_and_benchmarks(folder, cli):
    short, full = folder(end_year=2019), folder("full")
    assert cli(short).exit_code == cli(full).exit_code == 0
    assert result_files(short.parent)["BENCH.OUT"] == result_files(full.parent)["BENCH.OUT"]
    assert np.array_equal(table(short.parent / "SStot.OUT"), table(full.parent / "SStot.OUT")[:, :22])
