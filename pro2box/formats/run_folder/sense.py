"""Values that are legal, but look like a slip: most often a thousands mark, or another unit."""

import re

import numpy as np

from pro2box.core.arrays import Array
from pro2box.core.catch import mean_survival
from pro2box.core.words import counted, figure
from pro2box.formats.run_folder.data_files import DataFiles
from pro2box.formats.run_folder.quota import Quotas, TacRow
from pro2box.management.slips import is_a_thousandfold, is_a_thousandth
from pro2box.twobox.known_faults import Fault
from pro2box.twobox.outputs import THOUSAND
from pro2box.twobox.scenarios.labels import f_is_meant, tac_out_of_reach
from pro2box.twobox.scenarios.limits import FRule
from pro2box.twobox.study import Assessment, Mixing, Settings, Weights

_RECENT_YEARS = 5
_FAR = 100  # times, between two weights or catches that should be alike
_FAR_IN_TOTAL = 3  # times, between a year's catch and what N and F give
_FEW_FISH = 100  # below this, rounding of F and of the catch hides any slip


def check_sense(files: DataFiles, assessment: Assessment, quotas: Quotas) -> None:
    caught = _caught(assessment, files.settings)
    _check_catches(files, assessment, caught)
    if files.settings.weights is not Weights.CURVE:
        _check_weights(files, assessment, caught)
    if files.settings.weights is Weights.PLUS_GROUP_ON_CURVE:
        _check_curves(files, assessment)
    landings = _recent_landings(assessment, files.settings, caught)
    _check_tacs(files, quotas, landings)
    if files.settings.mixing is Mixing.SEXES:
        _note_codes_for_sexes(files, quotas, landings)


def _caught(assessment: Assessment, settings: Settings) -> Array:
    """Run 0's catch in fish, (year, box, age): N in the zone x F x (1 - e^-Z)/Z (docs/explanation/two-box.md)."""
    numbers, fishing = assessment.numbers[..., 0].astype(float), assessment.fishing[..., 0].astype(float)
    if settings.mixing.two_stocks:
        leaving = numbers * assessment.transfer[..., 0]
        numbers = numbers - leaving + leaving[:, ::-1]
    return numbers * fishing * mean_survival(fishing + assessment.natural[..., 0])


def _recent_landings(assessment: Assessment, settings: Settings, caught: Array) -> Array:
    """The mean of the last years, (stock, fleet), in TAC units."""
    recent = slice(-_RECENT_YEARS, None)
    catch, weight = assessment.catch[recent, ..., 0], assessment.weight[recent, 1:, ..., 0].copy()
    if settings.weights is Weights.CURVE:
        for index, box in enumerate(settings.boxes):
            ages = np.arange(settings.first_age, box.plus_age + 1.0)
            for fleet, curve in enumerate(box.growth[1:]):
                weight[:, fleet, index, : len(ages)] = curve.weight(ages)
    share = catch / np.maximum(catch.sum(axis=1, keepdims=True), 1e-30)
    landed = caught[recent, np.newaxis] * share * (1 - assessment.discarded[recent, ..., 0]) * weight
    by_box = landed.sum(axis=-1).mean(axis=0) / THOUSAND
    return np.array([by_box[:, boxes].sum(axis=1) for boxes in settings.stocks])


def _check_tacs(files: DataFiles, quotas: Quotas, landings: Array) -> None:
    """One warning of each kind, which names the first row."""
    years, found = files.settings.projected_years, dict[str, list[str]]()
    for row in quotas.tac_rows:
        scenario, at = quotas.scenarios[row.scenario], (row.stock, row.fleet)
        tac, own, whole = scenario.tac[at], landings[at], landings[row.stock].sum()
        small = is_a_thousandth(tac, own, _has_three_decimals(row))
        large = is_a_thousandfold(tac, whole) & ~f_is_meant(scenario)[at] & ~_is_all_nines(tac)
        doubts = [
            (small, own, "about a thousandth of", ". It may have a thousands mark, or be in another unit"),
            (large, whole, "about a thousand times", ", and has no F below 1 to rule in its place"),
        ]
        for where, usual, size, why in doubts:
            if where.any():
                year = int(where.argmax())
                found.setdefault(size, []).append(
                    f"{row.line.place}: the TAC of {figure(tac[year], 7)} in {years[year]} is {size} "
                    f"recent landings ({figure(usual)}){why}. TACs are in tonnes if weights are in kg."
                )
    for doubts_of_kind in found.values():
        files.findings.warn(_first_of(doubts_of_kind))


def _note_codes_for_sexes(files: DataFiles, quotas: Quotas, landings: Array) -> None:
    """The original loses the TAC here, which changes nothing where the TAC is out of reach."""
    for scenario in (quotas.scenarios[index] for index in quotas.first_sex_only):
        has_code = (scenario.f_rule != FRule.NUMBER).any(axis=1, keepdims=True)
        in_reach = ~tac_out_of_reach(scenario, landings.sum(axis=1, keepdims=True))
        if (has_code & in_reach).any():
            text = "the TAC holds under an F code for two sexes, with no F row for box 2"
            files.findings.say(Fault(23, text).note)


def _has_three_decimals(row: TacRow) -> bool:
    return re.search(r"(?<![0-9])[1-9][0-9]{0,2}\.[0-9]{3}(?![0-9])", row.line.source.text) is not None


def _is_all_nines(values: Array) -> Array:
    return np.isin(values + 1, 10.0 ** np.arange(4, 16))


def _first_of(doubts: list[str]) -> str:
    return (
        doubts[0]
        if len(doubts) == 1
        else f"{doubts[0]} The like holds in {counted(len(doubts) - 1, 'more row')}."
    )


def _check_catches(files: DataFiles, assessment: Assessment, caught: Array) -> None:
    """In a VPA, N and F give the catch exactly."""
    settings, given = files.settings, assessment.catch[..., 0].astype(float).sum(axis=1)
    is_odd = _differ(given, caught, _FAR) & (np.maximum(given, caught) > _FEW_FISH)
    # A tiny F is often printed as 0.
    is_odd &= assessment.fishing[..., 0] > 0
    # A catch of 0 may stand for a missing value. That matters only where the patch solves for F.
    unpatched = slice(0, len(given) - settings.patch)
    is_odd[unpatched] &= given[unpatched] > 1
    totals = given.sum(axis=-1), caught.sum(axis=-1)
    odd_rows = is_odd.any(axis=-1) | (_differ(*totals, _FAR_IN_TOTAL) & (np.maximum(*totals) > _FEW_FISH))
    doubts = []
    for year, box in np.argwhere(odd_rows).tolist():
        what, pair = f"in {settings.data_years[year]}", (totals[0][year, box], totals[1][year, box])
        if is_odd[year, box].any():
            age = int(is_odd[year, box].argmax())
            what = f"of age {settings.first_age + age} {what}"
            pair = (given[year, box, age], caught[year, box, age])
        doubts.append(
            f"{files.place('catch', (box + 1, 1, settings.data_years[year]))}: the catch {what} is "
            f"{figure(pair[0])}, but N and F give {figure(pair[1])}. Look for a thousands mark, or another unit."
        )
    if doubts:
        # Otherwise the catch only shares F among fleets, and one fleet has it all.
        is_used = settings.patch or settings.most_fleets > 1 or assessment.fishing_error is not None
        (files.findings.warn if is_used else files.findings.note)(_first_of(doubts))


def _differ(first: Array, second: Array, times: float) -> Array:
    return (first > times * second) | (second > times * first)


def _check_weights(files: DataFiles, assessment: Assessment, caught: Array) -> None:
    """A fish of one age weighs much the same in every year."""
    settings, weight = files.settings, assessment.weight[..., 0]
    ordered = np.sort(weight, axis=0)
    middle = len(weight) - 1 - (weight > 0).sum(axis=0) // 2
    usual = np.take_along_axis(ordered, middle[np.newaxis], axis=0)[0]  # the median of those above 0
    is_odd = _differ(weight, usual, _FAR)
    # A weight of 0 stands for no fish caught. It matters in the last year, which the future repeats.
    matters = np.zeros(weight.shape, dtype=bool)
    is_caught = (assessment.catch[..., 0] > _FEW_FISH) & (caught[:, np.newaxis] > 0)
    vulnerable = is_caught[settings.rows(settings.vulnerability_years or settings.data_years[-1:])].all(
        axis=0
    )
    matters[-1, 1:] = is_caught[-1] | vulnerable
    for index, box in enumerate(settings.boxes):
        matters[-1, 0, index, : len(box.maturity)] = np.array(box.maturity) > 0
    is_odd = np.where(weight > 0, is_odd, matters)
    doubts = []
    for year, fleet, box_index in np.argwhere(is_odd.any(axis=-1))[::-1].tolist():
        age, when = int(is_odd[year, fleet, box_index].argmax()), settings.data_years[year]
        found = weight[year, fleet, box_index, age]
        why = f"about {figure(usual[fleet, box_index, age])} in other years. Look for a typing error, or another unit"
        if found == 0:
            counts = (
                "are caught, and count for nothing in a TAC"
                if fleet
                else "are mature, and add nothing to SSB"
            )
            why = f"such fish {counts}. The future repeats this year's weights"
        doubts.append(
            f"{files.place('weight', (box_index + 1, fleet, when))}: the weight of age {settings.first_age + age} "
            f"in {when} is {figure(found)}, but {why}."
        )
    if doubts:
        files.findings.warn(_first_of(doubts))


def _check_curves(files: DataFiles, assessment: Assessment) -> None:
    """The future plus group is on the curve, and the other ages are not, so both need one unit."""
    settings, doubts = files.settings, []
    for index, box in enumerate(settings.boxes):
        for fleet, curve in enumerate(box.growth):
            observed = assessment.weight[-1, fleet, index, box.plus_age - settings.first_age, 0]
            on_curve = curve.weight(np.array([float(box.plus_age)]))[0]
            if observed > 0 and _differ(observed, on_curve, _FAR):
                doubts.append(
                    f"{files.place('weight', (index + 1, fleet, settings.data_years[-1]))}: the plus group weighs "
                    f"{figure(observed)}, but {figure(on_curve)} on its growth curve. Give both in one unit."
                )
    if doubts:
        files.findings.warn(_first_of(doubts))
