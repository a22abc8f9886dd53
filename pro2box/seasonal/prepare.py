"""What the scenarios of a study share: each run's start, its random draws and the benchmarks."""

from dataclasses import dataclass, replace

import numpy as np

from pro2box.core.arrays import Array, IntArray, even_pieces, for_every_run, take_runs
from pro2box.core.benchmark_names import ASSESSMENT
from pro2box.core.notes import Kind, Note, run_count_notes
from pro2box.seasonal.benchmarks.equilibrium import Equilibrium, equilibrium_of
from pro2box.seasonal.benchmarks.reference_points import find_multipliers
from pro2box.seasonal.doubts import own_benchmark_doubts, setting_doubts, with_scenarios_benchmarks
from pro2box.seasonal.past.drawn_starts import DrawnStarts, draw_starts, with_drawn_recruitment
from pro2box.seasonal.past.initial_numbers import drawn_numbers
from pro2box.seasonal.recruitment.recruits import Recruiter, recruiter_for
from pro2box.seasonal.status.yearly import multiplier_at_own_fmsy
from pro2box.seasonal.study import Past, Study

# Runs times cells in one pass: enough to hide NumPy's overhead. With bootstraps each run
# carries its own F by season and fleet, so fewer fit.
_CELLS_AT_ONCE = 100_000
_CELLS_WITH_BOOTSTRAPS = 24_000
_FEWEST_RUNS = 256


@dataclass(frozen=True)
class Prepared:
    """All that a study's scenarios share, random draws included."""

    study: Study
    fit_of_run: IntArray
    numbers: Array  # (group, age, run)
    recent_recruits: Array  # (steps back, run)
    drawn: DrawnStarts | None  # if each run has its own start, from the assessment's covariance
    share_zeroed: float | None  # of the drawn initial numbers
    recruiter: Recruiter
    equilibrium: Equilibrium
    multipliers: dict[str, Array]  # by benchmark: on the fits' `current_f`, by start or the same for all
    notes: tuple[Note, ...]  # besides the study's own

    def pieces(self) -> list[slice]:
        return pieces_of(self.study)

    def benchmark(self, name: str) -> dict[str, Array]:
        """Each quantity shaped (1, run)."""
        multiplier, own = self.multipliers[name], self.study.fits.own
        if name == ASSESSMENT and own and own.benchmark:
            state = own.benchmark.state(self.study.structure.steps)
        else:
            state = self.equilibrium.state(multiplier[: self.study.bootstraps + 1])
        scales = self.drawn.benchmark_scale if self.drawn and name in self.study.estimated_benchmarks else {}
        return self._by_run(
            take_runs(state, self.fit_of_run), take_runs(multiplier, self.start_of_run), scales
        )

    def reference_at_current(self, times: float) -> dict[str, Array]:
        """The same, at a multiple of each run's own current F."""
        if self.drawn is None:
            multiplier = times * np.broadcast_to(self.study.fits.f_scale, self.study.bootstraps + 1)
            state = self.equilibrium.state(multiplier)
        else:
            multiplier = times * self.drawn.f_scale
            pieces = even_pieces(len(multiplier), _FEWEST_RUNS)
            states = [self.equilibrium.state(multiplier[piece]) for piece in pieces]
            state = {name: np.concatenate([each[name] for each in states]) for name in states[0]}
        return self._by_run(*take_runs((state, multiplier), self.start_of_run), {})

    def _by_run(
        self, state: dict[str, Array], multiplier: Array, scales: dict[str, Array]
    ) -> dict[str, Array]:
        """Under a covariance, SSB and yield follow the run's stock, unless they have `scales` of their own."""
        state = state | {"f_multiplier": multiplier / self.current_f_factor}
        by_run = {name: for_every_run(each[np.newaxis], len(self.fit_of_run)) for name, each in state.items()}
        if self.drawn is not None:
            for name, scale in (dict.fromkeys(("ssb", "yield"), self.drawn.stock_scale) | scales).items():
                by_run[name] *= scale
        return by_run

    @property
    def start_of_run(self) -> IntArray:
        """Each run's place in `past`: its fit, or its own number if its start was drawn from the covariance."""
        return self.fit_of_run if self.drawn is None else np.arange(len(self.fit_of_run))

    @property
    def past(self) -> Past:
        """`take_runs(past.ssb, start_of_run)` is by run."""
        return self.study.fits.past if self.drawn is None else self.drawn.past

    @property
    def current_f_factor(self) -> Array:
        """By run: on the directed fleets' current F, but not on a benchmark's F."""
        return (
            take_runs(self.study.fits.f_scale, self.fit_of_run) if self.drawn is None else self.drawn.f_scale
        )


def pieces_of(study: Study) -> list[slice]:
    """How the runs are split. It depends on the study alone, so results never depend on the machine."""
    structure, cells = study.structure, _CELLS_WITH_BOOTSTRAPS if study.bootstraps else _CELLS_AT_ONCE
    return even_pieces(study.runs, max(cells // (len(structure.groups) * structure.ages), _FEWEST_RUNS))


def prepare(study: Study) -> Prepared:
    if study.bootstraps:
        others = np.repeat(np.arange(1, study.bootstraps + 1), max(study.simulations, 1))
    else:
        others = np.zeros(study.simulations, dtype=int)
    fit_of_run = np.concatenate([[0], others])
    runs, drawn, zeroed = len(fit_of_run), None, None
    if study.uncertainty is not None and runs > 1:
        drawn = draw_starts(study, study.uncertainty, runs)
        numbers, recent_recruits = drawn.numbers, drawn.recent_recruits
        recruiter = recruiter_for(with_drawn_recruitment(study, drawn), np.arange(runs))
    else:
        numbers, recent_recruits = take_runs((study.fits.numbers, study.fits.recent_recruits), fit_of_run)
        recruiter = recruiter_for(study, fit_of_run)
    if study.initial is not None and runs > 1:
        numbers, zeroed = drawn_numbers(numbers, study.structure, study.initial, runs, study.seed)

    equilibrium = equilibrium_of(study)
    multipliers, events = find_multipliers(equilibrium, study)
    warnings = setting_doubts(study)
    scale = drawn.benchmark_scale.get("f") if drawn else None
    if (own := study.fits.own) and own.benchmark:
        multipliers[ASSESSMENT] = multiplier_at_own_fmsy(study, equilibrium, own, own.benchmark.f, scale)
        warnings += own_benchmark_doubts(own.benchmark, equilibrium, multipliers)
    for name, by_event in events.items():
        counts = run_count_notes({what: fits[fit_of_run] for what, fits in by_event.items()}, is_warning=True)
        warnings += [replace(note, kind=Kind.BENCHMARK, subject=name) for note in counts]
    if scale is not None and "msy" in study.estimated_benchmarks:
        multipliers["msy"] = multipliers["msy"] * scale
    return Prepared(
        study=study,
        fit_of_run=fit_of_run,
        numbers=numbers,
        recent_recruits=recent_recruits,
        drawn=drawn,
        share_zeroed=zeroed,
        recruiter=recruiter,
        equilibrium=equilibrium,
        multipliers=multipliers,
        notes=with_scenarios_benchmarks(warnings, study),
    )


def prepare_run_0(study: Study) -> Prepared:
    """The point estimate alone, with recruits from its curve."""
    fits, recruitment = take_runs((study.fits, study.recruitment), np.zeros(1, dtype=int))
    recruitment = replace(recruitment, last_deviation=None, regimes=())
    return prepare(replace(study, fits=fits, recruitment=recruitment, simulations=0))
