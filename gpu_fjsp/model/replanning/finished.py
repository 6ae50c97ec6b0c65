"""Lines for what is done. Times that are not reported come from the plan, and give way."""

from typing import Any

from gpu_fjsp.model.extensions.workers import NO_WORKER
from gpu_fjsp.model.replanning.bookings import Bookings
from gpu_fjsp.model.replanning.rows import Row
from gpu_fjsp.model.replanning.standing import Report


def around_its_core(bookings: Bookings, planned: Any, report: Report, deadline: int) -> None:
    """Of a row that is booked with the times that it reports. `planned` may have no times."""
    core: Any = bookings.rows[planned.rank]
    bookings.cancel(core)
    free = bookings.free_since(core.machine, core.setup_start)
    has_times = planned.start is not None and planned.end is not None
    span = planned.end - planned.start if has_times else planned.work or 0
    setup_start, start, end = core.times
    if report.start is None:
        wanted = planned.start if has_times and planned.start < start else start - span
        is_running = report.end is None
        wanted = start if is_running and not (has_times and planned.start < start) else wanted
        earliest = max(free, bookings.job_free(core.operation), report.setup_start or 0)
        start = min(max(wanted, earliest), start)
    if report.setup_start is None:
        setup_start = max(start - (planned.start - planned.setup_start if has_times else 0), free)
    else:
        setup_start = min(max(report.setup_start, free), start)
    if report.end is None and end <= deadline:
        wanted = planned.end if has_times and planned.end > start else start + span
        end = max(min(wanted, deadline, bookings.next_begin(core.machine, end)), end)
    bookings.book(_with_a_free_worker(bookings, core.at(setup_start, start, end), core))


def at_planned_times(bookings: Bookings, row: Any, deadline: int) -> bool:
    """Whether it found room by the deadline, if only for a line of no length."""
    job_free = bookings.job_free(row.operation)
    start = min(max(row.start, job_free), deadline)
    resource = "machine", row.machine
    while (other := bookings.next_on(resource, start)) and other.begin <= start:
        if other.end > deadline:
            start = other.begin
            break
        start = other.end
    if start < job_free:
        return False
    wanted = start if row.end is None else max(row.end, start)
    end = min(wanted, deadline, bookings.next_begin(row.machine, start))
    wanted = (
        min(row.setup_start, start) if start <= row.start else start - row.start + row.setup_start
    )
    setup_start = max(wanted, bookings.free_since(row.machine, start))
    placed = row.at(setup_start, start, end)
    bookings.book(_with_a_free_worker(bookings, placed, placed._replace(worker=NO_WORKER)))
    return True


def _with_a_free_worker(bookings: Bookings, row: Row, otherwise: Row) -> Row:
    """If its worker was busy at its beginning, it began later."""
    while (clash := bookings.clash(row)) and clash.end <= min(otherwise.start, row.end):
        row = row.at(clash.end, max(clash.end, row.start), row.end)
    return otherwise if clash else row
