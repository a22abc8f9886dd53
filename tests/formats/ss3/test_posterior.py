"""Projections from the draws of a posterior, against a whole simulation of each draw."""

import gzip
import re
import tomllib
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

import pro2box
from pro2box.core.errors import InputError
from pro2box.core.results import Output
from pro2box.formats.common.inputs import InputFiles
from pro2box.formats.ss3.assessment import read_assessment
from pro2box.formats.ss3.posterior.chain import read_chain
from pro2box.formats.ss3.posterior.same_fit import require_same_fit
from pro2box.formats.study_file.seasonal.template import draft_study
from pro2box.jobs.job import Options
from pro2box.jobs.opening import open_job
from tests.support import small_posterior
from tests.support.small_posterior import Draw, files
from tests.support.studies import benchmark, future, write
from tests.support.varied_stock import R0, S0

POINT = Draw()
LAST = POINT.last
PARAMETERS, DERIVED, VECTORS = "posteriors.sso", "derived_posteriors.sso", "posterior_vectors.sso"


def draw(**changes):
    """Its forecast is at the Report's F, times its own last F over the Report's."""
    first = Draw(**changes)
    return replace(first, later_fishing=first.own_f(LAST) / POINT.own_f(LAST), numbers={}, catch={})


DRAWS = [
    draw(size_of_stock=1.4, female_m=0.36, fishing_scale=0.6, shift=0.3),
    draw(size_of_stock=0.8, male_m=0.3, steepness=0.9, fatness=1.1, shift=-0.2),
    draw(female_m=0.25, male_m=0.5, steepness=0.5, fishing_scale=1.3, fatness=0.95),
]
REPORT, CHAIN = POINT.report(), files(DRAWS, [10, 20, 30])


def study(folder, chain=CHAIN, assessment='report = "Report.sso"\nmcmc = "mcmc"', projection="", rest=""):
    small_posterior.write(folder, REPORT, chain)
    return write(
        folder / "study.toml",
        f"[assessment]\n{assessment}\n[projection]\nlast_year = {LAST + 3}\nsimulations = 2\n{projection}\n"
        f'[current_f]\nyears = {LAST}\n[recruitment]\nmodel = "deterministic"\n[[scenario]]\n{rest}',
    )


def edited(name, pattern, replacement, count=1):
    text = re.sub(pattern, replacement, CHAIN[name], count=count, flags=re.MULTILINE)
    assert text != CHAIN[name]
    return CHAIN | {name: text}


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    rest = '[[scenario]]\nf_multiplier = "msy"\n[[scenario]]\ntac_rule = { f = "msy" }\n'
    return open_job(study(tmp_path_factory.mktemp("posterior"), rest=rest), Options()).project(
        Output(dynamic_unfished=True)
    )


def by_run(value_of):
    return np.array([value_of(each) for each in (POINT, *(each for each in DRAWS for _ in range(2)))])


def test_each_draw_has_its_own_past_and_future(results):
    assert (results.bootstrap.tolist(), results.basis.is_chain) == ([0, 1, 1, 2, 2, 3, 3], True)
    for name, value in {
        "ssb": lambda each, year: each.ssb[year],
        "recruits": lambda each, year: each.recruits[year],
        "assessment_f": lambda each, year: each.own_f(year),
    }.items():
        expected = by_run(lambda each, value=value: [value(each, year) for year in each.steps])
        assert_allclose(results[name].sel(scenario=1, box=1).values, expected, rtol=1e-4)


def test_each_draw_has_its_own_benchmarks(results):
    for quantity, label in (("ssb", "SSB_MSY"), ("f", "annF_MSY"), ("yield", "Dead_Catch_MSY")):
        expected = by_run(lambda each, label=label: each.derived()[label])
        assert_allclose(benchmark(results, quantity, "assessment")[:, 0], expected, rtol=1e-5)
    h, size = by_run(lambda each: [[each.steepness], [each.size_of_stock]]).transpose(1, 0, 2)
    on_own_curve = size * (4 * h * R0 * benchmark(results, "ssb_per_recruit") - (1 - h) * S0) / (5 * h - 1)
    assert_allclose(benchmark(results, "ssb"), on_own_curve, rtol=1e-5)
    fmsy = benchmark(results, "f")
    for scenario in (2, 3):
        assert_allclose(future(results, "f", scenario), fmsy * np.ones(3), rtol=1e-6)
    assert_allclose(future(results, "f"), benchmark(results, "f", "current") * np.ones(3))
    assert_allclose(results.unfished_ssb[0], by_run(lambda each: each.derived()["SSB_Virgin"]))


def test_each_draw_has_its_own_stock_without_fishing(results):
    never_fished = by_run(lambda each: replace(each, fished=False, numbers={}, catch={}).ssb[LAST + 3])
    # The simulations do not start from their own equilibrium, and a little of that is left.
    assert_allclose(results.dynamic_unfished_ssb[0, -1], never_fished, rtol=0.04)


def test_what_is_not_followed_is_said(results, cli, tmp_path):
    (note,) = (text for text in results.notes if "not followed" in text)
    assert note.endswith("stay as in the Report: selectivity (Size_DblN_peak_trawl(1)).")
    assert note not in results.warnings
    path = study(tmp_path, edited(PARAMETERS, "NatM_uniform_Mal_GP_1", "NatM_break_2_Fem_GP_1"))
    write(tmp_path / "Report.sso", REPORT.replace("NatM_uniform_Mal_GP_1", "NatM_break_2_Fem_GP_1"))
    assert "too sure: M (NatM_uniform_Fem_GP_1, NatM_break_2_Fem_GP_1)" in " ".join(
        cli("check", path).stderr.split()
    )


def test_files_are_joined_by_iteration_and_only_the_last_evaluation_counts(tmp_path):
    expected = read_chain(study(tmp_path / "plain").parent / "mcmc", InputFiles())
    earlier, ordinary_fit = files(DRAWS[:2], [10, 20], run=6), files([POINT], [0], run=8)
    turned = files(DRAWS[::-1], [30, 20, 10])
    unlabelled = edited(PARAMETERS, r"^(\d.*)$", r"\1 0 0", 0)
    chain = {
        name: earlier[name] + text + ordinary_fit[name]
        for name, text in (unlabelled | {DERIVED: turned[DERIVED]}).items()
    }
    for name, text in chain.items():
        (tmp_path / f"{name.upper()}.gz").write_bytes(gzip.compress(text.replace("\n", "\r\n").encode()))
    found = read_chain(tmp_path, InputFiles())
    assert found.iterations == (10, 20, 30)
    assert np.array_equal(found.numbers, expected.numbers)
    assert_allclose(found.derived["ssb_virgin"], [12_600, 7200, 9000])
    assert_allclose(found.parameters["SR_BH_steep"], [0.75, 0.9, 0.5])


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"chain": edited(DERIVED, r"^30 .*\n", "")}, "this file has 2 draws, but posteriors.sso has 3"),
        ({"chain": edited(DERIVED, r"^(30 .{50}).*\n", r"\1")}, "line 4: this row is cut short"),
        ({"chain": edited(VECTORS, r"^7 30 130 N_at_Age  2 2 [\s\S]*", "")}, "this file has 2 draws"),
        ({"chain": edited(VECTORS, r"^(7 30 130 N_at_Age  2 2 \d)[\s\S]*", r"\1")}, "this row is cut short"),
        (
            {"chain": edited(DERIVED, "SSB_2003 ", "")},
            "line 2: this row has 55 values, but the header has 54",
        ),
        ({"chain": edited(DERIVED, "^30 ", "40 ")}, "lacks iteration 30"),
        ({"chain": edited(DERIVED, "^20 120", "20 125")}, "of another fit or chain"),
        ({"chain": edited(PARAMETERS, "^20 120", "10 110")}, "iteration 10 is there twice"),
        (
            {"chain": edited(PARAMETERS, "^20 120 0.3", "20 120 -1.#IND")},
            "iteration 20 has no usable value for M",
        ),
        (
            {"chain": edited(DERIVED, "^20 120 7200", "20 120 0")},
            "derived_posteriors.sso: iteration 20 has no usable value",
        ),
        ({"chain": edited(VECTORS, "2013", "2014")}, "its data end in 2013, but the Report has 2012"),
        ({"chain": edited(VECTORS, r"^.*N_at_Age  2.*\n", "", 0)}, "its number of areas is 1"),
        ({"chain": edited(PARAMETERS, "SR_BH_steep", "SR_Ricker")}, "it has the parameter SR_Ricker"),
        ({"chain": files([POINT], [0])}, "are no posterior: they have only iteration 0"),
        ({"chain": {PARAMETERS: CHAIN[PARAMETERS]}}, "this folder has no derived_posteriors.sso"),
        ({"chain": {}}, "there is no folder with a posterior at"),
        ({"projection": f"first_year = {LAST}"}, f"the projection must start in {LAST + 1}"),
        (
            {"assessment": 'report = "Report.sso"\nmcmc = "mcmc"\ncovariance = "a"'},
            "together with covariance",
        ),
        (
            {"assessment": 'report = "Report.sso"\nmcmc = "mcmc"\nbootstraps = "a"'},
            "together with bootstraps",
        ),
        ({"rest": '[initial_numbers]\ncovariance = "a"'}, r"together with \[initial_numbers\]"),
    ],
)
def test_refusals(settings, words, tmp_path):
    with pytest.raises(InputError, match=words):
        pro2box.project(study(tmp_path, **settings))


@pytest.mark.parametrize(
    ("label", "factor", "words"),
    [
        ("", 1, None),
        (f"ssb_{LAST}", 3, f"its SSB_{LAST} is about"),
        ("ssb_virgin", 1.1, "its unfished SSB per recruit is 1.98 in every draw, but the Report has 1.8"),
        ("ssb_msy", 1.1, "its steepness is"),
    ],
)
def test_the_chain_of_a_neighbour_in_a_grid_is_known_by_its_values(label, factor, words, tmp_path):
    study(tmp_path)
    reading, chain = (
        read_assessment(tmp_path / "Report.sso", InputFiles()),
        read_chain(tmp_path / "mcmc", InputFiles()),
    )
    scale = np.exp(np.linspace(-0.2, 0.2, 40))
    derived = {
        name: value
        * (scale if name.startswith(("ssb", "recr")) else scale**0)
        * (factor if name == label else 1)
        for name, value in reading.derived.values.items()
    }
    if words is None:
        return require_same_fit(replace(chain, derived=derived), reading)
    with pytest.raises(InputError, match=words):
        require_same_fit(replace(chain, derived=derived), reading)


@pytest.mark.parametrize(
    "text",
    [
        "",
        "#V3.30.22\nY DEFINITIONS report:1\nY Dynamic_Bzero report:59\n",
        "#V3.24U\nX Dynamic_Bzero\n\nDEFINITIONS\n\nDERIVED_QUANTITIES\n SPB_Virgin 1e-311 0\n SPB_Initial 0 0\n",
        "#V3.30.14\nX Dynamic_Bzero\n\nDEFINITIONS\n\n2 2019 L 1 70 1\n end selex output \n#\n",
    ],
)
def test_a_report_that_an_mcmc_run_left_is_not_called_truncated(text, tmp_path):
    with pytest.raises(InputError, match=r"has no tables.* MCMC run leaves behind") as refused:
        read_assessment(write(tmp_path / "Report.sso", text), InputFiles())
    assert "truncated" not in str(refused.value).replace(str(tmp_path), "")


def test_init_finds_a_posterior_in_mcmc_or_beside_the_report_and_explains_a_broken_one(tmp_path):
    def drafted(chain, subfolder, name):
        small_posterior.write(tmp_path / name, REPORT, chain, subfolder)
        draft = draft_study([tmp_path / name / "Report.sso"], f"{name}/Report.sso")
        tables = tomllib.loads(draft.model)
        return tables["assessment"].get("mcmc"), tables["projection"]["simulations"], len(draft.notes)

    assert drafted(CHAIN, "mcmc", "a") == ("a/mcmc", 333, 0)
    assert drafted(CHAIN, ".", "b") == ("b", 333, 0)
    assert drafted(files([POINT], [0]), ".", "c") == (None, 500, 0)
    assert drafted(edited(DERIVED, r"^30 .*\n", ""), "mcmc", "d") == (None, 500, 1)
    reports = [tmp_path / name / "Report.sso" for name in "ac"]
    assert "not every Report has one" in draft_study(reports, "*/Report.sso").notes[0].text


def test_each_member_of_a_grid_has_the_posterior_beside_it(results, tmp_path):
    for name, chain in (("a", CHAIN), ("b", files(DRAWS[:1]))):
        small_posterior.write(tmp_path / "grid" / name, REPORT, chain)
    path = study(tmp_path, {}, 'report = "grid/*/Report.sso"\nmcmc = "mcmc"')
    level = float(future(results, "ssb").mean())
    above = future(results, "ssb")[1::2] >= level
    assert 0 < above.mean() < 1
    matrix = pro2box.kobe(path, ssb_level=level)
    assert_allclose(
        matrix.probability.sel(criterion="ssb", scenario=1).values, (above.mean(axis=0) + above[0]) / 2
    )


def test_pacific_hake_has_the_probabilities_of_stock_synthesiss_own_projection(shared, tmp_path):
    folder = (shared / "ss3-more" / "pacific-hake-2015").as_posix()
    text = (
        f'[assessment]\nreport = "{folder}/Report.sso.gz"\nmcmc = "mcmc"\n[projection]\nlast_year = 2024\n'
        "simulations = 4\n[current_f]\nyears = [2012, 2014]\nby_fleet = true\n[[scenario]]\ncatch = 400000\n"
    )
    matrix = pro2box.kobe(write(tmp_path / "study.toml", text), proxy="assessment")
    theirs = {
        "ssb": [99, 97, 95, 90, 82, 75, 70, 65, 62, 58],
        "f": [97, 94, 88, 83, 78, 71, 65, 62, 60, 54],
        "green": [97, 94, 88, 83, 77, 70, 64, 61, 58, 52],
    }
    gaps = [
        100 * matrix.probability.sel(criterion=name, scenario=1).values - row for name, row in theirs.items()
    ]
    assert np.abs(gaps).max() <= 5
    assert np.abs(gaps).mean() <= 2
