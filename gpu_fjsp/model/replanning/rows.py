"""The lines of an old plan, matched to the shop as it is now."""

from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction
from graphlib import CycleError, TopologicalSorter
from itertools import groupby, pairwise
from operator import attrgetter
from typing import Any, NamedTuple

from gpu_fjsp.errors import InputError, excerpt, located
from gpu_fjsp.model.checking.timetable import OperationFinder, in_ticks
from gpu_fjsp.model.extensions.workers import NO_WORKER
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.schedule import ScheduledOperation, named
from gpu_fjsp.model.ticks import MAX_DECIMALS, exact


class Row(NamedTuple):
    """An index is None where the shop no longer has the thing. Times are in ticks."""

    line: ScheduledOperation
    job: int | None
    operation: int | None
    machine: int | None
    worker: int | None
    """`NO_WORKER` if the line names none, or the shop has none."""
    setup_start: Any
    start: Any
    end: Any
    """None if the line leaves it out."""

    def __str__(self) -> str:
        return describe(self.line)

    @property
    def worker_name(self) -> str | None:
        return getattr(self.line, "worker", None)

    def holds_worker(self, instance: Instance) -> bool:
        """A setter is held only if there is a setup."""
        if self.machine is None or self.worker in (None, NO_WORKER):
            return False
        return self.setup_start < self.start or not instance.attends_only_setups[self.machine]

    def let_go(self, instance: Instance) -> Any:
        """When the worker that it holds is free again."""
        is_setter = instance.attends_only_setups[self.machine]
        return self.start if is_setter or self.end is None else self.end


def describe(line: ScheduledOperation) -> str:
    name = getattr(line, "operation_name", None)
    return f"operation {excerpt(name) if name else line.operation} of job {excerpt(line.job)}"


def match(instance: Instance, plan: Iterable[ScheduledOperation]) -> list[Row]:
    """In the order in which they start. Ties keep the order listed, if they can run in it."""
    finder = OperationFinder(instance)
    machines = {name: index for index, name in enumerate(instance.machines)}
    workers = {None: NO_WORKER} | {name: index for index, name in enumerate(instance.workers)}
    rows, seen = [], set()
    for line in _with_own_numbers(instance, list(plan)):
        job = finder.jobs.get(line.job)
        operation = None if job is None else finder.find(job, line)
        if operation in seen:
            raise InputError(f"the plan lists {describe(line)} more than once")
        if operation is not None:
            seen.add(operation)
        with located(describe(line)):
            times = [_ticks(instance, time) for time in line[3:]]
        setup_start, start, end = times
        setup_start = start if setup_start is None else setup_start
        worker = workers.get(getattr(line, "worker", None)) if instance.workers else NO_WORKER
        machine = machines.get(line.machine)
        rows.append(Row(line, job, operation, machine, worker, setup_start, start, end))
    rows.sort(key=lambda row: (row.start, row.start if row.end is None else row.end))
    if not instance.has_ties:
        return rows
    groups = (list(group) for _, group in groupby(rows, attrgetter("start")))
    return [row for group in groups for row in _in_running_order(instance, group)]


def _with_own_numbers(
    instance: Instance, lines: list[ScheduledOperation]
) -> list[ScheduledOperation]:
    """A plan does not repeat numbers such as 1, 2, 3, which are the operations' places. Once some
    have gone, the shop's numbers tell those that are left, and their places do not."""
    unnamed = defaultdict(list)
    for line in lines:
        if getattr(line, "operation_name", None) is None:
            unnamed[line.job].append(line)
    jobs = {int(instance.operation_job[one]) for one in instance.operation_names}
    shortened = {
        instance.job_names[job]
        for job in jobs
        if _has_shifted(instance, job, unnamed[instance.job_names[job]])
    }
    return [
        named(line, str(line.operation), getattr(line, "worker", None))
        if line.job in shortened
        else line
        for line in lines
    ]


def _has_shifted(instance: Instance, job: int, lines: list[ScheduledOperation]) -> bool:
    """Whether the job has numbers like the lines' places, and those places do not fit."""
    operations = range(*instance.first_operation[job : job + 2])
    names = set(map(instance.precedence.name, operations))
    if not all(map(str.isdecimal, names)) or names.isdisjoint(str(one.operation) for one in lines):
        return False
    machines = ({instance.machines[at] for at in instance.eligible[one]} for one in operations)
    in_order = sorted(lines, key=attrgetter("operation"))
    fits = (line.machine in own for line, own in zip(in_order, machines, strict=False))
    return len(lines) != len(operations) or not all(fits)


def refuse_shifted_places(instance: Instance, rows: list[Row], now: Any) -> None:
    """A job with no numbers has lost operations, and a fact does not fit the one in its place."""
    unnamed = [row for row in rows if getattr(row.line, "operation_name", None) is None]
    shortened = {row.job for row in unnamed if row.operation is None}
    for row in unnamed:
        if row.job not in shortened or row.operation is None or row.setup_start >= now:
            continue
        if row.machine not in instance.eligible[row.operation]:
            raise InputError(
                f"job {excerpt(row.line.job)} has fewer operations than in the plan, and {row} "
                f"cannot run on {excerpt(row.line.machine)}; number the operations, so that we "
                "can tell which are gone"
            )


def by_worker(instance: Instance, rows: list[Row]) -> list[tuple[int, int]]:
    """The places of each two rows that hold a worker one after the other."""
    held = sorted(
        (row.worker, row.setup_start, row.let_go(instance), place)
        for place, row in enumerate(rows)
        if row.holds_worker(instance)
    )
    return [(one[-1], other[-1]) for one, other in pairwise(held) if one[0] == other[0]]


def _in_running_order(instance: Instance, rows: list[Row]) -> list[Row]:
    """Of rows that start at once. A setter, or an operation of no length, lets another start."""
    if len(rows) == 1:
        return rows
    sorter: TopologicalSorter[int] = TopologicalSorter(dict.fromkeys(range(len(rows)), ()))
    places = {row.operation: place for place, row in enumerate(rows)}
    last_on_machine: dict[str, int] = {}
    for place, row in enumerate(rows):
        awaited = [] if row.operation is None else instance.precedence.predecessors[row.operation]
        earlier = [*map(places.get, awaited), last_on_machine.get(row.line.machine)]
        sorter.add(place, *(one for one in earlier if one is not None))
        last_on_machine[row.line.machine] = place
    for one, other in by_worker(instance, rows):
        sorter.add(other, one)
    try:
        return [rows[place] for place in sorter.static_order()]
    except CycleError:
        return rows


def _ticks(instance: Instance, time: Any) -> Any:
    if time is None:
        return None
    exact(time)  # which refuses what is no time
    return in_ticks(instance, time)


def fine_enough(instance: Instance, ticks: Iterable[Any]) -> Instance:
    """The shop, counted in ticks so fine that these are whole."""
    extra = 0
    for tick in {tick for tick in ticks if isinstance(tick, Fraction)}:
        while (tick * 10**extra).denominator > 1:
            extra += 1
            if instance.learning or instance.decimals + extra > MAX_DECIMALS:
                most = instance.decimals if instance.learning else MAX_DECIMALS
                time = float(tick / 10**instance.decimals)
                raise InputError(f"the time {time} has more than {most} decimals; round it")
    return instance.replace(decimals=instance.decimals + extra) if extra else instance
