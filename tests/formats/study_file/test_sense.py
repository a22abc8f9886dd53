"""Every amount in a study is judged against the stock."""

import re
from contextlib import suppress

import pytest

import pro2box
from pro2box.formats.study_file.plan import read_plan
from pro2box.formats.study_file.reading import read_study_file
from pro2box.jobs.check import check_study
from pro2box.jobs.job import Options
from pro2box.jobs.opening import open_job
from tests.support.places import ROOT
from tests.support.small_report import write_study
from tests.support.studies import SEASONAL, TWO_BOX, two_box_study, write

# Each amount is between < and >. Landings are about 5,600 in both models.
SHARED = """
[interim]
catch = { YEAR = <3000> }
f_multiplier = { NEXT = <0.9> }
[implementation]
factor = <1.1>
error = <0.1>
[fleet_groups]
both = [1, OTHER]
[allocation]
shares = { 1 = <0.7>, OTHER = <0.3> }
[[scenario]]
catch_range = [<2000>, <8000>, <1000>]
[[scenario]]
catch_range = { percent = [<60>, <140>, <10>], of = [2012, 2014] }
[[scenario]]
catch = { both = <150> }
[[scenario]]
catch = { OTHER = <400> }
f_multiplier = <0.8>
year_multipliers = { 2024 = <1.2> }
fleet_multipliers = { 1 = <0.8> }
[[scenario]]
caps = { 1 = <2000>, OTHER = <120> }
f_multiplier = { times = <0.75>, of = "msy" }
[[scenario]]
[scenario.tac_rule]
f = <0.2>
floor = <0.05>
trigger = <8000>
limit = "<0.4>*msy"
error = <0.2>
change = [<0.8>, <1.25>]
max = <20000>
previous_tac = <5000>
[[objective]]
f = { times = <1.0>, of = "msy" }
ssb = <3000>
probability = <0.6>
years = 2025
"""
SEASONAL_SCENARIOS = """
[[scenario]]
rule = { on = "ssb", limit = <2000>, target = <9000> }
[[scenario]]
catch = [<1500>, <1200>]
[[scenario]]
rule = { on = "recruits", limit = <1000>, target = <4000> }
"""
SEASONAL_TABLES = """
[[scenario]]
[recruitment]
r0 = <5000>
ssb0 = <30000>
sigma = <0.5>
hockey_stick = <2000>
[[recruitment.regime]]
weight = <0.8>
[[recruitment.regime]]
multiplier = <0.8>
[[fssb]]
probability = <0.1>
threshold = <3000>
"""
AMOUNT = re.compile(r"<([\d.]+)>")


def doubts(study):
    return [each for each in check_study(study, Options()).notes if each.startswith(f"{study.name}, line")]


@pytest.fixture(
    scope="module",
    params=[(TWO_BOX, SHARED), (SEASONAL, SHARED + SEASONAL_SCENARIOS), (SEASONAL, SEASONAL_TABLES)],
    ids=["two-box", "seasonal", "tables"],
)
def study(request, tmp_path_factory):
    """The text of a study with every kind of amount, and a function that gives the lines with a warning."""
    folder, (model, tables) = tmp_path_factory.mktemp("sense"), request.param
    year, other = (2020, 2) if model == TWO_BOX else (2015, 3)
    text = tables.replace("YEAR", str(year)).replace("NEXT", str(year + 1)).replace("OTHER", str(other))
    path = (
        two_box_study(folder, text, fleets=2, bootstraps=0)
        if model == TWO_BOX
        else write_study(folder, text, last_year=2025)
    )
    text = path.read_text(encoding="utf-8")
    job = open_job(write(path, AMOUNT.sub(r"\1", text)), Options())
    assert [note for note in job.notes if ", line " in note.place] == []

    def warned(text):
        write(path, AMOUNT.sub(r"\1", text))
        if tables == SEASONAL_TABLES:
            notes = open_job(path, Options()).notes
        else:
            # The stock is slow to prepare, and does not change.
            root = read_study_file(path).root
            read_plan(root, job.plan.fisheries, lambda: (0.3, 0.285, 5500))
            notes = root.findings.notes
        return [int(note.place.split()[-1]) for note in notes if note.is_warning and ", line " in note.place]

    return text, warned


@pytest.mark.parametrize("factor", [1000, 0.001])
def test_a_factor_of_a_thousand_in_any_amount_is_caught_at_its_line(factor, study):
    text, warned = study
    missed = []
    for amount in AMOUNT.finditer(text):
        line = text.count("\n", 0, amount.start()) + 1
        with suppress(pro2box.InputError):
            wrong = f"{text[: amount.start()]}{float(amount[1]) * factor:.10g}{text[amount.end() :]}"
            if line not in warned(wrong):
                missed.append((text.splitlines()[line - 1], amount[1]))
    assert missed == []


@pytest.fixture(scope="module")
def two_box(tmp_path_factory):
    path = two_box_study(tmp_path_factory.mktemp("slips"), "", bootstraps=0)
    head = path.read_text(encoding="utf-8")
    return lambda text: write(path, f"{head}[[scenario]]\n{text}")


GOAL = "[[objective]]\nyears = 2030\n"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("caps = { 1 = 4.000 }", "a catch of 4 is far below"),
        ("catch = 45.000", "a catch of 45 is far below"),
        ('tac_rule = { f = "msy", max = 5.000 }', "a catch of 5 is far below"),
        ("catch_range = [2.000, 6000, 1000]", "a catch of 2 is far below"),
        ("[interim]\ncatch = { 2020 = 30000 }", "more than five times the usual landings"),
        (GOAL + "probability = 0.6\nf = 1", "f = 1 is an F of 1 per year"),
        ("tac_rule = { f = 0.8 }", "f = 0.8 is an F of 0.8 per year"),
        ('f_multiplier = { times = 75, of = "msy" }', "a multiple of 75 is 7,500%"),
        ("f_multiplier = 80", "a multiple of 80 is 8,000%"),
        (GOAL + 'f = "msy"\nprobability = 0.1', "If you mean a risk of 0.1, write 0.9"),
        ("[projection]\nf_limit = 0.003", "almost no fishing"),
        ("[implementation]\nfactor = 0.1", "the catch would be 0.1 times the TAC"),
        ("[implementation]\nfactor = 10", "the catch would be 10 times the TAC"),
        ("catch_range = { percent = [0.6, 1.4, 0.1], of = 2019 }", "1.4 is read as 1.4% of the catch"),
        ("catch_range = [2000, 3000, 1.000]", "a step of 1 gives 1,000 TACs or more"),
        ("catch = 45", None),
        ("catch = 0.01", None),
        ("caps = { 1 = 1e9 }", None),
        ('tac_rule = { f = "msy", change = [0.8, 1e9] }', None),
        ("catch_range = [10, 6000, 10]", None),
        ("f_multiplier = 3", None),
        (GOAL + "probability = 0.5\nf = 0.3", None),
    ],
)
def test_a_slip_is_named(text, words, two_box):
    assert [words in each for each in doubts(two_box(text))] == ([True] if words else [])


@pytest.mark.parametrize(
    "study", sorted((ROOT / "examples").glob("*/study.toml")), ids=lambda path: path.parent.name
)
def test_the_examples_get_no_warning(study):
    assert doubts(study) == []


@pytest.mark.parametrize(("catch", "ssb"), [(0.6, 2), (600_000, 2_000_000)])
def test_a_stock_with_no_history_is_judged_by_its_benchmarks(catch, ssb, tmp_path):
    page = (ROOT / "docs" / "how-to" / "stock-without-report.md").read_text(encoding="utf-8")
    text = (
        re.findall(r"(?s)```toml\n(.*?)```", page)[0]
        + f"{GOAL}probability = 0.6\nssb = {{}}\n[[scenario]]\ncatch = {{}}"
    )
    assert doubts(write(tmp_path / "study.toml", text.format(2000, 600))) == []
    assert len(doubts(write(tmp_path / "study.toml", text.format(ssb, catch)))) == 2
