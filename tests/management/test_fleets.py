"""Groups of fleets, and a multiplier by fleet."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import pro2box
from tests.support.small_report import write_study
from tests.support.studies import benchmark, future, two_box_study

GROUP = '[fleet_groups]\nnets = [2, "fleet 3"]\n'
BOTH = '[fleet_groups]\nall = ["trawl", "longline"]\n'


def three_fleets(folder, text, **changes):
    return pro2box.project(
        two_box_study(folder, GROUP + text, fleets=3, bootstraps=2, end_year=2021, **changes)
    )


def by_fleet(results, scenario, year=2020):
    """(run, fleet), of all sexes and seasons."""
    landings = results["landings"].sel(scenario=scenario, year=year).values.sum(axis=1)
    return landings.reshape(*landings.shape[:2], -1).sum(axis=2)


@pytest.mark.parametrize("model", ["one", "sexes"])
def test_a_group_takes_its_catch_with_one_multiplier_on_its_fleets(model, tmp_path):
    """So the catch that a multiplier on the group gives, asked of the group, gives every fleet the same."""
    by_f = by_fleet(
        three_fleets(tmp_path, "[[scenario]]\nfleet_multipliers = { nets = 0.4 }", model=model), 1
    )[0]
    text = "".join(f"[[scenario]]\n{key} = {{ nets = {by_f[1:].sum()} }}\n" for key in ("catch", "caps"))
    results = three_fleets(tmp_path, text + "[[scenario]]\ncaps = { nets = 9000 }\n[[scenario]]", model=model)
    for scenario in (1, 2):
        assert_allclose(by_fleet(results, scenario)[0], by_f, rtol=1e-8)
        assert_allclose(by_fleet(results, scenario)[:, 1:].sum(axis=1), by_f[1:].sum(), rtol=1e-8)
    assert_allclose(future(results, "ssb", 3), future(results, "ssb", 4), rtol=1e-9)
    assert results.shortfalls == ()


def test_a_multiplier_scales_a_fleets_f_and_no_other(tmp_path):
    """A fleet's catch is its F times the mean numbers, which all fleets share."""
    text = "[[scenario]]\nf_multiplier = {0}\nfleet_multipliers = {{ 1 = {1}, nets = {2} }}\n"
    results = three_fleets(
        tmp_path, text.format(1, 1e-7, 1e-7) + text.format(2, 0.4e-7, 1.5e-7) + text.format('"msy"', 0.5, 0.5)
    )
    assert_allclose(by_fleet(results, 2) / by_fleet(results, 1), [[0.8, 3, 3]] * 3, rtol=1e-6)
    assert_allclose(future(results, "f", 3) / benchmark(results, "f"), 0.5)
    assert results.scenarios[2] == "Fmsy, nets x 0.5 and box 1 fleet 1 x 0.5"


def test_a_group_has_a_share_of_a_tac_and_of_a_rule(tmp_path):
    text = "[allocation]\nshares = { 1 = 0.3, nets = 0.7 }\n[[scenario]]\ncatch = 2000\n"
    text += '[[scenario]]\ntac_rule = { f = "msy" }'
    results = three_fleets(tmp_path, text)
    for scenario, tac in ((1, 2000), (2, future(results, "tac", 2)[:, 0])):
        landed = by_fleet(results, scenario)
        assert_allclose(
            [landed[:, 0] / tac, landed[:, 1:].sum(axis=1) / tac], [[0.3] * 3, [0.7] * 3], rtol=1e-7
        )
    assert_allclose(future(results, "f", 2) / benchmark(results, "f"), 1, rtol=1e-7)
    assert "nets 70.0%" in results.basis.management["Shares of a TAC"]
    assert results.basis.management["Groups of fleets"].startswith("nets has box 1 fleet 2, box 1 fleet 3.")


def test_seasonal_groups_and_multipliers(tmp_path):
    def project(text):
        return pro2box.project(write_study(tmp_path, BOTH + text, last_year=2016))

    text = "[[scenario]]\nf_multiplier = {}\nfleet_multipliers = {{ trawl = {}, longline = {} }}\n"
    by_f = project(text.format(1, 1e-7, 1e-7) + text.format(2, 0.4e-7, 1.5e-7) + text.format(0.5, 0.3, 1))
    assert_allclose(by_fleet(by_f, 2, 2015) / by_fleet(by_f, 1, 2015), [[0.8, 3]] * 4, rtol=1e-6)

    landed, mix = by_fleet(by_f, 3, 2015)[0], "\nfleet_multipliers = { trawl = 0.3 }\n"
    total = landed.sum()
    catches = (f"catch = {{ all = {total} }}", f"catch = {total}", f"catch_range = [{total}, {total}, 1]")
    results = project(
        "".join(
            f"[[scenario]]\n{each}{mix}"
            for each in (*catches, "caps = { all = 900 }", 'tac_rule = { f = "msy" }')
        )
    )
    for scenario in (1, 2, 3):
        assert_allclose(by_fleet(results, scenario, 2015)[0], landed, rtol=1e-7)
    assert_allclose(future(results, "yield", 4), 900, rtol=1e-7)
    assert_allclose(future(results, "f", 5) / benchmark(results, "f"), 1, rtol=1e-7)


def test_a_group_may_be_fixed(tmp_path):
    text = '[fleet_groups]\nbycatch = ["longline"]\n[[scenario]]\nf_multiplier = 0'
    results = pro2box.project(write_study(tmp_path, text, current_f='years = 2014\nfixed = "bycatch"'))
    assert np.sign(by_fleet(results, 1, 2015)[0]).tolist() == [0, 1]


def test_a_multiplier_that_a_catch_overrides_is_said(tmp_path):
    text = "[[scenario]]\ncatch = { trawl = 900 }\n"
    results = pro2box.project(write_study(tmp_path, f"{text}fleet_multipliers = {{ trawl = 0.5 }}\n{text}"))
    assert any("the multiplier for trawl has no effect" in each for each in results.warnings)
    assert_allclose(*results["ssb"].values)


@pytest.mark.parametrize(
    ("groups", "scenario", "cause"),
    [
        ("a = [1, 3]\nb = [3]", "", "longline is in both a and b"),
        ('a = ["trawl", 1]', "", "a names trawl twice"),
        ('trawl = ["longline"]', "", "trawl is already the name of a fleet"),
        ("a = []", "", "a must be a list of fleets"),
        ('a = ["trawll"]', "", 'Did you mean "trawl"'),
        ("nets = [1]", "catch = { net = 900 }", 'Did you mean "nets"'),
        ("a = [1, 3]", "catch = { a = 900, trawl = 500 }", "names a fleet twice"),
        ("a = [1, 3]", "catch = 900\nfleet_multipliers = { a = 0 }", "whose multiplier is 0"),
        ("a = [1, 3]", "fleet_multipliers = 0.8", "must name the fleet"),
    ],
)
def test_groups_that_are_refused(groups, scenario, cause, tmp_path):
    with pytest.raises(pro2box.InputError, match=cause):
        pro2box.project(write_study(tmp_path, f"[fleet_groups]\n{groups}\n[[scenario]]\n{scenario}"))


def test_one_catch_cannot_span_two_stocks(tmp_path):
    text = "[fleet_groups]\nboth = [1, 2]\n[[scenario]]\ncatch = { both = 900 }"
    with pytest.raises(pro2box.InputError, match="both has fleets of both stocks"):
        pro2box.project(two_box_study(tmp_path, text, model="overlap", bootstraps=0))


def test_a_tac_with_fleet_multipliers_is_no_trial_of_the_search(tmp_path, monkeypatch):
    """The scenario is safe at a TAC that is not safe with the usual mix of fleets."""
    monkeypatch.setattr("pro2box.advice.report.page.pictures", lambda *given: [])
    text = """
        [[scenario]]
        catch_range = [1000, 2000, 1000]
        [[scenario]]
        name = "less trawl"
        catch = 3700
        fleet_multipliers = { trawl = 0.5 }
        [[objective]]
        f = "msy"
        probability = 0.5
        years = 2016
    """
    study = write_study(tmp_path, text, last_year=2016)
    advice = pro2box.advise(study, jobs=1)
    assert float(advice.kobe.probability.sel(criterion="f", scenario=3, year=2016)) >= 0.5
    assert advice.tac == pro2box.solve(study).value < 3700
    assert "one of: 1,000; 2,000." in advice.question["Scenarios"]["1-2. Constant TACs"]
    pro2box.run(study, output_dir=tmp_path / "stored")
    stored = pro2box.kobe(tmp_path / "stored").question["Scenarios"]
    assert "trawl x 0.5" in stored["3. less trawl"]
