"""The tables of transport times, breaks, breakdowns, shifts and power."""

import dataclasses
from collections import defaultdict
from typing import Any

from gpu_fjsp.errors import InputError, excerpt, unknown
from gpu_fjsp.formats.labels import Labels, folded
from gpu_fjsp.formats.roles import POWER_ROLES, Kind, Role
from gpu_fjsp.formats.sheets.cells.sheet import Row, Sheet, is_marked_empty
from gpu_fjsp.formats.sheets.reading.reading import Reading
from gpu_fjsp.formats.sheets.reading.table import Table
from gpu_fjsp.formats.sheets.reading.time_format import TimeFormat
from gpu_fjsp.formats.sheets.remarks import NO_POWER, Remarks
from gpu_fjsp.formats.sheets.vocabulary.units import seconds_in
from gpu_fjsp.model.extensions.power import MOST_DECIMALS, Power, WrittenPower
from gpu_fjsp.model.parts import OTHER_MACHINES

_ALL_WORDS = (OTHER_MACHINES, "all", "all machines")
_SPANS = (Role.START, Role.END), (Role.FROM, Role.TO), (Role.START_DATE, Role.END_DATE)
_HOUR = 3600
_DASHES = "-–—"


class ExtensionTables:
    def __init__(
        self, reading: Reading, times: TimeFormat, machines: Labels, remarks: Remarks
    ) -> None:
        self._reading = reading
        self._times = times
        self._remarks = remarks
        self._machines = machines
        self._lists: dict[str, dict[str, Any]] = defaultdict(dict)

    def read(self) -> dict[str, Any]:
        """As arguments of `Instance`."""
        clock, tables = self._times.clock, self._reading.tables
        readers = {Kind.TRANSPORT: self._read_transport, Kind.SHIFTS: self._read_shift}
        for kind in (Kind.BREAKS, Kind.BREAKDOWNS, *readers):
            for table in tables[kind]:
                for row in table.rows():
                    with self._remarks.gathering():
                        table.require_titles(row)
                        readers.get(kind, self._read_span)(kind, table, row)
        lists = dict(self._lists)
        if clock and (shifts := lists.pop(Kind.SHIFTS, None)):
            clock = dataclasses.replace(clock, shifts=shifts)
        return lists | {"clock": clock, "power": self._power()}

    def _read_span(self, kind: Kind, table: Table, row: Row) -> None:
        roles = next(pair for pair in _SPANS if table.has(*pair))
        for role in roles:
            table.required(row, role)
        begin, end = (self._times.moment(table, row, role) for role in roles)
        if begin is None or end is None or end < begin:
            table.sheet.fail(row, None, "this break ends before it begins")
        if begin < end:
            self._lists[kind].setdefault(self._machine_of(table, row), []).append([begin, end])
        elif end:
            cause = "this break has no length; a date without a time stands for 00:00"
            self._remarks.note(table.sheet, row, None, cause, kind="empty break")

    def _read_shift(self, kind: Kind, table: Table, row: Row) -> None:
        roles = next((pair for pair in _SPANS if table.has(*pair)), None)
        if roles is None:
            shift = table.required(row, Role.SHIFT)
        else:
            begin, end = (_time_of_day(table, row, role) for role in roles)
            shift = f"{begin}-{end}"
            if not table.has(Role.DAYS):
                self._remarks.note(
                    table.sheet, None, None, "with no column days, shifts hold every day"
                )
        days = table.text(row, Role.DAYS)
        self._lists[kind].setdefault(self._machine_of(table, row), []).append(
            f"{days} {shift}".strip()
        )

    def _read_transport(self, kind: Kind, table: Table, row: Row) -> None:
        """Of a list, or of a matrix whose corner says which way it runs."""
        if table.has(Role.TIME):
            pairs = {
                table.columns[Role.TIME]: (
                    table.required(row, Role.FROM),
                    table.required(row, Role.TO),
                )
            }
        elif table.has(Role.CORNER):
            pairs = {
                at: (table.required(row, Role.CORNER), other)
                for at, other in table.machines.items()
            }
        else:
            own = table.required(row, Role.TURNED_CORNER)
            pairs = {at: (other, own) for at, other in table.machines.items()}
        for column, names in pairs.items():
            if not is_marked_empty(row.text(column)):
                source, target = (self._machine(table.sheet, row, name) for name in names)
                time = self._times.duration(table, row, column)
                if self._lists[kind].setdefault(source, {}).setdefault(target, time) != time:
                    table.sheet.fail(row, None, f"a second, different time to {excerpt(target)}")

    def _power(self) -> dict[str, Power]:
        """Only the energy needs it, so a shop whose power has a fault is read without it."""
        tables = [*self._reading.tables[Kind.POWER], *self._reading.tables[Kind.MACHINES]]
        power: dict[str, Power] = {}
        try:
            for table in (one for one in tables if any(map(one.has, POWER_ROLES))):
                for row in table.rows():
                    if (own := self._power_in(table, row)) is None:
                        continue
                    if power.setdefault(machine := self._machine_of(table, row), own) != own:
                        cause = f"a second, different power of {excerpt(machine)}"
                        table.sheet.fail(row, None, cause)
            if power:
                WrittenPower(power, list(self._machines.index))
        except InputError as fault:
            self._remarks.notes[f"{NO_POWER}: {fault}"] = None
            return {}
        return power

    def _power_in(self, table: Table, row: Row) -> Power | None:
        """A blank or a dash is 0. A row of only those leaves its machine to the row `*`."""
        table.require_titles(row)
        numbers = {
            role: table.sheet.number(row, table.columns[role], is_signed=True)
            for role in POWER_ROLES
            if table.text(row, role).strip(_DASHES)
        }
        for role in (role for role in numbers if numbers[role] < 0):
            self._remarks.refuse(
                table.sheet, row, table.columns[role], "a power cannot be negative"
            )
        rounded: Any = (round(numbers.get(role, 0), MOST_DECIMALS) for role in POWER_ROLES)
        return Power(*rounded) if numbers else None

    def _machine_of(self, table: Table, row: Row) -> str:
        """Without a column of machines, a table is for all."""
        text = table.required(row, Role.MACHINE) if table.has(Role.MACHINE) else OTHER_MACHINES
        is_all = folded(text) in _ALL_WORDS and not self._machines.find(text)
        return OTHER_MACHINES if is_all else self._machine(table.sheet, row, text)

    def _machine(self, sheet: Sheet, row: Row, text: str) -> str:
        if (name := self._machines.find(text)) is None:
            sheet.fail(row, None, str(unknown("machine", text, self._machines.index)))
        return name


def _time_of_day(table: Table, row: Row, role: Role) -> str:
    """Of 06:00, or of the plain hour 6."""
    column = table.columns[role]
    seconds = seconds_in(row.cell(column), None, ".")
    if seconds is None:
        seconds = table.sheet.number(row, column) * _HOUR
    hours, minutes = divmod(int(seconds) // 60, 60)
    return f"{hours:02}:{minutes:02}"
