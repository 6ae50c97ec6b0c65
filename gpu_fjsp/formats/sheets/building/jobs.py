"""The jobs of a shop, as rows add to them: their steps, their dates and their quantities."""

from collections.abc import Iterator
from functools import cached_property

from gpu_fjsp.errors import excerpt, unknown
from gpu_fjsp.formats.labels import Labels, folded, loose, squeezed
from gpu_fjsp.formats.roles import WAIT_ROLES, Kind, Role
from gpu_fjsp.formats.sheets.building.details import details_of
from gpu_fjsp.formats.sheets.building.precedence import Cell, JobLinks
from gpu_fjsp.formats.sheets.building.progress import ReportCells
from gpu_fjsp.formats.sheets.building.routing import Step, WrittenJob, is_numbered
from gpu_fjsp.formats.sheets.cells.sheet import Row, is_marked_empty
from gpu_fjsp.formats.sheets.reading.operation_codes import job_and_step, job_in
from gpu_fjsp.formats.sheets.reading.reading import Reading
from gpu_fjsp.formats.sheets.reading.table import Table
from gpu_fjsp.formats.sheets.reading.time_format import TimeFormat
from gpu_fjsp.formats.sheets.remarks import Remarks
from gpu_fjsp.model import limits
from gpu_fjsp.model.ticks import Number

_NUMBERS_IN_WORDS = {Role.DUE: "due date", Role.RELEASE: "release date", Role.WEIGHT: "weight"}
_QUANTITIES = Role.QUANTITY, Role.QUANTITY_ORDERED


class Jobs:
    def __init__(self, reading: Reading, times: TimeFormat, remarks: Remarks) -> None:
        self.families = Labels(form=squeezed)
        self.written: dict[str, WrittenJob] = {}
        self.links = JobLinks()
        self._times = times
        self._reports = ReportCells(times, remarks)
        self._weights = reading.weights
        self._remarks = remarks
        self._is_flow = reading.operations[0] == Kind.FLOW
        self._unnamed_label = "1" if reading.are_rows_choices else ""
        self._labels = Labels()
        self._job: WrittenJob | None = None
        """Of the row at hand."""
        self._step: Step | None = None
        """Of the row above, if that has the same job."""
        self._operations = 0

    def list_job(self, table: Table, row: Row) -> None:
        table.require_titles(row)
        name = self._labels.add(table.required(row, Role.JOB))
        job = self.written.setdefault(name, WrittenJob(name))
        job.listed_at = table.sheet.where(row)
        job.status = self._reports.status(table, row) or job.status
        job.details = details_of(table, row)
        job.family = self._family(table, row) or job.family
        for role in table.among(_QUANTITIES):
            job.quantity = _number(table, row, role)
        self._read_numbers(table, row, job)
        self._note_links(table, row, job, of_job=True)

    def report_on(self, table: Table, row: Row) -> None:
        """A row of a table of progress. One for an order that has left says nothing."""
        table.require_titles(row)
        text, number = table.required(row, Role.JOB), table.required(row, Role.OPERATION)
        if (name := self._labels.find(text) or self._as_resaved.find(text)) is None:
            cause = f"there is no job {excerpt(text)}, so its progress is not read"
            self._remarks.note(table.sheet, row, None, cause, kind="progress")
            return
        steps = {step.name or str(step.sequence): step for step in self.written[name].steps}
        if (own := Labels(steps, loose).find(number)) is None:
            table.sheet.fail(row, None, str(unknown("operation", number, steps)))
        if any(other is table for _, other, _ in steps[own].status_rows):
            table.sheet.fail(row, None, "this operation has a second row; give one for each")
        self._reports.read(table, row, step := steps[own], are_all_actual=True)
        step.quantity_done = _number(table, row, Role.QUANTITY_DONE) or step.quantity_done

    @cached_property
    def _as_resaved(self) -> Labels:
        return Labels(self.written, loose)

    def _note_links(self, table: Table, row: Row, job: WrittenJob, *, of_job: bool) -> None:
        """On a row that is a step, `after` is the step's."""
        for role in filter(table.has, (Role.PARENT, Role.AFTER) if of_job else (Role.PARENT,)):
            self.links.note(job.name, Cell(table, row, role))

    def rows_of(self, table: Table) -> Iterator[Row]:
        """Those whose job is sound, which is then at hand. A blank job is the one above."""
        for row in table.rows():
            limits.OPERATIONS.enforce(self._operations)
            job = None
            with self._remarks.gathering():
                table.require_titles(row)
                is_same = self._job and table.text(row, Role.JOB) in ("", self._job.name)
                job = self._job if self._job and is_same else self._find(table, row)
                self._read_numbers(table, row, job)
                self._note_links(table, row, job, of_job=self._is_flow)
            if job is not self._job:
                self._job, self._step = job, None
            if job:
                yield row

    def _find(self, table: Table, row: Row) -> WrittenJob:
        text = job_in(table, table.required(row, Role.JOB))
        name = named(self._labels, text, table, row, self._remarks)
        return self.written.setdefault(name, WrittenJob(name))

    def step_of(self, table: Table, row: Row, machines: list[str] | None) -> Step:
        """The row's operation. Without `machines`, a row is a whole operation."""
        job, sequence = self._job_at_hand, _number(table, row, Role.SEQUENCE)
        has_key = table.has(Role.OPERATION) or table.has(Role.SEQUENCE)
        is_continued = has_key and not table.text(row, Role.OPERATION) and sequence is None
        if is_continued and machines and self._step:
            return self._described(table, row, self._step)
        name = table.required(row, Role.OPERATION) if table.has(Role.OPERATION) else None
        label = folded(name or self._unnamed_label)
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
            step = job.by_key[key] = self._new_step(row, name)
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
        return self._described(table, row, self._new_step(row, name))

    def _new_step(self, row: Row, name: str | None) -> Step:
        self._operations += 1
        self._job_at_hand.steps.append(step := Step(row, "", name))
        return step

    @property
    def _job_at_hand(self) -> WrittenJob:
        assert self._job is not None
        return self._job

    def _described(self, table: Table, row: Row, step: Step) -> Step:
        family = self._family(table, row)
        if family and step.family not in (None, family):
            table.sheet.fail(row, table.columns[Role.FAMILY], "a second, different family")
        step.family = family or step.family
        step.description = table.text(row, Role.OPERATION_NAME) or step.description
        self._reports.read(table, row, step)
        step.details = step.details or details_of(table, row)
        for role in table.among(_QUANTITIES):
            if (quantity := _number(table, row, role)) is not None:
                step.quantity = quantity
        step.quantity_done = _number(table, row, Role.QUANTITY_DONE) or step.quantity_done
        if table.text(row, Role.AFTER) and not self._is_flow and row not in step.after_rows[-1:]:
            step.after_rows += (row,)
        for role in table.among(WAIT_ROLES):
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

    def _family(self, table: Table, row: Row) -> str | None:
        text = table.name(row, Role.FAMILY)
        return named(self.families, text, table, row, self._remarks) if text else None

    def _read_numbers(self, table: Table, row: Row, job: WrittenJob) -> None:
        for role in table.among(_NUMBERS_IN_WORDS):
            number = (
                _number(table, row, role)
                if role == Role.WEIGHT
                else self._times.moment(table, row, role)
            )
            if number is not None and job.numbers.setdefault(role, number) != number:
                cause = f"the job's {_NUMBERS_IN_WORDS[role]} is {job.numbers[role]} elsewhere"
                table.sheet.fail(row, table.columns[role], cause)
        weight = self._weights.get(table.text(row, Role.PRIORITY)) if self._weights else None
        if weight is not None and job.numbers.setdefault(Role.WEIGHT, weight) != weight:
            cause = "the job has another priority or weight elsewhere"
            table.sheet.fail(row, table.columns[Role.PRIORITY], cause)


def _number(table: Table, row: Row, role: Role) -> Number | None:
    is_blank = role not in table.columns or is_marked_empty(table.text(row, role))
    return None if is_blank else table.sheet.number(row, table.columns[role])


def named(labels: Labels, text: str, table: Table, row: Row, remarks: Remarks) -> str:
    name = labels.find(text) or labels.add(text)
    if name != text:
        cause = f"{excerpt(text)} is read as {excerpt(name)}"
        remarks.note(table.sheet, None, None, cause, kind="spelling")
    return name
