"""Tell whether a Report's "years" are shorter steps, and give them their calendar."""

from pro2box.core.errors import refusal
from pro2box.formats.ss3.remarks import Remarks
from pro2box.seasonal.past.calendar import Calendar

EARLIEST_REAL_YEAR = 1800
_ROUNDING = 0.01


def steps_in_a_year(step_length: float) -> int:
    """As far as the Report shows: a modeller may leave the length at 1, and scale the rates by hand."""
    return max(round(1 / step_length), 1)


def choose_calendar(
    history: range,
    step_length: float,
    steps_per_year: int | None,
    anchor: tuple[int, int] | None,
    remarks: Remarks,
) -> Calendar:
    """`step_length` is in years. `steps_per_year` and `anchor`, a step and the year it starts, are the study's."""
    is_short = step_length < 1 - _ROUNDING
    if steps_per_year is None and anchor is None:
        if is_short or history.start < EARLIEST_REAL_YEAR:
            _warn_of_steps(history, step_length, is_short, remarks)
        return Calendar()
    if steps_per_year is None and not is_short:
        remarks.warn(
            "calendar is given without steps_per_year, so each of the model's steps is taken as a whole year"
        )
    count = steps_per_year or steps_in_a_year(step_length)
    if is_short and abs(count * step_length - 1) > _ROUNDING:
        cause = f"the model's steps are {step_length:g} years long, so {count} of them do not make a year"
        raise refusal(cause, "Correct steps_per_year under [assessment].", remarks.file)
    calendar = Calendar(count, *anchor) if anchor else Calendar.ending_with(history[-1], count)
    years = calendar.whole_years(history)
    if len(years) < 2 or years.start < 0:
        cause = f"with this calendar, steps {history[0]}-{history[-1]} do not cover two whole years from year 0 on"
        raise refusal(cause, "Check steps_per_year and calendar under [assessment].", remarks.file)
    if anchor is None and count > 1:
        remarks.warn(
            f"the years {years[0]}-{years[-1]} are counted from the model's steps, {count} to a year, and are not "
            f"calendar years; give calendar = [step, year] under [assessment]"
        )
    if calendar.steps_of(years).stop < history.stop:
        remarks.warn(
            f"the history ends at step {history[-1]}, part-way through {years.stop}; that year is projected "
            f"from its start, without the catches and recruits that the assessment has for it"
        )
    return calendar


def _warn_of_steps(history: range, step_length: float, is_short: bool, remarks: Remarks) -> None:
    if is_short:
        what = f'the model\'s "years" are steps of {step_length:g} years'
    else:
        what = f'the model\'s "years" are {history[0]}-{history[-1]}, so they may be quarters or other steps'
    remarks.warn(
        f"{what}; every year, catch, F and MSY here is for one step, not for a calendar year. "
        f"Give steps_per_year and calendar under [assessment]"
    )
