"""A lower bound on the cost, computed from the instance alone."""

from collections import Counter
from functools import lru_cache

import numpy as np

from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.measures import MEASURES
from gpu_fjsp.model.objective import Objective
from gpu_fjsp.model.setup_ranges import affordable_extremes

_MOST_GROUPS = 200
_MOST_VISITS = 20_000_000


def lower_bound(instance: Instance, objective: Objective) -> int:
    """No schedule costs less than this."""
    return objective.cost(_least_measures(instance)[name] for name in MEASURES)


@lru_cache(maxsize=8)
def _least_measures(instance: Instance) -> dict[str, int]:
    options, firsts = instance.options, instance.first_option[:-1]
    setup, _ = affordable_extremes(instance)
    attached = instance.setup_mode == "attached"

    # How long an operation holds its machine, and how long it holds its job, at the least.
    load = np.minimum.reduceat(options["time"] + setup, firsts)
    stay = load if attached else np.minimum.reduceat(options["time"], firsts)
    job = instance.operation_job
    before = np.cumsum(stay) - stay
    head = instance.release[job] + before - before[instance.first_operation[job]]
    completion = (head + stay)[instance.first_operation[1:] - 1]
    tail = completion[job] - head - stay
    if not attached:  # the machine can be set up before the job arrives
        head = head - np.maximum.reduceat(setup, firsts)

    makespan = int(completion.max())
    for group in _machine_groups(instance):
        confined = np.logical_and.reduceat(np.isin(options["machine"], group), firsts)
        opens = np.maximum(head[confined], instance.machine_ready[group].min())
        bound = _group_bound(len(group), opens, int(load[confined].sum()), tail[confined])
        makespan = max(makespan, bound)
    tardiness = np.maximum(completion - instance.due, 0)
    return {"makespan": makespan, "total_tardiness": int(tardiness.sum())}


def _machine_groups(instance: Instance) -> list[list[int]]:
    """All machines, and the commonest sets of them to which an operation is confined."""
    groups = Counter(tuple(choices) for choices in instance.eligible)
    most = min(_MOST_GROUPS, _MOST_VISITS // len(instance.options))
    everything = np.unique(instance.options["machine"]).tolist()
    return [everything, *(list(group) for group, _ in groups.most_common(most))]


def _group_bound(machines: int, heads: np.ndarray, load: int, tails: np.ndarray) -> int:
    """Each machine that shares the load waits for a first operation and is followed by a tail."""
    used = np.arange(1, min(machines, len(heads)) + 1)
    idle = np.cumsum(np.sort(heads)[: len(used)] + np.sort(tails)[: len(used)])
    return int((-(-(load + idle) // used)).min())
