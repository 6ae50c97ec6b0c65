"""The sheet of a plan that says how much each machine and worker is used."""

from typing import Any

import numpy as np

from gpu_fjsp.formats.sheets.writing.tables import Record, Rows
from gpu_fjsp.model.checking.checker import machine_loads, worker_loads
from gpu_fjsp.model.checking.demands import Demands
from gpu_fjsp.model.extensions.calendar import NO_SPANS, Calendar, gaps
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.schedule import Schedule


def summary_of(schedule: Schedule, demands: Demands, orders: list[Record]) -> Rows:
    return _machine_use(schedule, demands, orders) + _worker_use(schedule, demands)


def _machine_use(schedule: Schedule, demands: Demands, orders: list[Record]) -> Rows:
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
    table: Rows = [["machine", "operations", "processing", "changeover", "available", "use %"]]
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


def _worker_use(schedule: Schedule, demands: Demands) -> Rows:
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
    table: Rows = [[], ["worker", "tasks", "processing", "changeover", "available", "use %"]]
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
