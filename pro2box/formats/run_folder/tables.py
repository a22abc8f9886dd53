"""Text data files, whose rows start with their own keys (box, fleet, year) and so may come in any order."""

from array import array
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from pro2box.core.errors import Findings, InputError, Problem
from pro2box.core.words import spans
from pro2box.formats.common.free_format import FreeFormat, Line, counts_up
from pro2box.formats.common.ranges import Range
from pro2box.formats.common.text import TextLine
from pro2box.formats.run_folder.separators import check_separators

Key = tuple[int, ...]
SPARE_VALUES = "there are more values on a line than the control file asks for; the rest are ignored."
REPEATS = "rows are repeated with the same values, as if they were written twice. Each is taken once."
_QUOTED = 130  # characters: more than a message shows


@dataclass(frozen=True)
class TableShape:
    what: str
    keys: dict[str, Range]  # the values that make sense, whether or not this study needs them
    wanted: Iterable[Key]
    columns: Callable[[Key], list[str]]  # a name for each value of the row, such as "age 3"
    allowed: Range
    remedy: str = ""  # for a value out of range
    first_row_wins: bool = False
    open_ended: bool = False  # values beyond those needed are ordinary
    if_short: str = "Add the missing values, or correct the control file."
    check_header: Callable[[Line], None] | None = None
    projected_years: range = range(0)  # if the last key is the year


@dataclass(frozen=True, slots=True)
class TableRow:
    """Kept small, since a file may have a hundred thousand rows."""

    values: Sequence[float]  # without the keys
    file: str
    number: int  # of its first line
    quote: str

    @property
    def line(self) -> Line:
        return Line(self.file, TextLine(self.number, self.quote, b""))


def read_table(reader: FreeFormat, table: TableShape, findings: Findings) -> dict[Key, TableRow]:
    """The wanted rows. Raises InputError, after noting every fault, if there is one."""
    wanted = set(table.wanted)
    fleets = {key[:2] for key in wanted} if table.what == "catch" and "fleet" in table.keys else set()
    rows: dict[Key, TableRow] = {}
    unnamed = set(wanted)
    before = len(findings.problems)
    _skip_top(reader, table)
    while not findings.has_enough_of(reader.file):
        line = reader.skip_headings(table.check_header)
        if line is None:
            break
        key = _key(line, table)
        if len(rows) == len(wanted) and (key not in wanted or not _is_whole_row(line, table, key)):
            if key and _is_whole_row(line, table, key):
                _note_unused(line, key, fleets, table, findings)
            reader.skip()
            continue
        unnamed.discard(key or ())
        with findings.collect():
            row = _read_row(reader, line, key, table, findings)
            assert key is not None
            if key in rows:
                _check_repeat(rows[key], row, key, table, len(rows) == len(wanted), findings)
            elif key in wanted:
                rows[key] = row
                _check_values(row, key, table)
            else:
                _note_unused(line, key, fleets, table, findings)
    findings.add(_missing(reader, table, unnamed, rows))
    if len(findings.problems) > before or len(rows) < len(wanted):
        raise InputError()
    return rows


def _check_repeat(
    first: TableRow, again: TableRow, key: Key, table: TableShape, is_complete: bool, findings: Findings
) -> None:
    """PRO-2BOX stops reading once the table is complete."""
    if again.values == first.values:
        findings.note(REPEATS, again.file)
    elif table.first_row_wins:
        findings.note(f"{again.file}: rows after the first for the same box and fleet are ignored.")
    elif is_complete:
        text = "rows at the end repeat earlier ones with other values. They are ignored, as in PRO-2BOX."
        findings.warn(text, again.file)
    else:
        cause = f"{_name(table, key)} is repeated from line {first.number}, with other values"
        raise again.line.error(cause, "Keep one of the two rows, or correct its start.")


def _name(table: TableShape, key: Key) -> str:
    return ", ".join(f"{name} {value}" for name, value in zip(table.keys, key, strict=False))


def _key(line: Line, table: TableShape) -> Key | None:
    values = line.values(len(table.keys))
    fits = [
        value.is_integer() and value in allowed
        for value, allowed in zip(values, table.keys.values(), strict=False)
    ]
    return tuple(map(int, values)) if len(values) == len(table.keys) and all(fits) else None


def _is_whole_row(line: Line, table: TableShape, key: Key | None) -> bool:
    return key is not None and line.count >= len(key) + len(table.columns(key))


def _skip_top(reader: FreeFormat, table: TableShape) -> None:
    """Pass titles, even those that start with a number, and a row of bare ages or years."""
    while (line := reader.peek()) is not None:
        numbers = [field.value for field in line.parsed.fields if field.value is not None]
        is_title = (
            len(numbers) == 1 and line.remark and _key(line, table) is None and not line.remark[0].isdigit()
        )
        is_scale = (
            len(numbers) > 2 and counts_up(numbers) and not _is_whole_row(line, table, _key(line, table))
        )
        # A damaged first row that passes for words is still caught, as a missing row.
        if numbers and not (is_title or is_scale):
            return
        reader.skip()
        if table.check_header:
            table.check_header(line)


def _read_row(
    reader: FreeFormat, line: Line, key: Key | None, table: TableShape, findings: Findings
) -> TableRow:
    size = len(table.keys)
    if key is None:
        row = reader.read(size, f"a row of {table.what}", size, begins_row=lambda line, needed: True)
        layout = f"Start each row with its {', '.join(table.keys)}."
        name, value = next(
            pair for pair in zip(table.keys, row.values, strict=True) if pair[1] not in table.keys[pair[0]]
        )
        raise line.error(f"the {name} is {value:g}, but must be {table.keys[name]}", layout)
    columns = table.columns(key)

    def begins_row(following: Line, needed: int) -> bool:
        return following.count > needed and _key(following, table) is not None

    def too_few(found: int) -> tuple[str, str]:
        cause = (
            f"{_name(table, key)} has {found - size} values, "
            f"but needs {len(columns)} ({columns[0]} to {columns[-1]})"
        )
        return cause, table.if_short

    row = reader.read(size + len(columns), f"the row for {_name(table, key)}", size, begins_row, too_few)
    # A repeat that is one too long is more likely to follow a stray column than to be generous.
    if (row.surplus or line.count == size + len(columns) + 1) and not table.open_ended:
        fields = row.last_line.parsed.fields
        if (
            row.surplus
            and all(field.joined for field in fields[size:-1])
            and not any("." in field.text for field in fields)
        ):
            cause = (
                f"{_name(table, key)} has {row.surplus} values too many, as if its commas were decimal commas"
            )
            raise line.error(cause, "Write numbers with a decimal point, or remove the extra values.")
        findings.note(SPARE_VALUES, reader.file)
    check_separators(row, size, findings)
    return TableRow(
        array("d", row.values[size:]), line.file, line.source.number, line.source.text.strip()[:_QUOTED]
    )


def _check_values(row: TableRow, key: Key, table: TableShape) -> None:
    if min(row.values) in table.allowed and max(row.values) in table.allowed:
        return
    column, value = next(
        pair for pair in zip(table.columns(key), row.values, strict=True) if pair[1] not in table.allowed
    )
    cause = f"{table.what} for {_name(table, key)}, {column} is {value:g}, but must be {table.allowed}"
    raise row.line.error(cause, table.remedy)


def _note_unused(line: Line, key: Key, fleets: set[Key], table: TableShape, findings: Findings) -> None:
    """Other years and boxes are ordinary. Rows of a projected year or a forgotten fleet were meant to count.

    `fleets` are the box and fleet of the wanted rows of a catch file.
    """
    if key[-1] in table.projected_years:
        findings.note(
            "rows for projected years are ignored; the future is made from the years of data.", line.file
        )
    if (key[0], 1) in fleets and key[:2] not in fleets:
        findings.note(
            f"{line.file}: the rows of fleet {key[1]} are ignored; the control file has no such fleet."
        )


def _missing(
    reader: FreeFormat, table: TableShape, keys: set[Key], rows: dict[Key, TableRow]
) -> list[Problem]:
    if keys and not reader.last_line:
        return [
            Problem(
                reader.file, reader.last_number, "the file holds no values", f"It should hold {table.what}."
            )
        ]
    groups: dict[Key, list[int]] = defaultdict(list)
    for key in sorted(keys):
        groups[key[:-1]].append(key[-1])
    problems = []
    for start, ends in list(groups.items())[:20]:
        neighbour = rows.get((*start, ends[0] - 1)) or rows.get((*start, ends[0] + 1))
        name = ", ".join(filter(None, [_name(table, start), f"{list(table.keys)[-1]} {spans(ends)}"]))
        line = neighbour.number if neighbour else reader.last_number
        problems.append(
            Problem(reader.file, line, f"there is no row for {name}", "Add it, or correct the control file.")
        )
    return problems
