"""Every output says what was asked, from the values."""

import json
import re

import openpyxl
import pytest

import pro2box
from tests.support.simulate import Stock
from tests.support.small_draws import posterior, write_draws
from tests.support.studies import two_box_study, write

STUDY = """
[assessment]
control = "m-*/control.txt"
factors = ["mortality"]
weights = { "m-high" = 1, "m-low" = 3 }
[interim]
catch = { 2020 = 3100 }
[[scenario]]
name = "cautious"
catch = 5000
[[scenario]]
name = "stick"
tac_rule = { f = { times = 0.8, of = "msy" }, trigger = "msy", change = [0.85, 1.15] }
[[scenario]]
catch_range = [2000, 4000, 1000]
[[objective]]
name = "safe"
ssb = "msy"
probability = 0.6
years = [2025, 2030]
"""
UNDERSTOOD = (
    "Weight 25%; 12 runs; mortality = high",
    "Weight 75%; 12 runs; mortality = low",
    "In 2020, the TAC is 3,100.",
    "In 2021-2030, the TAC is 5,000.",
    "In 2021-2030, the TAC is one of: 2,000; 3,000; 4,000.",
    "0.85 to 1.15 times",
    "at least 60% that SSB >= SSBmsy in the worst single year of 2025-2030. Each year is counted by itself",
)
ROWS = ["TAC 2,000", "TAC 3,000", "TAC 4,000", "cautious (TAC 5,000)", "stick (rule at 0.8 x Fmsy)"]


@pytest.fixture
def study(tmp_path):
    for name in ("m-high", "m-low"):
        Stock(bootstraps=12).write(tmp_path / name)
    return write(tmp_path / "study.toml", STUDY)


def test_advise_reads_the_question_back_everywhere(study, cli, monkeypatch):
    monkeypatch.setattr("pro2box.advice.report.page.pictures", lambda *given: [])
    console, where = cli("advise", study, "--jobs", 1).stdout, study.parent / "advice"
    page = (where / "report.html").read_text(encoding="utf-8").replace("\u2265", ">=").replace("\u00d7", "x")
    book = openpyxl.load_workbook(where / "tables.xlsx")
    question = json.loads((where / "advice.json").read_bytes())["question"]
    for text in (console, page, str(list(book["Question"].values)), str(question)):
        assert [words for words in UNDERSTOOD if words not in text] == []
    assert re.search(r"Its median TAC for 2021 is [\d,]+", question["Scenarios"]["2. stick"])
    assert re.findall(r'<th scope="row">\d\. (.*?)</th>', page)[:5] == ROWS
    for sheet in ("Kobe matrices", "Objectives", "Performance"):
        assert [row[0] for row in book[sheet].values if row[0] in ROWS][:5] == ROWS


def test_so_do_kobe_and_solve(study, cli):
    printed = cli("kobe", study, "--jobs", 1, "--years", 2030).stdout
    assert [words for words in UNDERSTOOD[:-1] if words not in printed] == []
    shares = pro2box.kobe(study).probability.sel(criterion="f", year=2030).values
    rows = re.findall(r"(?m)^  (\d) (.*?) +(\d+) $", printed)[:5]
    assert rows == [
        (str(at + 1), row, f"{100 * shares[at] + 1e-6:.0f}")
        for at, row in zip([2, 3, 4, 0, 1], ROWS, strict=True)
    ]
    asked = str(json.loads(cli("solve", study, "--jobs", 1, "--json").stdout)["question"])
    assert [words in asked for words in UNDERSTOOD] == [True] * 3 + [False] * 3 + [True]


def test_with_two_stocks_each_statement_names_its_stock(tmp_path):
    text = '[[scenario]]\ncatch = 3000\n[[objective]]\nssb = "msy"\nbox = 2\nprobability = 0.5\nyears = 2030'
    study = two_box_study(tmp_path, text, model="overlap")
    answer = pro2box.solve(study)
    assert "TAC for both stocks together" in answer.message
    assert "SSB >= SSBmsy for stock 2 in 2030" in answer.question["Objectives"]["objective 1"]
    matrix = pro2box.kobe(study, box=2)
    assert all(title.endswith("for stock 2") for title in matrix.titles)
    assert "for stock 2." in matrix.method
    assert matrix.rows == {1: "TAC 3,000 for both stocks"}


def test_a_production_models_biomass_is_not_called_ssb(tmp_path):
    write_draws(tmp_path / "draws.csv", posterior(40))
    text = (
        "[assessment]\nproduction = 'draws.csv'\n[projection]\nlast_year = 2030\n[[scenario]]\ncatch = 4000"
    )
    study = write(tmp_path / "study.toml", text)
    assert pro2box.kobe(study, ssb_level="0.2*unfished").titles[1] == "B >= 0.2 x unfished B"
    answer = pro2box.solve(study, probability=0.6, year=2030)
    assert "F <= Fmsy and B >= Bmsy in 2030" in answer.message
    assert "Keys, rules and columns call it SSB" in answer.question["In every scenario and search"]["B"]


def test_one_name_for_two_catches_is_not_pooled_in_silence(tmp_path):
    studies = [
        two_box_study(tmp_path / str(at), f'[[scenario]]\nname = "plan"\ncatch = {catch}')
        for at, catch in enumerate((3000, 3000, 4000))
    ]
    assert pro2box.kobe(studies[:2]).warnings == ()
    (warning,) = pro2box.kobe(studies).warnings
    assert '"plan" is TAC 4,000 here, but TAC 3,000 elsewhere' in warning
