"""The parts of a new study file that lead from a grid of assessments to advice."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

_YEARS_TO_THE_GOAL = 10
_STEPS = 10


@dataclass(frozen=True)
class Outlook:
    """What the assessments suggest."""

    years: range  # projected by the member whose data end first
    interim: Mapping[int, float]  # catch, from the first of those years
    interim_source: str
    proxy: str
    stocks: int = 1


def grid_lines(names: Sequence[str], stars: int) -> str:
    """The factors and weights under [assessment]."""
    lines = []
    if stars:
        factors = json.dumps([f"factor {number}" for number in range(1, stars + 1)])
        lines.append(f"factors = {factors}   # REVIEW: a name for each * above, for the report")
    if len(names) > 1:
        lines.append(
            "# REVIEW: the weights. A name may also be a folder or a pattern, whose weight its members divide."
        )
        lines += [f"weights.{json.dumps(name, ensure_ascii=False)} = 1" for name in names]
    return "\n".join(lines)


def advice_tables(outlook: Outlook) -> str:
    catches = ", ".join(f"{year} = {catch:.10g}" for year, catch in outlook.interim.items())
    first = outlook.years.start + len(outlook.interim)
    goal = min(first + _YEARS_TO_THE_GOAL - 1, outlook.years[-1])
    step = float(f"{2 * max(outlook.interim.values()) / _STEPS:.1g}") or 1.0
    lines = [
        "[interim]",
        f"# REVIEW: the years whose catch is already decided. These are {outlook.interim_source}.",
        f"catch = {{ {catches} }}",
        "",
        "[[scenario]]",
        'name = "status quo"',
        "f_multiplier = 1.0   # times current F",
        "",
        "[[scenario]]",
        f"catch_range = [0, {_STEPS * step:.10g}, {step:.10g}]   # first, last and step of the TACs from {first}",
    ]
    for box in range(1, outlook.stocks + 1):
        lines += [
            "",
            "[[objective]]   # REVIEW: this is an example, and not any commission's objective",
            f'name = "green in {goal}"' if outlook.stocks == 1 else f'name = "stock {box} green in {goal}"',
            f'f = "{outlook.proxy}"',
            f'ssb = "{outlook.proxy}"',
            "probability = 0.6",
            f"years = [{goal}, {goal}]",
            *([f"box = {box}"] if outlook.stocks > 1 else []),
        ]
    return "\n".join(lines) + "\n"
