"""Odd input that the executables run. Each plain form was found by running them on both."""

from pathlib import Path

import numpy as np
import pytest

from pro2box.core.errors import InputError
from pro2box.core.notes import warning_texts
from pro2box.formats.run_folder.folder import read_folder
from tests.support.files import edit

TAC = r"9999\*2000"
TAC_ROW = r"^1 1  9999\*2000"
STOCK = {"bootstraps": 1, "discards": 0.2, "last_year_cv": 0.1, "curves": ("1 0 0 0 0 0",)}
# The file, a pattern, its odd and its plain replacement, and words of the warning.
ODD = [
    ("control", r"^80 ", "120 ", "100 ", "in percent"),
    ("control", r"^1 +(?=weights)", "3 ", "2 ", "weight option is 3"),
    ("control", r"^1 +(?=recruitment errors)", "0 ", "2 ", "error type is 0"),
    ("control", r"^2016 2018", "0 0", "-1", ""),
    ("control", r"^2002 2016", "2002 2025", "2002 2019", "the fit ends in 2019"),
    ("control", r"^0 0.039 .*", "0 0 0.5\n1 1 1 1 1 1 1", "0 0 0.5 5*1", ""),
    ("control", r"^0 quotas", "1 quotas", "0  quotas", ""),
    ("control", r"^1 NAA", "2 NAA", "1  NAA", "read as binary"),
    ("control", r"^0 discards", "1 discards", "-9 discards", "discard file is off"),
    ("control", r"^0 recruitment", "2 recruitment", "-9 recruitment", "spawner-recruit file is off"),
    ("catch", r"^1 1 2005 \S+", "1 1 2005 -1", "1 1 2005 0", "negative catch"),
    ("natural", r"\Z", "1 8*0.9\n", "\n", "rows at the end"),
    ("natural", r"^1 .*", "1 0.3 0.3\n" + "0.2 " * 9, "1 2*0.3 6*0.2", ""),
    ("numbers-errors", r"\Z", "1 500\n", "\n", "The first 8 are used"),
    ("numbers-errors", r"^1 \S+", "1 -5000", "1 0", ""),
    ("numbers-errors", r"^1 \S+", "1 5000 7", "1 5000", ""),
    (
        "numbers-errors",
        r"(?s)\A.*",
        "".join(f"1 {age} 5000\n" for age in range(1, 9)),
        "".join(f"1 {age}\n" for age in range(1, 9)),
        "looks like ages",
    ),
    ("quotas", "^2  scenarios", "2 5 6", "2", "should start with the number"),
    ("quotas", TAC, "500 -2 99*300", "500 0 99*300", "TAC of -2 in 2021"),
    ("quotas", TAC, "3 000 99*3000", "3 0 99*3000", "3 000 could be two numbers"),
    ("quotas", TAC_ROW, "1\t1\t900\t\t800" + "\t700" * 20, "1 1 900 800 99*700", "empty cell"),
    ("quotas", TAC_ROW, "1\t1\t900\t\t99*700", "1 1 900 99*700", "empty cell"),
    ("quotas", TAC_ROW, "1 1 99*900\n1 1 99*700", "1 1 99*700", "second row"),
    ("quotas", TAC_ROW, "1 1 99*900\n1 2 99*700\n1 0 99*5", "1 1 99*900", "no fleet 2"),
    ("quotas", TAC_ROW, "1 1 99*900\n3 1 99*700", "1 1 99*900", "no box 3"),
]


def study_with(control, file, pattern, replacement):
    edit(control.parent / f"{file}.txt", pattern, replacement)
    return read_folder(control, Path()).study


def contents(study):
    return [
        study.settings,
        *(vars(part) for part in (study.assessment, *study.recruitment, *study.scenarios)),
    ]


@pytest.mark.parametrize(("file", "pattern", "odd", "plain", "doubt"), ODD, ids=[row[2][:24] for row in ODD])
def test_it_means_what_it_does_to_the_original(file, pattern, odd, plain, doubt, folder):
    found = study_with(folder(**STOCK), file, pattern, odd)
    np.testing.assert_equal(
        contents(found), contents(study_with(folder("plain", **STOCK), file, pattern, plain))
    )
    warnings = warning_texts(found.notes)
    assert any(doubt in text and f"{file}.txt" in text for text in warnings) if doubt else not warnings


def test_short_maturity_is_blamed_if_it_takes_the_growth_line(folder):
    control = folder()
    edit(control, r"^1 \S+ .* spawners$", "1 0 0 0 1 0 0 0 0")
    with pytest.raises(InputError) as error:
        study_with(control, "control", r"^0 0.039 .*", "0 0 0.5 1 1 1 1")
    assert error.value.problems[0].cause.endswith("needs 8 values, but this line has 7")


def test_a_doubled_end_of_block_shifts_the_scenarios_with_a_warning(folder):
    study = study_with(folder(), "quotas", "^-1  end of the F limits", "-1\n-1")
    assert not study.scenarios[1].tac.any()
    assert any("block left over" in text for text in warning_texts(study.notes))


def test_bytes_after_the_last_record(folder):
    control = folder()
    whole = read_folder(control, Path()).study
    with (control.parent / "NAA.OUT").open("ab") as stream:
        stream.write(b"\x1a")
    study = read_folder(control, Path()).study
    np.testing.assert_equal(contents(study), contents(whole))
    assert "NAA.OUT: the file ends with 1 byte" in warning_texts(study.notes)[0]


def test_spare_values_in_many_files_get_one_note(folder):
    control = folder(binary=False)
    edit(control, "^(0 0.039 .*?)  ", r"\1 1 1  ")
    names = ["numbers.txt", "fishing.txt", "weights.txt", "catch.txt", "natural.txt"]
    for name in names:
        edit(control.parent / name, r"^(1 .*)", r"\1 0.5 0.5", count=0)
    (note,) = read_folder(control, Path()).study.notes
    assert all(name in note.place for name in ["control.txt", *names])
