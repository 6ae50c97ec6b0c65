"""The tables of transport times, breaks, breakdowns, shifts and power."""

import dataclasses
from collections import defaultdict
from itertools import product
from typing import Any

from gpu_fjsp.errors import InputError, excerpt, located, unknown
from gpu_fjsp.formats.labels import Labels, folded
from gpu_fjsp.formats.roles import POWER_ROLES, Kind, Role
from gpu_fjsp.formats.sheets.building.machines import Machines
from gpu_fjsp.formats.sheets.building.shifts import shift_in, shifts_of_worker
from gpu_fjsp.formats.sheets.cells.sheet import Row, Sheet, is_marked_empty
from gpu_fjsp.formats.sheets.reading.reading import Reading
from gpu_fjsp.formats.sheets.reading.table import SPAN_ROLES, Table
from gpu_fjsp.formats.sheets.reading.time_format import Time, TimeFormat
from gpu_fjsp.formats.sheets.remarks import NO_POWER, Remarks
from gpu_fjsp.formats.sheets.vocabulary.ties import is_blank
from gpu_fjsp.model.extensions.power import MOST_DECIMALS, Power, WrittenPower
from gpu_fjsp.model.parts import OTHER_MACHINES

_ALL_WORDS = (OTHER_MACHINES, "all", "all machines")

_DASHES = "-–—"


class ExtensionTables:
    def __init__(
        self,
        reading: Reading,
        times: TimeFormat,
        machines: Machines,
        workers: Labels,
        remarks: Remarks,
    ) -> None:
        self._reading = reading
        self._times = times
        self._remarks = remarks
        self._machines = machines
        self._known = machines.known()
        self._workers = workers
        self._transport: dict[tuple[str, str], Time] = {}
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
        for table in tables[Kind.WORKERS] if clock else ():
            for row in table.rows():
                with self._remarks.gathering():
                    self._read_worker(table, row)
        self._spread_transport()
        lists = dict(self._lists)
        if clock and (shifts := lists.pop(Kind.SHIFTS, None)):
            clock = dataclasses.replace(clock, shifts=shifts)
        return lists | {"clock": clock, "power": self._power()}

    def _read_span(self, kind: Kind, table: Table, row: Row) -> None:
        roles = next(pair for pair in SPAN_ROLES if table.has(*pair))
        for role in roles:
            table.required(row, role)
        begin, end = (self._times.moment(table, row, role) for role in roles)
        if begin is None or end is None or end < begin:
            table.sheet.fail(row, None, "this break ends before it begins")
        if begin < end:
            for name in self._subjects_of(table, row):
                self._lists[kind].setdefault(name, []).append([begin, end])
        elif end:
            cause = "this break has no length; a date without a time stands for 00:00"
            self._remarks.note(table.sheet, row, None, cause, kind="empty break")

    def _read_shift(self, kind: Kind, table: Table, row: Row) -> None:
        shift = shift_in(table, row, self._remarks)
        for name in self._subjects_of(table, row):
            self._lists[kind].setdefault(name, []).append(shift)

    def _read_worker(self, table: Table, row: Row) -> None:
        shifts = shifts_of_worker(table, row, self._reading.tables[Kind.SHIFTS], self._remarks)
        if shifts:
            own = self._lists[Kind.SHIFTS].setdefault(self._worker(table, row, Role.WORKER), [])
            own += [shift for shift in shifts if shift not in own]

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
                if self._transport.setdefault((source, target), time) != time:
                    table.sheet.fail(row, None, f"a second, different time to {excerpt(target)}")

    def _spread_transport(self) -> None:
        """Within a group, a job that stays on its machine needs none."""
        machines = self._machines
        for pair in sorted(self._transport, key=lambda pair: sum(map(machines.breadth, pair))):
            for source, target in product(*map(machines.members, pair)):
                if source != target or (source, target) == pair:
                    row = self._lists[Kind.TRANSPORT].setdefault(source, {})
                    row.setdefault(target, self._transport[pair])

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
            power = {one: power[own[0]] for one, own in self._machines.covered(power).items()}
            if power:
                WrittenPower(power, list(self._machines.labels.index))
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

    def _subjects_of(self, table: Table, row: Row) -> list[str]:
        """Whose break or shift it is: the machines' if it names any, and else a worker's."""
        machine, worker = table.text(row, Role.MACHINE), table.text(row, Role.WORKER)
        is_machine = self._known.find(machine) is not None
        if table.has(Role.WORKER) and is_blank(machine) and not is_machine:
            if folded(worker) in _ALL_WORDS and not self._workers.find(worker):
                return list(self._workers.index)
            return [self._worker(table, row, Role.WORKER)]
        if self._workers.find(machine) and not is_machine:
            return [self._worker(table, row, Role.MACHINE)]
        if self._workers.find(worker):
            cause = "this row is read as the machine's; for the worker's, leave the machine blank"
            self._remarks.note(table.sheet, row, None, cause, kind="machine and worker")
        return self._machines.members(self._machine_of(table, row))

    def _worker(self, table: Table, row: Row, role: Role) -> str:
        text, column = table.required(row, role), table.columns[role]
        if (name := self._workers.find(text)) is None:
            table.sheet.fail(row, column, str(unknown("worker", text, self._workers.index)))
        if name in self._machines.labels.index:
            cause = f"{excerpt(name)} names both a machine and a worker; rename one"
            table.sheet.fail(row, column, cause)
        return name

    def _machine_of(self, table: Table, row: Row) -> str:
        """Or a group. Without a column of machines, a table is for all."""
        text = table.required(row, Role.MACHINE) if table.has(Role.MACHINE) else OTHER_MACHINES
        is_all = folded(text) in _ALL_WORDS and not self._known.find(text)
        return OTHER_MACHINES if is_all else self._machine(table.sheet, row, text)

    def _machine(self, sheet: Sheet, row: Row, text: str) -> str:
        if (name := self._known.find(text)) is None:
            sheet.fail(row, None, str(unknown("machine", text, self._known.index)))
        with located(sheet.where(row)):
            self._machines.members(name)
        return name
