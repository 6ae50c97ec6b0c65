"""The tables of transport times and power."""

from itertools import product
from typing import Any

from gpu_fjsp.errors import InputError, excerpt
from gpu_fjsp.formats.roles import POWER_ROLES, Kind, Role
from gpu_fjsp.formats.sheets.building.machines import Machines
from gpu_fjsp.formats.sheets.building.subjects import Subjects
from gpu_fjsp.formats.sheets.cells.sheet import Row, is_marked_empty
from gpu_fjsp.formats.sheets.reading.reading import Reading
from gpu_fjsp.formats.sheets.reading.table import Table
from gpu_fjsp.formats.sheets.reading.time_format import Time, TimeFormat
from gpu_fjsp.formats.sheets.remarks import NO_POWER, Remarks
from gpu_fjsp.model.extensions.power import MOST_DECIMALS, Power, WrittenPower

_DASHES = "-–—"


class ExtensionTables:
    def __init__(
        self,
        reading: Reading,
        times: TimeFormat,
        machines: Machines,
        subjects: Subjects,
        remarks: Remarks,
    ) -> None:
        self._reading = reading
        self._times = times
        self._remarks = remarks
        self._machines = machines
        self._subjects = subjects
        self._transport: dict[tuple[str, str], Time] = {}

    def read(self) -> dict[str, Any]:
        """As arguments of `Instance`."""
        for table in self._reading.tables[Kind.TRANSPORT]:
            for row in table.rows():
                with self._remarks.gathering():
                    table.require_titles(row)
                    self._read_transport(table, row)
        return {"transport": self._spread_transport(), "power": self._power()}

    def _read_transport(self, table: Table, row: Row) -> None:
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
                source, target = (self._subjects.machine(table.sheet, row, name) for name in names)
                time = self._times.duration(table, row, column)
                if self._transport.setdefault((source, target), time) != time:
                    table.sheet.fail(row, None, f"a second, different time to {excerpt(target)}")

    def _spread_transport(self) -> dict[str, dict[str, Time]]:
        """Within a group, a job that stays on its machine needs none."""
        machines = self._machines
        rows: dict[str, dict[str, Time]] = {}
        for pair in sorted(self._transport, key=lambda pair: sum(map(machines.breadth, pair))):
            for source, target in product(*map(machines.members, pair)):
                if source != target or (source, target) == pair:
                    rows.setdefault(source, {}).setdefault(target, self._transport[pair])
        return rows

    def _power(self) -> dict[str, Power]:
        """Only the energy needs it, so a shop whose power has a fault is read without it."""
        tables = [*self._reading.tables[Kind.POWER], *self._reading.tables[Kind.MACHINES]]
        power: dict[str, Power] = {}
        try:
            for table in (one for one in tables if any(map(one.has, POWER_ROLES))):
                for row in table.rows():
                    if (own := self._power_in(table, row)) is None:
                        continue
                    if (
                        power.setdefault(machine := self._subjects.machine_of(table, row), own)
                        != own
                    ):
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
