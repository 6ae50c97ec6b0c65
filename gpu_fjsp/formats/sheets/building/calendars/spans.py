"""The stretches of time that a row of breaks, overtime or dated shifts gives."""

from collections.abc import Iterator
from datetime import MAXYEAR, datetime, time, timedelta
from enum import Enum, auto
from typing import Any, NoReturn

from gpu_fjsp.errors import located
from gpu_fjsp.formats.roles import Role
from gpu_fjsp.formats.sheets.building.calendars import shifts, weeks
from gpu_fjsp.formats.sheets.cells.sheet import Row, is_marked_empty
from gpu_fjsp.formats.sheets.reading.table import Table
from gpu_fjsp.formats.sheets.reading.time_format import Time, TimeFormat
from gpu_fjsp.formats.sheets.remarks import Remarks
from gpu_fjsp.formats.sheets.vocabulary.dates import is_date, time_of_day
from gpu_fjsp.model import limits
from gpu_fjsp.model.extensions.clock import UNIT_SECONDS

Dates = tuple[datetime, datetime]
_DAY = timedelta(days=1)


class Shape(Enum):
    WEEKLY = auto()
    """Hours, perhaps with weekdays."""
    DATED = auto()
    """Hours, on one date or from one to another."""
    WHOLE_DAYS = auto()
    MOMENTS = auto()
    """A begin with an end or a duration, each a number or a date with its time."""


class CalendarRow:
    def __init__(self, table: Table, row: Row, times: TimeFormat, remarks: Remarks) -> None:
        self._table, self._row, self._times, self._remarks = table, row, times, remarks
        has_dated_days = is_date(row.cell(table.columns.get(Role.DAYS)))
        self._weekdays = "" if has_dated_days else table.text(row, Role.DAYS)
        self._day = self._filled(Role.DATE, Role.START_DATE, *[Role.DAYS] * has_dated_days)
        self._begin = self._filled(Role.START, Role.FROM)
        self._end = self._filled(Role.END, Role.TO)
        self._first: Any = self._begin or self._day
        self._last = self._end or self._filled(Role.END_DATE)
        self.shape = self._shape()

    def _shape(self) -> Shape:
        begin = self._begin and self._cell(self._begin)
        expects_hours = self._day or self._weekdays or "lunch" in self._table.sheet.title.lower()
        has_hours = self._begin and not is_date(begin) and expects_hours
        if has_hours or time_of_day(begin) is not None or self._filled(Role.SHIFT):
            return Shape.DATED if self._day and not self._is_open_ended() else Shape.WEEKLY
        if self._first is None:
            self._fail("the start is missing")
        are_days = all(self._is_whole_day(role) for role in (self._first, self._last) if role)
        return Shape.WHOLE_DAYS if are_days or self._is_lone_midnight() else Shape.MOMENTS

    def _is_lone_midnight(self) -> bool:
        """A database exports a holiday's date with the time 00:00."""
        is_lone = not any(map(self._table.has, (Role.END, Role.TO, Role.END_DATE, Role.TIME)))
        is_day = self._first == Role.DATE and is_date(self._cell(Role.DATE))
        return is_lone and is_day and self._date(Role.DATE).time() == time()

    def _is_open_ended(self) -> bool:
        """Weekly hours that hold from a date on."""
        if self._day != Role.START_DATE or not self._weekdays:
            return False
        if self._filled(Role.END_DATE) and self._date(Role.END_DATE).year < MAXYEAR:
            return False
        if self._times.since_origin(self._date(Role.START_DATE)) > 0:
            self._fail("weekly hours that begin after the origin need an end date")
        return True

    @property
    def weekly(self) -> str:
        """Its days and hours, as a shift is written."""
        self._times.clock_for(self._table, None)
        return shifts.checked(self._table, self._row, f"{self._weekdays} {self._hours}".strip())

    def on_each_day(self) -> Iterator[Dates]:
        """Its hours less its break, on each of its dates."""
        (first, last), pause = self._days(), shifts.break_in(self._table, self._row)
        limits.LISTED_BREAKS.enforce((last - first).days)
        weekdays = weeks.days_of([self.weekly])
        days = [first + later * _DAY for later in range((last - first).days + 1)]
        if not (days := [day for day in days if day.weekday() in weekdays]):
            self._fail("none of its dates falls on its weekdays")
        hours = self._hours
        for day in days:
            begin, end = weeks.span_on(day, hours)
            pauses = [weeks.span_on(at, pause) for at in (day, day + _DAY)] if pause else []
            edges = [edge for one in pauses if begin <= one[0] < one[1] <= end for edge in one]
            yield from zip([begin, *edges[1::2]], [*edges[::2], end], strict=True)

    def spans(self, *, is_work: bool) -> list[list[Time]]:
        """Hours of work hold on each date. Those of a break run from the first to the last."""
        if self.shape is Shape.WEEKLY:
            self._fail("this row has a time of day with no date")
        if self.shape is Shape.MOMENTS:
            return [self._between_moments()]
        if self.shape is Shape.WHOLE_DAYS:
            if is_work:
                self._fail("overtime needs its hours, in the columns from and to")
            return self._in_units([self._whole_days()])
        if is_work or self._weekdays:
            return self._in_units(list(self.on_each_day()))
        (first, last), hours = self._days(), self.weekly
        begin, end = weeks.span_on(first, hours)
        return self._in_units(
            [(begin, end if last == first else datetime.combine(last, end.time()))]
        )

    def _in_units(self, spans: list[Dates]) -> list[list[Time]]:
        with located(self._table.sheet.where(self._row)):
            return [self._times.span(span) for span in spans]

    def _whole_days(self) -> Dates:
        if not self._last and (self._filled(Role.TIME) or self._weekdays.isdecimal()):
            self._fail(
                "beside a date with no time, give the last day or the hours, and no duration"
            )
        if self._last:
            self._note_last_day(self._last)
        first, last = self._days(self._begin, self._end)
        return first, last + _DAY

    def _between_moments(self) -> list[Time]:
        table, row, times = self._table, self._row, self._times
        first, last = self._first, self._last
        begin: Any = times.moment(table, row, first)
        if last is None:
            if is_date(self._cell(first)):  # it may have begun before the origin
                begin = times.since_origin(self._date(first))
            return [max(one, 0) for one in (begin, begin + self._duration())]
        end: Any = times.moment(table, row, last)
        if self._is_whole_day(last):
            self._note_last_day(last)
            end = max(times.since_origin(self._days(last, last)[1] + _DAY), 0)
        elif isinstance(cell := self._cell(last), datetime) and cell.time() == time():
            cause = "an end at 00:00 excludes that day; a cell that shows only its date includes it"
            self._remarks.note(table.sheet, table.header, table.columns[last], cause)
        if end < begin:
            self._fail("this break ends before it begins")
        if begin == end != 0:
            self._remarks.note(table.sheet, row, None, "this row has no length", kind="empty break")
        return [begin, end]

    def _note_last_day(self, role: Role) -> None:
        cause = "an end with no time includes that day; write 00:00 to end before it"
        self._remarks.note(self._table.sheet, self._table.header, self._table.columns[role], cause)

    def _days(self, first: Role | None = None, last: Role | None = None) -> Dates:
        """At 00:00."""
        first = first or self._day
        roles: Any = first, last or self._filled(Role.END_DATE) or first
        days = [datetime.combine(self._date(role), time()) for role in roles]
        if days[1] < days[0]:
            self._fail("this row ends before it begins")
        if days[1].year == MAXYEAR:
            self._fail("this row never ends; give its real last day")
        return days[0], days[1]

    @property
    def _hours(self) -> str:
        table, row = self._table, self._row
        if self._begin is None:
            return shifts.in_24_hours(table.required(row, Role.SHIFT))
        begin = shifts.time_in(table, row, self._begin)
        if self._end:
            return f"{weeks.spelt(begin)}-{weeks.spelt(shifts.time_in(table, row, self._end))}"
        length = timedelta(seconds=int(UNIT_SECONDS[str(self._times.unit)] * self._duration()))
        if not length or length > _DAY:
            self._fail("beside a time of day, a duration is above 0 and at most a day")
        return f"{weeks.spelt(begin)}-{weeks.spelt((begin + length) % _DAY)}"

    def _duration(self) -> Time:
        if not self._filled(Role.TIME):
            self._fail("the end is missing")
        return self._times.duration(self._table, self._row, self._table.columns[Role.TIME])

    def _filled(self, *roles: Role) -> Role | None:
        texts = ((role, self._table.text(self._row, role)) for role in roles)
        return next((role for role, text in texts if not is_marked_empty(text)), None)

    def _cell(self, role: Role) -> Any:
        return self._row.cell(self._table.columns[role])

    def _date(self, role: Role) -> datetime:
        return self._times.date(self._table, self._row, self._table.columns[role])

    def _is_whole_day(self, role: Role) -> bool:
        return self._times.is_whole_day(self._table, self._row, self._table.columns[role])

    def _fail(self, cause: str) -> NoReturn:
        self._table.sheet.fail(self._row, None, cause)
