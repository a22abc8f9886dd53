"""Catches, names and levels in a study file that are legal, but look like a slip."""

import json

import pytest

import pro2box
from tests.support.studies import SEASONAL, TWO_BOX, first_year, study_of

pytestmark = pytest.mark.parametrize("model", [TWO_BOX, SEASONAL])

_OBJECTIVE = "[[scenario]]\n[[objective]]\nprobability = 0.6\nyears = 2025\n"


@pytest.fixture
def last(model, tmp_path):
    """The landings and SSB of the last year of data."""
    results = pro2box.project(study_of(model, tmp_path / "plain", "[[scenario]]"))
    at = {"scenario": 1, "run": 0, "box": 1, "year": first_year(model) - 1}
    return {name: float(results[name].sel(**at)) for name in ("yield", "ssb")}


def _doubts(study, **options):
    return [each for each in pro2box.kobe(study, **options).warnings if "overconfident" not in each]


@pytest.mark.parametrize(
    "text",
    [
        "[[scenario]]\n[interim]\ncatch = {{ {year} = {catch} }}",
        "[[scenario]]\ncatch = {catch}",
        "[[scenario]]\ncatch = {{ 1 = {catch} }}",
        "[[scenario]]\ncatch_range = [0, {catch}, {catch}]",
    ],
)
@pytest.mark.parametrize(
    ("times", "words"), [(1e-3, "a thousandth of"), (1e3, "a thousand times"), (0.3, None)]
)
def test_a_catch_in_another_unit(text, times, words, model, last, tmp_path):
    study = study_of(model, tmp_path, text.format(year=first_year(model), catch=times * last["yield"]))
    doubts, line = _doubts(study), len(study.read_text(encoding="utf-8").splitlines())
    if words is None:
        assert doubts == []
    else:
        # So large an interim catch cannot be taken either.
        assert len(doubts) == 1 + ("[interim]" in text and times > 1)
        assert doubts[0].startswith(f"study.toml, line {line}: a catch of")
        assert words in doubts[0]


@pytest.mark.parametrize(
    "text", [_OBJECTIVE + "ssb = {}", '[[scenario]]\ntac_rule = {{ f = "msy", trigger = {} }}']
)
def test_a_ratio_in_place_of_an_ssb(text, model, last, tmp_path):
    (doubt,) = _doubts(study_of(model, tmp_path / "ratio", text.format(0.4)))
    assert "an SSB of 0.4 is far below the stock's" in doubt
    assert _doubts(study_of(model, tmp_path / "meant", text.format(0.05 * last["ssb"]))) == []


def test_a_ratio_in_place_of_an_ssb_as_an_option(model, tmp_path):
    study = study_of(model, tmp_path, "[[scenario]]")
    assert "--ssb-level: an SSB of 1 is far below" in _doubts(study, ssb_level=1)[0]
    assert _doubts(study, ssb_level="0.001*msy") == []


def test_the_doubt_stands_beside_the_tac(model, cli, tmp_path):
    done = cli("solve", study_of(model, tmp_path, _OBJECTIVE + "ssb = 1"), "--json")
    assert any("an SSB of 1 is far below" in each for each in json.loads(done.stdout)["warnings"])


@pytest.mark.parametrize("name", ["{:,.0f} t", "TAC {:.1f}t", "{:.0f} tonnes"])
@pytest.mark.parametrize("catch", ["{}", "{{ 1 = {} }}"])
def test_a_name_that_states_another_catch(name, catch, model, last, tmp_path):
    amount = round(0.3 * last["yield"])
    text = f'[[scenario]]\ncatch = {catch.format(amount)}\nname = "{{}}"'
    stale = study_of(model, tmp_path / "stale", text.replace('"{}"', f'"{name.format(amount + 1)}"'))
    (doubt,) = _doubts(stale)
    line = len(stale.read_text(encoding="utf-8").splitlines())
    assert doubt.startswith(f'study.toml, line {line}: the scenario "{name.format(amount + 1)}" has a catch')
    assert _doubts(study_of(model, tmp_path / "true", text.replace('"{}"', f'"{name.format(amount)}"'))) == []


@pytest.mark.parametrize("name", ["TAC 2", "2030", "20 t less", "{rounded} t", "{rounded},000 t"])
def test_a_name_that_states_no_other_catch(name, model, last, tmp_path):
    rounded = round(0.3 * last["yield"])
    text = f'[[scenario]]\ncatch = {rounded + 0.3}\nname = "{name.format(rounded=rounded)}"'
    assert _doubts(study_of(model, tmp_path, text)) == []


def test_a_name_that_is_left_on_a_closure(model, tmp_path):
    (doubt,) = _doubts(study_of(model, tmp_path, '[[scenario]]\nname = "300 t"\ncatch = 0'))
    assert '"300 t" has a catch of 0' in doubt
