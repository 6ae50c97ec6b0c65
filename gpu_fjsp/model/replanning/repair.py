"""A chromosome that keeps as much of an old plan as the shop still allows."""

from bisect import bisect_left
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from gpu_fjsp.model.chromosome import Chromosome, from_assignment
from gpu_fjsp.model.instance import Instance


class Kept(NamedTuple):
    """An operation as the old plan had it."""

    operation: int
    machine: int | None
    start: Any


def repaired(instance: Instance, old: Sequence[Kept]) -> Chromosome:
    """The old operations, which are in order, keep their machines and that order.

    A new one goes in where its job is ready for it. It, and one whose machine can no longer run it,
    takes the machine with the least work.
    """
    starts = [kept.start for kept in old]
    rank = np.full(instance.operation_count, np.nan)
    machines = np.full(instance.operation_count, -1)
    loads = instance.machine_ready.copy()
    for place, (operation, machine, _) in enumerate(old):
        rank[operation] = place
        if machine in instance.eligible[operation]:
            machines[operation] = machine
            loads[machine] += instance.eligible[operation][machine]

    for job, (first, stop) in enumerate(
        zip(instance.first_operation, instance.first_operation[1:], strict=False)
    ):
        ready, earliest = instance.release[job], -1.0
        latest = np.fmin.accumulate(np.append(rank[first:stop], len(old))[::-1])[::-1]
        for operation in range(first, stop):
            times = instance.eligible[operation]
            if machines[operation] < 0:
                machines[operation] = min(times, key=lambda one: loads[one] + times[one])
                loads[machines[operation]] += times[machines[operation]]
            if np.isnan(rank[operation]):
                rank[operation] = min(bisect_left(starts, ready) - 0.5, latest[operation - first])
            else:
                ready = max(ready, starts[int(rank[operation])])
            ready += times[machines[operation]]
            rank[operation] = earliest = max(rank[operation], earliest)
    order = rank.argsort(kind="stable")
    return from_assignment(instance, order, machines[order])
