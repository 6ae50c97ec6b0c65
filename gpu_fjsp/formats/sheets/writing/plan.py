"""A schedule as a workbook to hand on: its lines, the orders, a summary, and machines' lists."""

import re
from collections import defaultdict
from typing import Any

import numpy as np

from gpu_fjsp.model.checking.checker import machine_loads
from gpu_fjsp.model.checking.demands import Demands
from gpu_fjsp.model.checking.timetable import tabulate
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.schedule import Schedule
from gpu_fjsp.model.ticks import MAX_DECIMALS

Record = dict[str, Any]
Table = list[list[Any]]

_MOST_MACHINE_SHEETS = 40
_LONGEST_TITLE = 31
_NOT_IN_TITLES = re.compile(r"[\[\]:*?/\\'\x00-\x1f]")


def plan_sheets(schedule: Schedule) -> dict[str, Table]:
    """Only the first is read back."""
    shop = schedule.instance
    lines = _lines(schedule)
    orders = _orders(shop, lines)
    for line in lines if shop.has_due_dates else ():
        order = orders[line["job"]]
        line |= {key: order[key] for key in ("due", "due_date", "lateness") if key in order}
    late_first = sorted(
        orders.values(), key=lambda order: (-(order.get("lateness") or 0), order["end"])
    )
    return {
        "schedule": _table(lines),
        "orders": _table(late_first),
        "summary": _summary(schedule, late_first),
        **_machine_lists(shop, lines),
    }


def _lines(schedule: Schedule) -> list[Record]:
    shop, lines = schedule.instance, schedule.records()
    operations = shop.options["operation"][schedule.chromosome]
    for line, setup_class in zip(lines, shop.operation_class[operations].tolist(), strict=True):
        line |= _dates(shop, line, "setup_start", "start", "end")
        if shop.families:
            line["family"] = shop.families[setup_class]
    return lines


def _dates(shop: Instance, record: Record, *keys: str) -> Record:
    if shop.clock is None:
        return {}
    return {
        f"{key}_date": None if record[key] is None else shop.clock.date(record[key]) for key in keys
    }


def _orders(shop: Instance, lines: list[Record]) -> dict[str, Record]:
    starts = {line["job"]: line["start"] for line in reversed(lines)}
    ends = {line["job"]: line["end"] for line in lines}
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


def _summary(schedule: Schedule, orders: list[Record]) -> Table:
    """A machine's use is its processing and changeovers, over the time that it could work."""
    shop, makespan = schedule.instance, schedule.makespan
    demands = Demands(shop, tabulate(shop, schedule)[0], now=None)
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

    def row(name: str, operations: int, own: Any) -> list[Any]:
        use = round(100 * int(own[0] + own[1]) / int(own[2]), 1) if own[2] else None
        return [name, operations, *shop.time(own).tolist(), use]

    places = map(
        {name: at for at, name in enumerate(shop.machines)}.__getitem__, shop.listed_machines
    )
    table: Table = [["machine", "operations", "processing", "changeover", "available", "use %"]]
    table += [row(shop.machines[at], int(counts[at]), ticks[at]) for at in places]
    table += [row("all machines", len(schedule), ticks.sum(axis=0)), []]
    table.append(["makespan", shop.time(makespan)])
    if shop.clock:
        table += [["plan ends", shop.clock.date(shop.time(makespan))], ["unit", shop.clock.unit]]
    if shop.has_due_dates:
        table.append(["late orders", sum(bool(order["lateness"]) for order in orders)])
    return table


def _machine_lists(shop: Instance, lines: list[Record]) -> dict[str, Table]:
    by_machine = defaultdict(list)
    for line in sorted(lines, key=lambda line: line["start"]):
        by_machine[line["machine"]].append(line)
    used = [name for name in shop.listed_machines if name in by_machine]
    if len(used) > _MOST_MACHINE_SHEETS:
        return {"by machine": _table([line for name in used for line in by_machine[name]])}
    return {_title(number, name): _table(by_machine[name]) for number, name in enumerate(used, 1)}


def _title(number: int, machine: str) -> str:
    """The number keeps titles apart, however the names are cut."""
    title = f"{number} {_NOT_IN_TITLES.sub(' ', machine)}"
    return title.encode("utf-16-le")[: 2 * _LONGEST_TITLE].decode("utf-16-le", "ignore").strip()


def _table(records: list[Record]) -> Table:
    return [list(records[0]), *(list(record.values()) for record in records)]
