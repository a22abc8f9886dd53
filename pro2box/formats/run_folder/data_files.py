"""The assessment's data files, in any of their layouts, as arrays."""

from collections.abc import Callable
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np

from pro2box.core.arrays import Array
from pro2box.core.errors import Findings, InputError, refusal
from pro2box.formats.common import size_limits
from pro2box.formats.common.free_format import FreeFormat, Line, counts_up
from pro2box.formats.common.inputs import InputFiles
from pro2box.formats.common.memory import BINARY_GROWTH, TEXT_GROWTH
from pro2box.formats.common.ranges import ANY, Range
from pro2box.formats.run_folder.binary import Records, has_one_year, is_vpa_text, misfit, read_by_age
from pro2box.formats.run_folder.control import Control
from pro2box.formats.run_folder.file_lines import BY_RUN_FILES, Layout
from pro2box.formats.run_folder.headers import check_ages, require_projected_years
from pro2box.formats.run_folder.tables import REPEATS, SPARE_VALUES, Key, TableRow, TableShape, read_table

BOX = {"box": Range(1, 2)}
_FLEET = {"fleet": Range(0, size_limits.MOST_FLEETS)}
_YEAR = {"year": Range(0, size_limits.LATEST_YEAR)}
_MOST_BINARY_BYTES = 8 * size_limits.MOST_DATA_CELLS


class DataFiles:
    """Each method reads the file with the given role. Padded ages and fleets are zero."""

    def __init__(
        self, control: Control, folder: Path, records: Records, inputs: InputFiles, findings: Findings
    ) -> None:
        self.control, self.folder, self.records, self.inputs, self.findings = (
            control,
            folder,
            records,
            inputs,
            findings,
        )
        self.settings = settings = control.settings
        self.boxes = range(1, len(settings.boxes) + 1)
        self.cells = (len(settings.boxes), max(settings.age_counts))
        self.rows: dict[str, dict[Key, TableRow]] = {}  # of the text files, by role
        self._age_names = [
            [f"age {age}" for age in range(settings.first_age, box.plus_age + 1)] for box in settings.boxes
        ]

    def path(self, role: str) -> Path:
        return self.control.files[role].path(self.folder)

    def text(self, role: str, on_comment: Callable[[Line], None] | None = None) -> FreeFormat:
        return FreeFormat(
            str(self.path(role)), self._read(role, size_limits.MOST_TEXT_BYTES, TEXT_GROWTH), on_comment
        )

    def binary(self, role: str) -> bytes:
        return self._read(role, _MOST_BINARY_BYTES, BINARY_GROWTH)

    def _read(self, role: str, most_bytes: int, growth: float) -> bytes:
        data, line = self.inputs.read(self.path(role), most_bytes, growth), self.control.files[role]
        first_age = self.settings.first_age
        is_mistyped = role in BY_RUN_FILES and line.layout is not Layout.VPA_TEXT
        if is_mistyped and first_age not in self.settings.data_years and is_vpa_text(data, first_age):
            raise refusal(
                f"this is VPA-2BOX text, with rows of record, box and age, but its type is {line.layout.value}",
                f"Give it type -1 in {line.line.place}.",
                str(self.path(role)),
            )
        return data

    def table(self, role: str, table: TableShape) -> dict[Key, TableRow]:
        if table.columns == self.ages:
            table = replace(
                table, check_header=lambda line: check_ages(line, self.settings.first_age, self.findings)
            )
        if "year" in table.keys:
            table = replace(table, projected_years=self.settings.projected_years)
        self.rows[role] = read_table(self.text(role), table, self.findings)
        return self.rows[role]

    def place(self, role: str, key: Key) -> str:
        """The file, and the row's line if the file is of type 0."""
        return self.rows[role][key].line.place if role in self.rows else str(self.path(role))

    def ages(self, key: Key) -> list[str]:
        # Rows for a box that the study lacks are read, and dropped, as if they were box 1's.
        return self._age_names[key[0] - 1 if key[0] in self.boxes else 0]

    def by_year(self, role: str, allowed: Range) -> Array:
        """N or F: (year, box, age, run)."""
        if self.control.files[role].layout is not Layout.TEXT:
            return self._by_run(role, allowed)
        years = self.settings.data_years
        rows = self.table(
            role, TableShape(role, BOX | _YEAR, list(product(self.boxes, years)), self.ages, allowed)
        )
        return self._place(rows, (len(years),), lambda box, year: (year - years.start, box - 1))

    def by_age(self, role: str, allowed: Range) -> Array:
        """M or transfer: (year, box, age, run)."""
        if self.control.files[role].layout is Layout.TEXT:
            rows = self.table(role, TableShape(role, BOX, list(product(self.boxes)), self.ages, allowed))
            values = self._place(rows, (1,), lambda box: (0, box - 1))
        else:
            values = self._by_run(role, allowed, may_lack_years=True)
        return np.broadcast_to(values, (len(self.settings.data_years), *values.shape[1:]))

    def by_fleet_and_year(self, role: str, allowed: Range, first_fleet: int = 1) -> Array:
        """Weight, catch or discards: (year, fleet, box, age, run)."""
        if self.control.files[role].layout is not Layout.TEXT:
            if self.settings.most_fleets > 1:
                remedy = "Give the catch as text (type 0), with rows of box, fleet, year and ages."
                raise self.control.files[role].line.error(
                    "this type of catch file needs one fleet per box", remedy
                )
            return self._by_run(role, allowed)[:, np.newaxis]
        years = self.settings.data_years
        wanted = [(box, fleet, year) for box, fleet in self._fleets(first_fleet) for year in years]
        rows = self.table(role, TableShape(role, BOX | _FLEET | _YEAR, wanted, self.ages, allowed))
        shape = (len(years), self.settings.most_fleets + 1 - first_fleet)
        return self._place(
            rows, shape, lambda box, fleet, year: (year - years.start, fleet - first_fleet, box - 1)
        )

    def vulnerability(self) -> Array:
        """(fleet, box, age, 1)"""
        role = "vulnerability"
        rows = self.table(
            role,
            TableShape(role, BOX | _FLEET, self._fleets(1), self.ages, Range(0, 1e6), first_row_wins=True),
        )
        return self._place(rows, (self.settings.most_fleets,), lambda box, fleet: (fleet - 1, box - 1))

    def multipliers(self) -> Array:
        """(projected year, box, 1)"""
        role, years = "recruitment multiplier", [str(year) for year in self.settings.projected_years]
        table = TableShape(
            role,
            BOX,
            list(product(self.boxes)),
            lambda key: years,
            Range(0, 1e6),
            open_ended=True,
            if_short="Give a recruitment multiplier for every projected year, or end the projection earlier.",
            check_header=lambda line: require_projected_years(line, self.settings.projected_years),
        )
        rows = self.table(role, table)
        return np.array([rows[box,].values for box in self.boxes]).T[..., np.newaxis]

    def errors(self, role: str) -> Array:
        """Standard errors (box, age, 1), from rows of box and value in order of age."""
        reader, found = self.text(role), {box: list[float]() for box in (1, 2)}
        has_spare = False
        while reader.skip_headings():
            row = reader.read(
                2, "a row of box and standard error", whole=1, begins_row=lambda line, needed: True
            )
            if row.values[0] not in found or row.values[1] not in ANY:
                raise row.line.error("a row must hold a box and one standard error", "Give one row per age.")
            has_spare |= row.surplus > 0
            found[int(row.values[0])].append(max(row.values[1], 0))  # PRO-2BOX takes a negative one as none
        values = np.zeros((*self.cells, 1))
        for box, count in zip(self.boxes, self.settings.age_counts, strict=True):
            copies = len(found[box]) // count
            if copies > 1 and found[box] == found[box][:count] * copies and len(set(found[box])) > 1:
                self.findings.note(REPEATS, reader.file)
            elif len(found[box]) != count:
                cause = f"box {box} has {len(found[box])} rows, but needs one for each of {count} ages"
                if len(found[box]) < count:
                    raise _at_end(reader, cause)
                self.findings.warn(f"{cause}. The first {count} are used.", reader.file)
            values[box - 1, :count, 0] = found[box][:count]
            if has_spare and counts_up(found[box][:count]):
                text = (
                    "the second column looks like ages, but is read as the standard errors, as in PRO-2BOX."
                )
                self.findings.warn(f"{text} A row is a box and one value.", reader.file)
            elif has_spare:
                self.findings.note(SPARE_VALUES, reader.file)
        return values

    def filled(self, value: float, fleets: bool = False) -> Array:
        """`value` in every real cell: (box, age, 1), or (fleet, box, age, 1)."""
        values = np.zeros((self.settings.most_fleets, *self.cells, 1))
        for box, fleet in self._fleets(1):
            values[fleet - 1, box - 1, : self.settings.age_counts[box - 1]] = value
        return values if fleets else values[0]

    def _fleets(self, first: int) -> list[Key]:
        return [
            (box, fleet)
            for box in self.boxes
            for fleet in range(first, self.settings.boxes[box - 1].fleets + 1)
        ]

    def _place(self, rows: dict[Key, TableRow], leading: tuple[int, ...], index: Callable[..., Key]) -> Array:
        values = np.zeros((*leading, *self.cells, 1))
        for key, row in rows.items():
            values[index(*key)][: len(row.values), 0] = row.values
        return values

    def _by_run(self, role: str, allowed: Range, may_lack_years: bool = False) -> Array:
        if self.control.files[role].layout is Layout.VPA_TEXT:
            return self._vpa_text(role, allowed)
        file, settings = str(self.path(role)), self.settings
        data = self.binary(role)
        is_short = may_lack_years and has_one_year(data, settings, self.records, self._abundance_bytes())
        years = 1 if is_short else len(settings.data_years)
        values = read_by_age(file, data, settings, self.records, years, self.findings)
        if values.min() not in allowed or values.max() not in allowed:
            wrong = ~allowed.holds(values)
            runs = np.flatnonzero(wrong.any(axis=(0, 1, 2)))
            year, box, age = np.argwhere(wrong[..., runs[0]])[0]
            when = f", year {settings.data_years[year]}" if len(values) > 1 else ""
            cause = (
                f"{role} must be {allowed}, but for box {box + 1}, age {settings.first_age + age}{when} "
                f"it is {values[year, box, age, runs[0]]:g}".replace("nan", "NaN")
            )
            raise misfit(file, cause, runs, self.records)
        return values

    def _abundance_bytes(self) -> int | None:
        line = self.control.files["abundance"]
        path = line.find(self.folder) if line.layout is Layout.BINARY else None
        return path.stat().st_size if path else None

    def _vpa_text(self, role: str, allowed: Range) -> Array:
        settings, kept = self.settings, self.records.kept.tolist()
        keys = {
            "record": Range(1, 10 * size_limits.MOST_BOOTSTRAPS),
            **BOX,
            "age": Range(0, size_limits.OLDEST_AGE),
        }
        cells = [
            (box, age)
            for box in self.boxes
            for age in range(settings.first_age, settings.boxes[box - 1].plus_age + 1)
        ]
        if len(kept) * len(cells) > self.path(role).stat().st_size:
            raise refusal(
                f"the file is too short to hold {len(kept):,} runs",
                "Ask for fewer bootstraps.",
                str(self.path(role)),
            )
        wanted = [(record + 1, *cell) for record in kept for cell in cells]
        years = [str(year) for year in settings.data_years]
        remedy = (
            "To leave a bad run out, list its record in BAD.OUT and make the number of bootstraps negative."
        )
        rows = read_table(
            self.text(role), TableShape(role, keys, wanted, lambda key: years, allowed, remedy), self.findings
        )
        values = np.zeros((len(years), *self.cells, len(kept)))
        by_run = np.array([rows[key].values for key in wanted]).reshape(len(kept), len(cells), len(years))
        for index, (box, age) in enumerate(cells):
            values[:, box - 1, age - settings.first_age] = by_run[:, index].T
        return values


def _at_end(reader: FreeFormat, cause: str) -> InputError:
    last = reader.last_line
    return last.error(cause) if last else refusal("the file holds no values", file=reader.file)
