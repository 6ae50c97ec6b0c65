"""When an operation ends that is reported to be running."""

from typing import Any

from gpu_fjsp.errors import warn
from gpu_fjsp.model.extensions.calendar import Calendar
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.progress import ALL
from gpu_fjsp.model.replanning.standing import Report
from gpu_fjsp.model.replanning.work import time_of, with_learning


def end_of_running(
    shop: Instance, row: Any, report: Report, count: int, calendar: Calendar, now: int
) -> int:
    """It follows `count` operations on its machine."""
    if report.remaining not in (None, ALL):
        return int(calendar.finished(now, report.remaining))
    times = shop.eligible[row.operation]
    if (time := time_of(shop, row, count)) is None:
        time = with_learning(shop, times.get(row.machine, max(times.values())), count)
    if time == 0:  # its wait is what runs
        return int(row.start)
    if report.remaining is None:
        time -= calendar.between(row.start, now) + worked_before_0(shop, row.machine, report)
    if time <= 0:
        warn(
            f"{row} is still running, though its time is used up; it is taken to end at "
            f"{shop.moment(now)}, unless you report what is remaining"
        )
    return int(calendar.finished(now, max(time, 0)))


def worked_before_0(shop: Instance, machine: int, report: Report) -> int:
    return shop.downtime.worked_before_0(machine, max(-(report.start or 0), 0))
