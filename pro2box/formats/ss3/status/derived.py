"""DERIVED_QUANTITIES: the estimates that a Report gives a standard deviation for."""

import re
from dataclasses import dataclass

import numpy as np

from pro2box.formats.ss3.report import Report, number

# The labels of 3.24 and early 3.30, as later versions write them.
_OLD_LABELS = {"fstd_": "annf_", "spb_": "ssb_", "totyield_": "dead_catch_", "retyield_": "ret_catch_"}
_OLD_LABEL = re.compile("|".join(_OLD_LABELS))


def plain_label(label: str) -> str:
    """A label in lower case, and the same in every version."""
    label = label.lower().replace("sprtgt", "spr")
    old = _OLD_LABEL.match(label)
    return _OLD_LABELS[old[0]] + label[old.end() :] if old else label


@dataclass(frozen=True)
class Derived:
    """By plain label, in the Report's order. All are empty if the Report lacks the table."""

    values: dict[str, float]
    sd: dict[str, float]
    f_basis: str  # what the rows F_yyyy hold, as the Report words it

    def value(self, label: str) -> float:
        return self.values.get(label, np.nan)

    def time_series(self, prefix: str) -> list[str]:
        """The labels of one quantity through time: "ssb" gives ssb_virgin, ssb_initial, ssb_1950 and so on."""
        pattern = re.compile(rf"{prefix}_(virgin|initial|\d+)")
        return [label for label in self.values if pattern.fullmatch(label)]


def read_derived(report: Report) -> Derived:
    values: dict[str, float] = {}
    sd: dict[str, float] = {}
    start = report.find("DERIVED_QUANTITIES")
    if start is None:
        return Derived(values, sd, "")
    heading = "\n".join(report.lines(start, 8))
    basis = re.search(r"F_(?:std_)?report_basis:[ \t]*(\S*)", heading)
    for line in report.block(report.header_at("DERIVED_QUANTITIES", ["label", "value"])[1])[1:]:
        label, value, deviation = [*line.split(), "", ""][:3]
        values.setdefault(plain_label(label), number(value))
        sd.setdefault(plain_label(label), number(deviation))
    return Derived(values, sd, basis[1] if basis else "")
