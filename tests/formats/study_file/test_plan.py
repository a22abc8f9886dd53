"""The tables of a study file that serve both models."""

import pytest
from numpy.testing import assert_allclose

import pro2box
from pro2box.formats.study_file.levels import given_level
from pro2box.management.levels import Level
from tests.support.files import all_files, result_files
from tests.support.simulate import NO_TAC, Scenario, Stock
from tests.support.small_report import write_study
from tests.support.studies import SEASONAL, TWO_BOX, first_year, future, study_of, two_box_study, write

SAME = {
    "one stock": (
        {"patch": 2, "edition": "2.01"},
        """[interim]
        catch = { 2020 = 2500 }
        f_multiplier = { 2021 = 1 }
        [[scenario]]
        catch_range = [0, 9000, 4500]
        [[scenario]]
        f_multiplier = "f0.1"
        """,
        [
            *(Scenario(f"2500 1e9 99*{tac}", "3 -999 99*3") for tac in (0, 4500, 9000)),
            Scenario("2500 99*1e9", "3 -999 99*-0.1"),
        ],
    ),
    "two stocks": (
        {"model": "overlap"},
        """[projection]
        f_limit = 0.5
        [allocation]
        shares = { "box 1" = 0.75, "box 2" = 0.25 }
        [[scenario]]
        catch = 8000
        [[scenario]]
        f_multiplier = "msy"
        """,
        [Scenario({(1, 1): "99*6000", (2, 1): "99*2000"}, "99*0.5"), Scenario(NO_TAC, "99*-2")],
    ),
    "several fleets": (
        {"fleets": 3, "discards": 0.2},
        """[[scenario]]
        catch = { 1 = 2000, "fleet 2" = 600, "box 1 fleet 3" = 300 }
        [[scenario]]
        caps = { 2 = 100 }
        """,
        [
            Scenario({(1, 1): "99*2000", (1, 2): "99*600", (1, 3): "99*300"}),
            Scenario({(1, 1): NO_TAC, (1, 2): "99*100", (1, 3): NO_TAC}, "99*-999"),
        ],
    ),
    "two sexes": ({"model": "sexes"}, "[[scenario]]\ncatch = 2000\n", [Scenario("99*2000")]),
}


@pytest.mark.parametrize("name", SAME)
def test_a_study_gives_the_bytes_of_the_quota_file_that_says_the_same(name, tmp_path, folder, cli):
    changes, text, scenarios = SAME[name]
    study = two_box_study(tmp_path / "study", text, **changes)
    before = all_files(study.parent / "folder")
    control = folder(scenarios=scenarios, **changes)
    assert cli(study).exit_code == cli(control).exit_code == 0
    assert len(result_files(study.parent)) > 20
    assert result_files(study.parent) == result_files(control.parent)
    assert all_files(study.parent / "folder") == before
    assert_allclose(pro2box.kobe(study.parent).probability, pro2box.kobe(control.parent).probability)


def test_the_study_may_set_the_last_year_and_the_simulations(tmp_path, folder):
    text = "[projection]\nlast_year = 2035\nsimulations = 3\n[[scenario]]\ncatch = 2000\n"
    expected = pro2box.project(folder(end_year=2035, scenarios=[Scenario("99*2000")]), simulations=3)
    assert_allclose(pro2box.project(two_box_study(tmp_path / "study", text))["ssb"], expected["ssb"], rtol=0)


@pytest.mark.parametrize("model", [TWO_BOX, SEASONAL])
def test_the_interim_comes_before_every_scenario_and_search(model, tmp_path):
    year = first_year(model)
    text = f"[interim]\ncatch = {{ {year - 1} = 9, {year} = 1234 }}\n[[scenario]]\ncatch_range = [0.1, 0.3, 0.1]\n"
    study = study_of(model, tmp_path, text, runs=20)
    results = pro2box.project(study)
    assert results.scenarios == ("TAC 0.1", "TAC 0.2", "TAC 0.3")
    assert_allclose(future(results, "yield", 3)[0, :3], [1234, 0.3, 0.3])
    assert any(f"[interim] {year - 1} is ignored" in note for note in results.warnings)
    assert f"TAC from {year + 1} " in pro2box.solve(study, probability=0.5, year=year + 9).message
    with pytest.raises(pro2box.InputError, match=r"\[interim\] runs to"):
        pro2box.solve(study, probability=0.5, year=year + 9, from_year=year)


RULE = "[[scenario]]\n[scenario.tac_rule]\n"
GOAL = "[[scenario]]\n[[objective]]\n"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[[scenario]]\nadded_f = 0.1", "added_f is for a seasonal model"),
        ("[[scenario]]\nrule = { on = 'ssb', limit = 1, target = 2 }", "rule is for a seasonal model"),
        ("[[scenario]]\n[recruitment]", "recruitment is for a seasonal study"),
        ("[[scenario]]\n[projection]\nseed = 4", "seed is for a seasonal study"),
        ("[[scenario]]\nf_multiplier = 'fmed'", 'cannot be "fmed"'),
        ("[[scenario]]\ncatch = [1, 2]", "catch has 2 values"),
        ("[[scenario]]\ncatch_range = [0, 2000, 20000]", "catch_range cannot go"),
        ("[[scenario]]\ncatch_range = [0, 1e9, 1]", "more than 5,000 TACs"),
        ("[[scenario]]\ncatch_range = [0, 2, 1]\ncatch = 1", "catch cannot go with catch_range"),
        ("[[scenario]]\n[interim]\ncatch = 5", "must be given by year"),
        ("[[scenario]]\n[interim]\ncatch = { 2030 = 5 }", "leaves no year"),
        ("[[scenario]]\n[interim]\ncatch = { 2020 = 5 }\nf_multiplier = { 2020 = 1 }", "has both"),
        ("[[scenario]]\n[allocation]\nshares = { 1 = 0.6, 2 = 0.3 }", "sum to 0.9"),
        ("[[scenario]]\n[allocation]\nshares = { 3 = 1 }", 'no fishing fleet "3"'),
        (RULE + "f = 'msy'\nlimit = 'msy'", "limit has no effect without a trigger"),
        (RULE + "f = 'msy'\nprevious_tac = 5000", "previous_tac has no effect without change"),
        (RULE + "tac_from = 'ssb'\nf = 0.2", "f must be a benchmark"),
        (RULE + "f = 'msy'\ntac_from = 'ssb'\nlag = 30", "needs the SSB of 1990"),
        (RULE + "f = 'msy'\ntrigger = 5\nlimit = 6", "the limit is above the trigger"),
        (RULE + "f = 'msy'\nchange = [0.2, 0.25]", "does not allow the TAC to stay"),
        (RULE + "f = 'msy'\ntrigger = 'dynamic_unfished'", "needs a Stock Synthesis Report"),
        (RULE + "f = 'msy'\ntrigger = 5\nlag = 30", "needs the SSB of 1990"),
        (RULE + "f = { time = 2, of = 'msy' }", 'unknown key "time"'),
        (GOAL + "years = 2030\nf = 'msy'\nprobability = 60", "must be at most 1"),
        (GOAL + "probability = 0.6\nf = 'msy'\nyears = [2030, 2031]", "outside the projected years"),
        (GOAL + "probability = 0.6\nyears = 2030\nssb = { of = [1990, 2005] }", "outside the past years"),
        (GOAL + "probability = 0.6\nyears = 2030\nf = 'unfished'", 'cannot be "unfished"'),
        (GOAL + "probability = 0.6\nyears = 2030\nf = 'msy'\nbox = 2", "box is 2"),
    ],
)
def test_a_slip_is_refused_at_its_line(text, cause, tmp_path):
    study = two_box_study(tmp_path, text, fleets=2, bootstraps=0)
    with pytest.raises(pro2box.InputError) as refused:
        pro2box.project(study)
    (problem,) = refused.value.problems
    assert cause in problem.cause
    assert problem.quote in text.splitlines()


def test_a_gap_in_the_interim_is_refused(tmp_path):
    with pytest.raises(pro2box.InputError, match="leaves out 2020"):
        pro2box.project(two_box_study(tmp_path, "[[scenario]]\n[interim]\ncatch = { 2021 = 5 }"))


def test_an_f_limit_is_refused_for_a_report(tmp_path):
    with pytest.raises(pro2box.InputError, match="f_limit is for a PRO-2BOX folder"):
        pro2box.project(write_study(tmp_path, projection="f_limit = 2"))


@pytest.fixture
def grid(tmp_path):
    for name in ("a/2", "a/10", "b/2"):
        Stock(bootstraps=0).write(tmp_path / name)
    return lambda lines: write(tmp_path / "study.toml", f"[assessment]\n{lines}\n[[scenario]]\n")


def test_check_shows_each_members_weight_and_factors(grid, cli):
    done = cli("check", grid('control = "*/*/control.txt"\nfactors = ["kind", "size"]\nweights = [1, 2, 5]'))
    assert [line.split() for line in done.stdout.splitlines()[:4]] == [
        ["Assessment", "Weight", "kind", "size"],
        ["a/2", "0.125", "a", "2"],
        ["a/10", "0.25", "a", "10"],
        ["b/2", "0.625", "b", "2"],
    ]
    assert "a/2 1, a/10 2, b/2 5" in done.stderr
    assert "It lacks b/10/control.txt" in done.stderr


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        ('control = "*/*/control.txt"\nweights = [1, 2]', "in order: a/2, a/10, b/2"),
        ('control = "*/*/control.txt"\nfactors = ["kind"]', "the pattern has 2 *"),
        ('control = ["a/*/control.txt", "c/*/control.txt"]', "no file matches c/*/control.txt"),
        ('control = "a/2/control.txt"\nreport = "Report.sso"', "there is no file Report.sso"),
        ('control = "*/*/control.txt"', "a grid of 3 assessments"),
    ],
)
def test_a_grid_that_cannot_be_run(lines, cause, grid, cli):
    done = cli("run", grid(lines))
    assert (done.exit_code, cause in done.stderr) == (2, True)


@pytest.mark.parametrize(
    ("given", "level"),
    [
        (5000, Level(5000)),
        ("2e-1", Level(0.2)),
        ("F0.1", Level(1, "f0.1")),
        ("0.4*unfished", Level(0.4, "unfished")),
        ("0.5 * 1970-1980", Level(0.5, range(1970, 1981))),
        ({"times": 2, "of": [1970, 1980]}, Level(2, range(1970, 1981))),
    ],
)
def test_a_level_as_an_option(given, level):
    assert given_level(given) == level


@pytest.mark.parametrize("given", ["", "-1", "x*msy", "2*", "1980-1970", "nan*msy", {"time": 2, "of": "msy"}])
def test_what_is_not_a_level(given):
    with pytest.raises(pro2box.InputError, match="is not a level"):
        given_level(given)
