"""What a Gantt chart shows. The drawn and the interactive chart both start from this."""

import colorsys
from typing import Any, NamedTuple

from gpu_fjsp.formats.numbers import spell
from gpu_fjsp.model.schedule import Schedule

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


class Bar(NamedTuple):
    job: int
    operation: int
    machine: int
    setup_start: Any
    start: float
    end: Any


class Chart(NamedTuple):
    title: str
    machines: tuple[str, ...]
    jobs: list[ChartJob]
    bars: list[Bar]
    makespan: float


def chart_of(schedule: Schedule, title: str | None = None) -> Chart:
    instance = schedule.instance
    options = instance.options[schedule.chromosome]
    bars = [
        Bar(job, line.operation, machine, line.setup_start, line.start, line.end)
        for line, (job, machine) in zip(schedule, options[["job", "machine"]].tolist(), strict=True)
    ]
    ends = {bar.job: bar.end for bar in bars}  # a job's rows are in routing order
    jobs = [
        ChartJob(name, _colour(index), job.due, ends[index])
        for index, (name, job) in enumerate(zip(instance.job_names, instance.jobs, strict=True))
    ]
    makespan = max(ends.values())
    heading = f"{instance.name if title is None else title}: makespan {spell(makespan)}"
    if instance.has_due_dates:
        heading += f", {sum(job.late for job in jobs)} of {len(jobs)} jobs late"
    return Chart(heading.removeprefix(": "), instance.machines, jobs, bars, makespan)


def _colour(job: int) -> str:
    """Hues a golden angle apart, light enough for black labels."""
    lightness, saturation = ((0.68, 0.62), (0.78, 0.70), (0.60, 0.42))[job % 3]
    channels = colorsys.hls_to_rgb((0.58 + job * _GOLDEN_TURN) % 1, lightness, saturation)
    return "#" + bytes(round(255 * channel) for channel in channels).hex()
