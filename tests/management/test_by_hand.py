"""TAC rules and shares, where the right catch can be worked out by hand."""

import numpy as np
from numpy.testing import assert_allclose

import pro2box
from pro2box.management.fssb import RiskTarget, find_fssb
from tests.support import varied_report
from tests.support.small_report import FLEETS, Model, write_study
from tests.support.studies import future, two_box_study
from tests.support.varied_stock import Stock

RULE = "[[scenario]]\n[scenario.tac_rule]\n"


def test_the_most_that_a_rule_allows_is_for_both_stocks_together(tmp_path):
    rule = f'{RULE}f = "f0.1"\n'
    results = pro2box.project(two_box_study(tmp_path, f"{rule}{rule}max = 900\n", model="overlap"))
    free, capped = (results["tac"].sel(scenario=each, year=2020).values for each in (1, 2))
    assert (free > 450).all()
    assert_allclose(capped, 900 * free / free.sum(axis=1, keepdims=True))


def test_change_is_measured_from_the_last_tac_even_if_it_was_not_taken(tmp_path):
    # An F of 2 asks for more than the rise of 50% that is allowed. The limit on F soon holds the catch below that.
    text = "[projection]\nf_limit = 0.005\n[interim]\ncatch = { 2020 = 80 }\n"
    text += f"{RULE}f = 2\nchange = [0.5, 1.5]\n"
    results = pro2box.project(two_box_study(tmp_path, text))
    tac, catch = future(results, "tac")[:, 1:8], future(results, "yield")[:, 1:8]
    assert (catch[:, -3:] < 0.9 * tac[:, -3:]).all()
    assert_allclose(tac, np.broadcast_to(80 * 1.5 ** np.arange(1, 8), tac.shape))


def test_a_dynamic_trigger_is_that_of_the_year_in_which_the_ssb_was_seen(tmp_path):
    # With no limit, F is current F times SSB over the trigger. Both are of 2011, two years before 2013.
    text = f'{RULE}f = "current"\ntrigger = "dynamic_unfished"\nlag = 2\n'
    results = pro2box.project(varied_report.write_study(tmp_path, Stock(), text))
    expected = Stock().ssb[2011] / Stock(fished=False).ssb[2011]
    assert_allclose(future(results, "f_multiplier")[0, 0], expected, rtol=2e-4)


def test_a_catch_by_season_goes_to_the_fleets_in_their_shares_of_that_season(tmp_path):
    scenario = "[[scenario]]\ncatch = [200, 1000]\n"
    model = Model().simulate()
    recent = np.array([[model.landings(2014, season, fleet) for season in (0, 1)] for fleet in FLEETS])
    for shares, expected in (
        ("{ trawl = 0.7, longline = 0.3 }", [[140, 700], [60, 300]]),
        ('"recent"', recent / recent.sum(axis=0) * [200, 1000]),
    ):
        results = pro2box.project(write_study(tmp_path, f"[allocation]\nshares = {shares}\n{scenario}"))
        assert_allclose(results["landings"].sel(scenario=1, run=1, box=1, year=2016), expected, rtol=2e-5)


def test_a_change_of_at_most_1_lets_the_tac_fall_only(tmp_path):
    text = f"[interim]\ncatch = {{ 2020 = 800 }}\n{RULE}f = 2\nchange = [0.5, 1]\n"
    assert_allclose(future(pro2box.project(two_box_study(tmp_path, text)), "tac")[:, 1:], 800)


def test_an_fssb_of_0_is_an_answer():
    # Any fishing at all takes the SSB below the threshold.
    target = RiskTarget("Fssb", 0.5, range(2020, 2021), np.ones(1))
    found = find_fssb(target, lambda multiplier: np.array([[1 - multiplier]]), target.threshold, 5.0)
    assert (found.multiplier, found.risk) == (0, 0)
