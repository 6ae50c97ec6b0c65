"""The lines of an old plan, matched to the shop as it is now."""

from collections.abc import Iterable
from fractions import Fraction
from typing import Any, NamedTuple

from gpu_fjsp.errors import InputError, excerpt, located
from gpu_fjsp.model.checking.timetable import OperationFinder, in_ticks
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.schedule import ScheduledOperation
from gpu_fjsp.model.ticks import MAX_DECIMALS, exact


class Row(NamedTuple):
    """An index is None where the shop no longer has the thing. Times are in ticks."""

    line: ScheduledOperation
    job: int | None
    operation: int | None
    machine: int | None
    setup_start: Any
    start: Any
    end: Any
    """None if the line leaves it out."""

    def __str__(self) -> str:
        return describe(self.line)


def describe(line: ScheduledOperation) -> str:
    name = getattr(line, "operation_name", None)
    return f"operation {excerpt(name) if name else line.operation} of job {excerpt(line.job)}"


def match(instance: Instance, plan: Iterable[ScheduledOperation]) -> list[Row]:
    """In the order in which they start. Ties keep the order listed."""
    finder = OperationFinder(instance)
    machines = {name: index for index, name in enumerate(instance.machines)}
    rows, seen = [], set()
    for line in plan:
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
        rows.append(Row(line, job, operation, machines.get(line.machine), setup_start, start, end))
    return sorted(rows, key=lambda row: (row.start, row.start if row.end is None else row.end))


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
