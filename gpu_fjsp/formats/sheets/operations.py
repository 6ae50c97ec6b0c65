"""Jobs and machines from tables: operations either long or wide, with their dates."""

import re
from dataclasses import dataclass, field

from gpu_fjsp.errors import InputError, excerpt, unknown, warn
from gpu_fjsp.formats.labels import Labels, folded, natural_order
from gpu_fjsp.formats.numbers import parse_number
from gpu_fjsp.formats.sheets.cells import Row
from gpu_fjsp.formats.sheets.table import Table, is_marked_empty
from gpu_fjsp.model import limits
from gpu_fjsp.model.parts import Job, Operation
from gpu_fjsp.model.ticks import Number

_SHARED_COLUMNS = ("job", "operation", "operation_name", "due", "release", "weight", "family")
_NUMBERED = re.compile(r"(\D*)[0-9][0-9.,_ -]*")
_BIG_MARKS = (999, 9999, 99_999, 999_999, 1_000_000)


@dataclass
class _Step:
    where: str
    name: str | None
    times: dict[str, Number] = field(default_factory=dict)
    family: str | None = None


@dataclass
class _Job:
    steps: dict[str, _Step] = field(default_factory=dict)
    numbers: dict[str, Number] = field(default_factory=dict)
    family: str | None = None


class ShopTables:
    """Collects a shop from its tables. Those of jobs and machines, if any, come first."""

    def __init__(self, cannot_run: str | None) -> None:
        self.job_labels, self.machine_labels, self.families = Labels(), Labels(), Labels()
        self.ready: dict[str, Number] = {}
        self._cannot_run = cannot_run
        self._jobs: dict[str, _Job] = {}
        self._listed_jobs: dict[str, str] = {}
        self._machines_are_ordered = False
        self._operations = 0

    def read_machines(self, table: Table) -> None:
        table.read_only("machine", "ready")
        for row in table.rows():
            name = table.required(row, "machine")
            if name in self.machine_labels.index:
                table.sheet.fail(row, None, f"machine {excerpt(name)} is listed twice")
            self.ready[self.machine_labels.add(name)] = table.time(row, "ready") or 0

    def read_jobs(self, table: Table) -> None:
        table.read_only("job", "due", "release", "weight", "family")
        for row in table.rows():
            name = self.job_labels.add(table.required(row, "job"))
            self._listed_jobs[name] = table.sheet.where(row)
            self._read_numbers(table, row, self._jobs.setdefault(name, _Job()))
            if family := table.text(row, "family"):
                self._jobs[name].family = _named(self.families, family, table)

    def read_long(self, table: Table) -> None:
        """A row for each operation on each of its machines."""
        table.read_only(*_SHARED_COLUMNS, "machine", "time")
        for row, step in self._steps(table, continued=True):
            machine = _named(self.machine_labels, table.required(row, "machine"), table)
            if not table.text(row, "time"):
                table.sheet.fail(row, table.columns["time"], "the time is missing")
            time = table.time(row, "time")
            if (
                time is not None
                and not self._is_mark(time)
                and step.times.setdefault(machine, time) != time
            ):
                table.sheet.fail(
                    row, None, f"a second, different time on machine {excerpt(machine)}"
                )

    def read_wide(self, table: Table) -> None:
        """A row for each operation, and a column for each machine."""
        columns = {
            column
            for kind, column in table.columns.items()
            if kind not in (*_SHARED_COLUMNS, "note")
        }
        for column in columns:
            cause = "is no machine; a long table needs the columns job, operation, machine and time"
            table.sheet.fail(table.header, column, f"{excerpt(table.header.text(column))} {cause}")
        machines: dict[int, str] = {}
        for column, title in table.others.items():
            if title in machines.values():
                table.sheet.fail(table.header, column, f"two columns are titled {excerpt(title)}")
            machines[column] = self.machine_labels.add(self.machine_labels.find(title) or title)
        self._machines_are_ordered, steps, has_blanks = True, [], False
        for row, step in self._steps(table, continued=False):
            steps.append(step)
            for column, machine in machines.items():
                if is_marked_empty(row.text(column)):
                    has_blanks = True
                else:
                    step.times[machine] = table.sheet.time(row, column)
        marks = self._marks(steps, has_blanks)
        for step in steps:
            step.times = {
                machine: time for machine, time in step.times.items() if time not in marks
            }

    def _is_mark(self, time: Number) -> bool:
        return self._cannot_run not in (None, "none") and time == parse_number(
            str(self._cannot_run)
        )

    def _marks(self, steps: list[_Step], has_blanks: bool) -> set[Number]:
        """The numbers that stand for "cannot run here" in a wide table."""
        times = {time for step in steps for time in step.times.values()}
        if self._cannot_run is not None:
            return set(filter(self._is_mark, times))
        largest, second = sorted([*times, 0, 0], reverse=True)[:2]
        marks = times & {0} | (
            {largest} if largest in _BIG_MARKS and largest > 3 * second else set()
        )
        for mark in marks:
            remedy = f"--cannot-run {mark}, or --cannot-run none if it is a time"
            if has_blanks or len(marks) > 1:
                raise InputError(
                    f'{mark} may be a time or may mean "cannot run here"; say {remedy}'
                )
            warn(f'{mark} is read as "cannot run here"; confirm with {remedy}')
        return marks

    def _steps(self, table: Table, *, continued: bool) -> list[tuple[Row, _Step]]:
        """Each row with its operation. A blank job is the one above, as in merged cells."""
        found, name, label = [], "", ""
        for row in table.rows():
            if table.text(row, "job") or not name:
                previous, name = name, _named(self.job_labels, table.required(row, "job"), table)
                label = label if name == previous else ""
            job = self._jobs.setdefault(name, _Job())
            if not table.has("operation"):
                label = str(len(job.steps))
            elif table.text(row, "operation") or not (continued and label):
                label = folded(table.required(row, "operation"))
            if label not in job.steps:
                self._operations += 1
                limits.OPERATIONS.enforce(self._operations)
                job.steps[label] = _Step(
                    table.sheet.where(row),
                    table.text(row, "operation_name") or table.text(row, "operation") or None,
                )
            elif not continued:
                table.sheet.fail(row, None, f"job {excerpt(name)} has this operation already")
            self._read_numbers(table, row, job)
            step = job.steps[label]
            if text := table.text(row, "family"):
                family = _named(self.families, text, table)
                if step.family not in (None, family):
                    table.sheet.fail(row, table.columns["family"], "a second, different family")
                step.family = family
            found.append((row, step))
        return found

    def _read_numbers(self, table: Table, row: Row, job: _Job) -> None:
        for kind, title in (("due", "due date"), ("release", "release date"), ("weight", "weight")):
            number = table.time(row, kind)
            if number is not None and job.numbers.setdefault(kind, number) != number:
                cause = f"the job's {title} is {job.numbers[kind]} elsewhere"
                table.sheet.fail(row, table.columns[kind], cause)

    @property
    def machines(self) -> list[str]:
        names = list(self.machine_labels.index)
        for stranger in names[len(self.ready) :] if self.ready else ():
            warn(f"machine {excerpt(stranger)} has operations, but is not in the table of machines")
        listed = len(names) if self._machines_are_ordered else len(self.ready)
        return names[:listed] + sorted(names[listed:], key=natural_order)

    def jobs(self) -> list[Job]:
        jobs = []
        for name, job in self._jobs.items():
            if not job.steps:
                running = [other for other, one in self._jobs.items() if one.steps]
                raise InputError(f"{self._listed_jobs[name]}: {unknown('job', name, running)}")
            # A family that is given once for a job is that of all its operations.
            given = {step.family for step in job.steps.values()} - {None}
            family = job.family or (given.pop() if len(given) == 1 else None)
            operations = [
                _operation(job.steps[label], family) for label in _in_routing_order(job.steps)
            ]
            jobs.append(Job(operations, name, **job.numbers))
        return jobs


def _operation(step: _Step, job_family: str | None) -> Operation:
    if not step.times:
        raise InputError(f"{step.where}: no machine can run this operation")
    return Operation(step.times, step.family or job_family, step.name)


def _in_routing_order(labels: dict[str, _Step]) -> list[str]:
    """By number if they are numbered alike (10, 20 or O11, O12), and otherwise as listed."""
    prefixes = {match[1] if (match := _NUMBERED.fullmatch(label)) else None for label in labels}
    numbered = len(prefixes) == 1 and None not in prefixes
    return sorted(labels, key=natural_order) if numbered else list(labels)


def _named(labels: Labels, text: str, table: Table) -> str:
    name = labels.find(text) or labels.add(text)
    if name != text:
        warn(f"{table.sheet.place or 'the table'}: {excerpt(text)} is read as {excerpt(name)}")
    return name
