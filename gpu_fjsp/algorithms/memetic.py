"""Our memetic search, after González, Vela and Varela (2013): the host selects, crosses and
replaces, and the device improves every child by local search."""

import math
from typing import ClassVar, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from gpu_fjsp.algorithms.algorithm import Algorithm
from gpu_fjsp.algorithms.batch import Batch
from gpu_fjsp.algorithms.budget import Budget
from gpu_fjsp.algorithms.effort import E, Improver, default_steps
from gpu_fjsp.compute.compilation import Compiled
from gpu_fjsp.compute.keys import below
from gpu_fjsp.compute.pool import Slots
from gpu_fjsp.compute.routines.breed import clone, job_crossover, shake
from gpu_fjsp.compute.routines.construct import greedily
from gpu_fjsp.compute.routines.start_order import distance, restore_start_order
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.objective import Objective

_GREEDY, _MATE, _CROSSOVER, _SHAKE = range(4)
_CLOSE = E("CLOSE",0.35)
"""The share of the operations within which two schedules are close, at the start of a run."""
_MIGRATION_INTERVAL = 10


class Memetic(Algorithm):
    name: ClassVar[str] = "memetic"

    population: int | None = Field(None, ge=2, le=1000)
    tabu_steps: int | None = Field(None, ge=0, le=10**9)
    annealing_steps: int | None = Field(None, ge=0, le=10**9)
    islands: int = Field(1, ge=1, le=100_000)

    def search(self, batch: Batch) -> None:
        improve = Improver.of(batch)
        members, _ = self._halves(batch)
        self._construct(batch, members)
        improve(_by_run(members))
        batch.apply(restore_start_order, members)
        while batch.next_generation():
            members, children = self._halves(batch)
            self._cross(batch, members, children)
            improve(_by_run(children))
            batch.apply(restore_start_order, children)
            self._replace(batch)
            if self.islands > 1 and batch.generation % _MIGRATION_INTERVAL == 0:
                self._migrate(batch)

    def _halves(self, batch: Batch) -> list[Slots]:
        """The members and the children, each as [run, island, individual]."""
        return np.split(batch.slots.reshape(len(batch.slots), self.islands, -1), 2, axis=2)

    def _construct(self, batch: Batch, members: Slots) -> None:
        runs = [batch.runs[run] for run in batch.running]
        urgency = [[round(E("URG",8) * (1 - run.objective.alpha))] for run in runs]
        noise = np.where(batch.rows > 400, 4, 64)
        slots, keys = _by_run(members), batch.keys(_GREEDY, self.width)
        batch.apply(greedily, slots, effort=100, key=keys, low=noise, high=np.array(urgency))
        batch.plant_start(slots[:, 0])

    def _cross(self, batch: Batch, members: Slots, children: Slots) -> None:
        """Every member has a child with another of its island."""
        size = members.shape[2]
        step = 1 + below(batch.keys(_MATE, self.width), size - 1).reshape(members.shape)
        mates = np.take_along_axis(members, (np.arange(size) + step) % size, axis=2)
        keys = batch.keys(_CROSSOVER, self.width).reshape(members.shape)
        batch.apply(job_crossover, children, first=members, second=mates, key=keys)

    def _replace(self, batch: Batch) -> None:
        islands = batch.slots.reshape(len(batch.slots) * self.islands, -1)
        size = islands.shape[1] // 2
        child, earlier = np.tril_indices(size, size - 1, 2 * size)
        distances = np.zeros((len(islands), size, 2 * size), dtype=np.int64)
        measured = batch.ask(distance, islands[:, size + child], first=islands[:, earlier])
        distances[:, child, earlier] = measured.reshape(len(islands), -1)
        close = (_CLOSE * batch.rows[:, 0] * (1 - batch.spent())).astype(np.int64)
        _admit_children(islands, batch.cost, distances, close.repeat(self.islands), np.arange(2 * size))

    def _migrate(self, batch: Batch) -> None:
        """Each island's best takes the place of the next island's worst."""
        members, _ = self._halves(batch)
        cost = batch.cost[members]
        ranked = np.take_along_axis(members, cost.argsort(axis=2, kind="stable"), axis=2)
        migrants, worst = np.roll(ranked[:, :, 0], 1, axis=1), ranked[:, :, -1]
        batch.apply(clone, worst, first=migrants)
        batch.cost[worst] = batch.cost[migrants]

    @property
    def width(self) -> int:
        return self.islands * (self.population or 0)

    @property
    def slots(self) -> int:
        return 2 * self.width

    @property
    def searches(self) -> int:
        return self.width

    @property
    def tasks(self) -> int:
        return self.width * 3 * (self.population or 0) // 2

    def default_budget(self, instance: Instance, objective: Objective) -> Budget:
        evaluations = min(200 * instance.operation_count**2, 2_000_000)
        return Budget(evaluations=evaluations * self.islands * (1 if objective.alpha == 1 else 4))

    def fitted(self, instance: Instance, objective: Objective, budget: Budget) -> Self:
        fitted = self._with_defaults(**default_steps(instance, objective))
        return fitted._with_defaults(population=30)

    def evaluations_in(self, generations: int) -> int:
        steps = 1 + (self.tabu_steps or 0) + (self.annealing_steps or 0)
        return (generations + 1) * self.width * steps


def _by_run(slots: Slots) -> Slots:
    return slots.reshape(len(slots), -1)


@Compiled
def _admit_children(
    islands: Slots, cost: NDArray, distances: NDArray, close: NDArray, origin: NDArray
) -> None:
    """One child after another competes with its nearest member if that is close, else the worst.

    `distances[island, child, place]` is by the places before any moved; `origin` tracks those.
    """
    size = islands.shape[1] // 2
    for island in range(islands.shape[0]):
        slots = islands[island]
        for place in range(size):
            origin[place] = place
        for child in range(size):
            apart, nearest, worst = distances[island, child], 0, 0
            for member in range(size):
                if apart[origin[member]] < apart[origin[nearest]]:
                    nearest = member
                if cost[slots[member]] > cost[slots[worst]]:
                    worst = member
            rival = nearest if apart[origin[nearest]] <= close[island] else worst
            if cost[slots[size + child]] <= cost[slots[rival]]:
                slots[rival], slots[size + child] = slots[size + child], slots[rival]
                origin[rival] = size + child
