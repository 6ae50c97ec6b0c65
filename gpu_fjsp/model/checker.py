"""The judge of every schedule, ours or anyone's.

It reads only the instance and the schedule's lines, and shares no code with the decoders.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import NamedTuple

from gpu_fjsp.errors import excerpt
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.objective import Objective
from gpu_fjsp.model.schedule import ScheduledOperation

Ticks = int | Fraction
_FLOAT_NOISE = 1e-6
"""A time this close to a whole tick is that tick, so that 0.1 + 0.2 counts as 0.3."""


@dataclass(frozen=True)
class Verdict:
    """Every rule that a schedule breaks; if there is none, its costs in the user's unit."""

    violations: list[str]
    makespan: float | None = None
    total_tardiness: float | None = None
    mean_tardiness: float | None = None
    objective: float | None = None
    late_jobs: list[str] = field(default_factory=list)
    sequence: list[tuple[int, int]] = field(default_factory=list, repr=False)
    """(operation, machine) indices in an order that keeps every job's and machine's order."""

    @property
    def feasible(self) -> bool:
        return not self.violations


class _Line(NamedTuple):
    """The first three fields sort a machine's lines into the order in which it runs them."""

    start: Ticks
    end: Ticks
    listed: int
    operation: int
    machine: int
    setup_start: Ticks | None


def check(instance: Instance, schedule: Iterable[ScheduledOperation], alpha: object = 1) -> Verdict:
    """Verify a schedule against the instance, and cost it if it is feasible."""
    objective = Objective.of(instance, alpha)
    audit = _Audit(instance)
    audit.read(schedule)
    audit.check_jobs()
    audit.check_machines()
    sequence = [] if audit.violations else audit.sequence()
    if audit.violations:
        return Verdict(audit.violations)

    ends = [audit.lines[last - 1].end for last in instance.first_operation[1:].tolist()]
    lateness = [end - due for end, due in zip(ends, instance.due.tolist(), strict=True)]
    makespan, tardiness = max(ends), sum(max(late, 0) for late in lateness)
    cost = objective.makespan_weight * makespan + objective.tardiness_weight * tardiness
    return Verdict(
        violations=[],
        makespan=audit.time(makespan),
        total_tardiness=audit.time(tardiness),
        mean_tardiness=float(tardiness / (instance.job_count * audit.scale)),
        objective=float(cost / objective.divisor),
        late_jobs=[job for job, late in zip(instance.job_names, lateness, strict=True) if late > 0],
        sequence=[(line.operation, line.machine) for line in sequence],
    )


class _Audit:
    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.scale = 10**instance.decimals
        self.lines: dict[int, _Line] = {}
        self.job_ready: dict[int, Ticks] = {}
        self.violations: list[str] = []

    def read(self, schedule: Iterable[ScheduledOperation]) -> None:
        """Every operation is listed once, on a machine that can run it, for the right time."""
        instance = self.instance
        jobs = {name: index for index, name in enumerate(instance.job_names)}
        machines = {name: index for index, name in enumerate(instance.machines)}
        first = instance.first_operation.tolist()
        seen: set[int] = set()
        for listed, line in enumerate(schedule):
            job = jobs.get(line.job)
            if job is None:
                self.violations.append(f"the instance has no job {excerpt(line.job)}")
            elif not 1 <= line.operation <= first[job + 1] - first[job]:
                self.violations.append(f"job {excerpt(line.job)} has no operation {line.operation}")
            elif (operation := first[job] + line.operation - 1) in seen:
                self.blame(operation, "is listed more than once")
            else:
                seen.add(operation)
                self.place(listed, operation, machines.get(line.machine, -1), line)
        for operation in sorted(set(range(instance.operation_count)) - seen):
            self.blame(operation, "is missing")

    def place(self, listed: int, operation: int, machine: int, line: ScheduledOperation) -> None:
        duration = self.instance.eligible[operation].get(machine)
        if duration is None:
            self.blame(operation, f"cannot run on machine {excerpt(line.machine)}")
            return
        if not math.isfinite(line.start + (line.end or 0) + (line.setup_start or 0)):
            self.blame(operation, "has a time that is not a finite number")
            return
        start = self.ticks(line.start)
        end = start + duration if line.end is None else self.ticks(line.end)
        if end - start != duration:
            self.blame(
                operation,
                f"runs for {self.time(end - start)} on machine {excerpt(line.machine)}, "
                f"but takes {self.time(duration)} there",
            )
        setup_start = None if line.setup_start is None else self.ticks(line.setup_start)
        self.lines[operation] = _Line(start, end, listed, operation, machine, setup_start)

    def check_jobs(self) -> None:
        """A job is released, and then runs its operations one after another."""
        spans = pairwise(self.instance.first_operation.tolist())
        for (first, last), ready in zip(spans, self.instance.release.tolist(), strict=True):
            previous = None
            for line in filter(None, map(self.lines.get, range(first, last))):
                if line.start < ready:
                    event = f"its operation {previous} ends" if previous else "the job is released"
                    self.too_early(line, "starts", line.start, event, ready)
                self.job_ready[line.operation] = ready
                ready, previous = line.end, line.operation - first + 1

    def check_machines(self) -> None:
        """A machine becomes ready, and then does one setup or operation at a time."""
        instance = self.instance
        classes = instance.operation_class.tolist()
        for machine, lines in self.by_machine().items():
            table = instance.setup_tables[instance.machine_table[machine]]
            free: Ticks = int(instance.machine_ready[machine])
            holder, previous_class = None, -1
            for line in lines:
                setup = table.item(previous_class, classes[line.operation])
                self.check_setup(line, setup, free, holder)
                previous_class = classes[line.operation]
                if line.end >= free:
                    free, holder = line.end, line.operation

    def check_setup(self, line: _Line, setup: int, free: Ticks, holder: int | None) -> None:
        begins = line.start - setup
        if line.setup_start is not None:
            if line.setup_start > begins:
                given = self.time(line.start - line.setup_start)
                self.blame(line.operation, f"needs a setup of {self.time(setup)}, but has {given}")
            begins = line.setup_start
        if min(begins, line.start) < free:
            machine = f"machine {excerpt(self.instance.machines[line.machine])}"
            does = "is ready" if holder is None else f"finishes {self.instance.label(holder)}"
            if line.start < free:
                self.too_early(line, "starts", line.start, f"{machine} {does}", free)
            else:
                action = f"starts its setup of {self.time(setup)}"
                self.too_early(line, action, begins, f"{machine} {does}", free)
        arrives = self.job_ready[line.operation]
        if begins < arrives <= line.start and self.instance.setup_mode == "attached":
            self.too_early(line, "starts its attached setup", begins, "the job arrives", arrives)

    def sequence(self) -> list[_Line]:
        """All lines in an order that could be run; only zero times can make that impossible."""
        job = self.instance.operation_job.tolist()
        order = sorted(self.lines.values())
        rank = {line.operation: place for place, line in enumerate(order)}
        chained = [(one, one + 1) for one in range(len(job) - 1) if job[one] == job[one + 1]]
        if all(rank[before] < rank[after] for before, after in chained):
            return order
        for lines in self.by_machine().values():
            chained += pairwise(line.operation for line in lines)
        graph: TopologicalSorter[int] = TopologicalSorter(dict.fromkeys(rank, ()))
        for before, after in chained:
            graph.add(after, before)
        try:
            return [self.lines[operation] for operation in graph.static_order()]
        except CycleError as error:
            self.blame(error.args[1][0], "waits for itself: list tied lines in the order they run")
            return []

    def by_machine(self) -> dict[int, list[_Line]]:
        machines: dict[int, list[_Line]] = {}
        for line in sorted(self.lines.values()):
            machines.setdefault(line.machine, []).append(line)
        return machines

    def ticks(self, time: float) -> Ticks:
        if isinstance(time, int):
            return time * self.scale
        ticks = Fraction(str(time)) * self.scale
        return round(ticks) if abs(ticks - round(ticks)) < _FLOAT_NOISE else ticks

    def time(self, ticks: Ticks) -> float:
        return ticks if isinstance(ticks, int) and self.scale == 1 else float(ticks / self.scale)

    def too_early(self, line: _Line, action: str, time: Ticks, event: str, limit: Ticks) -> None:
        self.blame(
            line.operation, f"{action} at {self.time(time)}, before {event} at {self.time(limit)}"
        )

    def blame(self, operation: int, fault: str) -> None:
        self.violations.append(f"{self.instance.label(operation)} {fault}")
