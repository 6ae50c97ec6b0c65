"""A schedule as columns of ticks, which is how the checker reads it."""

import math
from collections.abc import Iterable
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpu_fjsp.errors import excerpt
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.schedule import Schedule, ScheduledOperation

Ticks = int | Fraction
_FLOAT_NOISE = 1e-6
"""A time this close to a whole tick is that tick, so that 0.1 + 0.2 counts as 0.3."""


class Timetable(NamedTuple):
    """A row for each line, in the order listed. Foreign times are exact Python numbers."""

    operation: NDArray[Any]
    machine: NDArray[Any]
    start: NDArray[Any]
    end: NDArray[Any]
    setup_start: NDArray[Any]
    gives_setup: NDArray[np.bool_]
    """Where not, `setup_start` means nothing."""


def tabulate(
    instance: Instance, schedule: Iterable[ScheduledOperation]
) -> tuple[Timetable, list[str]]:
    """The lines that name an operation and one of its machines, and what is wrong with any line."""
    if isinstance(schedule, Schedule) and schedule.instance is instance:
        options = instance.options.take(schedule.chromosome)
        is_whole = np.array_equal(
            np.sort(options["operation"]), np.arange(instance.operation_count)
        )
        if is_whole and np.array_equal(schedule.ends - schedule.starts, options["time"]):
            times = schedule.starts, schedule.ends, schedule.setup_starts
            everywhere = np.ones(len(options), bool)
            return Timetable(options["operation"], options["machine"], *times, everywhere), []

    reader = _LineReader(instance)
    reader.read(schedule)
    table = Timetable(*np.array(reader.rows, object).reshape(-1, len(Timetable._fields)).T)
    return table._replace(
        operation=table.operation.astype(np.int64),
        machine=table.machine.astype(np.int64),
        gives_setup=table.gives_setup.astype(bool),
    ), reader.violations


def in_unit(instance: Instance, ticks: Ticks | np.integer) -> float:
    """As the user reads it: an integer if the shop has no fractions, and neither has this."""
    if isinstance(ticks, Fraction):
        return float(ticks / 10**instance.decimals)
    return instance.time(int(ticks))


class _LineReader:
    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.rows: list[tuple[int, int, Ticks, Ticks, Ticks, bool]] = []
        self.violations: list[str] = []

    def read(self, schedule: Iterable[ScheduledOperation]) -> None:
        """Every operation is listed once, on a machine that can run it, for the right time."""
        instance = self.instance
        jobs = {name: index for index, name in enumerate(instance.job_names)}
        machines = {name: index for index, name in enumerate(instance.machines)}
        first = instance.first_operation.tolist()
        seen: set[int] = set()
        for line in schedule:
            job = jobs.get(line.job)
            if job is None:
                self.violations.append(f"the instance has no job {excerpt(line.job)}")
            elif not 1 <= line.operation <= first[job + 1] - first[job]:
                self.violations.append(f"job {excerpt(line.job)} has no operation {line.operation}")
            elif (operation := first[job] + line.operation - 1) in seen:
                self.blame(operation, "is listed more than once")
            else:
                seen.add(operation)
                self.place(operation, machines.get(line.machine, -1), line)
        for operation in sorted(set(range(instance.operation_count)) - seen):
            self.blame(operation, "is missing")

    def place(self, operation: int, machine: int, line: ScheduledOperation) -> None:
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
            given, needed = (in_unit(self.instance, time) for time in (end - start, duration))
            place = f"machine {excerpt(line.machine)}"
            self.blame(operation, f"runs for {given} on {place}, but takes {needed} there")
        setup_start = self.ticks(line.setup_start or 0)
        self.rows.append(
            (operation, machine, start, end, setup_start, line.setup_start is not None)
        )

    def ticks(self, time: float) -> Ticks:
        scale: int = 10**self.instance.decimals
        if isinstance(time, int):
            return time * scale
        ticks = Fraction(str(time)) * scale
        return round(ticks) if abs(ticks - round(ticks)) < _FLOAT_NOISE else ticks

    def blame(self, operation: int, fault: str) -> None:
        self.violations.append(f"{self.instance.label(operation)} {fault}")
