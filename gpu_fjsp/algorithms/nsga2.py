"""NSGA-II of Deb, Pratap, Agarwal and Meyarivan (2002), with this problem's operators."""

from typing import ClassVar

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from gpu_fjsp.algorithms.algorithm import Algorithm
from gpu_fjsp.algorithms.steps.first_population import populate
from gpu_fjsp.routines.keys import Stream, below, happens
from gpu_fjsp.routines.operators import job_crossover, shake
from gpu_fjsp.runs.archive import crowding_distances
from gpu_fjsp.runs.batch import Batch
from gpu_fjsp.runs.pool import Slots
from gpu_fjsp.runs.settings import Footprint


class Nsga2(Algorithm):
    name: ClassVar[str] = "nsga2"
    makes_fronts: ClassVar[bool] = True

    population: int = Field(100, ge=2, le=100_000)
    crossover: float = Field(0.9, ge=0, le=1)
    """The probability that a child has two parents."""
    mutation: float = Field(0.5, ge=0, le=1)
    """The probability that a row is moved, and likewise that a machine is changed."""

    def search(self, batch: Batch) -> None:
        parents = batch.slots[:, : self.population]
        populate(batch, parents, per_rule=0)
        batch.evaluate(parents)
        _sort(batch, parents)
        while batch.next_generation():
            parents, children = np.hsplit(batch.slots, 2)
            self._breed(batch, parents, children)
            batch.evaluate(children)
            _sort(batch, batch.slots)  # the better half are the next parents

    def _breed(self, batch: Batch, parents: Slots, children: Slots) -> None:
        """The parents are sorted, so the lower of two places wins a binary tournament."""
        size = self.population
        rivals = below(batch.keys(Stream.SELECTION, 4 * size), size).reshape(len(parents), 2, -1)
        first, second = np.hsplit(np.take_along_axis(parents, rivals.min(axis=1), axis=1), 2)
        crosses, moves, changes = np.hsplit(batch.keys(Stream.NSGA2_CHANCE, 3 * size), 3)
        crossing, mutating = np.hsplit(batch.keys(Stream.NSGA2_VARIATION, 2 * size), 2)
        second = np.where(happens(crosses, self.crossover), second, first)
        batch.apply(job_crossover, children, first=first, second=second, key=crossing)
        batch.apply(
            shake,
            children,
            first=children,
            key=mutating,
            row_moves=happens(moves, self.mutation),
            machine_changes=happens(changes, self.mutation),
        )

    @property
    def footprint(self) -> Footprint:
        return Footprint(slots=2 * self.population, width=self.population)


def _sort(batch: Batch, slots: Slots) -> None:
    """Each run's slots, in place. With a single objective, that is by cost."""
    for own in slots:
        if batch.criteria.size:
            own[:] = own[crowded_order(batch.criteria[own])]
        else:
            own[:] = own[batch.cost[own].argsort(kind="stable")]


def crowded_order(points: NDArray[np.int64]) -> NDArray[np.intp]:
    """By rank of non-domination, and within a rank the least crowded first."""
    from moocore import pareto_rank

    ranks = pareto_rank(points)
    distances = np.zeros(len(points))
    for rank in np.unique(ranks):
        distances[ranks == rank] = crowding_distances(points[ranks == rank])
    return np.lexsort((-distances, ranks))
