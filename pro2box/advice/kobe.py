"""The Kobe II strategy matrix, from one set of results or several pooled."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from pro2box.advice.doubts import certain_start_warnings, lone_run_note, status_lines, warnings_of
from pro2box.advice.pool import Pool
from pro2box.advice.question import Question, by_tac, scenario_titles
from pro2box.advice.status import CRITERIA, TIE, Levels
from pro2box.core.errors import refusal
from pro2box.core.models import PRODUCTION
from pro2box.core.named import Label, NamedArray, as_dataframe, as_dataset
from pro2box.core.words import counted, spans

BANDS = (50, 60, 70, 80, 90)
_MOST_WEIGHTS = 12


@dataclass(frozen=True, eq=False)
class KobeMatrix:
    """`probability` and its Monte Carlo `standard_error` are by criterion ("f", "ssb", "green"), scenario and year."""

    probability: NamedArray
    standard_error: NamedArray
    labels: tuple[str, ...]  # by scenario
    method: str  # how runs were counted, in words
    notes: tuple[str, ...]
    warnings: tuple[str, ...] = ()  # the doubts that belong beside these probabilities
    titles: tuple[str, ...] = ()  # each criterion, in words
    status: tuple[str, ...] = ()  # beside the assessment's own, where it reports one
    question: Question = field(default_factory=dict)  # as it was understood
    rows: dict[int, str] = field(default_factory=dict)  # titles by scenario, with the TACs in order

    def to_pandas(self) -> Any:
        """A DataFrame with a row for each criterion, scenario and year."""
        return as_dataframe(self._arrays(), self.labels)

    def to_xarray(self) -> Any:
        """A Dataset of the probability and its standard error."""
        return as_dataset(self._arrays(), self.labels)

    def _arrays(self) -> dict[str, NamedArray]:
        return {"probability": self.probability, "standard_error": self.standard_error}


def whole_percent(share: float) -> int:
    return int(100 * share + 0.5 + 1e-9)


def band(percent: int) -> int:
    """0 below 50%, then 1 to 5."""
    return sum(percent >= lowest for lowest in BANDS)


def kobe_matrix(pooled: Pool, levels: Levels, years: Sequence[int] | None = None) -> KobeMatrix:
    chosen = sorted(set(pooled.years if years is None else years))
    if not chosen or not set(chosen) <= set(pooled.years):
        raise refusal(
            f"the years {spans(set(chosen) - set(pooled.years))} are not projected",
            f"Choose from {spans(pooled.years)}.",
        )
    points = pooled.reference_points(levels, range(chosen[0], chosen[-1] + 1))
    columns = np.array(chosen) - chosen[0]
    met = [
        np.array([by_criterion[criterion][:, columns] for criterion in CRITERIA])
        for by_criterion in (point.met_in(each) for point, each in zip(points, pooled.results, strict=True))
    ]
    probability, error = pooled.share(met)
    notes = pooled.about(
        [point.collapse_note(), lone_run_note(each)]
        for point, each in zip(points, pooled.results, strict=True)
    )
    warnings, titles = warnings_of(pooled, [levels]), scenario_titles(pooled)
    axes: dict[str, tuple[Label, ...]] = {
        "criterion": CRITERIA,
        "scenario": tuple(range(1, len(pooled.labels) + 1)),
        "year": tuple(chosen),
    }
    return KobeMatrix(
        NamedArray(probability, axes),
        NamedArray(error, axes),
        pooled.labels,
        counting_method(pooled, levels),
        notes=(*notes, *warnings),
        warnings=(*warnings, *certain_start_warnings(pooled)),
        titles=tuple(pooled.text(levels.only(criterion)) for criterion in CRITERIA),
        status=tuple(status_lines(pooled, levels)),
        rows={at + 1: titles[at] for at in by_tac(pooled)},
    )


def f_measure(pooled: Pool, levels: Levels) -> str:
    measures = {}
    for model, members in pooled.models.items():
        first = pooled.results[members[0]]
        measures[model] = f"{model.f} over both sexes" if first.shared_f else model.f
        if model == PRODUCTION:
            measures[model] = f"the {model.f}"
        if levels.f_series != "f" and first.basis.assessment_f:
            measures[model] = f"measured as in the assessment ({first.basis.assessment_f})"
    return " and ".join(
        f"{words} ({model.title})" if pooled.mixes_models else words for model, words in measures.items()
    )


def counting_method(pooled: Pool, levels: Levels) -> str:
    first = pooled.results[0]
    counting = f"Counted over {counted(sum(each.counted_runs for each in pooled.results), 'run')}"
    if len(pooled.results) > 1:
        counting += f" in {len(pooled.results)} assessments with {_weights_text(pooled)}"
    if first.runs > 1:
        counting += ", leaving out run 0"
    if first.boxes > 1:
        counting += f", for {pooled.box_noun} {levels.box}"
    precision = " or ".join(
        f"the {digits} significant digits of the result files" if digits else f"a relative {TIE:.0e}"
        for digits in dict.fromkeys(each.digits for each in pooled.results)
    )
    return (
        f"{counting}. F is {f_measure(pooled, levels)}, and each run is compared with its own benchmark. "
        f"A tie counts as met, within {precision}."
    )


def _weights_text(pooled: Pool) -> str:
    if np.ptp(pooled.weights) == 0:
        return "equal weights"
    if len(pooled.weights) > _MOST_WEIGHTS:
        return "unequal weights"
    return "weights " + ", ".join(f"{share:.3g}" for share in pooled.weights)
