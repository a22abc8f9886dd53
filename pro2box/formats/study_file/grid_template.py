"""The parts of a new study file that lead from a grid of assessments to advice."""

import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial

_YEARS_TO_THE_GOAL = 10
_STEPS = 10


@dataclass(frozen=True)
class Guesses:
    """What the assessments suggest."""

    years: range  # projected by the member whose data end first
    interim: Mapping[int, float]  # catch, from the first of those years
    interim_source: str
    proxy: str
    stocks: int = 1
    goal: int | None = None  # the objective's year, if not the usual one


@dataclass(frozen=True)
class Naming:
    """How the new study names its assessments of one kind."""

    value: str | list[str]
    names: Sequence[str]
    stars: int


def assessment_lines(namings: Mapping[str, Naming], but: str = "") -> str:
    """The files, factors and weights under [assessment]. Each kind of model gets the same weight."""
    quoted = partial(json.dumps, ensure_ascii=False)
    lines = [f"{key} = {quoted(each.value)}" for key, each in namings.items() if key != but]
    stars = [each.stars for each in namings.values()]
    # The * of one kind's pattern means something else than that of another.
    if max(stars) and stars.count(max(stars)) == 1:
        factors = json.dumps([f"factor {number}" for number in range(1, max(stars) + 1)])
        lines.append(f"factors = {factors}   # REVIEW: a name for each * above, for the report")
    counts = [len(each.names) for each in namings.values()]
    if sum(counts) > 1:
        lines.append(
            "# REVIEW: the weights. A name may also be a folder or a pattern, whose weight its members divide."
        )
        for each, count in zip(namings.values(), counts, strict=True):
            lines += [f"weights.{quoted(name)} = {math.lcm(*counts) // count}" for name in each.names]
    return "\n".join(lines)


def advice_tables(guesses: Guesses) -> str:
    catches = ", ".join(f"{year} = {catch:.10g}" for year, catch in guesses.interim.items())
    first = guesses.years.start + len(guesses.interim)
    goal = guesses.goal or min(first + _YEARS_TO_THE_GOAL - 1, guesses.years[-1])
    step = float(f"{2 * max(guesses.interim.values()) / _STEPS:.1g}") or 1.0
    lines = [
        "[interim]",
        f"# REVIEW: the years whose catch is already decided. These are {guesses.interim_source}.",
        f"catch = {{ {catches} }}",
        "",
        "[[scenario]]",
        'name = "status quo"',
        "f_multiplier = 1.0   # times current F",
        "",
        "[[scenario]]",
        f"catch_range = [0, {_STEPS * step:.10g}, {step:.10g}]   # first, last and step of the TACs from {first}",
    ]
    for box in range(1, guesses.stocks + 1):
        lines += [
            "",
            "[[objective]]   # REVIEW: this is an example, and not any commission's objective",
            f'name = "green in {goal}"' if guesses.stocks == 1 else f'name = "stock {box} green in {goal}"',
            f'f = "{guesses.proxy}"',
            f'ssb = "{guesses.proxy}"',
            "probability = 0.6",
            f"years = [{goal}, {goal}]",
            *([f"box = {box}"] if guesses.stocks > 1 else []),
        ]
    return "\n".join(lines) + "\n"
