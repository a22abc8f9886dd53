import os
from pathlib import Path

import pytest

from pro2box.formats.common.patterns import expand, matching_files

FILES = [
    "boot/Report.sso",
    "boot/b10/Report.sso",
    "boot/b2/REPORT.SSO",
    "boot/b2/deep/Report.sso",
    "boot/.pro2box-partial/new/Report.sso",
    "boot/b2/._Report.sso",
    "grid/h0.7_M0.3/Report.sso",
    "grid/h0.8_Mlow_x/Report.sso",
    "ICCAT [2024]/r1/control.txt",
    "ICCAT [2024]/r2/control.txt",
    "ICCAT 2/r3/control.txt",
]


@pytest.fixture
def tree(tmp_path):
    for name in FILES:
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).touch()
    return tmp_path


def found(folder, pattern):
    return [each.path.relative_to(folder).as_posix().lower() for each in matching_files(folder, pattern)]


@pytest.mark.parametrize(
    ("pattern", "places"),
    [
        ("boot/**/Report.sso", [2, 3, 1, 0]),
        ("boot/**", [3, 2, 1, 0]),
        ("boot/**/**/Report.sso", [2, 3, 1, 0]),
        ("BOOT\\B*\\*report.sso", [2, 1]),
        ("boot/b?/Report.sso", [2]),
        ("boot/b[1-2]*/Report.sso", [2, 1]),
        ("boot/b[!2]*/Report.sso", [1]),
        ("boot/b[9-1]/Report.sso", []),
        ("ICCAT [2024]/r*/control.txt", [8, 9]),
        ("*[2024]/r[2]/control.txt", [9]),
        ("ICCAT [23]/*/*", [10]),
        ("boot/*", [0]),
        ("boot/[", []),
        ("a\0*", []),
    ],
)
def test_files_that_a_pattern_names(tree, pattern, places):
    assert sorted(found(tree, pattern)) == sorted(FILES[at].lower() for at in places)


def test_two_ways_to_one_file_give_it_once(tree):
    assert len(found(tree, "boot/b*/../Report.sso")) == 1


def test_numbers_are_ordered_by_value(tree):
    assert found(tree, "boot/b*/Report.sso") == ["boot/b2/report.sso", "boot/b10/report.sso"]


def test_each_star_gives_the_text_that_it_stood_for(tree):
    stars = [each.stars for each in matching_files(tree, "grid/H*_m*/Report.ss?")]
    assert stars == [("0.7", "0.3"), ("0.8", "low_x")]
    assert {each.stars for each in matching_files(tree, "boot/**/Report.sso")} == {
        ("",),
        ("b2",),
        ("b2/deep",),
        ("b10",),
    }


@pytest.mark.skipif(os.name == "nt", reason="symbolic links need special rights on Windows")
def test_a_circle_of_links_gives_each_file_once(tree):
    (tree / "boot/b2/again").symlink_to(tree / "boot")
    assert len(found(tree, "boot/**/Report.sso")) == 4


def test_folders_on_the_command_line(tree, monkeypatch):
    monkeypatch.chdir(tree)
    folders = expand(["ICCAT [2024]/r*", tree / "ICCAT [2024]/r1", "none*"])
    assert folders == [Path("ICCAT [2024]/r1"), Path("ICCAT [2024]/r2"), Path("none*")]
    assert expand([str(tree / "boot/**")]) == [tree / "boot" / name for name in ("", "b2", "b2/deep", "b10")]
