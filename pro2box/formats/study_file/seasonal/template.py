"""A study file for a given Report, with a comment on each choice."""

import json
import posixpath
import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path
from string import Template

import numpy as np

from pro2box.core.benchmark_names import ASSESSMENT
from pro2box.core.errors import InputError
from pro2box.core.notes import Note, concerning, warning
from pro2box.core.words import counted
from pro2box.formats.common.inputs import InputFiles, find_file
from pro2box.formats.ss3.assessment import Reading, ReportOptions, read_assessment
from pro2box.formats.ss3.definitions import BYCATCH_FLEET
from pro2box.formats.ss3.posterior.chain import chain_folder, has_all_files, read_chain
from pro2box.formats.ss3.posterior.same_fit import require_same_fit
from pro2box.formats.ss3.status.benchmark import read_msy_basis
from pro2box.formats.ss3.status.own_status import with_own_status
from pro2box.formats.ss3.status.uncertainty import covariance_beside
from pro2box.formats.ss3.steps import EARLIEST_REAL_YEAR, steps_in_a_year
from pro2box.formats.study_file.reading import FORMAT
from pro2box.formats.study_file.seasonal.study import MOST_MULTIPLIER
from pro2box.seasonal.doubts import has_flat_curve
from pro2box.seasonal.rebuilding import years_to_rebuild
from pro2box.seasonal.recruitment.recruits import carried_factors
from pro2box.seasonal.status.own import OwnStatus
from pro2box.seasonal.study import Study

_YEARS_AHEAD = 10
_RECENT_YEARS = 3
_QUARTERS = 4
_POSTERIOR_RUNS = 1000
_ROOM_ABOVE_FMSY = 5  # times, up to which a catch may take F
_WIDTH = 110


@dataclass(frozen=True)
class Draft:
    model: str  # the tables that say how the assessment is projected
    examples: str  # of further scenarios, as comments
    notes: tuple[Note, ...]
    years: range  # projected
    past_catch: Mapping[int, float]  # by calendar year, of the fleets inside the TAC
    proxy: str  # the default benchmark


def draft_study(
    reports: Sequence[Path],
    named: str | list[str],
    steps_per_year: int | None = None,
    calendar: tuple[int, int] | None = None,
    assessment_lines: str = "",
    is_mixed: bool = False,
) -> Draft:
    """The first of `reports` decides the choices. `named` is the path or pattern by which the study names them."""
    reading, options = _read(reports[0], steps_per_year, calendar)
    reading, own = with_own_status(reading, retained=False)
    start, draws, faults = _posterior(reading, reports, named)
    if not draws:
        start, more_faults = _covariance(reading, reports, named)
        faults += more_faults
    proxy, reference_points = _reference_points(reading, own, is_mixed)
    ahead = _YEARS_AHEAD
    if _is_one_report(reports, named) and not is_mixed:
        ahead = years_to_rebuild(reading.assessment, own.benchmark if own else None, proxy, least=ahead)
    tables = [
        _heading(reading, is_mixed),
        [
            "[assessment]",
            f"report = {_quoted(named)}   # paths are relative to this file",
            *assessment_lines.splitlines(),
            *_steps(reading, options),
            *start,
        ],
        [*_projection(reading, ahead, draws, len(reports) > 1), *_highest_multiplier(own)],
        _current_f(reading, options),
        _recruitment(reading),
        reference_points,
        [
            "[output]",
            "landings_by_run = false   # true adds landings.csv, with a row for each run, fleet and season",
        ],
    ]
    model = "\n".join("\n".join(lines) + "\n" for lines in tables)
    past, fleets = reading.assessment.past.years, reading.assessment.structure.fleets
    directed = [fleet not in _bycatch_fleets(reading) for fleet in fleets]
    catches = reading.assessment.yields[..., directed].sum(axis=(1, 2))
    return Draft(
        model=model,
        examples=_examples(reading),
        notes=(
            *(note for note in concerning(reading.notes, [proxy]) if note.is_warning),
            *map(warning, faults),
        ),
        years=range(past.stop, past.stop + ahead),
        past_catch=dict(zip(past, catches.tolist(), strict=True)),
        proxy=proxy,
    )


def _read(
    report: Path, steps_per_year: int | None, calendar: tuple[int, int] | None
) -> tuple[Reading, ReportOptions]:
    options = ReportOptions(steps_per_year=steps_per_year, calendar=calendar)
    reading = read_assessment(report, InputFiles(), options)
    in_a_year = steps_in_a_year(float(reading.definitions.durations.sum()))
    if steps_per_year is None and in_a_year > 1:
        options = ReportOptions(steps_per_year=in_a_year, calendar=calendar)
        reading = read_assessment(report, InputFiles(), options)
    return reading, options


def _comment(text: str) -> list[str]:
    return textwrap.wrap(text, _WIDTH, initial_indent="# ", subsequent_indent="# ", break_on_hyphens=False)


def _quoted(value: str | list[str]) -> str:
    return json.dumps(value, ensure_ascii=False)


def _rounded(value: float, digits: int) -> str:
    return f"{float(f'{value:.{digits}g}'):.10g}"


def _heading(reading: Reading, is_mixed: bool) -> list[str]:
    structure, years = reading.assessment.structure, reading.assessment.past.years
    title = "# A seasonal projection. Run it with:  pro2box run study.toml,  or for the TAC:"
    if is_mixed:
        title = "# A grid of several kinds of model. Run it with:"
    return [
        f"{title}  pro2box advise study.toml",
        *_comment(
            f"The Report has {counted(structure.areas, 'area')}, {counted(structure.seasons, 'season')} a year, "
            f"history for {years[0]}-{years[-1]}, and the fishing fleets {', '.join(structure.fleets)}."
        ),
        "",
        f"format = {FORMAT}",
    ]


def _may_be_steps(reading: Reading, options: ReportOptions) -> bool:
    return options.steps_per_year is None and reading.assessment.past.years.start < EARLIEST_REAL_YEAR


def _steps(reading: Reading, options: ReportOptions) -> list[str]:
    history, lines = reading.model.history, []
    if _may_be_steps(reading, options):
        lines = _comment(
            f'The model\'s "years" are {history[0]}-{history[-1]}, so they may be quarters. If they are, run init '
            f"again with  --steps-per-year 4 --calendar STEP YEAR,  or every catch below is taken once a quarter."
        )
    elif options.steps_per_year:
        lines = _comment(
            'This many of the model\'s "years" make a real one. Catches, F and recruits are for all of them.'
        )
        lines.append(f"steps_per_year = {options.steps_per_year}")
    if options.calendar:
        lines.append(f"calendar = {list(options.calendar)}   # this step is the first of this year")
    elif reading.calendar.steps_per_year > 1:
        lines += _comment(
            "The Report does not hold the calendar, so years are counted from its steps. For real years, run init "
            "again with  --calendar STEP YEAR,  where that step is the first of that year."
        )
    return lines


def _is_one_report(reports: Sequence[Path], named: str | list[str]) -> bool:
    return len(reports) == 1 and isinstance(named, str) and "*" not in named


def _beside(name: str, reports: Sequence[Path], named: str | list[str]) -> str:
    """How the study names something that is beside each Report. In a grid, the bare name is looked for there."""
    if _is_one_report(reports, named):
        name = posixpath.normpath(posixpath.join(posixpath.dirname(str(named)), name))
    return _quoted(name)


def _posterior(
    reading: Reading, reports: Sequence[Path], named: str | list[str]
) -> tuple[list[str], int, list[str]]:
    """Its lines, its number of draws, and warnings about a posterior that cannot serve."""
    faults: list[str] = []
    for name in ("mcmc", "."):
        try:
            draws = _draws(name, reports[0], reading)
            if draws and all(_draws(name, report) for report in reports[1:]):
                why = "Each draw of the assessment's posterior has its own stock, past and benchmarks."
                return [*_comment(why), f"mcmc = {_beside(name, reports, named)}"], draws, faults
            if draws:
                faults.append("No posterior is used, since not every Report has one.")
        except InputError as error:
            faults.append(f"No posterior is used from {error.problems[0].file}: {error.problems[0].cause}.")
    return [], 0, faults


def _draws(name: str, report: Path, reading: Reading | None = None) -> int:
    """Of the posterior in a folder beside the Report; 0 if there is none. It must be of the fit of `reading`."""
    folder = chain_folder(name, report.parent)
    # An ordinary fit leaves such files too, and often only some of them are kept.
    if folder is None or (name == "." and not has_all_files(folder)):
        return 0
    chain = read_chain(folder, InputFiles())
    if chain and reading:
        require_same_fit(chain, reading)
    return len(chain.iterations) if chain else 0


def _covariance(
    reading: Reading, reports: Sequence[Path], named: str | list[str]
) -> tuple[list[str], list[str]]:
    """Its lines, and warnings about files that cannot serve."""
    steps = reading.calendar.steps_of(reading.assessment.past.years)
    path, faults = covariance_beside(reports[0], reading.derived, steps)
    if path and all(find_file(report.parent, path.name) for report in reports):
        why = "Each run draws its own stock, past and benchmarks from the assessment's covariance."
        return [*_comment(why), f"covariance = {_beside(path.name, reports, named)}"], []
    if path:
        faults = [f"{path.name}: it is not beside every Report"]
    lines = _comment(
        f"There is no covar.sso or ss.cor of this fit beside the Report{''.join(f' ({fault})' for fault in faults)}. "
        f"So every run starts from the same stock, and the first years' probabilities are overconfident. "
        f"Give one of these if you can:"
    )
    lines += ['# covariance = "covar.sso"', '# mcmc = "mcmc"', '# bootstraps = "boot/*/Report.sso"']
    return lines, [f"No covariance is used from {fault}." for fault in faults]


def _projection(reading: Reading, ahead: int, draws: int, is_grid: bool) -> list[str]:
    years = reading.assessment.past.years
    earlier = [f"# first_year = {years.stop}   # an earlier year draws the latest recruitments anew"]
    runs = "simulations = 500   # run 0, the deterministic one, is always there"
    if draws:
        earlier, runs = (
            [],
            f"simulations = {max(round(_POSTERIOR_RUNS / draws), 1)}   # for each of {draws:,} draws",
        )
    return [
        "[projection]",
        *earlier,
        *_comment(f"Even with no catch, the stock needs up to {ahead} years to rebuild.")
        * (ahead > _YEARS_AHEAD),
        f"last_year = {years[-1] + ahead}",
        runs,
        "seed = 1",
        *["independent = true   # each Report has its own random draws, which makes the TAC more precise"]
        * is_grid,
        '# catch = "retained"   # by default, catches and yields count dead discards too',
    ]


def _highest_multiplier(own: OwnStatus | None) -> list[str]:
    """The usual limit on F would keep a lightly fished stock from ever being overfished."""
    if own is None or own.benchmark is None:
        return []
    status = float(own.past_f[-_RECENT_YEARS:, 0].mean() / own.benchmark.f[0])
    if not 0 < status < _ROOM_ABOVE_FMSY / Study.highest_multiplier:
        return []
    highest = min(_ROOM_ABOVE_FMSY / status, MOST_MULTIPLIER)
    why = f"Recent F is only {status:.2g} times Fmsy, so a catch may need more than the usual limit on F."
    return [*_comment(why), f"highest_multiplier = {_rounded(highest, 2)}   # times current F"]


def _bycatch_fleets(reading: Reading) -> list[str]:
    """None if that would be all the fleets, since a scenario must have something to change."""
    fleets, types = reading.assessment.structure.fleets, reading.definitions.fleet_types
    found = [
        name
        for name, number in zip(fleets, reading.fleet_numbers, strict=True)
        if types.get(number) == BYCATCH_FLEET
    ]
    return found if len(found) < len(fleets) else []


def _current_f(reading: Reading, options: ReportOptions) -> list[str]:
    years, why = reading.assessment.past.years[-_RECENT_YEARS:], "the last whole years"
    if _may_be_steps(reading, options):
        years, why = (
            reading.assessment.past.years[-_RECENT_YEARS * _QUARTERS :],
            "whole years, if these are quarters",
        )
    lines = [
        "[current_f]",
        f"years = [{years[0]}, {years[-1]}]   # {why}",
        'mean = "arithmetic"   # or "geometric"',
        "by_fleet = true   # the mean of each fleet's own F, which keeps its selectivity",
    ]
    if bycatch := _bycatch_fleets(reading):
        lines += _comment(
            "The assessment marks these as bycatch, so they stay at current F, outside any TAC."
        )
        lines.append(f"fixed = {_quoted(bycatch)}")
    return lines


def _recruitment(reading: Reading) -> list[str]:
    curve, years = reading.assessment.curve, reading.assessment.past.years
    rho, forecast = reading.autocorrelation, np.array(reading.forecast_factors)
    lines = [
        "[recruitment]",
        f"# The assessment's curve is {reading.curve_name}.",
        "# Models: lognormal, ar1, covariate, resampled_deviations, resampled, two_phase, deterministic.",
    ]
    if not curve.known:
        lines += [
            'model = "resampled"   # the Report lacks the parameters of that curve',
            f"years = [{years[0]}, {years[-1]}]",
        ]
        return lines
    if rho:
        lines += [
            'model = "ar1"   # the assessment\'s deviations are autocorrelated',
            f"rho = {rho}   # its SR_autocorr",
            "from_last_deviation = true   # the first recruits follow the last ones, as in its own forecast",
        ]
        last = np.nan_to_num(reading.assessment.past.step_deviations[-1, -1])
        forecast /= carried_factors(last, rho, len(forecast))[:, 0]
    else:
        lines.append(f'model = "lognormal"   # with the assessment\'s sigma, {curve.sigma[0]:g}')
    regime = float(curve.regime[0])
    if abs(regime - 1) > 1e-3:
        lines.append(
            f"# multiplier = 1   # would end the assessment's regime, of {regime:.3g} times the curve"
        )
    if any(abs(factor / regime - 1) > 1e-3 for factor in forecast):
        lines.append(
            '# multiplier = "forecast"   # would follow the Report\'s forecast, whose recruits are off the curve'
        )
    return lines


def _reference_points(reading: Reading, own: OwnStatus | None, is_mixed: bool) -> tuple[str, list[str]]:
    """The default benchmark, and the table."""
    targets, basis = list(Study.spr_targets), read_msy_basis(reading.report, reading.derived)
    if own and own.benchmark:
        proxy = ASSESSMENT
        kind = f"proxy for MSY, {basis.proxy}" if basis.proxy else "MSY"
        why = f"Status is judged as the assessment judges it: by its own {kind}, with F as {own.measure}."
    elif not is_mixed and (has_flat_curve(reading.assessment.curve) or not reading.assessment.curve.known):
        proxy = f"spr{len(targets)}"
        why = (
            f"The Report has no usable benchmarks, and without a sloping curve MSY is only Fmax. "
            f"So status is judged by F{targets[-1]:.0%}; choose the proxy that your body uses."
        )
    else:
        proxy, why = (
            "msy",
            "The Report has no usable benchmarks, so status is judged by MSY at current selectivity.",
        )
    lines = ["[reference_points]", *_comment(why), f'default = "{proxy}"']
    if proxy == ASSESSMENT and basis.spr and basis.spr not in targets:
        lines.append(f"spr = {sorted([*targets, basis.spr])}   # with the assessment's own target")
    lines.append("exact_plus_group = true   # benchmarks follow a recruit for ever, as Stock Synthesis does")
    return proxy, lines


def _examples(reading: Reading) -> str:
    assessment, bycatch = reading.assessment, _bycatch_fleets(reading)
    structure, unfished = assessment.structure, assessment.curve.unfished_ssb[0]
    recent = dict(
        zip(structure.fleets, assessment.yields[-_RECENT_YEARS:].sum(axis=1).mean(axis=0), strict=True)
    )
    directed = {fleet: catch for fleet, catch in recent.items() if fleet not in bycatch}
    catch = float(f"{sum(directed.values()):.2g}")
    text = files("pro2box.formats").joinpath("templates", "scenarios.toml").read_text(encoding="utf-8")
    return Template(text).substitute(
        fleets="all but the fixed fleets" if bycatch else "all fleets",
        fleet=_quoted(max(directed, key=lambda fleet: directed[fleet])),
        catch=f"{catch:.10g}",
        by_season=f"[{', '.join([_rounded(catch / structure.seasons, 3)] * structure.seasons)}]",
        low_ssb=_rounded(0.1 * unfished, 2),
        high_ssb=_rounded(0.4 * unfished, 2),
    )
