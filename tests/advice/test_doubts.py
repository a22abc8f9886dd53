"""What is said beside the probabilities, on a few typed numbers. SSBmsy is 100 and Fmsy 0.2."""

from dataclasses import replace

import pytest

import pro2box
from pro2box.advice.distributions import phase
from pro2box.advice.status import Levels
from pro2box.core.models import PRODUCTION, SEASONAL
from pro2box.core.notes import warning
from pro2box.core.results import ReportedStatus
from tests.support.by_hand import LAST_DATA_YEAR, pooled, typed_results


@pytest.mark.parametrize(
    ("ssb", "f", "words"),
    [(1.03, 0.5, None), (0.99, 0.6, "in another quadrant"), (2, 0.6, "far from"), (1.02, 0.49, "far from")],
)
def test_our_status_beside_the_assessments(ssb, f, words):
    results = typed_results(ssb=[[102, 90], [80, 70]])
    # Only run 0 is compared: it has 1.02 times SSBmsy, and 0.625 times Fmsy, which is just 25% above 0.5.
    results.series["ssb"].history[..., 0] *= 1.02
    results.series["f"].history[..., 0] *= 0.625
    basis = replace(results.basis, reported_status=ReportedStatus(LAST_DATA_YEAR, ssb, f))
    said = [text for text in pro2box.kobe(replace(results, basis=basis)).warnings if "This status is" in text]
    assert [words in text for text in said] == ([True] if words else [])


def test_a_benchmark_of_0_is_never_met_but_a_level_of_0_always_is():
    results = typed_results(ssb=[[50, 50]] * 4, ssb_msy=[0, 40, 40, 60])
    matrix = pro2box.kobe(results)
    assert float(matrix.probability.sel(criterion="ssb")) == 2 / 4
    assert any("In 1 of 4 runs the benchmark SSB is 0" in note for note in matrix.notes)
    assert float(pro2box.kobe(results, ssb_level=0).probability.sel(criterion="ssb")) == 1


def test_another_warning_does_not_hide_that_all_runs_start_alike():
    results = replace(typed_results(ssb=[[50, 60]] * 4), noted=(warning("Something else."),))
    assert any("start from the same stock" in text for text in pro2box.kobe(results).warnings)


def test_finished_results_of_two_age_structured_models_share_a_level_in_tonnes(folder):
    two_box = pro2box.project(folder())
    seasonal = replace(two_box, basis=replace(two_box.basis, model=SEASONAL))
    alone, both = (pro2box.kobe(each, ssb_level=20_000) for each in (two_box, [two_box, seasonal]))
    assert (alone.probability.values == both.probability.values).all()
    with pytest.raises(pro2box.InputError, match="several kinds of model"):
        pro2box.kobe(
            [two_box, replace(two_box, basis=replace(two_box.basis, model=PRODUCTION))], ssb_level=20_000
        )


def test_a_member_without_weight_gives_no_warning_and_no_point_of_the_phase_plot():
    good = typed_results(ssb=[[110, 90], [80, 70]])
    doubtful = replace(typed_results(ssb=[[5, 5]] * 2), noted=(warning("A doubt."),))
    matrix = pro2box.kobe([doubtful, good], weights=[0, 1], strict=True)
    assert matrix.method == pro2box.kobe(good).method
    assert matrix.question["Assessments"]["results 1"] == "Weight 0%, so it is left out"
    status = phase(pooled([doubtful, good], [0, 1]), Levels.at("msy", 1), LAST_DATA_YEAR)
    assert status.ssb.tolist() == [1.1, 0.8]


def test_the_method_says_what_a_tie_is_in_every_member():
    exact = typed_results(ssb=[[110, 90]])
    assert "1e-07 or the 4 significant digits" in pro2box.kobe([exact, replace(exact, digits=4)]).method


@pytest.mark.parametrize("runs", [1, 2])
def test_one_random_run_is_not_taken_for_certainty(runs):
    notes = pro2box.kobe(typed_results(ssb=[[110, 90]] * runs)).notes
    assert any("every probability is 0 or 1" in note for note in notes) == (runs == 1)
