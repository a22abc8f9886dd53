"""The folders that we write can be run by a colleague who has only PRO-2BOX."""

import pytest

from tests.support.original_rules import assert_original_reads
from tests.support.places import ROOT


@pytest.mark.parametrize(
    "folder",
    sorted(path.parent for path in ROOT.glob("examples/**/control.txt")),
    ids=lambda path: path.relative_to(ROOT).as_posix(),
)
def test_the_examples(folder):
    assert_original_reads(folder)


def test_plain_init(cli, tmp_path):
    assert cli("init", tmp_path / "new").exit_code == 0
    assert_original_reads(tmp_path / "new")
