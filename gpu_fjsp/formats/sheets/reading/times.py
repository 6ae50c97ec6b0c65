"""The times in a file's cells, in one unit. Moments may be dates."""

import re
from collections.abc import Iterator
from datetime import datetime, time
from decimal import Decimal
from typing import Any

from gpu_fjsp.errors import InputError, excerpt, located
from gpu_fjsp.formats.format import ReadOptions
from gpu_fjsp.formats.sheets.cells.sheet import Row, Sheet, is_marked_empty
from gpu_fjsp.formats.sheets.reading.reading import TIMED_ROLES, Reading
from gpu_fjsp.formats.sheets.reading.setup_titles import unit_of_sheet
from gpu_fjsp.formats.sheets.reading.table import Table
from gpu_fjsp.formats.sheets.vocabulary import dates
from gpu_fjsp.formats.sheets.vocabulary.units import plain_unit, seconds_in
from gpu_fjsp.model.extensions.clock import UNIT_SECONDS, Clock, in_unit

Time = int | Decimal

_MOMENTS = ("due", "release", "ready", "start", "end", "start_date", "end_date")
_TIME_OF_DAY = re.compile(r"([01]?[0-9]|2[0-3]):[0-5][0-9](:[0-5][0-9])?")
_SPAN_KINDS = ("breaks", "breakdowns")
_ORIGIN_HINT = "say when the plan begins with --origin DATE"


class Times:
    """The shop's unit is the finest that the file names, so that every conversion is exact."""

    def __init__(self, reading: Reading, settings: dict[str, str], options: ReadOptions) -> None:
        self._reading = reading
        self._numbers_are_dates = options.date_order is not None
        self._dated_columns: set[tuple[Sheet, int]] = set()
        self._untitled_unit = options.unit or settings.get("unit")
        self._is_unit_set = "unit" in settings
        self._named_units: dict[str, str] = {}
        """Each with a place that names it."""
        self._untitled: list[tuple[Table, int | None]] = []
        """Columns and matrices of numbers with no unit."""
        self._units: dict[tuple[Table, int], str | None] = {}
        self._orders: set[str] = set()
        self._has_dates = bool(
            reading.tables["shifts"] and (options.origin or "origin" in settings)
        )
        self._survey()
        self._order = options.date_order or (min(self._orders) if self._orders else None)
        self.unit = reading.unit = self._common_unit()
        self.clock = self._clock(options.origin or settings.get("origin"))

    def duration(self, table: Table, row: Row, column: int) -> Time:
        return self.in_cell(table.sheet, row, column, self._units[table, column])

    def in_cell(
        self, sheet: Sheet, row: Row, column: int, unit: str | None, *, is_signed: bool = False
    ) -> Time:
        if (seconds := _seconds_at(sheet, row, column, unit)) is not None:
            return in_unit(seconds, self.unit or "min")  # type: ignore[return-value]
        number = sheet.number(row, column, is_signed=is_signed)
        own = plain_unit(unit or self._untitled_unit or "") or self.unit
        if own == self.unit:
            return number
        return number * (UNIT_SECONDS[str(own)] // UNIT_SECONDS[str(self.unit)])

    def moment(self, table: Table, row: Row, role: str) -> Time | None:
        """None for a blank. Only a due date may stay before the origin."""
        sheet, column = table.sheet, table.columns.get(role)
        if column is None or is_marked_empty(row.text(column)):
            return None
        cell = row.cell(column)
        if self._numbers_are_dates and (sheet, column) in self._dated_columns:
            cell = dates.date_in_number(row.text(column))
        if _is_time_of_day(cell):
            sheet.fail(row, column, f"{excerpt(cell)} is a time of day with no date")
        if not dates.is_date(cell):
            return self.in_cell(
                sheet, row, column, self._units[table, column], is_signed=role == "due"
            )
        if self.clock is None:
            sheet.fail(table.header, column, f"it holds dates; {_ORIGIN_HINT}")
        with located(sheet.where(row, column)):
            since = dates.date_of(cell, self._order, self.clock.origin) - self.clock.origin
            moment: Any = in_unit(round(since.total_seconds()), self.clock.unit)
        return moment if role == "due" else max(moment, 0)

    def _timed_columns(self) -> Iterator[tuple[Table, int, bool]]:
        """Each with whether it holds moments."""
        for kind, tables in self._reading.tables.items():
            for table in tables if kind not in ("shifts", "routes", "setup_matrices") else ():
                yield from ((table, column, False) for column in table.machines)
                for role, column in table.columns.items():
                    is_moment = role in _MOMENTS or (kind in _SPAN_KINDS and role != "machine")
                    if is_moment or role in TIMED_ROLES:
                        yield table, column, is_moment

    def _survey(self) -> None:
        for table, column, is_moment in self._timed_columns():
            cells = [(row, row.cell(column)) for row in table.rows()]
            cells = [(row, cell) for row, cell in cells if not is_marked_empty(str(cell))]
            if is_moment:
                cells = self._survey_dates(table, column, cells)
            unit = table.unit(column) or (None if is_moment else unit_of_sheet(table))
            self._units[table, column] = unit
            self._survey_durations(table, column, unit, cells)
        for table in self._reading.tables["setup_matrices"]:
            self._survey_matrices(table)

    def _survey_matrices(self, table: Table) -> None:
        unit, place = unit_of_sheet(table), table.sheet.place
        bodies = (row.cells[row.filled[0] + 1 :] for row in table.sheet.rows[1:])
        carried = {seconds_in(cell, unit, ".") for cells in bodies for cell in cells} - {None}
        for seconds in carried:
            self._note_duration(seconds, place)
        if unit:
            self._named_units.setdefault(plain_unit(unit), place)
        elif not carried:
            self._untitled.append((table, None))

    def _survey_dates(
        self, table: Table, column: int, cells: list[tuple[Row, Any]]
    ) -> list[tuple[Row, Any]]:
        """Returns the cells that are no dates."""
        self._orders.update(filter(None, (dates.evident_order(cell) for _, cell in cells)))
        self._has_dates |= any(dates.is_date(cell) for _, cell in cells)
        if cells and all(dates.date_in_number(row.text(column)) for row, _ in cells):
            self._dated_columns.add((table.sheet, column))
            if self._numbers_are_dates:
                return []
            cause = (
                f"numbers such as {cells[0][0].text(column)} look like dates, but are read as "
                "times; if they are dates, say --origin DATE and --date-order dmy"
            )
            self._reading.note(table.sheet, table.header, column, cause)
        return [(row, cell) for row, cell in cells if not dates.is_date(cell)]

    def _survey_durations(
        self, table: Table, column: int, unit: str | None, cells: list[tuple[Row, Any]]
    ) -> None:
        place = excerpt(table.header.text(column))
        plain, carried = [], False
        for row, cell in cells:
            with self._reading.problems.gathering():
                seconds = _seconds_at(table.sheet, row, column, unit)
                self._note_duration(seconds, place)
                carried |= seconds is not None
                plain += [row] * (seconds is None and str(cell) != "0")
        if plain and unit:
            self._named_units.setdefault(plain_unit(unit), place)
        elif plain and carried and not self._untitled_unit:
            cause = "this number has no unit, unlike others in its column; give one, or say --unit"
            self._reading.refuse(table.sheet, plain[0], column, cause)
        elif plain:
            self._untitled.append((table, column))

    def _note_duration(self, seconds: Time | None, place: str) -> None:
        if seconds is not None:
            self._named_units.setdefault("s" if seconds % 60 else "min", place)

    def _common_unit(self) -> str | None:
        named = self._named_units
        both = " and ".join(f"{unit} ({place})" for unit, place in named.items())
        units = {*named, *filter(None, [self._untitled_unit])}
        if len(units) > 1 and not units <= UNIT_SECONDS.keys():
            raise InputError(f"times in {both} cannot be converted; give them in s, min, h or d")
        for table, column in self._untitled if named and not self._untitled_unit else ():
            title = "the matrix" if column is None else excerpt(table.header.text(column))
            remedy = "put its unit in its title, or say --unit"
            if len(named) > 1:
                cause = f"{title} has no unit, and others are in {both}; {remedy}"
                self._reading.refuse(table.sheet, table.header, column, cause)
            else:
                cause = f"{title} has no unit, and is read in {both}; if that is wrong, {remedy}"
                self._reading.note(table.sheet, table.header, column, cause)
        if len(units) == 1 and not self._untitled_unit:
            self._untitled_unit = next(iter(units))
        is_set = self._is_unit_set and units == {self._untitled_unit}
        if self._has_dates and units and units <= {"h", "d"} and not is_set:
            units.add("min")  # 06:20 is no decimal number of hours
        return min(units, key=lambda unit: UNIT_SECONDS.get(unit, 0), default=None)

    def _clock(self, origin: str | datetime | None) -> Clock | None:
        if origin is None:
            return None
        if self.unit not in UNIT_SECONDS:
            raise InputError(
                "dates need the unit of the times; say --unit, or title them as `time (min)`"
            )
        with located("the origin"):
            return Clock(dates.date_of(origin, self._order, datetime.now()), str(self.unit))


def _seconds_at(sheet: Sheet, row: Row, column: int, unit: str | None) -> Time | None:
    try:
        return seconds_in(row.cell(column), unit, sheet.decimal)
    except InputError as error:
        sheet.fail(row, column, str(error))


def _is_time_of_day(cell: Any) -> bool:
    return isinstance(cell, time) or (isinstance(cell, str) and bool(_TIME_OF_DAY.fullmatch(cell)))
