from pathlib import Path

import pytest

from pro2box.core.errors import Findings
from pro2box.core.notes import warning_texts


@pytest.mark.parametrize(
    "name", ["quotas.txt", "mako/Report.sso", "../fits/mako/Report.sso", "../blue-mako/m.txt"]
)
def test_a_note_names_a_file_from_the_folder_even_if_its_path_repeats_the_folders_name(name):
    findings = Findings()
    findings.warn(f"{Path('mako', name)}, line 2: odd (see {Path('mako', name)}).")
    assert warning_texts(findings.notes_within(Path("mako"))) == (
        f"{Path(name)}, line 2: odd (see {Path(name)}).",
    )
