"""The [initial_numbers] table of a study file."""

from pathlib import Path

import numpy as np

from pro2box.core.arrays import Array
from pro2box.core.words import spans
from pro2box.formats.common.inputs import InputFiles
from pro2box.formats.common.ranges import AMOUNT, POSITIVE, Range
from pro2box.formats.ss3.covariance import Covariance, read_covariance
from pro2box.formats.study_file.keys import Keys
from pro2box.formats.study_file.seasonal.side_files import named_file
from pro2box.formats.study_file.seasonal.source import Source
from pro2box.seasonal.past.initial_numbers import by_sex
from pro2box.seasonal.study import InitialUncertainty

_SAME_VALUE = 1e-4  # ss.cor has five digits


def read_initial(
    keys: Keys, source: Source, folders: tuple[Path, ...], inputs: InputFiles
) -> tuple[InitialUncertainty, Array]:
    """Also returns the mean numbers (group, age, 1), which the file may replace."""
    structure, numbers = source.structure, source.fits.numbers.copy()
    if numbers.shape[-1] > 1:
        raise keys.error(
            "covariance", "initial numbers cannot be drawn together with bootstraps", "Choose one of the two."
        )
    covariance = read_covariance(named_file(keys, "covariance", keys.text("covariance"), *folders), inputs)
    sexes = sorted({group.sex for group in structure.groups})
    every = [(sex, age) for sex in sexes for age in range(structure.ages)]
    means = dict(zip(every, by_sex(numbers[..., 0], structure, tuple(every)).tolist(), strict=True))
    found = _identify(keys, covariance, source, means)
    # Age 0 is left out: the projection draws those fish as recruits.
    indices = {cell: index for cell, index in found.items() if means.get(cell, 0) > 0}
    if not indices:
        remedy = "Ask Stock Synthesis for their standard deviations, or give rows and ages."
        raise keys.error(
            "covariance", f"{covariance.file} has no numbers at age for {source.first_year}", remedy
        )

    use_file = keys.flag("use_file_means")
    if use_file and not covariance.values:
        raise keys.error("use_file_means", "a covar.sso holds no means")
    for (sex, age), index in indices.items():
        factor = covariance.values.get(index, means[sex, age]) / means[sex, age]
        if use_file and factor in POSITIVE:
            numbers[[group.sex == sex for group in structure.groups], age] *= factor
        elif not abs(factor - 1) <= 10 * _SAME_VALUE:
            cause = (
                f"row {index} of {covariance.file} is {factor:.4g} times "
                f"the study's numbers of sex {sex + 1}, age {age}"
            )
            raise keys.error(
                "rows",
                cause,
                "Check rows and ages. To start from the file's values, set use_file_means = true.",
            )
    for sex in sexes:
        if absent := [
            age for age in range(structure.ages) if means[sex, age] > 0 and (sex, age) not in indices
        ]:
            who = ("females", "males")[sex] if len(sexes) > 1 else "fish"
            keys.findings.note(
                f"{covariance.file} lacks {who} of age {spans(absent)}; they stay at their estimates."
            )
    sd = np.array([covariance.sd[index] for index in indices.values()])
    if not AMOUNT.holds(sd).all():
        raise keys.error("covariance", f"{covariance.file} has a standard deviation that is not a number")
    inflation = keys.number("cv_inflation", Range(0, 10), 0.0)
    return InitialUncertainty(
        tuple(indices), sd, covariance.correlation(list(indices.values())), inflation
    ), numbers


def _identify(
    keys: Keys, covariance: Covariance, source: Source, means: dict[tuple[int, int], float]
) -> dict[tuple[int, int], int]:
    """The file's index for each sex and age that it holds."""
    if "rows" in keys or "ages" in keys:
        rows = keys.span("rows", range(1, max(covariance.sd) + 1), "the file's rows")
        ages = keys.span("ages", range(source.structure.ages), "the ages")
        cells = [cell for cell in means if cell[1] in ages]
        if len(cells) != len(rows) or not set(rows) <= set(covariance.sd):
            raise keys.error(
                "rows", f"there are {len(rows)} rows, but these ages of each sex need {len(cells)}"
            )
        return dict(zip(cells, rows, strict=True))
    if not covariance.values:
        if source.first_year != source.fits.past.years.stop:
            cause = (
                f"the numbers at age in a covar.sso are taken as those of "
                f"{source.fits.past.years.stop}, but first_year is earlier"
            )
            raise keys.error(
                "covariance", cause, "Use the ss.cor, whose values show which year they are for."
            )
        return covariance.labelled_numbers()
    found: dict[tuple[int, int], int] = {}
    # Females come first, so where the sexes are alike the first match is theirs.
    for index, value in covariance.values.items():
        matches = [
            cell
            for cell, mean in means.items()
            if cell not in found and abs(value - mean) < _SAME_VALUE * mean
        ]
        if (
            covariance.labels[index].startswith("Extra_Std")
            and matches
            and not _repeats(covariance, index, found)
        ):
            found[matches[0]] = index
    return found


def _repeats(covariance: Covariance, index: int, found: dict[tuple[int, int], int]) -> bool:
    """True of a row that asks again for the age just before it."""
    return (
        index - 1 in found.values()
        and covariance.values[index - 1] == covariance.values[index]
        and len(found) > 1
    )
