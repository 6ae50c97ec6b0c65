"""A schedule as a workbook to hand on: its lines, the orders, a summary, and lists of work."""

from collections import defaultdict

import numpy as np

from gpu_fjsp.errors import InputError
from gpu_fjsp.formats.sheets.plan_marks import marked_records
from gpu_fjsp.formats.sheets.writing.lists import lists_of
from gpu_fjsp.formats.sheets.writing.summary import summary_of
from gpu_fjsp.formats.sheets.writing.tables import Record, Rows, rows_of, with_dates
from gpu_fjsp.model.checking.waiting import Waiting
from gpu_fjsp.model.questions.comparison import comparison_of
from gpu_fjsp.model.replanning.notices import held_in, unfinished_jobs
from gpu_fjsp.model.schedule import Schedule
from gpu_fjsp.model.ticks import MAX_DECIMALS

_LAST_COLUMNS = "pinned", "fact", "stamp"


def plan_sheets(schedule: Schedule) -> dict[str, Rows]:
    """Only the first is read back."""
    shop, waiting = schedule.instance, Waiting.of(schedule)
    records = marked_records(schedule)
    records = [with_dates(shop, one, "setup_start", "start", "end") for one in records]
    lines, orders = records[: len(schedule)], _orders(schedule)
    for line in lines if shop.has_due_dates else ():
        order = orders[line["job"]]
        line |= {key: order[key] for key in ("due", "due_date", "lateness") if key in order}
    _add_waits(schedule, waiting, lines)
    for line in lines:
        line |= {key: line.pop(key) for key in _LAST_COLUMNS if key in line}
    late_first = sorted(
        orders.values(), key=lambda order: (-(order.get("lateness") or 0), order["end"])
    )
    summary = summary_of(schedule, waiting.demands, late_first)
    _add_holds(schedule, late_first)
    return {
        "schedule": rows_of(records),
        "orders": rows_of(late_first),
        "summary": summary,
        **(_changes(schedule) if schedule.replanned else {}),
        **lists_of(waiting.demands, lines),
    }


def _add_waits(schedule: Schedule, waiting: Waiting, lines: list[Record]) -> None:
    """What each line waited for, and the wait that follows it."""
    shop = schedule.instance
    waits = shop.waits[waiting.demands.lines.operation].tolist()
    for place, (line, end) in enumerate(zip(lines, schedule.ends.tolist(), strict=True)):
        line["waited"] = shop.time(waiting.lines[place].ticks)
        line["waited_for"] = waiting.spelt(place)
        if shop.has_waits:
            line["wait_over"] = shop.time(end + waits[place]) if waits[place] else None
            line |= with_dates(shop, line, "wait_over")


def _orders(schedule: Schedule) -> dict[str, Record]:
    shop = schedule.instance
    firsts = schedule.completion_ticks
    np.minimum.at(firsts, shop.options["job"][schedule.chromosome], schedule.starts)
    starts, ends = (
        dict(zip(shop.job_names, shop.time(ticks).tolist(), strict=True))
        for ticks in (firsts, schedule.completion_ticks)
    )
    orders, unfinished = {}, unfinished_jobs(schedule.shop)
    for name, job in zip(shop.job_names, shop.jobs, strict=True):
        order: Record = {"job": name, "start": starts[name], "end": ends[name]}
        order = with_dates(shop, order, "start", "end")
        if shop.has_due_dates:
            lateness = None
            if job.due is not None and name not in unfinished:
                lateness = max(round(ends[name] - job.due, MAX_DECIMALS), 0)
            order |= {"due": job.due}
            order = with_dates(shop, order, "due") | {"lateness": lateness}
        order |= {"unfinished": unfinished.get(name)} if unfinished else {}
        orders[name] = order | ({"weight": job.weight} if shop.has_weights else {})
    return orders


def _add_holds(schedule: Schedule, orders: list[Record]) -> None:
    """The end of such an order is only that of what may be done."""
    held = defaultdict(list)
    for one in held_in(schedule.shop):
        held[one["job"]].append(str(one["operation_name"] or one["operation"]))
    planned = {order["job"] for order in orders}
    orders += (dict.fromkeys(orders[0]) | {"job": job} for job in held if job not in planned)
    for order in orders if held else ():
        order["on_hold"] = ", ".join(held.get(order["job"], ())) or None


def _changes(schedule: Schedule) -> dict[str, Rows]:
    """As `compare` gives them, where the old plan has all that it needs."""
    shop = schedule.shop
    try:
        answer = comparison_of(shop, schedule.replanned.old if schedule.replanned else (), schedule)
    except InputError:
        return {}
    now = schedule.instance.time(int(schedule.instance.past.now))
    orders = [with_dates(shop, one, "due", "old_end", "new_end") for one in answer.orders]
    lines = [with_dates(shop, one, "old_start", "new_start") for one in answer.operations]
    orders = [one | {"unit": shop.clock.unit} for one in orders] if shop.clock else orders
    lines.sort(
        key=lambda line: line["new_start"] is None or line["new_start"] < now
    )  # the past last
    return {"changes": rows_of(orders)} | ({"changed lines": rows_of(lines)} if lines else {})
