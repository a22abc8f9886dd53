"""The members of a grid, their weights, and the grids that look incomplete."""

import shutil

import pytest

import pro2box
from pro2box.core.results import KEEP_ALL
from pro2box.formats.study_file.reading import read_study_file
from pro2box.jobs.job import Options
from pro2box.jobs.members import assessments_of
from tests.support.studies import SEASONAL, TWO_BOX, future, study_of, write

MEMBERS = ["grid/m-high/h-0.7", "grid/m-high/h-0.9", "grid/m-low/h-0.7", "grid/m-low/h-0.9"]
PATTERN = 'control = "grid/m-*/h-*/control.txt"\n'


@pytest.fixture
def read(tmp_path):
    """No member is opened, so its files may be empty."""
    for name in MEMBERS:
        for file in ("control.txt", "catch.txt"):
            write(tmp_path / name / file, "")
    return lambda lines, name="study.toml": read_study_file(
        write(tmp_path / name, f"[assessment]\n{lines}\n")
    )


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


@pytest.mark.parametrize("lost", [["control.txt"], ["control.txt", "catch.txt"]])
def test_a_folder_that_lacks_the_file(lost, read, tmp_path):
    for name in lost:
        (tmp_path / MEMBERS[0] / name).unlink()
    (doubt,) = doubts(read(PATTERN))
    assert doubt.startswith("grid/m-high/h-0.7 has no control.txt")


def test_folders_that_all_lack_the_file_below_one_value_of_a_factor(read, tmp_path):
    for name in MEMBERS[:2]:
        (tmp_path / name / "control.txt").unlink()
    (doubt,) = doubts(read(PATTERN))
    assert doubt.startswith("grid/m-high/h-0.7, grid/m-high/h-0.9 have no control.txt")


def test_a_hole_in_the_crossing(read, tmp_path):
    shutil.rmtree(tmp_path / MEMBERS[0])
    (doubt,) = doubts(read(PATTERN))
    assert "3 of the 4 combinations" in doubt
    assert "It lacks grid/m-high/h-0.7/control.txt." in doubt
    assert doubts(read(f"control = {[f'{name}/control.txt' for name in MEMBERS[1:]]}")) == []


@pytest.mark.parametrize(
    "copy", ["h-0.9 - Copy", "h-0.9 - copia (2)", "h-0.9 copy", "h-0.9 - コピー", "h-0.9_old", "h-0.9 (1)"]
)
@pytest.mark.parametrize("pattern", [PATTERN, 'control = "grid/m-low/*/control.txt"'])
def test_a_stray_copy(copy, pattern, read, tmp_path):
    shutil.copytree(tmp_path / MEMBERS[3], tmp_path / "grid" / "m-low" / copy)
    (doubt,) = doubts(read(pattern))
    assert doubt.startswith(f"grid/m-low/{copy}/control.txt may be a copy")


def test_what_is_no_fault_of_a_grid(read, tmp_path):
    for name in ("advice/advice.json", "advice/figures/ssb.png", "scripts/plot.R", "h-0.9/sub/notes.txt"):
        write(tmp_path / "grid" / "m-low" / name, "")
    assert doubts(read('control = "*/control.txt"', "grid/m-low/study.toml")) == []
    for name in ("base/run1/Prj1.ctl", "sensitivity/run2/Prj2.ctl", "sensitivity/run3/Prj3.ctl"):
        write(tmp_path / "nested" / name, "")
    assert doubts(read('control = "nested/*/run*/Prj*.ctl"')) == []
    assert doubts(read('control = "nested/sensitivity/run*/Prj*.ctl"\nfactors = ["run", "file"]')) == []


@pytest.mark.parametrize(
    ("weights", "words"),
    [
        ("[0,5, 0,5]", "no weight for grid/m-high/h-0.7, grid/m-low/h-0.7. A comma only separates"),
        ("[0,5,0,5]", "A comma only separates"),
        ("[1,5, 2,5]", "these are 4 weights"),
        ("[1, 1, 2000, 2]", "hardly count"),
        ('{ "grid/m-low" = 0.002, "grid/m-high" = 1 }', "hardly count"),
        ("[1,1,2,2]", None),
        ("[0, 1, 1, 1]", None),
    ],
)
def test_weights_that_look_like_a_typing_error(weights, words, read):
    assert [words in each for each in doubts(read(f"{PATTERN}weights = {weights}"))] == (
        [True] if words else []
    )


@pytest.mark.parametrize("model", [TWO_BOX, SEASONAL])
def test_independent_members_have_their_own_draws(model, tmp_path):
    for name in "ab":
        study = study_of(model, tmp_path / name, "[[scenario]]\n", runs=3)
    text = study.read_text(encoding="utf-8").replace("[projection]\n", "[projection]\nindependent = true\n")
    text += "[projection]\nindependent = true\n" * (model == TWO_BOX)

    def recruits(text, members):
        study = write(tmp_path / "study.toml", text.replace(' = "', f' = "{members}/', 1))
        results = [each.open(Options()).project(KEEP_ALL) for each in assessments_of([study])]
        return [future(each, "recruits")[:, 0].tolist() for each in results]

    first, second = recruits(text, "*")
    assert (first[0] == second[0], set(first[1:]) & set(second[1:])) == (True, set())
    assert recruits(text, "b") == [second]
    first, second = recruits(text.replace("true", "false"), "*")
    assert first == second
