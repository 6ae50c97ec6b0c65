"""A plan against a shop that has reports, or that has lost some of the plan's jobs."""

import math
import warnings
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from gpu_fjsp.errors import InputError, InputWarning, excerpt
from gpu_fjsp.model.checking.demands import Demands
from gpu_fjsp.model.checking.timetable import in_ticks, tabulate
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.marks import Fact
from gpu_fjsp.model.progress import ALL
from gpu_fjsp.model.replanning.identity import Identity
from gpu_fjsp.model.replanning.rows import Row, fine_enough, match, reported_ticks
from gpu_fjsp.model.replanning.running import worked_before_0
from gpu_fjsp.model.replanning.standing import OVER, Standing, Standings
from gpu_fjsp.model.replanning.traces import Traces, Unlined
from gpu_fjsp.model.schedule import ScheduledOperation, named, with_gone


class Planned(NamedTuple):
    """What the checker is to judge."""

    shop: Instance
    """The operations that the plan must have."""
    lines: Iterable[ScheduledOperation]
    now: Any
    violations: list[str]
    """Of the reports."""


def under_reports(shop: Instance, plan: Iterable[ScheduledOperation], at: Any) -> Planned:
    """`at` is a number. Without one, reports are those at time 0."""
    lines = with_gone(plan)
    if at is None:
        found = Identity(shop.listed, lines).operations if _has_gone(lines) else lines
        pairs = zip(lines, found, strict=True)
        lines = [line for line, one in pairs if one is not None or line.fact != Fact.GONE]
    if not shop.reports and not _has_gone(lines):
        return Planned(shop, lines, None if at is None else in_ticks(shop, at), [])
    progress, lines = shop.reports.of if shop.reports else {}, _numbered(shop, lines)
    listed = fine_enough(shop.listed, [in_ticks(shop.listed, at or 0), *reported_ticks(shop)])
    now = in_ticks(listed, at or 0)
    try:
        rows = match(listed, lines)
    except InputError as fault:
        return Planned(shop, [], now, [str(fault)])
    rows = [row._replace(rank=rank, fact=row.line.fact) for rank, row in enumerate(rows)]
    of_shop = {row.operation: row for row in rows if row.operation is not None}
    standings = Standings(listed, progress, of_shop, trust="plan")
    _put_back_surplus(listed, standings, of_shop, now)
    begun = [one for one, row in of_shop.items() if _is_fact(row, standings.of[one], now)]
    gone = [row for row in rows if row.operation is None and row.fact == Fact.GONE]
    started = (row for row in map(of_shop.__getitem__, begun) if _has_started(row, standings, now))
    facts = list(map(_ended, started))
    facts += [_ended(row) for row in gone if row.machine is not None]
    facts.sort(key=lambda row: row.running_order)
    unlined = Unlined(listed, standings, set(range(listed.operation_count)) - of_shop.keys())
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        traces = Traces(listed, standings, unlined, facts, of_shop, now)
    if not traces.is_kept.any():
        return Planned(shop, [], now, ["the shop has nothing left to plan"])
    kept = traces.kept_shop()
    past = traces.past(kept, (traces.places[one] for one in begun if traces.is_kept[one]))
    kept = kept.replace(decimals=kept.decimals, past=past)
    gone_ranks = {row.rank for row in gone}
    own = [
        row.line if row.operation is None else _as_in(kept, traces.places[row.operation], row.line)
        for row in rows
        if row.rank not in gone_ranks and (row.operation is None or traces.is_kept[row.operation])
    ]
    by_default = Standings(listed, progress, of_shop, trust=None)
    faults = [
        f"{row} {fault}"
        for row in of_shop.values()
        for fault in _faults(listed, row, standings, by_default, now)
    ]
    return Planned(kept, own, now, faults + list(_lacking_work(kept, own, standings, traces, now)))


def _put_back_surplus(shop: Instance, standings: Standings, rows: dict[int, Row], now: Any) -> None:
    """More may be said to be running than their machines can hold."""
    running = {one: row for one, row in rows.items() if standings.of[one] is Standing.RUNNING}
    taken = {row.machine for row in running.values() if row.start <= now}
    for operation, row in running.items():
        machines, is_open = shop.eligible[operation], standings.report(operation).machine is None
        waits = row.start > now or (row.line.marks.stamp and row.fact != Fact.RUNNING)
        if waits and is_open and len(machines) > 1 and machines.keys() <= taken:
            standings.of[operation] = Standing.PARTLY_DONE


def _has_gone(lines: list[ScheduledOperation]) -> bool:
    return any(line.fact == Fact.GONE for line in lines)


def _numbered(shop: Instance, lines: list[ScheduledOperation]) -> list[ScheduledOperation]:
    """A plan from elsewhere may count places among the operations that are left."""
    if len(lines) != shop.operation_count or any(line.operation_name for line in lines):
        return lines
    jobs = dict(zip(shop.job_names, shop.jobs, strict=True))
    if not all(
        one.job in jobs and 0 < one.operation <= len(jobs[one.job].operations) for one in lines
    ):
        return lines
    return [
        named(line._replace(), jobs[line.job].operations[line.operation - 1].name, line.worker)
        for line in lines
    ]


def _is_fact(row: Row, standing: Standing, now: Any) -> bool:
    has_begun = standing in (*OVER, Standing.RUNNING) or row.fact in (Fact.RUNNING, Fact.DONE)
    return row.machine is not None and (row.setup_start < now or (has_begun and row.start <= now))


def _has_started(row: Any, standings: Standings, now: Any) -> bool:
    """Of a fact, whose setup alone may have begun."""
    is_known = standings.of[row.operation] in (*OVER, Standing.RUNNING)
    return bool(row.start < now or is_known or row.fact in (Fact.RUNNING, Fact.DONE))


def _ended(row: Row) -> Row:
    return row.at(row.setup_start, row.start, math.ceil(row.start if row.end is None else row.end))


def _as_in(kept: Instance, operation: int, line: ScheduledOperation) -> ScheduledOperation:
    moved = line._replace(operation=int(kept.steps[operation]))
    return named(moved, kept.operation_names.get(operation), line.worker)


def _faults(
    shop: Instance, row: Any, standings: Standings, by_default: Standings, now: Any
) -> Iterator[str]:
    """A plan that was told to trust itself says so of each line that it assumed."""
    standing, report = standings.of[row.operation], standings.report(row.operation)
    moment, end = shop.moment, row.start if row.end is None else row.end
    is_doubted = by_default.of[row.operation] is Standing.NOT_STARTED and not row.fact
    if standing is Standing.HELD:
        yield "is on hold, or waits for one that is"
    elif (standing is Standing.NOT_STARTED or is_doubted) and row.setup_start < now:
        yield f"has not started, but begins at {moment(row.setup_start)}, before {moment(now)}"
    elif standing is Standing.DONE and end > now:
        yield f"is done, but ends at {moment(end)}, after {moment(now)}"
    elif standing is Standing.RUNNING and row.start > now:
        yield f"is running, but starts at {moment(row.start)}, after {moment(now)}"
    elif standing in (Standing.DONE, Standing.RUNNING):
        if report.machine not in (None, row.machine):
            yield f"is reported on machine {excerpt(shop.machines[report.machine])}"
        for key in ("start", "end"):
            reported, own = getattr(report, key), getattr(row, key)
            if None not in (reported, own) and 0 <= reported <= now and reported != own:
                yield f"has its {key} at {moment(own)}, but is reported with {moment(reported)}"


def _lacking_work(
    kept: Instance, lines: list[ScheduledOperation], standings: Standings, traces: Traces, now: Any
) -> Iterator[str]:
    """A running line leaves time for what is remaining."""
    table, _ = tabulate(kept, lines, now)
    listed = traces.is_kept.nonzero()[0][table.operation].tolist()
    running = [at for at, one in enumerate(listed) if standings.of[one] is Standing.RUNNING]
    demands = Demands(kept, table, now) if running else None
    for line in (line for line in running if table.is_fact[line]):
        assert demands is not None
        report, calendar = standings.report(listed[line]), demands.processing.of(line)
        remaining = demands.time[line] if report.remaining in (None, ALL) else report.remaining
        if report.remaining is None:
            remaining -= calendar.between(table.start[line], now)
            remaining -= worked_before_0(kept, table.machine[line], report)
        end, only_waits = demands.end[line], demands.time[line] == 0 and not report.remaining
        if not only_waits and end < (due := calendar.finished(now, max(remaining, 0))):
            label, moment = kept.label(table.operation[line]), kept.moment
            yield f"{label} runs until {moment(due)}, but ends at {moment(end)}"
