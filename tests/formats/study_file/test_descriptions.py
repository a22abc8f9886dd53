"""What a scenario does is said from its values, and never from its name."""

import pytest

import pro2box
from pro2box.formats.results.record import read_record
from pro2box.jobs.check import check_study
from pro2box.jobs.job import Options
from tests.support.simulate import Scenario
from tests.support.small_report import write_study
from tests.support.studies import two_box_study

SCENARIOS = {
    "": ("current F", "In 2021-2030, fishing is at current F."),
    "catch = 1500": ("TAC 1,500", "In 2021-2030, the TAC is 1,500."),
    'f_multiplier = { times = 0.75, of = "spr2" }': (
        "0.75 x F30%",
        "In 2021-2030, fishing is at 0.75 x F30%.",
    ),
    "catch = { 2 = 300 }\nf_multiplier = 0.5": (
        "catch 300 for box 1 fleet 2, others at 0.5 x current F",
        "In 2021-2030, the catch is 300 for box 1 fleet 2. The other fleets fish at 0.5 x current F.",
    ),
    "caps = { 1 = 900 }\nyear_multipliers = { 2021 = 2 }": (
        "2 x current F, capped at 900 for box 1 fleet 1, then current F, capped at 900 for box 1 fleet 1 from 2022",
        "In 2021, fishing is at 2 x current F. The catch of a year is at most 900 for box 1 fleet 1. "
        "In 2022-2030, fishing is at current F. The catch of a year is at most 900 for box 1 fleet 1.",
    ),
    """[scenario.tac_rule]
    f = { times = 0.8, of = "msy" }
    trigger = "msy"
    limit = { times = 0.4, of = [2005, 2010] }
    floor = 0.02
    every = 3
    lag = 2
    error = 0.2
    change = [0.8, 1.25]
    change_below_trigger = false
    max = 5000""": (
        "rule at 0.8 x Fmsy",
        "In 2021-2030, a rule sets the TAC every 3 years. Its F is 0.8 x Fmsy at an SSB of SSBmsy or more, and 0.02 "
        "at an SSB of 0.4 x mean SSB of 2005-2010 or less. Between them, F is on a straight line. It reads the SSB of "
        "2 years before. The TAC is the catch that this F would take from the true stock of the TAC's first year. "
        "The rule "
        "sees the stock with a lognormal error, of standard deviation 0.2. Each TAC is 0.8 to 1.25 times the one "
        "before, unless the SSB is below the trigger. The first is compared with the catch of 2020. The TAC is at "
        "most 5,000.",
    ),
}


def test_each_kind_of_scenario_in_the_results_and_the_record(tmp_path):
    head = "[interim]\ncatch = { 2020 = 2500 }\n[allocation]\nshares = { 1 = 0.75, 2 = 0.25 }\n"
    text = head + "".join(f'[[scenario]]\nname = "n{at}"\n{keys}\n' for at, keys in enumerate(SCENARIOS))
    basis = pro2box.run(two_box_study(tmp_path, text, fleets=2, bootstraps=0)).basis
    assert list(zip(basis.summaries, basis.descriptions, strict=True)) == list(SCENARIOS.values())
    assert basis.management == {
        "Interim": "In 2020, the TAC is 2,500.",
        "Shares of a TAC": "A TAC is divided by the shares of [allocation]: box 1 fleet 1 75.0%, box 1 fleet 2 25.0%.",
    }
    assert read_record(tmp_path).basis() == basis


def test_scenarios_without_a_name_are_called_by_what_they_do(tmp_path):
    rule = '[[scenario]]\ntac_rule = {{ f = "msy", every = {} }}\n'
    text = "[[scenario]]\ncatch = { trawl = 900, longline = 100 }\n" + rule.format(1) + rule.format(2)
    results = pro2box.project(write_study(tmp_path, text))
    assert results.scenarios == (
        "catch 900 for trawl and 100 for longline",
        "rule at Fmsy (scenario 2)",
        "rule at Fmsy (scenario 3)",
    )
    assert not [each for each in results.warnings if "name" in each]


def test_with_two_stocks_each_statement_names_its_stock(tmp_path, folder):
    text = """[allocation]\nshares = { 1 = 0.75, 2 = 0.25 }
    [[scenario]]\ncatch = 2000\n[[scenario]]\ncatch = { 2 = 400 }\n[[scenario]]\ntac_rule = { f = "msy", max = 4000 }"""
    basis = pro2box.project(two_box_study(tmp_path / "study", text, model="overlap", bootstraps=0)).basis
    assert basis.summaries[:2] == ("TAC 2,000 for both stocks", "catch 400 for stock 2, others at current F")
    assert basis.descriptions[0].endswith("1,500 for stock 1 and 500 for stock 2.")
    assert "each stock's TAC" in basis.descriptions[2]
    assert "of both stocks together is at most 4,000" in basis.descriptions[2]

    quota = Scenario({(1, 1): "99*1500", (2, 1): "99*500"})
    basis = pro2box.project(folder(model="overlap", bootstraps=0, scenarios=[quota])).basis
    assert basis.summaries == ("stock 1: TAC 1,500 | stock 2: TAC 500",)
    assert "box 2 fleet 1: TAC 500; F limit 3" in basis.descriptions[0]


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        ('name = "4,000 t"', '"4,000 t" has no such catch: it is current F'),
        ('name = "TAC 4,000"\ncatch = 5000', '"TAC 4,000" has a catch of 5,000'),
        ('name = "TAC 4000"\ntac_rule = { f = "msy" }', "has no such catch: it is rule at Fmsy"),
        ('name = "a"\n[[scenario]]\n[[scenario]]\nname = "a"', 'Scenarios 1, 3 have the same name, "a"'),
        ('name = "4,000 t"\ncaps = { 1 = 4000 }', None),
        ('name = "TAC 2026"\ncatch = 5000', None),
    ],
)
def test_a_name_that_misleads(text, doubt, tmp_path):
    warnings = check_study(two_box_study(tmp_path, f"[[scenario]]\n{text}", bootstraps=0), Options()).warnings
    assert [doubt in each for each in warnings] == ([True] if doubt else [])
