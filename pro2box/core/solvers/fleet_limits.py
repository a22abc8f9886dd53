"""The fishing mortality at which fleets that share a stock each keep to a catch limit and an F limit."""

from dataclasses import dataclass

import numpy as np

from pro2box.core.arrays import Array, Mask, ratio, take_runs
from pro2box.core.catch import mean_survival, mean_survival_decline

# Newton's error after a step is about the square of the step.
_LAST_NEWTON_STEP = 1e-6
_LAST_PLAIN_STEP = 1e-11
_NEWTON_STEPS = 60
_MOST_STEPS = 3000
_LARGEST_LEAP = 2.0
_LEAST_F = 1e-250


@dataclass(frozen=True)
class Fishery:
    """One period of fishing. A cell is any class of fish with its own mortality, such as an age."""

    other_mortality: Array  # (cell, run): natural, and fishing that is not being solved for
    pattern: Array  # (fleet, cell, run): F per unit of the fleet's multiplier
    yield_per_f: Array  # (fleet, cell, run): starting numbers x pattern x landed weight per fish caught
    catch_limit: Array  # (fleet, run)
    multiplier_limit: Array  # (fleet, run)


def multipliers_within_limits(fishery: Fishery, survival: Array) -> tuple[Array, Mask]:
    """Multipliers (fleet, run) that put each fleet on one of its limits and within the other.

    The answer is the only fixed point of x = min(limit, catch limit / catch per unit of x). Newton's
    method on ln x finds it in a few steps; plain iteration, which is slow but cannot fail, finishes any
    run that is left. Also returns whether each run converged.

    `survival` (cell, run) is a guess at `mean_survival`, such as last year's.
    """
    is_open = (fishery.catch_limit > 0) & (fishery.multiplier_limit > 0)
    guess = ratio(
        fishery.catch_limit, np.einsum("fcr,cr->fr", fishery.yield_per_f, survival), otherwise=np.inf
    )
    answer = np.where(is_open, np.minimum(np.maximum(guess, _LEAST_F), fishery.multiplier_limit), 0.0)
    converged = np.zeros(answer.shape[-1], dtype=bool)
    runs = np.arange(answer.shape[-1])
    current = answer
    moving = np.ones(len(runs), dtype=bool)
    for count in range(_MOST_STEPS):
        newton = count < _NEWTON_STEPS
        step = _log_step(fishery, current, newton) * moving
        current = np.minimum(current * np.exp(step), fishery.multiplier_limit)
        moving = np.abs(step).max(axis=0) > (_LAST_NEWTON_STEP if newton else _LAST_PLAIN_STEP)
        if 2 * np.count_nonzero(moving) <= len(runs) or count == _MOST_STEPS - 1:
            answer[:, runs], converged[runs] = current, ~moving
            if not moving.any():
                break
            keep = np.flatnonzero(moving)
            fishery, current = take_runs(fishery, keep), current[:, keep]
            runs, moving = runs[keep], moving[keep]
    return answer, converged


def _log_step(fishery: Fishery, multiplier: Array, newton: bool) -> Array:
    total = np.einsum("fr,fcr->cr", multiplier, fishery.pattern) + fishery.other_mortality
    survival = mean_survival(total)
    per_unit = np.einsum("fcr,cr->fr", fishery.yield_per_f, survival)
    needed = ratio(fishery.catch_limit, per_unit, otherwise=np.inf)
    capped = needed >= fishery.multiplier_limit
    target = np.maximum(np.minimum(needed, fishery.multiplier_limit), _LEAST_F)
    # A capped fleet aims a hair above its limit, so that the clip lands it exactly there.
    plain = np.log(ratio(target, multiplier, otherwise=1.0)) + 1e-12 * capped
    if not newton:
        return plain
    sensitivity = np.einsum(
        "fcr,gcr->fgr", fishery.yield_per_f * mean_survival_decline(total, survival), fishery.pattern
    )
    crowding = sensitivity * multiplier * ratio(~capped * 1.0, per_unit)[:, np.newaxis]
    step = _solve_dominant(np.eye(len(plain))[..., np.newaxis] - crowding, plain.copy())
    return np.clip(step, plain - _LARGEST_LEAP, plain + _LARGEST_LEAP)


def _solve_dominant(matrix: Array, right: Array) -> Array:
    """Solve one diagonally dominant system per run, in place; such systems need no pivoting.

    With runs on the last axis this is several times faster than LAPACK on each tiny matrix.
    """
    size = len(right)
    for row in range(size):
        matrix[row, row] = np.maximum(matrix[row, row], 1e-12)
        factors = matrix[row + 1 :, row] / matrix[row, row]
        matrix[row + 1 :, row + 1 :] -= factors[:, np.newaxis] * matrix[row, row + 1 :]
        right[row + 1 :] -= factors * right[row]
    for row in reversed(range(size)):
        right[row] /= matrix[row, row]
        right[:row] -= matrix[:row, row] * right[row]
    return right
