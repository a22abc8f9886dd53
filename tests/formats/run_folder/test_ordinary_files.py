"""Files as people keep them give the same bytes as clean ones."""

import random
import re
import unicodedata

import numpy as np
import pytest

from tests.support.files import edit, result_files, set_item, table
from tests.support.simulate import Scenario

STOCK = {
    "model": "overlap",
    "fleets": 2,
    "binary": False,
    "discards": 0.2,
    "last_year_cv": 0.1,
    "bootstraps": 3,
    "last_year": 2009,
    "end_year": 2014,
}
STOCK["scenarios"] = [Scenario("900 99*800"), Scenario(f="-999 99*0.1")]


def each_line(change, comments=False):
    def apply(text):
        lines = text.splitlines()
        return "".join(
            (change(line) if line and line.startswith("#") == comments else line) + "\n" for line in lines
        )

    return apply


def values_only(separator):
    """Separates the values anew, and leaves any remark as it is."""
    return each_line(
        lambda line: re.sub(r"^[-\d.e+* ]*\d", lambda values: separator.join(values[0].split()), line)
    )


ANY_FILE = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-be"),
    "windows-1252": lambda text: ("# año… µ\n" + text).replace(" ", "\xa0").encode("cp1252"),
    "shift-jis": lambda text: each_line(lambda line: line + "\u3000表示あ")("# 漁獲量\n" + text).encode(
        "cp932"
    ),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "no final newline": str.rstrip,
    "ctrl-z": lambda text: text.rstrip() + "\x1a",
    "tabs": each_line(lambda line: re.sub(" +", "\t", line) + "\t\t"),
    "no-break spaces": lambda text: text.replace(" ", "\xa0"),
    "blank lines": lambda text: text.replace("\n", "\n \t\n\n"),
    "indented comments": each_line(lambda line: "   " + line, comments=True),
    "quoted comments": each_line(lambda line: f'"{line}, too"\t\t', comments=True),
    "quoted lines": each_line(lambda line: f'"{line}",,'),
    "title": lambda text: "Bluefin tuna, run 13\n\n" + text,
    "commas": values_only(","),
    "commas and spaces": values_only(", "),
    "semicolons": values_only(";"),
    "integers as reals": each_line(lambda line: re.sub(r"^(-?\d+) ", r"\1.0 ", line)),
    "unicode minus": each_line(lambda line: re.sub(r"-(?=\d)", "\u2212", line)),
    "end mark": lambda text: text + "@EOF\n1 2 3\n",
}


def shuffled(text):
    lines = text.splitlines()
    random.Random(1).shuffle(lines)
    return "\n".join(lines)


def more_years(text):
    extra = [
        line.replace(" 2000 ", f" {year} ")
        for line in text.splitlines()
        if " 2000 " in line
        for year in (1999, 2031)
    ]
    return "\n".join([*extra[::2], text, *extra[1::2]])


DATA_FILE = {
    "header": lambda text: "box fleet year 1 2 3 4 5 6 7 8\n" + text,
    "header from R": lambda text: '"box","fleet","year","X1","X2"\n' + text,
    "bare ages": lambda text: "\t\t\t1\t2\t3\t4\t5\t6\t7\t8\n" + text,
    "title with years": lambda text: "Catch 2000 2019\n" + text,
    "title with a number": lambda text: "2010 assessment\n" + text,
    "closing words": lambda text: text + "| | |\n1990 was revised\n",
    "any order": shuffled,
    "more years": more_years,
    "wrapped": each_line(lambda line: re.sub(r"((?:\S+ ){5})", r"\1\n", line)),
    "every field quoted": each_line(lambda line: ",".join(f'"{field}"' for field in line.split())),
    "remarks": each_line(lambda line: line + "  revised, 3,5%"),
}


@pytest.fixture(scope="module")
def clean_results():
    return {}


@pytest.fixture
def same_results(folder, cli, clean_results):
    """Checks a changed folder against a clean one, and returns what the run said."""

    def check(control, **stock):
        if repr(stock) not in clean_results:
            clean = folder("clean", **stock)
            assert cli(clean).exit_code == 0
            clean_results[repr(stock)] = result_files(clean.parent)
        done = cli(control)
        assert done.exit_code == 0, done.stderr
        assert result_files(control.parent) == clean_results[repr(stock)]
        return done.stderr

    return check


def rewrite(path, change):
    changed = change(path.read_text(encoding="utf-8"))
    path.write_bytes(changed if isinstance(changed, bytes) else changed.encode())


@pytest.mark.parametrize("name", ANY_FILE)
def test_every_text_file(name, folder, same_results):
    control = folder(**STOCK)
    for path in control.parent.iterdir():
        rewrite(path, ANY_FILE[name])
    assert "ignored" not in same_results(control, **STOCK)


@pytest.mark.parametrize("name", DATA_FILE)
def test_data_files(name, folder, same_results):
    control = folder(**STOCK)
    for stem in (
        "numbers",
        "fishing",
        "weights",
        "catch",
        "discards",
        "natural",
        "transfer",
        "vulnerability",
    ):
        rewrite(control.parent / f"{stem}.txt", DATA_FILE[name])
    assert "ignored" not in same_results(control, **STOCK)


@pytest.mark.parametrize(
    ("on_disk", "written", "encoding"),
    [
        ("CATCH.TXT", "catch.txt", "utf-8"),
        ("my catch.txt", '"My Catch.txt"', "utf-8"),
        ("my catch.txt", "'my catch.txt'", "utf-8"),
        ("my catch.txt", '"""my catch.txt"""', "utf-8"),
        ("my catch, 2.txt", "my catch, 2.txt", "utf-8"),
        (unicodedata.normalize("NFD", "año.txt"), "AÑO.txt", "utf-8"),
        ("año.txt", "año.txt", "cp1252"),
        ("表あ.txt", "表あ.txt", "cp932"),
        ("Data/catch.txt", r".\data\CATCH.txt", "utf-8"),
        ("../common/catch.txt", r"..\Common\catch.txt", "utf-16"),
        ("2010.txt", "2010.txt", "utf-8"),
    ],
)
def test_file_names(on_disk, written, encoding, folder, same_results):
    control = folder()
    (control.parent / on_disk).parent.mkdir(exist_ok=True)
    (control.parent / "catch.txt").rename(control.parent / on_disk)
    rewrite(control, lambda text: text.replace("0 catch.txt", f"0 {written}  catch at age").encode(encoding))
    same_results(control)


def test_one_stock_needs_no_transfer_file(folder, same_results):
    control = folder(edition="2.01")
    (control.parent / "transfer.txt").unlink()
    same_results(control, edition="2.01")


@pytest.mark.parametrize(
    "last",
    ["multipliers on future", "errors of the last year's F", "spread of", "correct lognormal", "SPR targets"],
)
def test_a_newer_control_file_may_stop_early(last, folder, cli):
    control = folder()
    set_item(control, "spread of", -1)
    rewrite(control, lambda text: text[: text.index(last)])
    clean = folder("other")
    set_item(clean, "spread of", -1)
    assert cli(control).exit_code == cli(clean).exit_code == 0
    assert result_files(control.parent) == result_files(clean.parent)


def test_a_control_file_that_stops_after_m_resamples_and_says_so(folder, cli):
    control = folder()
    rewrite(control, lambda text: text[: text.index("0 vulnerability")])
    assert "stops after 6 file lines" in cli(control).stderr
    assert (control.parent / "SR_PARMS.OUT").read_text("ascii").splitlines()[1].split()[1] == "6"


def test_undeclared_scenarios_are_mentioned(folder, same_results):
    scenarios = [Scenario("99*100"), Scenario("99*200"), Scenario("99*300")]
    control = folder(scenarios=scenarios)
    edit(control.parent / "quotas.txt", "^3  scenarios", "1")
    assert "declares 1 scenario and holds 2 more" in same_results(control, scenarios=scenarios[:1])


def test_wrapped_quota_rows_and_huge_repeats(folder, same_results):
    wrapped = [Scenario("5*100\n100 100\n 2000000000*100", "10*3\n-1"), Scenario("1 1 1 1 1 1\n1 1 1 1 1")]
    control = folder(scenarios=wrapped)
    same_results(control, scenarios=[Scenario("11*100", "10*3 -1"), Scenario("11*1")])


def test_a_binary_file_whose_bytes_happen_to_be_printable(folder, cli):
    control = folder()
    np.full(7 * 8 * 20, 0.175, "<f4").tofile(control.parent / "MAA.OUT")
    edit(control, "0 natural.txt", "1 MAA.OUT")
    assert cli(control).exit_code == 0
    assert (control.parent / "M_values.OUT").read_text("ascii").split()[3] == "0.175"


def test_a_short_m_file_with_far_more_runs_than_are_used(folder, cli):
    control = folder(bootstraps=59)
    np.tile(np.linspace(0.8, 0.1, 8), 60).astype("<f4").tofile(control.parent / "MAA.OUT")
    edit(control, "0 natural.txt", "1 MAA.OUT")
    set_item(control, "bootstraps", 1)
    assert cli(control).exit_code == 0
    assert set(table(control.parent / "M_values.OUT")[:, 3:].ravel()) == {0.1}
