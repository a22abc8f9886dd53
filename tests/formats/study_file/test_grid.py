"""The members of a grid, and their weights."""

import pytest

import pro2box
from pro2box.formats.study_file.reading import read_study_file
from tests.support.studies import write

MEMBERS = ["grid/m-high/h-0.7", "grid/m-high/h-0.9", "grid/m-low/h-0.7", "grid/m-low/h-0.9"]
PATTERN = 'control = "grid/m-*/h-*/control.txt"\n'


@pytest.fixture
def read(tmp_path):
    """No member is opened, so its files may be empty."""
    for name in MEMBERS:
        for file in ("control.txt", "catch.txt"):
            write(tmp_path / name / file, "")
    return lambda lines, name="study.toml": read_study_file(write(tmp_path / name, f"[assessment]\n{lines}\n"))


def doubts(file):
    return [note.text for note in file.root.findings.notes if note.is_warning]


@pytest.mark.parametrize(
    ("weights", "expected"),
    [
        ('"grid/m-low/*" = 2, "grid/m-high/*" = 1', (0.5, 0.5, 1, 1)),
        ('"grid/*/h-0.7" = 6, "GRID/m-high/h-0.9/" = 0, "./grid/m-low/h-0.9/control.txt" = 1', (3, 0, 3, 1)),
        ("'grid\\m-low' = 1, \"**/m-high/**/*.txt\" = 3", (1.5, 1.5, 0.5, 0.5)),
    ],
)
def test_a_weight_by_name_is_divided_among_its_members(weights, expected, read):
    file = read(f"{PATTERN}weights = {{ {weights} }}")
    assert (list(file.grid.names), file.grid.weights, doubts(file)) == (MEMBERS, expected, [])


def test_weights_by_name_from_another_folder(read):
    lines = 'control = "../grid/*/*/control.txt"\nweights = { "../grid/m-low" = 4, "../grid/m-high" = 2 }'
    assert read(lines, "advice/study.toml").grid.weights == (1, 1, 2, 2)


@pytest.mark.parametrize(
    ("weights", "cause"),
    [
        ('"grid/m-low/*" = 1', "no weight for grid/m-high/h-0.7, grid/m-high/h-0.9"),
        ('"grid" = 1, "grid/m-low/h-0.9" = 2', 'grid/m-low/h-0.9 has two weights, from "grid" and'),
        ('"grid" = 1, "grid/m-mid" = 2', '"grid/m-mid" matches no assessment'),
        ('"grid" = 0', "all 0"),
        ('"grid" = -1', "must be from 0"),
        ("h-0.7 = 1", "has a point in it"),
    ],
)
def test_weights_by_name_that_do_not_fit(weights, cause, read):
    with pytest.raises(pro2box.InputError, match="line 3") as refused:
        read(f"{PATTERN}weights = {{ {weights} }}")
    assert cause in str(refused.value)


def test_a_list_of_weights_in_another_order_offers_weights_by_name(read):
    members = 'control = ["grid/m-low/h-0.9/control.txt", "grid/m-high/h-0.7/control.txt"]\n'
    (doubt,) = doubts(read(members + "weights = [9, 1]"))
    assert "grid/m-high/h-0.7 9, grid/m-low/h-0.9 1" in doubt
    offered = doubt[doubt.index("weights = {") : -1].replace("...", "1", 1).replace("...", "9")
    assert read(members + offered).grid.weights == (1, 9)
