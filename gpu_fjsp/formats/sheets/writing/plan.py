"""A schedule as a workbook to hand on: its lines, the orders, a summary, and lists of work."""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from gpu_fjsp.model.checking.checker import machine_loads, worker_loads
from gpu_fjsp.model.checking.demands import Demands
from gpu_fjsp.model.checking.waiting import Waiting
from gpu_fjsp.model.extensions.calendar import NO_SPANS, Calendar, gaps
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.schedule import Schedule
from gpu_fjsp.model.ticks import MAX_DECIMALS

Record = dict[str, Any]
Table = list[list[Any]]

_MOST_LISTS = 40
"""Of machines, and of workers. More share a sheet."""
_WORKER_MARK = "W"
_LONGEST_TITLE = 31
_NOT_IN_TITLES = re.compile(r"[\[\]:*?/\\'\x00-\x1f]")


def plan_sheets(schedule: Schedule) -> dict[str, Table]:
    """Only the first is read back."""
    shop = schedule.instance
    lines, waiting = _lines(schedule), Waiting.of(schedule)
    orders = _orders(schedule)
    for line in lines if shop.has_due_dates else ():
        order = orders[line["job"]]
        line |= {key: order[key] for key in ("due", "due_date", "lateness") if key in order}
    _add_waits(schedule, waiting, lines)
    late_first = sorted(
        orders.values(), key=lambda order: (-(order.get("lateness") or 0), order["end"])
    )
    return {
        "schedule": _table(lines),
        "orders": _table(late_first),
        "summary": _summary(schedule, waiting.demands, late_first)
        + _worker_use(schedule, waiting.demands),
        **_lists("machine", shop.listed_machines, sorted(lines, key=lambda line: line["start"])),
        **_lists("worker", shop.workers, _tasks(waiting.demands, lines), _WORKER_MARK),
    }


def _lines(schedule: Schedule) -> list[Record]:
    shop, lines = schedule.instance, schedule.records()
    operations = shop.options["operation"][schedule.chromosome]
    for line, setup_class in zip(lines, shop.operation_class[operations].tolist(), strict=True):
        line |= _dates(shop, line, "setup_start", "start", "end")
        if shop.families:
            line["family"] = shop.families[setup_class]
    return lines


def _add_waits(schedule: Schedule, waiting: Waiting, lines: list[Record]) -> None:
    """What each line waited for, and the wait that follows it."""
    shop = schedule.instance
    waits = shop.waits[waiting.demands.lines.operation].tolist()
    for place, (line, end) in enumerate(zip(lines, schedule.ends.tolist(), strict=True)):
        line["waited"] = shop.time(waiting.lines[place].ticks)
        line["waited_for"] = waiting.spelt(place)
        if shop.has_waits:
            line["wait_over"] = shop.time(end + waits[place]) if waits[place] else None
            line |= _dates(shop, line, "wait_over")


def _dates(shop: Instance, record: Record, *keys: str) -> Record:
    if shop.clock is None:
        return {}
    return {
        f"{key}_date": None if record[key] is None else shop.clock.date(record[key]) for key in keys
    }


def _orders(schedule: Schedule) -> dict[str, Record]:
    shop = schedule.instance
    firsts = schedule.completion_ticks
    np.minimum.at(firsts, shop.options["job"][schedule.chromosome], schedule.starts)
    starts, ends = (
        dict(zip(shop.job_names, shop.time(ticks).tolist(), strict=True))
        for ticks in (firsts, schedule.completion_ticks)
    )
    orders = {}
    for name, job in zip(shop.job_names, shop.jobs, strict=True):
        order: Record = {"job": name, "start": starts[name], "end": ends[name]}
        order |= _dates(shop, order, "start", "end")
        if shop.has_due_dates:
            lateness = (
                None if job.due is None else max(round(ends[name] - job.due, MAX_DECIMALS), 0)
            )
            order |= {"due": job.due}
            order |= _dates(shop, order, "due") | {"lateness": lateness}
        orders[name] = order | ({"weight": job.weight} if shop.has_weights else {})
    return orders


def _summary(schedule: Schedule, demands: Demands, orders: list[Record]) -> Table:
    """A machine's use is its processing and changeovers, over the time that it could work."""
    shop, makespan = schedule.instance, schedule.last_tick
    machine = demands.lines.machine
    counts = np.bincount(machine, minlength=shop.machine_count)
    loads = machine_loads(demands) - shop.past.loads
    changeovers = np.zeros(shop.machine_count, np.int64)
    np.add.at(
        changeovers,
        machine,
        demands.setting_up.between(schedule.setup_starts, schedule.starts),
    )
    ready = shop.machine_ready.clip(max=makespan)
    available = [
        one.worked(makespan) - one.worked(since)
        for one, since in zip(shop.calendars, ready, strict=True)
    ]
    ticks = np.array([loads, changeovers, available], np.int64).T

    places = map(
        {name: at for at, name in enumerate(shop.machines)}.__getitem__, shop.listed_machines
    )
    table: Table = [["machine", "operations", "processing", "changeover", "available", "use %"]]
    table += [_use(shop, shop.machines[at], int(counts[at]), ticks[at]) for at in places]
    works = np.bincount(shop.options["machine"], shop.options["time"], shop.machine_count) > 0
    counted = ticks[works] if shop.has_waits else ticks  # a wait's own machine is no capacity
    table += [_use(shop, "all machines", len(schedule), counted.sum(axis=0)), []]
    table.append(["makespan", shop.time(makespan)])
    if shop.clock:
        table += [["plan ends", shop.clock.date(shop.time(makespan))], ["unit", shop.clock.unit]]
    if shop.has_due_dates:
        table.append(["late orders", sum(bool(order["lateness"]) for order in orders)])
    return table


def _worker_use(schedule: Schedule, demands: Demands) -> Table:
    """As a machine's."""
    shop, held = schedule.instance, demands.by_worker
    if not shop.workers:
        return []
    worker = demands.lines.worker[held]
    counts = np.bincount(worker, minlength=len(shop.workers))
    loads = worker_loads(demands) - shop.past.worker_loads
    changeovers = np.zeros(len(shop.workers), np.int64)
    np.add.at(changeovers, worker, demands.setup[held])
    available = _workers_available(demands, schedule.last_tick)
    ticks = np.array([loads - changeovers, changeovers, available], np.int64).T
    table: Table = [[], ["worker", "tasks", "processing", "changeover", "available", "use %"]]
    table += [_use(shop, name, int(counts[at]), ticks[at]) for at, name in enumerate(shop.workers)]
    return [*table, _use(shop, "all workers", len(held), ticks.sum(axis=0))]


def _workers_available(demands: Demands, until: int) -> list[int]:
    """The time in which each is there, and one of its machines can work."""
    shop, available = demands.instance, []
    working = [gaps(calendar.breaks.clip(max=until), until) for calendar in demands.calendars]
    for worker, own in enumerate(shop.downtime.worker_calendars(until)):
        machines = np.unique(shop.options["machine"][shop.option_workers == worker])
        closed = gaps(np.vstack([NO_SPANS, *(working[one] for one in machines)]), until)
        available.append(Calendar([own.breaks, closed]).worked(until))
    return available


def _use(shop: Instance, name: str, count: int, ticks: Any) -> list[Any]:
    processing, changeover, available = ticks.tolist()
    use = round(100 * (processing + changeover) / available, 1) if available else None
    return [name, count, *shop.time(ticks).tolist(), use]


def _tasks(demands: Demands, lines: list[Record]) -> list[Record]:
    """What holds a worker. With no column `start`, it cannot be taken for a schedule."""
    shop, tasks = demands.instance, []
    for place in demands.by_worker.tolist():
        line, stays_on = lines[place], demands.stays_on[place]
        parts = {"set up": line["setup_start"] < line["start"], "run": stays_on}
        task = {key: line[key] for key in ("worker", "machine", "job", "operation")}
        task |= {key: line[key] for key in ("operation_name", "family") if key in line}
        task["to_do"] = " and ".join(part for part, is_due in parts.items() if is_due)
        task["needed_at"] = line["setup_start"]
        task["free_again"] = line["end" if stays_on else "start"]
        task |= _dates(shop, task, "needed_at", "free_again")
        tasks.append(task)
    return tasks


def _lists(
    kind: str, names: Sequence[str], records: list[Record], mark: str = ""
) -> dict[str, Table]:
    """For each machine or worker that has any records."""
    own = defaultdict(list)
    for record in records:
        own[record[kind]].append(record)
    used = [name for name in names if name in own]
    if len(used) > _MOST_LISTS:
        return {f"by {kind}": _table([record for name in used for record in own[name]])}
    return {_title(f"{mark}{at}", name): _table(own[name]) for at, name in enumerate(used, 1)}


def _title(number: str, name: str) -> str:
    """The number keeps titles apart, however the names are cut."""
    title = f"{number} {_NOT_IN_TITLES.sub(' ', name)}"
    return title.encode("utf-16-le")[: 2 * _LONGEST_TITLE].decode("utf-16-le", "ignore").strip()


def _table(records: list[Record]) -> Table:
    return [list(records[0]), *(list(record.values()) for record in records)]
