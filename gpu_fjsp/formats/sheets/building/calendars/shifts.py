"""The shifts that a row gives, for machines or for a worker."""

import re
from collections.abc import Iterator, Sequence
from datetime import timedelta

from gpu_fjsp.errors import InputError, excerpt
from gpu_fjsp.formats.labels import folded
from gpu_fjsp.formats.roles import Role
from gpu_fjsp.formats.sheets.building.calendars.weeks import spelt, without
from gpu_fjsp.formats.sheets.cells.sheet import Row, is_marked_empty
from gpu_fjsp.formats.sheets.reading.table import HOUR_ROLES, Table
from gpu_fjsp.formats.sheets.remarks import Remarks
from gpu_fjsp.formats.sheets.vocabulary.dates import time_of_day
from gpu_fjsp.formats.sheets.vocabulary.ties import LIST_MARKS
from gpu_fjsp.formats.sheets.vocabulary.units import seconds_in
from gpu_fjsp.model.extensions.clock import parse_shift

_BETWEEN_SHIFTS = re.compile(r"\s*[|;\n]\s*|(?<=[0-9])\s*[,/]\s*")
_CLOSED = ("0", "off", "closed")
_IN_12_HOURS = re.compile(r"[0-9]{1,2}(:[0-9]{2})? ?[ap]\.?m\.?", re.IGNORECASE)
_DAYS = re.compile(r"[^0-9]*")


def shift_in(table: Table, row: Row, remarks: Remarks) -> str:
    """Without its break."""
    if table.hours and not table.has(Role.DAYS):
        remarks.note(table.sheet, None, None, "with no column days, shifts hold every day")
    return f"{table.text(row, Role.DAYS)} {hours_in(table, row)}".strip()


def hours_in(table: Table, row: Row) -> str:
    """As 06:00-14:00."""
    roles = next((pair for pair in HOUR_ROLES if table.has(*pair)), None)
    if roles is None:
        return _in_24_hours(table.required(row, Role.SHIFT))
    return "-".join(_time_of_day(table, row, role) for role in roles)


def worked_shifts(table: Table, row: Row, remarks: Remarks) -> list[str]:
    """The row's shift, in pieces if it has a break."""
    shift = checked(table, row, shift_in(table, row, remarks))
    pause = break_in(table, row)
    return without([shift], [pause]) if pause else [shift]


def break_in(table: Table, row: Row) -> str | None:
    roles = Role.BREAK_START, Role.BREAK_END
    if all(is_marked_empty(table.text(row, role)) for role in roles):
        return None
    if not table.has(*roles):
        table.sheet.fail(row, None, "a break needs both its start and its end")
    return "-".join(_time_of_day(table, row, role) for role in roles)


def checked(table: Table, row: Row, shift: str, column: int | None = None) -> str:
    try:
        parse_shift(shift)
    except InputError:
        cause = f'{excerpt(shift)} is no shift such as "Mon-Fri 06:00-14:00", nor a name of one'
        table.sheet.fail(row, column or table.columns.get(Role.SHIFT), cause)
    return shift


def shifts_by_weekday(table: Table, row: Row) -> list[str]:
    """From a column for each day."""
    return [
        checked(table, row, shift, column)
        for column, day in table.weekdays.items()
        if not is_marked_empty(text := row.text(column)) and folded(text) not in _CLOSED
        for shift in _listed_shifts(text, day.removesuffix("."))
    ]


def own_shifts(table: Table, row: Row, of_shifts: Sequence[Table], remarks: Remarks) -> list[str]:
    """Of a machine or a worker. A cell may list several, or name those of a table of shifts."""
    roles = table.hours
    if roles and not all(is_marked_empty(table.text(row, role)) for role in roles):
        shifts = [shift_in(table, row, remarks)]
    elif is_marked_empty(text := table.text(row, Role.SHIFT)):
        return []
    else:
        days = table.text(row, Role.DAYS)
        shifts = _named_shifts(text, days, of_shifts, remarks) or list(_listed_shifts(text, days))
    return [checked(table, row, shift) for shift in shifts]


def _named_shifts(text: str, days: str, tables: Sequence[Table], remarks: Remarks) -> list[str]:
    """Empty unless all are known. The worker's own `days` replace a shift's."""
    shifts = []
    for name in map(folded, LIST_MARKS.split(text)):
        own = [
            shift
            for table in tables
            for row in table.rows()
            if name and table.hours and folded(table.text(row, Role.SHIFT)) == name
            for shift in worked_shifts(table, row, remarks)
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
        yield f"{days} {_in_24_hours(hours)}".strip()


def _in_24_hours(text: str) -> str:
    def converted(match: re.Match[str]) -> str:
        time = time_of_day(match[0])
        return match[0] if time is None else spelt(time)

    return _IN_12_HOURS.sub(converted, text)


def _time_of_day(table: Table, row: Row, role: Role) -> str:
    """Of 06:00, of 6 AM, or of the plain hour 6."""
    column = table.columns[role]
    if (time := time_of_day(row.cell(column))) is not None:
        return spelt(time)
    if (seconds := seconds_in(row.cell(column), None, ".")) is not None:
        return spelt(timedelta(seconds=int(seconds)))
    return spelt(timedelta(hours=float(table.sheet.number(row, column))))
