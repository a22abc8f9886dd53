"""Names in other scripts must be legible in the saved figures."""

import pytest
from matplotlib import font_manager

from pro2box.advice.report.style import fonts_for
from tests.support.small_report import write_study

NORTH, SOUTH = "北", "南"


def saved_figure(where, name, cli):
    study = write_study(where, f'[[scenario]]\nname = "{name}"\n')
    assert cli(study).exit_code == 0
    done = cli("report", where, "-o", where / "report.html", "--figures", where / "figures")
    assert done.exit_code == 0
    return (where / "figures" / "ssb.png").read_bytes(), done.stderr


def test_an_installed_font_draws_japanese_names(tmp_path, cli):
    if fonts_for(NORTH + SOUTH)[1]:
        pytest.skip("no Japanese font is installed")
    (north, said), (south, _) = (saved_figure(tmp_path / name, name, cli) for name in (NORTH, SOUTH))
    assert north != south  # two boxes would look alike
    assert "No installed font" not in said


def test_without_such_a_font_the_user_is_told(tmp_path, cli, monkeypatch):
    monkeypatch.setattr(font_manager, "findSystemFonts", list)
    assert f"No installed font has {NORTH}" in saved_figure(tmp_path, NORTH, cli)[1]
