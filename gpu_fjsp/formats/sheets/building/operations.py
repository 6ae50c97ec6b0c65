"""Jobs, machines and workers from the tables of a reading."""

from collections.abc import Iterator

from gpu_fjsp.errors import excerpt, located
from gpu_fjsp.formats.labels import Labels, natural_order, squeezed
from gpu_fjsp.formats.roles import WAIT_ROLES, Kind, Role
from gpu_fjsp.formats.sheets.building.jobs import Jobs, named
from gpu_fjsp.formats.sheets.building.machine_names import MachineCells
from gpu_fjsp.formats.sheets.building.machines import Machines
from gpu_fjsp.formats.sheets.building.routing import Step, is_numbered
from gpu_fjsp.formats.sheets.building.workers import Workers
from gpu_fjsp.formats.sheets.cells.sheet import Row, is_marked_empty
from gpu_fjsp.formats.sheets.reading.cannot_run import plain_number
from gpu_fjsp.formats.sheets.reading.layouts import roughly
from gpu_fjsp.formats.sheets.reading.reading import Reading
from gpu_fjsp.formats.sheets.reading.table import Table
from gpu_fjsp.formats.sheets.reading.time_format import TimeFormat
from gpu_fjsp.formats.sheets.remarks import Remarks
from gpu_fjsp.formats.sheets.vocabulary.ties import is_blank
from gpu_fjsp.model.ticks import Number


class ShopTables:
    def __init__(self, reading: Reading, times: TimeFormat, remarks: Remarks) -> None:
        self.machines = Machines()
        self.workers = Workers(reading, self.machines, remarks)
        self.jobs = Jobs(reading, times, remarks)
        self._reading = reading
        self._times = times
        self._remarks = remarks
        self._kind, self._table = reading.operations
        self._machines_by_text: dict[str, list[str]] = {}

    def read(self) -> None:
        """The tables of machines, jobs and workers come first. Faults are gathered."""
        for table in self._reading.tables[Kind.MACHINES]:
            for row in table.rows():
                with self._remarks.gathering():
                    self.machines.list_machine(table, row, self._times)
        for table in self._reading.tables[Kind.JOBS]:
            for row in table.rows():
                with self._remarks.gathering():
                    self.jobs.list_job(table, row)
        self.workers.list_workers()
        readers = {Kind.LONG: self._read_long, Kind.ROUTES: self._read_routes}
        with self._remarks.gathering():
            readers.get(self._kind, self._read_columns)(self._table)
        for table in self._reading.tables[Kind.PROGRESS]:
            for row in table.rows():
                with self._remarks.gathering():
                    self.jobs.report_on(table, row)
        self.workers.read_skills()

    @property
    def sorted_machines(self) -> list[str]:
        """Those that no table lists are sorted, so that the order of rows changes nothing."""
        names, ready = list(self.machines.labels.index), self.machines.ready
        for stranger in names[len(ready) :] if ready else ():
            cause = (
                f"machine {excerpt(stranger)} has operations, but is not in the table of machines"
            )
            self._remarks.note(self._table.sheet, None, None, cause, kind="unlisted machine")
        listed = len(names) if self._kind in (Kind.WIDE, Kind.FLOW) else len(ready)
        return names[:listed] + sorted(names[listed:], key=natural_order)

    def _read_long(self, table: Table) -> None:
        """A row for each operation on each of its machines."""
        texts = {table.text(row, Role.MACHINE) for row in table.rows()}
        cells = MachineCells(self.machines.listed, texts)
        column = table.columns.get(Role.TIME, table.columns.get(Role.PIECE_TIME, 0))
        has_waits = any(map(table.has, WAIT_ROLES))
        for row in self.jobs.rows_of(table):
            with self._remarks.gathering():
                may_wait = has_waits and _may_be_a_wait(table, row, column)
                is_nowhere = may_wait and self._names_no_machine(table.text(row, Role.MACHINE))
                machines = [] if is_nowhere else self._machines_in(table, row, cells)
                step = self.jobs.step_of(table, row, machines)
                text = row.text(column)
                if may_wait and is_marked_empty(text):
                    step.places += tuple(machines)
                    step.blank_row = step.blank_row if text else row
                elif not text:
                    step.blank_row = row
                    step.places += tuple(machines) * step.is_over
                elif not is_marked_empty(text) and not self._is_mark(table, row, column):
                    self._enter(
                        table, row, step, machines, self._times.duration(table, row, column)
                    )

    def _names_no_machine(self, text: str) -> bool:
        return is_blank(text) and not self.machines.labels.find(text)

    def _machines_in(self, table: Table, row: Row, cells: MachineCells) -> list[str]:
        if (text := table.text(row, Role.MACHINE)) not in self._machines_by_text:
            self._machines_by_text[text] = self._machines_named(table, row, cells)
        return self._machines_by_text[text]

    def _machines_named(self, table: Table, row: Row, cells: MachineCells) -> list[str]:
        text = table.required(row, Role.MACHINE)
        with located(table.sheet.where(row, table.columns[Role.MACHINE])):
            names = cells.names_in(text)
            machines = [one for name in names for one in self._machines_of(name, table, row)]
        if len(names) > 1:
            cause = f"{excerpt(text)} is read as a choice of {len(machines)} machines"
            self._remarks.note(table.sheet, None, None, cause, kind="choice")
        return list(dict.fromkeys(machines))

    def _enter(self, table: Table, row: Row, step: Step, machines: list[str], time: Number) -> None:
        named = self.workers.of_row(row, step, machines) if table.has(Role.WORKER) else []
        workers: list[str | None] = [*named] or [None]
        for machine in machines:
            times = step.times.setdefault(machine, {})
            if times and (None in times) != (None in workers):
                cause = f"on machine {excerpt(machine)}, one row names a worker and another none"
                table.sheet.fail(row, None, f"{cause}; name them on each")
            is_new = not times
            for worker in workers:
                if worker in times:
                    self._check_repeat(table, row, step, machine, is_same=times[worker] == time)
                times[worker] = time
            if table.has(Role.SETUP):
                self._enter_setup(table, row, step, machine, may_differ=is_new or not named)

    def _check_repeat(
        self, table: Table, row: Row, step: Step, machine: str, *, is_same: bool
    ) -> None:
        if not is_same:
            table.sheet.fail(row, None, f"a second, different time on machine {excerpt(machine)}")
        if not is_numbered(step.label):
            cause = "this row repeats the one above; number the operations if it is to run twice"
            table.sheet.fail(row, None, cause)
        self._remarks.note(table.sheet, row, None, "this row repeats another", kind="repeat")

    def _enter_setup(
        self, table: Table, row: Row, step: Step, machine: str, *, may_differ: bool
    ) -> None:
        column = table.columns[Role.SETUP]
        is_empty = is_marked_empty(row.text(column))
        setup = 0 if is_empty else self._times.duration(table, row, column)
        if not may_differ and setup != step.setups[machine]:
            table.sheet.fail(row, column, "a setup must be the same for every worker")
        step.setups[machine] = setup

    def _read_columns(self, table: Table) -> None:
        """A column for each machine. A row is an operation, or in a flow shop a job."""
        listed = Labels(self.machines.listed, squeezed)
        names: dict[int, str] = {}
        machines: dict[int, list[str]] = {}
        for column, title in table.machines.items():
            names[column] = name = listed.find(title) or title
            if list(names.values()).count(name) > 1:
                table.sheet.fail(table.header, column, f"two columns are titled {excerpt(title)}")
            with located(table.sheet.where(table.header, column)):
                machines[column] = list(map(self.machines.labels.add, self.machines.members(name)))
        for row in self.jobs.rows_of(table):
            with self._remarks.gathering():
                step = None if self._kind == Kind.FLOW else self.jobs.step_of(table, row, None)
                for column in self._filled_columns(table, row):
                    if not self._is_mark(table, row, column):
                        own = step or self.jobs.next_step(table, row, names[column])
                        time = self._times.duration(table, row, column)
                        self._enter(table, row, own, machines[column], time)

    def _filled_columns(self, table: Table, row: Row) -> Iterator[int]:
        return (column for column in table.machines if not is_marked_empty(row.text(column)))

    def _is_mark(self, table: Table, row: Row, column: int) -> bool:
        marks = self._reading.cannot_run
        return bool(marks) and plain_number(table, row, column) in marks

    def _read_routes(self, table: Table) -> None:
        (times,) = self._reading.tables[Kind.ROUTE_TIMES]
        time_rows = {times.text(row, Role.JOB): row for row in times.rows()}
        for row in self.jobs.rows_of(table):
            with self._remarks.gathering():
                time_row = time_rows[table.text(row, Role.JOB)]
                for column in table.machines:
                    if is_marked_empty(row.text(column)) and is_marked_empty(time_row.text(column)):
                        continue
                    if is_marked_empty(row.text(column)):
                        table.sheet.fail(row, column, "the machine is missing")
                    step = self.jobs.next_step(table, row, None)
                    with located(table.sheet.where(row, column)):
                        machines = self._machines_of(row.text(column), table, row)
                    time = self._times.duration(times, time_row, column)
                    self._enter(table, row, step, machines, time)

    def _machines_of(self, text: str, table: Table, row: Row) -> list[str]:
        """A group's, or the one that it names."""
        if self.machines.is_group(text):
            return self.machines.members(text)
        return [named(self.machines.labels, text, table, row, self._remarks)]


def _may_be_a_wait(table: Table, row: Row, time_column: int) -> bool:
    """Whether it has a wait, and neither a time nor a setup."""
    waits = (row.text(table.columns[role]) for role in WAIT_ROLES if table.has(role))
    if all(is_marked_empty(text) or roughly(text) == 0 for text in waits):
        return False
    works = row.text(time_column), table.text(row, Role.SETUP)
    return all(is_marked_empty(text) or roughly(text) == 0 for text in works)
