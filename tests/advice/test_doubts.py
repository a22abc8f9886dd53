"""What is said beside the probabilities, on a few typed numbers. SSBmsy is 100 and Fmsy 0.2."""

from dataclasses import replace

import pytest

import pro2box
from pro2box.core.results import ReportedStatus
from tests.support.by_hand import LAST_DATA_YEAR, typed_results


@pytest.mark.parametrize(
    ("ssb", "f", "words"),
    [(1.03, 0.5, None), (0.99, 0.5, "in another quadrant"), (2, 0.5, "far from"), (1.02, 0.9, "far from")],
)
def test_our_status_beside_the_assessments(ssb, f, words):
    results = typed_results(ssb=[[102, 90], [80, 70]])
    # Only run 0 is compared: it has 1.02 times SSBmsy, and half of Fmsy.
    results.series["ssb"].history[..., 0] *= 1.02
    results.series["f"].history[..., 0] *= 0.5
    basis = replace(results.basis, reported_status=ReportedStatus(LAST_DATA_YEAR, ssb, f))
    said = [text for text in pro2box.kobe(replace(results, basis=basis)).warnings if "This status is" in text]
    assert [words in text for text in said] == ([True] if words else [])


def test_a_benchmark_of_0_is_never_met_but_a_level_of_0_always_is():
    results = typed_results(ssb=[[50, 50]] * 4, ssb_msy=[0, 40, 40, 60])
    matrix = pro2box.kobe(results)
    assert float(matrix.probability.sel(criterion="ssb")) == 2 / 4
    assert any("In 1 of 4 runs the benchmark SSB is 0" in note for note in matrix.notes)
    assert float(pro2box.kobe(results, ssb_level=0).probability.sel(criterion="ssb")) == 1
