"""Which of a posterior's parameters a projection follows, and each draw's M."""

import re
from collections.abc import Collection, Mapping

import numpy as np

from pro2box.core.arrays import Array, ratio
from pro2box.core.notes import Note
from pro2box.core.words import listed
from pro2box.formats.ss3.model import Model
from pro2box.formats.ss3.posterior.chain import Chain

_NATURAL = re.compile(r"NatM_.*?(Fem|Mal)_GP_(\d+)(.*)")
_OF_THE_FORECAST = re.compile(r"ForeRecr|Impl_err")
# These act through each draw's numbers, recruits and F, or only on the fit to the data.
_ALREADY_IN_THE_DRAW = re.compile(
    r"SR_LN\(R0\)$|SR_R1_offset|\w+_(RecrDev|InitAge)_\d|InitF|F_fleet|(Ln)?Q_|ln\(|Age_?Key|TG_|Catch_Mult"
)
# By subject: the labels, and whether it bears on productivity, and so on the benchmarks.
_SUBJECTS = {
    "M": (r"NatM|M2_", True),
    "the spawner-recruit curve": (r"SR_(?!sigmaR|autocorr|regime|envlink)", True),
    "growth or maturity": (r"L_at_A|VonBert|Richards|Age_K|CV_|SD_|Wtlen|Mat|Eggs|CohortGrow", False),
    "recruitment": (r"SR_|Recr|FracFemale", False),
    "movement": (r"Move", False),
    "selectivity": (r"(Size|Age|Sz)_?(Sel|Dbl|Spline|infl|95)|Retain|DiscMort|.*_(ARDEV|Sel)", False),
    "other things": (r"", False),
}


def with_the_report(chain: Chain, model: Model) -> dict[str, Array]:
    """Every parameter by fit, the Report's first. One that the chain does not give has a single value."""
    return {
        label: np.append(value, chain.parameters.get(label, []))
        for label, value in model.definitions.parameters.items()
    }


def natural_scale(parameters: Mapping[str, Array], model: Model) -> tuple[Array, list[str]]:
    """(group, 1, fit): each fit's M over the Report's, and the parameters that this follows.

    M is in proportion to its parameter if each sex and growth pattern has only one, which holds in all years.
    """
    found = [match for match in map(_NATURAL.fullmatch, parameters) if match]
    labels = {(int(match[1] == "Mal"), int(match[2])): match[0] for match in found}
    patterns = model.at_age.of_morphs("bio_pattern") * model.structure.areas
    kinds = [(group.sex, pattern) for group, pattern in zip(model.structure.groups, patterns, strict=True)]
    if len(labels) < len(found) or not {(0, 1), *kinds} <= set(labels) or model.at_age.predators:
        return np.ones((1, 1, 1)), []
    are_offsets = re.search(r"Using_offset_approach_#:_[23]", model.report.text) is not None

    def natural(sex: int, pattern: int) -> Array:
        own, first = parameters[labels[sex, pattern]], parameters[labels[0, 1]]
        if (sex, pattern) == (0, 1) or (own[0] > 0 and not are_offsets):
            return own
        if are_offsets:
            return first * np.exp(own)
        return natural(0, pattern) if sex and own[0] == 0 else first

    by_group = np.array(np.broadcast_arrays(*(natural(*kind) for kind in kinds)))
    return ratio(by_group, by_group[:, :1], 1.0)[:, np.newaxis], list(labels.values())


def unfollowed_notes(chain: Chain, model: Model, followed: Collection[str]) -> list[Note]:
    estimated = [label for label in chain.estimated if not _OF_THE_FORECAST.match(label)]
    by_subject: dict[str, list[str]] = {}
    for label in estimated:
        if label not in followed and not _ALREADY_IN_THE_DRAW.match(label):
            subject = next(name for name, (pattern, _) in _SUBJECTS.items() if re.match(pattern, label))
            by_subject.setdefault(subject, []).append(label)
    notes = []
    for matters, effect in ((True, ", so the probabilities are too sure"), (False, "")):
        if held := [
            f"{name} ({listed(each, 4)})"
            for name, each in by_subject.items()
            if _SUBJECTS[name][1] == matters
        ]:
            text = f"these estimated parameters are not followed, and stay as in the Report{effect}: {'; '.join(held)}."
            notes.append(Note(text, matters, chain.folder))
    if unknown := [label for label in estimated if label not in model.definitions.parameters]:
        text = f"the Report lacks parameters of this posterior ({listed(unknown, 4)}), so it may be of another fit."
        notes.append(Note(text, True, chain.folder))
    return notes
