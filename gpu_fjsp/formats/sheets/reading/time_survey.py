"""Finding the units of a file's times, and how it writes dates."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime, time, timedelta
from typing import Any

from gpu_fjsp.errors import InputError, excerpt, located
from gpu_fjsp.formats.format import ReadOptions
from gpu_fjsp.formats.roles import SPAN_KINDS, WAIT_ROLES, Kind, Role
from gpu_fjsp.formats.sheets.cells.sheet import Row, Sheet, is_marked_empty
from gpu_fjsp.formats.sheets.reading.setup_titles import unit_of_sheet
from gpu_fjsp.formats.sheets.reading.table import Table
from gpu_fjsp.formats.sheets.reading.time_format import TIMED_ROLES, Time, TimeFormat, seconds_at
from gpu_fjsp.formats.sheets.remarks import Remarks
from gpu_fjsp.formats.sheets.vocabulary import dates
from gpu_fjsp.formats.sheets.vocabulary.units import plain_unit, seconds_in
from gpu_fjsp.model.extensions.clock import UNIT_SECONDS, Clock

_MOMENTS = (
    Role.DUE,
    Role.RELEASE,
    Role.READY,
    Role.SETUP_START,
    Role.START,
    Role.END,
    Role.START_DATE,
    Role.END_DATE,
)
_OF_SPANS = (Role.FROM, Role.TO, Role.DATE)
_LEAST_DOUBTFUL_HOURS = 10
_UNTIMED_KINDS = (Kind.SHIFTS, Kind.WORKERS, Kind.ROUTES, Kind.SETUP_MATRICES)


class TimeSurvey:
    def __init__(
        self,
        tables: Mapping[Kind, Sequence[Table]],
        settings: dict[str, str],
        options: ReadOptions,
        remarks: Remarks,
    ) -> None:
        self._tables = tables
        self._remarks = remarks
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
            tables_with_shifts(tables) and (options.origin or "origin" in settings)
        )
        self._has_due_setting = "due dates" in settings
        self._survey()
        self._order = options.date_order or (min(self._orders) if self._orders else None)
        self._unit = self._common_unit()
        clock = self._clock(options.origin or settings.get("origin"))
        self.format = TimeFormat(
            *(self._unit, self._units, self._untitled_unit, self._dated_columns, self._order),
            clock=clock,
            is_due_at_days_end=settings.get("due dates") == "end of day",
        )

    def _timed_columns(self) -> Iterator[tuple[Table, int, bool]]:
        """Each with whether it holds moments."""
        for kind, tables in self._tables.items():
            for table in tables if kind not in _UNTIMED_KINDS else ():
                yield from ((table, column, False) for column in table.machines)
                for role, column in table.columns.items():
                    is_moment = role in _MOMENTS or (kind in SPAN_KINDS and role in _OF_SPANS)
                    is_clock = kind == Kind.MACHINES and role in (Role.START, Role.END)
                    if (is_moment or role in TIMED_ROLES) and not is_clock:
                        yield table, column, is_moment

    def _survey(self) -> None:
        for table, column, is_moment in self._timed_columns():
            cells = _distinct_cells(table, column)
            if is_moment:
                cells = self._survey_dates(table, column, cells)
            unit = table.unit(column) or (None if is_moment else unit_of_sheet(table))
            self._units[table, column] = unit
            self._survey_durations(table, column, unit, cells)
        for table in self._tables[Kind.SETUP_MATRICES]:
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
        self._has_dates |= any(dates.is_date(one) or dates.is_within_a_day(one) for _, one in cells)
        cells = [(row, cell) for row, cell in cells if not dates.is_within_a_day(cell)]
        is_due = column == table.columns.get(Role.DUE)
        if (
            is_due
            and not self._has_due_setting
            and any(dates.is_whole_day(one) for _, one in cells)
        ):
            cause = (
                "a due date with no time stands for 00:00, so an order that ends on that day is "
                "late; set due dates to end of day in a table of settings, or to start of day"
            )
            self._remarks.note(table.sheet, table.header, column, cause)
        if cells and all(dates.date_in_number(row.text(column)) for row, _ in cells):
            if self._numbers_are_dates:
                self._dated_columns.add((table.sheet, column))
                return []
            cause = (
                f"numbers such as {cells[0][0].text(column)} look like dates, but are read as "
                "times; if they are dates, say --origin DATE and --date-order dmy"
            )
            self._remarks.note(table.sheet, table.header, column, cause)
        return [(row, cell) for row, cell in cells if not dates.is_date(cell)]

    def _survey_durations(
        self, table: Table, column: int, unit: str | None, cells: list[tuple[Row, Any]]
    ) -> None:
        place = excerpt(table.header.text(column))
        plain, carried = [], False
        for row, cell in cells:
            with self._remarks.gathering():
                seconds = seconds_at(table.sheet, row, column, unit)
                self._note_duration(seconds, place)
                carried |= seconds is not None
                plain += [row] * (seconds is None and str(cell) != "0")
        if unit == "min" and ":" not in place:
            self._doubt_colons(table, column, cells)
        if plain and unit:
            self._named_units.setdefault(plain_unit(unit), place)
        elif plain and carried and not self._untitled_unit:
            cause = "this number has no unit, unlike others in its column; give one, or say --unit"
            self._remarks.refuse(table.sheet, plain[0], column, cause)
        elif plain:
            self._untitled.append((table, column))

    def _doubt_colons(self, table: Table, column: int, cells: list[tuple[Row, Any]]) -> None:
        """Under a title in minutes, 1:30 is likely an hour and a half, and 45:00 is not 45 h."""
        remedy = "title the column (h:mm) or (m:ss)"
        for row, cell in cells:
            if isinstance(cell, time | timedelta) or str(cell).count(":") == 1:
                hours = (seconds_in(cell, None, ".") or 0) // UNIT_SECONDS["h"]
                if hours >= _LEAST_DOUBTFUL_HOURS:
                    cause = f"{excerpt(cell)} may be hours and minutes, or minutes and seconds"
                    self._remarks.refuse(table.sheet, row, column, f"{cause}; {remedy}")
                    break
                cause = f"times with a colon are read as hours and minutes; to be sure, {remedy}"
                self._remarks.note(table.sheet, table.header, column, cause)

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
            if len(named) > 1 or self._is_unit_of_long_waits():
                cause = f"{title} has no unit, and others are in {both}; {remedy}"
                self._remarks.refuse(table.sheet, table.header, column, cause)
            else:
                cause = f"{title} has no unit, and is read in {both}; if that is wrong, {remedy}"
                self._remarks.note(table.sheet, table.header, column, cause)
        if len(units) == 1 and not self._untitled_unit:
            self._untitled_unit = next(iter(units))
        is_set = self._is_unit_set and units == {self._untitled_unit}
        if self._has_dates and units and units <= {"h", "d"} and not is_set:
            units.add("min")  # 06:20 is no decimal number of hours
        return min(units, key=lambda unit: UNIT_SECONDS.get(unit, 0), default=None)

    def _is_unit_of_long_waits(self) -> bool:
        """Waits in hours or days say little of the unit of work."""
        naming = [(table, column) for (table, column), unit in self._units.items() if unit]
        are_waits = (column in map(table.columns.get, WAIT_ROLES) for table, column in naming)
        return self._named_units.keys() <= {"h", "d"} and bool(naming) and all(are_waits)

    def _clock(self, origin: str | datetime | None) -> Clock | None:
        if origin is None:
            return None
        if self._unit not in UNIT_SECONDS:
            raise InputError(
                "dates need the unit of the times; say --unit, or title them as `time (min)`"
            )
        with located("the origin"):
            return Clock(dates.date_of(origin, self._order, datetime.now()), str(self._unit))


def tables_with_shifts(tables: Mapping[Kind, Sequence[Table]]) -> list[Table]:
    lists = (*tables[Kind.WORKERS], *tables[Kind.MACHINES])
    return [*tables[Kind.SHIFTS], *(one for one in lists if one.has_shifts)]


def _distinct_cells(table: Table, column: int) -> list[tuple[Row, Any]]:
    """Those that are filled, each with the first row that has it."""
    firsts: dict[tuple[type, Any], Row] = {}
    for row in table.rows():
        cell = row.cell(column)
        firsts.setdefault((type(cell), cell), row)
    return [(row, cell) for (_, cell), row in firsts.items() if not is_marked_empty(str(cell))]
