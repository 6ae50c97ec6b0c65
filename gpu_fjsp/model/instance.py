"""A flexible job shop, validated once and held as read-only integer arrays."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from copy import copy
from dataclasses import FrozenInstanceError, astuple, replace
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_fjsp.errors import InputError, located, unknown, warn
from gpu_fjsp.model import limits
from gpu_fjsp.model.digests import Hashed, digest_of
from gpu_fjsp.model.extensions.calendar import Calendar
from gpu_fjsp.model.extensions.clock import Clock, hashed_clock, spell_date
from gpu_fjsp.model.extensions.downtime import BREAK_MODES, Breaks, Downtime, WrittenDowntime
from gpu_fjsp.model.extensions.learning import Learning, factors
from gpu_fjsp.model.extensions.past import Past
from gpu_fjsp.model.extensions.power import Power, WrittenPower
from gpu_fjsp.model.extensions.transport import Transport, WrittenTransport
from gpu_fjsp.model.extensions.workers import NO_WORKER, Skills, WrittenWorkers
from gpu_fjsp.model.horizon import refuse_overflow, worst_makespan
from gpu_fjsp.model.jobs import NEVER_DUE, WrittenJobs
from gpu_fjsp.model.measures import MEASURES
from gpu_fjsp.model.parts import (
    LONE_SURROGATE,
    Job,
    Setups,
    distinct_names,
)
from gpu_fjsp.model.precedence import Precedence
from gpu_fjsp.model.progress import SET_ASIDE, Progress
from gpu_fjsp.model.reports import Reports
from gpu_fjsp.model.set_aside import with_what_was_set_aside
from gpu_fjsp.model.setups import WrittenSetups
from gpu_fjsp.model.subshop import parts_with_only
from gpu_fjsp.model.ticks import MAX_DECIMALS, Number, read_times

Integers = NDArray[np.int64]

_VIEWS = ("jobs", "eligible", "own_numbers")


class Instance:
    """A shop. It is frozen but for its name, and equals any other with the same content.

    Its arrays count from 0 and hold ticks: the user's times × 10 ** `decimals`. Operations are
    numbered job by job. `options` has a row of `job`, `operation`, `machine` and `time` for each
    operation on each of its eligible machines, and a chromosome is a sequence of indices into it.
    With workers there is a row for each who may do it there, and `option_workers` says who.

    Operations that are reported done or on hold are set aside: only `parts` still lists them.

    Args:
        machines: Their names.
        jobs: Each a `Job`.
        setups: The `Setups`, if there are any.
        machine_ready: When each machine can begin, by name; 0 if not listed.
        name: For messages and reports.
        round_to: Round all times to this many decimals.
        transport: The time from one machine to another, as [from][to] by name; 0 if not listed.
        learning: The `Learning`, if times depend on the position on the machine.
        breaks: Pairs of a begin and an end, by the name of a machine or a worker; "*" adds to
            every machine's own.
        breakdowns: Likewise. An online run does not see these coming.
        overtime: Likewise, when they work outside their shifts. Breaks still hold.
        break_mode: Whether work may "pause" for a break, or must "avoid" it.
        clock: The `Clock`, which gives dates and shifts.
        power: A `Power` by machine name, for the measure `energy`; "*" stands for all not listed.
        workers: Their names. A tool or a fixture is a worker too.
        skills: The machines of each worker, by name. They say who may do an operation that has a
            plain time.
        attendance: By machine name, whether its worker is held for the whole "operation", or only
            for the "setup"; "*" stands for all not listed.
        decimals: Count ticks to at least this many decimals.
        listed_machines: The order in which plans and charts show them; by default as above.
        cancelled: The job and the name of each operation that was called off. Unlike one that is
            merely gone, `replan` never takes it for done.
        past: For `replan`'s own use: what was done before this part of a shop.
    """

    name: str
    machines: tuple[str, ...]
    listed_machines: tuple[str, ...]
    job_names: tuple[str, ...]
    operation_names: dict[int, str]
    """By operation, for those whose name is more than their place."""
    numbered_jobs: frozenset[int]
    """Those whose operations were given names, even 1, 2, 3."""
    progress: dict[int, Progress]
    """By operation."""
    details: dict[int, dict[str, Any]]
    reports: Reports | None
    cancelled: frozenset[tuple[str, str]]
    decimals: int
    first_operation: Integers
    first_option: Integers
    options: NDArray[Any]
    option_workers: NDArray[np.int32]
    waits: Integers
    precedence: Precedence
    workers: tuple[str, ...]
    skilled: list[list[int]]
    """For each machine, the workers whose skills include it."""
    attends_only_setups: NDArray[np.bool_]
    """By machine."""
    release: Integers
    due: Integers
    weights: Integers
    weight_decimals: int
    machine_ready: Integers
    setup_mode: str
    setup_by: str | None
    families: tuple[str, ...]
    operation_class: Integers
    setup_tables: Integers
    """[table, previous class, class]. The last previous class is the start row."""
    machine_table: Integers
    transport_table: Integers
    learning: Learning | None
    downtime: Downtime
    calendars: list[Calendar]
    """By machine."""
    post_calendars: dict[tuple[int, int], Calendar]
    """The breaks of a machine and a worker together, where the worker has any."""
    break_mode: str
    clock: Clock | None
    power_table: Integers
    """[machine, state]"""
    power_decimals: int
    past: Past
    has_past: bool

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
        overtime: Breaks | None = None,
        break_mode: str = "pause",
        clock: Clock | None = None,
        power: Mapping[str, Power] | None = None,
        workers: Sequence[str] = (),
        skills: Skills | None = None,
        attendance: Mapping[str, str] | None = None,
        decimals: int = 0,
        listed_machines: Sequence[str] | None = None,
        past: Past | None = None,
        cancelled: Iterable[tuple[str, str]] = (),
    ) -> None:
        if break_mode not in BREAK_MODES:
            raise unknown("break mode", break_mode, BREAK_MODES)
        if round_to is not None and round_to not in range(MAX_DECIMALS + 1):
            raise InputError(f"times can be rounded to 0 to {MAX_DECIMALS} decimals")
        limits.MACHINES.enforce(len(machines))
        limits.OPERATIONS.enforce(sum(len(job.operations) for job in jobs))
        self.name = LONE_SURROGATE.sub("?", str(name))  # file names need not be valid text
        self.machines = distinct_names("machine", machines)
        self.listed_machines = tuple(listed_machines or machines)
        if Counter(self.listed_machines) != Counter(self.machines):
            raise InputError("listed_machines must name each of the machines once")
        index = {machine: number for number, machine in enumerate(self.machines)}

        staff = WrittenWorkers(workers, skills or {}, attendance or {}, index)
        work = WrittenJobs(jobs, index, staff, round_to)
        changes = WrittenSetups(setups, jobs, index, round_to)
        ready = read_times("ready times", self._by_machine(machine_ready or {}), round_to)
        travel = WrittenTransport(transport or {}, index, round_to)
        downtime = WrittenDowntime(
            breaks or {},
            breakdowns or {},
            overtime or {},
            clock,
            self.machines,
            staff.names,
            round_to,
        )
        timed: list[Any] = [work, changes, ready, travel, downtime, *filter(None, [learning])]
        self.decimals = max(decimals, *(part.decimals for part in timed))

        self.job_names, self.operation_names = work.names, work.operation_names
        self.numbered_jobs, self.details = work.numbered_jobs, work.details
        self.progress, self.reports, self.cancelled = {}, None, frozenset(cancelled)
        self.first_operation = work.first_operation
        self.options, self.release, self.due, self.waits = work.in_ticks(self.decimals)
        self.workers, self.option_workers = staff.names, work.option_workers
        self.skilled, self.attends_only_setups = staff.skilled, staff.attends_only_setups
        self.first_option = self.options["operation"].searchsorted(
            np.arange(self.operation_count + 1)
        )
        self.weights, self.weight_decimals = work.weights, work.weight_decimals
        self.machine_ready = ready.ticks(self.decimals)
        self.setup_mode, self.setup_by, self.families = changes.mode, changes.by, changes.families
        self.operation_class = changes.operation_class
        self.setup_tables, self.machine_table = changes.tables(self.decimals)
        self.transport_table = travel.table(self.decimals)
        self.learning = learning and replace(learning, decimals=self.decimals)
        self.downtime = downtime.in_ticks(self.decimals)
        self.break_mode, self.clock = break_mode, clock
        drawn = WrittenPower(power or {}, self.machines)
        self.power_table, self.power_decimals = drawn.table, drawn.decimals
        self.has_past = past is not None
        self.past = past or Past.none(
            self.job_count, self.machine_count, self.operation_count, len(self.workers)
        )
        resumed = self.options["operation"][self.past.arrivals.nonzero()]
        self.precedence = Precedence(
            jobs, work.names, work.operation_names, work.first_operation, resumed
        )

        refuse_overflow(self)
        until = self.horizon if self.downtime else 0
        self.calendars = self.downtime.calendars(until)
        self.post_calendars = self.downtime.post_calendars(self.resting_posts, until)
        for array in vars(self).values():
            if isinstance(array, np.ndarray):
                array.flags.writeable = False
        if work.progress:
            self._set_aside(Reports(copy(self), work.progress, round_to))

    def _set_aside(self, reports: Reports) -> None:
        """It becomes the shop of what is left to do, if anything is."""
        left, content = np.arange(self.operation_count), vars(self)
        if 0 < reports.is_left.sum() < self.operation_count:
            left = left[reports.is_left]
            shop = reports.listed.replace(**parts_with_only(reports.listed, reports.is_left))
            content.clear()
            content.update(vars(shop))
        own = {at: reports.of[one] for at, one in enumerate(left.tolist()) if one in reports.of}
        content.update(reports=reports, progress=own)

    def __setattr__(self, name: str, value: Any) -> None:
        """Its digest, and all that is cached under that, would not follow a change."""
        if name == "name" and vars(self).get("reports"):
            self.listed.name = value
        if name != "name" and name in Instance.__annotations__ and name in vars(self):
            raise FrozenInstanceError(f"an Instance's {name} cannot be set; `replace` makes a copy")
        super().__setattr__(name, value)

    def _by_machine(self, machine_ready: Mapping[str, Number]) -> list[Number]:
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
    def operation_strand(self) -> Integers:
        """For each operation, its unbranched stretch of a job. A job that is a chain has one."""
        return self.precedence.strand

    @property
    def strand_releases(self) -> Integers:
        return self.release[self.operation_job[self.precedence.first_in_strand[:-1]]]

    @cached_property
    def resting_posts(self) -> list[tuple[int, int]]:
        """The pairs of a machine and a worker in its options, where the worker has breaks."""
        is_resting = np.isin(self.option_workers, self.downtime.resting_workers)
        pairs = self.options["machine"][is_resting], self.option_workers[is_resting]
        return sorted(set(zip(*(one.tolist() for one in pairs), strict=True)))

    @property
    def holds_worker_throughout(self) -> NDArray[np.bool_]:
        """For each option, whether its worker stays for the processing."""
        is_attended = self.option_workers != NO_WORKER
        return is_attended & ~self.attends_only_setups[self.options["machine"]]

    @cached_property
    def may_need_nobody(self) -> NDArray[np.bool_]:
        """For each option, whether it is all the same who its worker is when there is no setup."""
        posts = self.options["operation"] * np.int64(self.machine_count) + self.options["machine"]
        _, firsts, post = np.unique(posts, return_index=True, return_inverse=True)
        times = self.options["time"]
        is_even = np.minimum.reduceat(times, firsts) == np.maximum.reduceat(times, firsts)
        return is_even[post] & ~self.holds_worker_throughout

    def option(self, operation: int, machine: int, worker: int | None = None) -> int | None:
        """The index of an option, if there is one. Without a `worker`, the machine's first."""
        first, stop = self.first_option[operation : operation + 2]
        is_meant = self.options["machine"][first:stop] == machine
        if worker is not None:
            is_meant &= self.option_workers[first:stop] == worker
        return int(first + is_meant.argmax()) if is_meant.any() else None

    @cached_property
    def steps(self) -> Integers:
        """For each operation, its place in its job, from 1."""
        return np.arange(self.operation_count) - self.first_operation[self.operation_job] + 1

    @cached_property
    def own_numbers(self) -> list[str | None]:
        """For each operation, its name; None in a job whose operations have only places."""
        pairs = enumerate(zip(self.operation_job.tolist(), self.steps.tolist(), strict=True))
        return [
            self.operation_names.get(one, str(place)) if job in self.numbered_jobs else None
            for one, (job, place) in pairs
        ]

    @property
    def listed(self) -> "Instance":
        """The shop with the operations that were set aside, and with no reports."""
        return self.reports.listed if self.reports else self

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
    def has_power(self) -> bool:
        return bool(self.power_table.any())

    @property
    def has_waits(self) -> bool:
        return bool(self.waits.any())

    @property
    def has_graph(self) -> bool:
        """Whether any operation waits for other than the one before it in its job."""
        return self.precedence.is_graph or self.past.has_loose_ends

    @property
    def has_ties(self) -> bool:
        """Whether more than machines and chains hold its operations: workers, arcs or waits."""
        return bool(self.workers) or self.has_graph or self.has_waits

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
        """For each operation, its ticks on each machine that can run it, by the quickest worker."""
        options = self.options
        if self.workers:  # of equal keys, a dictionary keeps the last
            options = options[
                np.lexsort((-options["time"], options["machine"], options["operation"]))
            ]
        machines, times = options["machine"].tolist(), options["time"].tolist()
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

    def moment(self, ticks: Any) -> str:
        """As messages give it: a date, if there is a clock."""
        time = float(self.time(ticks))
        return spell_date(self.clock.date(time)) if self.clock else f"{time:.15g}"

    def scale_of(self, measure: str) -> int:
        """The ticks in a unit of the measure."""
        return int(10 ** MEASURES[measure].decimals(self))

    def measured(self, measure: str, ticks: Any) -> Any:
        """As `time`, for any measure."""
        scale = self.scale_of(measure)
        return ticks / scale if scale > 1 else ticks

    def label(self, operation: int) -> str:
        """An operation as messages name it."""
        return self.precedence.label(operation)

    @cached_property
    def jobs(self) -> tuple[Job, ...]:
        """The jobs that are left to do, in the user's names and unit."""
        return WrittenJobs.of(self)

    @property
    def ready_times(self) -> dict[str, Number]:
        """The machines that are not ready at 0, and when they are."""
        ready = self.time(self.machine_ready).tolist()
        return {machine: time for machine, time in zip(self.machines, ready, strict=True) if time}

    @property
    def setups(self) -> Setups | None:
        """The setups in the user's unit; a table that machines share is listed once, as "*"."""
        return WrittenSetups.of(self)

    @property
    def transport(self) -> Transport:
        """The transport times that are not 0, as [from][to]."""
        return WrittenTransport.of(self)

    @property
    def breaks(self) -> Breaks:
        """Those that are listed, by the name of the machine or the worker."""
        return {name: self.time(spans).tolist() for name, spans in self.downtime.breaks.items()}

    @property
    def breakdowns(self) -> Breaks:
        """Likewise."""
        return {name: self.time(spans).tolist() for name, spans in self.downtime.breakdowns.items()}

    @property
    def overtime(self) -> Breaks:
        """Likewise."""
        return {name: self.time(spans).tolist() for name, spans in self.downtime.overtime.items()}

    @property
    def power(self) -> dict[str, Power]:
        """That of the machines that draw any, by name."""
        return WrittenPower.of(self)

    @property
    def skills(self) -> dict[str, list[str]]:
        """The machines of each worker who has any, by name."""
        return WrittenWorkers.skills_of(self)

    @property
    def attendance(self) -> dict[str, str]:
        """The machines whose worker is held only for the setup, by name."""
        return {self.machines[one]: "setup" for one in np.flatnonzero(self.attends_only_setups)}

    @property
    def parts(self) -> dict[str, Any]:
        """The constructor's arguments that build it again. All but the name are in its digest."""
        return {
            "machines": self.machines,
            "jobs": self._listed_jobs(),
            "setups": self.listed.setups,
            "machine_ready": self.ready_times,
            "name": self.name,
            "transport": self.transport,
            "learning": self.learning,
            "breaks": self.breaks,
            "breakdowns": self.breakdowns,
            "overtime": self.overtime,
            "break_mode": self.break_mode,
            "clock": self.clock,
            "power": self.power,
            "workers": self.workers,
            "skills": self.skills,
            "attendance": self.attendance,
        }

    def _listed_jobs(self) -> Sequence[Job]:
        if self.reports is None:
            return self.jobs
        reports = map(self.reports.of.get, range(self.listed.operation_count))
        return [
            replace(
                job, operations=[replace(one, progress=next(reports)) for one in job.operations]
            )
            for job in self.listed.jobs
        ]

    def replace(self, **changes: Any) -> "Instance":
        """A copy with some parts changed.

        What is done or on hold stays, or a warning says that it could not. To change that too,
        take the jobs and the setups from `parts`.

        Args:
            changes: Any of the constructor's arguments.
        """
        arguments: dict[str, Any] = self.parts | {"cancelled": self.cancelled} | changes
        if tuple(arguments["machines"]) == self.machines:
            arguments.setdefault("listed_machines", self.listed_machines)
        if self.operation_count == self.listed.operation_count or not self._is_for_rest(changes):
            return Instance(**arguments)
        of_rest: dict[str, Any] = {"jobs": self.jobs, "setups": self.setups} | changes
        rest = Instance(**(arguments | of_rest))
        has_same_classes = "setups" not in changes and rest.job_names == self.job_names
        if rest.setup_by in (None, "family") or has_same_classes:
            with suppress(InputError):
                if jobs := with_what_was_set_aside(self, of_rest["jobs"]):
                    arguments["jobs"] = jobs
                    return Instance(**arguments)
        warn("the copy forgets what is done or on hold; take the jobs and setups from `parts`")
        return rest

    def _is_for_rest(self, changes: Mapping[str, Any]) -> bool:
        if "jobs" in changes:
            reports = (one.progress for job in changes["jobs"] for one in job.operations)
            return not any(one and one.status in SET_ASIDE for one in reports)
        tables = changes["setups"].machines.values() if changes.get("setups") else ()
        sizes = {
            len(part) for one in tables for part in (one.matrix, one.initial) if part is not None
        }
        return bool(sizes - {self.listed.setup_tables.shape[-1]})

    @cached_property
    def makespan_digest(self) -> str:
        """A hash of all that the makespan depends on: no labels, no due dates."""
        parts = [
            WrittenJobs.hashed(self),
            Hashed(arrays=[self.machine_ready]),
            WrittenSetups.hashed(self),
        ]
        if self.has_extensions or self.has_past:
            breaks = [calendar.breaks for calendar in self.calendars]
            parts.append(Hashed([self.learning and astuple(self.learning), self.break_mode]))
            parts += [
                Hashed(arrays=[self.transport_table]),
                self.past.hashed,
                Hashed(arrays=breaks),
            ]
        parts += [self.precedence.hashed, WrittenWorkers.hashed(self)]
        if self.post_calendars:
            breaks = [one.breaks for one in self.post_calendars.values()]
            parts.append(Hashed(list(self.post_calendars), breaks))
        return digest_of(*parts)

    @cached_property
    def digest(self) -> str:
        """A hash of the whole content, but for its own name and those of its operations."""
        names = self.machines, self.job_names, self.families, self.setup_mode, self.setup_by
        parts = [Hashed([self.makespan_digest, *names], [self.due, self.operation_class])]
        if self.has_later_parts:
            parts.append(Hashed([self.weights.tolist(), self.weight_decimals]))
            parts += [
                Hashed([self.breaks, self.breakdowns, self.break_mode]),
                hashed_clock(self.clock),
            ]
        if self.downtime.overtime:
            parts.append(Hashed([self.overtime]))
        if self.has_ties:
            parts.append(Hashed([self.workers, self.skills, list(self.precedence.of_jobs.items())]))
        if self.reports and self.reports.bind:
            parts.append(self.reports.hashed)
        return digest_of(*parts, WrittenPower.hashed(self))

    @property
    def has_weights(self) -> bool:
        return bool(self.weight_decimals or (self.weights != 1).any())

    @property
    def has_later_parts(self) -> bool:
        """Whether it uses what version 1.1 added. A shop without those keeps its digest of 1.0."""
        is_set = self.clock or self.break_mode != "pause"
        return bool(self.has_extensions or self.has_weights or self.overdue or is_set)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Instance) and self.digest == other.digest

    def __hash__(self) -> int:
        return hash(self.digest)

    def __getstate__(self) -> dict[str, Any]:
        """Workers get the arrays, not the bulky Python views of them."""
        return {key: value for key, value in vars(self).items() if key not in _VIEWS}

    def __repr__(self) -> str:
        return (
            f"<Instance {self.name!r}: {self.job_count} jobs, {self.machine_count} machines, "
            f"{self.operation_count} operations>"
        )
