"""The stretches of time that a row of breaks, overtime or dated shifts gives."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Any

from gpu_fjsp.errors import located
from gpu_fjsp.formats.roles import Role
from gpu_fjsp.formats.sheets.building.calendars.shifts import break_in, checked, hours_in
from gpu_fjsp.formats.sheets.building.calendars.weeks import (
    ALWAYS,
    day_name,
    days_of,
    spans_on,
    spelt,
)
from gpu_fjsp.formats.sheets.cells.sheet import Row, is_marked_empty
from gpu_fjsp.formats.sheets.reading.table import SPAN_ROLES, Table
from gpu_fjsp.formats.sheets.reading.time_format import Time, TimeFormat
from gpu_fjsp.formats.sheets.remarks import Remarks
from gpu_fjsp.formats.sheets.vocabulary.dates import is_date, time_of_day
from gpu_fjsp.model import limits
from gpu_fjsp.model.extensions.clock import UNIT_SECONDS

Dates = tuple[datetime, datetime]
_DAY = timedelta(days=1)


class CalendarRow:
    def __init__(self, table: Table, row: Row, times: TimeFormat, remarks: Remarks) -> None:
        self._table, self._row, self._times, self._remarks = table, row, times, remarks

    @property
    def is_dated(self) -> bool:
        """Whether a column of its own names its day."""
        return self._first_day is not None

    @property
    def has_hours(self) -> bool:
        """Whether it begins at a time of day, and not at a moment."""
        begins = (self._column(role) for role in (Role.START, Role.FROM))
        return any(time_of_day(self._row.cell(column)) is not None for column in begins)

    @property
    def weekly(self) -> str:
        """Its days and hours, as a shift is written."""
        table, row = self._table, self._row
        self._times.clock_for(table, None)
        return checked(table, row, f"{table.text(row, Role.DAYS)} {self._hours}".strip())

    def on_each_day(self) -> Iterator[Dates]:
        """Its hours less its break, on each of its dates."""
        table, row, (first, last) = self._table, self._row, self._days
        hours, pause = checked(table, row, self._hours), break_in(table, row)
        weekdays = days_of(ALWAYS if self._first_day == self._column(Role.DAYS) else [self.weekly])
        limits.LISTED_BREAKS.enforce((last - first).days)
        for day in (first + later * _DAY for later in range((last - first).days + 1)):
            for begin, end in spans_on(day, [hours] * (day.weekday() in weekdays)):
                pauses = (
                    [one for at in (day, day + _DAY) for one in spans_on(at, [pause])]
                    if pause
                    else []
                )
                edges = [edge for one in pauses if begin <= one[0] < one[1] <= end for edge in one]
                yield from zip([begin, *edges[1::2]], [*edges[::2], end], strict=True)

    def spans(self) -> list[list[Time]]:
        """Of a row that is not weekly."""
        if self.has_hours and self._table.text(self._row, Role.DAYS):
            return self.in_units(list(self.on_each_day()))
        if self.has_hours:
            (first, last), hours = self._days, [checked(self._table, self._row, self._hours)]
            ((begin, end),) = spans_on(first, hours)
            is_overnight = end.date() > first.date() and last > first and end.time() != first.time()
            return self.in_units([(begin, end + (last - first) - is_overnight * _DAY)])
        roles = Role.START, Role.FROM, Role.END, Role.TO, Role.START_DATE, Role.TIME
        if not self.is_dated or any(self._column(role) is not None for role in roles):
            return self._between_moments()
        first, last = self._days
        return self.in_units([(first, last + _DAY)])

    def in_units(self, spans: list[Dates]) -> list[list[Time]]:
        with located(self._table.sheet.where(self._row)):
            return [[max(self._times.since_origin(date), 0) for date in span] for span in spans]

    def _between_moments(self) -> list[list[Time]]:
        table, row, times = self._table, self._row, self._times
        begins = [role for role in (*dict(SPAN_ROLES), Role.DATE) if table.has(role)]
        first = next((role for role in begins if self._column(role) is not None), begins[0])
        last = dict(SPAN_ROLES).get(first)
        table.required(row, first)
        begin: Any = times.moment(table, row, first)
        has_end = last is not None and self._column(last) is not None
        if not has_end and self._column(Role.TIME) is not None:
            return [[max(one, 0) for one in self._by_duration(first, begin)]]
        if last is None or not table.has(last):
            table.sheet.fail(row, None, "the end or the duration is missing")
        table.required(row, last)
        end: Any = times.moment(table, row, last)
        if times.is_whole_day(table, row, column := table.columns[last]):
            cause = "an end with no time includes that day; write 00:00 to end before it"
            self._remarks.note(table.sheet, table.header, column, cause)
            end = max(times.since_origin(times.date(table, row, column) + _DAY), 0)
        if begin is None or end is None or end < begin:
            table.sheet.fail(row, None, "this break ends before it begins")
        if begin == end != 0:
            self._remarks.note(
                table.sheet, row, None, "this break has no length", kind="empty break"
            )
        return [[begin, end]]

    def _by_duration(self, role: Role, begin: Time) -> tuple[Time, Time]:
        """It may have begun before the origin."""
        table, row, times = self._table, self._row, self._times
        if is_date(row.cell(table.columns[role])):
            begin = times.since_origin(times.date(table, row, table.columns[role]))
        return begin, begin + times.duration(table, row, table.columns[Role.TIME])

    def _column(self, role: Role) -> int | None:
        """If the row fills it."""
        is_blank = is_marked_empty(self._table.text(self._row, role))
        return None if is_blank else self._table.columns[role]

    @property
    def _first_day(self) -> int | None:
        days = self._column(Role.DAYS)
        dated_days = days if is_date(self._row.cell(days)) else None
        columns = self._column(Role.DATE), self._column(Role.START_DATE), dated_days
        return next((column for column in columns if column is not None), None)

    @property
    def _days(self) -> Dates:
        """The first and the last."""
        first: Any = self._first_day
        last = self._column(Role.END_DATE)
        dates = [
            self._times.date(self._table, self._row, first if at is None else at)
            for at in (first, last)
        ]
        if dates[1] < dates[0]:
            self._table.sheet.fail(self._row, None, "its last day lies before its first")
        return dates[0], dates[1]

    @property
    def _hours(self) -> str:
        table, row = self._table, self._row
        if table.hours or table.has(Role.SHIFT):
            return hours_in(table, row)
        begin: Any = time_of_day(
            row.cell(table.columns.get(Role.START, table.columns.get(Role.FROM)))
        )
        seconds = UNIT_SECONDS[str(self._times.unit)] * self._times.duration(
            table, row, table.columns[Role.TIME]
        )
        if (length := timedelta(seconds=int(seconds))) > _DAY or not length:
            table.sheet.fail(
                row, None, "beside a time of day, a duration is above 0 and at most a day"
            )
        return f"{spelt(begin)}-{spelt((begin + length) % _DAY)}"


def as_weekly(span: Dates) -> str:
    begin, end = span
    return f"{day_name(begin.weekday())} {begin:%H:%M}-{end:%H:%M}"
