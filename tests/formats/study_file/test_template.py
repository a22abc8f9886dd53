"""The study that init writes."""

import gzip
import re
import tomllib

import pytest

import pro2box
from pro2box.formats.study_file.seasonal.template import draft_study
from tests.support.places import ROOT
from tests.support.small_estimates import Estimated
from tests.support.small_report import Model


def drafted(folder, model, edits=(), **options):
    """The draft, its tables, and its results."""
    text = model.text()
    for old, new in edits:
        assert re.search(old, text)
        text = re.sub(old, new, text)
    (folder / "model").mkdir(exist_ok=True)
    (folder / "model" / "Report.sso").write_text(text, encoding="ascii")
    draft = draft_study([folder / "model" / "Report.sso"], "model/Report.sso", **options)
    (folder / "study.toml").write_text(f"{draft.model}[[scenario]]\n", encoding="utf-8")
    return draft, tomllib.loads(draft.model), pro2box.project(folder / "study.toml", simulations=3)


def test_the_usual_choices(tmp_path):
    draft, study, results = drafted(tmp_path, Estimated(spr_msy=0.45))
    assert study["current_f"] == {"years": [2012, 2014], "mean": "arithmetic", "by_fleet": True}
    assert study["reference_points"] == {
        "default": "assessment",
        "spr": [0.2, 0.3, 0.4, 0.45],
        "exact_plus_group": True,
    }
    assert (study["recruitment"], study["output"]) == ({"model": "lognormal"}, {"landings_by_run": False})
    assert results.basis.default_proxy == "assessment"
    assert not tomllib.loads(draft.examples)


def test_bycatch_and_autocorrelation(tmp_path):
    model = Estimated(extra_parameters="4 SR_autocorr 0.35")
    draft, study, _ = drafted(tmp_path, model, [("1 1 trawl", "1 2 trawl")])
    assert (study["current_f"]["fixed"], study["recruitment"]) == (
        ["trawl"],
        {"model": "ar1", "rho": 0.35, "from_last_deviation": True},
    )
    longline = sum(model.landings(year, season, 3) for year in (2012, 2013, 2014) for season in (0, 1)) / 3
    assert float(re.search(r"# catch = (\d+)", draft.examples)[1]) == pytest.approx(longline, rel=0.05)
    assert sum(draft.past_catch[year] for year in (2012, 2013, 2014)) / 3 == pytest.approx(longline, rel=1e-5)
    assert (draft.years, draft.proxy) == (range(2015, 2025), "assessment")


@pytest.mark.parametrize(("steepness", "proxy"), [("0.75", "msy"), ("1", "spr3")])
def test_the_default_benchmark_of_a_report_without_any(steepness, proxy, tmp_path):
    edits = [("SR_BH_steep 0.75", f"SR_BH_steep {steepness}")]
    assert drafted(tmp_path, Model(), edits)[1]["reference_points"]["default"] == proxy


def test_steps_and_calendar(tmp_path):
    _, study, results = drafted(tmp_path, Estimated(), steps_per_year=2, calendar=(2001, 1990))
    assert (study["assessment"]["steps_per_year"], study["assessment"]["calendar"]) == (2, [2001, 1990])
    assert (study["current_f"]["years"], results.projected_years) == ([1994, 1996], range(1997, 2007))


def test_the_covariance_of_the_same_fit_is_chosen_and_another_is_explained(tmp_path):
    (tmp_path / "model").mkdir()
    (tmp_path / "model" / "covar.sso").write_text(Estimated(r0=6000).covar_sso(), encoding="ascii")
    draft, study, _ = drafted(tmp_path, Estimated())
    assert "covariance" not in study["assessment"]
    assert any(
        "covar.sso: this file is of another fit" in note.text for note in draft.notes if note.is_warning
    )

    (tmp_path / "model" / "SS3.COR.gz").write_bytes(gzip.compress(Estimated().ss_cor().encode()))
    _, study, results = drafted(tmp_path, Estimated())
    assert study["assessment"]["covariance"].lower() == "model/ss3.cor.gz"
    assert results.bootstrap.tolist() == [0, 1, 2, 3]
    grid = draft_study(
        [tmp_path / "model" / "Report.sso"], "*/Report.sso", assessment_lines='factors = ["run"]'
    )
    assessment = tomllib.loads(grid.model)["assessment"]
    assert (assessment["covariance"].lower(), assessment["factors"]) == ("ss3.cor.gz", ["run"])


def test_every_example_in_it_works(cli, tmp_path):
    draft, _, _ = drafted(tmp_path, Estimated())
    examples = re.sub(r"(?m)^# (?=\[\[|\w+ =)", "", draft.examples)
    (tmp_path / "study.toml").write_text(draft.model + examples, encoding="utf-8")
    assert len(pro2box.project(tmp_path / "study.toml", simulations=2).scenarios) == 4


def test_the_study_of_one_report_gives_a_tac(cli, tmp_path):
    cli("init", tmp_path / "one", "--from", ROOT / "examples" / "stock-synthesis" / "Report.sso")
    found = pro2box.solve(tmp_path / "one" / "study.toml")
    # The example's MSY is 5,169 t, and it starts a little below SSBmsy.
    assert 3500 < found.value < 5169
    assert found.warnings == ()


def test_a_stock_that_rebuilds_slowly_gets_the_years_that_it_needs(cli, shared, tmp_path):
    cli("init", tmp_path, "--from", shared / "ss3" / "corpus" / "simple-3.24" / "Report.sso.gz")
    # With no catch, its run 0 is at 0.90 SSBmsy after 10 years, and at 1.59 after 20.
    assert (
        2011 < tomllib.loads((tmp_path / "study.toml").read_text("utf-8"))["projection"]["last_year"] < 2021
    )
    assert pro2box.solve(tmp_path / "study.toml").value > 0


def test_the_reports_of_a_grid_have_their_own_draws(tmp_path):
    report = ROOT / "examples" / "stock-synthesis" / "Report.sso"
    assert tomllib.loads(draft_study([report, report], "*/Report.sso").model)["projection"]["independent"]


def test_the_manuals_worked_example_gives_what_it_says(tmp_path):
    page = (ROOT / "docs" / "how-to" / "stock-without-report.md").read_text(encoding="utf-8")
    example = page.partition("## A worked example")[2].split("```")[1].removeprefix("toml")
    (tmp_path / "study.toml").write_text(example, encoding="utf-8")
    results = pro2box.project(tmp_path / "study.toml")
    assert results["ssb"].sel(year=2025).values == pytest.approx(1820)
    assert results["f"].sel(scenario=1).values == pytest.approx(0.2)
    msy = results.reference["msy"]
    assert msy["ssb_per_recruit"] / msy["spr"] == pytest.approx(4.9, abs=0.05)
