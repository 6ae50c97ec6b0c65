"""What the rows of operations report from the floor."""

from collections.abc import Mapping
from typing import Any

from gpu_fjsp.errors import excerpt, unknown
from gpu_fjsp.formats.labels import Labels
from gpu_fjsp.formats.roles import MOMENT_ROLES, PROGRESS_ROLES, Role
from gpu_fjsp.formats.sheets.building.routing import Step, WrittenJob
from gpu_fjsp.formats.sheets.cells.sheet import Row, is_marked_empty
from gpu_fjsp.formats.sheets.reading.table import Table
from gpu_fjsp.formats.sheets.reading.time_format import TimeFormat
from gpu_fjsp.formats.sheets.remarks import Remarks
from gpu_fjsp.formats.sheets.vocabulary import dates
from gpu_fjsp.formats.sheets.vocabulary.statuses import (
    CANCELLED,
    STATUS_ROLES,
    UNREPORTED,
    is_of_the_job,
    progress_role_of,
    status_in,
)
from gpu_fjsp.model.progress import ALL, Progress, Status
from gpu_fjsp.model.ticks import Number

_FIRMEST_LAST = (
    None,
    Status.OPEN,
    UNREPORTED,
    Status.NOT_STARTED,
    Status.HOLD,
    Status.RUNNING,
    CANCELLED,
    Status.DONE,
)
"""The rows of an operation's machines may differ, and so may a job's status and its own."""
_BEGUN = Status.DONE, Status.RUNNING
_NAMED = {Role.ACTUAL_MACHINE: "machine", Role.ACTUAL_WORKER: "worker"}
_ROLES = frozenset([*STATUS_ROLES, *PROGRESS_ROLES])


class ReportCells:
    def __init__(self, times: TimeFormat, remarks: Remarks) -> None:
        self._times, self._remarks = times, remarks
        self._unknown: set[str] = set()

    def status(self, table: Table, row: Row) -> str | None:
        """None if the table has no such column."""
        found = None
        for role in table.among(STATUS_ROLES):
            status = status_in(role, text := table.text(row, role))
            if status is None and text not in self._unknown:
                self._unknown.add(text)
                cause = f"rows whose {role} is {excerpt(text)} are planned in full"
                self._remarks.note(table.sheet, row, table.columns[role], cause, kind="status")
            found = firmer(found, status or Status.OPEN)
        return found

    def read(self, table: Table, row: Row, step: Step, *, are_all_actual: bool = False) -> None:
        if _ROLES.isdisjoint(table.columns) and not are_all_actual:
            return
        status = self.status(table, row) or Status.OPEN
        if status == Status.RUNNING and is_of_the_job(table.title(Role.STATUS)):
            status = Status.OPEN
        filled = [
            role
            for role in table.among(PROGRESS_ROLES)
            if not is_marked_empty(table.text(row, role))
        ]
        actual = [role for role in filled if are_all_actual or progress_role_of(table.title(role))]
        if status in (Status.OPEN, UNREPORTED) and any(role in MOMENT_ROLES for role in actual):
            status = Status.DONE if Role.END in actual else Status.RUNNING
        step.status = firmer(step.status, status)
        step.status_rows += ((status, table, row),)
        if not filled:
            return
        if status == Status.RUNNING and Role.END in actual:
            cause = "it has an actual end, but its status says that it is running"
            table.sheet.fail(row, table.columns[Role.END], cause)
        if table.text(row, Role.REMAINING).casefold() == ALL:
            step.reported[Role.REMAINING] = ALL
        elif Role.REMAINING in filled and status in (Status.OPEN, Status.RUNNING):
            step.reported[Role.REMAINING] = self._times.duration(
                table, row, table.columns[Role.REMAINING]
            )
        for role in filled if status in _BEGUN else ():
            if role in _NAMED:
                step.reported[_NAMED[role]] = table, row, role
            elif role in MOMENT_ROLES and (role != Role.END or status == Status.DONE):
                step.reported[role] = self._moment(table, row, role)

    def _moment(self, table: Table, row: Row, role: Role) -> Any:
        column = table.columns[role]
        cell, title = row.cell(column), excerpt(table.title(role))
        if dates.is_whole_day(cell) or dates.is_within_a_day(cell):
            cause = f"{title} is read only where it has both a date and a time of day"
        elif self._times.clock is None and dates.is_date(cell):
            cause = f"{title} is not read without --origin DATE"
        else:
            return self._times.reported(table, row, role)
        self._remarks.note(table.sheet, table.header, column, cause)
        return None


def firmer(one: str | None, other: str | None) -> str | None:
    return other if one is None else max(one, other, key=_FIRMEST_LAST.index)


def settle_statuses(job: WrittenJob, quantity: Number | None, is_chain: bool) -> None:
    """A job that is running does not say which of its operations is."""
    are_all_running = is_chain and all(step.status == Status.RUNNING for step in job.steps)
    is_of_job = are_all_running and len(job.steps) > 1
    for step in job.steps:
        own = Status.OPEN if is_of_job else step.status
        step.status = firmer(own, None if job.status == Status.RUNNING else job.status)
        ordered = quantity if step.quantity is None else step.quantity
        if ordered and step.quantity_done >= ordered:
            step.status = Status.DONE
        elif step.quantity_done and step.status in (None, UNREPORTED):
            step.status = Status.OPEN


def progress_of(step: Step, names: Mapping[str, Labels], remarks: Remarks) -> Progress | None:
    """`names` are the machines and the workers."""
    if step.status is None:
        return None
    fields = dict(step.reported) if step.status in _BEGUN else {}
    for kind in _NAMED.values():
        if kind in fields:
            table, row, role = fields[kind]
            fields[kind] = names[kind].find(text := table.text(row, role))
            if names[kind].index and not fields[kind]:  # without workers, it is only a record
                cause = str(unknown(kind, text, names[kind].index))
                if step.status == Status.RUNNING:
                    table.sheet.fail(row, table.columns[role], cause)
                cause += "; the row is done, and is taken to have run as planned"
                remarks.note(table.sheet, row, table.columns[role], cause, kind=f"former {kind}")
    if step.status in _BEGUN and not fields.get("machine"):
        fields["machine"] = _machine_of_its_row(step, names["machine"])
    is_partly_done = step.quantity_done or step.reported.get(Role.REMAINING) == ALL
    if is_partly_done and step.status in (Status.OPEN, Status.RUNNING):
        fields.setdefault(Role.REMAINING, ALL)
    if step.status == Status.DONE:
        fields.pop(Role.REMAINING, None)
    return Progress(step.status, **{str(key): value for key, value in fields.items()})


def _machine_of_its_row(step: Step, machines: Labels) -> str | None:
    """Where each machine has a row, and only one of those has the operation's status."""
    rows = step.status_rows
    own = {table.text(row, Role.MACHINE) for status, table, row in rows if status == step.status}
    is_singled_out = len(own) == 1 and len(step.times) > 1
    machine = machines.find(own.pop()) if is_singled_out else None
    return machine if machine in step.times else None
