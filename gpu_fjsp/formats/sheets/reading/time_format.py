"""The times in a file's cells, in one unit. Moments may be dates."""

from collections.abc import Mapping, Set
from dataclasses import dataclass, field
from datetime import datetime, time, timedelta
from decimal import Decimal
from typing import Any

from gpu_fjsp.errors import InputError, excerpt, located
from gpu_fjsp.formats.roles import MOMENT_ROLES, WAIT_ROLES, Role
from gpu_fjsp.formats.sheets.cells.sheet import Row, Sheet, is_marked_empty
from gpu_fjsp.formats.sheets.reading.table import Table
from gpu_fjsp.formats.sheets.vocabulary import dates
from gpu_fjsp.formats.sheets.vocabulary.units import plain_unit, seconds_in
from gpu_fjsp.model.extensions.clock import UNIT_SECONDS, Clock, in_unit

Time = int | Decimal

TIMED_ROLES = (
    Role.TIME,
    Role.PIECE_TIME,
    Role.SETUP,
    *WAIT_ROLES,
    Role.DUE,
    Role.RELEASE,
    Role.READY,
    *MOMENT_ROLES,
    Role.REMAINING,
)
_ORIGIN_HINT = "say when the plan begins with --origin DATE"


@dataclass(frozen=True)
class TimeFormat:
    unit: str | None
    """The shop's: the finest that the file names, so that every conversion is exact."""
    units: Mapping[tuple[Table, int], str | None]
    """Of each column of times, as its title or its sheet has it."""
    untitled_unit: str | None
    dated_columns: Set[tuple[Sheet, int]]
    """Those whose plain numbers are dates."""
    date_order: str | None
    clock: Clock | None
    is_due_at_days_end: bool
    _known: dict[tuple[Any, ...], Any] = field(default_factory=dict, repr=False, compare=False)
    """What has been made of cells, since a column repeats few values."""

    def duration(self, table: Table, row: Row, column: int) -> Time:
        cell = row.cell(column)
        if (key := ("duration", table, column, type(cell), cell)) not in self._known:
            self._known[key] = self.in_cell(table.sheet, row, column, self.units[table, column])
        return self._known[key]

    def in_cell(
        self, sheet: Sheet, row: Row, column: int, unit: str | None, *, is_signed: bool = False
    ) -> Time:
        if (seconds := seconds_at(sheet, row, column, unit)) is not None:
            return in_unit(seconds, self.unit or "min")  # type: ignore[return-value]
        number = sheet.number(row, column, is_signed=is_signed)
        own = plain_unit(unit or self.untitled_unit or "") or self.unit
        if own == self.unit:
            return number
        return number * (UNIT_SECONDS[str(own)] // UNIT_SECONDS[str(self.unit)])

    def moment(self, table: Table, row: Row, role: Role) -> Time | None:
        """None for a blank. Only a due date may stay before the origin."""
        cell = row.cell(table.columns.get(role))
        if (key := ("moment", table, role, type(cell), cell)) not in self._known:
            is_blank = is_marked_empty(table.text(row, role))
            self._known[key] = None if is_blank else self._moment(table, row, role)
        return self._known[key]

    def _moment(self, table: Table, row: Row, role: Role) -> Time:
        sheet, column = table.sheet, table.columns[role]
        cell = self._cell(table, row, column)
        if dates.is_within_a_day(cell):
            sheet.fail(row, column, f"{excerpt(cell)} is a time of day with no date")
        if not dates.is_date(cell):
            return self.in_cell(
                sheet, row, column, self.units[table, column], is_signed=role == Role.DUE
            )
        date = self.date(table, row, column)
        if role == Role.DUE and self.is_due_at_days_end and self.is_whole_day(table, row, column):
            date += timedelta(days=1)
        with located(sheet.where(row, column)):
            moment = self.since_origin(date)
        return moment if role == Role.DUE else max(moment, 0)

    def reported(self, table: Table, row: Row, role: Role) -> Time | None:
        """A moment that may lie before the origin. A date is cut to the minute."""
        column = table.columns[role]
        if not dates.is_date(self._cell(table, row, column)):
            return self.in_cell(table.sheet, row, column, self.units[table, column], is_signed=True)
        date = self.date(table, row, column)
        with located(table.sheet.where(row, column)):
            return self.since_origin(
                date if self.unit == "s" else date.replace(second=0, microsecond=0)
            )

    def date(self, table: Table, row: Row, column: int) -> datetime:
        cell = self._cell(table, row, column)
        if (key := ("date", type(cell), cell)) not in self._known:
            origin = self.clock_for(table, column).origin
            with located(table.sheet.where(row, column)):
                self._known[key] = dates.date_of(cell, self.date_order, origin)
        return self._known[key]

    def is_whole_day(self, table: Table, row: Row, column: int) -> bool:
        cell = self._cell(table, row, column)
        is_number = (table.sheet, column) in self.dated_columns and isinstance(cell, datetime)
        is_plain = is_number or dates.is_whole_day(cell)
        return is_plain and self.date(table, row, column).time() == time()

    def since_origin(self, date: datetime) -> Any:
        assert self.clock is not None
        return in_unit(round((date - self.clock.origin).total_seconds()), self.clock.unit)

    def span(self, edges: tuple[datetime, datetime]) -> list[Any]:
        """What lies before the origin is cut off."""
        return [max(self.since_origin(edge), 0) for edge in edges]

    def clock_for(self, table: Table, column: int | None) -> Clock:
        cause = f"it holds dates; {_ORIGIN_HINT}"
        return self.clock or table.sheet.fail(table.header, column, cause)

    def _cell(self, table: Table, row: Row, column: int) -> Any:
        is_dated = (table.sheet, column) in self.dated_columns
        return dates.date_in_number(row.text(column)) if is_dated else row.cell(column)


def seconds_at(sheet: Sheet, row: Row, column: int, unit: str | None) -> Time | None:
    try:
        return seconds_in(row.cell(column), unit, sheet.decimal)
    except InputError as error:
        sheet.fail(row, column, str(error))
