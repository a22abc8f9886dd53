"""Slips that leave a file legal: each is refused, or named with its file and line."""

import re
import shutil
import tracemalloc
from pathlib import Path

import pytest

from pro2box.core.errors import InputError
from pro2box.core.notes import warning_texts
from pro2box.formats.run_folder.folder import read_folder
from tests.support.files import edit, line_of, set_item
from tests.support.places import ROOT

YEARS = 16  # that examples/one-stock projects, from 2025; it lands about 5,500 t
RISING = [str(tac) for tac in range(2000, 4200, 100)]


def header(first, prefix="", between=" "):
    return between.join(f"{prefix}{year}" for year in range(first, first + YEARS + 1))


@pytest.fixture
def with_quotas(tmp_path):
    run = shutil.copytree(ROOT / "examples" / "one-stock", tmp_path / "run")

    def read(tacs, limits="1 1 100*3", encoding="utf-8"):
        (run / "quotas.txt").write_text(f"1\n{tacs}\n-1\n{limits}\n-1\n", encoding=encoding)
        return read_folder(run / "control.txt", Path()).study

    return read


@pytest.mark.parametrize(
    ("tacs", "cause"),
    [
        *(
            (between.join(["1", "1", *[f"2{mark}500"] * YEARS]), "thousands mark")
            for between in ";\t, "
            for mark in "\xa0\u202f\u2009 ,"
        ),
        ("1 1 2\xa0500 100*3000", "thousands mark"),
        ("1;1;2 500;100*3000", "thousands mark"),
        ("1 1 100*2'500", "comes"),
        ("1 1 100*2\u2019500", "comes"),
        ("1 1 100*1.002.500", "comes"),
        ("1;1;2000;;100*2500", "is empty"),
        (f"box fleet {header(2024)}\n1 1 100*2500", "2024-2040, are not the projected years, 2025-2040"),
        (f"\t\t{header(2026, between=chr(9))}\n1 1 100*2500", "are not the projected years"),
        (f"box,fleet,{header(2024, 'X', ',')}\n1 1 100*2500", "are not the projected years"),
        ("box fleet 2025 2030 2035\n1 1 100*2500", "are not the projected years"),
        ("box 1 fleet 1 100*2500", "starts with words"),
        ("East purse seine " + " ".join(RISING), "starts with words"),
    ],
)
def test_ambiguous_quota_rows_are_refused(tacs, cause, with_quotas):
    with pytest.raises(InputError, match=rf"quotas.txt, line 2: .*{cause}"):
        with_quotas(tacs)


@pytest.mark.parametrize(
    ("tacs", "limits", "doubt"),
    [
        ("1;1;" + "2.500;" * YEARS, "1 1 100*3", "line 2: the TAC of 2.5 in 2025 is about a thousandth"),
        ("1 1 100*45.000", "1 1 100*3", "line 2: the TAC of 45 in 2025 is about a thousandth"),
        ("1 1 100*2 500", "1 1 100*3", "line 2: the TAC of 2 in 2025 is about a thousandth"),
        ("1 1 100*102 500", "1 1 100*3", "line 2: in 100*102 500, the last number is ignored"),
        ("1 1 3000 4 500 100*3000", "1 1 100*3", "line 2: the TAC of 4 in 2026"),
        ("1 1 100*2500000", "1 1 100*3", "line 2: the TAC of 2,500,000 in 2025 is about a thousand times"),
        ("1 1 100*2500", "", "line 2: in scenario 1, a fleet has a TAC but no row of F limits"),
        ("", "1 1 100*-2", "line 4: in scenario 1, a fleet has an F limit but no row of TACs"),
        (f"# box fleet {header(2024)}\n1 1 100*2500", "1 1 100*3", "line 2: the header's years"),
        ("\t".join(["1", "1", "900", "", *RISING[:15]]), "1 1 100*3", "line 2: there is an empty cell"),
    ],
)
def test_doubtful_quota_rows_get_a_warning(tacs, limits, doubt, with_quotas):
    assert any(
        f"quotas.txt, {doubt}" in warning for warning in warning_texts(with_quotas(tacs, limits).notes)
    )


@pytest.mark.parametrize(
    ("tacs", "limits", "first"),
    [
        ("1 1 100*2500000", "1 1 100*0.2", 2500000),
        ("1 1 100*2500000", "1 1 100*-2", 2500000),
        ("1 1 100*9999999", "1 1 100*1.2", 9999999),
        ("1 1 100*0.001", "1 1 100*3", 0.001),
        ("1 1 100*0", "", 0),
        ("1 1 " + "500 " * 40, "1 1 100*3", 500),
        ("1\t1\t" + "500 " * 40, "1 1 100*3", 500),
        ("1,1,50,100,150,200,250,100*300", "1 1 100*3", 50),
        ("1\t1\t\t900\t100*800", "1 1 100*3", 900),
        ("\t\t".join(["1", "1", *RISING]), "1 1 100*3", 2000),
        (f"box fleet {header(2025)}\n1 1 100*2500", "1 1 100*3", 2500),
        (f"{header(2025)}\n1 1 " + " ".join(RISING), "1 1 100*3", 2000),
        ("Scenario 1: 100*2500 from 2025\n1 1 100*2500", "1 1 100*3", 2500),
        ("# as agreed in 2021, 2022, 2023 and 2024\n1 1 100*2500", "1 1 100*3", 2500),
    ],
)
def test_sound_quota_rows_raise_no_alarm(tacs, limits, first, with_quotas):
    study = with_quotas(tacs, limits)
    assert (study.notes, study.scenarios[0].tac[0, 0, 0]) == ((), first)


def test_a_no_break_space_in_a_windows_code_page(with_quotas):
    with pytest.raises(InputError, match="thousands mark"):
        with_quotas("1;1;2\xa0500;100*3000", encoding="cp1252")


@pytest.mark.parametrize(
    "control", sorted(ROOT.glob("examples/*/control.txt")), ids=lambda path: path.parent.name
)
def test_the_examples_raise_no_alarm(control):
    assert read_folder(control, control.parent).study.notes == ()


def scale_row(path, start, times, cells=slice(None)):
    def scaled(row):
        values = row[1].split()
        values[cells] = [f"{float(value) * times:g}" for value in values[cells]]
        return " ".join([start, *values])

    edit(path, rf"^{start} (.*)$", scaled)


@pytest.mark.parametrize(
    ("file", "row", "times", "cells", "doubt"),
    [
        ("catch", "1 1 2018", 1e-3, slice(None), "the catch of age 1 in 2018"),
        ("catch", "1 1 2018", 1e-3, slice(2, 3), "the catch of age 3 in 2018"),
        ("catch", "1 1 2010", 10, slice(None), "the catch in 2010"),
        ("weights", "1 1 2019", 1e-3, slice(3, 4), "the weight of age 4 in 2019"),
        ("weights", "1 0 2012", 1e3, slice(None), "the weight of age 1 in 2012"),
        ("weights", "1 0 2019", 0, slice(5, 6), "the weight of age 6 in 2019 is 0"),
    ],
)
def test_weights_and_catches_out_of_scale(file, row, times, cells, doubt, folder):
    control = folder(patch=2)
    path = control.parent / f"{file}.txt"
    scale_row(path, row, times, cells)
    (warning,) = warning_texts(read_folder(control, Path()).study.notes)
    assert warning.startswith(f"{file}.txt, line {line_of(path, row)}: {doubt}")


@pytest.mark.parametrize(("fleet", "age"), [(1, 1), (0, 2)])
def test_a_weight_that_is_0_in_every_year(fleet, age, folder):
    control = folder()
    edit(control.parent / "weights.txt", rf"^(1 {fleet} \d+) \S+ \S+ \S+", r"\1 0 0 0", count=0)
    (warning,) = warning_texts(read_folder(control, Path()).study.notes)
    assert f"the weight of age {age} in 2019 is 0" in warning


def test_rows_for_projected_years_get_one_note(folder):
    control = folder()
    for name in ("weights.txt", "catch.txt"):
        edit(control.parent / name, r"\Z", "1 1 2020 8*5\n1 1 2021 8*5\n")
    (note,) = read_folder(control, Path()).study.notes
    assert str(note).startswith("weights.txt, catch.txt: rows for projected years are ignored")


def test_weights_in_another_unit_than_the_growth_curve(folder):
    control = folder()
    for year in range(2000, 2020):
        scale_row(control.parent / "weights.txt", f"1 0 {year}", 1000)
    assert "on its growth curve" in warning_texts(read_folder(control, Path()).study.notes)[0]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        (";".join(["1;1;2005", *["12\xa0345"] * 8]), "thousands mark"),
        (",".join(["1,1,2005", *["12,345.5"] * 8]), "thousands mark"),
    ],
)
def test_marks_in_data_files(row, cause, folder):
    control = folder()
    edit(control.parent / "catch.txt", "^1 1 2005 .*", row)
    with pytest.raises(InputError, match=rf"catch.txt, line \d+: .*{cause}"):
        read_folder(control, Path())


def test_a_header_of_other_ages(folder):
    control = folder()
    edit(control.parent / "catch.txt", r"\A", "box fleet year 0 1 2 3 4 5 6 7+\n")
    assert "line 1: the header starts at age 0" in warning_texts(read_folder(control, Path()).study.notes)[0]


def test_glued_years_are_blamed_on_their_own_line(folder):
    control = folder()
    set_item(control, "recruitment years", "2002201620012015")
    edit(control, r"^(2002\d+) .*", r"\1")
    with pytest.raises(InputError, match=rf"line {line_of(control, '20022016')}: .*16-digit number"):
        read_folder(control, Path())


@pytest.mark.parametrize("kind", [0, 1])
def test_vpa_text_of_another_type_is_advised_type_minus_one(kind, folder):
    control = folder()
    rows = [f" 1 1 {age} " + "5000.0 " * 20 for age in range(1, 9)]
    (control.parent / "NAA.OUT").write_text("\n".join(rows), encoding="ascii")
    edit(control, "^1 NAA.OUT", f"{kind}  NAA.OUT")
    with pytest.raises(
        InputError, match=f"Give it type -1 in .*line {line_of(control, 'NAA.OUT')}"
    ) as caught:
        read_folder(control, Path())
    assert len(caught.value.problems) == 1


def test_bad_runs_that_are_still_projected(folder):
    control = folder()
    (control.parent / "BAD.OUT").write_text(
        " 2 118  negative\n 5 3  bounds\n 40 1  bounds\n Number = 5\n", "ascii"
    )
    (warning,) = warning_texts(read_folder(control, Path()).study.notes)
    assert re.search(r"BAD.OUT lists 2 runs \(record 2, 5\).* as -6 in control.txt, line", warning)
    set_item(control, "bootstraps", -6)
    study = read_folder(control, Path()).study
    assert (warning_texts(study.notes), study.bootstraps, "(D33)" in study.notes[0].text) == ((), 4, True)


@pytest.mark.parametrize(
    ("years", "notes", "warnings"),
    [((2005, 2010), 0, 0), ((-1, -1), 0, 0), ((2010, 2030), 1, 0), ((1950, 1960), 1, 1)],
)
def test_penalty_years_outside_the_data(years, notes, warnings, folder):
    study = read_folder(folder(curves=("11 0 0 0 0 0",)), Path()).with_penalty_years(*years).study
    assert (len(study.notes), len(warning_texts(study.notes))) == (notes, warnings)


def test_a_long_file_is_not_held_line_by_line(folder):
    control = folder()
    read_folder(control, Path())
    path = control.parent / "catch.txt"
    with path.open("a", encoding="ascii") as stream:
        stream.write("1 1 1900 1 2 3 4 5 6 7 8\n" * 10_000)
    tracemalloc.start()
    try:
        read_folder(control, Path())
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 4 * path.stat().st_size
