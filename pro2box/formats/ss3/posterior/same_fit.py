"""Whether a posterior is that of a Report's model. A copied folder often keeps the chain of another."""

import numpy as np

from pro2box.core.arrays import Array, ratio
from pro2box.core.errors import InputError, refusal
from pro2box.formats.ss3.assessment import Reading
from pro2box.formats.ss3.posterior.chain import Chain

_ENOUGH_DRAWS = 30  # to know their spread
_MOST_DEVIATIONS = 6.0  # of the Report's estimate from the draws' mean, as logarithms
_CONSTANT, _DIFFERENT = 1e-3, 0.01  # relative
_REMEDY = "Use the Report and the posterior of the same model and data."


def require_same_fit(chain: Chain, reading: Reading) -> None:
    model, derived = reading.model, reading.derived
    if np.isfinite(chain.first_step) and chain.first_step != model.history.stop:
        raise _another(chain.numbers_file, f"its data end in {chain.first_step - 1:g}", model.last)
    if reading.calendar.steps_of(reading.assessment.past.years).stop != model.history.stop:
        cause = (
            "the history ends part-way through a year, but a posterior has only the numbers at age after it"
        )
        raise refusal(cause, "Choose a calendar in which the last step ends a year.", chain.numbers_file)
    structure = model.structure
    sizes = (structure.areas, len({group.sex for group in structure.groups}), structure.ages)
    for what, here, there in zip(("areas", "sexes", "ages"), chain.numbers.shape, sizes, strict=False):
        if here != there:
            raise _another(chain.numbers_file, f"its number of {what} is {here}", there)
    for label in chain.parameters:
        if label.startswith(("NatM", "SR_")) and label not in model.definitions.parameters:
            raise _another(chain.parameters_file, f"it has the parameter {label}", "none of that name")
    needed = {
        "ssb_virgin": "SSB_Virgin",
        "recr_virgin": "Recr_Virgin",
        f"ssb_{model.last}": f"SSB_{model.last}",
    }
    for label, shown in needed.items():
        if label not in chain.derived or not derived.value(label) > 0:
            lacking = reading.report.file if label in chain.derived else chain.derived_file
            raise refusal(f"the derived quantities have no {shown}", _REMEDY, lacking)
    for label, shown in (needed | {f"f_{model.last}": f"F_{model.last}"}).items():
        draws = chain.derived.get(label, np.zeros(1))
        if _is_far(derived.value(label), draws):
            raise _another(
                chain.derived_file,
                f"its {shown} is about {np.median(draws):.4g}",
                f"{derived.value(label):.4g}",
            )
    # What is the same in all draws of a moving chain was fixed, so it must be the Report's too.
    point = _fixed_by_the_model({label: np.array([value]) for label, value in derived.values.items()})
    for what, draws in _fixed_by_the_model(chain.derived).items():
        is_fixed = _spread(draws) < _CONSTANT and _spread(chain.derived["recr_virgin"]) > _DIFFERENT
        if is_fixed and abs(ratio(point[what][0], draws[0], 1.0) - 1) > _DIFFERENT:
            raise _another(
                chain.derived_file, f"its {what} is {draws[0]:.4g} in every draw", f"{point[what][0]:.4g}"
            )


def _another(file: str, here: str, there: object) -> InputError:
    return refusal(f"this posterior is of another fit: {here}, but the Report has {there}", _REMEDY, file)


def _is_far(estimate: float, draws: Array) -> bool:
    if len(draws) < _ENOUGH_DRAWS or not (estimate > 0 and (draws > 0).all()):
        return False
    logs = np.log(draws / estimate)
    return bool(abs(logs.mean()) > _MOST_DEVIATIONS * logs.std() > _DIFFERENT)


def _spread(draws: Array) -> float:
    return float(ratio(np.ptp(draws), np.abs(draws).max(), np.inf))


def _fixed_by_the_model(derived: dict[str, Array]) -> dict[str, Array]:
    """One that follows from M, growth and maturity alone, and one from a Beverton-Holt curve's equilibrium."""
    ssb, unfished, spr = (
        derived.get(label, np.full(1, np.nan)) for label in ("ssb_msy", "ssb_unfished", "spr_msy")
    )
    depletion = ratio(ssb, unfished, np.nan)
    return {
        "unfished SSB per recruit": ratio(derived["ssb_virgin"], derived["recr_virgin"]),
        "steepness": ratio(1 - depletion, 1 + 4 * spr - 5 * depletion, np.nan),
    }
