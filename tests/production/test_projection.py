"""Studies of a production model, against a plain loop over single draws."""

import math
import re

import numpy as np
import pytest

import pro2box
from tests.support.small_draws import CATCHES, bmsy, grown, posterior, without_past, write_draws
from tests.support.studies import benchmark, future, write

ROWS = posterior(6, plim=0.25)
YEARS = range(2025, 2033)


def study(folder, text, rows=ROWS, simulations=0):
    write_draws(folder / "draws.csv", rows)
    head = f'[assessment]\nproduction = "draws.csv"\n[projection]\nlast_year = 2032\nsimulations = {simulations}\n'
    return write(folder / "study.toml", head + text)


def by_hand(draw, catch_of):
    """Biomass, catch sought and yield by year. `catch_of` takes the draw, the year and all biomasses so far."""
    past = [draw["stock_2023"] * bmsy(draw), draw["stock"] * bmsy(draw)]
    catch, rows = draw["harvest"] * draw["r"] / draw["m"] * past[-1], []
    for year in YEARS:
        past.append(max(grown(draw, past[-1]) - catch, 0.005 * draw["K"]))
        catch = catch_of(draw, year, past)
        rows.append((past[-1], catch, min(catch, grown(draw, past[-1]) - 0.005 * draw["K"])))
    return np.array(rows).T


def fmsy(draw):
    return draw["r"] / draw["m"]


@pytest.mark.parametrize(
    ("text", "catch_of"),
    [
        ("catch = 9000", lambda draw, year, b: 9000),
        ("f_multiplier = 0.7", lambda draw, year, b: 0.7 * draw["harvest"] * fmsy(draw) * b[-1]),
        (
            'f_multiplier = { times = 0.8, of = "assessment" }\nyear_multipliers = { 2026 = 0.5 }\nadded_f = 0.01',
            lambda draw, year, b: ((0.4 if year == 2026 else 0.8) * fmsy(draw) + 0.01) * b[-1],
        ),
        (
            "catch = 4000\n[interim]\ncatch = { 2025 = 6000 }\nf_multiplier = { 2026 = 'msy' }",
            lambda draw, year, b: {2025: 6000, 2026: fmsy(draw) * b[-1]}.get(year, 4000),
        ),
        (
            "tac_rule = { f = 'msy', trigger = { times = 0.6, of = 'unfished' }, lag = 2 }",
            lambda draw, year, b: fmsy(draw) * min(b[-3] / (0.6 * draw["K"]), 1) * b[-1],
        ),
        (
            "tac_rule = { f = { times = 0.1, of = 'msy' }, change = [0.9, 1.1] }",
            lambda draw, year, b: CATCHES[2024] * 0.9 ** (year - 2024),
        ),
        (
            "f_multiplier = 'msy'\nrule = { on = 'ssb', limit = 1000, target = 60000 }",
            lambda draw, year, b: fmsy(draw) * b[-1] * ((b[-2] - 1000) / 59000 if year > 2026 else 1),
        ),
        (
            "catch = 3000\n[implementation]\nfactor = 1.2\n[interim]\ncatch = { 2025 = 5000 }",
            lambda draw, year, b: 5000 if year == 2025 else 3600,
        ),
        (
            "tac_rule = { f = { times = 0.5, of = 'msy' }, tac_from = 'ssb' }",
            lambda draw, year, b: 0.5 * fmsy(draw) * b[-2],
        ),
    ],
    ids=range(9),
)
def test_each_kind_of_scenario(text, catch_of, tmp_path):
    results = pro2box.project(study(tmp_path, f"[[scenario]]\n{text}"))
    biomass, sought, landed = np.array([by_hand(row, catch_of) for row in ROWS]).swapaxes(0, 1)
    expected = {"ssb": biomass, "f": sought / biomass, "yield": landed, "shortfall": sought - landed}
    for name, values in expected.items():
        np.testing.assert_allclose(future(results, name)[1:], values, rtol=1e-10, atol=1e-6, err_msg=name)
    assert bool(results.shortfalls) == (text == "catch = 9000")


@pytest.mark.parametrize("shape", [0.8, 1.001, 2])
def test_a_stock_at_its_benchmark_stays_there(shape, tmp_path):
    rows = [row | {"stock": 1, "harvest": 1, "m": shape} for row in without_past(ROWS)]
    results = pro2box.project(study(tmp_path, "[[scenario]]\n", rows))
    for quantity in ("ssb", "f", "yield"):
        np.testing.assert_allclose(future(results, quantity)[1:, -1:], benchmark(results, quantity)[1:])
    share_of_k = {0.8: 0.8**5, 1.001: 0.3680633, 2: 0.5}[shape]
    assert benchmark(results, "ssb")[1:, 0] == pytest.approx([share_of_k * row["K"] for row in rows])


def test_current_f_leads_to_its_equilibrium_or_to_collapse(tmp_path):
    draw = {"year": 2024, "K": 1000, "r": 0.4, "m": 2, "sigma2": 0, "stock": 1}
    cases = (1.2, 0), (1.6, 0.25), (0.6, 0.8), (2.1, 0), (0.62499, 0.8), (0.62501, 0.8), (1.49, 0.25)
    rows = [draw | {"harvest": h, "plim": plim} for h, plim in cases]
    results = pro2box.project(study(tmp_path, "[[scenario]]\n", rows))
    # Below Plim, r (1 - P) P/Plim = F.
    expected = [400, 0, 1000 * (0.5 + math.sqrt(0.25 - 0.3 * 0.8)), 0, 502, 0, 255]
    assert benchmark(results, "ssb", "current")[1:, 0] == pytest.approx(expected)


def test_process_errors_have_their_variance_and_go_on_from_the_last(tmp_path):
    """With r near 0 and no catch, the log biomass only adds up the errors."""
    draw = {
        "year": 2024,
        "K": 1e6,
        "r": 1e-6,
        "m": 2,
        "sigma2": 0.04,
        "stock": 1,
        "harvest": 0,
        "deviation": 0.3,
    }
    text = "[recruitment]\nrho = 0.6\n[[scenario]]\ncatch = 0\n[[scenario]]\nf_multiplier = 0"
    results = pro2box.project(study(tmp_path, text, [draw], simulations=4000))
    errors = np.diff(np.log(results["ssb"].sel(scenario=1, box=1).values))
    assert errors[0] == pytest.approx(0, abs=1e-6)
    assert errors[1:].mean(axis=0) == pytest.approx(0.3 * 0.6 ** np.arange(1, 9), abs=0.01)
    assert errors[1:].var(axis=0) == pytest.approx(0.04 * (1 - 0.36 ** np.arange(1, 9)), rel=0.07)
    assert (future(results, "ssb") == future(results, "ssb", 2)).all()


def test_run_0_has_the_medians(tmp_path):
    results = pro2box.project(study(tmp_path, "[[scenario]]\ncatch = 4000", simulations=2))
    medians = {name: np.median([row[name] for row in ROWS]) for name in ROWS[0]}
    assert future(results, "ssb")[0] == pytest.approx(by_hand(medians, lambda *_: 4000)[0])
    assert results.runs == 13
    assert any("Plim of 0.25" in note for note in results.notes)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("catch = { LL = 5 }", "line 7: catch is given by fleet, and a production model has no fleets"),
        ("caps = { LL = 5 }", "caps is given by fleet"),
        ("f_multiplier = 'f0.1'", 'cannot be "f0.1"'),
        ("rule = { on = 'recruits', limit = 1, target = 2 }", "has no recruits"),
        ("[allocation]\nshares = 'recent'", "allocation is about fleets"),
        ("[recruitment]\nmodel = 'ar1'", "model is not for a production model"),
        ("[reference_points]\nspr = [0.3]", "spr is not for a production model"),
        ("[reference_points]\ndefault = 'spr1'", 'no benchmark "spr1" in a production model'),
        ("[current_f]\nyears = [2022, 2024]", "current_f is not for a production model"),
        ("tac_rule = { f = 'msy', trigger = 'msy', lag = 2 }", "needs the SSB of 2023"),
    ],
)
def test_what_it_cannot_honour_is_refused_by_name(text, message, tmp_path):
    with pytest.raises(pro2box.InputError, match=message):
        pro2box.project(study(tmp_path, f"[[scenario]]\n{text}", without_past(ROWS)))


def test_a_catch_in_another_unit_gets_a_warning(tmp_path):
    results = pro2box.project(study(tmp_path, "[[scenario]]\ncatch = 5.2", simulations=1))
    assert ["a thousandth" in each for each in results.warnings] == [True]


def test_a_stock_that_starts_at_k_in_every_draw_keeps_that_year(tmp_path):
    rows = [row | {"stock_2015": 1.2 ** (1 / 0.2)} for row in posterior(5, shape=1.2)]
    results = pro2box.project(study(tmp_path, "[[scenario]]\n", rows))
    assert results.series["ssb"].history[0, 0, 1:] == pytest.approx([row["K"] for row in rows])


def test_stored_results_give_the_same_matrix_and_a_report(tmp_path, cli):
    rows = posterior(50)
    for row in rows:  # as from an older JABBA, which kept only the median of the past
        row |= {name: value for name, value in rows[0].items() if "_" in name}
    text = "[[scenario]]\ncatch = 5000\n[[scenario]]\ntac_rule = { f = 'msy' }"
    path = study(tmp_path, text, rows, simulations=2)
    assert "Harvest rate" in cli("run", path).stdout
    for levels in ({}, {"proxy": "assessment"}, {"ssb_level": "0.35*unfished"}):
        fresh, stored = pro2box.kobe(path, **levels), pro2box.kobe(tmp_path, **levels)
        assert 0 < fresh.probability.values[1, 0, 0] < 1
        np.testing.assert_array_equal(stored.probability.values, fresh.probability.values)
        np.testing.assert_array_equal(stored.standard_error.values, fresh.standard_error.values)
    with pytest.raises(pro2box.InputError, match="SSB of 2016-2018 is not known"):
        pro2box.kobe(tmp_path, ssb_level="2016-2018")
    assert cli("report", tmp_path, "-o", tmp_path / "report.html").exit_code == 0
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "F is the harvest rate" in page
    assert not re.search("(?i)spawning|recruit|apical|SPR<", re.sub(r'"data:[^"]*"', "", page))
