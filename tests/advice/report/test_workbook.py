from itertools import pairwise

import pytest

import pro2box
from pro2box.advice.report import page
from tests.support.studies import two_box_study

STUDY = (
    '[[scenario]]\ncatch = 3000\n[[objective]]\nname = "safe"\nssb = "msy"\nprobability = 0.6\nyears = 2030\n'
)


def test_the_first_sheet_has_the_answer(tmp_path, monkeypatch):
    monkeypatch.setattr(page, "pictures", lambda *_: [])
    advice = pro2box.advise(two_box_study(tmp_path, STUDY, bootstraps=5))
    book = pytest.importorskip("openpyxl").load_workbook(tmp_path / "advice" / "tables.xlsx")
    rows = list(book["Advice"].iter_rows(values_only=True))
    # Each of these tables has one row, right under its header.
    tables = {header[0]: dict(zip(header, row, strict=True)) for header, row in pairwise(rows)}
    assert (tables["Assessments"]["TAC (t)"], tables["Assessments"]["Binding objective"]) == (
        advice.tac,
        "safe",
    )
    assert (tables["Objective"]["Target"], tables["Objective"]["Probability"]) == (0.6, pytest.approx(3 / 5))
