"""What the control and quota files can say about .OUT files that have no record, as the original leaves them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from pro2box.core.arrays import Array
from pro2box.core.errors import Findings, InputError, refusal
from pro2box.core.notes import Note, warning
from pro2box.core.results import Shortfall, find_shortfalls
from pro2box.core.words import counted
from pro2box.formats.common.free_format import FreeFormat
from pro2box.formats.results.number_table import file_bytes
from pro2box.formats.results.out_files.read import OutFiles, control_files
from pro2box.formats.run_folder.quota import read_quotas
from pro2box.twobox.scenarios.labels import scenario_labels, tac_is_placeholder
from pro2box.twobox.scenarios.limits import FRule, ScenarioLimits
from pro2box.twobox.study import Settings

_PRINTED_PRECISION = 1e-3
_ON_LIMIT = 2e-3  # relative
_LEAST_LANDINGS = 1e-3  # in TAC units
_LEAST_F = 1e-4
_COLLAPSE_F = 2.0  # above this, a catch may fall short for want of fish, whatever the limit


@dataclass(frozen=True)
class FittingInputs:
    settings: Settings
    control: Path | None  # if only one fits
    quota: Path | None


@dataclass(frozen=True)
class Labels:
    texts: tuple[str, ...]  # empty where they are not known
    tacs: tuple[float | None, ...] = ()
    shortfalls: tuple[Shortfall, ...] = ()
    notes: tuple[Note, ...] = ()


def fitting_inputs(files: OutFiles, years: range | None, year_count: int) -> FittingInputs | None:
    """The inputs behind the results, as far as the folder leaves no doubt about them."""
    fitting = [
        (path, control)
        for path, control in control_files(files.folder)
        if len(control.settings.years) == year_count and years in (None, control.settings.years)
    ]
    if len({(control.settings.data_years, len(control.settings.boxes)) for _, control in fitting}) != 1:
        return None
    path, control = fitting[0]
    if len(control.settings.boxes) != files.boxes:
        raise refusal(
            f"the results have {files.boxes} box(es), but {path.name} does not",
            "Remove the older results.",
            str(files.folder),
        )
    try:
        quotas = {each.files["quota"].path(files.folder) for _, each in fitting}
    except InputError:
        quotas = set()
    return FittingInputs(
        control.settings, path if len(fitting) == 1 else None, quotas.pop() if len(quotas) == 1 else None
    )


def checked_labels(
    files: OutFiles,
    inputs: FittingInputs | None,
    series: Mapping[str, Array],
    reference: Mapping[str, Mapping[str, Array]],
) -> Labels:
    """From the quota file, if the landings and F in `series` (scenario, box, year, run) bear it out."""
    unknown = ("",) * len(series["ssb"])
    if inputs is None or inputs.quota is None or "yield" not in series:
        return Labels(unknown)
    settings, findings = inputs.settings, Findings()
    with findings.collect():
        quotas = read_quotas(FreeFormat("", file_bytes(inputs.quota)), settings, findings)
    past = len(settings.data_years)
    landings, f = series["yield"][:, :, past:], series["f"][:, :, past:]
    if findings.problems:
        cause = findings.problems[0].cause
    elif len(quotas) != len(unknown):
        cause = f"it has {counted(len(quotas), 'scenario')}, and they have {len(unknown)}"
    else:
        cause = _first_disagreement(quotas, settings, landings, f, _f_by_rule(files, settings, reference))
    if cause:
        text = (
            f"{inputs.quota.name} does not agree with these results ({cause}), so the scenarios are only "
            "numbered. If it or the control file was changed after the run, run the projection again."
        )
        return Labels(unknown, notes=(warning(text),))
    past_landings = series["yield"][0, :, :past, 0]
    short = [
        _by_stock(taken, settings) < _meant_tac(scenario, past_landings) * (1 - _PRINTED_PRECISION)
        for scenario, taken in zip(quotas, landings, strict=True)
    ]
    shortfalls = find_shortfalls(np.any(short, axis=1), settings.projected_years.start)
    return Labels(*scenario_labels(quotas, settings, past_landings), shortfalls)


def _meant_tac(scenario: ScenarioLimits, past_landings: Array) -> Array:
    return np.where(tac_is_placeholder(scenario, past_landings), 0, scenario.tac).sum(axis=1)[..., np.newaxis]


def _by_stock(landings: Array, settings: Settings) -> Array:
    """Two sexes share a TAC."""
    return np.array([landings[boxes].sum(axis=0) for boxes in settings.stocks])


def _f_by_rule(files: OutFiles, settings: Settings, reference: Mapping[str, Mapping[str, Array]]) -> Array:
    """(rule, stock, fleet, run), with NaN for what the files do not say."""
    runs = reference["msy"]["f"].shape[-1]
    f = np.full((len(FRule), len(settings.stocks), settings.most_fleets, runs), np.nan)
    for stock in range(len(settings.stocks)):
        current = files.current_f(stock)
        if current is not None and current.shape == (settings.boxes[stock].fleets, runs):
            f[FRule.CURRENT, stock, : len(current)] = current
        for rule in list(FRule)[FRule.MSY :]:
            f[rule, stock] = reference[rule.benchmark]["f"][stock]
    return f


def _first_disagreement(
    quotas: Sequence[ScenarioLimits], settings: Settings, landings: Array, f: Array, f_by_rule: Array
) -> str:
    """In any year, landings and F are within their limits, and one of them is on a limit."""
    stocks, fleets, _ = np.indices(quotas[0].tac.shape)
    for number, scenario in enumerate(quotas, 1):
        # Limits are (stock, fleet, year, run), and results (stock, year, run).
        is_number = (scenario.f_rule == FRule.NUMBER)[..., np.newaxis]
        by_rule = f_by_rule[scenario.f_rule, stocks, fleets]
        f_limit = np.where(is_number, scenario.f_limit[..., np.newaxis], by_rule)
        fishes = (scenario.tac[..., np.newaxis] > 0) & (f_limit != 0)
        tac = np.where(fishes, scenario.tac[..., np.newaxis], 0).sum(axis=1)
        taken = _by_stock(landings[number - 1], settings)
        apical = np.array([f[number - 1, boxes].max(axis=0) for boxes in settings.stocks])

        catch_is_over = taken > tac * (1 + _ON_LIMIT) + _LEAST_LANDINGS
        f_is_over = apical > np.where(fishes, f_limit, 0).sum(axis=1) * (1 + _ON_LIMIT) + _LEAST_F
        catch_is_under = taken < tac * (1 - _ON_LIMIT) - _LEAST_LANDINGS
        lowest_limit = np.where(fishes, f_limit, np.inf).min(axis=1).clip(max=_COLLAPSE_F)
        f_is_under = apical < lowest_limit * (1 - _ON_LIMIT) - _LEAST_F
        # The original's search can fail in a run that has collapsed, so most runs must disagree.
        wrong = catch_is_over | f_is_over | (catch_is_under & f_is_under)
        for year, stock in np.argwhere(wrong.mean(axis=-1).T > 0.5)[:1]:
            at = (stock, year, np.argmax(wrong[stock, year]))
            return (
                f"in {settings.projected_years[year]}, scenario {number} landed {taken[at]:,.6g} at an F of "
                f"{apical[at]:.3g}, which is not what its limits give"
            )
    return ""
