"""The files of a run folder that projects a VPA-2BOX assessment, with every choice made here marked for review."""

import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from pro2box.core.arrays import Array
from pro2box.core.errors import Findings, refusal
from pro2box.core.notes import Note
from pro2box.core.words import figure, printable
from pro2box.formats.common.ranges import AMOUNT
from pro2box.formats.vpa.assessment import VpaAssessment
from pro2box.formats.vpa.data import VpaData, Zone
from pro2box.twobox.outputs import THOUSAND
from pro2box.twobox.study import Mixing

CONTROL = "control.txt"
_PROJECTED_YEARS = 20
_VULNERABILITY_YEARS = 3
_RESAMPLED_YEARS = 10
_UNSURE_RECRUITMENTS = 3  # a VPA has seen its last cohorts too few times to size them
_TAC_SHARES = (0, 0.5, 0.75, 1, 1.25, 1.5)  # of the last year's landings
_NOT_A_WEIGHT = 3  # times, between the landings by fecundity and by the indices' weights
_OTHER_WEIGHT = 1.1


@dataclass(frozen=True)
class NewFolder:
    assessment: VpaAssessment
    data_files: dict[str, str | bytes]
    file_lines: dict[str, str]  # of the control file, by the stem of VPA-2BOX's file
    review: dict[str, str]  # the choices that are the user's, by subject

    def files(self, notes: Sequence[Note] = ()) -> dict[str, str | bytes]:
        return self.data_files | {CONTROL: _control(self.assessment, self.file_lines, self.review, notes)}

    def with_yields(self, yield_per_recruit: Array) -> "NewFolder":
        """Adds what the recruitment years do to the yield, given run 0's Y/R at F0.1 by box."""
        text = f"{self.review['Recruitment']} {_yield_by_years(self.assessment, yield_per_recruit)}"
        return replace(self, review=self.review | {"Recruitment": text})


def new_folder(assessment: VpaAssessment, findings: Findings) -> NewFolder:
    data = assessment.data
    weights = [_catch_weight(zone, box, data, findings) for box, zone in enumerate(data.zones, 1)]
    landings = [_last_landings(zone, weight) for zone, weight in zip(data.zones, weights, strict=True)]
    curves = [f"{box} 6 0 0 0 0 0" for box in range(1, len(data.zones) + 1)]
    files: dict[str, str | bytes] = {
        "quotas.txt": _quotas(landings, data.years[-1]),
        "weights.txt": _weights(data, weights),
        "recruitment.txt": _table(
            curves, "box, type, two parameters, deviation, autocorrelation, last residual"
        ),
    }
    lines = {}
    for stem, values in assessment.by_run.items():
        name, content = _data_file(stem, values, data, findings)
        files[name], lines[stem] = content, f"{0 if isinstance(content, str) else 1} {name}"
    return NewFolder(assessment, files, lines, _review(assessment, landings))


def _last_landings(zone: Zone, weight: Array) -> float:
    return float(zone.catch[-1] @ weight[-1]) / THOUSAND


def _catch_weight(zone: Zone, box: int, data: VpaData, findings: Findings) -> Array:
    """VPA-2BOX has no weights for the catch. Its fecundity is usually a weight, and then stands in."""
    is_weight = bool((zone.fecundity[-1] > 0).all())
    if zone.index_weight is None:
        if not is_weight:
            raise refusal(
                f"the fecundity of zone {box} is 0 at some ages, so it is no weight, and nothing else weighs the catch",
                "Give weights in that block, and maturity as the fecundity modifier; then run the assessment again.",
                data.file,
            )
        return zone.fecundity
    by_fecundity, by_index = (_last_landings(zone, weight) for weight in (zone.fecundity, zone.index_weight))
    apart = max(by_index / by_fecundity, by_fecundity / by_index) if is_weight else np.inf
    if apart > _NOT_A_WEIGHT:
        findings.warn(
            f"The fecundity of box {box} does not look like a weight, so its catch has the mean of the indices' "
            "weights instead. Replace the rows of fleet 1 in weights.txt with the catch's own."
        )
        return zone.index_weight
    if apart > _OTHER_WEIGHT:
        findings.warn(
            f"Box {box} lands {figure(by_fecundity)} in {data.years[-1]} with the spawners' weights, which are used, "
            f"but {figure(by_index)} with the indices' weights. Every TAC is as far in doubt: "
            "replace the rows of fleet 1 in weights.txt with the catch's own."
        )
    return zone.fecundity


def _numbers(values: Iterable[float]) -> str:
    return " ".join(f"{value:.8g}" for value in values)


def _comment(text: str, indent: str = "") -> str:
    return textwrap.fill(printable(text), 110, initial_indent="# ", subsequent_indent=f"# {indent}") + "\n"


def _table(rows: Sequence[str], columns: str) -> str:
    """PRO-2BOX takes no comment line in a data file, but it ignores the end of a row."""
    return "\n".join([f"{rows[0]}  # {columns}", *rows[1:], ""])


def _data_file(stem: str, values: Array, data: VpaData, findings: Findings) -> tuple[str, str | bytes]:
    """Text, which can be read and edited, if all runs share the values; else VPA-2BOX's binary."""
    by_age = stem in ("MAA", "TAA")
    if (values != (values[:1, ..., -1:] if by_age else values[:1])).any():
        if stem == "MAA":
            findings.note(
                "M differs between years or runs, so it is in a binary file. pro2box reads that, "
                "but edition 3.0 of PRO-2BOX cannot (D12)."
            )
        if stem != "CAA" or len(data.zones) > 1:
            return f"{stem}.OUT", values.astype("<f4").tobytes()
        findings.note(
            "Every run has the catch of run 0, since PRO-2BOX cannot read a catch by run for one stock (D12). "
            "Only a patch or errors of F would use each run's own."
        )
    name = {"NAA": "numbers", "FAA": "fishing", "MAA": "natural", "TAA": "transfer", "CAA": "catch"}[stem]
    keys, rows = "box" if by_age else "box, fleet, year" if stem == "CAA" else "box, year", []
    for box, ages in enumerate(values[0], 1):
        start = f"{box} 1" if stem == "CAA" else f"{box}"
        if by_age:
            rows.append(f"{start} {_numbers(ages[:, -1])}")
        else:
            rows += [f"{start} {year} {_numbers(row)}" for year, row in zip(data.years, ages.T, strict=True)]
    return f"{name}.txt", _table(rows, f"{keys}, then each age")


def _weights(data: VpaData, catch_weights: Sequence[Array]) -> str:
    rows = [
        f"{box} {fleet} {year} {_numbers(row)}"
        for box, (zone, catch_weight) in enumerate(zip(data.zones, catch_weights, strict=True), 1)
        for fleet, weight in enumerate((zone.fecundity, catch_weight))
        for year, row in zip(data.years, weight, strict=True)
    ]
    return _table(rows, "box, fleet (0: spawners, 1: the catch), year, then each age")


def _quotas(landings: Sequence[float], last_year: int) -> str:
    text = (
        "# Each scenario has rows of TACs and rows of limits on F: box, fleet, then each projected year.\n"
        "# Both limits apply, and a missing row is all zero. 100*3 is the value 3, up to 100 times.\n"
        f"# The first value is for {last_year + 1}. For a catch that is already set, write such as: 1 1 900 100*800\n"
        "# F codes: -999 current F, -2 Fmsy, -1 Fmax, -0.1 F0.1, -20 -30 -40 the SPR targets.\n"
        f"{len(_TAC_SHARES)}  scenarios\n"
    )
    for number, share in enumerate(_TAC_SHARES, 1):
        tacs = [min(float(f"{share * landed:.3g}"), AMOUNT.high) for landed in landings]
        text += f"#\n# {number}. {share:.0%} of the landings of {last_year}\n"
        text += (
            "".join(f"{box} 1  100*{tac:.12g}\n" for box, tac in enumerate(tacs, 1)) + "-1  end of the TACs\n"
        )
        text += "".join(f"{box} 1  100*3\n" for box in range(1, len(tacs) + 1)) + "-1  end of the F limits\n"
    return text


def _vulnerability_years(data: VpaData) -> range:
    return data.years[-_VULNERABILITY_YEARS:]


def _years_with_spawners(data: VpaData) -> range:
    return data.years[data.ages[0] :] or data.years


def _well_known_years(data: VpaData) -> range:
    return _years_with_spawners(data)[:-_UNSURE_RECRUITMENTS] or _years_with_spawners(data)


def _resampled_years(data: VpaData) -> range:
    return _well_known_years(data)[-_RESAMPLED_YEARS:]


def _yield_by_years(assessment: VpaAssessment, yield_per_recruit: Array) -> str:
    """Under resampling, the long-term yield is Y/R x the mean recruitment of the years."""
    data, recruits = assessment.data, assessment.by_run["NAA"][0, :, 0].astype(float)

    def yield_of(years: range) -> float:
        mean = recruits[:, years.start - data.years.start : years.stop - data.years.start].mean(axis=1)
        return float(yield_per_recruit @ mean) / THOUSAND

    known, chosen = _well_known_years(data), _resampled_years(data)
    stretches = [known[at : at + len(chosen)] for at in range(len(known) - len(chosen) + 1)]
    others = {
        chosen[len(chosen) // 2 :]: "their later half",
        min(stretches, key=yield_of): f"the poorest {len(chosen)} years",
        max(stretches, key=yield_of): f"the best {len(chosen)} years",
        _years_with_spawners(data): "all years",
    }
    own = yield_of(chosen)
    figures = [
        f"{_rounded(yield_of(years))} ({yield_of(years) / own - 1:+.0%}) with {name}, {_span(years)}"
        for years, name in others.items()
        if years != chosen and own > 0
    ]
    start = f"With these years, run 0's long-term yield at F0.1 is {_rounded(own)}."
    return f"{start} It would be {'; '.join(figures)}." if figures else start


def _rounded(amount: float) -> str:
    return figure(float(f"{amount:.3g}"))


def _span(years: range, between: str = "-") -> str:
    return f"{years[0]}{between}{years[-1]}"


def _review(assessment: VpaAssessment, landings: Sequence[float]) -> dict[str, str]:
    data, last = assessment.data, assessment.data.years[-1]
    review = {
        "Scenarios": f"constant TACs of 0 to {_TAC_SHARES[-1]:.0%} of the last landings, from {last + 1} to "
        f"{last + _PROJECTED_YEARS} (quotas.txt). Put in any catch that is already taken or set.",
        "Weights": f"those of {last} hold in the future (weights.txt). The assessment has none for the catch; as they "
        f"are, {last} landed {' and '.join(map(figure, landings))} (tonnes, if weights are in kg). "
        "Check that against the reported landings.",
        "Recruitment": f"resampled from {_span(_resampled_years(data))}, whatever the SSB (recruitment.txt). "
        "So recruitment never fails, and Fmsy is Fmax: judge status by F0.1 or an SPR target, or choose a curve.",
        "Patch": "none, so the last recruitments stand as the VPA has them, although they are its least certain.",
        "Vulnerability": f"the mean F at age of {_span(_vulnerability_years(data))}, as one fleet with no discards.",
    }
    if "TAA" in assessment.by_run and not assessment.by_run["TAA"][0].any():
        review["Model"] = "two stocks that do not mix. If the boxes are two sexes, make the model 3."
    return review


def _control(
    assessment: VpaAssessment, files: dict[str, str], review: dict[str, str], notes: Sequence[Note]
) -> str:
    data, mixing = assessment.data, assessment.control.mixing
    resampled = _span(_resampled_years(data), " ")
    items: list[tuple[object, str] | str] = [
        _comment(f"A projection of the VPA-2BOX assessment {assessment.control.path.name}."),
        _comment("On each line the values come first; the words after them are ignored."),
        "#\n# These choices are not the assessment's. Review them before you give advice.\n",
        *(_comment(f"- {subject}: {text}", "  ") for subject, text in review.items()),
        *(_comment(f"- Note: {note}", "  ") for note in notes),
        "#\n",
        (2 if mixing is Mixing.OVERLAP else 1, "model: 1 diffusion, 2 overlap, 3 two sexes"),
        (len(data.zones), "boxes (stocks or sexes)"),
        (assessment.bootstraps, "bootstraps; negative: leave out those in BAD.OUT"),
        (80, "confidence interval, %"),
        (-911, "seed"),
        (0, "patch: recent recruitments to replace (review)"),
        (3, "box whose yield is maximised: 1, 2, or 3 for both"),
        (1, "sex that limits recruitment: 1, 2, or 3 for both"),
        (0.5, "share of recruits of sex 1"),
        (2, "weights: 0 growth curve, 1 curve for the future plus group, 2 observed"),
        (
            f"{_span(data.years, ' ')} {data.years[-1] + _PROJECTED_YEARS}",
            "first year, last year of data, last projected year (review)",
        ),
        (f"{_span(data.ages, ' ')} {data.ages[-1]}", "first age, and the plus group of each box"),
        (_span(_vulnerability_years(data), " "), "years that give vulnerability and current F (review)"),
        (f"{resampled} {resampled}", "recruitment years, and spawner years (review)"),
        (1, "recruitment errors: 1 lognormal, 2 normal"),
    ]
    for box, zone in enumerate(data.zones, 1):
        items += [
            f"#\n# Box {box}\n",
            (1, "fleets"),
            (-1, "mean age of the plus group; negative: from its weight"),
            (_numbers(zone.maturity), "maturity at age"),
            "# Growth: type, L, k, t0, m, c, p, month, offset. Observed weights use only the spawners' month.\n",
            (f"1 0 0 0 1 0 0 {zone.spawning_month:g} 0", "spawners"),
            ("1 0 0 0 1 0 0 6 0", "fleet 1"),
        ]
    items += [
        "#\n# Files: type (0 text, 1 binary, -1 VPA-2BOX text, -9 none), then name\n",
        ("0 quotas.txt", "scenarios (review)"),
        (files["NAA"], "numbers at age"),
        (files["FAA"], "fishing mortality"),
        ("0 weights.txt", "weights (review)"),
        (files["CAA"], "catch at age"),
        (files["MAA"], "natural mortality"),
        ("-9 none", "multipliers on vulnerability"),
        "# Curve types: 1 Beverton-Holt, 2 Ricker, 3-5 two-line, 6 resampled, 7 and 8 by R0 and steepness.\n",
        "# A negative type takes the parameters as given; a positive one fits them to each run.\n",
        ("0 recruitment.txt", "spawner-recruit curve (review)"),
        (files.get("TAA", "-9 none"), "transfer between zones"),
        ("-9 none", "discards"),
        "#\n# Edition 3.0. Without the lines below, the file is of edition 2.01.\n",
        ("-9 none", "multipliers on future recruitment"),
        ("-9 none", "errors of the last year's numbers"),
        ("-9 none", "errors of the last year's F"),
        (0, "spread of future M"),
        ("0 0", "correct lognormal bias; estimate autocorrelation"),
        ("0.2 0.3 0.4", "SPR targets"),
        (-999, "ratio of the two zones' F in the benchmarks; -999: none"),
    ]
    return "".join(item if isinstance(item, str) else f"{item[0]!s:20}  {item[1]}\n" for item in items)
