"""A lower bound on each measure and on the cost, computed from the instance alone."""

from bisect import bisect_left
from collections import Counter
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpu_fjsp.model.extensions.transport import NOWHERE
from gpu_fjsp.model.horizon import learned_extremes
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.jobs import NO_OPERATION
from gpu_fjsp.model.measures import MEASURES, Least
from gpu_fjsp.model.objective import Objective
from gpu_fjsp.model.setup_ranges import affordable_extremes

Integers = NDArray[np.int64]

_MOST_GROUPS = 200
_MOST_VISITS = 20_000_000
_MOST_GROUP_CALENDARS = 32


class _Share(NamedTuple):
    """The operations that are confined to a group of machines."""

    arrivals: Integers
    leads: Integers
    load: int
    tails: Integers


def lower_bound(instance: Instance, objective: Objective) -> int:
    """No schedule costs less than this."""
    return objective.cost(least_measures(instance))


@lru_cache(maxsize=8)
def least_measures(instance: Instance) -> dict[str, int]:
    least = _least(instance)
    values = {name: int(measure.least(instance, least)) for name, measure in MEASURES.items()}
    return instance.past.joined(values)


def _least(instance: Instance) -> Least:
    options, firsts, past = instance.options, instance.first_option[:-1], instance.past
    setup, time = learned_extremes(instance, affordable_extremes(instance)[0], np.minimum)
    attached = instance.setup_mode == "attached"

    # How long an operation holds its machine, and how long it holds its job, at the least.
    work = instance.least_option(time)
    load = instance.least_option(time + setup)
    travel = _least_travel(instance)
    stay = (load if attached else work) + travel
    job = instance.operation_job
    before = np.cumsum(stay) - stay
    head = instance.release[job] + before - before[instance.first_operation[job]]
    completion = (head + stay)[instance.last_operation]
    tail = completion[job] - head - stay
    arrival = head + travel
    # The part of its load that a machine can do before the job arrives
    lead = np.maximum.reduceat(setup, firsts) * (not attached)

    makespan = int(completion.max())
    max_workload = int(max(work.max(), past.loads.max()))
    for group in _machine_groups(instance):
        is_member = np.bincount(group, minlength=instance.machine_count) > 0
        confined = np.logical_and.reduceat(is_member[options["machine"]], firsts)
        share = _Share(arrival[confined], lead[confined], int(load[confined].sum()), tail[confined])
        makespan = max(makespan, _group_bound(instance, group, share))
        if instance.downtime and len(group) <= _MOST_GROUP_CALENDARS:
            makespan = max(makespan, _bound_with_breaks(instance, group, share))
        workload = int(work[confined].sum() + past.loads[group].sum())
        max_workload = max(max_workload, -(-workload // len(group)))

    can_stay = np.logical_or.reduceat(
        options["machine"] == past.homes[options["operation"]], firsts
    )
    return Least(
        makespan,
        completion,
        tardiness=np.maximum(completion - instance.due, 0),
        tardiness_of_last=max(makespan - int(instance.due.max()), 0),
        times=time,
        setups=setup,
        highest_load=max_workload,
        moves=int(np.count_nonzero(~can_stay & (past.homes != NOWHERE))),
    )


def _least_travel(instance: Instance) -> Integers:
    """To each operation, from the one before it."""
    travel = np.zeros(instance.operation_count, np.int64)
    if instance.has_transport:
        machines = np.split(instance.options["machine"], instance.first_option[1:-1])
        origins = instance.past.origins[instance.operation_job, None]
        for operation, before in enumerate(instance.predecessor.tolist()):
            sources = origins[operation] if before == NO_OPERATION else machines[before]
            travel[operation] = instance.transport_table[
                sources[:, None], machines[operation]
            ].min()
    return travel


def _machine_groups(instance: Instance) -> list[list[int]]:
    """All machines, and the commonest sets of them to which an operation is confined."""
    groups = Counter(tuple(choices) for choices in instance.eligible)
    most = min(_MOST_GROUPS, _MOST_VISITS // len(instance.options))
    everything = np.unique(instance.options["machine"]).tolist()
    return [everything, *(list(group) for group, _ in groups.most_common(most))]


def _group_bound(instance: Instance, group: list[int], share: _Share) -> int:
    """Each machine that shares the load waits for a first operation and is followed by a tail."""
    heads = np.maximum(share.arrivals - share.leads, instance.machine_ready[group].min())
    used = np.arange(1, min(len(group), len(heads)) + 1)
    idle = np.cumsum(np.sort(heads)[: len(used)] + np.sort(share.tails)[: len(used)])
    return int((-(-(share.load + idle) // used)).min())


def _bound_with_breaks(instance: Instance, group: list[int], share: _Share) -> int:
    """The load must fit the machines' working time between the least head and the least tail.

    Heads are in working time too: a setup may run before the break in which its job arrives.
    """
    calendars = Counter(instance.calendars[machine] for machine in group)
    ready = instance.machine_ready[group].min()
    heads = {
        one: max((one.worked(share.arrivals) - share.leads).min(), one.worked(ready))
        for one in calendars
    }

    def capacity(until: int) -> int:
        return sum(
            users * max(one.worked(until) - heads[one], 0) for one, users in calendars.items()
        )

    return bisect_left(range(instance.horizon), share.load, key=capacity) + int(share.tails.min())
