"""Reports whose tables do not agree with each other, or hold more than the forecast's biology."""

from itertools import product

import pytest

import pro2box
from pro2box.formats.common.inputs import InputFiles
from pro2box.formats.ss3.assessment import read_assessment
from pro2box.formats.ss3.status.own_status import with_own_status
from tests.support import small_report as small
from tests.support.files import edit
from tests.support.small_estimates import Estimated
from tests.support.small_report import AGES, LAST, Model, write_study
from tests.support.studies import future


class Fatter(Model):
    """Its forecast has 1.25 times the fecundity that its Fecund rows give."""

    def simulate(self):
        super().simulate()
        self.ssb = {year: ssb * (1.25 if year > LAST else 1) for year, ssb in self.ssb.items()}
        return self


def fecundity(factor):
    return " ".join(f"{factor * Model().fecundity(age):.6g}" for age in AGES)


@pytest.mark.parametrize(
    ("model", "in_file", "in_2001", "factor", "words"),
    [
        (Model, None, None, 1, "those of an earlier year are used."),
        (Model, 2, None, 1, "those of an earlier year are used."),
        (Fatter, 1.25, None, 1, "those of wtatage.ss_new are used."),
        (Fatter, 2, 1.25, 1, "those of 2001 are used."),
        (Fatter, 1.5, 1.2501, 1.2, "those of wtatage.ss_new are used; with them it is still off by 20.00%."),
        (Fatter, None, None, 0.8, "those of an earlier year are used; with them it is still off by 20.00%."),
    ],
)
def test_misprinted_fecundity_is_replaced_by_rows_that_give_the_ssb(
    model, in_file, in_2001, factor, words, tmp_path
):
    study = write_study(tmp_path, model=(model := model()))
    edit(tmp_path / "Report.sso", r"^(Fecund NA 2015 .* label) .*", r"\1 0 0 0 0 0 0")
    if in_2001:
        edit(tmp_path / "Report.sso", "^(?=Fecund NA 2013)", f"Fecund NA 2001 1 1 1 a {fecundity(in_2001)}\n")
    if in_file:
        text = f"5 # maxage\n2015 1 1 1 1 -2 {fecundity(in_file)} #fecundity\n"
        (tmp_path / "wtatage.ss_new").write_text(text, encoding="ascii")
    results = pro2box.project(study)
    assert future(results, "ssb")[0, 0] == pytest.approx(factor * model.ssb[2015], rel=1e-5)
    (note,) = (text for text in results.notes if "Fecund rows of 2015 do not give" in text)
    assert note.endswith(words)
    assert (note in results.warnings) == (factor != 1)


@pytest.mark.parametrize("measure", ["biomass", "numbers", "full", "pooled"])
@pytest.mark.parametrize(("years", "warns"), [([2014], False), ([2015], False), ([2014, 2015], True)])
def test_f_is_in_doubt_only_if_neither_the_past_nor_the_forecast_has_it(measure, years, warns, tmp_path):
    report = tmp_path / "Report.sso"
    report.write_text(Estimated(measure=measure).text(), encoding="ascii")
    for year in years:
        edit(report, rf"^F_{year} \S+", f"F_{year} 9")
    notes = with_own_status(read_assessment(report, InputFiles()), retained=False)[0].notes
    assert any("not be comparable" in note.text for note in notes) == warns


def with_weights_of_2015(folder, selects_other_lengths, **settings):
    """From 2015 the trawl's fish weigh 0.8 times as much."""
    study = write_study(folder, **settings)
    rows = [
        f"bodywt 1 2015 {season + 1} {sex + 1} {sex + 1} label "
        + " ".join(f"{0.8 * small.weight(sex, age, season, 1):.6g}" for age in AGES)
        for season, sex in product((0, 1), (0, 1))
    ]
    rows += [row.replace(" 2001 ", " 2015 ") for row in longline_rows(folder)]
    edit(folder / "Report.sso", "^(?=Fecund NA 2013)", "\n".join(rows) + "\n")
    later = "1 1" if selects_other_lengths else "0.5 1"
    table = "LEN_SELEX\nFactor Fleet Yr Sex Label 10 20\nLsel 1 2001 1 a 0.5 1\nLsel 3 2001 1 a 1 1\n"
    edit(folder / "Report.sso", "^(?=AGE_SELEX)", f"{table}Lsel 1 2015 1 a {later}\n\n")
    return pro2box.project(study)


def longline_rows(folder):
    lines = (folder / "Report.sso").read_text(encoding="ascii").splitlines()
    return [line for line in lines if line.startswith("bodywt 3 2001")]


@pytest.mark.parametrize(("selects_other_lengths", "factor"), [(True, 1), (False, 0.8)])
@pytest.mark.parametrize("later", ["", "later_years = [2014, 2014]\nswitch_year = 2015"])
def test_catch_weights_are_those_of_the_lengths_that_current_f_selects(
    selects_other_lengths, factor, later, tmp_path
):
    current_f = f"years = {2003 if later else 2014}\n{later}"
    results, model = (
        with_weights_of_2015(tmp_path, selects_other_lengths, current_f=current_f),
        Model().simulate(),
    )
    expected = sum(
        factor * model.landings(2015, season, 1) + model.landings(2015, season, 3) for season in (0, 1)
    )
    assert future(results, "yield")[0, 0] == pytest.approx(expected, rel=1e-4)
