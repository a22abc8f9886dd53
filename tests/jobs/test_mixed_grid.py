"""Grids of several kinds of model, against their parts."""

import numpy as np
import pytest

import pro2box
from pro2box.core.notes import warning_texts
from pro2box.formats.study_file.reading import read_study_file
from tests.support.places import ROOT
from tests.support.simulate import Stock
from tests.support.small_draws import posterior, without_past, write_draws
from tests.support.studies import write

REPORT = (ROOT / "examples" / "stock-synthesis" / "Report.sso").as_posix()
KEYS = {
    "Stock Synthesis": f"report = '{REPORT}'\n",
    "PRO-2BOX": "control = 'vpa/control.txt'\n",
    "production model": "production = 'jabba/*.csv'\n",
}
WEIGHTS = np.array([0.5, 0.2, 0.3])
MIXED = "".join(KEYS.values()) + f"weights = {{ '{REPORT}' = 5, vpa = 2, 'jabba/*' = 3 }}\n"
CURRENT_F, RHO = "[current_f]\nyears = [2022, 2024]\n", "[recruitment]\nrho = 0.5\n"
OWN_TABLES = {"Stock Synthesis": CURRENT_F, "PRO-2BOX": "", "production model": RHO}
SCENARIOS = """
[[scenario]]
catch_range = [3000, 5000, 2000]
[[scenario]]
f_multiplier = { times = 0.9, of = "assessment" }
[[scenario]]
tac_rule = { f = "assessment", trigger = "assessment", error = 0.2 }
[[objective]]
f = "assessment"
ssb = "assessment"
probability = 0.6
years = [2030, 2030]
"""


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    folder = tmp_path_factory.mktemp("mixed")
    Stock(last_year=2024, end_year=2030, bootstraps=5).write(folder / "vpa")
    for name, shape in (("fox", 1.001), ("schaefer", 2)):
        write_draws(folder / "jabba" / f"{name}.csv", posterior(12, shape))
    return folder


def study(home, assessment, rest, simulations=8):
    projection = f"[projection]\nlast_year = 2030\nsimulations = {simulations}\n"
    return write(
        home / "study.toml",
        f"[assessment]\n{assessment}{projection}[interim]\ncatch = {{ 2025 = 4800 }}\n{rest}",
    )


def parts(home, scenarios):
    """Each kind's matrix. Alone, a run folder has no benchmark "assessment"."""
    for kind, key in KEYS.items():
        proxy = "msy" if kind == "PRO-2BOX" else "assessment"
        text = OWN_TABLES[kind] + scenarios.replace("assessment", proxy)
        yield pro2box.kobe(study(home, key, text), proxy=proxy)


def test_probabilities_are_weighted_means_and_errors_are_independent(home):
    mixed = pro2box.kobe(study(home, MIXED, CURRENT_F + RHO + SCENARIOS), proxy="assessment")
    own = list(parts(home, SCENARIOS))
    shares, errors = (
        np.array([getattr(each, name).values for each in own]) for name in ("probability", "standard_error")
    )
    assert np.ptp(shares, axis=0).max() > 0.3
    np.testing.assert_allclose(mixed.probability.values, np.tensordot(WEIGHTS, shares, 1), atol=1e-12)
    np.testing.assert_allclose(
        mixed.standard_error.values**2, np.tensordot(WEIGHTS**2, errors**2, 1), atol=1e-12
    )


def test_the_tac_fed_back_to_each_part_gives_the_stated_probability(home):
    answer = pro2box.solve(study(home, MIXED, CURRENT_F + RHO + SCENARIOS))
    scenarios = f"[[scenario]]\ncatch = {answer.value}\n[[scenario]]\ncatch = {answer.value + 1}\n"
    at, above = WEIGHTS @ [
        each.probability.sel(criterion="green", year=2030).values for each in parts(home, scenarios)
    ]
    assert at == pytest.approx(answer.probability, abs=1e-12)
    assert above < 0.6 <= at + 1e-12


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[[scenario]]\ntac_rule = { f = 'msy', trigger = 4000 }", "amount of SSB cannot be a level"),
        ("[[scenario]]\n[[objective]]\nssb = 4000\nprobability = 0.9\nyears = 2030", "amount of SSB"),
        ("[[scenario]]\ncatch = { trawl = 3000 }", "a production model has no fleets"),
        ("[[scenario]]\nf_multiplier = 'f0.1'", r'cannot be "f0.1" \(for jabba/fox.csv, jabba/schaefer.csv'),
        ("[[scenario]]\n[allocation]\nshares = 'recent'", "allocation is about fleets"),
    ],
)
def test_management_that_one_kind_cannot_honour_is_refused(text, message, home):
    with pytest.raises(pro2box.InputError, match=message):
        pro2box.kobe(study(home, MIXED, CURRENT_F + text, simulations=1))


def test_check_says_which_keys_do_not_apply_and_limits_the_runs_of_each_draw(home, cli):
    done = cli("check", study(home, MIXED, CURRENT_F + "fixed = 'trawl'" + SCENARIOS, simulations=10_000))
    assert "these fleets fish outside the TAC in the Reports" in done.stderr
    assert "do not apply to the production model members: [current_f]." in done.stderr
    assert "Each of the 12 draws gets 834 of the 10,000 simulations" in done.stderr


def test_advice_has_the_kind_as_a_factor_and_never_pools_biomass(home, tmp_path):
    assessment = KEYS["PRO-2BOX"] + KEYS["production model"] + "factors = ['shape']\n"
    text = f"[reference_points]\ndefault = 'assessment'\n{SCENARIOS}"
    advice = pro2box.advise(study(home, assessment, text), output_dir=tmp_path, jobs=1)
    assert {name: list(parts) for name, parts in advice.by_factor.items()} == {
        "model": ["production model", "PRO-2BOX"],
        "shape": ["fox", "schaefer"],
    }
    assert (
        advice.by_factor["model"]["production model"]
        == pro2box.solve(study(home, KEYS["production model"], text)).value
    )
    assert advice.question["Assessments"]["vpa/control.txt"].endswith("model = PRO-2BOX")  # it has no shape
    assert np.isnan(advice.projections.sel(quantity="ssb").values).all()
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "B/Bmsy" in page
    assert "<strong>PRO-2BOX:</strong> The equilibrium" in page
    assert "<strong>production model:</strong> The equilibrium" in page


@pytest.mark.parametrize("order", [1, -1])
def test_a_list_of_weights_gets_a_warning_unless_the_kinds_are_written_in_its_order(order, home):
    keys = [KEYS["production model"].replace("*", "fox"), KEYS["PRO-2BOX"]][::order]
    file = read_study_file(study(home, "".join(keys) + "weights = [0.8, 0.2]\n", ""))
    warnings = warning_texts(file.root.findings.notes)
    assert ["jabba 0.8, vpa 0.2" in each for each in warnings] == ([] if order == 1 else [True])


def test_a_run_folder_is_not_given_more_runs_than_it_can_have(home):
    """As with 200 bootstraps and the 500 simulations that init writes."""
    file = read_study_file(study(home, MIXED, ""))
    assert [file.simulations_of(asked, 200) for asked in (495, 496, 500)] == [495, 50, 50]


@pytest.mark.parametrize(
    ("text", "is_own"),
    [("", False), ("model = 'ar1'", True), ("[[recruitment.regime]]\nmodel = 'ar1'", True)],
)
def test_a_note_says_which_members_take_rho(text, is_own, home):
    file = read_study_file(study(home, MIXED, RHO + text))
    root = file.fresh(file.grid.kinds.index("report")).root
    assert ("rho" in root.table("recruitment")) == is_own
    assert ("also for the process errors" if is_own else "only for the production") in root.findings.notes[
        -1
    ].text


@pytest.mark.parametrize(
    ("assessment", "count"),
    [(MIXED, 2), (KEYS["production model"], 0), (KEYS["Stock Synthesis"] + KEYS["PRO-2BOX"], 0)],
    ids=range(3),
)
def test_a_plain_f_gets_a_warning_if_the_members_measure_f_differently(assessment, count, home):
    text = "[[scenario]]\ntac_rule = { f = 0.2, floor = 0 }\n[[objective]]\nf = 0.2\n[[objective]]\nf = 'msy'"
    notes = read_study_file(study(home, assessment, text)).root.findings.notes
    assert sum("harvest rate" in each for each in warning_texts(notes)) == count


def test_a_member_in_the_folder_above_keeps_its_file_name(home):
    (home / "jabba" / "new").mkdir()
    text = "[assessment]\nproduction = '../fox.csv'\ncontrol = '../../vpa/control.txt'"
    grid = read_study_file(write(home / "jabba" / "new" / "study.toml", text)).grid
    assert set(grid.names) == {"../fox.csv", "../../vpa/control.txt"}


@pytest.mark.parametrize(("unit", "count"), [(1000, 1), (3, 0)])
def test_members_that_count_the_catch_in_different_units_get_a_warning(unit, count, home, tmp_path):
    rows = posterior(12)
    scaled = [row | {name: row[name] / unit for name in row if name[:5] in ("K", "catch")} for row in rows]
    write_draws(tmp_path / "t.csv", rows)
    write_draws(tmp_path / "other.csv", scaled)
    text = "[assessment]\nproduction = '*.csv'\n[projection]\nlast_year = 2027\n[[scenario]]\n"
    answer = pro2box.solve(write(tmp_path / "study.toml", text), probability=0.6, year=2027)
    assert (
        sum("2015-2024 is 5.8 in other.csv, but 5,800 in t.csv" in each for each in answer.warnings) == count
    )
    assert sum("same unit" in each for each in answer.warnings) == count


@pytest.mark.parametrize(("level", "count"), [(0.2, 1), ("0.8*msy", 0)])
def test_so_does_a_plain_f_as_an_option(level, count, home):
    path = study(home, KEYS["PRO-2BOX"] + KEYS["production model"], "[[scenario]]\n", simulations=1)
    assert sum("harvest rate" in each for each in pro2box.kobe(path, f_level=level).warnings) == count


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"model": "sexes"}, "the boxes differ"),
        ({"end_year": 2031}, "they are 2020-2031 here, but 2020-2030"),
    ],
)
def test_check_refuses_members_that_cannot_be_pooled(changes, words, tmp_path, cli):
    Stock(bootstraps=0).write(tmp_path / "a")
    Stock(bootstraps=0, **changes).write(tmp_path / "b")
    path = write(tmp_path / "study.toml", "[assessment]\ncontrol = '*/control.txt'\n[[scenario]]\n")
    assert words in cli("check", path).stderr


def test_a_note_names_the_members_whose_status_is_projected(tmp_path):
    rows = without_past(posterior(3))
    write_draws(tmp_path / "new.csv", rows)
    write_draws(tmp_path / "old.csv", [row | {"year": 2022} for row in rows])
    text = "[assessment]\nproduction = '*.csv'\n[projection]\nlast_year = 2026\n[[scenario]]\n"
    path = write(tmp_path / "study.toml", text + "[interim]\ncatch = { 2023 = 5400, 2024 = 5200 }")
    assert [note for note in pro2box.kobe(path).notes if "data end" in note] == [
        "old.csv: The data end in 2022, so what is shown as the past in 2023-2024 is a projection."
    ]
