"""The times in a file's cells, in one unit. Moments may be dates."""

import re
from collections.abc import Mapping, Set
from dataclasses import dataclass
from datetime import time
from decimal import Decimal
from typing import Any

from gpu_fjsp.errors import InputError, excerpt, located
from gpu_fjsp.formats.roles import WAIT_ROLES, Role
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
    Role.START,
    Role.END,
)
_TIME_OF_DAY = re.compile(r"([01]?[0-9]|2[0-3]):[0-5][0-9](:[0-5][0-9])?")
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

    def duration(self, table: Table, row: Row, column: int) -> Time:
        return self.in_cell(table.sheet, row, column, self.units[table, column])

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
        sheet, column = table.sheet, table.columns.get(role)
        if column is None or is_marked_empty(row.text(column)):
            return None
        cell = row.cell(column)
        if (sheet, column) in self.dated_columns:
            cell = dates.date_in_number(row.text(column))
        if _is_time_of_day(cell):
            sheet.fail(row, column, f"{excerpt(cell)} is a time of day with no date")
        if not dates.is_date(cell):
            return self.in_cell(
                sheet, row, column, self.units[table, column], is_signed=role == Role.DUE
            )
        if self.clock is None:
            sheet.fail(table.header, column, f"it holds dates; {_ORIGIN_HINT}")
        with located(sheet.where(row, column)):
            since = dates.date_of(cell, self.date_order, self.clock.origin) - self.clock.origin
            moment: Any = in_unit(round(since.total_seconds()), self.clock.unit)
        return moment if role == Role.DUE else max(moment, 0)


def seconds_at(sheet: Sheet, row: Row, column: int, unit: str | None) -> Time | None:
    try:
        return seconds_in(row.cell(column), unit, sheet.decimal)
    except InputError as error:
        sheet.fail(row, column, str(error))


def _is_time_of_day(cell: Any) -> bool:
    return isinstance(cell, time) or (isinstance(cell, str) and bool(_TIME_OF_DAY.fullmatch(cell)))
