import numpy as np
import pytest
from numpy.testing import assert_allclose

import pro2box
from tests.support.small_report import STATUS_QUO, Model

MANY = {"projection": "simulations = 50"}


def scenarios(*texts):
    return "".join(f"[[scenario]]\n{text}\n" for text in texts)


def test_multipliers_and_added_f(project):
    future = project(
        scenarios(
            "", "f_multiplier = 0.5\nyear_multipliers = { 2017 = 3 }", "f_multiplier = 0\nadded_f = 0.1"
        )
    )[1]
    assert_allclose(future("f", 2) / future("f", 1), [[0.5, 0.5, 1.5, 0.5]] * 4)
    assert_allclose(future("f", 3), 0.2)


@pytest.mark.parametrize(
    "model",
    [Model(), Model(spawning_season=1, spawning_time=0.4), Model(spawning_time=0.1, settlement_time=0.2)],
)
def test_every_kind_of_catch_is_met(model, project):
    kinds = [
        "2000",
        "[500, 1500]",
        "{ longline = 900 }",
        "{ 3 = [0, 900] }",
        "{ trawl = [100, 300], longline = [200, 900] }",
        "0",
    ]
    results, future = project(scenarios(*(f"catch = {kind}" for kind in kinds)), model, **MANY)
    landings = [
        np.moveaxis(future("landings", number), -1, 1) for number in range(1, 7)
    ]  # run, year, fleet, season
    assert not results.shortfalls
    for taken, wanted in [
        (landings[0].sum(axis=(2, 3)), 2000),
        (landings[1].sum(axis=2), [500, 1500]),
        (landings[2][:, :, 1].sum(axis=2), 900),
        (landings[3][:, :, 1], [0, 900]),
        (landings[4], [[100, 300], [200, 900]]),
        (landings[5], 0),
    ]:
        assert_allclose(taken, np.broadcast_to(wanted, taken.shape), rtol=1e-8)


def test_asking_for_what_current_f_takes_gives_current_f(project):
    taken = project(last_year=2015)[1]("landings")[0, ..., 0]
    kinds = [
        taken.sum(),
        taken.sum(axis=0).tolist(),
        f"{{ trawl = {taken[0].sum()} }}",
        f"{{ trawl = {taken[0].tolist()} }}",
    ]
    future = project(scenarios(*(f"catch = {kind}" for kind in kinds)), last_year=2015)[1]
    for number in range(1, 5):
        assert_allclose(future("landings", number)[0, ..., 0], taken, rtol=1e-7)


def test_caps_close_a_fleet_and_leave_the_others_their_f(project):
    free = project()[1]("landings")[0, ..., 0]
    early, late = 0.5 * free[0, 0], free[1, 0] + 0.5 * free[1, 1]
    future = project(
        scenarios(
            f"caps = {{ trawl = {early} }}",
            f"caps = {{ trawl = {free[0, 0] * 2}, longline = {late} }}",
            "caps = { trawl = 1e9 }",
        )
    )[1]
    first, second, third = (future("landings", number)[0, ..., 0] for number in (1, 2, 3))
    assert_allclose(first[0], [early, 0], rtol=1e-8)
    assert (first[1] > free[1]).all()
    assert_allclose(second[:, 0], free[:, 0])
    assert_allclose(second.sum(axis=1), [free[0, 0] * 2, late], rtol=1e-8)
    assert_allclose(third, free)


def test_a_catch_out_of_reach_is_fished_at_the_limit_and_reported(project):
    results, future = project(
        scenarios("catch = 1e6", "catch = [1e6, 1]"), projection="simulations = 9\nhighest_multiplier = 4"
    )
    assert_allclose(future("f_multiplier"), 4)
    assert_allclose(future("shortfall") + future("yield"), 1e6)
    assert_allclose(future("shortfall", 2) + future("yield", 2), 1e6 + 1)
    assert [(each.scenario, each.first_year, each.share_ever) for each in results.shortfalls] == [
        (1, 2015, 1),
        (2, 2015, 1),
    ]


def test_a_catch_that_the_limit_keeps_below_the_benchmark_is_a_warning(project):
    """Fishing at a hundredth of current F would make any TAC look safe."""
    for highest, expected in ((0.01, ["In scenario 2, fleets reach 0.01 times current F"]), (1000, [])):
        settings = f"simulations = 9\nhighest_multiplier = {highest}"
        results = project(scenarios("catch = 1e-9", "catch = 1e9"), projection=settings)[0]
        warnings = pro2box.kobe(results).warnings
        assert [each.partition(" and ")[0] for each in warnings if "highest_multiplier" in each] == expected


def test_the_smallest_multiplier_is_found_where_yield_has_a_peak(project):
    """Fish grow within the year, so very high F takes less than moderate F."""
    settings = {"last_year": 2015, "projection": "highest_multiplier = 500"}
    grid = np.geomspace(1, 500, 40)
    future = project(scenarios(*(f"f_multiplier = {x}" for x in grid)), **settings)[1]
    yields = np.array([future("yield", number)[0, 0] for number in range(1, 41)])
    peak = yields.argmax()
    assert yields[-1] < yields[peak - 2]
    future = project(scenarios(f"catch = {yields[peak - 2]}", f"catch = {1.01 * yields[peak]}"), **settings)[
        1
    ]
    assert [future("f_multiplier", number)[0, 0] for number in (1, 2)] == pytest.approx(
        [grid[peak - 2], 500], rel=1e-5
    )


@pytest.mark.parametrize("on", ["ssb", "recruits"])
def test_a_control_rule_acts_the_year_after_each_assessment(on, project):
    future = project(
        scenarios(f'f_multiplier = 0.9\nrule = {{ on = "{on}", limit = 2000, target = 8000, interval = 3 }}'),
        last_year=2024,
        **MANY,
    )[1]
    decided = np.clip((future(on) - 2000) / 6000, 0, 1)
    expected = np.column_stack([np.ones((51, 4)), *[decided[:, 3]] * 3, *[decided[:, 6]] * 3])
    assert 0 < expected.mean() < 1
    assert_allclose(future("f_multiplier"), 0.9 * expected)


def test_a_hybrid_changes_option_by_year(project):
    periods = (
        "[[scenario.period]]\nyears = [2017, 2018]\nf_multiplier = "
        "0.5\n[[scenario.period]]\nyears = [2015, 2016]\ncatch = 1800"
    )
    future = project(scenarios(periods))[1]
    assert_allclose(future("yield")[:, :2], 1800, rtol=1e-8)
    assert_allclose(future("f_multiplier")[:, 2:], 0.5)


@pytest.mark.parametrize(
    ("settings", "years", "threshold"),
    [
        ("threshold = 3000", slice(None), lambda past: 3000),
        (
            'threshold = "ten_lowest"\nyears = [2020, 2030]',
            slice(5, None),
            lambda past: np.sort(past)[:10].mean(),
        ),
        (
            "years = [2030, 2030]\nthreshold_years = [2001, 2006]",
            slice(-1, None),
            lambda past: past[:6].min(),
        ),
    ],
)
def test_fssb_fed_back_gives_its_risk(settings, years, threshold, project):
    size = {"projection": "simulations = 200", "last_year": 2030}
    results = project(f"[[fssb]]\nprobability = 0.25\n{settings}\n{STATUS_QUO}", **size)[0]
    found = float(results.benchmarks.sel(benchmark="fssb", quantity="f_multiplier", run=0, box=1))
    level = threshold(results["ssb"].values[0, 0, 0, :14])
    future = project(scenarios(f"f_multiplier = {found}", f"f_multiplier = {found + 1e-4}"), **size)[1]
    at, above = ((future("ssb", number)[1:, years].min(axis=1) < level).mean() for number in (1, 2))
    assert at <= 0.25 < above


def test_fssb_thresholds_by_bootstrap_or_from_the_point_estimate(project, tmp_path):
    (tmp_path / "half.sso").write_text(Model(r0=2500.0).text(), encoding="ascii")
    targets = "".join(
        f'[[fssb]]\nname = "{source}"\nprobability = 0.5\nyears = 2016\nthreshold_from = "{source}"\n'
        for source in ("bootstrap", "point_estimate")
    )
    results = project(targets + STATUS_QUO, assessment='bootstraps = "half.sso"')[0]
    assert "bootstrap" in results.benchmarks.axes["benchmark"]
    assert any(note.startswith("No point_estimate exists") for note in results.notes)
