"""Five real assessments, against Stock Synthesis's own forecasts."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.stats import norm

import pro2box
from pro2box.formats.common.inputs import InputFiles
from pro2box.formats.ss3.assessment import read_assessment
from pro2box.formats.ss3.at_age import AtAge
from pro2box.formats.ss3.covariance import read_covariance
from pro2box.formats.ss3.definitions import read_definitions, read_spawn_recruit
from pro2box.formats.ss3.grid import gridded
from pro2box.formats.ss3.report import Report, read_output
from pro2box.seasonal.benchmarks.per_recruit import per_recruit
from pro2box.seasonal.fishing.annual_catch import Effort
from pro2box.seasonal.fishing.harvest import fish_year, plan_harvest
from pro2box.seasonal.past.assessment import fit_from
from pro2box.seasonal.recruitment.recruits import recruiter_for
from pro2box.seasonal.scenario import Harvest, Target
from pro2box.seasonal.study import Recruitment, RecruitModel, Study
from pro2box.seasonal.year import Year, aged
from tests.support.files import edit
from tests.support.places import ROOT

MODELS = ["simple-small", "vermilion-snapper", "albacore-io", "skipjack-io", "anchovy-cadiz"]


class Forecast:
    """What the Report says of its own forecast."""

    def __init__(self, path):
        self.reading = read_assessment(path, InputFiles())
        self.assessment, self.report = (
            self.reading.assessment,
            Report(str(path), read_output(path, InputFiles())),
        )
        definitions = read_definitions(self.report)
        self.durations, self.history = definitions.durations, self.assessment.past.years
        self.at_age = AtAge(self.report, self.history, self.durations)
        self.series = self.report.table("TIME_SERIES", ["yr", "era"], ragged=True).where(
            "era", "TIME", "FORE"
        )
        self.years = range(self.history.stop, self.series.integers("yr").max() + 1)
        rows = read_spawn_recruit(self.report, definitions.parameters).rows
        self.ssb, self.recruits = np.array([rows[year] for year in self.years])[:, [0, 4]].T
        self.numbers, self.yields = self.at_age.numbers(self.years), self.by_fleet("dead(B)", self.years)

    def by_fleet(self, column, years):
        """(year, season, fleet)"""
        columns = [self.series.numbers(f"{column}:_{fleet}") for fleet in self.at_age.fleets]
        return gridded(self.series, np.array(columns).T, yr=years, seas=self.at_age.seasons)

    def fishing(self, year):
        """(season, fleet, morph, age), per season."""
        apical = self.by_fleet("F", [year])[0] * self.durations[:, None]
        return apical[..., None, None] * self.at_age.by_fleet("Asel2", year)

    def project(self, given_recruits, to_catch):
        """Numbers in every season, SSB and yields, from the engine."""
        structure, at_age = self.assessment.structure, self.at_age
        fit = fit_from(self.assessment, self.years.start, [self.history[-1:]], geometric=False)
        study = Study(structure, fit, self.years, (), Recruitment(RecruitModel.DETERMINISTIC, self.history))
        recruiter = recruiter_for(study, np.zeros(1, dtype=int))
        if given_recruits:
            recruiter = replace(recruiter, curve=None, low_phase=self.recruits[:, None])
        year = Year(
            structure,
            fit.numbers,
            fit.last_recruits,
            fit.biology.fecundity.reshape(-1, 1),
            fit.biology.entry,
            recruiter,
            0,
        )
        numbers, ssb, yields = [], [], []
        for index, now in enumerate(self.years):
            year = replace(year, recruiter=recruiter.in_year(index))
            targets = tuple(
                Target((fleet,), tuple(self.yields[index, :, fleet])) for fleet in range(len(at_age.fleets))
            )
            pattern = self.fishing(self.years.start if to_catch else now)[None, ..., None]
            plan = plan_harvest(
                Harvest(season_targets=targets * to_catch), replace(fit, current_f=pattern), 0
            )
            live = Year.live

            def watched(self, log_survival, land, live=live):
                return live(
                    self,
                    lambda season, cells: numbers.append(cells.copy()) or log_survival(season, cells),
                    land,
                )

            with pytest.MonkeyPatch.context() as patch:
                patch.setattr(Year, "live", watched)
                fished = fish_year(year, plan, Effort.at(np.ones(1)), 10.0)[0]
            ssb.append(fished.outcome.ssb[0])
            yields.append(fished.landings[..., 0].T)
            year = replace(year, numbers=aged(fished.outcome.survivors))
        return np.reshape(numbers, self.numbers.shape), ssb, yields


@pytest.fixture(scope="module")
def forecast(shared):
    return cache(lambda name, file="Report.sso.gz": Forecast(shared / "ss3" / name / file))


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize(
    ("given_recruits", "to_catch", "tolerance"),
    [(True, False, 3e-5), (False, False, 3e-5), (False, True, 2e-4)],
)
def test_every_forecast_season(name, given_recruits, to_catch, tolerance, forecast):
    theirs = forecast(name)
    assert theirs.reading.warnings == ()
    for ours, expected in zip(
        theirs.project(given_recruits, to_catch), (theirs.numbers, theirs.ssb, theirs.yields), strict=True
    ):
        assert_allclose(ours, expected, rtol=tolerance)


@pytest.mark.parametrize("name", MODELS)
def test_f_from_the_catch_is_the_assessments_f(name, forecast):
    theirs = forecast(name)
    expected = np.array([theirs.fishing(year).sum(axis=1) for year in theirs.history[-5:]])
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
    results, theirs = pro2box.project(study, numbers_at_age=True), forecast("anchovy-cadiz", file)
    ssb, landings, numbers = (
        results[name].sel(scenario=1, run=0, box=1).values for name in ("ssb", "landings", "numbers")
    )
    assert_allclose(ssb[-3:], theirs.ssb, rtol=8e-6)
    assert_allclose(landings.T, theirs.yields, rtol=8e-6)
    assert_allclose(numbers.transpose(2, 0, 1), theirs.numbers[:, 0], rtol=8e-6)


@pytest.mark.parametrize("name", MODELS)
def test_per_recruit(name, forecast):
    theirs = forecast(name)
    last, at_age = theirs.history[-1], theirs.at_age
    fit = fit_from(theirs.assessment, last + 1, [theirs.history[-1:]], geometric=False)
    fecundity = at_age.fecundity(last - (name == "skipjack-io"))
    biology = replace(
        fit.biology, fecundity=fecundity[..., None], catch_weight=at_age.catch_weight(last)[..., None]
    )
    life = per_recruit(theirs.assessment.structure, biology, fit.current_f[0], exact_plus_group=True)
    (landings, fished), unfished = life.lifetime(np.ones(1)), life.lifetime(np.zeros(1))[1]
    keyword = "SPR_series" if name == "vermilion-snapper" else "SPR_SERIES"
    row = theirs.report.table(keyword, ["yr", "spr"], prefix=True, ragged=True).where("yr", str(last))
    assert_allclose(
        [fished / unfished, landings],
        [row.numbers("spr"), row.numbers("ypr" if row.has("ypr") else "y/r")],
        rtol=3e-6,
    )


@pytest.mark.parametrize("name", MODELS)
def test_init_from_a_report_works_with_every_example_in_it(name, shared, cli, tmp_path):
    assert cli("init", tmp_path, "--from", shared / "ss3" / name / "Report.sso.gz").exit_code == 0
    study = tmp_path / "study.toml"
    edit(study, r"^# (\[\[scenario|name =|catch =|caps =|rule =)", r"\1", count=0)
    edit(study, "simulations = 500", "simulations = 20")
    done = cli("seasonal", study)
    assert (done.exit_code, "5 scenarios" in done.stdout) == (0, True), done.stderr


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
    edit(
        tmp_path / "study.toml",
        r"\Z",
        f"[initial_numbers]\ncovariance = '{shared / 'ss3' / 'simple-small' / 'covar.sso.gz'}'\n",
    )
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
    assert 100 * norm.cdf(-mean / (sd + inflation * mean)).mean() == pytest.approx(below_zero, abs=0.005)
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
