"""Status and uncertainty of real assessments, with the study that init writes for each."""

import re
from dataclasses import replace
from functools import lru_cache

import numpy as np
import pytest

import pro2box
from pro2box.formats.common.inputs import InputFiles
from pro2box.formats.ss3 import assessment
from pro2box.formats.ss3.covariance import read_covariance
from pro2box.formats.ss3.status import uncertainty
from pro2box.formats.ss3.status.own_status import with_own_status
from pro2box.formats.study_file.seasonal import source, template
from pro2box.management.harvest import Harvest, Target
from pro2box.seasonal.prepare import prepare
from pro2box.seasonal.projection import project_years
from pro2box.seasonal.status.projected import projected_f
from tests.support import forecast
from tests.support.files import edit
from tests.support.places import SHARED

REPORTS = {path.parent.name: path for path in sorted(SHARED.glob("ss3/**/Report.sso.gz"))}
REPORTS |= {path.parent.name: path for path in sorted(SHARED.glob("ss3-more/*/Report.sso.gz"))}
FAILED_MSY = ("seabass-black", "test-two-morph-areas-fc")  # SSB_MSY is 700 times unfished, and 6e-13
# Where growth varies, Stock Synthesis's forecast F is not its catch over its own summary biomass; nor is it in 3.24.
OTHER_FORECAST_F = (
    "sardine-pac-1981-fc",
    "test-growth-timevary",
    "test-growth-timevary-fc",
    "vermilion-snapper",
    "pacific-hake-2023",  # whose first forecast F is over a biomass at the weights of the year before
)

# Of log SSB/SSBmsy in the first projected year and log F/Fmsy in the last of data: worked out from each
# covariance file, with sqrt(ln(1 + CV^2)) for every quantity, apart from the package.
STATUS_SD = {
    "albacore-io": (0.220, 0.191),
    "bluefin-atl-run59": (0.165, 0.217),
    "flathead-bsai": (0.041, 0.054),
    "hake-adriatic": (0.211, 0.155),
    "hake-chile-mod5": (0.190, 0.168),
    "herring-ar1": (0.071, 0.061),
    "herring-ss3om": (0.245, 0.443),
    "mako-atl": (0.052, 0.115),
    "pacific-hake-2015": (0.401, 0.483),
    "pacific-hake-2020": (0.380, 0.390),
    "pacific-hake-2023": (0.468, 0.458),
    "petrale-1sex": (0.109, 0.095),
    "sardine-iberia": (0.160, 0.173),
    "sardine-pac-2001": (0.464, 0.044),
    "seabass-north": (0.155, 0.183),
    "simple-3.24": (0.314, 0.388),
    "simple-small": (0.158, 0.189),
    "skate-alaska": (0.040, 0.053),
    "swordfish-io": (0.090, 0.099),
    "toothfish": (0.185, 0.230),
    "vendace": (0.198, 0.167),
    "widow-2015": (0.109, 0.215),
}


@lru_cache(maxsize=2)
def _read(path, options):
    return assessment.read_assessment(path, InputFiles(), options)


@lru_cache(maxsize=1)
def _read_covariance(path):
    return read_covariance(path, InputFiles())


@pytest.fixture
def study(shared, tmp_path, monkeypatch):
    """Writes a model's study. Its Report and covariance are parsed only once."""
    monkeypatch.setattr(uncertainty, "read_covariance", lambda path, inputs: _read_covariance(path))
    monkeypatch.setattr(template, "chain_folder", lambda *_: None)
    monkeypatch.setattr(template, "years_to_rebuild", lambda *_, least: least)
    for module in (source, template, forecast):
        monkeypatch.setattr(module, "read_assessment", lambda path, inputs, options: _read(path, options))

    def write(name, scenario="", **options):
        draft = template.draft_study([REPORTS[name]], REPORTS[name].as_posix(), **options)
        (tmp_path / "study.toml").write_text(f"{draft.model}[[scenario]]\n{scenario}\n", encoding="utf-8")
        return tmp_path / "study.toml"

    return write


class Printed:
    """DERIVED_QUANTITIES, read apart from the package."""

    def __init__(self, text):
        table = text[re.search(r"\n *DERIVED_QUANTITIES", text).start() :][:200_000]
        rows = re.findall(
            r"\n *(\w+) +([-\d.e+]+) +([-\d.e+]+)", table.replace("SPB_", "SSB_").replace("Fstd", "annF")
        )
        self.value = {label.removesuffix("tgt"): float(value) for label, value, _ in reversed(rows)}
        self.sd = {label: float(sd) for label, _, sd in reversed(rows)}
        basis = re.search(r"F_(std_)?report_basis: *([^;]*)", table)[2]
        self.unit = 1 if "abs" in basis else self.value["annF_MSY" if "msy" in basis else "annF_SPR"]

    def f(self, steps):
        return np.array([self.value[f"F_{step}"] * self.unit for step in steps])


def status(results, proxy):
    """SSB and F (year, run) over a benchmark's."""
    point, f = results.reference[proxy], "assessment_f" if proxy == "assessment" else "f"
    return results.series["ssb"].whole(0)[0] / point["ssb"], results.series[f].whole(0)[0] / point["f"]


def forecast_f(real):
    """By year: the measure when each fleet takes the forecast's catch, from an F that is far from it."""
    structure, own = real.assessment.structure, with_own_status(real.reading, retained=False)[1]
    own = replace(own, full_f=np.full((1, structure.seasons, len(structure.fleets), 1), 0.01))
    patterns = [0.01 * real.model.at_age.fishing_grounds * real.dead_selectivity(step) for step in real.steps]
    study = replace(real.study(patterns, curve_factors=real.their_recruits()), highest_multiplier=1e4)
    harvests = [
        Harvest(season_targets=tuple(Target((fleet,), tuple(each)) for fleet, each in enumerate(catch.T)))
        for catch in real.yields.reshape(len(study.years), structure.seasons, -1)[:3]
    ]
    return own.measure, [
        projected_f(own, year)[0] for year in project_years(prepare(study), harvests, slice(None))
    ]


@pytest.mark.parametrize("name", REPORTS)
def test_status_f_and_cv_are_the_reports(name, study, monkeypatch):
    path = study(name)
    steps = 4 if "\nsteps_per_year = 4" in path.read_text(encoding="utf-8") else None
    real = forecast.Forecast(REPORTS[name], steps_per_year=steps)
    printed, last_year = Printed(real.reading.report.text), real.model.history[-(steps or 1) :]
    has_covariance = any(REPORTS[name].parent.glob("*[.]cor.gz")) or any(REPORTS[name].parent.glob("covar*"))
    edit(path, r"^last_year = .*", f"last_year = {real.assessment.past.years.stop}")
    results = pro2box.project(path, simulations=500 if has_covariance else 1)
    assert pro2box.kobe(results).warnings[: len(results.warnings)] == results.warnings
    assert not any("measure of F" in warning for warning in results.warnings)

    assert (results.basis.default_proxy == "assessment") == (name not in FAILED_MSY)
    if name not in FAILED_MSY:
        expected = (
            printed.value[f"SSB_{last_year[0]}"] / printed.value["SSB_MSY"],
            printed.f(last_year).mean() / printed.value["annF_MSY"],
        )
        reported = results.basis.reported_status
        assert [ratio[-2, 0] for ratio in status(results, "assessment")] == pytest.approx(expected, rel=1e-4)
        assert (reported.ssb, reported.f) == pytest.approx(expected, rel=1e-4)

    if has_covariance:
        ssb = results.series["ssb"].future[0, 0, 0, 1:]
        label = f"SSB_{last_year[-1] + bool(real.steps)}"
        assert ssb.std() / ssb.mean() == pytest.approx(printed.sd[label] / printed.value[label], rel=0.05)
        ours = [
            np.log(ratio[year, 1:]).std()
            for ratio, year in zip(status(results, "assessment"), (-1, -2), strict=True)
        ]
        assert ours == pytest.approx(STATUS_SD[name], rel=0.1)

    if real.steps and name not in OTHER_FORECAST_F:
        monkeypatch.setattr(
            "pro2box.seasonal.prepare.find_multipliers", lambda *_: ({}, {})
        )  # not needed, and slow
        measure, ours = forecast_f(real)
        theirs = printed.f(real.steps).reshape(-1, steps or 1).sum(axis=1)[:3]
        assert ours == pytest.approx(theirs, rel=2e-3, abs=1e-6), measure


def test_mako_is_not_green_at_current_f(study):
    results = pro2box.project(study("mako-atl"))
    for proxy in ("assessment", "msy"):
        ssb, f = (ratio[-10:, 1:] for ratio in status(results, proxy))
        assert ((ssb >= 1) & (f <= 1)).mean(axis=1).max() <= 0.05


def test_a_years_catch_is_what_four_quarters_land_together(study):
    results = pro2box.project(
        study("yellowfin-io-1area", "catch = 720000", calendar=(1, 1952)), simulations=1
    )
    landings, ssb = results.series["landings"].future[0, 0, ..., 0], results.series["ssb"].future[0, 0, :, 0]
    assert (results.projected_years.start, landings.shape[1]) == (2016, 4)
    assert landings.sum(axis=(0, 1)) == pytest.approx(720_000)
    assert ssb.min() > 1e6
    assert results.reference["assessment"]["yield"][0, 0] == 4 * 184_029


def test_albacores_chance_of_being_above_ssbmsy_is_the_assessments(study):
    path = study("albacore-io", "catch = 38167")
    edit(path, r"^years = \[2015,", "years = [2017,")
    ssb, _ = status(pro2box.project(path, simulations=2000), "assessment")
    # A lognormal on the Report's Bratio and its deviation, for 2018-2027
    assert 100 * (ssb[-10:, 1:] >= 1).mean(axis=1) == pytest.approx(
        [70, 43, 26, 26, 32, 37, 39, 40, 40, 40], abs=7
    )


def test_a_lightly_fished_stock_can_be_overfished(study):
    """Widow rockfish is at 0.03 Fmsy, so ten times current F would be green under any TAC."""
    matrix = pro2box.kobe(pro2box.project(study("widow-2015", "catch = 40000"), simulations=20))
    assert matrix.probability.sel(criterion="green", scenario=1, year=2024).values == 0
