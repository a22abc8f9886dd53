"""The control file: the settings of a study, and the names of its other files."""

from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from pro2box.core.errors import Findings, InputError
from pro2box.core.growth import GrowthCurve, GrowthForm
from pro2box.core.notes import Note
from pro2box.formats.common import size_limits
from pro2box.formats.common.free_format import FreeFormat, Line
from pro2box.formats.common.ranges import AMOUNT, ANY, INNER_FRACTION, POSITIVE, Range
from pro2box.formats.run_folder.file_lines import (
    LAYOUT_NAMES,
    NEWER_FILES,
    OLDER_FILES,
    FileLine,
    read_file_line,
)
from pro2box.formats.run_folder.items import AGES, Items
from pro2box.twobox.edition import EDITIONS
from pro2box.twobox.study import Box, Mixing, Settings, Weights

_MIXING = {1: Mixing.DIFFUSION, 2: Mixing.OVERLAP, 3: Mixing.SEXES}
_WEIGHTS = {0: Weights.CURVE, 1: Weights.PLUS_GROUP_ON_CURVE, 2: Weights.OBSERVED}
_GROWTH = {1: GrowthForm.RICHARDS, 2: GrowthForm.GOMPERTZ}
_ESSENTIAL_FILES = 6  # up to the M file
_NO_RATIO = -999
_YEARS = Range(-size_limits.LATEST_YEAR, size_limits.LATEST_YEAR)
RECRUITMENT_YEARS = "the line of recruitment years and spawner years"
_SEEDS = Range(-(2**31) + 1, 2**31 - 1)


@dataclass(frozen=True)
class Control:
    settings: Settings
    bootstraps: int
    culls_bad_runs: bool
    files: dict[str, FileLine]  # by role; a file that is off is absent
    lines: dict[str, Line]  # by item, to point at from later checks

    def existing_files(self, folder: Path) -> list[Path]:
        """Every file that the control file names, whether or not it is read."""
        paths = []
        for line in self.files.values():
            with suppress(InputError):
                paths.append(line.path(folder))
        return paths


def read_control(
    reader: FreeFormat, findings: Findings, edition: str | None = None, last_year: int | None = None
) -> Control:
    """Raises InputError if any item is wrong, since the other files cannot be read without it.

    `last_year` replaces the file's last projected year.
    """
    items = Items(reader, findings)
    reader.skip_headings()
    try:
        general, bootstraps = _general(items)
        general |= _years_and_ages(items, general, last_year)
        plus_ages, boxes = general.pop("plus_ages"), list[Box]()
        for plus_age in plus_ages:
            boxes.append(_box(items, general, plus_age, boxes))
        settings = Settings(edition=EDITIONS["2.01"], boxes=tuple(boxes), **general)
        settings, files = _files_and_options(items, settings, edition)
    except InputError as error:
        raise InputError(*items.doubts, *items.problems, *error.problems) from None
    if items.problems:
        raise InputError(*items.doubts, *items.problems)
    return Control(settings, abs(bootstraps), bootstraps < 0, files, items.lines)


def _general(items: Items) -> tuple[dict[str, Any], int]:
    model = items.integer("the model type")
    model_line = items.line
    boxes = items.integer("the number of boxes", Range(1, 2), shapes_file=True)
    if boxes == 2 and model not in _MIXING:
        items.problems.append(
            model_line.problem(
                f"the model type is {model}", "Use 1 (diffusion), 2 (overlap) or 3 (two sexes)."
            )
        )
    mixing = Mixing.ONE_STOCK if boxes == 1 else _MIXING.get(model, Mixing.OVERLAP)
    sexes = mixing is Mixing.SEXES
    bootstraps = items.integer(
        "the number of bootstraps", Range(-size_limits.MOST_BOOTSTRAPS, size_limits.MOST_BOOTSTRAPS)
    )
    interval = items.real("the confidence interval (%)", AMOUNT)
    if 0 < interval < 1 or interval > 100:
        items.doubt(f"the confidence interval is {interval:g}%", "It should be in percent, such as 80.")
    seed = items.integer("the seed", _SEEDS)
    patch = max(items.integer("the patch"), 0)
    yield_box = items.integer("the box whose yield is maximised")
    limiting = items.integer("the limiting sex", Range(1, 3) if sexes else ANY)
    share = items.real("the share of sex 1", INNER_FRACTION if sexes else ANY)
    weights = items.choice("the weight option", _WEIGHTS, otherwise=2)
    general = {
        "mixing": mixing,
        "interval": min(interval, 100.0),
        "seed": seed,
        "patch": patch,
        "yield_boxes": (yield_box - 1,) if 1 <= yield_box <= boxes else tuple(range(boxes)),
        "limiting_sexes": (limiting - 1,) if sexes and limiting in (1, 2) else tuple(range(boxes)),
        "first_sex_share": share if sexes else 1.0,
        "weights": weights,
    }
    return general, bootstraps


def _years_and_ages(items: Items, general: dict[str, Any], last_year: int | None) -> dict[str, Any]:
    what = "the line of years (first, last with data, last projected)"
    first, last, end = items.integers(what, 3, Range(0, size_limits.LATEST_YEAR), shapes_file=True)
    if last_year is not None:
        if last_year <= last:
            raise items.line.error(
                f"the data end in {last}, so the projection cannot end in {last_year}",
                "Choose a later last year.",
            )
        end = last_year
    if not first <= last <= end:
        raise items.line.error(
            f"the years {first}, {last}, {end} are not in order",
            "Give the first year, the last year of data, and the year to project to.",
        )
    if end - first >= size_limits.MOST_YEARS:
        raise items.line.error(f"{first}-{end} is more than the limit of {size_limits.MOST_YEARS:,} years")
    data_years = range(first, last + 1)
    if end == last:
        items.findings.note(
            f"The projection ends with the data, in {last}: there are only history and benchmarks."
        )

    count = 2 if general["mixing"] is Mixing.ONE_STOCK else 3
    first_age, *plus_ages = items.integers(AGES, count, Range(0, size_limits.OLDEST_AGE), shapes_file=True)
    if min(plus_ages) <= first_age:
        raise items.line.error(
            f"the plus group ({min(plus_ages)}) must be older than the first age ({first_age})"
        )
    if general["mixing"].two_stocks and len(set(plus_ages)) > 1:
        raise items.line.error("two stocks must have the same plus group", "Only two sexes may differ in it.")
    if first_age > len(data_years):
        items.fault(f"recruits of age {first_age} need at least {first_age} years of data for their spawners")
    most_patch = max(min(min(plus_ages) - first_age, len(data_years) - first_age), 0)
    if general["patch"] > most_patch:
        cause = f"a patch of {general['patch']} is longer than the ages and years allow"
        remedy = (
            f"Use at most {most_patch}: a patched cohort needs spawners in the data, "
            f"and must stay out of the plus group."
        )
        items.problems.append(items.lines["the patch"].problem(cause, remedy))

    vulnerability_years = None
    if items.next_is_at_most(-1 if 0 in data_years else 0):
        items.integer("the vulnerability years")
    else:
        start, stop = items.integers("the vulnerability years", 2, _YEARS)
        vulnerability_years = range(start, stop + 1)
        if fault := span_fault("the vulnerability years", vulnerability_years, data_years):
            items.fault(*fault)
    # Whether these must lie in the data depends on the spawner-recruit file.
    years = items.integers(RECRUITMENT_YEARS, 4, _YEARS)
    return {
        "data_years": data_years,
        "projected_years": range(last + 1, end + 1),
        "first_age": first_age,
        "plus_ages": plus_ages,
        "vulnerability_years": vulnerability_years,
        "recruitment_years": range(years[0], years[1] + 1),
        "spawner_years": range(years[2], years[3] + 1),
        "lognormal": items.choice("the error type", {1: True, 2: False}, otherwise=2),
    }


def span_fault(what: str, years: range, data_years: range) -> tuple[str, str] | None:
    """The cause and remedy, if `years` are not years of data."""
    start, stop, first, last = years.start, years.stop - 1, data_years[0], data_years[-1]
    if start > stop:
        return f"{what} {start}-{stop} are reversed", "Give the first year, then the last."
    if start < first or stop > last:
        return f"{what} {start}-{stop} are outside the data, {first}-{last}", "Choose years of data."
    return None


def _box(items: Items, general: dict[str, Any], plus_age: int, earlier: list[Box]) -> Box:
    of = f" of box {len(earlier) + 1}"
    fleets = items.integer("the number of fleets" + of, Range(1, size_limits.MOST_FLEETS), shapes_file=True)
    if earlier and general["mixing"] is Mixing.SEXES and fleets != earlier[0].fleets:
        items.fault(
            f"sex 2 has {fleets} fleets, but sex 1 has {earlier[0].fleets}",
            "Give both sexes the same fleets.",
        )
    mean_age = items.real("the plus group's mean age" + of, Range(ANY.low, 10 * size_limits.OLDEST_AGE))
    ages = range(general["first_age"], plus_age + 1)
    maturity = items.reals(f"maturity at ages {ages[0]}-{plus_age}{of}", len(ages), AMOUNT)
    if max(maturity) > 1:
        items.findings.note(
            f"{items.line.place}: maturity goes up to {max(maturity):g}. It is taken as a fecundity modifier, "
            "which scales SSB; if it is in percent, divide it by 100."
        )
    if not any(maturity):
        items.findings.note(f"No fish{of} is mature, so its SSB is zero.")
    names = ["spawners", *(f"fleet {fleet}" for fleet in range(1, fleets + 1))]
    used = general["weights"] is not Weights.OBSERVED
    growth = tuple(
        _growth(items, f"the growth line for {name}{of}", used, name == "spawners") for name in names
    )
    return Box(plus_age, mean_age, tuple(maturity), growth)


def _growth(items: Items, what: str, used: bool, spawning: bool) -> GrowthCurve:
    form, *parameters = items.reals(what, 9, ANY)
    curve = GrowthCurve(_GROWTH.get(int(form), GrowthForm.RICHARDS), *parameters)
    rules = [("the month", curve.month, Range(-12, 24))] if used or spawning else []
    if rules and curve.month in rules[0][2] and not 0 <= curve.month <= 12:
        items.doubt(
            f"the month in {what} is {curve.month:g}", "It is used as it is, but should be from 0 to 12."
        )
    if used:
        if form not in _GROWTH:
            items.fault(f"{what} has type {form:g}", "Use 1 (Chapman-Richards) or 2 (Gompertz).")
        rules += [("the asymptote", curve.asymptote, POSITIVE), ("k", curve.rate, Range(0, 5, open_low=True))]
        rules += [("t0", curve.age_at_zero, Range(-100, 100)), ("the offset", curve.offset, Range(-120, 120))]
        if curve.form is GrowthForm.RICHARDS:
            rules += [
                ("the size of m", abs(curve.skew), Range(1e-6, 100)),
                ("c", curve.weight_factor, POSITIVE),
            ]
            rules += [("the power", curve.weight_power, Range(0, 10, open_low=True))]
    wrong = [items.require(f"{name} in {what}", value, allowed) for name, value, allowed in rules].count(
        False
    )
    if used and not wrong:
        items.require(f"the largest weight on {what}", curve.largest_weight, POSITIVE)
    return curve


def _files_and_options(
    items: Items, settings: Settings, edition: str | None
) -> tuple[Settings, dict[str, FileLine]]:
    unread = set() if settings.mixing.two_stocks else {"transfer"}
    if settings.weights is Weights.CURVE:
        unread.add("weight")
    lines = _file_lines(items, OLDER_FILES, _ESSENTIAL_FILES, unread)
    older = len(lines) == len(OLDER_FILES) and items.at_end()
    if len(lines) < len(OLDER_FILES):
        missing = ", ".join(OLDER_FILES[len(lines) :])
        items.findings.note(
            f"{items.reader.file} stops after {len(lines)} file lines, so these are off: {missing}."
        )
    edition = edition or ("2.01" if older else "3.0")
    settings = replace(settings, edition=EDITIONS[edition])
    if edition == "3.0":
        lines += _file_lines(items, NEWER_FILES, 0, unread)
        settings = replace(settings, **_newer_options(items, settings.mixing))
    elif not items.at_end():
        items.findings.note(f"Edition 2.01 does not read {items.reader.file} beyond its tenth file line.")
    return settings, {line.role: line for line in lines if line.is_on}


def _file_lines(items: Items, roles: tuple[str, ...], required: int, unread: set[str]) -> list[FileLine]:
    lines: list[FileLine] = []
    for role in roles:
        if len(lines) >= required and items.at_end():
            break
        line = items.reader.next_line(f"the line for the {role} file")
        lines.append(read_file_line(line, role, role not in unread))
        kind = line.values(1)
        if role not in unread and kind and kind[0] != (layout := lines[-1].layout):
            # A negative type is a usual way to turn a file off; a positive one may be meant to turn it on.
            is_usual = kind[0] < 0 and role in NEWER_FILES
            how = f"read as {LAYOUT_NAMES[layout]}" if lines[-1].is_on else "off"
            text = f"the {role} file is {how}, as in PRO-2BOX, since it cannot have type {kind[0]:g}."
            items.findings.say(Note(text, not is_usual and role != "quota", line.place))
    return lines


def _newer_options(items: Items, mixing: Mixing) -> dict[str, Any]:
    options: dict[str, Any] = {}
    if not items.at_end():
        options["m_spread"] = items.real("the spread of M", Range(ANY.low, 1))
    if not items.at_end():
        bias, autocorrelation = items.integers("the line of bias and autocorrelation flags", 2)
        options |= {"bias_correction": bias > 0, "estimate_autocorrelation": autocorrelation > 0}
    if not items.at_end():
        options["spr_targets"] = tuple(sorted(items.reals("the line of SPR targets", 3, INNER_FRACTION)))
    if not items.at_end():
        ratio = items.real("the F ratio", Range(_NO_RATIO, 1000) if mixing.two_stocks else ANY)
        options["f_ratio"] = ratio if mixing.two_stocks and ratio != _NO_RATIO else None
    return options
