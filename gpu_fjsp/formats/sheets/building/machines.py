"""A shop's machines, and the groups that stand for several."""

import re
from collections import defaultdict
from collections.abc import Iterable

from gpu_fjsp.errors import InputError, excerpt, located
from gpu_fjsp.formats.labels import Labels, squeezed
from gpu_fjsp.formats.roles import Role
from gpu_fjsp.formats.sheets.cells.sheet import Row, is_marked_empty
from gpu_fjsp.formats.sheets.reading.table import Table
from gpu_fjsp.formats.sheets.reading.time_format import TimeFormat
from gpu_fjsp.formats.sheets.vocabulary.ties import LIST_MARKS
from gpu_fjsp.model import limits
from gpu_fjsp.model.ticks import Number

_ATTENDANCES = {
    "setup": re.compile(r"(only )?(set[ -]?ups?|change[ -]?overs?)( only)?", re.IGNORECASE),
    "operation": re.compile(r"|-|(whole )?operation|full|always|throughout", re.IGNORECASE),
}


class Machines:
    def __init__(self) -> None:
        self.labels = Labels(form=squeezed)
        self.ready: dict[str, Number] = {}
        """Of those that a table lists."""
        self.attendance: dict[str, str] = {}
        self._groups = Labels(form=squeezed)
        self._members: dict[str, list[str]] = defaultdict(list)

    def list_machine(self, table: Table, row: Row, times: TimeFormat) -> None:
        table.require_titles(row)
        name = table.required(row, Role.MACHINE)
        count = _count_in(table, row)
        with located(table.sheet.where(row)):
            limits.MACHINES.enforce(len(self.ready) + count)
        copies = [name] if count == 1 else [f"{name} {copy + 1}" for copy in range(count)]
        for machine in copies:
            if machine in self.labels.index:
                table.sheet.fail(row, None, f"machine {excerpt(machine)} is listed twice")
            self.ready[self.labels.add(machine)] = times.moment(table, row, Role.READY) or 0
            if _attendance_in(table, row) == "setup":
                self.attendance[machine] = "setup"
        text = table.text(row, Role.GROUP)
        groups = [] if is_marked_empty(text) else [text, *map(str.strip, LIST_MARKS.split(text))]
        for group in filter(None, [name] * (count > 1) + groups):
            members = self._members[self._groups.find(group) or self._groups.add(group)]
            members += [machine for machine in copies if machine not in members]

    @property
    def listed(self) -> list[str]:
        """The machines and groups of the table of machines."""
        return [*self.ready, *self._groups_alone()]

    def known(self) -> Labels:
        """All that a further table may name."""
        return Labels([*self.labels.index, *self._groups_alone()], squeezed)

    def _groups_alone(self) -> list[str]:
        return [group for group in self._groups.index if not self.labels.find(group)]

    def is_group(self, text: str) -> bool:
        return self._groups.find(text) is not None

    def members(self, name: str) -> list[str]:
        """Of a group. Any other name stands for itself."""
        group, machine = self._groups.find(name), self.labels.find(name)
        if group is None:
            return [name]
        if machine and machine not in self._members[group]:
            return [machine]
        if machine and len(self._members[group]) > 1:
            raise InputError(f"{excerpt(name)} names both a machine and its group; rename one")
        return self._members[group]

    def breadth(self, name: str) -> int:
        """What is said of a machine wins over what is said of its group."""
        return 0 if name in self.labels.index else len(self.members(name))

    def covered(self, names: Iterable[str]) -> dict[str, list[str]]:
        """For each machine, those of the names that stand for it, the narrowest first."""
        covering = defaultdict(list)
        for name in sorted(names, key=self.breadth):
            for machine in self.members(name):
                covering[machine].append(name)
        return covering


def _count_in(table: Table, row: Row) -> int:
    if is_marked_empty(table.text(row, Role.COUNT)):
        return 1
    count = table.sheet.number(row, table.columns[Role.COUNT])
    if count != int(count) or count < 1:
        cause = f"a count of machines is a whole number from 1, not {count}"
        table.sheet.fail(row, table.columns[Role.COUNT], cause)
    return int(count)


def _attendance_in(table: Table, row: Row) -> str:
    text = table.text(row, Role.ATTENDANCE)
    fitting = (attendance for attendance, words in _ATTENDANCES.items() if words.fullmatch(text))
    cause = (
        f"an attendance is operation or setup, not {excerpt(text)}; "
        "a machine that is in nobody's skills runs unattended"
    )
    return next(fitting, None) or table.sheet.fail(row, table.columns[Role.ATTENDANCE], cause)
