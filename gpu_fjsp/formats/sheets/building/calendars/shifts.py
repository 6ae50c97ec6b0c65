"""The shifts that a row gives, for machines or for a worker."""

import re
from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta

from gpu_fjsp.errors import InputError, excerpt
from gpu_fjsp.formats.labels import folded
from gpu_fjsp.formats.roles import Role
from gpu_fjsp.formats.sheets.building.calendars.weeks import span_on, spelt, without
from gpu_fjsp.formats.sheets.cells.sheet import Row, is_marked_empty
from gpu_fjsp.formats.sheets.reading.table import Table
from gpu_fjsp.formats.sheets.remarks import Remarks
from gpu_fjsp.formats.sheets.vocabulary.dates import time_of_day
from gpu_fjsp.formats.sheets.vocabulary.ties import LIST_MARKS
from gpu_fjsp.formats.sheets.vocabulary.units import seconds_in
from gpu_fjsp.model.extensions.clock import UNIT_SECONDS, parse_shift

_BETWEEN_SHIFTS = re.compile(r"\s*[|;\n]\s*|(?<=[0-9])\s*[,/]\s*")
_LUNCH_HOURS, _EARLY_AFTERNOON = range(11, 13), range(1, 3)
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
    roles = table.hours
    if roles is None:
        return in_24_hours(table.required(row, Role.SHIFT))
    return "-".join(spelt(time_in(table, row, role)) for role in roles)


def worked_shifts(table: Table, row: Row, remarks: Remarks, days: str = "") -> list[str]:
    """The row's shift, in pieces if it has a break. Other `days` replace its own."""
    shift = shift_in(table, row, remarks)
    shift = checked(table, row, _DAYS.sub(f"{days} ", shift, count=1) if days else shift)
    pause = break_in(table, row)
    return without([shift], [pause]) if pause else [shift]


def break_in(table: Table, row: Row) -> str | None:
    roles = Role.BREAK_START, Role.BREAK_END
    if all(is_marked_empty(table.text(row, role)) for role in roles):
        return None
    if not table.has(*roles):
        table.sheet.fail(row, None, "a break needs both its start and its end")
    return daily_break(table, row, "-".join(spelt(time_in(table, row, role)) for role in roles))


def daily_break(table: Table, row: Row, hours: str) -> str:
    """12:30 to 1:00 is no break of half a day."""
    begin, end = span_on(datetime.min, hours)
    if begin.hour in _LUNCH_HOURS and end.date() > begin.date() and end.hour in _EARLY_AFTERNOON:
        table.sheet.fail(row, None, f"{excerpt(hours)} ends at night; write hours from 0 to 24")
    return hours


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
        shifts = worked_shifts(table, row, remarks)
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
            for shift in worked_shifts(table, row, remarks, days)
        ]
        if not own:
            return []
        shifts += own
    return list(dict.fromkeys(shifts))


def _listed_shifts(text: str, days: str) -> Iterator[str]:
    """One without days has those of the one before."""
    for shift in filter(None, _BETWEEN_SHIFTS.split(text)):
        hours = _DAYS.sub("", shift, count=1)
        days = shift.removesuffix(hours).strip() or days
        yield f"{days} {in_24_hours(hours)}".strip()


def in_24_hours(text: str) -> str:
    def converted(match: re.Match[str]) -> str:
        time = time_of_day(match[0])
        return match[0] if time is None else spelt(time)

    return _IN_12_HOURS.sub(converted, text)


def time_in(table: Table, row: Row, role: Role) -> timedelta:
    """Of 06:00, of 6 AM, or of the plain hour 6."""
    column = table.columns[role]
    if (time := time_of_day(row.cell(column))) is not None:
        return time
    if (seconds := seconds_in(row.cell(column), None, ".")) is None:
        seconds = table.sheet.number(row, column) * UNIT_SECONDS["h"]
    if seconds > timedelta(days=1).total_seconds():
        table.sheet.fail(row, column, f"{excerpt(row.text(column))} is no time of day")
    return timedelta(seconds=int(seconds))
