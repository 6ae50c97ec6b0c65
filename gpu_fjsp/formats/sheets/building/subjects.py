"""The machines or the workers of whom a row of a further table speaks."""

from gpu_fjsp.errors import excerpt, located, unknown
from gpu_fjsp.formats.labels import Labels, folded
from gpu_fjsp.formats.roles import Role
from gpu_fjsp.formats.sheets.building.machines import Machines
from gpu_fjsp.formats.sheets.building.name_lists import machines_in
from gpu_fjsp.formats.sheets.cells.sheet import Row, Sheet
from gpu_fjsp.formats.sheets.reading.table import Table
from gpu_fjsp.formats.sheets.remarks import Remarks
from gpu_fjsp.formats.sheets.vocabulary.ties import is_blank
from gpu_fjsp.model.parts import OTHER_MACHINES

_ALL_WORDS = (OTHER_MACHINES, "all", "all machines")


class Subjects:
    def __init__(self, machines: Machines, workers: Labels, remarks: Remarks) -> None:
        self._machines = machines
        self._known = machines.known()
        self._workers = workers
        self._remarks = remarks

    def is_known(self, text: str) -> bool:
        return (
            bool(self._known.find(text) or self._workers.find(text)) or folded(text) in _ALL_WORDS
        )

    def of_row(self, table: Table, row: Row) -> list[str]:
        """Whose break or shift it is: the machines' if it names any, and else a worker's."""
        machine, worker = table.text(row, Role.MACHINE), table.text(row, Role.WORKER)
        is_machine = self._known.find(machine) is not None
        if table.has(Role.WORKER) and is_blank(machine) and not is_machine:
            if folded(worker) in _ALL_WORDS and not self._workers.find(worker):
                return list(self._workers.index)
            return [self.worker(table, row, Role.WORKER)]
        if self._workers.find(machine) and not is_machine:
            return [self.worker(table, row, Role.MACHINE)]
        if self._workers.find(worker):
            cause = "this row is read as the machine's; for the worker's, leave the machine blank"
            self._remarks.note(table.sheet, row, None, cause, kind="machine and worker")
        names = machines_in(machine, self._known.find)
        if len(names) == 1:
            return self._machines.members(self.machine_of(table, row))
        groups = (self._machines.members(self.machine(table.sheet, row, one)) for one in names)
        return list(dict.fromkeys(member for group in groups for member in group))

    def worker(self, table: Table, row: Row, role: Role) -> str:
        text, column = table.required(row, role), table.columns[role]
        if (name := self._workers.find(text)) is None:
            table.sheet.fail(row, column, str(unknown("worker", text, self._workers.index)))
        if name in self._machines.labels.index:
            cause = f"{excerpt(name)} names both a machine and a worker; rename one"
            table.sheet.fail(row, column, cause)
        return name

    def machine_of(self, table: Table, row: Row) -> str:
        """Or a group. Without a column of machines, a table is for all."""
        text = table.required(row, Role.MACHINE) if table.has(Role.MACHINE) else OTHER_MACHINES
        is_all = folded(text) in _ALL_WORDS and not self._known.find(text)
        return OTHER_MACHINES if is_all else self.machine(table.sheet, row, text)

    def machine(self, sheet: Sheet, row: Row, text: str) -> str:
        if (name := self._known.find(text)) is None:
            sheet.fail(row, None, str(unknown("machine", text, self._known.index)))
        with located(sheet.where(row)):
            self._machines.members(name)
        return name
