"""The genetic algorithm of Azzouz, Ennigrou and Ben Said (2016), section 4, with no improvements.

docs/algorithms.md lists what we chose where the paper is silent.
"""

from typing import ClassVar

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from gpu_fjsp.algorithms.algorithm import Algorithm, Footprint
from gpu_fjsp.algorithms.rules import populate
from gpu_fjsp.algorithms.steps.survivors import Survivors
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.objective import Objective
from gpu_fjsp.routines.compilation import Compiled
from gpu_fjsp.routines.keys import Keys
from gpu_fjsp.routines.operators.breed import balance_mutation, order_crossover
from gpu_fjsp.routines.random import draw
from gpu_fjsp.runs.batch import Batch
from gpu_fjsp.runs.budget import Budget
from gpu_fjsp.runs.pool import Slots

_MATING, _MUTATION = range(2)


class GeneticAlgorithm(Algorithm):
    name: ClassVar[str] = "ga"

    population: int = Field(150, ge=2, le=1_000_000)
    crossover: float = Field(0.8, ge=0, le=1)
    """The probability that a pair is crossed; otherwise both are mutated."""
    descent_steps: int = Field(1000, ge=0, le=10**9)

    def search(self, batch: Batch) -> None:
        survivors = Survivors(batch, self.population)
        self._initialise(batch, survivors.children)
        survivors.replace()
        while batch.next_generation():
            self._breed(batch, survivors.parents, survivors.children)
            batch.evaluate(survivors.children)
            survivors.replace()

    def _initialise(self, batch: Batch, slots: Slots) -> None:
        """A fifth each by SPT, by LPT and by local search; the rest at random."""
        fifth = self.population // 5
        populate(batch, slots, per_rule=fifth)
        built, descended = np.hsplit(slots, [self.population - fifth])
        batch.evaluate(built)
        if fifth:
            batch.improve(descended, annealing={"steps": self.descent_steps})

    def _breed(self, batch: Batch, parents: Slots, children: Slots) -> None:
        first, second, low, high, crossed = choices = np.empty((5, *children.shape), np.int64)
        keys = batch.keys(_MATING, -(-self.population // 2))
        _draw_matings(keys, parents, batch.rows, round(self.crossover * 2**31), choices)
        batch.apply(
            order_crossover, children, crossed == 1, first=first, second=second, low=low, high=high
        )
        keys = batch.keys(_MUTATION, self.population)
        batch.apply(balance_mutation, children, crossed == 0, first=first, key=keys)

    @property
    def footprint(self) -> Footprint:
        size = self.population
        return Footprint(slots=2 * size, width=size, searches=size // 5)

    def default_budget(self, instance: Instance, objective: Objective) -> Budget:
        return Budget(generations=150, stall=30)

    def evaluations_in(self, generations: int) -> int:
        return self.population * (generations + 1) + self.footprint.searches * self.descent_steps


@Compiled
def _draw_matings(
    keys: Keys, parents: Slots, rows: NDArray, crossover: int, choices: NDArray
) -> None:
    """For each pair of children draw four parents; the best and the worst of them mate."""
    first, second, low, high, crossed = choices[0], choices[1], choices[2], choices[3], choices[4]
    size = parents.shape[1]
    for run in range(keys.shape[0]):
        for pair in range(keys.shape[1]):
            key = keys[run, pair]
            ranks = draw(key, 0, size), draw(key, 1, size), draw(key, 2, size), draw(key, 3, size)
            mates = parents[run, min(ranks)], parents[run, max(ranks)]
            cuts = draw(key, 4, rows[run, 0]), draw(key, 5, rows[run, 0])
            cross = draw(key, 6, 2**31) < crossover
            for child in range(2 * pair, min(2 * pair + 2, size)):
                first[run, child], second[run, child] = mates[child % 2], mates[1 - child % 2]
                low[run, child], high[run, child] = min(cuts), max(cuts) + 1
                crossed[run, child] = cross
