"""Five real assessments, against Stock Synthesis's own forecasts."""

from dataclasses import replace
from statistics import NormalDist

import numpy as np
import pytest
from numpy.testing import assert_allclose

import pro2box
from pro2box.formats.common.inputs import InputFiles
from pro2box.formats.ss3.covariance import read_covariance
from pro2box.seasonal.benchmarks.per_recruit import per_recruit
from pro2box.seasonal.past.assessment import fit_from
from tests.support.files import edit
from tests.support.places import ROOT

MODELS = ["simple-small", "vermilion-snapper", "albacore-io", "skipjack-io", "anchovy-cadiz"]


@pytest.mark.parametrize("name", MODELS)
def test_f_from_the_catch_is_the_assessments_f(name, forecast):
    theirs = forecast(name)
    expected = np.array([theirs.selected_f(year).sum(axis=1) for year in theirs.model.history[-5:]])
    present = theirs.assessment.numbers[-5:] > 0
    assert_allclose(theirs.assessment.fishing(slice(-5, None))[present], expected[present], rtol=3e-5)


@pytest.mark.parametrize(("file", "multiplier"), [("Report.sso.gz", 1), ("Report-Fx2.sso.gz", 2)])
def test_anchovy_end_to_end(file, multiplier, forecast, shared, tmp_path):
    study = tmp_path / "study.toml"
    study.write_text(
        f"[assessment]\nreport = "
        f"'{shared / 'ss3' / 'anchovy-cadiz' / 'Report.sso.gz'}'\n[projection]\nlast_year = 2026\n"
        f"[current_f]\nyears = [2021, 2023]\n[[scenario]]\nf_multiplier = {multiplier}\n",
        encoding="utf-8",
    )
    results, theirs = pro2box.project(study, numbers_at_age=True), forecast("anchovy-cadiz", file=file)
    ssb, landings, numbers = (
        results[name].sel(scenario=1, run=0, box=1).values for name in ("ssb", "landings", "numbers")
    )
    assert_allclose(ssb[-3:], theirs.ssb, rtol=8e-6)
    assert_allclose(landings.T, theirs.yields, rtol=8e-6)
    assert_allclose(numbers.transpose(2, 0, 1), theirs.numbers[:, 0], rtol=8e-6)


@pytest.mark.parametrize("name", MODELS)
def test_per_recruit(name, forecast):
    theirs = forecast(name)
    last, at_age = theirs.model.last, theirs.model.at_age
    fit = fit_from(theirs.assessment, last + 1, [theirs.model.history[-1:]], geometric=False)
    fecundity = at_age.fecundity(last - (name == "skipjack-io"))
    biology = replace(
        fit.biology,
        fecundity=fecundity[None, ..., None],
        catch_weight=at_age.by_fleet("bodywt", last)[..., None],
    )
    life = per_recruit(theirs.assessment.structure, biology, fit.current_f[0], exact_plus_group=True)
    (landings, fished), unfished = life.lifetime(np.ones(1)), life.lifetime(np.zeros(1))[1]
    keyword = "SPR_series" if name == "vermilion-snapper" else "SPR_SERIES"
    row = theirs.model.report.table(keyword, ["yr", "spr"], prefix=True, ragged=True).where("yr", str(last))
    assert_allclose(
        [fished / unfished, landings],
        [row.numbers("spr"), row.numbers("ypr" if row.has("ypr") else "y/r")],
        rtol=3e-6,
    )


def test_the_two_covariance_readers_agree(shared):
    covar, cor = (
        read_covariance(shared / "ss3" / "albacore-io" / name, InputFiles())
        for name in ("covar.sso.gz", "ss.cor.gz")
    )
    indices = list(range(1, 582))
    assert list(covar.sd) == list(cor.sd) == indices
    assert_allclose(list(covar.sd.values()), list(cor.sd.values()), rtol=6e-5)
    assert_allclose(covar.correlation(indices), cor.correlation(indices), atol=5.1e-5)


def test_initial_numbers_from_a_singular_covar(shared, cli, tmp_path):
    cli("init", tmp_path, "--from", shared / "ss3" / "simple-small" / "Report.sso.gz")
    edit(tmp_path / "study.toml", r"^covariance = .*", "")
    covar = (shared / "ss3" / "simple-small" / "covar.sso.gz").as_posix()
    edit(tmp_path / "study.toml", r"\Z", f"[initial_numbers]\ncovariance = '{covar}'\n")
    results = pro2box.project(tmp_path / "study.toml", simulations=4000, numbers_at_age=True)
    females, males = (
        results["numbers"].sel(scenario=1, box=1, year=2023, group=group).values[1:] for group in (1, 2)
    )
    assert females[:, [1, 2, 14, 20]].std(axis=0) == pytest.approx(
        [1151.38, 728.762, 38.9866, 51.1286], rel=0.04
    )
    assert np.corrcoef(females[:, 1], males[:, 1])[0, 1] > 0.9999
    assert np.ptp(females[:, 3]) == 0
    assert any("females of age 3-13, 15-19" in note for note in results.notes)


@pytest.mark.parametrize(
    ("inflation", "below_zero"),
    [(0, 2.16), (0.05, 2.80), (0.1, 3.62), (0.15, 4.63), (0.2, 5.80), (0.25, 7.08)],
)
def test_cv_inflation(inflation, below_zero, shared, tmp_path):
    path, study = shared / "ss3" / "albacore-np-cor" / "ss.cor.gz", tmp_path / "study.toml"
    read = read_covariance(path, InputFiles())
    mean, sd = (np.array([values[row] for row in range(486, 516)]) for values in (read.values, read.sd))
    chances = [NormalDist().cdf(z) for z in -mean / (sd + inflation * mean)]
    assert 100 * np.mean(chances) == pytest.approx(below_zero, abs=0.005)
    extra = f"[initial_numbers]\ncovariance = '{path}'\nrows = [486, 515]\nages = [1, 15]\ncv_inflation = {inflation}\n"
    text = (
        (ROOT / "examples" / "albacore" / "study.toml")
        .read_text(encoding="utf-8")
        .replace("last_year = 2045", "last_year = 2016")
    )
    study.write_text(text + extra, encoding="utf-8")
    with pytest.raises(pro2box.InputError, match="use_file_means"):
        pro2box.project(study)
    study.write_text(f"{text}{extra}use_file_means = true\n", encoding="utf-8")
    note = next(note for note in pro2box.project(study, simulations=30_000).notes if "negative" in note)
    assert float(note.partition("%")[0]) == pytest.approx(below_zero, abs=0.2)
