"""A lower bound on each measure and on the cost, computed from the instance alone."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpu_fjsp.model.extensions.transport import NOWHERE
from gpu_fjsp.model.extensions.workers import NO_WORKER
from gpu_fjsp.model.horizon import learned_extremes
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.measures import MEASURES, Least
from gpu_fjsp.model.objective import Objective
from gpu_fjsp.model.setup_ranges import affordable_extremes

Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]

_MOST_GROUPS = 200
_MOST_VISITS = 20_000_000
_MOST_GROUP_CALENDARS = 32


class _Share(NamedTuple):
    """The operations that are confined to a group of machines, or of workers."""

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
    stay = (load if attached else work) + travel + instance.waits
    head = instance.precedence.heads(stay, _strand_releases(instance, travel))
    completion = np.maximum.reduceat(head + stay, instance.first_operation[:-1])
    completion = np.maximum(completion, past.completions)
    tail = instance.precedence.tails(stay) + instance.waits
    arrival = head + travel
    # The part of its load that a machine can do before the job arrives
    lead = np.maximum.reduceat(setup, firsts) * (not attached)

    makespan = int(completion.max())
    max_workload = int(max(work.max(), past.loads.max()))
    for group, confined in _groups(instance, options["machine"]):
        share = _Share(arrival[confined], lead[confined], int(load[confined].sum()), tail[confined])
        makespan = max(makespan, _group_bound(instance.machine_ready[group], share))
        if instance.downtime and len(group) <= _MOST_GROUP_CALENDARS:
            makespan = max(makespan, _bound_with_breaks(instance, group, share))
        workload = int(work[confined].sum() + past.loads[group].sum())
        max_workload = max(max_workload, -(-workload // len(group)))

    # A worker who only sets up leaves the processing to the tail.
    stays_on = instance.holds_worker_throughout
    held = instance.least_option(setup + time * stays_on)
    rest = tail + instance.least_option(time * ~stays_on)
    worker_load = int(past.worker_loads.max(initial=0))
    for group, confined in _groups(instance, instance.option_workers) if instance.workers else ():
        if (confined := confined & (held > 0)).any():
            share = _Share(arrival[confined], lead[confined], held[confined].sum(), rest[confined])
            makespan = max(makespan, _group_bound(past.worker_free[group], share))
            workload = int(share.load + past.worker_loads[group].sum())
            worker_load = max(worker_load, -(-workload // len(group)), int(held[confined].max()))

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
        highest_worker_load=worker_load,
        moves=int(np.count_nonzero(~can_stay & (past.homes != NOWHERE))),
    )


def _least_travel(instance: Instance) -> Integers:
    """To each operation, from any that it waits for."""
    travel = np.zeros(instance.operation_count, np.int64)
    if instance.has_transport:
        machines = [list(own) for own in instance.eligible]
        origins = instance.past.origins[instance.operation_job]
        for operation, earlier in enumerate(instance.precedence.predecessors):
            sources = [one for before in earlier for one in machines[before]]
            pairs = np.ix_(sources or [origins[operation]], machines[operation])
            travel[operation] = instance.transport_table[pairs].min()
    return travel


def _strand_releases(instance: Instance, travel: Integers) -> Integers:
    """So that the `travel` to its first operation may follow, which a release does not need."""
    firsts, past = instance.precedence.first_in_strand[:-1], instance.past
    releases = instance.release[instance.operation_job[firsts]]
    joining = instance.precedence.links[1]
    releases[joining] -= travel[firsts[joining]]
    if past.arrivals.size:
        releases = np.maximum(releases, (instance.least_option(past.arrivals) - travel)[firsts])
    return releases


def _groups(instance: Instance, of_options: NDArray[Any]) -> Iterator[tuple[list[int], Flags]]:
    """All machines or workers, and the commonest sets of them to which an operation is confined;
    each with those operations."""
    members, firsts = of_options.tolist(), instance.first_option
    sets = Counter(frozenset(members[first:stop]) for first, stop in pairwise(firsts.tolist()))
    most = min(_MOST_GROUPS, _MOST_VISITS // len(members))
    for group in (set(members) - {NO_WORKER}, *(one for one, _ in sets.most_common(most))):
        if group and NO_WORKER not in group:
            yield (
                list(group),
                np.logical_and.reduceat(np.isin(of_options, list(group)), firsts[:-1]),
            )


def _group_bound(ready: Integers, share: _Share) -> int:
    """Each member that shares the load waits for a first operation and is followed by a tail."""
    heads = np.maximum(share.arrivals - share.leads, ready.min())
    used = np.arange(1, min(len(ready), len(heads)) + 1)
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
