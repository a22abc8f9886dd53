"""A typing error is refused with its cause, and not only with its line."""

import pytest

import pro2box
from tests.support.studies import two_box_study, write

GOAL = '[[scenario]]\n[[objective]]\nf = "msy"\nyears = 2030\n'


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    path = two_box_study(tmp_path_factory.mktemp("syntax"), "", bootstraps=0)
    head = path.read_text(encoding="utf-8")
    return lambda text: write(path, head + text)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("[[scenario]]\nname = \u201cstatus quo\u201d", "curly quotes"),
        ('[[scenario]]\nname = "status quo\u201d', "curly quotes"),
        ("[[scenario]]\ncatch =\u00a03600", "no-break space"),
        ("[[scenario]]\ncatch \uff1d 3600", "fullwidth equals sign"),
        ("[[scenario]]\ncatch = { a\u00f1o = 1 }", "not in quotes"),
        ("[[scenario]]\ncatch = 3,600", "a number has a comma"),
        ("[[scenario]]\n[interim]\ncatch = { 2020 = 3,600 }", "a number has a comma"),
        ("[[scenario]]\ncatch_range = [0, 6,000, 500]", "a number has a comma"),
        ("[[scenario]]\ncatch_range = [0, 6,500, 500]", "Write 3,600 as 3600"),
        ("[[scenario]]\ncatch = 3 600", "thousands mark"),
        ("[[scenario]]\ncatch = 3600 t", "has a unit"),
        ('[[scenario]]\ncatch = "3,600"', "without quotes"),
        (GOAL + "probability = 60%", "percent sign"),
        (GOAL + "probability = 0,6", "a number has a comma"),
        (GOAL + "probability = .6", "starts with its decimal point"),
        ("[[objective]]\nyears = 2025-2030", "Write it as [2030, 2040]"),
        ('[objective]\nf = "msy"\n[objective]', "Head each of them [[objective]]"),
        ("[scenario]\n[[scenario]]", "Head each of them [[scenario]]"),
        ("[[scenario]]\n[allocation]\nshares = { 1 = 100 }", "may be in percent"),
        ("[[scenario]]\n[allocation]\nshares = [0.6, 0.4]", "shares must name the fleet of each number"),
        ("[[scenario]]\ncaps = 4000", 'Write it as caps = { "box 1 fleet 1" = ... }'),
        ("[[scenario]]\ncatch = { 2026 = 3000 }", "2026 is a year"),
        ('[[scenario]]\nf_multiplier = "x*msy"', "is not a level"),
        ('[[scenario]]\nf_multiplier = "0.5*msyy"', 'Did you mean "msy"'),
    ],
)
def test_the_cause_is_named(text, words, study):
    with pytest.raises(pro2box.InputError) as refused:
        pro2box.project(study(text))
    (problem,) = refused.value.problems
    assert words in f"{problem.cause} {problem.remedy}"
    assert problem.quote == text.splitlines()[-1]


def test_a_level_may_have_the_form_of_the_option(study):
    rule = "[[scenario]]\ntac_rule = {{ f = {}, trigger = {} }}\n"
    tables = rule.format('{ times = 0.8, of = "msy" }', "{ times = 2, of = [2001, 2004] }")
    short, long = pro2box.project(study(rule.format('"0.8*MSY"', '"2 * 2001-2004"') + tables))["ssb"].values
    assert (short == long).all()
