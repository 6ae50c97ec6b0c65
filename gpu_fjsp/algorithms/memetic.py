"""Our memetic search, after González, Vela and Varela (2013): the host selects, crosses and
replaces, and the device improves every child by local search."""

import math
from functools import cache
from typing import ClassVar, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from gpu_fjsp.algorithms.algorithm import Algorithm, Footprint
from gpu_fjsp.algorithms.steps.improvement import Improver, default_steps
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.objective import Objective
from gpu_fjsp.routines.compilation import Compiled
from gpu_fjsp.routines.keys import below
from gpu_fjsp.routines.operators.breed import clone, job_crossover
from gpu_fjsp.routines.operators.construct import greedily
from gpu_fjsp.routines.operators.start_order import distance, restore_start_order
from gpu_fjsp.runs.batch import Batch
from gpu_fjsp.runs.budget import Budget
from gpu_fjsp.runs.pool import Slots

Runs = NDArray[np.bool_]

_GREEDY, _MATE, _CROSSOVER = range(3)
_CLOSE = 0.35
"""The share of the operations within which two schedules are close, at the start of an epoch."""
_MIGRATION_INTERVAL = 10


class Memetic(Algorithm):
    name: ClassVar[str] = "memetic"

    population: int | None = Field(None, ge=2, le=1000)
    tabu_steps: int | None = Field(None, ge=0, le=10**9)
    annealing_steps: int | None = Field(None, ge=0, le=10**9)
    islands: int = Field(1, ge=1, le=100_000)
    epochs: int | None = Field(None, ge=1, le=10**9)
    """Equal shares of the budget, each of which starts with a new population."""

    def search(self, batch: Batch) -> None:
        improve, epochs = Improver(batch), batch.parameter("epochs")[:, 0]
        epoch_of = np.full(len(epochs), -1)
        while True:
            runs, (members, children) = batch.running, self._halves(batch)
            epoch, progress = np.divmod(batch.spent().clip(max=0.999) * epochs[runs], 1)
            afresh, epoch_of[runs] = epoch > epoch_of[runs], epoch

            self._construct(batch, children, afresh)
            self._cross(batch, members, children, ~afresh)
            improve(_by_run(children))
            batch.apply(restore_start_order, children)
            self._replace(batch, afresh, close=_CLOSE * batch.rows[:, 0] * (1 - progress))
            if self.islands > 1 and batch.generation % _MIGRATION_INTERVAL == 0:
                self._migrate(batch)
            if not batch.next_generation():
                break

    def _halves(self, batch: Batch) -> list[Slots]:
        """The members and the children, each as [run, island, individual]."""
        return np.split(batch.slots.reshape(len(batch.slots), self.islands, -1), 2, axis=2)

    def _construct(self, batch: Batch, children: Slots, runs: Runs) -> None:
        if not runs.any():
            return
        alphas = np.array([[float(run.objective.alpha)] for run in batch.running_specs])
        # A small shop needs variety. In a large one, search cannot make up for a poor start.
        noise, urgency = np.where(batch.rows > 400, 4, 384), np.round(8 * (1 - alphas))
        slots, keys = _by_run(children), batch.keys(_GREEDY, self.footprint.width)
        batch.apply(greedily, slots, runs[:, None], effort=100, key=keys, low=noise, high=urgency)
        if batch.generation == 0:
            batch.plant_start(slots[:, 0])

    def _cross(self, batch: Batch, members: Slots, children: Slots, runs: Runs) -> None:
        """Every member has a child with another of its island."""
        size = members.shape[2]
        step = 1 + below(batch.keys(_MATE, self.footprint.width), size - 1).reshape(members.shape)
        mates = np.take_along_axis(members, (np.arange(size) + step) % size, axis=2)
        keys = batch.keys(_CROSSOVER, self.footprint.width).reshape(members.shape)
        where = runs[:, None, None]
        batch.apply(job_crossover, children, where, first=members, second=mates, key=keys)

    def _replace(self, batch: Batch, afresh: Runs, close: NDArray[np.float64]) -> None:
        islands = batch.slots.reshape(len(batch.slots) * self.islands, -1)
        size, new = islands.shape[1] // 2, afresh.repeat(self.islands)
        islands[new] = np.roll(islands[new], size, axis=1)

        old, (child, earlier) = islands[~new], _pairs(size)
        distances = np.zeros((len(old), size, 2 * size), dtype=np.int64)
        measured = batch.ask(distance, old[:, size + child], first=old[:, earlier])
        distances[:, child, earlier] = measured.reshape(len(old), len(child))
        limits = close.repeat(self.islands)[~new].astype(np.int64)
        _admit_children(old, batch.cost, distances, limits, np.arange(size))
        islands[~new] = old

    def _migrate(self, batch: Batch) -> None:
        """Each island's best takes the place of the next island's worst."""
        members, _ = self._halves(batch)
        cost = batch.cost[members]
        ranked = np.take_along_axis(members, cost.argsort(axis=2, kind="stable"), axis=2)
        migrants, worst = np.roll(ranked[:, :, 0], 1, axis=1), ranked[:, :, -1]
        batch.apply(clone, worst, first=migrants)
        batch.cost[worst] = batch.cost[migrants]

    @property
    def footprint(self) -> Footprint:
        size = self.population or 0
        children = self.islands * size
        return Footprint(2 * children, children, children, comparisons=children * 3 * size // 2)

    def default_budget(self, instance: Instance, objective: Objective) -> Budget:
        rows = instance.operation_count
        evaluations = min(100 * rows**2, 1_000_000, 4 * 10**9 // rows)
        # An annealing step is cheaper than a tabu step.
        return Budget(evaluations=evaluations * self.islands * (1 if objective.alpha == 1 else 2))

    def fitted(self, instance: Instance, objective: Objective, budget: Budget) -> Self:
        fitted = self._with_defaults(**default_steps(instance, objective))
        children = _children_within(budget, instance, fitted)
        if children == math.inf:
            children = _children_within(self.default_budget(instance, objective), instance, fitted)
        children /= self.islands
        # A small shop is exhausted early; several short searches then beat a long one.
        enough = max(instance.operation_count**3 / 300, 100)
        fitted = fitted._with_defaults(epochs=max(int(math.sqrt(children / enough)), 1))
        # About five times as many generations as members; an even number, for two threads.
        pairs = round(math.sqrt(children / (fitted.epochs or 1)) / 4.5)
        return fitted._with_defaults(population=2 * min(max(pairs, 1), 32))

    def evaluations_in(self, generations: int) -> int:
        steps = 1 + (self.tabu_steps or 0) + (self.annealing_steps or 0)
        return (generations + 1) * self.footprint.width * steps


def _children_within(budget: Budget, instance: Instance, memetic: Memetic) -> float:
    """About how many children a budget pays for. A time limit is converted at a nominal pace, the
    same on every machine, so that the parameters do not depend on the device."""
    tabu, annealing = memetic.tabu_steps or 0, memetic.annealing_steps or 0
    steps_per_second = 1.6e8 / (instance.operation_count + 80)
    return min(
        (budget.evaluations or math.inf) / (1 + tabu + annealing),
        budget.seconds * steps_per_second / (10 + tabu + annealing / 4),
    )


@cache
def _pairs(size: int) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """Each child with every place before its own."""
    return np.tril_indices(size, size - 1, 2 * size)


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
