"""Jobs and machines from the tables of a reading."""

from collections.abc import Iterator

from gpu_fjsp.errors import excerpt, located
from gpu_fjsp.formats.labels import Labels, natural_order, squeezed
from gpu_fjsp.formats.roles import Kind, Role
from gpu_fjsp.formats.sheets.building.jobs import Jobs, named
from gpu_fjsp.formats.sheets.building.machine_names import MachineCells
from gpu_fjsp.formats.sheets.building.routing import Step, is_numbered
from gpu_fjsp.formats.sheets.cells.sheet import Row, is_marked_empty
from gpu_fjsp.formats.sheets.reading.cannot_run import plain_number
from gpu_fjsp.formats.sheets.reading.reading import Reading
from gpu_fjsp.formats.sheets.reading.table import Table
from gpu_fjsp.formats.sheets.reading.time_format import TimeFormat
from gpu_fjsp.formats.sheets.remarks import Remarks
from gpu_fjsp.model.ticks import Number


class ShopTables:
    def __init__(self, reading: Reading, times: TimeFormat, remarks: Remarks) -> None:
        self.machine_labels = Labels(form=squeezed)
        self.ready: dict[str, Number] = {}
        self.jobs = Jobs(reading, times, remarks)
        self._reading = reading
        self._times = times
        self._remarks = remarks
        self._kind, self._table = reading.operations

    def read(self) -> None:
        """The tables of machines and jobs come first. Faults are gathered."""
        for table in self._reading.tables[Kind.MACHINES]:
            for row in table.rows():
                with self._remarks.gathering():
                    self._read_machine(table, row)
        for table in self._reading.tables[Kind.JOBS]:
            for row in table.rows():
                with self._remarks.gathering():
                    self.jobs.list_job(table, row)
        readers = {Kind.LONG: self._read_long, Kind.ROUTES: self._read_routes}
        with self._remarks.gathering():
            readers.get(self._kind, self._read_columns)(self._table)

    @property
    def machines(self) -> list[str]:
        """Those that no table lists are sorted, so that the order of rows changes nothing."""
        names = list(self.machine_labels.index)
        for stranger in names[len(self.ready) :] if self.ready else ():
            cause = (
                f"machine {excerpt(stranger)} has operations, but is not in the table of machines"
            )
            self._remarks.note(self._table.sheet, None, None, cause, kind="unlisted machine")
        listed = len(names) if self._kind in (Kind.WIDE, Kind.FLOW) else len(self.ready)
        return names[:listed] + sorted(names[listed:], key=natural_order)

    def _read_machine(self, table: Table, row: Row) -> None:
        table.require_titles(row)
        name = table.required(row, Role.MACHINE)
        if name in self.machine_labels.index:
            table.sheet.fail(row, None, f"machine {excerpt(name)} is listed twice")
        self.ready[self.machine_labels.add(name)] = self._times.moment(table, row, Role.READY) or 0

    def _read_long(self, table: Table) -> None:
        """A row for each operation on each of its machines."""
        cells = MachineCells(self.ready, {table.text(row, Role.MACHINE) for row in table.rows()})
        column = table.columns.get(Role.TIME, table.columns.get(Role.PIECE_TIME, 0))
        for row in self.jobs.rows_of(table):
            with self._remarks.gathering():
                text = table.required(row, Role.MACHINE)
                with located(table.sheet.where(row, table.columns[Role.MACHINE])):
                    names = cells.names_in(text)
                if len(names) > 1:
                    cause = f"{excerpt(text)} is read as a choice of {len(names)} machines"
                    self._remarks.note(table.sheet, None, None, cause, kind="choice")
                machines = [self._machine(name, table, row) for name in names]
                step = self.jobs.step_of(table, row, machines)
                if not row.text(column):
                    table.sheet.fail(row, column, "the time is missing")
                if not is_marked_empty(row.text(column)) and not self._is_mark(table, row, column):
                    time = self._times.duration(table, row, column)
                    for machine in machines:
                        self._enter(table, row, step, machine, time)

    def _enter(self, table: Table, row: Row, step: Step, machine: str, time: Number) -> None:
        if step.times.get(machine, time) != time:
            table.sheet.fail(row, None, f"a second, different time on machine {excerpt(machine)}")
        if machine in step.times and not is_numbered(step.label):
            cause = "this row repeats the one above; number the operations if it is to run twice"
            table.sheet.fail(row, None, cause)
        if machine in step.times:
            self._remarks.note(table.sheet, row, None, "this row repeats another", kind="repeat")
        step.times[machine] = time
        if table.has(Role.SETUP):
            column = table.columns[Role.SETUP]
            is_blank = is_marked_empty(row.text(column))
            step.setups[machine] = 0 if is_blank else self._times.duration(table, row, column)

    def _read_columns(self, table: Table) -> None:
        """A column for each machine. A row is an operation, or in a flow shop a job."""
        machines: dict[int, str] = {}
        for column, title in table.machines.items():
            machines[column] = self.machine_labels.add(self._listed(title) or title)
            if list(machines.values()).count(machines[column]) > 1:
                table.sheet.fail(table.header, column, f"two columns are titled {excerpt(title)}")
        for row in self.jobs.rows_of(table):
            with self._remarks.gathering():
                step = None if self._kind == Kind.FLOW else self.jobs.step_of(table, row, None)
                for column in self._filled_columns(table, row):
                    if not self._is_mark(table, row, column):
                        own = step or self.jobs.next_step(table, row, machines[column])
                        time = self._times.duration(table, row, column)
                        self._enter(table, row, own, machines[column], time)

    def _listed(self, title: str) -> str | None:
        name = self.machine_labels.find(title)
        return name if name in self.ready else None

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
                    machine = self._machine(row.text(column), table, row)
                    step.times[machine] = self._times.duration(times, time_row, column)

    def _machine(self, text: str, table: Table, row: Row) -> str:
        return named(self.machine_labels, text, table, row, self._remarks)
