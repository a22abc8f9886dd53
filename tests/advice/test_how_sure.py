"""The TAC's interval, and what is said where a probability could mislead."""

import json
from itertools import product

import numpy as np
import pytest
from scipy.stats import norm

import pro2box
from pro2box.advice import answers
from pro2box.advice.evaluation import evaluate, with_objectives
from pro2box.advice.objectives import Count, Objective
from pro2box.advice.pool import Member, Trials, pool
from pro2box.advice.search import TacSearch
from pro2box.advice.status import Levels
from pro2box.management.levels import Level
from tests.support.by_hand import pooled, typed_results
from tests.support.small_report import write_study
from tests.support.studies import future, two_box_study

ABOVE_MSY = Levels(None, Level(1.0, "msy"))


def search_of(sustained, probability=0.6, ssb=100.0, years=range(2021, 2022), first_free_year=2021):
    """Each run stays above its SSBmsy of 100 up to the TAC that it `sustained`."""
    results = typed_results(np.broadcast_to(ssb, (len(sustained), np.size(ssb) if np.ndim(ssb) else 2)))

    def project(tac, count):
        ssb = np.broadcast_to(
            100 * np.exp(np.clip(np.r_[0, sustained] - tac, -1e5, 1e5) / 1e4), (1, count, results.runs)
        )
        return {"ssb": ssb, "f": 0 * ssb, "short": ssb < 0}

    trials = Trials(project, results.projected_years, first_free_year, 20_000, 1e9, {}, "no terms", range(0))
    grid = pool([Member("typed", results, first_free_year=first_free_year, trials=trials)], np.ones(1))
    return TacSearch(grid, [Objective("above", ABOVE_MSY, probability, years)])


def test_the_interval_is_that_of_a_quantile():
    runs, spread = 2000, 8000
    search = search_of(30_000 + spread * norm.ppf((np.arange(runs) + 0.5) / runs))
    found = search.largest()
    error = np.sqrt(0.6 * 0.4 / runs) / norm.pdf(norm.ppf(0.4)) * spread
    middle = 30_000 + spread * norm.ppf(0.4)
    assert found.level == pytest.approx(middle, abs=12)
    assert (found.lower, found.upper) == pytest.approx((middle - 1.96 * error, middle + 1.96 * error), abs=20)
    text = answers.message(found, search)
    assert "is about 27,900" in text
    assert "27,500 to 28,500" in text
    assert "8,000 runs in place of 2,000" in text


@pytest.mark.parametrize(
    ("level", "lower", "upper", "words"),
    [
        (29272, 28410, 30260, "about 29,200"),
        (29272, 29250, 29281, "about 29,272"),
        (456_789, 420_000, 490_000, "about 450,000"),
        (0.2468, 0.2311, 0.2629, "about 0.246"),
        (4366, 4366, 4366, "4,366"),
        (4366, None, None, "about 4,300"),
    ],
)
def test_the_tac_has_the_digits_that_its_interval_supports(level, lower, upper, words):
    assert answers.stated(level, lower, upper) == words


def test_an_interval_may_be_open():
    few = search_of([-1] * 3 + [5000] * 2 + [2e9] * 5).largest()
    assert (few.level, few.lower, few.upper) == (5000, 0, None)


@pytest.mark.parametrize(
    ("meeting", "why", "is_close"),
    [
        (20, "none is low enough", False),
        (58, "none is low enough", True),
        (62, "none is too high", True),
        (90, "none is too high", False),
    ],
)
def test_where_there_is_no_tac_it_says_why_and_whether_more_runs_may_change_that(meeting, why, is_close):
    search = search_of([2e9] * meeting + [-1] * (100 - meeting))
    found = search.largest()
    assert (found.level, found.lower, found.upper, found.no_tac) == (None, None, None, why)
    assert ("more runs may change" in answers.message(found, search)) == is_close


@pytest.mark.parametrize(
    ("ssb", "first"),
    [
        ([150, 150, 150, 150, 50, 50], None),  # reached at first, but lost by the objective's year
        ([150, 150, 150, 150, 150, 50], 2022),  # not 2021, which is an interim year
        ([150, 150, 150, 50, 150, 150], 2024),
        ([150, 50, 50, 50, 50, 150], 2025),
    ],
)
def test_the_first_year_reached_is_one_from_which_the_objective_holds(ssb, first):
    search = search_of([1000, 2000], ssb=ssb, years=range(2024, 2025), first_free_year=2022)
    evaluation = with_objectives(evaluate(search.pooled, Levels.at("msy", 1)), search)
    assert evaluation.objectives[0].first_years == [first]


def test_the_ways_of_counting_cannot_be_confused():
    each, every, mean = (
        Objective("", ABOVE_MSY, 0.6, range(2030, 2041), count).text((), 1) for count in Count
    )
    assert each == "SSB >= SSBmsy in the worst single year of 2030-2040"
    assert every == "SSB >= SSBmsy in all of 2030-2040 in the same run"
    assert mean == "SSB >= SSBmsy on average over 2030-2040"


def test_a_probability_on_its_target_is_not_below_it():
    members = [typed_results([[100, 150]] * 9 + [[100, 50]])] * 3
    for weights in product(range(1, 5), repeat=3):
        met = [each.series["ssb"].future[0, 0, 0] > 100 for each in members]
        assert pooled(members, weights).share(met)[0] == 0.9


def test_an_extinct_run_meets_nothing(tmp_path):
    text = "[[scenario]]\ncatch = 1e6\n[[objective]]\nf = 50\nprobability = 0.6\nyears = 2025\n"
    study = write_study(tmp_path, text, projection="simulations = 20\nextinction = 300", last_year=2025)
    results = pro2box.run(study)
    alive = 1 - future(results, "extinct")[1:].mean(axis=0)
    assert (alive[0], alive[-1]) == (1, 0)
    for source in (study, tmp_path, results):
        matrix = pro2box.kobe(source, f_level=1e6, ssb_level=0)
        np.testing.assert_allclose(matrix.probability.sel(scenario=1), [alive] * 3)
    assert pro2box.solve(study).value is not None


def test_the_tac_of_a_stock_that_can_go_extinct(shared):
    assert pro2box.solve(shared / "faults-1.1" / "studies" / "extinct-search.toml").value == 4366


def test_a_scenario_at_each_end_of_the_interval_is_just_met(tmp_path, cli):
    goal = '[[objective]]\nssb = "msy"\nprobability = 0.6\nyears = 2030\n'
    study = two_box_study(tmp_path, f"[[scenario]]\n{goal}", bootstraps=100)
    found = json.loads(cli("solve", study, "--json").stdout)
    tacs = [found["tac_lower"], found["tac_lower"] + 1, found["tac_upper"], found["tac_upper"] + 1]
    study = two_box_study(tmp_path, "".join(f"[[scenario]]\ncatch = {tac}\n" for tac in tacs), bootstraps=100)
    shares = pro2box.kobe(study).probability.sel(criterion="ssb", year=2030).values
    moved = shares + np.array([-1.96, -1.96, 1.96, 1.96]) * np.sqrt(shares * (1 - shares) / 100)
    assert (moved >= 0.6).tolist() == [True, False, True, False]


def test_a_search_for_f_has_the_interval_of_f(tmp_path):
    goal = '[[objective]]\nssb = "msy"\nprobability = 0.6\nyears = 2030\n'
    found = pro2box.solve(two_box_study(tmp_path, f"[[scenario]]\n{goal}", bootstraps=100), vary="f")
    assert (found.tac_lower, found.tac_upper) == (None, None)
    assert found.f_lower < found.value < found.f_upper


@pytest.mark.parametrize(
    ("sustained", "years", "is_said"),
    [
        (-1, range(2021, 2024), True),
        (500, range(2021, 2022), True),
        (500, range(2021, 2024), False),
        (-1, range(2022, 2024), False),
    ],
)
def test_an_objective_that_rests_on_interim_years_gets_a_warning(sustained, years, is_said):
    search = search_of([sustained] * 2, ssb=[100] * 4, years=years, first_free_year=2022)
    warnings = answers.search_warnings(search.largest(), search, Levels.at("msy", 1))
    assert any("counts 2021, which no limit from 2022 can change" in each for each in warnings) == is_said
