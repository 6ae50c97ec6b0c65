"""Which lines of an old plan were edited, and how much work each line holds."""

from typing import Any

import numpy as np

from gpu_fjsp.errors import InputError, warn
from gpu_fjsp.model.checking.timetable import in_ticks
from gpu_fjsp.model.extensions.calendar import gaps
from gpu_fjsp.model.extensions.workers import NO_WORKER
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.marks import Stamp, post_of
from gpu_fjsp.model.replanning.hours import Hours, ShopHours
from gpu_fjsp.model.replanning.rows import Row
from gpu_fjsp.model.replanning.work import time_of


def reviewed(shop: Instance, rows: list[Row], hours: ShopHours, now: int, counts: Any) -> list[Row]:
    """Each that has begun then has its end and its work, if anything tells them."""
    counts, found = counts.copy(), []
    for row in rows:
        if row.machine is None:
            found.append(row)
            continue
        own = hours.of(row.machine, NO_WORKER if row.worker is None else row.worker).processing
        if stamp := row.line.marks.stamp:
            found.append(_by_stamp(shop, row, stamp, own, now))
        else:
            found.append(_by_length(shop, row, time_of(shop, row, counts[row.machine]), own, now))
        counts[row.machine] += 1
    return found


def _by_stamp(shop: Instance, row: Row, stamp: Stamp, hours: Hours, now: int) -> Row:
    """The setup and a future end follow a start that was edited alone."""
    setup_start, start, end, work = (in_ticks(shop, time) for time in stamp[:4])
    is_moved = row.start != start
    if is_moved and row.setup_start == setup_start:
        row = row._replace(setup_start=max(row.start - (start - setup_start), 0))
    is_edited = is_moved or row.setup_start != setup_start or row.end not in (end, None)
    row = row._replace(is_edited=is_edited or stamp.post != post_of(*row.line.post), work=work)
    if row.setup_start >= now:
        return row
    if row.end is None or (is_moved and row.end == end and not row.start <= end <= now):
        return row._replace(end=int(hours.calendar.finished(row.start, work)))
    _require_order(row)
    return row._replace(work=hours.work_in(row.start, row.end, None, now)) if is_edited else row


def _by_length(shop: Instance, row: Row, time: int | None, hours: Hours, now: int) -> Row:
    """A line from elsewhere was edited if no calendar explains its length."""
    row = row._replace(is_edited=row.line.marks.is_replaced)
    if row.line.pinned and row.start >= now and row.end is not None and row.end < row.start:
        return row._replace(setup_start=row.start)
    if row.setup_start >= now:
        return row
    if row.end is None:
        end = None if time is None else int(hours.calendar.finished(row.start, time))
        return row._replace(end=end, work=time)
    _require_order(row)
    work = hours.work_in(row.start, row.end, time, now)
    if work == time or row.operation is None:
        return row._replace(work=work)
    if time is not None and not row.is_edited and _knew_other_hours(row, time, hours, now):
        warn(
            f"{row} is timed by today's calendar, since the plan does not show that its end was "
            "edited; if it was, report what is remaining"
        )
        return row._replace(work=time)
    return row._replace(work=work, is_edited=True)


def _knew_other_hours(row: Row, time: int, hours: Hours, now: int) -> bool:
    """Of a running line: a shift was taken away or added, or a repair was shorter."""
    if not row.start < now < row.end:
        return False
    calendar, shifts = hours
    excess = calendar.between(row.start, row.end) - time
    if excess < 0:
        return bool(row.end - row.start >= time and shifts.next_break(row.end - 1) < row.end)
    if shifts.between(row.start, now) > calendar.between(row.start, now):
        return True
    stretches = gaps(calendar.breaks.clip(max=row.end), row.end)
    lengths = np.diff(stretches[stretches[:, 0] > row.start]).ravel()
    runs = np.append(0, lengths.cumsum())
    return bool(np.isin(runs + excess, runs).any())


def _require_order(row: Row) -> None:
    if not row.setup_start <= row.start <= row.end:
        raise InputError(
            f"{row}, which has begun: its setup start, start and end are not in that order"
        )
