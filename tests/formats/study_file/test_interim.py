"""An interim year that is not used, or whose catch is not taken, changes all the advice."""

import pytest

import pro2box
from pro2box.jobs.check import check_study
from pro2box.jobs.job import Options
from tests.support.simulate import Stock
from tests.support.studies import write


def test_a_year_that_no_member_uses_is_a_warning(tmp_path):
    for year in (2018, 2019):
        Stock(bootstraps=0, last_year=year).write(tmp_path / str(year))
    text = '[assessment]\ncontrol = "*/control.txt"\n[interim]\ncatch = { 2009 = 3000, 2019 = 3000 }\n[[scenario]]'
    study = write(tmp_path / "study.toml", text)
    for found in (pro2box.kobe(study), check_study(study, Options())):
        assert [each[:25] for each in found.warnings] == ["[interim] 2009 is ignored"]
        assert any(each.startswith("2019: [interim] 2019 is ignored") for each in found.notes)
