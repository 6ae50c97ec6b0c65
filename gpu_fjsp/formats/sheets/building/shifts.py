"""The shifts that a row gives, for machines or for a worker."""

import re
from collections.abc import Iterator, Sequence
from datetime import datetime

from gpu_fjsp.errors import InputError, excerpt
from gpu_fjsp.formats.labels import folded
from gpu_fjsp.formats.roles import Role
from gpu_fjsp.formats.sheets.cells.sheet import Row, is_marked_empty
from gpu_fjsp.formats.sheets.reading.table import Table
from gpu_fjsp.formats.sheets.remarks import Remarks
from gpu_fjsp.formats.sheets.vocabulary.ties import LIST_MARKS
from gpu_fjsp.formats.sheets.vocabulary.units import seconds_in
from gpu_fjsp.model.extensions.clock import Clock, shifts_of_first_week

_HOUR = 3600
_BETWEEN_SHIFTS = re.compile(r"\s*[|;\n]\s*|(?<=[0-9])\s*[,/]\s*")
_DAYS = re.compile(r"[^0-9]*")


def shift_in(table: Table, row: Row, remarks: Remarks) -> str:
    if (roles := table.hours) is None:
        shift = table.required(row, Role.SHIFT)
    else:
        begin, end = (_time_of_day(table, row, role) for role in roles)
        shift = f"{begin}-{end}"
        if not table.has(Role.DAYS):
            remarks.note(table.sheet, None, None, "with no column days, shifts hold every day")
    return f"{table.text(row, Role.DAYS)} {shift}".strip()


def shifts_of_worker(
    table: Table, row: Row, of_shifts: Sequence[Table], remarks: Remarks
) -> list[str]:
    """A cell may list several, or name those of a table of shifts."""
    roles = table.hours
    if roles and not all(is_marked_empty(table.text(row, role)) for role in roles):
        shifts = [shift_in(table, row, remarks)]
    elif is_marked_empty(text := table.text(row, Role.SHIFT)):
        return []
    else:
        days = table.text(row, Role.DAYS)
        shifts = _named_shifts(text, days, of_shifts, remarks) or list(_listed_shifts(text, days))
    for shift in shifts:
        try:
            shifts_of_first_week(Clock(datetime.min, "s", {"": [shift]}), "")
        except InputError:
            cause = f'{excerpt(shift)} is no shift such as "Mon-Fri 06:00-14:00", nor a name of one'
            table.sheet.fail(row, table.columns.get(Role.SHIFT), cause)
    return shifts


def _named_shifts(text: str, days: str, tables: Sequence[Table], remarks: Remarks) -> list[str]:
    """Empty unless all are known. The worker's own `days` replace a shift's."""
    shifts = []
    for name in map(folded, LIST_MARKS.split(text)):
        own = [
            shift_in(table, row, remarks)
            for table in tables
            for row in table.rows()
            if name and table.hours and folded(table.text(row, Role.SHIFT)) == name
        ]
        if not own:
            return []
        shifts += [_DAYS.sub(f"{days} ", shift, count=1) if days else shift for shift in own]
    return list(dict.fromkeys(shifts))


def _listed_shifts(text: str, days: str) -> Iterator[str]:
    """One without days has those of the one before."""
    for shift in filter(None, _BETWEEN_SHIFTS.split(text)):
        hours = _DAYS.sub("", shift, count=1)
        days = shift.removesuffix(hours).strip() or days
        yield f"{days} {hours}".strip()


def _time_of_day(table: Table, row: Row, role: Role) -> str:
    """Of 06:00, or of the plain hour 6."""
    column = table.columns[role]
    seconds = seconds_in(row.cell(column), None, ".")
    if seconds is None:
        seconds = table.sheet.number(row, column) * _HOUR
    hours, minutes = divmod(int(seconds) // 60, 60)
    return f"{hours:02}:{minutes:02}"
