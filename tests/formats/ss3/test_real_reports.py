"""Real Reports that release 1.1.0 read wrongly, or warned of without cause."""

import pytest

import pro2box
from pro2box.core.notes import Kind


@pytest.fixture
def studies(shared):
    return shared / "faults-1.1" / "studies"


@pytest.mark.parametrize(
    ("study", "name", "expected"),
    [
        ("catch-weights", "yield", 3136),
        ("fecundity", "ssb", 1_670_460),
        ("false-alarm-f", "assessment_f", 0.246324),
        ("false-alarm-steepness", None, None),
        ("double-bias", None, None),
    ],
)
def test_the_first_year_is_right_and_there_is_no_false_alarm(study, name, expected, studies):
    results = pro2box.project(studies / f"{study}.toml")
    if name:
        assert results.series[name].future[0, 0, 0, 0] == pytest.approx(expected, rel=1e-4)
    assert list(results.warnings) == [str(note) for note in results.noted if note.kind is Kind.ONE_START]
    assert not any("fmax" in note.lower() for note in results.notes)


def test_herring_has_the_chance_of_overfishing_that_its_covariance_gives(studies):
    matrix = pro2box.kobe(studies / "fixed-benchmarks.toml")
    assert matrix.probability.sel(criterion="f", scenario=1).values == pytest.approx([0.66], abs=0.025)
