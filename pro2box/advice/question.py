"""The question as it was understood, in words that come from the values and never from a name."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from pro2box.advice.objectives import Objective
from pro2box.advice.pool import Pool
from pro2box.core.results import percent
from pro2box.core.words import all_of, counted, figure, spans

Question = dict[str, dict[str, str]]  # sentences by subject, under each heading

_MOST_TACS = 12  # that are listed one by one, where they have equal steps


def constant_tacs(pooled: Pool) -> list[float | None]:
    """Each scenario's TAC, if it has just one."""
    given = {each.basis.constant_tacs for each in pooled.results} - {()} or {(None,) * len(pooled.labels)}
    return [tacs[0] if len(set(tacs)) == 1 else None for tacs in zip(*given, strict=True)]


def plain_tacs(pooled: Pool) -> list[float | None]:
    """Those of `constant_tacs` that are all there is to their scenario, as in a search."""
    others = {at for each in pooled.results for at in each.basis.with_fleet_multipliers}
    return [None if at in others else tac for at, tac in enumerate(constant_tacs(pooled))]


def by_tac(pooled: Pool) -> list[int]:
    """The scenarios' indices. If their constant TACs are out of order, those come first, from the lowest up."""
    tacs = constant_tacs(pooled)
    ladder = [tac for tac in tacs if tac is not None]
    keys = [math.inf if tac is None else tac for tac in tacs]
    return sorted(range(len(tacs)), key=None if ladder == sorted(ladder) else keys.__getitem__)


def summaries(pooled: Pool) -> tuple[str, ...]:
    """What each scenario does, in a few words. Results that do not say so have only their labels."""
    return next((each.basis.summaries for each in pooled.results if each.basis.summaries), pooled.labels)


def scenario_titles(pooled: Pool) -> list[str]:
    """Each scenario's name, and beside it what the scenario does."""
    return [
        summary if f"{summary} ".startswith(f"{label} ") else f"{label} ({summary})"
        for label, summary in zip(pooled.labels, summaries(pooled), strict=True)
    ]


def read_back(
    pooled: Pool,
    objectives: Sequence[Objective] = (),
    with_scenarios: bool = True,
    from_year: int | None = None,
) -> Question:
    """A search `from_year` keeps scenario 1 in the years before."""
    scenarios = _scenarios(pooled) if with_scenarios else {}
    if from_year and from_year > (pooled.members[0].first_free_year or 0):
        scenarios[f"Before {from_year}"] = f"As in scenario 1, which says: {_description(pooled, 0)}"
    question = {
        "Assessments": _assessments(pooled),
        "In every scenario and search": _management(pooled),
        "Scenarios": scenarios,
        "Objectives": {
            each.name or "Target": (
                f"A probability of at least {100 * each.probability:.6g}% that {pooled.text(each)}. {each.counting}"
            ).rstrip()
            for each in objectives
        },
    }
    return {heading: words for heading, words in question.items() if words}


def uncertainty_words(pooled: Pool) -> str:
    """Which uncertainties the probabilities carry. It is one sentence, unless the members differ in that."""

    def sentence(uncertainty: Mapping[str, bool]) -> str | None:
        carried, fixed = (
            [name for name in uncertainty if uncertainty[name] == flag] for flag in (True, False)
        )
        held = f", and hold fixed {all_of(fixed)}" if fixed else ""
        what = f"the uncertainty of {all_of(carried)}" if carried else "no uncertainty"
        return f"The probabilities carry {what}{held}." if uncertainty else None

    return " ".join(pooled.about([sentence(each.basis.uncertainty)] for each in pooled.results))


def scenario_key(pooled: Pool, at: int) -> str:
    return f"{at + 1}. {pooled.labels[at]}"


def _assessments(pooled: Pool) -> dict[str, str]:
    words = {"Folder": pooled.far_folder} if pooled.far_folder else {}
    for at, (name, weight) in enumerate(zip(pooled.short_names, pooled.weights.tolist(), strict=True)):
        factors = [f"{factor} = {values[at]}" for factor, values in pooled.factors.items() if values[at]]
        name = f"{name} ({at + 1})" if name in words else name
        runs = counted(pooled.results[at].counted_runs, "run")
        words[name] = "; ".join([f"Weight {percent(round(weight, 9))}", runs, *factors])
    return words | {each.name: "Weight 0%, so it is left out" for each in pooled.left_out}


def _management(pooled: Pool) -> dict[str, str]:
    by_member = [each.basis.management for each in pooled.results]
    first = pooled.members[0].first_free_year
    words = {"Interim": f"None. No catch is fixed before the scenarios start in {first}."} if first else {}
    if pooled.ssb != "SSB":
        own = all_of([f"{model.ssb} ({model.title})" for model in pooled.models])
        meaning = f"each model's own measure of the stock: {own}" if pooled.mixes_models else "the biomass"
        words[pooled.ssb] = f"This is {meaning}. Keys, rules and columns call it SSB."
    for title in dict.fromkeys(title for each in by_member for title in each):
        words[title] = " ".join(pooled.about([each.get(title)] for each in by_member))
    return words


def _description(pooled: Pool, at: int) -> str:
    return " ".join(pooled.about(each.basis.descriptions[at : at + 1] for each in pooled.results))


def _scenarios(pooled: Pool) -> dict[str, str]:
    chosen = by_tac(pooled)
    tacs, brief, first = plain_tacs(pooled), summaries(pooled), pooled.members[0].first_free_year
    # In a study, the label of a plain TAC says all that there is to say, so these share a line.
    ladder = {
        at: tacs[at] or 0
        for at in chosen
        if first and tacs[at] is not None and pooled.labels[at] == brief[at]
    }
    words = {}
    for at in chosen:
        if first and len(ladder) > 1 and at == next(iter(ladder)):
            years, numbers = spans(range(first, pooled.years.stop)), spans(each + 1 for each in ladder)
            text = f"In {years}, the TAC{pooled.of_both} is {_amounts(list(ladder.values()))}."
            words[f"{numbers}. Constant TACs"] = text
        elif len(ladder) < 2 or at not in ladder:
            words[scenario_key(pooled, at)] = _description(pooled, at)
    return {key: text for key, text in words.items() if text}


def _amounts(tacs: Sequence[float]) -> str:
    steps = np.diff(tacs)
    if len(tacs) > _MOST_TACS and np.allclose(steps, steps[0]):
        return f"one of {figure(tacs[0], 7)} to {figure(tacs[-1], 7)}, in steps of {figure(steps[0], 7)}"
    return f"one of: {'; '.join(figure(tac, 7) for tac in tacs)}"
