"""What a planner must hear of a new plan: holds, pins that slipped, edits that did not stay."""

from typing import Any

import numpy as np

from gpu_fjsp.errors import InputError, counted, warn
from gpu_fjsp.model.checking.waiting import Waiting
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.marks import Fact
from gpu_fjsp.model.replanning.cut import NOTHING_LEFT, Cut
from gpu_fjsp.model.replanning.rows import Row
from gpu_fjsp.model.schedule import Schedule
from gpu_fjsp.model.subshop import parts_with_only

_MOST_NAMED = 10


def held_in(shop: Instance) -> list[dict[str, Any]]:
    """The operations that are on hold, and all that wait for them."""
    listed = shop.listed
    return [
        {
            "job": listed.job_names[listed.operation_job[one]],
            "operation": int(listed.steps[one]),
            "operation_name": listed.own_numbers[one],
        }
        for one in (np.flatnonzero(shop.reports.is_held).tolist() if shop.reports else ())
    ]


def unfinished_jobs(shop: Instance) -> dict[str, str]:
    """Those that no plan completes, each with the cause."""
    if shop.reports is None:
        return {}
    listed, is_done = shop.listed, shop.reports.is_done
    jobs = {one["job"]: "on hold" for one in held_in(shop)}
    called_off = {job for job, _ in shop.cancelled}
    for job, name in enumerate(listed.job_names):
        if name in called_off and is_done[slice(*listed.first_operation[job : job + 2])].all():
            jobs[name] = "cancelled"
    return jobs


def warn_of_gone(cut: Cut) -> None:
    """No list and no chart shows these."""
    shop = cut.whole
    running = [row for row in cut.history.facts if row.operation is None and row.end > cut.now]
    if names := [
        f"{_name(row)} on {row.line.machine} until {shop.moment(row.end)}" for row in running
    ]:
        warn(
            f"no longer in the shop, but taken to be running still: {_some(names)}; "
            "if one has stopped, correct its end in the plan"
        )


def warn_of_holds(shop: Instance) -> None:
    names = [f"{one['job']}/{one['operation_name'] or one['operation']}" for one in held_in(shop)]
    if names:
        warn(f"on hold or waiting for one that is, and left out: {_some(names)}")


def without_reports(shop: Instance, work: str) -> Instance:
    """For work that takes what is left of a shop as it is."""
    if shop.reports is None:
        return shop
    if not shop.reports.is_left.any():
        raise InputError(f"{shop.name}: {NOTHING_LEFT}")
    if shop.reports.bind:
        warn(f"{shop.name}: {work} plans what is running in full, and forgets what is done")
    listed = shop.listed
    return listed.replace(**parts_with_only(listed, shop.reports.is_left), name=shop.name)


def late_pins(cut: Cut, schedule: Schedule) -> list[tuple[int, float, str]]:
    """Each operation, with the start that it was pinned to and what it waited for."""
    fixed, operations = cut.facts.fixed, cut.whole.options["operation"][schedule.chromosome]
    late: list[Any] = [
        row
        for row in cut.rows
        if row.is_pinned and row.operation in fixed and not fixed[row.operation].fact
        if fixed[row.operation].start > row.start
    ]
    if not late:
        return []
    waiting, places = Waiting.of(schedule), operations.argsort()
    causes = (waiting.spelt(places[row.operation]) or "a break" for row in late)
    return [(row.operation, row.line.start, one) for row, one in zip(late, causes, strict=True)]


def warn_of_late_pins(cut: Cut, schedule: Schedule) -> None:
    shop, late = cut.whole, late_pins(cut, schedule)
    pinned = {row.operation: row.start for row in cut.rows}
    for operation, _, cause in late[:_MOST_NAMED]:
        warn(
            f"{shop.label(operation)} is pinned to {shop.moment(pinned[operation])}, but starts at "
            f"{shop.moment(cut.facts.fixed[operation].start)}: it waits for {cause}"
        )
    if late[_MOST_NAMED:]:
        warn(f"and {counted(len(late) - _MOST_NAMED, 'more pinned line')} must start later")


def warn_of_dropped_edits(cut: Cut) -> None:
    edited = [row for row in cut.history.rows if row.is_edited and row.operation is not None]
    facts = {row.rank: row for row in (*cut.history.facts, *cut.history.setups)}
    future = [row for row in edited if row.setup_start >= cut.now and row.rank not in facts]
    if unpinned := [_name(row) for row in future if not row.is_pinned]:
        warn(
            f"edited in the plan, but not pinned, so only a starting point: {_some(unpinned)}; "
            "mark a line in the column pinned to keep it"
        )
    begun = (row for row in edited if row.setup_start < cut.now or row.rank in facts)
    if overruled := [_name(row) for row in begun if not _has_stayed(row, facts.get(row.rank), cut)]:
        warn(
            "edited in the plan, but overruled by a report, a break or another line: "
            f"{_some(overruled)}"
        )


def _has_stayed(edited: Row, fact: Row | None, cut: Cut) -> bool:
    """A break to come may still delay its end."""
    if fact is None or (fact.machine, fact.start) != (edited.machine, edited.start):
        return False
    return bool(
        edited.end in (None, fact.end) or (fact.fact == Fact.CORRECTED and fact.end > cut.now)
    )


def _name(row: Row) -> str:
    return f"{row.line.job}/{row.line.operation_name or row.line.operation}"


def _some(names: list[str]) -> str:
    more = len(names) - _MOST_NAMED
    return ", ".join(names[:_MOST_NAMED]) + f" and {more:,} more" * (more > 0)
