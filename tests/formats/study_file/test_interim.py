"""An interim year that is not used, or whose catch is not taken, changes all the advice."""

import pytest

import pro2box
from pro2box.jobs.check import check_study
from pro2box.jobs.job import Options
from tests.support.simulate import Stock
from tests.support.studies import SEASONAL, TWO_BOX, first_year, study_of, write


def test_a_year_that_no_member_uses_is_a_warning(tmp_path):
    for year in (2018, 2019):
        Stock(bootstraps=0, last_year=year).write(tmp_path / str(year))
    text = '[assessment]\ncontrol = "*/control.txt"\n[interim]\ncatch = { 2009 = 3000, 2019 = 3000 }\n[[scenario]]'
    study = write(tmp_path / "study.toml", text)
    for found in (pro2box.kobe(study), check_study(study, Options())):
        assert [each[:25] for each in found.warnings] == ["[interim] 2009 is ignored"]
        assert any(each.startswith("2019: [interim] 2019 is ignored") for each in found.notes)


@pytest.mark.parametrize(("model", "catch"), [(TWO_BOX, 20000), (SEASONAL, 25000)])
def test_a_catch_that_cannot_be_taken_is_a_warning(model, catch, tmp_path):
    year = first_year(model)
    text = f"[interim]\ncatch = {{ {year} = 5000, {year + 1} = CATCH }}\n[[scenario]]\ncatch = {catch}"

    def study(second):
        return study_of(model, tmp_path, text.replace("CATCH", str(second)), runs=1)

    assert not [each for each in pro2box.project(study(500)).warnings if "[interim]" in each]
    answer = pro2box.solve(study(2 * catch), probability=0.5, year=year + 2, criterion="f")
    assert any(
        each.startswith(f"The [interim] catch of {year + 1} cannot be taken") for each in answer.warnings
    )
