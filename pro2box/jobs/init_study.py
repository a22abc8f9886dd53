"""The text of a new study file, for one Report or for a grid of either model."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import takewhile
from pathlib import Path

from pro2box.core.arrays import Array
from pro2box.core.errors import InputError
from pro2box.core.notes import Note
from pro2box.formats.common.patterns import is_pattern, matching_files
from pro2box.formats.results.record import relative
from pro2box.formats.run_folder.folder import read_folder
from pro2box.formats.study_file.grid_template import Outlook, advice_tables, grid_lines
from pro2box.formats.study_file.reading import FORMAT
from pro2box.formats.study_file.seasonal.template import draft_study
from pro2box.twobox.biology import biology_of
from pro2box.twobox.past.history import History
from pro2box.twobox.scenarios.constant_level import past_landings
from pro2box.twobox.scenarios.labels import f_is_meant, tac_out_of_reach, years_alike
from pro2box.twobox.study import Study

_USUAL_YEARS_AHEAD = 10


@dataclass(frozen=True)
class Steps:
    """For a Stock Synthesis model whose "years" are parts of a year."""

    per_year: int | None = None
    calendar: tuple[int, int] | None = None


@dataclass(frozen=True)
class _Naming:
    """How the new study names its assessments."""

    value: str | list[str]
    lines: str


def _naming(patterns: Sequence[str], files: Sequence[Path], folder: Path) -> _Naming:
    names = [relative(path, folder) for path in files]
    if len(files) == 1 or len(patterns) > 1:
        return _Naming(names[0] if len(files) == 1 else names, grid_lines(names, 0))
    parts = Path(patterns[0].replace("\\", "/")).parts
    plain = list(takewhile(lambda part: not is_pattern(part), parts))
    pattern = Path(relative(Path(*plain), folder), *parts[len(plain) :]).as_posix()
    stars = {len(match.stars) for match in matching_files(Path(), patterns[0])}
    return _Naming(pattern, grid_lines(names, stars.pop() if len(stars) == 1 else 0))


def reports_study(
    patterns: Sequence[str], reports: Sequence[Path], folder: Path, steps: Steps
) -> tuple[str, tuple[Note, ...]]:
    """Its text, and the warnings about the Reports."""
    naming = _naming(patterns, reports, folder)
    drafts = [draft_study([report], naming.value, steps.per_year, steps.calendar) for report in reports]
    # The choices must hold for every member, so they are made on the one whose data end first.
    earliest = min(range(len(reports)), key=lambda at: drafts[at].years.start)
    order = [reports[earliest], *reports[:earliest], *reports[earliest + 1 :]]
    draft = drafts[0]
    if len(reports) > 1:
        draft = draft_study(order, naming.value, steps.per_year, steps.calendar, naming.lines)
    latest = max(drafts, key=lambda each: each.years.start)
    interim, source = _interim(draft.years.start, latest.past_catch, {})
    proxy = draft.proxy if all(each.proxy == draft.proxy for each in drafts) else "msy"
    text = f"{draft.model}\n{advice_tables(Outlook(draft.years, interim, source, proxy))}"
    if len(reports) == 1:
        text += f"\n{draft.examples}"
    return text, tuple(dict.fromkeys(note for each in (*drafts, draft) for note in each.notes))


def folders_study(
    patterns: Sequence[str], controls: Sequence[Path], folder: Path
) -> tuple[str, tuple[Note, ...]]:
    """Its text, and notes about what it leaves out."""
    naming = _naming(patterns, controls, folder)
    members = [_member(control) for control in controls]
    latest = max(members, key=lambda each: each.years.start)
    first_year = min(each.years.start for each in members)
    interim, source = _interim(first_year, latest.past_catch, latest.fixed_tacs)
    last_year = min(each.years.stop - 1 for each in members)
    if last_year <= max(interim):
        last_year = max(interim) + _USUAL_YEARS_AHEAD
    notes = []
    if any(tac != interim.get(year) for each in members for year, tac in each.fixed_tacs.items()):
        notes.append(
            f"The quota files differ in their opening TACs. [interim] has those of {latest.control}."
        )
    lines = [
        "# Advice from PRO-2BOX run folders. Run it with:  pro2box advise study.toml",
        "# Each folder gives its stock, bootstraps, recruitment and draws. This file replaces their quota files.",
        "",
        f"format = {FORMAT}",
        "",
        "[assessment]",
        f"control = {json.dumps(naming.value, ensure_ascii=False)}   # paths are relative to this file",
        *naming.lines.splitlines(),
        "",
        "[projection]",
        f"last_year = {last_year}",
        "f_limit = 3   # the most F that a fleet may use to take its TAC",
        "",
        advice_tables(Outlook(range(first_year, last_year + 1), interim, source, "msy", latest.stocks)),
    ]
    return "\n".join(lines), tuple(map(Note, notes))


def _interim(
    first_year: int, past_catch: Mapping[int, float], fixed_tacs: Mapping[int, float]
) -> tuple[dict[int, float], str]:
    """`past_catch` is of the member whose data end last, and fills the years that the others must project."""
    last = max(past_catch)
    known = {year: float(f"{past_catch[year]:.4g}") for year in range(first_year, last + 1)}
    if fixed_tacs:
        later, source = dict(fixed_tacs), "the TACs that all scenarios of the quota file share"
    else:
        later, source = (
            {last + 1: float(f"{past_catch[last]:.3g}")},
            f"a guess: the catch of {last} once more",
        )
    return known | later, f"the latest assessment's own catches, then {source}" if known else source


@dataclass(frozen=True)
class _Member:
    control: Path
    years: range  # projected
    stocks: int
    past_catch: dict[int, float]  # run 0's
    fixed_tacs: dict[int, float]


def _member(control: Path) -> _Member:
    try:
        study = read_folder(control, control.parent).study
    except InputError:
        # The study replaces the quota file, so a missing or faulty one is no obstacle.
        study = read_folder(control, control.parent, with_quotas=False).study
    settings = study.settings
    history = History(study.assessment, biology_of(settings, study.assessment.transfer), study.bootstraps + 1)
    landings = past_landings(history)
    past_catch = dict(zip(settings.data_years, landings.sum(axis=0).tolist(), strict=True))
    years = range(settings.data_years.stop, settings.years.stop)
    return _Member(control, years, len(settings.stocks), past_catch, _fixed_tacs(study, landings))


def _fixed_tacs(study: Study, landings: Array) -> dict[int, float]:
    """Those of the opening years in which all scenarios are alike, and the TAC is what limits them."""
    tacs = {}
    for index in range(years_alike(study.scenarios)):
        first = study.scenarios[0]
        if (tac_out_of_reach(first, landings) | f_is_meant(first) & (first.tac > 0))[..., index].any():
            break
        tacs[study.settings.projected_years[index]] = float(first.tac[..., index].sum())
    return tacs
