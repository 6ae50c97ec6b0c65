"""What a Gantt chart shows. The drawn and the interactive chart both start from this."""

import colorsys
from collections.abc import Iterator
from datetime import datetime
from typing import Any, NamedTuple

from gpu_fjsp.errors import InputError, unknown
from gpu_fjsp.formats.numbers import spell
from gpu_fjsp.model.extensions.clock import UNIT_SECONDS
from gpu_fjsp.model.extensions.transport import NOWHERE
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.schedule import Schedule

EPOCH = datetime(1970, 1, 1)
_GOLDEN_TURN = 0.381966


class ChartJob(NamedTuple):
    name: str
    colour: str
    due: Any
    """None if it has no due date."""
    end: float

    @property
    def late(self) -> bool:
        return self.due is not None and self.end > self.due


class Leg(NamedTuple):
    """The transport to an operation."""

    machine: int
    leaves: float
    arrives: float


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
    transport: Leg | None
    family: int | None


class Chart(NamedTuple):
    title: str
    machines: tuple[str, ...]
    jobs: list[ChartJob]
    bars: list[Bar]
    makespan: float
    breaks: list[tuple[int, float, float]]
    """A machine, a begin and an end each."""
    now: float | None
    clock: tuple[float, int] | None
    """The seconds from 1970 to time 0, and the seconds in a unit."""
    families: list[tuple[str, str]]
    """A name and a colour each."""
    is_by_family: bool

    def colour_of(self, bar: Bar) -> str:
        if self.is_by_family and bar.family is not None:
            return self.families[bar.family][1]
        return self.jobs[bar.job].colour


def require_colour(instance: Instance, colour: str) -> None:
    if colour not in ("job", "family"):
        raise unknown("colour", colour, ("job", "family"))
    if colour == "family" and not instance.families:
        raise InputError(f"{instance.name} has no setups by family, so no families to colour by")


def chart_of(schedule: Schedule, title: str | None = None, colour: str = "job") -> Chart:
    instance = schedule.instance
    require_colour(instance, colour)
    lane_of = {name: lane for lane, name in enumerate(instance.listed_machines)}
    lanes = [lane_of[name] for name in instance.machines]
    bars = list(_bars(schedule, lanes))
    ends = {bar.job: bar.end for bar in bars}  # a job's rows are in routing order
    jobs = [
        ChartJob(name, _colour(index), job.due, ends.get(index, 0))
        for index, (name, job) in enumerate(zip(instance.job_names, instance.jobs, strict=True))
    ]
    makespan = max(ends.values())
    heading = f"{instance.name if title is None else title}: makespan {spell(makespan)}"
    if instance.has_due_dates:
        heading += f", {sum(job.late for job in jobs)} of {len(jobs)} jobs late"
    clock = instance.clock
    return Chart(
        heading.removeprefix(": "),
        instance.listed_machines,
        jobs,
        bars,
        makespan,
        breaks=_breaks(instance, lanes, until=int(schedule.ends.max())),
        now=instance.time(int(instance.past.now)) if instance.has_past else None,
        clock=((clock.origin - EPOCH).total_seconds(), UNIT_SECONDS[clock.unit]) if clock else None,
        families=[(name, _colour(index)) for index, name in enumerate(instance.families)],
        is_by_family=colour == "family",
    )


def _bars(schedule: Schedule, lanes: list[int]) -> Iterator[Bar]:
    instance = schedule.instance
    options = instance.options[schedule.chromosome][["job", "operation", "machine"]].tolist()
    last: dict[int, tuple[int, int]] = {}
    for line, (job, operation, machine), end in zip(
        schedule, options, schedule.ends.tolist(), strict=True
    ):
        leg = None
        if instance.has_transport and job in last:
            source, leaves = last[job]
            if travel := int(instance.transport_table[source, machine]):
                leg = Leg(lanes[source], instance.time(leaves), instance.time(leaves + travel))
        last[job] = machine, end
        is_moved = int(instance.past.homes[operation]) not in (NOWHERE, machine)
        name = line.operation_name or line.operation
        family = int(instance.operation_class[operation]) if instance.families else None
        yield Bar(job, name, lanes[machine], *line[3:], is_moved, leg, family)


def _breaks(instance: Instance, lanes: list[int], until: int) -> list[tuple[int, float, float]]:
    return [
        (lanes[machine], begin, end)
        for machine, calendar in enumerate(instance.downtime.calendars(until))
        for begin, end in instance.time(calendar.breaks[calendar.breaks[:, 0] <= until]).tolist()
    ]


def _colour(job: int) -> str:
    """Hues a golden angle apart, light enough for black labels."""
    lightness, saturation = ((0.68, 0.62), (0.78, 0.70), (0.60, 0.42))[job % 3]
    channels = colorsys.hls_to_rgb((0.58 + job * _GOLDEN_TURN) % 1, lightness, saturation)
    return "#" + bytes(round(255 * channel) for channel in channels).hex()
