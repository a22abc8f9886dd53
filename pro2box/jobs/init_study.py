"""The text of a new study file, for one assessment or for a grid of any kinds of model."""

from collections import ChainMap
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import takewhile
from pathlib import Path

from pro2box.core.arrays import Array
from pro2box.core.errors import InputError, refusal
from pro2box.core.notes import Note
from pro2box.core.words import spans
from pro2box.formats.common.patterns import identity, is_pattern, matching_files
from pro2box.formats.production.template import RECRUITMENT, read_fits
from pro2box.formats.results.record import relative
from pro2box.formats.run_folder.folder import read_folder
from pro2box.formats.study_file.grid_template import Guesses, Naming, advice_tables, assessment_lines
from pro2box.formats.study_file.models import MODEL_OF_KEY
from pro2box.formats.study_file.reading import FORMAT
from pro2box.formats.study_file.seasonal.template import Draft, draft_study
from pro2box.twobox.biology import biology_of
from pro2box.twobox.past.history import History
from pro2box.twobox.scenarios.constant_level import past_landings
from pro2box.twobox.scenarios.labels import f_is_meant, tac_out_of_reach, years_alike
from pro2box.twobox.study import Study

_USUAL_YEARS_AHEAD = 10
_FOLDERS_COMMENT = (
    "# Each folder gives its stock, bootstraps, recruitment and draws. This file replaces its quota file."
)


@dataclass(frozen=True)
class Steps:
    """For a Stock Synthesis model whose "years" are parts of a year."""

    per_year: int | None = None
    calendar: tuple[int, int] | None = None


@dataclass(frozen=True)
class NewStudy:
    files: dict[str, str | bytes]  # by name
    notes: tuple[Note, ...]


def new_study(
    patterns: Sequence[str],
    files: Mapping[str, Sequence[Path]],
    folder: Path,
    steps: Steps,
    tell: Callable[[str], None],
) -> NewStudy:
    """`files` are by their key under [assessment], and are all that `patterns` match."""
    fits = read_fits(files.get("production", ()), folder, tell)
    members = {key: [each.path for each in fits] if key == "production" else files[key] for key in files}
    namings = {key: _naming(patterns, members[key], folder) for key in MODEL_OF_KEY if key in members}
    folders = [_member(control) for control in files.get("control", ())]
    notes = [note for each in fits for note in each.notes]
    catches = [each.past_catch for each in fits] + [each.past_catch for each in folders]
    draft, proxy = None, "msy"
    if "report" in files:
        draft, drafts = _reports_draft(files["report"], namings, steps)
        notes += dict.fromkeys(note for each in (*drafts, draft) for note in each.notes)
        catches += [dict(each.past_catch) for each in drafts]
        proxy = draft.proxy if all(each.proxy == draft.proxy for each in drafts) else "msy"

    latest = max(folders, key=lambda each: each.years.start, default=None)
    interim, source = _interim(catches, latest.fixed_tacs if latest else {})
    if latest and any(tac != interim.get(year) for each in folders for year, tac in each.fixed_tacs.items()):
        notes.append(
            Note(f"The quota files differ in their opening TACs. [interim] has those of {latest.control}.")
        )
    last_year = draft.years[-1] if draft else min((each.years.stop - 1 for each in folders), default=0)
    if last_year <= max(interim):
        if draft:
            cause = f"the data of the assessments end too far apart, from {min(interim) - 1} to {max(interim) - 1}"
            raise refusal(
                cause, "Check that they are of the same stock, and that the Report's years are real years."
            )
        last_year = max(interim) + _USUAL_YEARS_AHEAD
    stocks, goal = latest.stocks if latest else 1, last_year if draft else None
    guesses = Guesses(range(min(interim), last_year + 1), interim, source, proxy, stocks, goal)
    text = f"{draft.model if draft else _model_tables(namings, last_year)}\n{advice_tables(guesses)}"
    if draft and sum(map(len, files.values())) == 1:
        text += f"\n{draft.examples}"
    draws = {each.path.name: each.content for each in fits if each.content}
    return NewStudy({"study.toml": text, **draws}, tuple(notes))


def _naming(patterns: Sequence[str], files: Sequence[Path], folder: Path) -> Naming:
    """By a pattern, if one of them matches just these files."""
    names = [relative(path, folder) for path in files]
    for pattern in patterns if len(files) > 1 else ():
        matches = matching_files(Path(), pattern)
        if {identity(each.path) for each in matches} == set(map(identity, files)):
            parts = Path(pattern.replace("\\", "/")).parts
            plain = list(takewhile(lambda part: not is_pattern(part), parts))
            value = Path(relative(Path(*plain), folder), *parts[len(plain) :]).as_posix()
            stars = {len(each.stars) for each in matches}
            return Naming(value, names, stars.pop() if len(stars) == 1 else 0)
    return Naming(names[0] if len(files) == 1 else names, names, 0)


def _reports_draft(
    reports: Sequence[Path], namings: Mapping[str, Naming], steps: Steps
) -> tuple[Draft, list[Draft]]:
    """The draft for the whole study, and each Report's own."""
    draft = partial(
        draft_study,
        named=namings["report"].value,
        steps_per_year=steps.per_year,
        calendar=steps.calendar,
        assessment_lines=assessment_lines(namings, but="report"),
        is_mixed=len(namings) > 1,
    )
    drafts = [draft([report]) for report in reports]
    # The choices must hold for every member, so they are made on the one whose data end first.
    earliest = min(range(len(reports)), key=lambda at: drafts[at].years.start)
    order = [reports[earliest], *reports[:earliest], *reports[earliest + 1 :]]
    return draft(order) if len(reports) > 1 else drafts[0], drafts


def _model_tables(namings: Mapping[str, Naming], last_year: int) -> str:
    """Of a study without a Report."""
    has_folders, has_draws = "control" in namings, "production" in namings
    lines = [
        "# A study for advice. Run it with:  pro2box advise study.toml",
        *[_FOLDERS_COMMENT] * has_folders,
        "",
        f"format = {FORMAT}",
        "",
        "[assessment]   # paths are relative to this file",
        assessment_lines(namings),
        "",
        "[projection]",
        f"last_year = {last_year}",
        *["f_limit = 3   # the most F that a fleet may use to take its TAC"] * has_folders,
        *["seed = 1   # of the production model's process errors", "", RECRUITMENT] * has_draws,
    ]
    return "\n".join(lines).rstrip() + "\n"


def _interim(
    catches: Sequence[Mapping[int, float]], fixed_tacs: Mapping[int, float]
) -> tuple[dict[int, float], str]:
    """`catches` has each member's past. Those whose data end last fill the years that the others must project."""
    ends = [max(each) for each in catches]
    past = ChainMap(*map(dict, sorted(catches, key=max, reverse=True)))
    last, between = max(ends), range(min(ends) + 1, max(ends) + 1)
    known = {year: float(f"{past.get(year, past[last]):.4g}") for year in between}
    later = {year: tac for year, tac in fixed_tacs.items() if year > last}
    source = "the TACs that all scenarios of the quota file share"
    if not later:
        later, source = {last + 1: float(f"{past[last]:.3g}")}, f"a guess: the catch of {last} once more"
    if guessed := set(between) - set(past):
        source += f" (that of {last} also stands for {spans(guessed)})"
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
