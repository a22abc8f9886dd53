"""What must be said beside every probability and TAC."""

import numpy as np

from pro2box.advice.distributions import common_years
from pro2box.advice.pool import Pool
from pro2box.advice.question import summaries
from pro2box.advice.status import Levels, reference_point
from pro2box.core.arrays import ratio
from pro2box.core.models import PRODUCTION, TWO_MEASURES_OF_F
from pro2box.core.notes import Kind, concerning
from pro2box.core.results import Results
from pro2box.core.summary import random_runs
from pro2box.core.words import figure, spans
from pro2box.management.slips import ssb_level_doubt

_LARGEST_GAP = 0.25  # between our status and the assessment's, relative to the latter
_LEAST_STARTING_CV = 0.01
_ANOTHER_UNIT = 10  # times; two estimates of one history of catches can differ by less


def warnings_of(pooled: Pool, benchmarks: list[Levels]) -> list[str]:
    """Those of the runs themselves, and those that come of judging them by `benchmarks`."""
    in_use = {base for levels in benchmarks for base in levels.bases}
    by_member = pooled.about(
        [
            *(note for note in concerning(each.noted, in_use) if note.is_warning),
            *(_status_warning(each, levels) for levels in benchmarks),
            *(_level_warning(each, levels) for levels in benchmarks),
            *_other_scenarios(each, pooled),
        ]
        for each in pooled.results
    )
    is_plain_f = any(each.f and each.f.of is None and each.f.times for each in benchmarks)
    if is_plain_f and pooled.mixes_models and PRODUCTION in pooled.models:
        by_member.append(f"--f-level: {TWO_MEASURES_OF_F}")
    return [*by_member, *_unit_warnings(pooled)]


def _unit_warnings(pooled: Pool) -> list[str]:
    """Fits of one stock have about the same past catches, if they count them in the same unit."""
    years, largest = range(common_years(pooled).start, pooled.years.start), {}
    for name, each in zip(pooled.short_names, pooled.results, strict=True):
        if years and "yield" in each.series:
            largest[name] = float(np.nanmax(each.during("yield", years)[0, ..., 0].sum(axis=0), initial=0))
    names = sorted(filter(largest.get, largest), key=largest.__getitem__)
    if not names or largest[names[-1]] < _ANOTHER_UNIT * largest[names[0]]:
        return []
    low, high = (f"{figure(largest[name])} in {name}" for name in (names[0], names[-1]))
    return [
        f"The largest catch of {spans(years)} is {low}, but {high}. "
        "One TAC is right for both only if they count the catch in the same unit."
    ]


def _other_scenarios(results: Results, pooled: Pool) -> list[str]:
    """Results are pooled by their scenarios' names, which two studies may use for different things."""
    own = zip(pooled.labels, results.basis.summaries, summaries(pooled), strict=False)
    return [
        f'"{name}" is {here} here, but {there} elsewhere, and the two are pooled.'
        for name, here, there in own
        if here != there
    ]


def _level_warning(results: Results, levels: Levels) -> str | None:
    doubt = ssb_level_doubt(levels.ssb, float(results.series["ssb"].future[0, levels.box - 1, 0, 0]))
    return doubt and f'--ssb-level: {doubt} For that, write "0.4*msy".'


def lone_run_note(results: Results) -> str | None:
    lone = {1: "run 0", 2: "one run besides run 0"}.get(results.runs)
    return lone and f"There is only {lone}, so every probability is 0 or 1."


def certain_start_warnings(pooled: Pool) -> list[str]:
    """For results whose runs all start alike, and that do not say so themselves."""
    warning = (
        "All runs start from the same stock, so the probabilities of the first years are "
        "overconfident: they leave out the uncertainty of the assessment."
    )
    return pooled.about([warning] if _starts_certain(each) else [] for each in pooled.results)


def _starts_certain(results: Results) -> bool:
    if results.runs < 3 or any(note.is_warning and note.kind is Kind.ONE_START for note in results.noted):
        return False
    ssb = results.series["ssb"]
    last, first = random_runs(ssb.history[:, -1:]), random_runs(ssb.future[0, :, 0])
    varied = np.isfinite(last).all() and (last != last[..., :1]).any()
    return not varied and bool((first.std(axis=-1) <= _LEAST_STARTING_CV * first.mean(axis=-1)).all())


def own_status(results: Results, levels: Levels) -> tuple[float, float] | None:
    """Run 0's SSB and F over the benchmark's, in the year for which the assessment reports its own status."""
    reported = results.basis.reported_status
    if reported is None or levels.benchmark is None or reported.year not in results.years:
        return None
    year = range(reported.year, reported.year + 1)
    point = reference_point(results, levels, year)
    if point.f is None or point.ssb is None:
        return None
    ssb, f = (float(results.during(name, year)[0, 0, 0, 0]) for name in ("ssb", levels.f_series))
    return float(ratio(ssb, point.ssb[0, 0], np.inf)), float(ratio(f, point.f[0], np.inf))


def status_lines(pooled: Pool, levels: Levels) -> list[str]:
    """Our status beside the assessment's, for each member that reports one."""
    return pooled.about([status_line(each, levels)] for each in pooled.results)


def status_line(results: Results, levels: Levels) -> str | None:
    reported, own = results.basis.reported_status, own_status(results, levels)
    if reported is None or own is None:
        return None
    f_name, ssb_name = levels.names(results.basis.spr_targets)
    return (
        f"Status in {reported.year}: SSB/{ssb_name} {figure(own[0], 3)} and F/{f_name} {figure(own[1], 3)}. "
        f"The Report has SSB/SSBmsy {figure(reported.ssb, 3)} and F/Fmsy {figure(reported.f, 3)}."
    )


def _status_warning(results: Results, levels: Levels) -> str | None:
    reported, own = results.basis.reported_status, own_status(results, levels)
    if reported is None or own is None:
        return None
    ssb, f = own
    same_quadrant = (ssb >= 1, f <= 1) == (reported.ssb >= 1, reported.f <= 1)
    close = (
        abs(ssb - reported.ssb) <= _LARGEST_GAP * reported.ssb
        and abs(f - reported.f) <= _LARGEST_GAP * reported.f
    )
    if same_quadrant and close:
        return None
    gap = "far from" if same_quadrant else "in another quadrant than"
    return (
        f"This status is {gap} the assessment's own, so the advice may not be the assessment's. "
        f"{status_line(results, levels)}"
    )
