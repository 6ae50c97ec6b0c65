"""What a Gantt chart shows. The drawn and the interactive chart both start from this."""

import colorsys
from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime
from typing import Any, NamedTuple

import numpy as np

from gpu_fjsp.errors import InputError, unknown
from gpu_fjsp.formats.numbers import spell
from gpu_fjsp.model.checking.waiting import Waiting
from gpu_fjsp.model.extensions.clock import UNIT_SECONDS, spell_date
from gpu_fjsp.model.extensions.transport import NOWHERE
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.schedule import Schedule
from gpu_fjsp.report.gantt.breaks import Break, breaks_of
from gpu_fjsp.report.gantt.folds import folds_of
from gpu_fjsp.report.gantt.lanes import Lanes, lanes_of

EPOCH = datetime(1970, 1, 1)
_GOLDEN_TURN = 0.381966
_LEVELS_ABOVE = 3
_LEVELS_INSIDE = 6


class ChartJob(NamedTuple):
    name: str
    colour: str
    due: Any
    """None if it has no due date."""
    end: float
    last_bar: int | None
    """The one that completes it."""

    @property
    def late(self) -> bool:
        return self.due is not None and self.end > self.due


class Leg(NamedTuple):
    """The transport to an operation."""

    machine: int
    leaves: float
    arrives: float


class Wait(NamedTuple):
    """The wait after an operation."""

    end: float
    level: int
    """Waits may overlap, so they lie at several heights."""
    is_inside: bool
    """Whether it lies within its lane, as at a subcontractor's, and not above it."""


class Bar(NamedTuple):
    job: int
    operation: int | str
    """Its name, else its place."""
    machine: int
    """Its lane."""
    setup_start: Any
    start: float
    end: Any
    is_moved: bool
    legs: list[Leg]
    """In the order of their arrival."""
    family: int | None
    wait: Wait | None
    worker: str | None = None
    waited: float = 0
    waited_for: str | None = None

    @property
    def transport(self) -> Leg | None:
        return self.legs[-1] if self.legs else None


class Task(NamedTuple):
    """What a bar holds a worker for: any setup, and perhaps the processing."""

    bar: int
    lane: int
    stays_on: bool
    pauses: list[list[float]]
    """The breaks of its machine, as far as they fall within it."""


class Chart(NamedTuple):
    title: str
    machines: tuple[str, ...]
    jobs: list[ChartJob]
    bars: list[Bar]
    makespan: float
    breaks: list[Break]
    now: float | None
    clock: tuple[float, int] | None
    """The seconds from 1970 to time 0, and the seconds in a unit."""
    families: list[tuple[str, str]]
    """A name and a colour each."""
    is_by_family: bool
    workers: tuple[str, ...]
    """Their lanes follow the machines', after one for a heading."""
    tasks: list[Task]
    folds: list[list[float]]
    """What can be folded away: a begin and an end each."""
    is_folded: bool

    @property
    def seams(self) -> list[list[float]]:
        return self.folds if self.is_folded else []

    @property
    def is_dated(self) -> bool:
        return any(job.due is not None for job in self.jobs)

    def colour_of(self, bar: Bar) -> str:
        if self.is_by_family and bar.family is not None:
            return self.families[bar.family][1]
        return self.jobs[bar.job].colour


def require_colour(instance: Instance, colour: str) -> None:
    if colour not in ("job", "family"):
        raise unknown("colour", colour, ("job", "family"))
    if colour == "family" and not instance.families:
        raise InputError(f"{instance.name} has no setups by family, so no families to colour by")


def spell_end(instance: Instance, makespan: float) -> str:
    if instance.clock is None:
        return f"makespan {spell(makespan)}"
    date = instance.clock.date(makespan)
    return f"ends {date:%a} {spell_date(date)}"


def chart_of(
    schedule: Schedule, title: str | None = None, colour: str = "job", fold: bool = False
) -> Chart:
    instance = schedule.instance
    require_colour(instance, colour)
    lanes = lanes_of(schedule)
    bars = list(_bars(schedule, lanes))
    tasks = []
    if instance.has_ties:
        waiting = Waiting.of(schedule)
        bars, tasks = list(_with_causes(bars, waiting)), _tasks(waiting, lanes.of_workers)
    jobs = _jobs(schedule, bars)
    makespan, until = instance.time(schedule.last_tick), int(schedule.last_tick)
    breaks = breaks_of(instance, lanes, until)
    heading = f"{instance.name if title is None else title}: {spell_end(instance, makespan)}"
    if instance.has_due_dates:
        heading += f", {sum(job.late for job in jobs)} of {len(jobs)} jobs late"
    clock = instance.clock
    return Chart(
        heading.removeprefix(": "),
        lanes.names,
        jobs,
        bars,
        makespan,
        breaks=breaks,
        now=instance.time(int(instance.past.now)) if instance.has_past else None,
        clock=((clock.origin - EPOCH).total_seconds(), UNIT_SECONDS[clock.unit]) if clock else None,
        families=[(name, _colour(index)) for index, name in enumerate(instance.families)],
        is_by_family=colour == "family",
        workers=instance.workers,
        tasks=tasks,
        folds=folds_of(schedule, lanes, breaks),
        is_folded=bool(fold),
    )


def _jobs(schedule: Schedule, bars: list[Bar]) -> list[ChartJob]:
    instance = schedule.instance
    ends = instance.time(schedule.completion_ticks).tolist()
    left = [bar.wait.end if bar.wait else bar.end for bar in bars]
    last_bars = {bars[place].job: place for place in sorted(range(len(bars)), key=left.__getitem__)}
    return [
        ChartJob(name, _colour(index), job.due, ends[index], last_bars.get(index))
        for index, (name, job) in enumerate(zip(instance.job_names, instance.jobs, strict=True))
    ]


def _bars(schedule: Schedule, lanes: Lanes) -> Iterator[Bar]:
    instance = schedule.instance
    options = instance.options[schedule.chromosome][["job", "operation", "machine"]].tolist()
    legs = _legs(schedule, lanes.of_machines)
    waits = _waits(schedule, lanes)
    for line, (job, operation, machine) in zip(schedule, options, strict=True):
        is_moved = int(instance.past.homes[operation]) not in (NOWHERE, machine)
        name = line.operation_name or line.operation
        family = int(instance.operation_class[operation]) if instance.families else None
        own_legs = sorted(legs.get(operation, ()), key=lambda leg: leg.arrives)
        lane, wait = lanes.of_machines[machine], waits.get(operation)
        yield Bar(job, name, lane, *line[3:], is_moved, own_legs, family, wait, line.worker)


def _waits(schedule: Schedule, lanes: Lanes) -> dict[int, Wait]:
    """By operation. Each takes the first level that is free, or else the one free soonest."""
    instance, waits = schedule.instance, {}
    options = instance.options[schedule.chromosome][["operation", "machine"]].tolist()
    taken_until: dict[int, list[float]] = {}
    for begin, (operation, machine) in sorted(zip(schedule.ends.tolist(), options, strict=True)):
        if ticks := int(instance.waits[operation]):
            is_inside = machine in lanes.waiting_places
            levels = _LEVELS_INSIDE if is_inside else _LEVELS_ABOVE
            ends = taken_until.setdefault(lanes.of_machines[machine], [0] * levels)
            level = int(np.argmin(np.maximum(ends, begin)))
            ends[level] = max(ends[level], begin + ticks)
            waits[operation] = Wait(instance.time(begin + ticks), level, is_inside)
    return waits


def _legs(schedule: Schedule, lanes: dict[int, int]) -> dict[int, list[Leg]]:
    """By the operation that they lead to. A schedule from elsewhere may lack some operations."""
    instance, legs = schedule.instance, defaultdict(list)
    if not instance.has_transport:
        return {}
    options = instance.options[schedule.chromosome]
    operations = options["operation"].tolist()
    machines = dict(zip(operations, options["machine"].tolist(), strict=True))
    left = dict(zip(operations, (schedule.ends + instance.waits[operations]).tolist(), strict=True))
    for later in operations:
        for earlier in filter(machines.__contains__, instance.precedence.predecessors[later]):
            source, leaves = machines[earlier], left[earlier]
            if travel := int(instance.transport_table[source, machines[later]]):
                times = instance.time(leaves), instance.time(leaves + travel)
                legs[later].append(Leg(lanes[source], *times))
    return legs


def _with_causes(bars: list[Bar], waiting: Waiting) -> Iterator[Bar]:
    time = waiting.demands.instance.time
    for place, (bar, waited) in enumerate(zip(bars, waiting.lines, strict=True)):
        yield bar._replace(waited=time(float(waited.ticks)), waited_for=waiting.spelt(place))


def _tasks(waiting: Waiting, lanes: list[int]) -> list[Task]:
    demands, tasks = waiting.demands, []
    for place in demands.by_worker.tolist():
        begin, end = float(demands.setup_start[place]), float(demands.let_go[place])
        breaks = demands.calendars[demands.lines.machine[place]].breaks
        within = breaks[(breaks[:, 0] < end) & (breaks[:, 1] > begin)].clip(begin, end)
        lane, stays_on = lanes[demands.lines.worker[place]], bool(demands.stays_on[place])
        tasks.append(Task(place, lane, stays_on, demands.instance.time(within).tolist()))
    return tasks


def _colour(job: int) -> str:
    """Hues a golden angle apart, light enough for black labels."""
    lightness, saturation = ((0.68, 0.62), (0.78, 0.70), (0.60, 0.42))[job % 3]
    channels = colorsys.hls_to_rgb((0.58 + job * _GOLDEN_TURN) % 1, lightness, saturation)
    return "#" + bytes(round(255 * channel) for channel in channels).hex()
