"""The jobs of a shop, as rows add to them: their steps, their dates and their quantities."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any

from gpu_fjsp.errors import InputError, counted, excerpt, unknown
from gpu_fjsp.formats.labels import Labels, folded, loose, squeezed
from gpu_fjsp.formats.roles import WAIT_ROLES, Kind, Role
from gpu_fjsp.formats.sheets.building.precedence import Cell, JobLinks, StepLinks, among
from gpu_fjsp.formats.sheets.building.routing import Step, in_routing_order, is_numbered, names_of
from gpu_fjsp.formats.sheets.building.waits import waiting_place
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
        self.waiting_places: dict[str, tuple[str, ...]] = {}
        """The machines of the rows with no work, each with those that its row names."""
        self._links = JobLinks()
        self._reading = reading
        self._times = times
        self._remarks = remarks
        self._is_flow = reading.operations[0] == Kind.FLOW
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
        if any(map(table.has, STATUS_ROLES)):
            job.is_done = self._is_done(table, row)
        job.family = self._family(table, row) or job.family
        if table.has(Role.QUANTITY):
            job.quantity = _number(table, row, Role.QUANTITY)
        self._read_numbers(table, row, job)
        self._note_links(table, row, job, of_job=True)

    def _note_links(self, table: Table, row: Row, job: _Job, *, of_job: bool) -> None:
        """On a row that is a step, `after` is the step's."""
        for role in filter(table.has, (Role.PARENT, Role.AFTER) if of_job else (Role.PARENT,)):
            self._links.note(job.name, Cell(table, row, role))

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
                self._note_links(table, row, job, of_job=self._is_flow)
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
        if machines and not {*step.times, *step.places} & set(machines):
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
        if table.text(row, Role.AFTER) and not self._is_flow and row not in step.after_rows[-1:]:
            step.after_rows += (row,)
        for role in filter(table.has, WAIT_ROLES):
            self._read_wait(table, row, step, role)
        return step

    def _read_wait(self, table: Table, row: Row, step: Step, role: Role) -> None:
        column = table.columns[role]
        if not is_marked_empty(row.text(column)):
            wait = self._times.duration(table, row, column)
            if getattr(step, role) not in (None, wait):
                cause = f"a second, different {role.replace('_', ' ')} for this operation"
                table.sheet.fail(row, column, cause)
            setattr(step, role, wait)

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
        routes = {
            name: in_routing_order(name, job.steps, table.sheet, self._remarks)
            for name, job in self._jobs.items()
        }
        names = Labels(self._jobs, loose)
        arcs = StepLinks(table, names, self._links, self._remarks).resolve(routes)
        earlier = self._links.resolve(names, self._remarks)
        left = {
            name: [at for at, step in enumerate(routes[name]) if not (step.is_done or job.is_done)]
            for name, job in self._jobs.items()
        }
        jobs, setups = [], []
        for name, job in self._jobs.items():
            with self._remarks.gathering():
                self._require_steps(job)
                if left[name]:
                    operations = self._operations_of(job, routes[name], left[name], arcs.get(name))
                    after = [other for other in earlier.get(name, ()) if left[other]]
                    jobs.append(Job(operations, name, **job.numbers, after=after))
                    setups += [routes[name][place].setups for place in left[name]]
        done = sum(len(routes[name]) - len(places) for name, places in left.items())
        if done:
            cause = f"left out, since the status says done: {counted(done, 'operation')}"
            self._remarks.note(table.sheet, None, None, f"{cause}; --ignore-column plans them too")
        return jobs, setups

    def _require_steps(self, job: _Job) -> None:
        if not job.steps and not job.is_done:
            running = (name for name, one in self._jobs.items() if one.steps)
            raise InputError(f"{job.listed_at}: {unknown('job', job.name, islice(running, 5000))}")

    def _operations_of(
        self, job: _Job, steps: list[Step], left: list[int], arcs: list[set[int]] | None
    ) -> list[Operation]:
        _, table = self._reading.operations
        names, shared = names_of(steps), _shared_by_steps(job)
        operations = [
            self._wait(table, job, steps[place], names[place])
            or self._operation(table, steps[place], names[place], *shared)
            for place in left
        ]
        if arcs is None:
            return operations
        pairs = zip(operations, among(left, arcs), strict=True)
        return [replace(operation, after=after) for operation, after in pairs]

    def _wait(self, table: Table, job: _Job, step: Step, name: str) -> Operation | None:
        """Of a step that has no work."""
        wait: Any = sum(filter(None, (step.wait, step.lead_time)))
        is_work = self._reading.settings.get("time 0 with a wait") == "work" and step.times
        if not wait or is_work or step.has_work:
            return None
        machines = (*step.places, *step.times)
        place = waiting_place(job.name, name, next(iter(machines), None))
        self.waiting_places[place] = machines
        if machines:
            cause = "this row has no work, so it is a wait that holds no machine"
            self._remarks.note(table.sheet, step.row, None, cause, kind="wait")
        step.setups = {}
        return Operation({place: 0}, None, name, wait=wait)

    def _operation(
        self, table: Table, step: Step, name: str, family: str | None, quantity: Number | None
    ) -> Operation:
        if step.blank_row:
            column = table.columns.get(Role.TIME, table.columns.get(Role.PIECE_TIME))
            table.sheet.fail(step.blank_row, column, "the time is missing")
        if not step.times:
            who = "nobody may do" if table.text(step.row, Role.WORKER) else "no machine can run"
            table.sheet.fail(step.row, None, f"{who} this operation")
        if step.lead_time:
            title = excerpt(table.title(Role.LEAD_TIME))
            cause = f"{title} is read only on rows with no work; for all, say --column wait={title}"
            self._remarks.note(table.sheet, None, None, cause)
        pieces: Any = self._pieces(table, step, quantity)
        times: dict[str, Any] = {}
        for machine, own in step.times.items():
            scaled = {worker: time * pieces for worker, time in own.items()}
            times[machine] = scaled.get(None, scaled)
        return Operation(times, step.family or family, name, wait=step.wait or 0)

    def _pieces(self, table: Table, step: Step, quantity: Number | None) -> Number:
        """By which the step's times are multiplied."""
        quantity = quantity if step.quantity is None else step.quantity
        tables = [table, *self._reading.tables[Kind.JOBS]]
        if not table.has(Role.PIECE_TIME) and not any(one.has(Role.QUANTITY) for one in tables):
            return 1
        if not any(one.has(Role.QUANTITY) for one in tables):
            title = excerpt(table.title(Role.PIECE_TIME))
            cause = (
                f"{title} is for each piece; say --column quantity=TITLE, or --column time={title}"
            )
            table.sheet.fail(table.header, table.columns[Role.PIECE_TIME], cause)
        if quantity is None:
            table.sheet.fail(step.row, None, "the quantity is missing")
        return quantity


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
