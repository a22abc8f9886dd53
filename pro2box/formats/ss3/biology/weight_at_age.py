"""wtatage.ss_new, for the fecundity that some versions misprint in their Report."""

from pathlib import Path

import numpy as np

from pro2box.core.arrays import Array
from pro2box.formats.common.inputs import InputFiles, find_file
from pro2box.formats.ss3.at_age import AtAge
from pro2box.formats.ss3.report import number, read_output

_KEYS = 6  # year, season, sex, growth pattern, settlement, fleet
_FECUNDITY_FLEET = -2


def fecundity_from_wtatage(folder: Path, inputs: InputFiles, at_age: AtAge, year: int) -> Array | None:
    """(group, age) in `year` or the latest year before it; None unless the file has one row for every female morph."""
    path = find_file(folder, "wtatage.ss_new") or find_file(folder, "wtatage.ss_new.gz")
    if path is None:
        return None
    rows = [
        [number(token) for token in line.partition("#")[0].split()]
        for line in read_output(path, inputs).split("\n")
    ]
    rows = [
        row for row in rows if len(row) == _KEYS + at_age.ages and row[5] == _FECUNDITY_FLEET and row[2] == 1
    ]
    latest = max((abs(row[0]) for row in rows if abs(row[0]) <= year), default=None)
    by_morph = {(row[3], row[4]): row[_KEYS:] for row in rows if abs(row[0]) == latest}
    females = np.equal(at_age.sexes, 0)
    if len(by_morph) != females.sum() or not (np.array(list(by_morph.values())) >= 0).all():
        return None
    values = np.zeros((len(females), at_age.ages))
    values[females] = [by_morph[key] for key in sorted(by_morph)]
    return at_age.in_every_area(values)
