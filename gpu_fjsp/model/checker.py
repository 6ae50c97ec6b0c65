"""The judge of every schedule, ours or anyone's.

It reads only the instance and the schedule's times, and shares no code with the decoders.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field
from graphlib import CycleError, TopologicalSorter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_fjsp.errors import excerpt
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.measures import MEASURES
from gpu_fjsp.model.objective import Objective
from gpu_fjsp.model.schedule import ScheduledOperation
from gpu_fjsp.model.timetable import Ticks, in_unit, tabulate

Lines = NDArray[np.intp]
_NONE = -1
"""In place of a line; as a setup class, it picks the start row."""


@dataclass(frozen=True)
class Verdict:
    """Every rule that a schedule breaks; if there is none, its costs in the user's unit.

    Attributes:
        violations: A sentence for each broken rule.
        makespan: When the last job ends.
        total_tardiness: Over all jobs.
        mean_tardiness: Over all jobs.
        objective: α · makespan + (1 − α) · mean tardiness.
        late_jobs: Their names.
        sequence: (operation, machine) indices, in an order that keeps every job's and machine's.
        measures: Each measure, by name.
    """

    violations: list[str]
    makespan: float | None = None
    total_tardiness: float | None = None
    mean_tardiness: float | None = None
    objective: float | None = None
    late_jobs: list[str] = field(default_factory=list)
    sequence: list[tuple[int, int]] = field(default_factory=list, repr=False)
    measures: dict[str, float] = field(default_factory=dict)

    @property
    def feasible(self) -> bool:
        """Whether it breaks no rule."""
        return not self.violations


def check(instance: Instance, schedule: Iterable[ScheduledOperation], alpha: object = 1) -> Verdict:
    """Verify a schedule against the instance, and cost it if it is feasible.

    Args:
        instance: The shop.
        schedule: A `Schedule`, or lines such as `read_schedule` returns.
        alpha: The makespan's weight in the objective.
    """
    objective = Objective.of(instance, alpha)
    audit = _Audit(instance, schedule)
    audit.check_jobs()
    audit.check_machines()
    sequence = [] if audit.violations else audit.sequence()
    if audit.violations:
        return Verdict(audit.violations)

    completions = audit.completions()
    tardiness = [
        max(completion - due, 0)
        for completion, due in zip(completions, instance.due.tolist(), strict=True)
    ]
    ticks = {"makespan": max(completions), "total_tardiness": sum(tardiness)}
    measures = {name: audit.time(ticks[name]) for name in MEASURES}
    return Verdict(
        violations=[],
        makespan=measures["makespan"],
        total_tardiness=measures["total_tardiness"],
        mean_tardiness=float(sum(tardiness) / (instance.job_count * 10**instance.decimals)),
        objective=objective.value(objective.cost(ticks[name] for name in MEASURES)),
        late_jobs=[job for job, late in zip(instance.job_names, tardiness, strict=True) if late],
        sequence=sequence,
        measures=measures,
    )


class _Audit:
    """Each rule is tested on all lines at once, and explained for those that break it."""

    def __init__(self, instance: Instance, schedule: Iterable[ScheduledOperation]) -> None:
        self.instance = instance
        self.lines, self.violations = tabulate(instance, schedule)
        lines = self.lines
        job = instance.operation_job[lines.operation]
        self.by_job = lines.operation.argsort()
        self.by_time = np.lexsort((lines.end, lines.start))  # ties keep the order listed
        self.by_machine = self.by_time[lines.machine[self.by_time].argsort(kind="stable")]
        self.job_before = _predecessors(self.by_job, job)
        self.machine_before = _predecessors(self.by_machine, lines.machine)
        self.job_ready = _of(self.job_before, lines.end, otherwise=instance.release[job])

    def check_jobs(self) -> None:
        """A job is released, and then runs its operations one after another."""
        instance, lines = self.instance, self.lines
        for line in _among(self.by_job, lines.start < self.job_ready):
            event = "the job is released"
            if self.job_before[line] != _NONE:
                operation = lines.operation[self.job_before[line]]
                step = operation - instance.first_operation[instance.operation_job[operation]] + 1
                event = f"its operation {step} ends"
            self.too_early(line, "starts", lines.start[line], event, self.job_ready[line])

    def check_machines(self) -> None:
        """A machine becomes ready, and then does one setup or operation at a time."""
        instance, lines = self.instance, self.lines
        classes = instance.operation_class[lines.operation]
        previous = _of(self.machine_before, classes, otherwise=_NONE)
        setups = instance.setup_tables[instance.machine_table[lines.machine], previous, classes]
        begins = np.where(lines.gives_setup, lines.setup_start, lines.start - setups)
        for line in _among(self.by_machine, lines.start - begins < setups):
            needed, given = self.time(setups[line]), self.time(lines.start[line] - begins[line])
            self.blame(line, f"needs a setup of {needed}, but has {given}")

        holder = self.holders()
        ready = instance.machine_ready[lines.machine]
        free = np.maximum(_of(holder, lines.end, otherwise=ready), ready)
        for line in _among(self.by_machine, np.minimum(begins, lines.start) < free):
            does = "is ready"
            if holder[line] != _NONE and lines.end[holder[line]] == free[line]:
                does = f"finishes {instance.label(lines.operation[holder[line]])}"
            event = f"machine {excerpt(instance.machines[lines.machine[line]])} {does}"
            if lines.start[line] < free[line]:
                self.too_early(line, "starts", lines.start[line], event, free[line])
            else:
                action = f"starts its setup of {self.time(setups[line])}"
                self.too_early(line, action, begins[line], event, free[line])

        if instance.setup_mode == "attached":
            action = "starts its attached setup"
            arrives = self.job_ready
            for line in _among(self.by_machine, (begins < arrives) & (arrives <= lines.start)):
                self.too_early(line, action, begins[line], "the job arrives", arrives[line])

    def holders(self) -> Lines:
        """For each line, the one that ends last of those that start before it on its machine."""
        ends, before = self.lines.end.tolist(), self.machine_before.tolist()
        holders = [_NONE] * len(ends)
        for line in self.by_machine.tolist():
            if (previous := before[line]) != _NONE:
                earlier = holders[previous]
                outlasts = earlier != _NONE and ends[earlier] > ends[previous]
                holders[line] = earlier if outlasts else previous
        return np.array(holders, dtype=np.intp)

    def completions(self) -> list[Ticks]:
        last_operations = self.instance.first_operation[1:] - 1
        return self.lines.end[self.by_job[last_operations]].tolist()

    def sequence(self) -> list[tuple[int, int]]:
        """All lines in an order that could be run; only zero times can make that impossible."""
        order = self.by_time
        rank = order.argsort()
        if (_of(self.job_before, rank, otherwise=_NONE) > rank).any():
            waits = np.column_stack([self.job_before, self.machine_before]).tolist()
            graph = TopologicalSorter({line: set(waits[line]) - {_NONE} for line in order.tolist()})
            try:
                order = np.array(list(graph.static_order()))
            except CycleError as error:
                fault = "waits for itself: list tied lines in the order they run"
                self.blame(error.args[1][0], fault)
        operations, machines = self.lines.operation[order], self.lines.machine[order]
        return list(zip(operations.tolist(), machines.tolist(), strict=True))

    def time(self, ticks: Ticks) -> float:
        return in_unit(self.instance, ticks)

    def too_early(self, line: int, action: str, time: Ticks, event: str, limit: Ticks) -> None:
        self.blame(line, f"{action} at {self.time(time)}, before {event} at {self.time(limit)}")

    def blame(self, line: int, fault: str) -> None:
        self.violations.append(f"{self.instance.label(self.lines.operation[line])} {fault}")


def _predecessors(order: Lines, group: NDArray[Any]) -> Lines:
    """For each line, the one before it in `order`, if that is of the same group."""
    earlier, later = order[:-1], order[1:]
    before = np.full(len(order), _NONE)
    before[later] = np.where(group[earlier] == group[later], earlier, _NONE)
    return before


def _of(lines: Lines, column: NDArray[Any], otherwise: Any) -> NDArray[Any]:
    return np.where(lines == _NONE, otherwise, column[lines])


def _among(order: Lines, at_fault: NDArray[np.bool_]) -> list[int]:
    return order[at_fault[order]].tolist()
