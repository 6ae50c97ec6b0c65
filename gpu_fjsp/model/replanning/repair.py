"""A chromosome that keeps as much of an old plan as the shop still allows."""

from bisect import bisect_left
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpu_fjsp.model.chromosome import Chromosome, from_assignment
from gpu_fjsp.model.extensions.workers import NO_WORKER
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.replanning.offers import staff


class Kept(NamedTuple):
    """An operation as the old plan had it."""

    operation: int
    machine: int | None
    worker: int | None
    start: Any


class _Assignment:
    """The machine, the worker and the time of each operation that has been given them."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self.choices: dict[int, tuple[int, int, int]] = {}
        self._loads = instance.machine_ready.tolist()
        self._worker_loads = dict(enumerate(instance.past.worker_free.tolist())) | {NO_WORKER: 0}

    def give(self, operation: int, machine: int, worker: int, time: int) -> None:
        self.choices[operation] = machine, worker, time
        self._loads[machine] += time
        self._worker_loads[worker] += time * (worker != NO_WORKER)

    def give_least_loaded(self, operation: int, old_machine: int | None) -> None:
        eligible = self._instance.eligible[operation]
        choices = [
            (machine, worker, time)
            for machine in eligible
            if machine == old_machine or old_machine not in eligible
            for worker, time in staff(self._instance, operation, machine).items()
        ]
        self.give(operation, *min(choices, key=self._loads_with))

    def _loads_with(self, choice: tuple[int, int, int]) -> list[int]:
        """The higher one first."""
        machine, worker, time = choice
        of_worker = 0 if worker == NO_WORKER else self._worker_loads[worker] + time
        return sorted([self._loads[machine] + time, of_worker], reverse=True)


def repaired(instance: Instance, old: Sequence[Kept]) -> Chromosome:
    """The old operations, which are in order, keep their machines, their workers and that order.

    A new one goes in where its job is ready for it. It, and one whose machine can no longer run it,
    takes the machine with the least work; and so with workers.
    """
    starts = [kept.start for kept in old]
    old_machines = {kept.operation: kept.machine for kept in old}
    rank, assignment = np.full(instance.operation_count, np.nan), _Assignment(instance)
    for place, (operation, machine, worker, _) in enumerate(old):
        rank[operation] = place
        if machine is not None and worker in (times := staff(instance, operation, machine)):
            assignment.give(operation, machine, worker, times[worker])

    order, predecessors = instance.precedence.order, instance.precedence.predecessors
    latest = _first_of_followers(instance, np.fmin(rank, len(old)))
    done: dict[int, Any] = {}
    for operation in order.tolist():
        if operation not in assignment.choices:
            assignment.give_least_loaded(operation, old_machines.get(operation))
        earlier, release = (
            predecessors[operation],
            instance.release[instance.operation_job[operation]],
        )
        ready = max([release, *(done[one] for one in earlier)])
        if np.isnan(rank[operation]):
            rank[operation] = min(bisect_left(starts, ready) - 0.5, latest[operation])
        else:
            ready = max(ready, starts[int(rank[operation])])
        done[operation] = ready + assignment.choices[operation][-1] + instance.waits[operation]
        rank[operation] = max(rank[one] for one in (operation, *earlier))
    order = order[rank[order].argsort(kind="stable")]
    machines, workers, _ = np.array([assignment.choices[one] for one in order.tolist()]).T
    return from_assignment(instance, order, machines, workers)


def _first_of_followers(instance: Instance, rank: NDArray[np.float64]) -> list[float]:
    """For each operation, the least rank of itself and of all that wait for it."""
    least = rank.tolist()
    for operation in reversed(instance.precedence.order.tolist()):
        for before in instance.precedence.predecessors[operation]:
            least[before] = min(least[before], least[operation])
    return least
