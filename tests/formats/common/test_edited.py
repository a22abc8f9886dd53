"""A page or a workbook that somebody has edited is never replaced, and an untouched one always is."""

import os
import shutil
import zipfile
from pathlib import Path

import pytest

import pro2box
from tests.support.files import all_files, copy_folder
from tests.support.studies import two_box_study, write

# As release 1.1.0 wrote them, but for the page's images, which are left out.
OLD_ADVICE = Path(__file__).parent / "advice-1.1"
STUDY = '[projection]\nlast_year = 2022\n[[scenario]]\n[[objective]]\nssb = "msy"\nprobability = 0.6\nyears = 2022\n'


@pytest.fixture(scope="module")
def new_advice(tmp_path_factory):
    """Written over that of release 1.1.0."""
    where = tmp_path_factory.mktemp("advised")
    copy_folder(OLD_ADVICE, where / "advice")
    pro2box.advise(two_box_study(where, STUDY))
    return where / "advice"


@pytest.fixture(params=["this release", "1.1.0"])
def advice(request, new_advice, tmp_path):
    source = OLD_ADVICE if request.param == "1.1.0" else new_advice
    return copy_folder(source, tmp_path / "advice")


def fault_of_a_study_that_cannot_run(advice, cli):
    """So whatever else is reported was found before the work."""
    before = all_files(advice)
    write(advice.parent / "control.txt", "nothing\n")
    done = cli(
        "advise", write(advice.parent / "study.toml", f'[assessment]\ncontrol = "control.txt"\n{STUDY}')
    )
    assert (done.exit_code, all_files(advice)) == (2, before)
    return done.stderr


def replace_bytes(path, old, new):
    assert old in path.read_bytes()
    path.write_bytes(path.read_bytes().replace(old, new))


def test_the_advice_of_the_last_release_is_replaced(new_advice):
    for name, old in all_files(OLD_ADVICE).items():
        assert (new_advice / name).read_bytes() != old


def test_other_line_ends_are_no_edit(advice, cli):
    replace_bytes(advice / "report.html", b"\n", b"\r\n")
    assert "overwritten" not in fault_of_a_study_that_cannot_run(advice, cli)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (b"<h1>", b"<h1>Draft: "),
        (b"<footer>", b"<p>Agreed on Friday.</p>\n<footer>"),
        (b"</html>", b"</html>\nAgreed on Friday."),
        (b'>\n<html lang="en">\n<head>', b'>\n<!-- saved from url -->\n<html lang="en"><head>'),
    ],
)
def test_an_edited_page(old, new, advice, cli):
    replace_bytes(advice / "report.html", old, new)
    assert "report.html: this file would be overwritten" in fault_of_a_study_that_cannot_run(advice, cli)
    done = cli("report", advice.parent / "study.toml", "-o", advice / "report.html")
    assert (done.exit_code, "report.html: this file would be overwritten" in done.stderr) == (2, True)


def test_a_page_without_a_checksum_that_was_saved_after_the_other_files(tmp_path, cli):
    advice = shutil.copytree(OLD_ADVICE, tmp_path / "advice")
    replace_bytes(advice / "report.html", b"60%", b"50%")
    os.utime(advice / "advice.json", (0, (advice / "report.html").stat().st_mtime - 3600))
    assert "report.html: this file would be overwritten" in fault_of_a_study_that_cannot_run(advice, cli)


def test_a_workbook_saved_by_a_program_that_keeps_the_last_author(advice, cli):
    book = pytest.importorskip("openpyxl").load_workbook(advice / "tables.xlsx")
    book.active["H20"] = "Agreed on Friday"
    book.save(advice / "tables.xlsx")
    assert "tables.xlsx: this file would be overwritten" in fault_of_a_study_that_cannot_run(advice, cli)


def test_the_checksums_find_an_edit_that_leaves_no_other_trace(new_advice, tmp_path, cli):
    advice = shutil.copytree(new_advice, tmp_path / "advice")
    replace_bytes(advice / "report.html", b"60%", b"50%")
    with (
        zipfile.ZipFile(new_advice / "tables.xlsx") as old,
        zipfile.ZipFile(advice / "tables.xlsx", "w") as new,
    ):
        for part in old.infolist():
            new.writestr(part, old.read(part).replace(b"<v>0.6</v>", b"<v>0.5</v>"))
    assert fault_of_a_study_that_cannot_run(advice, cli).count("this file would be overwritten") == 2
