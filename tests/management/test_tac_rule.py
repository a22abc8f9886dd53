"""TAC rules in both models, against the rule's own definition."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import pro2box
from pro2box.management.tac_rule import f_on_ramp
from tests.support.files import csv_rows, edit
from tests.support.studies import SEASONAL, TWO_BOX, benchmark, first_year, future, study_of, two_box_study

both_models = pytest.mark.parametrize("model", [TWO_BOX, SEASONAL])
HOCKEY_STICK = """f = { times = 0.8, of = "msy" }
floor = { times = 0.1, of = "msy" }
"""


def rule(*lines):
    return "[[scenario]]\n[scenario.tac_rule]\n" + "\n".join(lines) + "\n"


def last_year(results, name):
    return results[name].sel(scenario=1, box=1, year=results.first_projected_year - 1).values


def test_the_ramp():
    ssb = np.array([0.0, 0.4, 0.7, 1.0, 3.0])
    assert_allclose(f_on_ramp(ssb, 0.8, 0.1, 1.0, 0.4, on_catch=False), [0.1, 0.1, 0.45, 0.8, 0.8])
    assert_allclose(f_on_ramp(np.array([0.1, 0.25, 0.4]), 1.0, 0.0, 0.4, 0.1, on_catch=True), [0, 0.8, 1])


@both_models
def test_a_rule_of_fmsy_alone_is_fishing_at_fmsy(model, tmp_path):
    results = pro2box.project(
        study_of(model, tmp_path, rule('f = "msy"') + '[[scenario]]\nf_multiplier = "msy"\n')
    )
    for name in ("f", "ssb", "yield"):
        assert_allclose(future(results, name, 1), future(results, name, 2), rtol=1e-7)
    assert_allclose(future(results, "tac", 1), future(results, "yield", 2), rtol=1e-7)
    assert np.isnan(future(results, "tac", 2)).all()
    assert pro2box.kobe(results).probability.sel(criterion="f").values.all()


@pytest.mark.parametrize("kind", ["sexes", "overlap", "diffusion"])
def test_that_holds_for_two_boxes(kind, tmp_path):
    text = rule('f = "f0.1"') + '[[scenario]]\nf_multiplier = "f0.1"\n'
    results = pro2box.project(two_box_study(tmp_path, text, model=kind, discards=0.2))
    assert_allclose(*results["ssb"].values, rtol=1e-8)


@both_models
@pytest.mark.parametrize(
    ("perceived", "ramp", "lines", "expected"),
    [(0.7, (1.0, 0.4), HOCKEY_STICK, 0.45), (0.25, (0.4, 0.1), 'f = "msy"\nshape = "catch"', 0.8)],
)
def test_the_f_at_a_known_point_of_the_ramp(model, perceived, ramp, lines, expected, tmp_path):
    """The trigger and limit are set from last year's SSB, so that every run stands at that point."""
    trigger, limit = (f"{{ times = {level / perceived}, of = {first_year(model) - 1} }}" for level in ramp)
    results = pro2box.project(
        study_of(model, tmp_path, rule(lines, f"trigger = {trigger}", f"limit = {limit}"))
    )
    assert_allclose(future(results, "f")[:, :1], expected * benchmark(results, "f"), rtol=1e-7)


@both_models
@pytest.mark.parametrize("lag", [1, 3])
def test_every_year_follows_the_ssb_of_lag_years_before(model, lag, tmp_path):
    text = rule(
        HOCKEY_STICK,
        'trigger = { times = 2, of = "msy" }',
        'limit = { times = 0.4, of = "msy" }',
        f"lag = {lag}",
    )
    results = pro2box.project(study_of(model, tmp_path, text))
    years = len(results.projected_years)
    seen = results["ssb"].sel(scenario=1, box=1).values[:, -years - lag : -lag] / benchmark(results, "ssb")
    assert ((seen > 0.4) & (seen < 2)).any()
    assert_allclose(
        future(results, "f"), np.interp(seen, [0.4, 2], [0.1, 0.8]) * benchmark(results, "f"), rtol=1e-7
    )


@both_models
def test_cycles_change_limits_and_the_cap(model, tmp_path):
    lines = ('f = { times = 0.2, of = "msy" }', "every = 3", "change = [0.9, 1.1]")
    results = pro2box.project(study_of(model, tmp_path, rule(*lines) + rule(*lines, "max = 150")))
    tac = future(results, "tac")
    assert_allclose(tac[:, :6], last_year(results, "yield")[:, None] * np.repeat([0.9, 0.81], 3))
    assert_allclose(future(results, "yield"), tac, rtol=1e-8)
    assert_array_equal(future(results, "tac", 2), 150)


@both_models
def test_the_limit_on_change_can_be_lifted_below_the_trigger(model, tmp_path):
    closed = ('f = "msy"', "trigger = 1e12", "limit = 1e11", "change = [0.8, 1.25]")
    results = pro2box.project(
        study_of(model, tmp_path, rule(*closed) + rule(*closed, "change_below_trigger = false"))
    )
    assert_allclose(future(results, "tac", 1)[:, 0], 0.8 * last_year(results, "yield"))
    assert not future(results, "yield", 2).any()


@both_models
def test_a_closed_fishery_reopens_at_any_level(model, tmp_path):
    interim = f"[interim]\ncatch = {{ {first_year(model)} = 0 }}\n"
    results = pro2box.project(study_of(model, tmp_path, interim + rule('f = "msy"', "change = [0.8, 1.25]")))
    assert_allclose(future(results, "f")[:, 1:2], benchmark(results, "f"), rtol=1e-7)


@both_models
def test_the_error_is_lognormal_and_shared_by_the_scenarios(model, tmp_path):
    text = rule('f = "f0.1"') + rule('f = "f0.1"', "error = 0.1") + rule('f = "f0.1"', "error = 0.3")
    results = pro2box.project(study_of(model, tmp_path, text, runs=400))
    small, large = (np.log(future(results, "tac", each) / future(results, "tac", 1))[:, 0] for each in (2, 3))
    assert_allclose(large, 3 * small, atol=1e-9)
    assert (small[0], abs(large.mean()) < 0.05, abs(large.std() - 0.3) < 0.03) == (0, True, True)


def test_a_lag_of_zero_needs_spawning_at_the_start_of_the_year(tmp_path):
    study = two_box_study(
        tmp_path, rule('f = "msy"', 'trigger = "unfished"', "lag = 0"), curves=("-7 600000 0.8 0.3 0 0",)
    )
    with pytest.raises(pro2box.InputError, match=r"line \d+: lag cannot be 0"):
        pro2box.project(study)
    edit(tmp_path / "folder" / "control.txt", r"5 2  spawners", "0 2  spawners")
    results = pro2box.project(study)
    unfished = 600 * benchmark(results, "ssb_per_recruit") / benchmark(results, "spr")
    assert_allclose(
        future(results, "f"), benchmark(results, "f") * future(results, "ssb") / unfished, rtol=1e-7
    )


@both_models
def test_the_tac_is_a_column_of_the_trajectories(model, tmp_path):
    results = pro2box.run(study_of(model, tmp_path, rule('f = "msy"', "every = 2") + "[[scenario]]\n"))
    rows = [row for row in csv_rows(tmp_path / "trajectories.csv") if int(row["year"]) >= first_year(model)]
    assert_array_equal(
        [float(row["tac"]) for row in rows if row["scenario"] == "1"], future(results, "tac").ravel()
    )
    assert {row["tac"] for row in rows if row["scenario"] == "2"} == {"NA"}
    assert pro2box.kobe(tmp_path).labels == ("rule at Fmsy", "current F")
