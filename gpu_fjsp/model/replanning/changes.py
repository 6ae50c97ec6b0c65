"""What a new plan changes of an old one, in the user's names."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from gpu_fjsp.errors import InputError, counted, excerpt, warn
from gpu_fjsp.model.checking.checker import check
from gpu_fjsp.model.chromosome import Chromosome, from_assignment
from gpu_fjsp.model.extensions.workers import NO_WORKER
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.marks import Fact
from gpu_fjsp.model.replanning.cut import Cut
from gpu_fjsp.model.replanning.notices import held_in, late_pins
from gpu_fjsp.model.replanning.offers import staff, stand_in
from gpu_fjsp.model.replanning.repair import Kept, repaired
from gpu_fjsp.model.replanning.rows import Row, match
from gpu_fjsp.model.schedule import Schedule, ScheduledOperation


def changes(cut: Cut, schedule: Schedule) -> dict[str, Any]:
    whole, now = cut.whole, cut.now
    old = {row.operation: row for row in cut.rows if row.operation is not None}
    facts = {one: row.fact for one, row in cut.facts.fixed.items() if row.fact}
    operations = whole.options["operation"][schedule.chromosome].tolist()
    lines = dict(zip(operations, schedule, strict=True))
    planned = {one: line for one, line in lines.items() if one in old and one not in facts}

    def named(operation: Any) -> dict[str, Any]:
        line = lines[operation]
        return {"job": line.job, "operation": line.operation, "operation_name": line.operation_name}

    def has_changed_hands(operation: int) -> bool:
        """A setter who is needed only before or only now has replaced nobody."""
        before, after = old[operation].line.worker, lines[operation].worker
        return None not in (before, after) and before != after

    is_late = (schedule.completion_ticks > whole.due) & ~_were_late(whole, old)
    lost = {row.operation for row in cut.lost}
    found = {
        "at": whole.time(now),
        "facts": len(facts),
        "moved": [
            named(operation) | {"from": old[operation].line.machine, "to": line.machine}
            for operation, line in planned.items()
            if line.machine != old[operation].line.machine
        ],
        "lost": [named(row.operation) for row in cut.lost],
        "new": [named(one) for one in lines if one not in old and one not in facts],
        "became_late": [whole.job_names[job] for job in np.flatnonzero(is_late)],
        "trust": cut.standings.trust,
        **{str(kind): list(facts.values()).count(kind) for kind in Fact if kind != Fact.GONE},
        "overdue": [named(one) for one in planned if old[one].start < now and one not in lost],
        "held": held_in(cut.shop),
        "pinned": sum(old[one].is_pinned for one in planned),
        "late_pins": [
            named(operation) | {"from": before, "to": lines[operation].start, "waited_for": cause}
            for operation, before, cause in late_pins(cut, schedule)
        ],
    }
    if whole.workers:
        found["reassigned"] = [
            named(operation) | {"from": old[operation].line.worker, "to": line.worker}
            for operation, line in planned.items()
            if has_changed_hands(operation)
        ]
    return found


def _were_late(instance: Instance, old: dict[int, Row]) -> Any:
    """For each job, by those of its operations that could complete it."""
    before, after, jobs = (
        instance.precedence.before,
        instance.precedence.after,
        instance.operation_job,
    )
    followed = set(before[jobs[before] == jobs[after]].tolist())
    were_late = np.zeros(instance.job_count, bool)
    for operation, row in old.items():
        if (wait := int(instance.waits[operation])) or operation not in followed:
            job = jobs[operation]
            were_late[job] |= (row.end or row.start) + wait > instance.due[job]
    return were_late


def start_chromosome(instance: Instance, plan: Iterable[ScheduledOperation]) -> Chromosome:
    """A plan that no longer fits the shop is repaired, with a warning that says how."""
    lines = list(plan)
    verdict = check(instance, lines)
    if verdict.feasible:
        operations, machines = np.array(verdict.sequence).T
        return from_assignment(instance, operations, machines, verdict.workers)
    rows = match(instance, lines)
    old = [
        Kept(row.operation, row.machine, row.worker, row.start)
        for row in rows
        if row.operation is not None
    ]
    if not any(kept.machine in instance.eligible[kept.operation] for kept in old):
        raise InputError(f"the start schedule is for another shop: {verdict.violations[0]}")
    warn(
        f"the start schedule was repaired: {_repairs(instance, rows) or verdict.violations[0]}"
        "; everything was timed anew"
    )
    return repaired(instance, old)


def _repairs(instance: Instance, rows: list[Row]) -> str:
    kept = {row.operation: row for row in rows if row.operation is not None}
    kinds = {
        "added": [
            instance.label(one) for one in range(instance.operation_count) if one not in kept
        ],
        "dropped": [str(row) for row in rows if row.operation is None],
        "gave another machine to": [
            f"{row}, which was on {excerpt(row.line.machine)}"
            for operation, row in kept.items()
            if row.machine not in instance.eligible[operation]
        ],
        "gave another worker to": [
            f"{row}, which had {'none' if row.worker == NO_WORKER else excerpt(row.line.worker)}"
            for row in kept.values()
            if _has_lost_its_worker(instance, row)
        ],
    }
    return "; ".join(
        f"{verb} {counted(len(found), 'operation')} ({found[0]}{', ...' * (len(found) > 1)})"
        for verb, found in kinds.items()
        if found
    )


def _has_lost_its_worker(instance: Instance, row: Any) -> bool:
    offered = staff(instance, row.operation, row.machine)
    return (
        bool(offered) and stand_in(instance, row.operation, row.machine, row.worker) not in offered
    )
