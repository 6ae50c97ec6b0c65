"""A schedule as columns of ticks, which is how the checker reads it."""

import math
from collections.abc import Iterable
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpu_fjsp.errors import excerpt
from gpu_fjsp.model.chromosome import with_worker
from gpu_fjsp.model.extensions.workers import NO_WORKER
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.schedule import Schedule, ScheduledOperation

Ticks = int | Fraction
_FLOAT_NOISE = 1e-6
"""A time this close to a simple fraction of a tick is that fraction: 0.1 + 0.2 counts as 0.3."""
_MOST_SIMPLE_DENOMINATOR = 1000


class Timetable(NamedTuple):
    """A row for each line, in the order listed. Foreign times are exact Python numbers."""

    operation: NDArray[np.int64]
    machine: NDArray[np.int64]
    worker: NDArray[Any]
    listed_time: NDArray[np.int64]
    """The option's, before any learning."""
    setup_start: NDArray[Any]
    start: NDArray[Any]
    end: NDArray[Any]
    gives_worker: NDArray[np.bool_]
    """If not, `worker` is one who could have been named, or `NO_WORKER`."""
    gives_setup: NDArray[np.bool_]
    gives_end: NDArray[np.bool_]
    """Where a time is not given, its column means nothing."""
    is_fact: NDArray[np.bool_]

    def choices(self, lines: Any) -> tuple[NDArray[np.int64], ...]:
        """What `from_assignment` takes."""
        return self.operation[lines], self.machine[lines], self.worker[lines]


def tabulate(
    instance: Instance, schedule: Iterable[ScheduledOperation], now: Ticks | None = None
) -> tuple[Timetable, list[str]]:
    """The lines that name an operation and one of its machines, and what is wrong with any line.

    A line whose setup begins before `now` is a fact.
    """
    if isinstance(schedule, Schedule) and schedule.instance is instance and now is None:
        options = instance.options.take(schedule.chromosome)
        if np.array_equal(np.sort(options["operation"]), np.arange(instance.operation_count)):
            workers = instance.option_workers[schedule.chromosome]
            choices = options["operation"], options["machine"], workers, options["time"]
            times = schedule.setup_starts, schedule.starts, schedule.ends
            everywhere = np.ones(len(options), bool)
            given = workers != NO_WORKER, everywhere, everywhere
            return Timetable(*choices, *times, *given, ~everywhere), []

    reader = _LineReader(instance, now)
    reader.read(schedule)
    columns = np.array(reader.rows, object).reshape(-1, len(Timetable._fields)).T
    types = [np.int64] * 4 + [object] * 3 + [bool] * 4
    return Timetable(*map(np.asarray, columns, types)), reader.violations


def in_unit(instance: Instance, ticks: Ticks | np.integer, measure: str = "makespan") -> float:
    """As the user reads it: an integer if the shop has no fractions, and neither has this."""
    if isinstance(ticks, Fraction) and ticks.denominator > 1:
        return float(ticks / instance.scale_of(measure))
    return instance.measured(measure, int(ticks))


def in_ticks(instance: Instance, time: Any) -> Ticks:
    scale: int = 10**instance.decimals
    if isinstance(time, int):
        return time * scale
    ticks = Fraction(str(time)) * scale
    simple = ticks.limit_denominator(_MOST_SIMPLE_DENOMINATOR)
    if abs(ticks - simple) >= _FLOAT_NOISE:
        return ticks
    return int(simple) if simple.denominator == 1 else simple


class OperationFinder:
    """Which operation a line means: by its name, else by its place in the job."""

    def __init__(self, instance: Instance) -> None:
        self.jobs = {name: index for index, name in enumerate(instance.job_names)}
        self._first = instance.first_operation.tolist()
        self._names = instance.operation_names
        self._named = {
            (int(instance.operation_job[operation]), name): operation
            for operation, name in self._names.items()
        }
        self._jobs_with_names = {job for job, _ in self._named}

    def find(self, job: int, line: ScheduledOperation) -> int | None:
        name = getattr(line, "operation_name", None)
        if name is None:
            return self._in_place(job, line.operation)
        if (job, name) in self._named:
            return self._named[job, name]
        if job not in self._jobs_with_names and not name.isdecimal():
            return self._in_place(job, line.operation)
        # A name that repeats its place is not stored.
        operation = self._in_place(job, int(name[:9])) if name.isdecimal() else None
        if operation is None and job not in self._jobs_with_names:
            return self._in_place(job, line.operation)
        return None if operation in self._names else operation

    def _in_place(self, job: int, place: int) -> int | None:
        first, stop = self._first[job : job + 2]
        return first + place - 1 if 1 <= place <= stop - first else None


class _LineReader:
    def __init__(self, instance: Instance, now: Ticks | None) -> None:
        self.instance = instance
        self.now = now
        self.begun = set(instance.past.begun.tolist())
        self.workers = {name: index for index, name in enumerate(instance.workers)}
        self.rows: list[tuple[Any, ...]] = []
        self.violations: list[str] = []

    def read(self, schedule: Iterable[ScheduledOperation]) -> None:
        """Every operation is listed once, on a machine that can run it."""
        instance, finder = self.instance, OperationFinder(self.instance)
        machines = {name: index for index, name in enumerate(instance.machines)}
        seen: set[int] = set()
        for line in schedule:
            job = finder.jobs.get(line.job)
            if job is None:
                self.violations.append(f"the instance has no job {excerpt(line.job)}")
            elif (operation := finder.find(job, line)) is None:
                step = getattr(line, "operation_name", None) or line.operation
                self.violations.append(f"job {excerpt(line.job)} has no operation {step}")
            elif operation in seen:
                self.blame(operation, "is listed more than once")
            else:
                seen.add(operation)
                self.place(operation, machines.get(line.machine), line)
        for operation in sorted(set(range(instance.operation_count)) - seen):
            self.blame(operation, "is missing")

    def place(self, operation: int, machine: int | None, line: ScheduledOperation) -> None:
        if not math.isfinite(line.start + (line.end or 0) + (line.setup_start or 0)):
            self.blame(operation, "has a time that is not a finite number")
            return
        start = in_ticks(self.instance, line.start)
        setup_start, end = (
            start if time is None else in_ticks(self.instance, time)
            for time in (line.setup_start, line.end)
        )
        is_fact = self.now is not None and (setup_start < self.now or operation in self.begun)
        time = self.instance.eligible[operation].get(-1 if machine is None else machine)
        is_excused = is_fact and line.end is not None
        if machine is None or (time is None and not is_excused):
            self.blame(operation, f"cannot run on machine {excerpt(line.machine)}")
            return
        worker, name = NO_WORKER, getattr(line, "worker", None) if self.workers else None
        if name is not None and name not in self.workers:
            self.violations.append(f"the instance has no worker {excerpt(name)}")
            return
        if self.workers:
            worker, time = self.staffed(operation, machine, self.workers.get(name or "", NO_WORKER))
            if time is None and not is_excused:
                staff = with_worker(self.instance, worker)
                self.blame(operation, f"cannot run on machine {excerpt(line.machine)} {staff}")
                return
        times = setup_start, start, end + (time or 0) * (line.end is None)
        given = name is not None, line.setup_start is not None, line.end is not None
        self.rows.append((operation, machine, worker, time or 0, *times, *given, is_fact))

    def staffed(self, operation: int, machine: int, worker: int) -> tuple[int, int | None]:
        """The worker and the time of the option that a line means, if there is one."""
        instance = self.instance
        gene = instance.option(operation, machine, None if worker == NO_WORKER else worker)
        if gene is None or (worker == NO_WORKER and not instance.may_need_nobody[gene]):
            return worker, None
        return int(instance.option_workers[gene]), int(instance.options["time"][gene])

    def blame(self, operation: int, fault: str) -> None:
        self.violations.append(f"{self.instance.label(operation)} {fault}")
