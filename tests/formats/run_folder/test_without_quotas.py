"""A run folder read for a study file, which brings its own scenarios and last year."""

from pathlib import Path

import pytest

from pro2box.core.errors import InputError
from pro2box.formats.control_kind import ControlKind, control_kind
from pro2box.formats.run_folder.folder import read_folder
from tests.support.files import edit, set_item


def test_the_quota_file_need_not_exist(folder):
    control = folder()
    (control.parent / "quotas.txt").unlink()
    read = read_folder(control, folder("other").parent, with_quotas=False)
    assert (read.study.scenarios, read.folder) == ((), control.parent)


def test_another_last_year_is_as_if_the_control_file_said_so(folder):
    changed = read_folder(folder(), Path(), last_year=2050).study
    assert changed.settings == read_folder(folder("other", end_year=2050), Path()).study.settings
    with pytest.raises(InputError, match="the data end in 2019"):
        read_folder(folder(), Path(), last_year=2019)


def test_multipliers_must_reach_the_last_year(folder):
    control = folder()
    (control.parent / "more.txt").write_text("1 11*0.9\n", encoding="ascii")
    edit(control, r"^-9 none +multipliers", "0 more.txt  multipliers")
    read_folder(control, Path(), with_quotas=False)
    with pytest.raises(InputError, match=r"(?s)has 11 values, but needs 12 \(2020 to 2031\).*multiplier"):
        read_folder(control, Path(), with_quotas=False, last_year=2031)


def test_only_the_control_file_is_known_as_one(folder):
    control = folder(model="overlap", discards=0.1, last_year_cv=0.1)
    set_item(control, "weights", 7)
    kinds = {path.name: control_kind(path) for path in control.parent.iterdir() if control_kind(path)}
    assert kinds == {"control.txt": ControlKind.PROJECTION}
