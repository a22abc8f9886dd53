"""The standard error of chains, and of several kinds of model."""

from dataclasses import replace

import numpy as np
import pytest

from pro2box.advice.status import Levels
from pro2box.core.errors import InputError
from pro2box.core.models import PRODUCTION, SEASONAL
from pro2box.core.results import Basis
from pro2box.management.levels import Level
from tests.support.by_hand import pooled, typed_results


def member(runs, **basis):
    return replace(typed_results(np.ones((runs, 2))), basis=Basis(**basis))


def with_run_0(met):
    return np.insert(met, 0, True, axis=-1)


def test_a_chain_that_stays_put_for_whole_batches_counts_as_that_many_runs():
    met = with_run_0(np.repeat(np.arange(30) % 3 == 0, 30))
    assert pooled([member(900)]).share([met]) == pytest.approx((1 / 3, (2 / 9 / 900) ** 0.5))
    assert pooled([member(900, is_chain=True)]).share([met]) == pytest.approx((1 / 3, (2 / 9 / 29) ** 0.5))


@pytest.mark.parametrize("switch", [0.5, 0.1])
def test_the_error_of_a_chain_is_that_of_theory(switch):
    """A chain of two states that switches with the probability q has the variance (1 - q)/(4 q n)."""
    chains = np.cumsum(np.random.default_rng(1).random((100, 5003)) < switch, axis=1) % 2 == 0
    errors = pooled([member(5003, is_chain=True)]).share([with_run_0(chains)])[1]
    assert errors.mean() == pytest.approx(((1 - switch) / (4 * switch * 5003)) ** 0.5, rel=0.05)


def test_runs_are_paired_only_within_one_kind_of_model():
    met = [with_run_0(np.arange(100) < 50)] * 2
    alike = pooled([member(100, model=SEASONAL)] * 2, [3, 1])
    mixed = pooled([member(100, model=SEASONAL), member(100, model=PRODUCTION)], [3, 1])
    assert alike.share(met)[1] == pytest.approx(0.05)
    assert mixed.share(met)[1] == pytest.approx(0.05 * np.hypot(0.75, 0.25))
    with pytest.raises(InputError, match="amount of SSB cannot be a level"):
        mixed.reference_points(Levels(None, Level(5000.0)), range(2021, 2022))
