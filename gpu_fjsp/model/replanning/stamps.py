"""The lines of a plan, with all that the next replanning needs."""

from gpu_fjsp.model.checking.demands import Demands
from gpu_fjsp.model.checking.timetable import in_unit, tabulate
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.marks import Fact, Stamp, post_of
from gpu_fjsp.model.replanning.hours import ShopHours
from gpu_fjsp.model.replanning.rows import Row
from gpu_fjsp.model.schedule import Schedule, ScheduledOperation, marked, with_gone


def stamped(schedule: Schedule) -> list[ScheduledOperation]:
    """In the schedule's order, and without the lines of what is gone."""
    shop, listed = schedule.instance, schedule.shop.listed
    operations = shop.options["operation"][schedule.chromosome]
    work = schedule.ends - schedule.starts
    if shop.downtime:
        demands = Demands(shop, tabulate(shop, schedule)[0], now=None)
        work = demands.processing.between(schedule.starts, schedule.ends).astype(work.dtype)
    counts = (listed.first_operation[1:] - listed.first_operation[:-1]).tolist()
    steps = dict(zip(listed.job_names, counts, strict=True))
    arrivals = shop.past.arrivals[schedule.chromosome] if shop.past.arrivals.size else work * 0
    columns = (shop.time(one).tolist() for one in (work, shop.waits[operations], arrivals))
    classes = shop.operation_class[operations].tolist()
    lines = schedule.operations
    for line, own_work, wait, arrival, setup_class in zip(lines, *columns, classes, strict=True):
        times = line.setup_start, line.start, line.end
        stamp = Stamp(*times, own_work, wait, steps[line.job], post_of(*line.post), arrival)
        family = shop.families[setup_class] if shop.families else None
        marked(line, line.marks._replace(stamp=stamp, family=family))
    return lines


def all_lines(schedule: Schedule) -> list[ScheduledOperation]:
    return with_gone(stamped(schedule))


def line_of_gone(shop: Instance, row: Row, hours: ShopHours) -> ScheduledOperation:
    old, times = row.line, [in_unit(shop, ticks) for ticks in row.times]
    calendar = hours.of(row.machine, row.worker).processing.calendar  # type: ignore[arg-type]
    work = in_unit(shop, calendar.between(row.start, row.end))
    worker = old.worker if row.holds_worker(shop) else None
    line = old._replace(setup_start=times[0], start=times[1], end=times[2], worker=worker)
    wait, steps = old.marks.stamp[4:6] if old.marks.stamp else (0, 0)
    stamp = Stamp(line.setup_start, line.start, line.end, work, wait, steps, post_of(*line.post))
    marks = old.marks._replace(
        fact=Fact.GONE, is_pinned=False, stamp=stamp, is_replaced=False, gone=()
    )
    return marked(line, marks)
