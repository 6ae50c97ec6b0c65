"""The lines of an old plan, matched to the shop as it is now."""

from collections.abc import Iterable
from fractions import Fraction
from graphlib import CycleError, TopologicalSorter
from itertools import groupby, pairwise
from operator import attrgetter
from typing import Any, NamedTuple

from gpu_fjsp.errors import InputError, located
from gpu_fjsp.model.checking.timetable import in_ticks
from gpu_fjsp.model.extensions.workers import NO_WORKER
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.marks import Fact
from gpu_fjsp.model.progress import ALL, MOMENTS
from gpu_fjsp.model.replanning.identity import Identity
from gpu_fjsp.model.schedule import ScheduledOperation, describe, named
from gpu_fjsp.model.ticks import MAX_DECIMALS, exact

START_ROW = -1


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
    work: Any = None
    """The working time that its processing takes, once that is known."""
    is_edited: bool = False
    is_pinned: bool = False
    fact: Fact | None = None
    """What it is at this replanning. Its line says what it was at the last."""
    is_setting_up: bool = False
    """Whether it is a fact only by its setup."""
    rank: int = 0
    """In an order that keeps every job's, and the plan's where it can."""

    def __str__(self) -> str:
        return describe(self.line)

    @property
    def times(self) -> tuple[Any, Any, Any]:
        return self.setup_start, self.start, self.end

    @property
    def running_order(self) -> tuple[Any, ...]:
        """Of facts. Several of no length may share a moment."""
        return (
            self.start,
            self.end,
            self.fact == Fact.RUNNING,
            self.operation is not None,
            self.rank,
        )

    def has_begun(self, now: Any) -> bool:
        """By the plan. A fact of no length may lie at the very moment of its replanning."""
        if self.start is None:
            return False
        return bool(self.setup_start < now or (self.line.fact and self.start <= now))

    def at(self, setup_start: Any, start: Any, end: Any, **changes: Any) -> "Row":
        return self._replace(
            setup_start=int(setup_start), start=int(start), end=int(end), **changes
        )

    def setup_class(self, instance: Instance) -> int:
        """That of one which is gone is known from its job, or from the family in the plan."""
        if self.operation is not None:
            return int(instance.operation_class[self.operation])
        if instance.setup_by == "job" and self.job is not None:
            return self.job
        family = self.line.marks.family
        return instance.families.index(family) if family in instance.families else START_ROW

    def holds_worker(self, instance: Instance) -> bool:
        """A setter is held only if there is a setup."""
        if self.machine is None or self.worker in (None, NO_WORKER):
            return False
        return self.setup_start < self.start or not instance.attends_only_setups[self.machine]

    def let_go(self, instance: Instance) -> Any:
        """When the worker that it holds is free again."""
        is_setter = instance.attends_only_setups[self.machine]
        return self.start if is_setter or self.end is None else self.end


def match(instance: Instance, plan: Iterable[ScheduledOperation]) -> list[Row]:
    """In the order in which they start. Ties keep the order listed, if they can run in it."""
    lines = list(plan)
    jobs = {name: index for index, name in enumerate(instance.job_names)}
    machines = {name: index for index, name in enumerate(instance.machines)}
    workers = {None: NO_WORKER} | {name: index for index, name in enumerate(instance.workers)}
    rows, seen = [], set()
    for line, operation in zip(lines, Identity(instance, lines).operations, strict=True):
        if operation in seen:
            raise InputError(f"the plan lists {describe(line)} more than once")
        if operation is not None:
            seen.add(operation)
        with located(describe(line)):
            setup_start, start, end = (_ticks(instance, time) for time in line[3:])
        setup_start = start if setup_start is None else setup_start
        worker = workers.get(line.worker) if instance.workers else NO_WORKER
        post = machines.get(line.machine), worker
        rows.append(Row(line, jobs.get(line.job), operation, *post, setup_start, start, end))
    rows.sort(key=lambda row: (row.start, row.start if row.end is None else row.end))
    if not instance.has_ties:
        return rows
    groups = (list(group) for _, group in groupby(rows, attrgetter("start")))
    return [row for group in groups for row in _in_running_order(instance, group)]


def ranked(instance: Instance, rows: list[Row]) -> list[Row]:
    """With a row for each operation that the plan lacks. One that is waited for moves ahead,
    unless it is pinned: then what waits for it moves behind."""
    places = {row.operation: place for place, row in enumerate(rows)}
    lacking = (one for one in range(instance.operation_count) if one not in places)
    rows = rows + [_without_line(instance, operation) for operation in lacking]
    places = {row.operation: place for place, row in enumerate(rows)}
    keys = [(place, 0) for place in range(len(rows))]
    order = instance.precedence.order.tolist()
    pins: dict[int, int] = {}
    for operation in order if any(row.is_pinned for row in rows) else ():
        place, earlier_ones = places[operation], instance.precedence.predecessors[operation]
        last_pin = max((pins[one] for one in earlier_ones), default=0)
        keys[place] = max(place, last_pin), 0
        pins[operation] = max(place * rows[place].is_pinned, last_pin)
    for depth, operation in enumerate(reversed(order)):
        keys[places[operation]] = first, _ = keys[places[operation]][0], -depth
        for earlier in map(places.__getitem__, instance.precedence.predecessors[operation]):
            keys[earlier] = min(keys[earlier], (first, 0))
    in_order = sorted(range(len(rows)), key=keys.__getitem__)
    return [rows[place]._replace(rank=rank) for rank, place in enumerate(in_order)]


def _without_line(instance: Instance, operation: int) -> Row:
    """Its times are None."""
    job, place = int(instance.operation_job[operation]), int(instance.steps[operation])
    line = ScheduledOperation(instance.job_names[job], place, "", None, 0, None)
    line = named(line, instance.operation_names.get(operation))
    return Row(line, job, operation, None, NO_WORKER, None, None, None)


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


def reported_ticks(shop: Instance) -> list[Any]:
    """Of the times in its reports, in the ticks of all that it lists."""
    reports = shop.reports.of.values() if shop.reports else ()
    times = (getattr(one, key) for one in reports for key in (*MOMENTS, "remaining"))
    return [in_ticks(shop.listed, time) for time in times if time not in (None, ALL)]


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
