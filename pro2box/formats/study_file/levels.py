"""Levels of F and SSB, as a study file or an option gives them."""

import math
import re
from collections.abc import Collection, Mapping
from contextlib import suppress
from typing import Any

from pro2box.core.errors import InputError, refusal
from pro2box.formats.study_file.fisheries import Fisheries
from pro2box.formats.study_file.keys import Keys, nearest
from pro2box.formats.study_file.sense import EFFORT, F_LEVEL, MULTIPLE, SSB_LEVEL, NumberKind
from pro2box.management.levels import CURRENT, DYNAMIC_UNFISHED, UNFISHED, Level

_YEARS = re.compile(r"(median\s*)?(\d{1,5})\s*[-:]\s*(\d{1,5})")


def read_f_level(keys: Keys, key: str, benchmarks: Collection[str], plain: NumberKind = F_LEVEL) -> Level:
    """`plain` is what a number alone is."""
    if not isinstance(keys.values.get(key), str | dict):
        return Level(float(keys.number(key, plain)))
    times, table, name = _times_and_base(keys, key)
    table.refuse(["median"], "is for a level of SSB, and this is an F")
    return Level(times, _benchmark(table, name, benchmarks))


def read_ssb_level(
    keys: Keys, key: str, fisheries: Fisheries, benchmarks: Collection[str], stocks: tuple[int, ...] = ()
) -> Level:
    """It is a level of `stocks`, if not of all."""
    if not isinstance(keys.values.get(key), str | dict | list):
        return Level(float(keys.number(key, SSB_LEVEL.of(*stocks))))
    times, table, name = _times_and_base(keys, key)
    if name == "median" or isinstance(table.values.get(name), list | int):
        return Level(
            times, table.span(name, fisheries.years_with_ssb, "the past years with an SSB"), name == "median"
        )
    base = _benchmark(table, name, [*benchmarks, UNFISHED, DYNAMIC_UNFISHED])
    if base == DYNAMIC_UNFISHED and not fisheries.has_dynamic_unfished:
        cause = f'"{DYNAMIC_UNFISHED}" needs a Stock Synthesis Report, and this is {fisheries.model}'
        raise table.error(name, cause, f'Use "{UNFISHED}", or a range of past years.')
    return Level(times, base)


def _times_and_base(keys: Keys, key: str) -> tuple[float, Keys, str]:
    """The multiple, and the table and key that hold what it is a multiple of."""
    given = keys.values[key]
    if isinstance(given, str) and ("*" in given or _YEARS.fullmatch(given)):
        table = keys.table_for(key, _as_table(keys, key, given))
    elif isinstance(given, dict):
        table = keys.table(key).allow("times", "of", "median")
        if "median" in table:
            table.refuse(["of"], "cannot go with median")
    else:
        return 1.0, keys, key
    kind = EFFORT if table.values.get("of") == CURRENT else MULTIPLE
    return float(table.number("times", kind, 1.0)), table, "median" if "median" in table else "of"


def _as_table(keys: Keys, key: str, text: str) -> dict[str, Any]:
    """The form of an option, such as "0.4*msy"."""
    try:
        level = given_level(text)
    except InputError as error:
        raise keys.error(key, error.problems[0].cause, error.problems[0].remedy) from None
    return {
        "times": level.times,
        "median" if level.median else "of": [level.of[0], level.of[-1]]
        if isinstance(level.of, range)
        else level.of,
    }


def _benchmark(keys: Keys, key: str, names: Collection[str]) -> str:
    given = keys.text(key)
    for name in names:
        if name.lower() == given.lower():
            return name
    raise keys.error(key, f'{key} cannot be "{given}"', nearest(given, names, "choices"))


def given_level(given: float | str | Mapping[str, Any]) -> Level:
    """From an option: 5000, "msy", "0.4*unfished", "0.5*1970-1980", or a table as in a study file."""
    with suppress(ValueError, TypeError, KeyError):
        if isinstance(given, Mapping):
            (key,) = set(given) - {"times"}
            base = given[key] if isinstance(given[key], str) else "-".join(map(str, given[key]))
            level = _level(given.get("times", 1), {"of": "", "median": "median "}[key] + base)
        elif "*" in (text := str(given).strip()):
            level = _level(*text.split("*", 1))
        else:
            level = (
                Level(float(text)) if re.fullmatch(r"[-+]?[\d.]+([eE][-+]?\d+)?", text) else _level(1, text)
            )
        if level is not None and 0 <= level.times < math.inf and (level.of is None or len(level.of)):
            return level
    raise refusal(
        f"{given!r} is not a level",
        'Give a number, a benchmark such as "msy", or a multiple such as "0.4*unfished" or "0.5*1970-1980".',
    )


def _level(times: Any, base: str) -> Level:
    if years := _YEARS.fullmatch(base.strip().lower()):
        return Level(float(times), range(int(years[2]), int(years[3]) + 1), median=bool(years[1]))
    return Level(float(times), base.strip().lower())
