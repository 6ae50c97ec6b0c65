"""The jobs of a shop, as rows add to them: their steps, their dates and their quantities."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

from gpu_fjsp.errors import InputError, counted, excerpt, unknown
from gpu_fjsp.formats.labels import Labels, folded, squeezed
from gpu_fjsp.formats.roles import Kind, Role
from gpu_fjsp.formats.sheets.building.routing import Step, in_routing_order, is_numbered, names_of
from gpu_fjsp.formats.sheets.cells.sheet import Row, is_marked_empty
from gpu_fjsp.formats.sheets.reading.operation_codes import job_and_step, job_in
from gpu_fjsp.formats.sheets.reading.reading import Reading
from gpu_fjsp.formats.sheets.reading.table import Table
from gpu_fjsp.formats.sheets.reading.time_format import TimeFormat
from gpu_fjsp.formats.sheets.remarks import Remarks
from gpu_fjsp.formats.sheets.vocabulary.statuses import STATUS_ROLES, says_done
from gpu_fjsp.model import limits
from gpu_fjsp.model.parts import Job, Operation
from gpu_fjsp.model.ticks import Number

_NUMBERS_IN_WORDS = {Role.DUE: "due date", Role.RELEASE: "release date", Role.WEIGHT: "weight"}


@dataclass
class _Job:
    name: str
    steps: list[Step] = field(default_factory=list)
    by_key: dict[object, Step] = field(default_factory=dict)
    numbers: dict[str, Any] = field(default_factory=dict)
    family: str | None = None
    quantity: Number | None = None
    is_done: bool = False
    listed_at: str = ""


class Jobs:
    def __init__(self, reading: Reading, times: TimeFormat, remarks: Remarks) -> None:
        self.families = Labels(form=squeezed)
        self._reading = reading
        self._times = times
        self._remarks = remarks
        self._labels = Labels()
        self._jobs: dict[str, _Job] = {}
        self._job: _Job | None = None
        """Of the row at hand."""
        self._step: Step | None = None
        """Of the row above, if that has the same job."""
        self._operations = 0

    def list_job(self, table: Table, row: Row) -> None:
        table.require_titles(row)
        name = self._labels.add(table.required(row, Role.JOB))
        job = self._jobs.setdefault(name, _Job(name))
        job.listed_at = table.sheet.where(row)
        job.is_done = self._is_done(table, row)
        job.family = self._family(table, row) or job.family
        job.quantity = _number(table, row, Role.QUANTITY)
        self._read_numbers(table, row, job)

    def rows_of(self, table: Table) -> Iterator[Row]:
        """Those whose job is sound, which is then at hand. A blank job is the one above."""
        for row in table.rows():
            limits.OPERATIONS.enforce(self._operations)
            job = None
            with self._remarks.gathering():
                table.require_titles(row)
                job = (
                    self._job
                    if self._job and not table.text(row, Role.JOB)
                    else self._find(table, row)
                )
                self._read_numbers(table, row, job)
            if job is not self._job:
                self._job, self._step = job, None
            if job:
                yield row

    def _find(self, table: Table, row: Row) -> _Job:
        text = job_in(table, table.required(row, Role.JOB))
        name = named(self._labels, text, table, row, self._remarks)
        return self._jobs.setdefault(name, _Job(name))

    def step_of(self, table: Table, row: Row, machines: list[str] | None) -> Step:
        """The row's operation. Without `machines`, a row is a whole operation."""
        job, sequence = self._job_at_hand, _number(table, row, Role.SEQUENCE)
        has_key = table.has(Role.OPERATION) or table.has(Role.SEQUENCE)
        is_continued = has_key and not table.text(row, Role.OPERATION) and sequence is None
        if is_continued and machines and self._step:
            return self._described(table, row, self._step)
        name = table.required(row, Role.OPERATION) if table.has(Role.OPERATION) else None
        label = folded(name or "")
        if name and table.columns[Role.JOB] == table.columns[Role.OPERATION]:
            label = str((job_and_step(name) or [0, 0])[1])
        key = label if is_numbered(label) else (sequence, label) if has_key else len(job.steps)
        step = job.by_key.get(key)
        if step and step is not self._step and not is_numbered(label) and sequence is None:
            self._require_further(table, row, step, machines)
            step = None
        if step and not machines:
            table.sheet.fail(row, None, f"job {excerpt(job.name)} has this operation already")
        if step is None:
            step = job.by_key[key] = self.next_step(table, row, name)
            step.label, step.sequence = label, sequence
        self._step = step
        return self._described(table, row, step)

    def _require_further(
        self, table: Table, row: Row, step: Step, machines: list[str] | None
    ) -> None:
        """A name that comes again after another is a further operation, if it can be no other."""
        if machines and not step.times.keys() & set(machines):
            table.sheet.fail(
                row,
                None,
                f"{excerpt(step.name)} comes again, which may be a further operation or another "
                "machine for the first; number the operations in a column called sequence",
            )

    def next_step(self, table: Table, row: Row, name: str | None) -> Step:
        self._operations += 1
        self._job_at_hand.steps.append(step := Step(row, "", name))
        return self._described(table, row, step)

    @property
    def _job_at_hand(self) -> _Job:
        assert self._job is not None
        return self._job

    def _described(self, table: Table, row: Row, step: Step) -> Step:
        family = self._family(table, row)
        if family and step.family not in (None, family):
            table.sheet.fail(row, table.columns[Role.FAMILY], "a second, different family")
        step.family = family or step.family
        step.description = table.text(row, Role.OPERATION_NAME) or step.description
        step.is_done |= self._is_done(table, row)
        if (quantity := _number(table, row, Role.QUANTITY)) is not None:
            step.quantity = quantity
        return step

    def _is_done(self, table: Table, row: Row) -> bool:
        for role in filter(table.has, STATUS_ROLES):
            if is_done := says_done(role, text := table.text(row, role)):
                return True
            cause = f"rows whose {role} is {excerpt(text)} are planned in full"
            if is_done is None and not any(cause in note for note in self._remarks.notes):
                self._remarks.note(table.sheet, row, table.columns[role], cause, kind="status")
        return False

    def _family(self, table: Table, row: Row) -> str | None:
        text = table.name(row, Role.FAMILY)
        return named(self.families, text, table, row, self._remarks) if text else None

    def _read_numbers(self, table: Table, row: Row, job: _Job) -> None:
        for role in filter(table.has, _NUMBERS_IN_WORDS):
            number = (
                _number(table, row, role)
                if role == Role.WEIGHT
                else self._times.moment(table, row, role)
            )
            if number is not None and job.numbers.setdefault(role, number) != number:
                cause = f"the job's {_NUMBERS_IN_WORDS[role]} is {job.numbers[role]} elsewhere"
                table.sheet.fail(row, table.columns[role], cause)

    def built(self) -> tuple[list[Job], list[dict[str, Number]]]:
        """The jobs that are left to do, and each of their operations' own setups."""
        _, table = self._reading.operations
        jobs, setups, done = [], [], 0
        for job in self._jobs.values():
            with self._remarks.gathering():
                steps = in_routing_order(job.name, job.steps, table.sheet, self._remarks)
                left = [
                    (step, name)
                    for step, name in zip(steps, names_of(steps), strict=True)
                    if not (step.is_done or job.is_done)
                ]
                done += len(steps) - len(left)
                if not steps and not job.is_done:
                    running = (name for name, one in self._jobs.items() if one.steps)
                    raise InputError(
                        f"{job.listed_at}: {unknown('job', job.name, islice(running, 5000))}"
                    )
                if left:
                    shared = _shared_by_steps(job)
                    operations = [self._operation(table, *pair, *shared) for pair in left]
                    jobs.append(Job(operations, job.name, **job.numbers))
                    setups += [step.setups for step, _ in left]
        if done:
            cause = f"left out, since the status says done: {counted(done, 'operation')}"
            self._remarks.note(table.sheet, None, None, f"{cause}; --ignore-column plans them too")
        return jobs, setups

    def _operation(
        self, table: Table, step: Step, name: str, family: str | None, quantity: Number | None
    ) -> Operation:
        if not step.times:
            table.sheet.fail(step.row, None, "no machine can run this operation")
        quantity = quantity if step.quantity is None else step.quantity
        tables = [table, *self._reading.tables[Kind.JOBS]]
        if not table.has(Role.PIECE_TIME) and not any(one.has(Role.QUANTITY) for one in tables):
            return Operation(step.times, step.family or family, name)
        if not any(one.has(Role.QUANTITY) for one in tables):
            title = excerpt(table.title(Role.PIECE_TIME))
            cause = (
                f"{title} is for each piece; say --column quantity=TITLE, or --column time={title}"
            )
            table.sheet.fail(table.header, table.columns[Role.PIECE_TIME], cause)
        if quantity is None:
            table.sheet.fail(step.row, None, "the quantity is missing")
        times = {machine: time * quantity for machine, time in step.times.items()}  # type: ignore[operator]
        return Operation(times, step.family or family, name)


def _shared_by_steps(job: _Job) -> tuple[str | None, Number | None]:
    """A family or a quantity that is given once for a job is that of all its operations."""
    families = {step.family for step in job.steps} - {None}
    quantities = {step.quantity for step in job.steps} - {None}
    family = job.family or (families.pop() if len(families) == 1 else None)
    return family, quantities.pop() if len(quantities) == 1 else job.quantity


def _number(table: Table, row: Row, role: Role) -> Number | None:
    is_blank = is_marked_empty(table.text(row, role))
    return None if is_blank else table.sheet.number(row, table.columns[role])


def named(labels: Labels, text: str, table: Table, row: Row, remarks: Remarks) -> str:
    name = labels.find(text) or labels.add(text)
    if name != text:
        cause = f"{excerpt(text)} is read as {excerpt(name)}"
        remarks.note(table.sheet, None, None, cause, kind="spelling")
    return name
