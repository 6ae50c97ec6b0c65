"""What one plan changes of another. Neither has to be feasible in the shop as it is now."""

from collections.abc import Container, Iterable
from dataclasses import dataclass
from typing import Any

from gpu_fjsp.errors import InputError
from gpu_fjsp.model.checking.timetable import Ticks, in_unit
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.jobs import NEVER_DUE
from gpu_fjsp.model.marks import Fact
from gpu_fjsp.model.replanning.notices import unfinished_jobs
from gpu_fjsp.model.replanning.rows import Row, match
from gpu_fjsp.model.schedule import ScheduledOperation


@dataclass(frozen=True)
class Comparison:
    """Two plans, side by side. Times are in the shop's unit, and None is what a plan lacks.

    Attributes:
        orders: A dict for each job: its `job`, `due`, `old_end`, `new_end`, `change`,
            `old_lateness` and `new_lateness`. Those that lose most come first.
        operations: A dict for each operation that differs: its `job` and `operation`, and its
            `machine`, `worker` and `start`, each with `old_` and with `new_` in front.
    """

    orders: list[dict[str, Any]]
    operations: list[dict[str, Any]]


def comparison_of(
    shop: Instance, old: Iterable[ScheduledOperation], new: Iterable[ScheduledOperation]
) -> Comparison:
    plans, unfinished, shop = {"old": old, "new": new}, unfinished_jobs(shop), shop.listed
    sides = {side: match(shop, _still_planned(plan)) for side, plan in plans.items()}
    for side, rows in sides.items():
        if all(row.job is None for row in rows):
            raise InputError(f"the {side} plan is for another shop: it has none of this one's jobs")
    return Comparison(_orders(shop, sides, unfinished), _operations(shop, sides))


def _still_planned(plan: Iterable[ScheduledOperation]) -> list[ScheduledOperation]:
    return [line for line in plan if line.fact != Fact.GONE]


def _orders(
    shop: Instance, sides: dict[str, list[Row]], unfinished: Container[str]
) -> list[dict[str, Any]]:
    def shown(ticks: Ticks | None) -> float | None:
        return None if ticks is None else in_unit(shop, ticks)

    ends = {side: _completions(shop, rows) for side, rows in sides.items()}
    dues = dict(zip(shop.job_names, shop.due.tolist(), strict=True))
    orders = []
    for job in ends["new"] | ends["old"]:
        due, old, new = dues.get(job, NEVER_DUE), ends["old"].get(job), ends["new"].get(job)
        new = None if job in unfinished else new
        order = {"job": job, "due": None if due == NEVER_DUE else shown(due)}
        order |= {"old_end": shown(old), "new_end": shown(new)}
        order["change"] = None if old is None or new is None else shown(new - old)
        for side, end in (("old", old), ("new", new)):
            has_lateness = end is not None and due != NEVER_DUE
            order[f"{side}_lateness"] = shown(max(end - due, 0)) if has_lateness else None
        orders.append(order)
    return sorted(orders, key=lambda order: (order["change"] is None, -(order["change"] or 0)))


def _completions(shop: Instance, rows: list[Row]) -> dict[str, Any]:
    ends: dict[str, Any] = {}
    for row in rows:
        if row.end is None:
            raise InputError(f"to compare plans, each line must give its end, and {row} has none")
        wait = 0 if row.operation is None else int(shop.waits[row.operation])
        ends[row.line.job] = max(ends.get(row.line.job, 0), row.end + wait)
    return ends


def _operations(shop: Instance, sides: dict[str, list[Row]]) -> list[dict[str, Any]]:
    def step(row: Row) -> str:
        if row.operation is None:
            return str(getattr(row.line, "operation_name", None) or row.line.operation)
        return shop.precedence.name(row.operation)

    def placing(row: Row | None) -> dict[str, Any]:
        values = row and (row.line.machine, row.line.worker, in_unit(shop, row.start))
        return dict(zip(("machine", "worker", "start"), values or [None] * 3, strict=True))

    old, new = ({(row.line.job, step(row)): row for row in rows} for rows in sides.values())
    changed = []
    for key in new | old:
        before, after = placing(old.get(key)), placing(new.get(key))
        if before != after:
            pairs = {
                f"{side}_{name}": own[name]
                for name in before
                for side, own in (("old", before), ("new", after))
            }
            changed.append({"job": key[0], "operation": key[1], **pairs})
    return changed
