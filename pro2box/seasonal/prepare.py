"""What the scenarios of a study share: each run's start, its random draws and the benchmarks."""

from dataclasses import dataclass

import numpy as np

from pro2box.core.arrays import Array, IntArray, Mask, even_pieces, take_runs
from pro2box.seasonal.benchmarks.equilibrium import Equilibrium, equilibrium_of
from pro2box.seasonal.benchmarks.reference_points import find_multipliers
from pro2box.seasonal.past.initial_numbers import drawn_numbers
from pro2box.seasonal.recruitment.recruits import Recruiter, recruiter_for
from pro2box.seasonal.study import Study

# Runs times cells in one pass: enough to hide NumPy's overhead. With bootstraps each run carries its own
# F and weights by season and fleet, so fewer fit.
CELLS_AT_ONCE = 200_000
_CELLS_WITH_BOOTSTRAPS = 40_000
_FEWEST_RUNS = 256


@dataclass(frozen=True)
class Prepared:
    """All that a study's scenarios share, random draws included."""

    study: Study
    fit_of_run: IntArray
    numbers: Array  # (group, age, run)
    recent_recruits: Array  # (steps back, run)
    current_f_factor: Array  # (run,): on the directed fleets' current F, but not on a benchmark's F
    share_zeroed: float | None  # of the drawn initial numbers
    recruiter: Recruiter
    equilibrium: Equilibrium
    multipliers: dict[str, Array]  # by benchmark: (fit,)
    doubts: dict[str, Mask]  # by fit

    def pieces(self) -> list[slice]:
        """How the runs are split. It depends on the study alone, so results never depend on the machine."""
        structure = self.study.structure
        cells = _CELLS_WITH_BOOTSTRAPS if self.study.bootstraps else CELLS_AT_ONCE
        return even_pieces(
            len(self.fit_of_run), max(cells // (len(structure.groups) * structure.ages), _FEWEST_RUNS)
        )

    def reference(self, multiplier: Array) -> dict[str, Array]:
        """The equilibrium at a multiplier by fit, with each quantity shaped (1, run)."""
        return {
            name: values[np.newaxis, self.fit_of_run]
            for name, values in self.equilibrium.state(multiplier).items()
        }


def prepare(study: Study) -> Prepared:
    if study.bootstraps:
        others = np.repeat(np.arange(1, study.bootstraps + 1), max(study.simulations, 1))
    else:
        others = np.zeros(study.simulations, dtype=int)
    fit_of_run = np.concatenate([[0], others])
    numbers, zeroed = take_runs(study.fits.numbers, fit_of_run), None
    if study.initial is not None and len(others):
        numbers, zeroed = drawn_numbers(numbers, study.structure, study.initial, len(fit_of_run), study.seed)
    equilibrium = equilibrium_of(study)
    multipliers, doubts = find_multipliers(equilibrium, study)
    return Prepared(
        study=study,
        fit_of_run=fit_of_run,
        numbers=numbers,
        recent_recruits=take_runs(study.fits.recent_recruits, fit_of_run),
        current_f_factor=np.ones(1),
        share_zeroed=zeroed,
        recruiter=recruiter_for(study, fit_of_run),
        equilibrium=equilibrium,
        multipliers=multipliers,
        doubts=doubts,
    )
