"""Every figure in the tables of advice equals a plain count from draws.csv."""

import math
from fractions import Fraction

import numpy as np
import pytest

import pro2box
from pro2box.advice.report import page
from tests.support.files import csv_rows
from tests.support.simulate import Stock
from tests.support.studies import benchmark, future, two_box_study, write

read = pytest.importorskip("pandas").read_csv

# The weights are unequal, and so are the numbers of runs. The highest TAC cannot always be taken.
MEMBERS = {"a": {"natural": 0.18, "bootstraps": 12}, "b": {"natural": 0.24, "bootstraps": 7}}
STUDY = """[assessment]
control = "*/control.txt"
weights = { a = 1, b = 3 }
[interim]
catch = { 2020 = 3100 }
[[scenario]]
name = "rule, with a comma"
tac_rule = { f = { times = 0.9, of = "msy" }, trigger = "msy", every = 2, error = 0.3 }
[[scenario]]
f_multiplier = "msy"
[[scenario]]
catch_range = [3000, 9000, 6000]
[[objective]]
f = "msy"
ssb = "msy"
probability = 0.6
years = 2030
"""


@pytest.fixture(scope="module", autouse=True)
def without_figures():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(page, "pictures", lambda *_: [])
        yield


@pytest.fixture(scope="module")
def advised(tmp_path_factory, without_figures):
    where = tmp_path_factory.mktemp("grid")
    for name, changes in MEMBERS.items():
        Stock(**changes).write(where / name)
    advice = pro2box.advise(write(where / "study.toml", STUDY), draws=True)
    return advice, where / "advice"


def limits(values, weights):
    """Of the 80% interval: the smallest values with 10%, 50% and 90% of the weight at or below them."""
    pairs = sorted(zip(values, (Fraction(each).limit_denominator(10**6) for each in weights), strict=True))
    below = np.cumsum([weight for _, weight in pairs])
    return pytest.approx([pairs[np.argmax(below >= Fraction(tenths, 10))][0] for tenths in (1, 5, 9)])


def test_the_draws_have_every_run_but_0_from_the_last_year_of_data(advised):
    draws = read(advised[1] / "draws.csv")
    assert ",".join(draws) == "member,weight,scenario,label,tac,iter,year,stock,harvest,catch"
    assert sorted(set(draws.year)) == list(range(2019, 2031))
    assert draws.groupby(["scenario", "year"]).weight.sum().tolist() == pytest.approx([1] * 4 * 12)
    runs = draws[(draws.scenario == 1) & (draws.year == 2025)]
    assert runs["iter"].tolist() == [*range(1, 13), *range(1, 8)]
    assert runs.weight.tolist() == pytest.approx([1 / 4 / 12] * 12 + [3 / 4 / 7] * 7)
    assert set(draws[(draws.scenario == 2) & (draws.year > 2020)].harvest) == {1}
    assert set(draws[draws.scenario == 4].tac) == {9000}


def test_projections(advised):
    draws, table = (read(advised[1] / name) for name in ("draws.csv", "projections.csv"))
    assert ",".join(table) == "scenario,label,year,quantity,lower,median,upper"
    columns = {"ssb_ratio": "stock", "f_ratio": "harvest", "catch": "catch", "tac": "tac"}
    by_year = draws.groupby(["scenario", "label", "year"])
    for row in table[table.quantity != "ssb"].itertuples():
        runs = by_year.get_group((row.scenario, row.label, row.year))
        assert [row.lower, row.median, row.upper] == limits(runs[columns[row.quantity]], runs.weight)
    assert table.quantity.value_counts().to_dict() == {**dict.fromkeys([*columns, "ssb"], 44), "tac": 30}
    assert set(table[table.quantity == "tac"].scenario) == {1, 3, 4}


def test_status_risks_and_probabilities(advised):
    advice, where = advised
    draws, status = read(where / "draws.csv"), read(where / "status.csv").set_index("quantity")
    assert ",".join(status) == "lower,median,upper"
    now = draws[(draws.scenario == 1) & (draws.year == 2019)]
    for quantity, column in {"ssb_ratio": "stock", "f_ratio": "harvest", "catch": "catch"}.items():
        assert status.loc[quantity].tolist() == limits(now[column], now.weight)
    low, high = now.stock < 1, now.harvest > 1
    quadrants = {"green": ~low & ~high, "yellow": low & ~high, "orange": ~low & high, "red": low & high}
    for quadrant, runs in quadrants.items():
        assert status.loc[quadrant, "median"] == pytest.approx(now.weight[runs].sum())

    def share(runs):
        return (draws.weight * runs).groupby([draws.scenario, draws.year]).sum().unstack()

    risks = read(where / "risks.csv")
    assert ",".join(risks) == "scenario,label,year,ssb_below,f_above"
    assert risks.year.tolist() == [2022, 2029] * 4
    for column, runs in {"ssb_below": draws.stock < 1, "f_above": draws.harvest > 1}.items():
        assert risks[column].tolist() == pytest.approx(share(runs)[[2022, 2029]].values.ravel())
        assert 0 < risks[column].median() < 1
    green = share((draws.stock >= 1) & (draws.harvest <= 1)).values[:, 1:]
    assert advice.kobe.probability.sel(criterion="green").values == pytest.approx(green)


def test_performance(advised):
    draws = read(advised[1] / "draws.csv").query("year > 2020")
    for row in read(advised[1] / "performance.csv").to_dict("records"):
        runs = [run for _, run in draws[draws.scenario == row["scenario"]].groupby(["member", "iter"])]
        weights = [run.weight.iloc[0] for run in runs]
        by_run = {
            "mean_catch": [run.catch.mean() for run in runs],
            "green_share": [((run.stock >= 1) & (run.harvest <= 1)).mean() for run in runs],
            "lowest_ssb": [run.stock.min() for run in runs],
            "catch_variation": [run.catch.diff().abs().sum() / run.catch.sum() for run in runs],
        }
        for name, values in by_run.items():
            assert [row[f"{name}_{each}"] for each in ("lower", "median", "upper")] == limits(values, weights)
        assert row["green_share_mean"] == pytest.approx(np.dot(by_run["green_share"], weights))


def test_the_workbook_the_page_and_python_have_the_same(advised):
    advice, where = advised
    book = pytest.importorskip("openpyxl").load_workbook(where / "tables.xlsx")
    for name in ("Projections", "Status", "Risks"):
        table = read(where / f"{name.lower()}.csv")
        rows = [row[: table.shape[1]] for row in book[name].iter_rows(values_only=True)]
        start = rows.index(tuple(table)) + 1
        for row, expected in zip(
            rows[start:], table.astype(object).fillna("none").values.tolist(), strict=True
        ):
            # The workbook follows a name with what the scenario does.
            assert [row[0], *row[2:]] == pytest.approx([expected[0], *expected[2:]])
            assert row[1] == pytest.approx(expected[1]) or row[1].startswith(expected[1])
    tac = read(where / "projections.csv").query("scenario == 1 and quantity == 'tac'").iloc[0]
    assert tac.year == 2021
    assert float(
        advice.projections.sel(scenario=1, year=2021, quantity="tac", statistic="upper")
    ) == pytest.approx(tac.upper)
    assert advice.risks.values.ravel().tolist() == pytest.approx(
        read(where / "risks.csv").values[:, 3:].ravel().tolist()
    )
    html = (where / "report.html").read_text(encoding="utf-8")
    assert f"<td></td><td>{tac['median']:,.0f}</td>" in html.partition('id="tac-1"')[2]


def test_draws_that_are_not_written_again_are_named(advised, tmp_path):
    (tmp_path / "draws.csv").write_bytes((advised[1] / "draws.csv").read_bytes())
    advice = pro2box.advise(two_box_study(tmp_path, "[[scenario]]\n"), output_dir=tmp_path)
    assert "These files are from an earlier run, and were not replaced: draws.csv." in advice.notes


def test_two_stocks_against_their_own_runs(tmp_path, cli):
    text = '[projection]\nlast_year = 2021\n[[scenario]]\ntac_rule = { f = "f0.1" }\n'
    study = two_box_study(tmp_path, text, model="overlap", bootstraps=5)
    assert cli("advise", study, "--box", 2, "--draws").exit_code == 0
    results = pro2box.run(study, output_dir=tmp_path / "run")
    status = read(tmp_path / "advice" / "status.csv").set_index(["box", "quantity"])["median"]
    for box in (1, 2):
        ssb, catch = (results[name].sel(scenario=1, box=box, year=2019).values for name in ("ssb", "yield"))
        own = {name: benchmark(results, name, box=box)[:, 0] for name in ("ssb", "f", "yield")}
        own |= {
            "ssb_ratio": ssb / own["ssb"],
            "catch": catch,
            "depletion": ssb / results.unfished_ssb[box - 1],
        }
        for quantity, values in own.items():
            assert status[box, quantity] == pytest.approx(np.median(values[1:]))
    table = read(tmp_path / "advice" / "projections.csv")
    assert table[table.quantity == "ssb"]["median"].tolist() == pytest.approx(
        np.median(future(results, "ssb", box=2)[1:], axis=0)
    )
    assert csv_rows(tmp_path / "advice" / "risks.csv") == []
    html = (tmp_path / "advice" / "report.html").read_text(encoding="utf-8")
    assert "Status of stock 1 in 2019" in html
    assert "Status of stock 2 in 2019" in html

    # Finished results hold four digits.
    assert cli("kobe", tmp_path / "run", "--box", 2, "--draws", tmp_path / "again.csv").exit_code == 0
    expected = {
        "stock": future(results, "ssb", box=2) / benchmark(results, "ssb", box=2),
        "harvest": future(results, "f", box=2) / benchmark(results, "f", box=2),
        "catch": future(results, "yield") + future(results, "yield", box=2),
        "tac": future(results, "tac") + future(results, "tac", box=2),
    }
    for path in (tmp_path / "advice" / "draws.csv", tmp_path / "again.csv"):
        draws = read(path)
        assert all(map(math.isnan, draws[draws.year == 2019].tac))
        for column, values in expected.items():
            assert draws[draws.year > 2019][column].tolist() == pytest.approx(values[1:].ravel(), rel=1e-3)


def test_a_page_of_many_scenarios_shows_a_few_and_folds_the_rest(tmp_path):
    text = STUDY[STUDY.index("[interim]") :].replace("[3000, 9000, 6000]", "[0, 9900, 100]")
    advice = pro2box.advise(two_box_study(tmp_path, text, bootstraps=5))
    matrix = (
        (tmp_path / "advice" / "report.html").read_text(encoding="utf-8").partition('id="matrix-green"')[2]
    )
    shown, folded = matrix.partition("</section>")[0].split("<details>")
    assert 20 < shown.count('scope="row"') <= 32
    assert folded.count('scope="row"') == 102
    below = int(advice.tac // 100 * 100)
    for label in ("rule, with a comma", "TAC 0", "TAC 9,900", f"TAC {below:,}", f"TAC {below + 100:,}"):
        assert label in shown
