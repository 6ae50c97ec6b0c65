"""A flexible job shop, validated once and held as read-only integer arrays."""

import hashlib
import json
import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import astuple, replace
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_fjsp.errors import InputError, excerpt, located, unknown
from gpu_fjsp.model import limits
from gpu_fjsp.model.extensions.calendar import Calendar
from gpu_fjsp.model.extensions.clock import Clock
from gpu_fjsp.model.extensions.downtime import BREAK_MODES, Breaks, WrittenDowntime
from gpu_fjsp.model.extensions.learning import Learning, factors
from gpu_fjsp.model.extensions.past import Past
from gpu_fjsp.model.extensions.transport import Transport, WrittenTransport
from gpu_fjsp.model.horizon import refuse_overflow, worst_makespan
from gpu_fjsp.model.measures import MEASURES
from gpu_fjsp.model.parts import OTHER_MACHINES, Job, Operation, Setups, SetupTable
from gpu_fjsp.model.setups import WrittenSetups
from gpu_fjsp.model.ticks import MAX_DECIMALS, Number, Times, exact, signed

NEVER_DUE = 2**62
_LONE_SURROGATE = re.compile("[\ud800-\udfff]")
OPTION = np.dtype([("job", "i4"), ("operation", "i4"), ("machine", "i4"), ("time", "i8")])


class Instance:
    """A shop. Instances with the same content are equal, whatever their names.

    Its arrays count from 0 and hold ticks: the user's times × 10 ** `decimals`. Operations are
    numbered job by job. `options` has a row of `job`, `operation`, `machine` and `time` for each
    operation on each of its eligible machines, and a chromosome is a sequence of indices into it.

    Args:
        machines: Their names.
        jobs: Each a `Job`.
        setups: The `Setups`, if there are any.
        machine_ready: When each machine can begin, by name; 0 if not listed.
        name: For messages and reports.
        round_to: Round all times to this many decimals.
        transport: The time from one machine to another, as [from][to] by name; 0 if not listed.
        learning: The `Learning`, if times depend on the position on the machine.
        breaks: Pairs of a begin and an end, by machine name; "*" adds to every machine's own.
        breakdowns: Likewise. An online run does not see these coming.
        break_mode: Whether work may "pause" for a break, or must "avoid" it.
        clock: The `Clock`, which gives dates and shifts.
        decimals: Count ticks to at least this many decimals.
        past: For `replan`'s own use: what was done before this part of a shop.
    """

    def __init__(
        self,
        machines: Sequence[str],
        jobs: Sequence[Job],
        setups: Setups | None = None,
        machine_ready: Mapping[str, Number] | None = None,
        name: str = "",
        *,
        round_to: int | None = None,
        transport: Transport | None = None,
        learning: Learning | None = None,
        breaks: Breaks | None = None,
        breakdowns: Breaks | None = None,
        break_mode: str = "pause",
        clock: Clock | None = None,
        decimals: int = 0,
        past: Past | None = None,
    ) -> None:
        if break_mode not in BREAK_MODES:
            raise unknown("break mode", break_mode, BREAK_MODES)
        if round_to is not None and round_to not in range(MAX_DECIMALS + 1):
            raise InputError(f"times can be rounded to 0 to {MAX_DECIMALS} decimals")
        limits.MACHINES.enforce(len(machines))
        limits.OPERATIONS.enforce(sum(len(job.operations) for job in jobs))
        self.name = _LONE_SURROGATE.sub("?", str(name))  # file names need not be valid text
        self.machines = _names("machine", machines)
        self.listed_machines = self.machines
        """In the order in which the shop's file names them, for plans and charts."""
        self.job_names = _names(
            "job", (str(n) if job.name is None else job.name for n, job in enumerate(jobs, 1))
        )
        machine_index = {machine: index for index, machine in enumerate(self.machines)}

        self.first_operation = np.cumsum([0, *(len(job.operations) for job in jobs)])
        self.options, times = self._list_options(jobs, machine_index)
        self.first_option = np.searchsorted(
            self.options["operation"], np.arange(self.operation_count + 1)
        )
        self.operation_names = self._name_operations(jobs)
        """By operation, for those whose name is more than their place."""
        self.weights, self.weight_decimals = self._weigh(jobs)
        self.has_past = past is not None
        self.past = past or Past.none(self.job_count, self.machine_count, self.operation_count)

        written = WrittenSetups(setups, jobs, machine_index, round_to)
        self.setup_mode = written.mode
        self.setup_by = written.by
        self.families = written.families
        self.operation_class = written.operation_class

        ready = [0] * self.machine_count if not machine_ready else self._ready(machine_ready)
        with located("due dates"):
            dues = [0 if job.due is None else signed(job.due) for job in jobs]
        columns = {
            "processing times": times,
            "release dates": [job.release for job in jobs],
            "due dates": list(map(abs, dues)),
            "ready times": ready,
        }
        read = [_read_times(title, values, round_to) for title, values in columns.items()]
        travel = WrittenTransport(transport or {}, machine_index, round_to)
        downtime = WrittenDowntime(breaks or {}, breakdowns or {}, clock, self.machines, round_to)
        timed: list[Any] = [*read, written, travel, downtime, *filter(None, [learning])]
        self.decimals: int = max(decimals, *(part.decimals for part in timed))
        self.options["time"], self.release, self.due, self.machine_ready = (
            column.ticks(self.decimals) for column in read
        )
        self.due[[due < 0 for due in dues]] *= -1
        self.due[[job.due is None for job in jobs]] = NEVER_DUE
        # setup_tables[table, previous class, class]; the last previous class is the start row.
        self.setup_tables, self.machine_table = written.tables(self.decimals)
        self.transport_table = travel.table(self.decimals)
        self.learning = learning and replace(learning, decimals=self.decimals)
        self.downtime = downtime.in_ticks(self.decimals)
        self.break_mode = break_mode
        self.clock = clock

        refuse_overflow(self)
        self.calendars: list[Calendar] = self.downtime.calendars(
            self.horizon if self.downtime else 0
        )
        """By machine."""
        for array in vars(self).values():
            if isinstance(array, np.ndarray):
                array.flags.writeable = False

    def _list_options(
        self, jobs: Sequence[Job], machine_index: Mapping[str, int]
    ) -> tuple[NDArray[Any], list[Number]]:
        counts: list[int] = []
        choices: list[tuple[int, Number]] = []
        for name, written in zip(self.job_names, jobs, strict=True):
            if not written.operations:
                raise InputError(f"job {excerpt(name)} has no operations")
            for step, operation in enumerate(written.operations, 1):
                try:
                    choices += _eligible(operation, machine_index)
                except InputError as error:
                    raise InputError(f"job {excerpt(name)}, operation {step}: {error}") from None
                counts.append(len(operation.times))
        options = np.zeros(len(choices), dtype=OPTION)
        options["operation"] = np.repeat(np.arange(len(counts)), counts)
        options["job"] = self.operation_job[options["operation"]]
        options["machine"] = [machine for machine, _ in choices]
        return options, [time for _, time in choices]

    def _name_operations(self, jobs: Sequence[Job]) -> dict[int, str]:
        named: dict[int, str] = {}
        for job, written in enumerate(jobs):
            if all(one.name is None for one in written.operations):
                continue
            steps = list(enumerate(written.operations, 1))
            with located(f"job {excerpt(self.job_names[job])}"):
                labels = (str(step) if one.name is None else one.name for step, one in steps)
                names = enumerate(_names("operation", labels), 1)
                before = int(self.first_operation[job]) - 1
                named |= {before + step: name for step, name in names if name != str(step)}
        return named

    def _weigh(self, jobs: Sequence[Job]) -> tuple[NDArray[np.int64], int]:
        """Whole weights, and the decimals that they were scaled by."""
        for name, job in zip(self.job_names, jobs, strict=True):
            try:
                exact(job.weight)
            except InputError:
                cause = f"a weight is a number from 0, not {excerpt(job.weight)}"
                raise InputError(f"job {excerpt(name)}: {cause}") from None
        written = _read_times("weights", [job.weight for job in jobs], round_to=None)
        return written.ticks(written.decimals), written.decimals

    def _ready(self, machine_ready: Mapping[str, Number]) -> list[Number]:
        if strangers := machine_ready.keys() - set(self.machines):
            with located("ready times"):
                raise unknown("machine", min(strangers, key=str), self.machines)
        return [machine_ready.get(machine, 0) for machine in self.machines]

    @cached_property
    def horizon(self) -> int:
        """The tick by which every decoded schedule has ended."""
        return worst_makespan(self, usable_only=True)

    @property
    def factors(self) -> NDArray[np.int64]:
        if self.learning is None:
            return np.zeros(0, np.int64)
        # A search looks up to two positions past the last.
        return factors(self.learning.rate, int(self.past.counts.max()) + self.operation_count + 2)

    @property
    def job_count(self) -> int:
        """How many jobs it has."""
        return len(self.job_names)

    @property
    def machine_count(self) -> int:
        """How many machines it has."""
        return len(self.machines)

    @property
    def operation_count(self) -> int:
        """How many operations it has, in all jobs."""
        return int(self.first_operation[-1])

    @cached_property
    def operation_job(self) -> NDArray[np.int64]:
        return np.repeat(np.arange(self.job_count), np.diff(self.first_operation))

    @property
    def has_due_dates(self) -> bool:
        return bool((self.due != NEVER_DUE).any())

    @property
    def overdue(self) -> int:
        """The most ticks by which a job is late at time 0 already."""
        return max(-int(self.due.min()), 0)

    @cached_property
    def has_setups(self) -> bool:
        return bool(self.setup_tables.any())

    @property
    def has_transport(self) -> bool:
        return self.transport_table.size > 0

    @property
    def has_extensions(self) -> bool:
        return bool(self.learning or self.has_transport or self.downtime)

    @property
    def measures(self) -> tuple[str, ...]:
        """The names of the measures that its schedules have."""
        needs = {name: measure.needs for name, measure in MEASURES.items()}
        return tuple(name for name, one in needs.items() if one.is_zero_without or one.is_met(self))

    @cached_property
    def eligible(self) -> list[dict[int, int]]:
        """For each operation, its ticks on each machine that can run it."""
        machines, times = self.options["machine"].tolist(), self.options["time"].tolist()
        return [
            dict(zip(machines[first:last], times[first:last], strict=True))
            for first, last in pairwise(self.first_option.tolist())
        ]

    def least_option(self, values: NDArray[Any]) -> NDArray[Any]:
        """For each operation, the least of the values of its options."""
        return np.minimum.reduceat(values, self.first_option[:-1])

    def time(self, ticks: Any) -> Any:
        """Ticks, one or an array, in the user's unit: integers unless the shop has fractions."""
        return ticks / 10**self.decimals if self.decimals else ticks

    def scale_of(self, measure: str) -> int:
        """The ticks in a unit of the measure."""
        return int(10 ** MEASURES[measure].decimals(self))

    def measured(self, measure: str, ticks: Any) -> Any:
        """As `time`, for any measure."""
        scale = self.scale_of(measure)
        return ticks / scale if scale > 1 else ticks

    def label(self, operation: int) -> str:
        """An operation as messages name it."""
        job = self.operation_job[operation]
        step = operation - self.first_operation[job] + 1
        if name := self.operation_names.get(operation):
            step = excerpt(name)
        return f"operation {step} of job {excerpt(self.job_names[job])}"

    @cached_property
    def jobs(self) -> tuple[Job, ...]:
        """The jobs in the user's names and unit."""
        machines = [self.machines[machine] for machine in self.options["machine"].tolist()]
        choices = list(zip(machines, self.time(self.options["time"]).tolist(), strict=True))
        spans = pairwise(self.first_option.tolist())
        families = [self.families[one] if self.families else None for one in self.operation_class]
        operations = [
            Operation(dict(choices[a:b]), families[index], self.operation_names.get(index))
            for index, (a, b) in enumerate(spans)
        ]
        spans = pairwise(self.first_operation)
        dues = [None if due == NEVER_DUE else self.time(due) for due in self.due.tolist()]
        releases = self.time(self.release).tolist()
        weights = self.weights / 10**self.weight_decimals if self.weight_decimals else self.weights
        jobs: Any = zip(spans, self.job_names, dues, releases, weights.tolist(), strict=True)
        return tuple(Job(operations[a:b], *facts) for (a, b), *facts in jobs)

    @property
    def ready_times(self) -> dict[str, Number]:
        """The machines that are not ready at 0, and when they are."""
        ready = self.time(self.machine_ready).tolist()
        return {machine: time for machine, time in zip(self.machines, ready, strict=True) if time}

    @property
    def setups(self) -> Setups | None:
        """The setups in the user's unit; a table that machines share is listed once, as "*"."""
        if self.setup_by is None:
            return None
        tables = [SetupTable(table[:-1], table[-1]) for table in self.time(self.setup_tables)]
        commonest, users = Counter(self.machine_table.tolist()).most_common(1)[0]
        machines = {
            (OTHER_MACHINES if table == commonest and users > 1 else machine): tables[table]
            for machine, table in zip(self.machines, self.machine_table, strict=True)
        }
        return Setups(machines, self.setup_mode, self.setup_by, self.families)

    @property
    def transport(self) -> Transport:
        """The transport times that are not 0, as [from][to]."""
        rows: dict[str, dict[str, Number]] = {}
        for source, target in np.argwhere(self.transport_table).tolist():
            time = self.time(int(self.transport_table[source, target]))
            rows.setdefault(self.machines[source], {})[self.machines[target]] = time
        return rows

    @property
    def breaks(self) -> Breaks:
        """Those that are listed, by machine name."""
        return {name: self.time(spans).tolist() for name, spans in self.downtime.breaks.items()}

    @property
    def breakdowns(self) -> Breaks:
        """By machine name."""
        return {name: self.time(spans).tolist() for name, spans in self.downtime.breakdowns.items()}

    @property
    def parts(self) -> dict[str, Any]:
        """The constructor's arguments that build it again. All but the name are in its digest."""
        return {
            "machines": self.machines,
            "jobs": self.jobs,
            "setups": self.setups,
            "machine_ready": self.ready_times,
            "name": self.name,
            "transport": self.transport,
            "learning": self.learning,
            "breaks": self.breaks,
            "breakdowns": self.breakdowns,
            "break_mode": self.break_mode,
            "clock": self.clock,
        }

    def replace(self, **changes: Any) -> "Instance":
        """A copy with some parts changed.

        Args:
            changes: Any of the constructor's arguments.
        """
        copy = Instance(**(self.parts | changes))
        if copy.machines == self.machines:
            copy.listed_machines = self.listed_machines
        return copy

    @cached_property
    def makespan_digest(self) -> str:
        """A hash of all that the makespan depends on: no labels, no due dates."""
        arrays: list[Any] = [
            self.options[field] for field in ("job", "operation", "machine", "time")
        ]
        arrays += [self.release, self.machine_ready]
        facts: list[Any] = [self.decimals]
        if self.has_setups:
            facts.append(self.setup_mode)
            arrays += [self.operation_class, self.machine_table, self.setup_tables]
        if self.has_extensions or self.has_past:
            facts += [self.learning and astuple(self.learning), self.break_mode]
            arrays += [self.transport_table, *self.past.hashed]
            arrays += [calendar.breaks for calendar in self.calendars]
        return _digest(facts, arrays)

    @cached_property
    def digest(self) -> str:
        """A hash of the whole content, but for its own name and those of its operations."""
        labels = [self.makespan_digest, self.machines, self.job_names, self.families]
        facts: list[Any] = [*labels, self.setup_mode, self.setup_by]
        if self.has_later_parts:
            facts += [self.weights.tolist(), self.weight_decimals]
            facts += [self.breaks, self.breakdowns, self.break_mode]
            if clock := self.clock:
                facts += [clock.origin.isoformat(), clock.unit, sorted(clock.shifts.items())]
        return _digest(facts, [self.due, self.operation_class])

    @property
    def has_weights(self) -> bool:
        return bool(self.weight_decimals or (self.weights != 1).any())

    @property
    def has_later_parts(self) -> bool:
        """Whether it uses more than version 1.0 knew. Any other shop keeps its digest."""
        is_set = self.clock or self.break_mode != "pause"
        return bool(self.has_extensions or self.has_weights or self.overdue or is_set)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Instance) and self.digest == other.digest

    def __hash__(self) -> int:
        return hash(self.digest)

    def __getstate__(self) -> dict[str, Any]:
        """Workers get the arrays, not the bulky Python views of them."""
        return {key: value for key, value in vars(self).items() if key not in ("jobs", "eligible")}

    def __repr__(self) -> str:
        return (
            f"<Instance {self.name!r}: {self.job_count} jobs, {self.machine_count} machines, "
            f"{self.operation_count} operations>"
        )


def _names(kind: str, names: Iterable[str]) -> tuple[str, ...]:
    listed = tuple(names)
    if not listed:
        raise InputError(f"a shop needs at least one {kind}")
    for name, count in Counter(listed).items():
        if not isinstance(name, str) or not name.strip() or _LONE_SURROGATE.search(name):
            raise InputError(f"every {kind}'s name must be text, not {name!r}")
        if kind == "machine" and name == OTHER_MACHINES:
            raise InputError('"*" stands for all machines and cannot name one')
        if count > 1:
            raise InputError(f"{count} {kind}s are named {excerpt(name)}")
    return listed


def _eligible(operation: Operation, machine_index: Mapping[str, int]) -> list[tuple[int, Number]]:
    if not (times := operation.times):
        raise InputError("no machine can run it")
    try:
        return sorted([(machine_index[name], exact(time)) for name, time in times.items()])
    except KeyError as error:
        raise unknown("machine", error.args[0], machine_index) from None


def _read_times(title: str, values: Any, round_to: int | None) -> Times:
    with located(title):
        return Times(values, round_to)


def _digest(facts: list[Any], arrays: Iterable[NDArray[Any]]) -> str:
    digest = hashlib.sha256(json.dumps(facts).encode())
    for array in arrays:
        digest.update(repr(array.shape).encode())
        digest.update(np.ascontiguousarray(array, dtype="<i8").data)
    return digest.hexdigest()[:32]
