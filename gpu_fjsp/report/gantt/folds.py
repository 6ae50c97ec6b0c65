"""The stretches of time in which nobody works, which a chart may fold away."""

import numpy as np

from gpu_fjsp.model.extensions.calendar import NO_SPANS, Spans, gaps, merged
from gpu_fjsp.model.extensions.clock import UNIT_SECONDS
from gpu_fjsp.model.extensions.workers import NO_WORKER
from gpu_fjsp.model.schedule import Schedule
from gpu_fjsp.report.gantt.breaks import Break, Kind, without
from gpu_fjsp.report.gantt.lanes import Lanes

_LEAST_SECONDS = 2 * 3600
"""Lunch stays, so that a seam parts two days."""


def folds_of(schedule: Schedule, lanes: Lanes, breaks: list[Break]) -> list[list[float]]:
    """A begin and an end each. A stop of everything in working hours is there to be seen."""
    instance = schedule.instance
    is_work = schedule.setup_starts < schedule.ends
    if not breaks or not is_work.any():
        return []
    genes = schedule.chromosome[is_work]
    machines = instance.options["machine"][genes]
    workers = np.where(instance.holds_worker_throughout, instance.option_workers, NO_WORKER)[genes]
    posts = set(zip(machines.tolist(), workers.tolist(), strict=True))

    used = {lanes.of_machines[machine] for machine, _ in posts}
    used |= {lanes.of_workers[worker] for _, worker in posts if worker != NO_WORKER}
    off = [(one.begin, one.end) for one in breaks if one.kind == Kind.TIME_OFF and one.lane in used]
    time_off = np.rint(np.reshape(off, (-1, 2)) * 10**instance.decimals).astype(np.int64)
    until = int(schedule.last_tick)
    closed = without(np.array([[0, until]]), gaps(time_off, until), *_open(schedule, posts))
    folds = instance.time(without(closed, _worked_in(closed, schedule)))
    if instance.clock:
        folds = folds[np.diff(folds)[:, 0] * UNIT_SECONDS[instance.clock.unit] >= _LEAST_SECONDS]
    return folds.tolist()


def _open(schedule: Schedule, posts: set[tuple[int, int]]) -> list[Spans]:
    """When each machine can work with the worker that it holds."""
    downtime, until = schedule.instance.downtime, int(schedule.last_tick)
    machines, workers = downtime.calendars(until), downtime.worker_calendars(until)
    pairs = {(machines[one], None if who == NO_WORKER else workers[who]) for one, who in posts}
    return [
        gaps(np.vstack([machine.breaks, worker.breaks if worker else NO_SPANS]), until)
        for machine, worker in pairs
    ]


def _worked_in(closed: Spans, schedule: Schedule) -> Spans:
    """A fact, or a line from elsewhere, may run in a break.

    It did if it begins or ends there, or if it is too short to have paused.
    """
    if len(closed) == 0:
        return NO_SPANS
    setups = np.column_stack([schedule.setup_starts, schedule.starts])
    runs = np.column_stack([schedule.starts, schedule.ends])
    times = schedule.instance.options["time"][schedule.chromosome]
    worked = [runs[schedule.ends - schedule.starts <= times]]
    edges = closed.ravel()
    # A setup that is done in the evening lasts until the start in the morning, at a break's end.
    for lines, places in (
        (setups, edges.searchsorted(setups[:, 0], "right")),
        (setups, edges.searchsorted(setups[:, 1], "right")),
        (runs, edges.searchsorted(runs[:, 0], "right")),
        (runs, edges.searchsorted(runs[:, 1], "left")),
    ):
        is_inside = places % 2 == 1
        worked.append(lines[is_inside].clip(*closed[places[is_inside] // 2].T[:, :, None]))
    return merged(np.vstack(worked))
