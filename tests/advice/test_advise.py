"""The advised TAC, against plain counts from runs that know nothing of objectives or grids."""

import json
import shutil
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_allclose

import pro2box
from pro2box.advice import search
from pro2box.advice.search import largest_level
from tests.support.files import all_files, csv_rows, edit, table
from tests.support.places import ROOT
from tests.support.simulate import Scenario, Stock
from tests.support.small_report import Model, write_study
from tests.support.studies import benchmark, future, two_box_study, write

# The last has a year more of data, and fewer runs.
MEMBERS = {
    "m1/h1": {"natural": 0.18, "bootstraps": 40},
    "m1/h2": {"natural": 0.18, "bootstraps": 40, "curves": ("-7 600000 0.7 0.5 0 0",)},
    "m2/h1": {"natural": 0.24, "bootstraps": 25, "last_year": 2020},
}
WEIGHTS = np.array([3, 1, 2]) / 6
STUDY = """[assessment]
control = "*/*/control.txt"
factors = ["M", "curve"]
weights = [3, 1, 2]
[interim]
catch = { 2020 = 3100, 2021 = 2900 }
[[scenario]]
name = "=at F0.1"
f_multiplier = "f0.1"
[[scenario]]
catch = 6000
name = "high"
[[scenario]]
catch_range = [0, 4000, 2000]
[[objective]]
name = "green"
f = "msy"
ssb = "msy"
probability = 0.6
years = [2028, 2030]
[[objective]]
name = "safe"
ssb = { times = 0.9, of = "msy" }
probability = 0.75
years = [2026, 2030]
count = "all"
[[objective]]
name = "gentle"
f = { times = 1.2, of = "f0.1" }
probability = 0.5
years = [2022, 2030]
count = "mean"
"""


@pytest.fixture(scope="module")
def advised(tmp_path_factory):
    where = tmp_path_factory.mktemp("grid")
    for name, changes in MEMBERS.items():
        Stock(**changes).write(where / name)
    return where, pro2box.advise(write(where / "study.toml", STUDY))


def counted_from_quota_files(where, tacs, members=MEMBERS, weights=WEIGHTS):
    """(objective, TAC), and each year's green share (TAC, 2021-2030)."""
    green = safe = gentle = 0
    for (name, changes), weight in zip(members.items(), weights, strict=True):
        interim = "2900" if "last_year" in changes else "3100 2900"
        control = Stock(**changes, scenarios=[Scenario(f"{interim} 99*{tac}") for tac in tacs]).write(
            where / name
        )
        pro2box.run(control)
        bench = table(where / name / "BENCH.OUT", skip=1)[1:]
        ssb, f = (
            table(where / name / file).reshape(len(tacs), len(bench) + 1, -1)[:, 1:, -10:]
            for file in ("SStot.OUT", "Fapex.OUT")
        )
        green += weight * ((f <= bench[:, [1]]) & (ssb >= bench[:, [6]])).mean(axis=1)
        safe += weight * (ssb >= 0.9 * bench[:, [6]])[..., -5:].all(axis=2).mean(axis=1)
        gentle += weight * (f <= 1.2 * bench[:, [13]])[..., 1:].mean(axis=(1, 2))
    return np.array([green[:, -3:].min(axis=1), safe, gentle]), green


def test_the_tac_meets_every_objective_and_a_little_more_does_not(advised, tmp_path):
    where, advice = advised
    counted, _ = counted_from_quota_files(tmp_path, [advice.tac, advice.tac + 1])
    met = counted >= np.array([[0.6], [0.75], [0.5]]) - 1e-12
    assert met[:, 0].all()
    assert [each.name for each, kept in zip(advice.objectives, met[:, 1], strict=True) if not kept] == [
        advice.binding
    ]
    stored = json.loads((where / "advice" / "advice.json").read_bytes())
    assert (stored["tac"], stored["binding"], stored["first_year"]) == (advice.tac, advice.binding, 2022)
    assert_allclose([each["probability"] for each in stored["objectives"]], counted[:, 0])
    assert pro2box.solve(where / "study.toml").value == advice.tac


def test_the_tac_of_a_part_of_the_grid(advised, tmp_path):
    tac, members = advised[1].by_factor["M"]["m1"], dict(list(MEMBERS.items())[:2])
    counted, _ = counted_from_quota_files(tmp_path, [tac, tac + 1], members, [0.75, 0.25])
    assert (counted >= np.array([[0.6], [0.75], [0.5]]) - 1e-12).all(axis=0).tolist() == [True, False]


def test_the_tables(advised, tmp_path):
    where, advice = advised
    _, green = counted_from_quota_files(tmp_path, [0, 2000, 4000, 6000])
    rows = csv_rows(where / "advice" / "objectives.csv")
    assert list(rows[0]) == ["scenario", "label", "objective", "year", "probability", "standard_error"]
    written = [
        float(row["probability"])
        for row in rows
        if (row["label"], row["objective"]) == ("TAC 4,000", "green")
    ]
    assert_allclose(written, green[2])
    assert_allclose(pro2box.kobe(where / "study.toml").probability, advice.kobe.probability)

    performance = csv_rows(where / "advice" / "performance.csv")[3]
    assert (performance["mean_catch_median"], performance["catch_variation_upper"]) == ("2000.0", "0.0")
    assert int(performance["first_year_green"]) == 2021 + np.argmax(green[1] >= 0.6)

    sheet = pytest.importorskip("openpyxl").load_workbook(where / "advice" / "tables.xlsx")["Kobe matrices"]
    start = next(row[0].row for row in sheet.iter_rows() if row[0].value == "Scenario")
    matrix = list(sheet.iter_rows(start + 1, start + 5, max_col=11))
    assert [row[0].value for row in matrix] == [
        "TAC 0",
        "TAC 2,000",
        "TAC 4,000",
        "high (TAC 6,000)",
        "=at F0.1 (F0.1)",
    ]
    assert matrix[-1][0].data_type == "s"
    assert_allclose([[cell.value for cell in row[1:]] for row in matrix[:4]], 100 * green, atol=1e-6)
    assert matrix[0][-1].fill.fgColor.rgb == "FF00602A"


def test_any_workers_give_the_same_bytes_and_leave_the_assessments_alone(advised, tmp_path, cli):
    where, advice = advised
    before = all_files(where)
    done = cli("advise", where / "study.toml", "--jobs", 2, "--output-dir", tmp_path)
    assert (done.exit_code, f"at {advice.tac:g}, where the search ended" in done.stdout) == (0, True)
    assert all_files(tmp_path) == all_files(where / "advice")
    assert all_files(where) == before


def test_a_weighted_grid_of_reports(tmp_path, monkeypatch):
    monkeypatch.setattr("pro2box.advice.report.page._FIGURE_FORMATS", ())
    goals = """[[objective]]
    ssb = "msy"
    f = "msy"
    probability = 0.6
    years = 2022
    [[objective]]
    ssb = { times = 0.75, of = [2010, 2014] }
    probability = 0.8
    years = [2016, 2022]
    count = "all"
    """
    settings = {"projection": "simulations = 40", "last_year": 2022}
    models, interim = {"a": Model(), "b": Model(sexes=1)}, "[interim]\ncatch = { 2015 = 1000 }\n"
    for name, model in models.items():
        write_study(tmp_path / name, model=model)
    study = write_study(
        tmp_path, f"{interim}[[scenario]]\n{goals}", assessment="weights = [1, 3]", **settings
    )
    edit(study, '"Report.sso"', '"*/Report.sso"')
    with ThreadPoolExecutor(2) as threads:
        advice = pro2box.advise(study, executor=threads)

    counted = 0
    for (name, model), weight in zip(models.items(), (0.25, 0.75), strict=True):
        periods = "[[scenario]]\n[[scenario.period]]\nyears = 2015\ncatch = 1000\n"
        periods += "[[scenario.period]]\nyears = [2016, 2022]\n"
        text = "".join(f"{periods}catch = {tac}\n" for tac in (advice.tac, 1.002 * advice.tac))
        results = pro2box.project(write_study(tmp_path / name, text, model, **settings))
        ssb, f = (results[series].sel(box=1).values[:, 1:] for series in ("ssb", "f"))
        green = (ssb >= benchmark(results, "ssb")[1:]) & (f <= benchmark(results, "f")[1:])
        safe = ssb[..., -7:] >= 0.75 * ssb[..., -13:-8].mean(axis=-1, keepdims=True)
        counted += weight * np.array([green[..., -1].mean(axis=1), safe.all(axis=-1).mean(axis=1)])
    assert_allclose([each.probability for each in advice.objectives], counted[:, 0])
    assert (counted >= np.array([[0.6], [0.8]]) - 1e-12).all(axis=0).tolist() == [True, False]


@pytest.mark.parametrize(
    ("goal", "binding", "words"),
    [
        ("", None, "no [[objective]]"),
        (
            '[[objective]]\nssb = "unfished"\nprobability = 0.9\nyears = 2021',
            "objective 1",
            "No TAC is low enough",
        ),
        ("[[objective]]\nssb = 0\nprobability = 0.9\nyears = 2021", None, "no largest TAC"),
    ],
)
def test_where_there_is_no_tac(goal, binding, words, tmp_path, monkeypatch):
    monkeypatch.setattr("pro2box.advice.report.page._FIGURE_FORMATS", ())
    advice = pro2box.advise(two_box_study(tmp_path, f"[[scenario]]\n{goal}"))
    stored = json.loads((tmp_path / "advice" / "advice.json").read_bytes())
    assert (stored["tac"], stored["binding"], words in advice.message) == (None, binding, True)


def test_a_member_at_fault_is_named_and_nothing_is_written(advised, tmp_path, cli):
    where = shutil.copytree(advised[0], tmp_path / "grid", ignore=shutil.ignore_patterns("advice"))
    edit(where / "study.toml", r"^\[interim\]\n.*\n", "")
    for command in ("advise", "check"):
        done = cli(command, where / "study.toml")
        assert (done.exit_code, "start in 2020 for m1/h1, but in 2021 for m2/h1" in done.stderr) == (2, True)
    edit(where / "study.toml", r"\[2022, 2030\]", "[2020, 2030]")
    done = cli("advise", where / "study.toml", "--jobs", 1)
    assert (done.exit_code, "(for m2/h1)" in done.stderr, (where / "advice").exists()) == (2, True, False)


def test_the_example_has_an_answer_between_its_scenarios():
    answer = pro2box.solve(ROOT / "examples" / "grid" / "study.toml")
    assert (2000 < answer.value < 6000, answer.warnings) == (True, ())


@pytest.mark.parametrize("edge", [0.012345, 7.5, 1234.0, 98765432.1])
@pytest.mark.parametrize(
    "shape", [lambda gap: gap, np.sign, lambda gap: np.round(np.tanh(20 * gap), 2) + 1e-9 * gap]
)
@pytest.mark.parametrize("forecast", [0.0, 0.7, 1.0, 50.0])
def test_the_search_ends_on_the_printed_grid_whatever_the_shape(edge, shape, forecast):
    good, bad = largest_level(
        lambda level: shape(1 - level / edge),
        lambda level: forecast * edge - level,
        100.0,
        1e15,
        tried=[0.0, 5.0],
    )
    assert good <= edge < bad
    assert bad - good <= min(1, 1.01e-3 * edge)


def test_the_search_needs_few_trials_between_two_scenarios(tmp_path, monkeypatch):
    text = "[[scenario]]\ncatch_range = [0, 8000, 1000]\n"
    text += '[[objective]]\nf = "msy"\nssb = "msy"\nprobability = 0.6\nyears = 2030\n'
    tried, judge = [], search.judge
    monkeypatch.setattr(search, "judge", lambda *given: tried.append(given[-1]) or judge(*given))
    tac = pro2box.advise(two_box_study(tmp_path, text, bootstraps=50)).tac
    assert {tac, tac + 1} <= set(tried)
    assert len(tried) <= 12  # for the TAC and both limits of its interval; bisection would take 30


def test_levels_in_kobe(tmp_path, cli):
    study = two_box_study(
        tmp_path, "[[scenario]]\ncatch = 3000\n", bootstraps=30, curves=("-7 600000 0.8 0.3 0 0",)
    )
    results = pro2box.run(study)
    unfished = 600 * benchmark(results, "ssb_per_recruit") / benchmark(results, "spr")
    expected = (future(results, "ssb") >= 0.33 * unfished)[1:].mean(axis=0)
    assert 0 < expected.mean() < 1
    for source in (study, tmp_path, results):
        matrix = pro2box.kobe(source, ssb_level="0.33*unfished", f_level=0.2)
        assert_allclose(matrix.probability.sel(criterion="ssb", scenario=1), expected)
        assert_allclose(
            matrix.probability.sel(criterion="f", scenario=1),
            (future(results, "f") <= 0.20005)[1:].mean(axis=0),
        )
    assert "SSB >= 0.33 x unfished SSB" in cli("kobe", study, "--ssb-level", "0.33*unfished").stdout
    shutil.rmtree(tmp_path / "folder")
    assert "do not hold the unfished SSB" in cli("kobe", tmp_path, "--ssb-level", "unfished").stderr


def test_fishing_at_a_multiple_of_a_benchmark_ties_with_that_level(tmp_path):
    level = {"times": 0.77, "of": "f0.1"}
    study = two_box_study(
        tmp_path, '[[scenario]]\nf_multiplier = { times = 0.77, of = "f0.1" }\n', bootstraps=30
    )
    assert pro2box.kobe(study, f_level=level).probability.sel(criterion="f").values.all()


def test_results_convert_to_pandas_and_xarray(folder, monkeypatch):
    pytest.importorskip("xarray")
    results = pro2box.project(folder(model="overlap"))
    expected = float(results["ssb"].sel(scenario=2, run=3, box=2, year=2025))
    frame = results.to_pandas().set_index(["scenario", "run", "box", "year"])
    assert frame.loc[2, 3, 2, 2025][["label", "ssb"]].tolist() == [results.scenarios[1], expected]
    assert float(results.to_xarray()["ssb"].sel(scenario=2, run=3, box=2, year=2025)) == expected
    assert_allclose(results.benchmarks.to_pandas()["value"], results.benchmarks.values.ravel())
    matrix = pro2box.kobe(results)
    assert_allclose(
        matrix.to_xarray()["probability"], matrix.to_pandas()["probability"].to_numpy().reshape(3, 2, 11)
    )
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(pro2box.Pro2boxError, match="pip install pandas"):
        results.to_pandas()
