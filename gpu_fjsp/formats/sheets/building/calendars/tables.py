"""The tables of shifts, overtime, breaks and breakdowns, joined into a shop's calendar."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from datetime import datetime, time, timedelta
from typing import Any

from gpu_fjsp.errors import excerpt
from gpu_fjsp.formats.labels import Labels, squeezed
from gpu_fjsp.formats.roles import CALENDAR_KINDS, SPAN_KINDS, Kind, Role
from gpu_fjsp.formats.sheets.building.calendars import shifts
from gpu_fjsp.formats.sheets.building.calendars.spans import CalendarRow, Dates, Shape
from gpu_fjsp.formats.sheets.building.calendars.weeks import (
    ALWAYS,
    as_weekly,
    days_of,
    span_on,
    without,
)
from gpu_fjsp.formats.sheets.building.machines import Machines
from gpu_fjsp.formats.sheets.building.subjects import Subjects
from gpu_fjsp.formats.sheets.cells.sheet import Row
from gpu_fjsp.formats.sheets.reading.reading import Reading
from gpu_fjsp.formats.sheets.reading.table import Table
from gpu_fjsp.formats.sheets.reading.time_format import TimeFormat
from gpu_fjsp.formats.sheets.remarks import Remarks
from gpu_fjsp.model.extensions.clock import Clock
from gpu_fjsp.model.parts import OTHER_MACHINES


class CalendarTables:
    """Its lists go by the name of a machine or a worker, as in an `Instance`."""

    def __init__(
        self,
        reading: Reading,
        times: TimeFormat,
        machines: Machines,
        subjects: Subjects,
        remarks: Remarks,
    ) -> None:
        self._tables = reading.tables
        self._times = times
        self._machines = machines
        self._subjects = subjects
        self._remarks = remarks
        self._idle = self._idle_machines()
        self._shifts: dict[str, list[str]] = defaultdict(list)
        self._dated_shifts: dict[str, list[Dates]] = defaultdict(list)
        self._weekly_breaks: dict[str, list[str]] = defaultdict(list)
        self._spans: dict[str, dict[str, list[Any]]] = {
            one: defaultdict(list) for one in SPAN_KINDS
        }

    def read(self) -> dict[str, Any]:
        """As arguments of `Instance`."""
        for kind in CALENDAR_KINDS:
            self._read_rows(kind, self._read_shift if kind == Kind.SHIFTS else self._read_span)
        for kind in (Kind.MACHINES, Kind.WORKERS):
            self._read_rows(kind, self._read_own_shifts)
        self._note_replaced_weeks()
        with self._remarks.gathering():
            self._place_dated_shifts()
        self._take_weekly_breaks()
        self._note_workers_without_overtime()
        if clock := self._times.clock:
            self._keep_breaks_in_overtime(clock)
        lists = {kind: dict(own) for kind, own in self._spans.items()}
        return lists | {"clock": clock and replace(clock, shifts=dict(self._shifts))}

    def _read_rows(self, kind: Kind, read: Callable[[Kind, Table, Row], None]) -> None:
        for table in self._tables[kind]:
            for row in table.rows() if kind in CALENDAR_KINDS or table.has_shifts else ():
                with self._remarks.gathering():
                    table.require_titles(row)
                    if not self._idle.find(table.text(row, Role.MACHINE)):
                        read(kind, table, row)

    def _idle_machines(self) -> Labels:
        """Those that only the shifts name. Unless all others have rows too, they may be slips."""
        rows = ((table, row) for table in self._tables[Kind.SHIFTS] for row in table.rows())
        named = Labels(
            filter(None, (table.text(row, Role.MACHINE) for table, row in rows)), squeezed
        )
        if self._machines.ready or not all(map(named.find, self._machines.labels.index)):
            return Labels()
        idle = [name for name in named.index if not self._subjects.is_known(name)]
        for name in idle:
            self._remarks.notes[
                f"machine {excerpt(name)} has shifts but no work, and is left out"
            ] = None
        return Labels(idle, squeezed)

    def _read_shift(self, kind: Kind, table: Table, row: Row) -> None:
        written = CalendarRow(table, row, self._times, self._remarks)
        names = self._subjects.of_row(table, row)
        if written.shape is Shape.DATED:
            _add(self._dated_shifts, names, list(written.on_each_day()))
        else:
            _add(self._shifts, names, shifts.worked_shifts(table, row, self._remarks))

    def _read_span(self, kind: Kind, table: Table, row: Row) -> None:
        written = CalendarRow(table, row, self._times, self._remarks)
        is_weekly = kind == Kind.BREAKS and written.shape is Shape.WEEKLY
        if is_weekly and not table.has(Role.DAYS):
            self._remarks.note(table.sheet, None, None, "a break with no date holds every day")
        names = self._subjects.of_row(table, row)
        if is_weekly:
            _add(self._weekly_breaks, names, [shifts.daily_break(table, row, written.weekly)])
        else:
            _add(self._spans[kind], names, written.spans(is_work=kind == Kind.OVERTIME))

    def _read_own_shifts(self, kind: Kind, table: Table, row: Row) -> None:
        found = shifts.own_shifts(table, row, self._tables[Kind.SHIFTS], self._remarks)
        if not (found := found + shifts.shifts_by_weekday(table, row)):
            if table.weekdays and OTHER_MACHINES not in self._shifts:
                table.sheet.fail(row, None, "it works on no day; give its hours, or leave it out")
            return
        if kind == Kind.WORKERS:
            names = [self._subjects.worker(table, row, Role.WORKER)]
        else:
            names = self._machines.members(self._subjects.machine_of(table, row))
        for name in names:
            self._shifts[name] += [shift for shift in found if shift not in self._shifts[name]]

    def _note_replaced_weeks(self) -> None:
        usual = days_of(self._shifts.get(OTHER_MACHINES, ()))
        for name in self._machines.labels.index if usual else ():
            if name in self._shifts and not days_of(self._shifts[name]) & usual:
                cause = "its own shifts replace those of all machines; to add some, use overtime"
                self._remarks.notes[f"machine {excerpt(name)} loses its usual days: {cause}"] = None

    def _week_of(self, name: str) -> list[str] | None:
        is_machine = name in self._machines.labels.index
        return self._shifts.get(name, self._shifts.get(OTHER_MACHINES) if is_machine else None)

    def _place_dated_shifts(self) -> None:
        """Beside weekly shifts they are overtime. Alone, they are all the working time."""
        dated = self._dated_shifts
        if OTHER_MACHINES in dated and OTHER_MACHINES not in self._shifts:
            common = dated.pop(OTHER_MACHINES)
            for name in self._machines.labels.index:
                dated[name] += common
        for name, dates in dated.items():
            spans = [self._times.span(span) for span in dates]
            if self._week_of(name):
                self._spans[Kind.OVERTIME][name] += spans
                self._remarks.notes["shifts on given dates add to the weekly ones"] = None
            elif spans:
                self._shifts[name] = list(dict.fromkeys(map(as_weekly, sorted(dates))))
                self._spans[Kind.BREAKS][name] += _between(spans + self._overtime_of(name))
                last = max(end for _, end in dates)
                cause = "their weekdays and hours repeat"
                self._remarks.notes[f"after the last dated shift, on {last:%Y-%m-%d}, {cause}"] = (
                    None
                )

    def _overtime_of(self, name: str) -> list[Any]:
        overtime, is_machine = self._spans[Kind.OVERTIME], name in self._machines.labels.index
        return overtime.get(name, []) + overtime.get(OTHER_MACHINES, []) * is_machine

    def _note_workers_without_overtime(self) -> None:
        overtime, machines = (
            self._spans[Kind.OVERTIME],
            {OTHER_MACHINES, *self._machines.labels.index},
        )
        if overtime and overtime.keys() <= machines and self._shifts.keys() - machines:
            cause = "only machines have overtime; workers with shifts need rows of their own there"
            self._remarks.notes[cause] = None

    def _keep_breaks_in_overtime(self, clock: Clock) -> None:
        """Weekly breaks are cut out of the shifts, so there they must be listed."""
        days = set()
        for span in (span for own in self._spans[Kind.OVERTIME].values() for span in own):
            first, last = (datetime.combine(clock.date(float(one)), time()) for one in span)
            days |= {first + timedelta(later) for later in range(-1, (last - first).days + 1)}
        for name, pauses in self._weekly_breaks.items():
            self._spans[Kind.BREAKS][name] += [
                self._times.span(span_on(day, pause))
                for pause in pauses
                for day in sorted(days)
                if day.weekday() in days_of([pause])
            ]

    def _take_weekly_breaks(self) -> None:
        pauses, machines = self._weekly_breaks, self._machines.labels.index
        common = pauses.get(OTHER_MACHINES, [])
        names = [*pauses, *(name for name in self._shifts if common and name in machines)]
        self._shifts |= {
            name: without(
                self._week_of(name) or ALWAYS, pauses.get(name, []) + common * (name in machines)
            )
            for name in names
        }


def _add(lists: dict[str, list[Any]], names: list[str], items: list[Any]) -> None:
    for name in names:
        lists[name] += items


def _between(spans: list[list[Any]]) -> list[list[Any]]:
    """What they leave of the time from 0 until the last."""
    gaps, until = [], 0
    for begin, end in sorted(spans):
        gaps += [[until, begin]] * (until < begin)
        until = max(until, end)
    return gaps
