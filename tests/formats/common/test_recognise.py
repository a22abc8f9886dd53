"""A result replaces an earlier one of its kind, and nothing else."""

import io
import zipfile
from pathlib import Path

import pytest

import pro2box
from pro2box.formats.common.seals import sealed_page, sealed_workbook
from pro2box.formats.common.staging import write_file
from tests.support.files import all_files, copy_folder
from tests.support.places import ROOT


def workbook(sheet=""):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as parts:
        parts.writestr("docProps/core.xml", "<cp:coreProperties></cp:coreProperties>")
        parts.writestr("sheet.xml", sheet)
    return stream.getvalue()


WORKBOOK, PAGE = sealed_workbook(workbook()), sealed_page("<!DOCTYPE html>")
TABLE = b"scenario,run,box,fleet,year,yield\n1,0,1,1,2020,5.0\n"
ADVICE = b'{\n "tac": 5, "binding": "a", "objectives": []}\n'


@pytest.mark.parametrize(
    ("old", "new", "is_replaced"),
    [
        (b"", TABLE, True),
        (b" \r\n", TABLE, True),
        (bytes(20_000), TABLE, True),
        (bytes(20_000) + b"data", TABLE, False),
        (b"scenario,run,box,fleet,season,year,yield\r\n1,0,1,1,1,2020,7.0\r\n", TABLE, True),
        (b'\xef\xbb\xbf"scenario","run","box","year","yield"\n', TABLE, True),
        # As R's write.csv and write.csv2 save it, the same after read.csv, and as pandas does.
        (b'"","scenario","run","box","fleet","year","yield"\n"1",1,0,1,1,2020,5\n', TABLE, True),
        (b'"";"scenario";"run";"box";"fleet";"year";"yield"\n"1";1;0;1;1;2020;5,5\n', TABLE, True),
        (b'"","X","scenario","run","box","fleet","year","yield"\n', TABLE, True),
        (b",Unnamed: 0,scenario,run,box,fleet,year,yield\n", TABLE, True),
        (b'"","year","fleet","yield"\n"1",2020,1,5\n', TABLE, False),
        (b"year,fleet,yield\n2020,1,5\n", TABLE, False),
        (b"scenario,run,box,price,port\n", TABLE, False),
        (b"\n" + TABLE[1:], TABLE, False),
        ("年,漁獲\n".encode("utf-16"), TABLE, False),
        (b'{"tac": null, "binding": null, "objectives": [], "more": 1}', ADVICE, True),
        (b'{"tac": 7, "bind', ADVICE, True),
        (b'{"tac": 7}', ADVICE, False),
        (TABLE, ADVICE, False),
        (b'{"tac": 7, "objectives": [], "name": "a"}', ADVICE, False),
        (ADVICE, ADVICE.replace(b'"binding"', b'"tac_lower": 4, "binding"'), True),
        (sealed_workbook(workbook("older")), WORKBOOK, True),
        (workbook("mine"), WORKBOOK, False),
        (TABLE, WORKBOOK, False),
        (PAGE, WORKBOOK, False),
        (sealed_page("<!DOCTYPE html>older"), PAGE, True),
        (b'<!DOCTYPE html>\n<html lang="en">\n<p>Minutes</p>', PAGE, False),
    ],
    ids=lambda value: value if isinstance(value, bool) else "",
)
def test_what_may_be_replaced(old, new, is_replaced):
    path = Path("any name.OUT")
    path.write_bytes(old)
    if is_replaced:
        write_file(path, new)
    else:
        with pytest.raises(pro2box.InputError, match=r"any name\.OUT: this file would be overwritten"):
            write_file(path, new)
    assert all_files(Path()) == {path: new if is_replaced else old}


@pytest.mark.parametrize("name", ["landings.csv", "summary.csv", "pro2box-run.json"])
def test_a_run_keeps_a_file_of_the_users(name, tmp_path, cli):
    where = copy_folder(ROOT / "tests" / "stored" / "format-1", tmp_path / "study")
    (where / name).write_bytes(b"year,tonnes\n2019,5100\n")
    before, done = all_files(where), cli("seasonal", where / "study.toml")
    assert (done.exit_code, f"{name}: this file would be overwritten" in done.stderr) == (2, True)
    assert all_files(where) == before
    (where / name).unlink()
    assert cli("seasonal", where / "study.toml").exit_code == 0


def test_the_originals_names_are_replaced_by_a_run_alone(folder, cli):
    control, neighbour = folder("a"), folder("b").parent
    (control.parent / "BENCH.OUT").write_bytes(b"anything\n")
    assert cli(control).exit_code == 0
    before = all_files(neighbour)
    for name in ("quotas.txt", "NAA.OUT"):
        assert cli("kobe", control.parent, "--csv", neighbour / name).exit_code == 2
    assert all_files(neighbour) == before
    for year in (2025, 2026):
        assert cli("kobe", control.parent, "--csv", "kobe.txt", "--years", year).exit_code == 0


def test_figures_replace_only_their_like(folder):
    from matplotlib.figure import Figure

    where = folder(bootstraps=2, end_year=2022).parent
    pro2box.run(where / "control.txt")
    pro2box.report(where, "report.html", figures="figures")
    for kind in ("png", "pdf"):
        first, second, *_ = Path("figures").glob(f"*.{kind}")
        write_file(first, second.read_bytes())
        Figure().savefig(first, dpi=300)
        with pytest.raises(pro2box.InputError):
            write_file(first, second.read_bytes())
